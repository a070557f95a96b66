"""The command that fits a disease to cases."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

from . import parsing
from .options import Contacts, Disease, Measures, Mending, Reading, Study, Text, Who, flag
from .session import run_study


def fit(
    contacts: Contacts,
    *,
    cases: Annotated[
        str, flag("FILE", "A line list (onset, id or group), or counts (date, cases, group).")
    ],
    detected: Annotated[
        str, flag("SHARE", "Of cases with symptoms, those in the file: 0.7 or 0.5:0.9. Default: 1.")
    ] = "1",
    measures: Measures = None,
    cases_columns: Annotated[Text, flag("ROLES", "Such as onset=First ill,group=Class.")] = None,
    who: Who,
    mending: Mending,
    disease: Disease,
    runs: Annotated[int | None, flag("N", "Terms to simulate. Default: 48000.")] = None,
    reconstructions: Annotated[int | None, flag("N", "How many those are spread over.")] = None,
    study: Study,
    reading: Reading,
) -> None:
    """Fit R0 and introductions to the cases that were seen.

    A range for --r0 bounds the prior, and --first-cases 1 fits a single outbreak. Later studies
    take the result as --disease DIR. For example:

    \b
    epimend fit contacts.csv --roster people.csv --cases cases.csv --disease seasonal-influenza \\
        --open-days Mon-Fri --term 2024-10-01:2025-02-28 --outside town.csv --out fitted
    """
    from ..studies.fitting import fit
    from ..studies.scenarios import read_measures

    if disease.r0 is None and disease.beta is None:  # A model needs one, which the fit ignores.
        disease = replace(disease, r0="1")
    work = partial(
        fit,
        model=parsing.model_of(disease, reading),
        cases=cases,
        detected=parsing.doubtful(detected, "--detected", "0.7") or 0.0,
        measures=read_measures(measures) if measures else None,
        cases_columns=cases_columns,
        **parsing.who_is_missing(who),
        **parsing.mending_of(mending),
        runs=runs,
        reconstructions=reconstructions,
    )
    inputs = [Path(cases), *filter(None, [measures]), *parsing.disease_files(disease)]
    run_study(work, study, contacts, reading, other_inputs=inputs)
