"""The tables and sentences for an outcome, which several studies share."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...base.units import format_duration
from ...epidemics.outbreaks import largest_small
from ...inference.outcome import GroupRisk, Outcome
from ...studies.caveats import dies_out
from ...studies.result import Result
from .blocks import (
    BRACKETS,
    NOTHING,
    TextTable,
    amount,
    likely,
    number,
    percent,
    percent_range,
    term_text,
)

_LABELS = {
    "p_large": "Chance of a large outbreak",
    "mean_large_size": "Size of a large outbreak",
    "mean_size": "Mean size of all outbreaks",
    "prevalence": "Infectious while it persists",
}
_TERM_LABELS = {"cases": "Cases", "imported": "  imported", "caught_inside": "  caught inside"}


def headline_labels(outcome: Outcome) -> dict[str, str]:
    """The statistics that sum an outcome up, with short labels."""
    if outcome.is_term:
        return {
            "mean_size": "Share infected",
            "p_large": f"Chance that over {100 * outcome.large:g}% are infected",
        }
    if math.isfinite(outcome.p_large):
        return {name: _LABELS[name] for name in ("p_large", "mean_large_size")}
    return {"prevalence": "Prevalence"}


def _stay_rows(outcomes: Sequence[Outcome]) -> list[list[str]]:
    labels = {
        "admissions": "Admissions",
        "caught_per_1000_patient_days": "Caught per 1,000 patient-days",
    }
    return [
        [label, *(amount(x, name) for x in outcomes)]
        for name, label in labels.items()
        if math.isfinite(getattr(outcomes[-1], name))
    ]


def _term_table(title: str, columns: Mapping[str, Outcome], rows: list[list[str]]) -> TextTable:
    outcomes = list(columns.values())
    for name, label in _TERM_LABELS.items():
        rows.append([label, *(amount(x, name) for x in outcomes)])
    rows += _stay_rows(outcomes)
    for name, label in headline_labels(outcomes[-1]).items():
        rows.append([label, *(likely(x, name, "") for x in outcomes)])
    rows.append(["Simulation noise in cases (s.e.)", *(f"±{number(x.cases_se)}" for x in outcomes)])
    note = "Means over simulated terms." + BRACKETS * any(x.cases_interval for x in outcomes)
    return TextTable(title, ["", *columns], rows, note)


def outcome_table(title: str, columns: Mapping[str, Outcome]) -> TextTable:
    """Outcomes side by side."""
    outcomes = list(columns.values())
    people = "People at a time" if math.isfinite(outcomes[-1].admissions) else "People"
    rows = [[people, *(str(outcome.people) for outcome in outcomes)]]
    if outcomes[-1].is_term:
        return _term_table(title, columns, rows)
    rows += _stay_rows(outcomes)
    for name, label in _LABELS.items():
        values = [getattr(outcome, name) for outcome in outcomes]
        if not any(map(math.isfinite, values)):
            continue
        rows.append([label, *map(percent, values)])
        intervals = [getattr(outcome, f"{name}_interval") for outcome in outcomes]
        if name != "mean_size" and any(intervals):
            rows.append(["  90% interval", *(percent_range(x, 1) for x in intervals)])
        if name != "mean_size":
            errors = (getattr(outcome, f"{name}_se") for outcome in outcomes)
            shown = (f"±{percent(x)}" if math.isfinite(x) else NOTHING for x in errors)
            rows.append(["  simulation noise (s.e.)", *shown])
    courses = [x.course if x.course and x.course.of_large else None for x in outcomes]
    if any(courses):
        rows.append(
            ["Infectious at its peak", *(percent(c.peak_size) if c else NOTHING for c in courses)]
        )
        for label, name in (
            ("Time to its peak", "peak_seconds"),
            ("Its duration", "duration_seconds"),
        ):
            times = (format_duration(getattr(c, name), 2) if c else NOTHING for c in courses)
            rows.append([label, *times])
    footnote = "Peak and duration are medians over large outbreaks." if any(courses) else ""
    return TextTable(title, ["", *columns], rows, footnote)


def group_tables(
    columns: Mapping[str, Outcome], condition: str = "", most: int = 30
) -> list[TextTable]:
    """Attack rates in the last outcome's groups, beside the others'. Empty without groups."""
    last = list(columns.values())[-1]
    if not last.groups:
        return []
    names = sorted(last.groups, key=lambda name: -last.groups[name].attack_rate)[:most]
    ranged = any(x.attack_rate_interval for x in last.groups.values())
    rows = [
        [
            name,
            str(last.groups[name].people),
            *(percent(outcome.groups[name].attack_rate) for outcome in columns.values()),
            *[percent_range(last.groups[name].attack_rate_interval, 1)] * ranged,
            percent(last.groups[name].attack_rate_large),
        ]
        for name in names
    ]
    cut = f" These are the {most} highest of {len(last.groups)}." * (len(last.groups) > most)
    header = ["Group", "People", *columns, *["90% interval"] * ranged, "In large ones"]
    runs = "terms" if last.is_term else "outbreaks"
    note = f"The share infected, over all {runs} and, in the last column, over large ones."
    note += " Groups whose intervals overlap may not really differ." * ranged
    note += " Shares include a group's newcomers." * math.isfinite(last.admissions)
    table = TextTable(f"Risk by group{condition}", header, rows, note + cut)
    return [table, *_inside_tables({name: last.groups[name] for name in names}, condition)]


def _inside_tables(groups: Mapping[str, GroupRisk], condition: str) -> list[TextTable]:
    """For a term with stays, as infection control counts."""
    rows = [
        [name, *map(number, (x.admissions, x.caught_inside, x.caught_per_1000_days))]
        for name, x in groups.items()
        if math.isfinite(x.admissions + x.caught_inside)
    ]
    header = ["Group", "Admissions", "Caught inside", "Per 1,000 days"]
    note = "Means for the term. Days are calendar days for each person, whether on duty or not."
    return [TextTable(f"Cases caught inside{condition}", header, rows, note)] if rows else []


def _stay_sentence(model: Mapping[str, Any], outcome: Outcome) -> str:
    """Follows the main answer. Empty without stays."""
    if not math.isfinite(outcome.admissions):
        return ""
    if outcome.is_term:
        rate = amount(outcome, "caught_per_1000_patient_days", "likely ")
        return (
            f" For {' and '.join(model['stay'])}, the rate caught inside is {rate} per 1,000 "
            f"patient-days. Shares are of everyone who was ever there, with "
            f"{number(outcome.admissions)} admissions on average."
        )
    # Shares alone would hide an outbreak among the staff behind many newcomers.
    worst = np.quantile(outcome.infected, 0.95, method="nearest")
    return (
        " Shares are of everyone who was ever there, newcomers included; one outbreak in twenty "
        f"infects {worst} or more people."
    )


def _term_sentence(model: Mapping[str, Any], outcome: Outcome, where: str) -> str:
    again = " (counting reinfections)" * (model["name"] in ("sis", "sirs"))
    spread = outcome.size_spread or np.quantile(outcome.sizes, [0.05, 0.95], method="nearest")
    low, high = (round(x * outcome.people) for x in spread)
    reach = (
        percent_range((spread[0], spread[1])) if model.get("stay") else f"{low} to {high} people"
    )
    term = f"a term of {format_duration(model['duration'])}"
    if model.get("term"):
        term = f"the term {term_text(model['term'])}"
    return (
        f"{where}, {term} has on average "
        f"{amount(outcome, 'cases', 'likely ')} cases{again}: {number(outcome.imported)} imported "
        f"and {number(outcome.caught_inside)} caught inside. Nine in ten single terms infect "
        f"{reach}."
    )


def risk_sentence(result: Result, outcome: Outcome, where: str) -> str:
    """The main answer for one population. ``where`` opens the sentence."""
    model = result.parameters["model"]
    return _main_sentence(model, outcome, where) + _stay_sentence(model, outcome)


def _main_sentence(model: Mapping[str, Any], outcome: Outcome, where: str) -> str:
    if outcome.is_term:
        return _term_sentence(model, outcome, where)
    if dies_out(outcome, model["mu"]):
        lasts = format_duration(outcome.persistence_seconds, 2)
        return f"{where}, the infection does not persist: it dies out in about {lasts}."
    if outcome.unfinished > 0:
        where += f" and within {format_duration(model['duration'])}"
    if not math.isfinite(outcome.p_large):
        level = likely(outcome, "prevalence")
        return f"{where}, {level} are infectious at a time for as long as the infection persists."
    if not outcome.p_large:
        return (
            f"{where}, none of {outcome.runs:,} simulated outbreaks reached more than "
            f"{100 * outcome.large:g}% of people."
        )
    # With vaccination, a share of everyone looks small and hides much. With stays it is no count.
    if (model.get("vaccinated") or model.get("vaccine_take")) and not model.get("stay"):
        low, high = (
            f"{x * outcome.people:.0f}" for x in outcome.mean_large_size_interval or (0, 0)
        )
        return (
            f"{where}, the chance that an introduction grows to more than "
            f"{largest_small(outcome.large, outcome.people)} cases is "
            f"{likely(outcome, 'p_large')}, and such an outbreak infects about "
            f"{outcome.mean_large_size * outcome.people:.0f} people"
            f"{f' (likely {low} to {high})' * (low != high)}."
        )
    return (
        f"{where}, the chance that an introduction grows into a large outbreak "
        f"(over {100 * outcome.large:g}% of people) is "
        f"{likely(outcome, 'p_large')}, and such an outbreak infects "
        f"{likely(outcome, 'mean_large_size')}."
    )
