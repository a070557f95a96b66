"""Commands for the public data sets."""

from .command import Flags, command
from .terminal import print_json, wrapped


@command("json", name="list")
def list_datasets(flags: Flags) -> None:
    """Show each data set, with its licence and citation."""
    from ..io.datasets import DATASETS

    if flags["json"]:
        print_json({name: vars(found) for name, found in DATASETS.items()})
        return
    for name, found in DATASETS.items():
        print(wrapped(f"{name}: {found.description}", "  "))
        print(f"  Licence: {found.licence}\n  Cite: {found.citation}")
    print("\nCollected and published by the SocioPatterns collaboration (www.sociopatterns.org).")


@command("name json")
def fetch(flags: Flags) -> None:
    """Download a data set once, check it, and print its paths.

    If EPIMEND_DATA names a folder, the files are taken from there instead.
    """
    from ..io.datasets import DATASETS, fetch_dataset

    paths, name = [str(path) for path in fetch_dataset(flags["name"])], flags["name"]
    found = DATASETS[name]
    if flags["json"]:
        print_json({"name": name, "paths": paths, **vars(found)})
    else:
        print(*paths, f"Licence: {found.licence}", f"Cite: {found.citation}", sep="\n")
