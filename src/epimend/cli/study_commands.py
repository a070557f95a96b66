"""Commands that simulate."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ..base.errors import InputError, check_choice
from . import parsing
from .options import (
    By,
    Contacts,
    Disease,
    Engine,
    Estimating,
    Large,
    Measures,
    Mending,
    Method,
    Reading,
    Runs,
    Scenarios,
    Study,
    Text,
    Transmissions,
    Who,
    flag,
    switch,
)
from .session import run_study


def demo(
    *,
    templates: Annotated[
        Path | None, flag("DIR", "Write the school's files here, to copy.")
    ] = None,
    method: Method = "standin",
    runs: Runs = None,
    all_gaps: Annotated[bool, switch("--all-gaps", "Also lose days, and worn time.")] = False,
    study: Study,
) -> None:
    """Estimate on a synthetic school, beside its known truth."""
    from ..base.files import check_outputs, write_files
    from ..studies import demonstration

    if templates:
        check_outputs([templates / name for name in demonstration.TEMPLATES], force=study.force)
    result = run_study(
        partial(demonstration.demo, method=method, runs=runs, all_gaps=all_gaps), study
    )
    if templates:
        files = demonstration.template_files(result.seed, all_gaps)
        write_files(
            {templates / name: content for name, content in files.items()}, force=study.force
        )
        typer.echo(f"Wrote {', '.join(files)} in {templates}", err=True)


def _check_transmissions(wanted: bool, study: Study) -> None:
    if wanted and study.out is None:
        raise InputError("--transmissions writes a file, so it needs --out DIR")


def estimate(
    contacts: Contacts,
    *,
    who: Who,
    mending: Mending,
    disease: Disease,
    estimating: Estimating,
    engine: Engine = "auto",
    transmissions: Transmissions = False,
    study: Study,
    reading: Reading,
) -> None:
    """Outbreak risk in the sample and in the whole population.

    Say who is missing with --roster, --missing, --population or --participation. For example:

    \b
    epimend estimate contacts.csv --roster people.csv --disease seasonal-influenza \\
        --extend auto --open-days Mon-Fri --term 2024-10-01:2025-02-28 --introductions 1/w
    """
    _check_transmissions(transmissions, study)
    options = {
        "model": parsing.model_of(disease, reading),
        **parsing.who_is_missing(who, ranges=True),
    }
    from ..studies.estimation import estimate

    work = partial(
        estimate,
        **options,
        **parsing.mending_of(mending),
        **vars(estimating),
        engine=engine,
        transmissions=transmissions,
    )
    run_study(work, study, contacts, reading, other_inputs=parsing.disease_files(disease))


def simulate(
    contacts: Contacts,
    *,
    disease: Disease,
    open_days: Annotated[
        Text, flag("DAYS", "With --term: those with contacts, as Mon-Fri.")
    ] = None,
    measures: Measures = None,
    runs: Runs = None,
    engine: Engine = "auto",
    large: Large = 0.2,
    transmissions: Transmissions = False,
    study: Study,
    reading: Reading,
) -> None:
    """An epidemic on the file as it is, without the missing people."""
    _check_transmissions(transmissions, study)
    options: dict[str, Any] = {
        "model": parsing.model_of(disease, reading),
        "runs": runs,
        "engine": engine,
        "large": large,
        "open_days": open_days,
    }
    from ..studies.scenarios import read_measures
    from ..studies.simulation import simulate

    options["measures"] = read_measures(measures) if measures else None

    run_study(
        partial(simulate, **options, curves=True, transmissions=transmissions),
        study,
        contacts,
        reading,
        other_inputs=[*filter(None, [measures]), *parsing.disease_files(disease)],
    )


def compare(
    contacts: Contacts,
    *,
    scenarios: Annotated[Path, Scenarios],
    who: Who,
    mending: Mending,
    disease: Disease,
    estimating: Estimating,
    engine: Annotated[str, typer.Option(hidden=True)] = "auto",
    study: Study,
    reading: Reading,
) -> None:
    """Compare interventions on the whole population."""
    check_choice(engine, ("auto", "event"), "engine for interventions")
    options = {"model": parsing.model_of(disease, reading), **parsing.who_is_missing(who)}
    from ..studies.comparison import compare
    from ..studies.scenarios import read_scenarios

    work = partial(
        compare,
        scenarios=read_scenarios(scenarios),
        **options,
        **parsing.mending_of(mending),
        **vars(estimating),
    )
    run_study(
        work, study, contacts, reading, other_inputs=[scenarios, *parsing.disease_files(disease)]
    )


def validate(
    contacts: Contacts,
    *,
    drop: Annotated[Text, flag("SHARES", "To hide: 0.2,0.4 (default), or A=0.1,B=0.7.")] = None,
    unworn: Annotated[str, flag("SHARES", "Of person-days, on which the sensor is off.")] = "0",
    keep_days: Annotated[Text, flag("NUMBERS", "Keep only a run of so many days.")] = None,
    unrecorded: Annotated[
        list[str] | None, flag("SHARE", "Of contact time: 0.25, or within=0.2,between=0.6.")
    ] = None,
    methods: Annotated[
        Text, flag("NAMES", "Default: wst,standin.", "--methods", "--method")
    ] = None,
    by: By = "random",
    disease: Disease,
    runs: Annotated[int | None, flag("N", "Epidemics for each share and method.")] = None,
    resamplings: Annotated[int | None, flag("N", "Samples that those are spread over.")] = None,
    engine: Engine = "auto",
    large: Large = 0.2,
    study: Study,
    reading: Reading,
) -> None:
    """Make gaps, and see how close each method comes."""
    chosen: dict[str, Any] = {
        "drop": None if drop is None else parsing.drops(drop),
        "unworn": parsing.numbers(unworn, float, "--unworn", "0.2"),
        "keep_days": keep_days and parsing.numbers(keep_days, int, "--keep-days", "2"),
        "methods": None if methods is None else parsing.items(methods),
        "by": by,
        "unrecorded": unrecorded,
    }
    chosen |= {
        "model": parsing.model_of(disease, reading),
        "runs": runs,
        "resamplings": resamplings,
    }
    from ..studies.validation import validate

    run_study(partial(validate, **chosen, engine=engine, large=large), study, contacts, reading)


def threshold(
    contacts: Contacts,
    *,
    mu: Annotated[Text, flag("RATES", "Recovery rates, such as 2e-6/s,4e-6/s.")] = None,
    infectious_period: Annotated[Text, flag("TIMES", "In place of --mu. Default: 3d,7d.")] = None,
    beta: Annotated[Text, flag("RATES", "Default: a grid that spans each threshold.")] = None,
    model: Annotated[str, typer.Option(hidden=True)] = "sis",
    who: Who,
    mending: Mending,
    runs: Annotated[int | None, flag("N", "Runs at each point.")] = None,
    replicates: Annotated[int, flag("N", "Independent repeats. Default: 6.")] = 6,
    engine: Engine = "auto",
    study: Study,
    reading: Reading,
) -> None:
    """The SIS phase diagram and epidemic threshold."""
    from ..base.units import parse_duration
    from ..studies.thresholds import threshold

    check_choice(model.lower(), ["sis"], "model for a threshold")
    options: dict[str, Any] = parsing.who_is_missing(who) | {
        **parsing.mending_of(mending),
        "runs": runs,
        "engine": engine,
    }
    if mu is not None and infectious_period is not None:
        raise InputError("--mu and --infectious-period say the same thing; give only one")
    if infectious_period is not None:
        periods = parsing.items(infectious_period)
        options["mu"] = [1 / parse_duration(text, "the infectious period") for text in periods]
    options |= {
        name: parsing.items(text) for name, text in (("mu", mu), ("beta", beta)) if text is not None
    }
    run_study(partial(threshold, **options, replicates=replicates), study, contacts, reading)


def reproduce(
    contacts: Annotated[
        list[str] | None, typer.Argument(metavar="CONTACTS", help="Your own data, if any.")
    ] = None,
    *,
    data: Annotated[Path | None, flag("DIR", "The paper's data. Default: download it.")] = None,
    only: Annotated[Text, flag("NAMES", "Such as table2,fig5,s14.")] = None,
    quick: Annotated[bool, switch("--quick", "Far fewer runs, for a first look.")] = False,
    beta: Annotated[Text, flag("RATE", "With your own data: the transmission rate.")] = None,
    mu: Annotated[Text, flag("RATE", "With your own data: the recovery rate.")] = None,
    study: Study,
    reading: Reading,
) -> None:
    """Redo the paper's tables and figures, on its data or on yours."""
    from ..epidemics.models import SIR
    from ..studies.paper.reproduction import chosen_items, reproduce

    if study.out is None:
        raise InputError("reproduce writes figures and tables, so it needs --out DIR")
    if not contacts and reading != Reading():
        raise InputError("flags for reading apply only with your own contacts file")
    model = None if beta is None and mu is None else SIR(beta, mu)
    work = partial(reproduce, model=model, data=data, only=only, quick=quick)
    run_study(work, study, contacts or (), reading, paper_items=chosen_items(only))
