"""How a file of cases, or an outside curve, was read. No name or id appears."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from .blocks import Place, TextTable

_MOST_ROWS, _BAR = 26, 30


def _day(day: int | str) -> str:
    return day if isinstance(day, str) else f"day {day}"


def reading_sentence(reading: Mapping[str, Any]) -> str:
    groups = sum(count > 0 for count in reading["by_group"].values())
    unknown = sum(x["cases"] is None for x in reading["periods"])
    return (
        f"Read {reading['cases']:,} case{'s' * (reading['cases'] != 1)}, from "
        f"{_day(reading['first'])} to {_day(reading['last'])}"
        + f", in {groups} group{'s' * (groups != 1)}" * bool(groups)
        + f"; {reading['undated']:,} with no date" * bool(reading["undated"])
        + f"; {unknown} period{'s' * (unknown != 1)} not observed" * bool(unknown)
        + "."
    )


def _number(day: int | str) -> int:
    return date.fromisoformat(day).toordinal() if isinstance(day, str) else day


def _evenly(periods: Sequence[Mapping[str, Any]]) -> Sequence[Mapping[str, Any]]:
    """Days or weeks in rows of one length, those without cases too, so that bars compare."""
    start, end = _number(periods[0]["first"]), _number(periods[-1]["last"]) + 1
    lengths = {_number(x["last"]) - _number(x["first"]) + 1 for x in periods}
    if lengths not in ({1}, {7}):
        return periods
    width = (
        min(lengths) if end - start <= _MOST_ROWS else 7 * math.ceil((end - start) / 7 / _MOST_ROWS)
    )
    counts: dict[int, list[int | None]] = {day: [] for day in range(start, end, width)}
    for x in periods:
        day = _number(x["first"])
        counts[day - (day - start) % width].append(x["cases"])
    name = (
        (lambda x: date.fromordinal(x).isoformat()) if isinstance(periods[0]["first"], str) else int
    )
    return [
        {
            "first": name(day),
            "last": name(min(day + width, end) - 1),
            "cases": None if set(own) == {None} else sum(filter(None, own)),
        }
        for day, own in counts.items()
    ]


def curve_table(title: str, periods: Sequence[Mapping[str, Any]], key: str) -> TextTable:
    """A row with a bar for each period."""
    top = max(x[key] or 0 for x in periods) or 1
    scale = 1 if key == "cases" and top <= _BAR else _BAR / top
    rows = [
        [
            " to ".join(dict.fromkeys(map(_day, (x["first"], x["last"])))),
            "unknown" if x[key] is None else f"{round(x[key], 4):.10g}",
            "#" * math.ceil((x[key] or 0) * scale),
        ]
        for x in periods
    ]
    return TextTable(title, ["When", key.title(), ""], rows, place=Place.METHOD)


def reading_tables(reading: Mapping[str, Any]) -> list[TextTable]:
    roles = [[name, role] for name, role in reading["columns"].items()]
    return [
        curve_table("The cases as they were read", _evenly(reading["periods"]), "cases"),
        TextTable("Their columns", ["Column", "Read as"], roles, place=Place.METHOD),
    ]
