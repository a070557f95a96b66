"""Commands for the public data sets."""

from typing import Annotated

import typer

from .options import Json
from .terminal import print_json, wrapped


def list_datasets(json: Json = False) -> None:
    """Show each data set, with its licence and citation."""
    from ..io.datasets import DATASETS

    if json:
        print_json({name: vars(found) for name, found in DATASETS.items()})
        return
    for name, found in DATASETS.items():
        print(wrapped(f"{name}: {found.description}", "  "))
        print(f"  Licence: {found.licence}\n  Cite: {found.citation}")
    print("\nCollected and published by the SocioPatterns collaboration (www.sociopatterns.org).")


def fetch(name: Annotated[str, typer.Argument(metavar="NAME")], json: Json = False) -> None:
    """Download a data set once, check it, and print its paths.

    If EPIMEND_DATA names a folder, the files are taken from there instead.
    """
    from ..io.datasets import DATASETS, fetch_dataset

    paths = [str(path) for path in fetch_dataset(name)]
    if json:
        print_json({"name": name, "paths": paths, **vars(DATASETS[name])})
    else:
        print(
            *paths,
            f"Licence: {DATASETS[name].licence}",
            f"Cite: {DATASETS[name].citation}",
            sep="\n",
        )
