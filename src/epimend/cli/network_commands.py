"""Commands that read or write networks without simulating."""

from functools import partial
from pathlib import Path
from typing import Annotated

from ..base.errors import InputError
from . import parsing
from .options import By, Contacts, Force, Json, Mending, Quiet, Reading, Seed, Who, Writing, flag
from .session import input_paths, read, run_change
from .terminal import Terminal, print_json


def describe(
    contacts: Contacts,
    *,
    who: Who,
    out: Annotated[Path | None, flag("DIR", "Also save description.json here.")] = None,
    force: Force = False,
    json: Json = False,
    quiet: Quiet = False,
    reading: Reading,
) -> None:
    """What was read, and the network's statistics."""
    from ..network.description import describe
    from ..network.missing import add_missing

    missing = parsing.who_is_missing(who)
    with Terminal(quiet) as terminal:
        found = describe(add_missing(read(contacts, reading, terminal), **missing))
        terminal.tell(found.notes, found.warnings)
    if out is not None:
        from ..report.text.network import save_description

        save_description(found, out, force, input_paths(contacts, reading))
    if json:
        print_json(found.to_dict())
    else:
        from ..report.text.network import description_tables

        print("\n\n".join(table.text() for table in description_tables(found)))


def reconstruct(
    contacts: Contacts,
    *,
    writing: Writing,
    who: Who,
    mending: Mending,
    places: Annotated[
        str | None, flag("GROUPS", "Whose members stand for beds that are always in use: PAT.")
    ] = None,
    seed: Seed = None,
    reading: Reading,
) -> None:
    """Write one whole network, with surrogate contacts in every gap."""
    from ..base.seeds import resolve_seed
    from ..surrogates.reconstruction import reconstruct

    seed = resolve_seed(seed)
    options = {**parsing.mending_of(mending), **parsing.who_is_missing(who)}
    change = partial(reconstruct, **options, places=places, seed=seed)
    run_change(change, contacts, reading, writing, seed)


def resample(
    contacts: Contacts,
    *,
    drop: Annotated[
        str | None, flag("SHARE", "People to hide: 0.4, or by group as A=0.1,B=0.7.")
    ] = None,
    by: By = "random",
    unworn: Annotated[float, flag("SHARE", "Of person-days, on which the sensor is off.")] = 0.0,
    keep_days: Annotated[int | None, flag("N", "Keep only a run of so many days.")] = None,
    unrecorded: Annotated[
        str | None, flag("SHARE", "Of contact time, to lose: 0.25, or within=0.2,between=0.6.")
    ] = None,
    writing: Writing,
    seed: Seed = None,
    reading: Reading,
) -> None:
    """Make gaps on purpose: hide people, worn time, days or meetings."""
    from ..base.seeds import resolve_seed
    from ..surrogates.resampling import resample

    share, *more = [None] if drop is None else parsing.drops(drop)
    if more:
        raise InputError("resample takes one share, with a decimal point: --drop 0.4")
    seed = resolve_seed(seed)
    change = partial(
        resample,
        drop=share,
        by=by,
        unworn=unworn,
        keep_days=keep_days,
        unrecorded=unrecorded,
        seed=seed,
    )
    run_change(change, contacts, reading, writing, seed)


def shuffle(
    contacts: Contacts,
    *,
    kind: Annotated[str, flag("KIND", "link, time, cm or cm-time.", "--kind")],
    writing: Writing,
    seed: Seed = None,
    reading: Reading,
) -> None:
    """Randomise a network, keeping some of its features.

    \b
    link     keeps the links and the timelines, and deals the timelines out anew
    time     keeps the links, and draws new timelines from the observed statistics
    cm       keeps the timelines and the contact matrices, and rewires the links
    cm-time  keeps the link-density matrix, and does both cm and time
    """
    from ..base.seeds import resolve_seed
    from ..surrogates.shuffling import shuffle

    seed = resolve_seed(seed)
    run_change(partial(shuffle, kind=kind, seed=seed), contacts, reading, writing, seed)


def convert(contacts: Contacts, *, writing: Writing, reading: Reading) -> None:
    """Write the contacts, cleaned, in another format."""
    run_change(lambda network: network, contacts, reading, writing)
