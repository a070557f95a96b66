"""Whole days: dates typed in flags, and columns of dates, weeks or day numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from ...base.arrays import Ints
from ...base.errors import InputError
from ...base.units import DAY
from ..cells.dates import find_date_order, parse_dates
from ..cells.headings import plain
from ..ledger import Ledger, shown
from ..options import DAY_FIRST, MONTH_FIRST, parse_date_order
from .table import SideTable

WEEK_NAMES = (
    *["week", "weekstart", "weekstarting", "weekbeginning", "weekcommencing", "weekof", "isoweek"],
    *["yearweek", "weekending", "weekend", "weekenddate", "weekendingdate", "weekstartdate"],
)
DAY_NAMES = ("date", "day", *WEEK_NAMES, "time", "t", "datum", "jour", "fecha")
_ORDINAL_OF_1970 = date(1970, 1, 1).toordinal()
_ISO_WEEK = re.compile(r"(\d{4})[- /]?w ?(\d\d?)(?:-([1-7]))?", re.IGNORECASE)
_COMPACT = r"^((?:19|20)\d\d)([01]\d)([0-3]\d)$"
_LAST_DAY_NUMBER = 20_000


class DayColumn(NamedTuple):
    """``days`` are date ordinals if ``dated``. In a ``weekly`` column, each starts a week."""

    days: Ints
    dated: bool
    weekly: bool


def _iso_week(text: str) -> int | None:
    match = _ISO_WEEK.fullmatch(text)
    try:
        year, week, day = (int(x or 1) for x in match.groups()) if match else (0, 0, 0)
        return date.fromisocalendar(year, week, day).toordinal()
    except ValueError:
        return None


def last_day_of(text: str) -> str:
    """An ISO week's Sunday, or any other text as it is."""
    week = _ISO_WEEK.fullmatch(text.strip())
    return f"{week[0]}-7" if week and not week[3] else text


def _ordinals(cells: pl.Series, order: str | None) -> pl.Series:
    """Null for a cell that is no date. An ISO week such as 2024-W41 stands for its Monday."""
    cells = cells.str.strip_chars().str.replace(_COMPACT, "${1}-${2}-${3}")
    days = (parse_dates(cells, order)["wall"] // DAY).cast(pl.Int64) + _ORDINAL_OF_1970
    days = days.set(~days.is_between(1, date.max.toordinal()).fill_null(False), None)
    if days.null_count():
        days = days.fill_null(pl.Series([*map(_iso_week, cells)], dtype=pl.Int64))
    return days


def read_dates(texts: Sequence[str | date], what: str, date_order: str | None = None) -> list[date]:
    """Dates in any spelling that files may use. One that shows the order settles all of them.

    >>> [str(x) for x in read_dates(["1 Oct 2024", "03/02/2025", "28/02/2025"], "--closed")]
    ['2024-10-01', '2025-02-03', '2025-02-28']
    """
    if not len(texts):
        return []
    cells = pl.Series([str(text) for text in texts], dtype=pl.String)
    given = parse_date_order(date_order)
    readings = [_ordinals(cells, x) for x in ([given] if given else [DAY_FIRST, MONTH_FIRST])]
    best = min(readings, key=pl.Series.null_count)
    if best.null_count():
        text = cells.filter(best.is_null())[0]
        raise InputError(f"cannot read {shown(text)} in {what} as a date; write it like 2024-10-31")
    if not any(x.null_count() for x in readings) and (differs := readings[0] != readings[-1]).any():
        raise InputError(
            f"{shown(cells.filter(differs)[0])} in {what} could have the day or the month first; "
            "write it like 2024-10-31, or give --date-order day-first or --date-order month-first"
        )
    return [date.fromordinal(day) for day in best]


def holds_days(table: SideTable, column: int) -> bool:
    """Whether a column has dates or ISO weeks."""
    first = table.rows[str(column)][0].strip()
    return table.kind(column) == "date" or _iso_week(first) is not None


def read_days(table: SideTable, role: str, date_order: str | None, ledger: Ledger) -> DayColumn:
    """A column of dates, ISO weeks or day numbers. Week numbers need a ``year`` beside them."""
    table.read_spreadsheet_days(role, ledger)
    column, cells, heading = table.roles[role], table.cells(role), plain(table.heading(role))
    weekly = heading in WEEK_NAMES
    if weekly and "year" in table.roles and table.kind(column) == "number":
        cells = table.cells("year") + "-W" + cells
    elif weekly and cells.str.contains(r"^(19|20)\d\d[-/]?[0-5]\d$").all():
        cells = cells.str.head(4) + "-W" + cells.str.tail(2)
    elif table.kind(column) == "number" and not cells.str.contains(_COMPACT).any():
        if weekly:
            raise table.table.fault_in(
                column,
                "week numbers need their year: add a column named year, write them like 2024-W41, "
                "or give each week's first day in a column named date or day",
            )
        numbers = table.numbers(role)
        whole = (numbers.is_between(0, _LAST_DAY_NUMBER) & (numbers % 1 == 0)).fill_null(False)
        table.refuse(role, ~whole, "{} is neither a date nor a whole day number from 0")
        return DayColumn(numbers.to_numpy().astype(np.int64), False, False)
    order = parse_date_order(date_order) or find_date_order([(table.table, column)])
    days = _ordinals(cells, order)
    table.refuse(role, days.is_null(), "cannot read {} as a date; write it like 2024-10-31")
    if cells.str.contains(r"(?i)w ?\d\d?$").all():
        ledger.notes.append(f"The weeks in {table.table.name} were read as ISO weeks, from Monday.")
        weekly = True
    elif heading.startswith("weekend"):
        ledger.notes.append(f"Each date in {table.table.name} was read as the last day of a week.")
        days -= 6
    return DayColumn(days.to_numpy().astype(np.int64), True, weekly)
