"""A result in words and small tables, for the terminal, notebooks and the report alike."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape

from ..network.units import format_duration
from .intervals import Interval
from .outcome import Outcome

NOTHING = "-"


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    footnote: str = ""

    def text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        padded = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        return "\n".join(filter(None, [self.title, *padded, self.footnote]))

    def html(self) -> str:
        def row(cells: Sequence[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        rows = row(self.header, "th") + "".join(row(cells, "td") for cells in self.rows)
        caption = f"<caption>{escape(self.title)}</caption>"
        return f"<table>{caption}{rows}</table><p><small>{escape(self.footnote)}</small></p>"


@dataclass(frozen=True)
class Summary:
    """``answer`` is two plain sentences. The first ``main`` tables come before any figure."""

    title: str
    answer: str
    tables: Sequence[Table]
    main: int = 1


def percent(share: float, digits: int = 1) -> str:
    """A share as a percentage that never rounds a small chance to none, or a large one to all."""
    if not math.isfinite(share):
        return NOTHING
    unit = 10.0 ** -(digits + 2)
    if 0 < share < unit / 2:
        return f"<{unit:.{digits}%}"
    return f">{1 - unit:.{digits}%}" if 1 - unit / 2 <= share < 1 else f"{share:.{digits}%}"


def percent_range(interval: Interval | None, digits: int = 0) -> str:
    return NOTHING if interval is None else " to ".join(percent(x, digits) for x in interval)


def likely(value: float, interval: Interval | None) -> str:
    """A share for a sentence."""
    return percent(value, 0) + (f" (likely {percent_range(interval)})" if interval else "")


_LABELS = {
    "p_large": "Chance of a large outbreak",
    "mean_large_size": "Size of a large outbreak",
    "mean_size": "Mean size of all outbreaks",
    "prevalence": "Infectious while it persists",
}


def outcome_table(title: str, columns: Mapping[str, Outcome]) -> Table:
    """Outcomes side by side."""
    outcomes = list(columns.values())
    rows = [["People", *(str(outcome.people) for outcome in outcomes)]]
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
    return Table(title, ["", *columns], rows, footnote)


def group_tables(
    columns: Mapping[str, Outcome], condition: str = "", most: int = 30
) -> list[Table]:
    """Attack rates in the last outcome's groups, beside the others'. Empty without groups."""
    last = list(columns.values())[-1]
    if not last.groups:
        return []
    names = sorted(last.groups, key=lambda name: -last.groups[name].attack_rate)[:most]
    rows = [
        [
            name,
            str(last.groups[name].people),
            *(percent(outcome.groups[name].attack_rate) for outcome in columns.values()),
            percent(last.groups[name].attack_rate_large),
        ]
        for name in names
    ]
    cut = f" These are the {most} highest of {len(last.groups)}." * (len(last.groups) > most)
    header = ["Group", "People", *columns, "If large"]
    note = "The share infected, over all outbreaks and, in the last column, over large ones."
    return [Table(f"Risk by group{condition}", header, rows, note + cut)]


def risk_sentence(outcome: Outcome, where: str) -> str:
    """The main answer for one population. ``where`` opens the sentence."""
    if not math.isfinite(outcome.p_large):
        level = likely(outcome.prevalence, outcome.prevalence_interval)
        return f"{where}, {level} are infectious at a time for as long as the infection persists."
    if not outcome.p_large:
        return (
            f"{where}, none of {outcome.runs:,} simulated outbreaks reached more than "
            f"{100 * outcome.large:g}% of people."
        )
    return (
        f"{where}, the chance that an introduction grows into a large outbreak "
        f"(over {100 * outcome.large:g}% of people) is "
        f"{likely(outcome.p_large, outcome.p_large_interval)}, and such an outbreak infects "
        f"{likely(outcome.mean_large_size, outcome.mean_large_size_interval)}."
    )
