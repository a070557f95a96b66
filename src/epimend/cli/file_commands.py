"""Commands that write and run a study file."""

from pathlib import Path
from typing import Annotated

import typer

from ..base.errors import InputError
from . import parsing
from .options import (
    Contacts,
    Disease,
    Force,
    Mending,
    Quiet,
    Reading,
    Scenarios,
    Seed,
    Study,
    Who,
    flag,
)
from .session import input_paths, read, run_study
from .terminal import Terminal


def init(
    contacts: Contacts,
    *,
    out: Annotated[Path, flag("FILE", "The study file. Default: study.toml.")] = Path("study.toml"),
    scenarios: Annotated[Path | None, Scenarios] = None,
    who: Who,
    mending: Mending,
    disease: Disease,
    seed: Seed = None,
    force: Force = False,
    quiet: Quiet = False,
    reading: Reading,
) -> None:
    """Look at your files, and write a study file to edit and run.

    It says what was found and what had to be assumed. New days are added unless you give
    --extend none. For example:

    \b
    epimend init contacts.csv --roster people.csv --disease covid-19 --r0 2 \\
        --introductions 1/w --duration 90d
    """
    from ..base.files import check_outputs, write_files
    from ..base.seeds import resolve_seed
    from ..studies.scenarios import read_scenarios
    from ..studies.study_file.starting import first_study

    inputs = [*input_paths(contacts, reading), *filter(None, [scenarios])]
    check_outputs([out], force=force, inputs=inputs)
    settings = parsing.who_is_missing(who, ranges=True) | parsing.mending_of(mending)
    settings |= {"extend": mending.extend, "seed": resolve_seed(seed)}
    values, plans = (
        parsing.disease_values(disease, reading),
        read_scenarios(scenarios) if scenarios else None,
    )
    with Terminal(quiet) as terminal:
        text = first_study(read(contacts, reading, terminal), out, values, settings, plans)
    write_files({out: text.encode()}, force=force, inputs=inputs)
    print(f"Wrote {out}. Check the lines marked ASSUMED, then: epimend run {out} --out results")


def run(
    file: Annotated[Path, typer.Argument(metavar="STUDY", help="From init, or a saved result.")],
    *,
    study: Study,
) -> None:
    """Do the whole study that a study file describes."""
    from ..studies.paper.reproduction import chosen_items
    from ..studies.study_file.reading import read_study

    plan, items = read_study(file), None
    if plan.question == "reproduce":
        if study.out is None:
            raise InputError("reproduce writes figures and tables, so it needs --out DIR")
        items = chosen_items(plan.settings.get("only"))
    reading = Reading(**plan.reading)
    run_study(
        plan, study, plan.contacts, reading, other_inputs=[file, *plan.inputs], paper_items=items
    )
