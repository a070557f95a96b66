"""A simulation or an estimate, in words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...inference.outcome import Outcome
from ...inference.steps import CLOSED_DAYS, Step
from ...studies.caveats import dies_out
from ...studies.estimation import Estimate, outcomes_of
from ...studies.simulation import Simulation
from .blocks import Summary, Table, percent
from .checks import self_check_table
from .disease import disease_sentence, term_hint
from .doubts import sensitivity_tables
from .outcomes import (
    group_tables,
    headline_labels,
    outcome_table,
    risk_sentence,
)

_AT_R0 = (
    "Sample has the whole population's transmission rate, and so another R0. Someone who ignored "
    "the gaps would have calibrated on the sample instead."
)


def simulation_summary(result: Simulation) -> Summary:
    columns = {"As recorded": result}
    left_out = result.parameters["people_left_out"]
    scope = (
        f"This leaves out {left_out} missing people, so the real risk is likely to be higher."
        if left_out
        else "This takes the people on record as the whole population."
    )
    tables = [
        outcome_table("Outbreak risk", columns),
        *sensitivity_tables(result.sensitivity),
        *group_tables(columns),
    ]
    answer = risk_sentence(result, result, f"Among these {result.people} people")
    answer = " ".join(filter(None, [disease_sentence(result), answer, scope, term_hint(result)]))
    return Summary("Outbreak risk on the recorded contacts", answer, tables)


def estimate_summary(result: Estimate) -> Summary:
    by_r0 = result.parameters["model"]["r0"] is not None
    risks = outcome_table("Outbreak risk", outcomes_of(result))
    if by_r0:
        risks = replace(risks, footnote=f"{_AT_R0} {risks.footnote}".strip())
    main = [risks, *sensitivity_tables(result.sensitivity)]
    main += steps_tables(result.steps, by_r0)
    others = group_tables({"Sample": result.baseline, "Everyone": result.population})
    others += [self_check_table(result.self_check)] if result.self_check else []
    where = f"{'If there are' if result.ends else 'Among all'} {result.population.people} people"
    sentences = [risk_sentence(result, result.population, where)]
    if result.ends:
        sentences.append(
            f"With {result.ends[0].people} people it is {_briefly(result, result.ends[0])}."
        )
    sentences.append(_without_mending(result, by_r0))
    if result.population.is_term:
        sentences[-1] = f"{sentences[-1][:-1]}, against {percent(result.population.mean_size, 0)}."
    answer = " ".join(filter(None, [disease_sentence(result), *sentences, term_hint(result)]))
    return Summary("Outbreak risk for the whole population", answer, main + others, len(main))


def _without_mending(result: Estimate, by_r0: bool) -> str:
    """What someone who ignored the gaps would have found."""
    corrections = {step.name for step in result.steps[1:]}
    only_people = corrections <= {CLOSED_DAYS, "Missing people"}
    took_part = "took part" if "Timing" in result.assumptions else "wore a sensor"
    who = f"{result.sample.people} who {took_part}" if only_people else "contacts as recorded"
    who += ", with the same closed days," * (CLOSED_DAYS in corrections)
    found = _briefly(result, result.baseline)
    if result.sample_calibrated:
        return f"Calibrated to the same R0, the {who} would alone have suggested {found}."
    if by_r0:
        return f"At the same transmission rate, and so another R0, the {who} give {found}."
    return f"The {who} would alone have suggested {found}."


def steps_tables(steps: Sequence[Step], by_r0: bool) -> list[Table]:
    if len(steps) < 2:
        return []
    names = headline_labels(steps[-1])
    rows = [[steps[0].name, *(percent(getattr(steps[0], name)) for name in names)]]
    for before, step in pairwise(steps):
        changes = [
            (getattr(step, name), getattr(step, name) - getattr(before, name)) for name in names
        ]
        cells = (percent(x) + f" ({100 * gain:+.1f})" * math.isfinite(gain) for x, gain in changes)
        rows.append([f"+ {step.name.lower()}", *cells])
    note = (
        "Brackets hold the change in points. All rows use the same transmission rate, and what a "
        "correction adds depends on those before it."
    )
    if any(step.name == CLOSED_DAYS for step in steps):
        note += " Closed days are the weekends and holidays that the recording lacks, not mending."
    note += (
        " Earlier rows thus have another R0: calibrating each would close much of the gap." * by_r0
    )
    return [Table("What each correction adds", ["", *names.values()], rows, note)]


def _briefly(result: Estimate, outcome: Outcome) -> str:
    if outcome.is_term:
        return f"{percent(outcome.mean_size, 0)} infected"
    if dies_out(outcome, result.parameters["model"]["mu"]):
        return "an infection that dies out"
    if not np.isfinite(outcome.p_large):
        return percent(outcome.prevalence, 0)
    if not outcome.p_large:
        return "no large outbreak"
    chance, size = percent(outcome.p_large, 0), percent(outcome.mean_large_size, 0)
    return f"a chance of {chance} and a size of {size}"
