"""An outside curve: a number for each period, such as a town's weekly cases."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from ...base.arrays import Floats
from ...base.errors import InputError
from ..cells.blanks import is_blank
from ..ledger import Ledger
from ..options import Columns
from . import accounting as check
from .accounting import Where, heading_of, says
from .case_columns import COUNT_NAMES, settle_parts
from .dates import DAY_NAMES, PART_NAMES, holds_days
from .periods import Periods, TimeHints, names_weeks, read_periods
from .table import Side, SideTable, open_side

_VALUE_NAMES = ("value", *COUNT_NAMES, "rate", "prevalence", "level")
OUTSIDE = Side(
    "outside levels",
    "--outside-columns",
    {"date": DAY_NAMES, "value": _VALUE_NAMES, **PART_NAMES},
    ("date", "value"),
)
_WHERE = "--outside-where"
_LEVELS = "rate prevalence level percent pct % positivity share per"
# A town's cases can rise for weeks on end, so only a long rise is asked about.
_LEAST_RUNNING_ROWS = 10
# With more of its periods absent than this, a curve may have left out its zeros.
_MANY_ABSENT = 1 / 3


class Outside(NamedTuple):
    """``values`` for rising ``periods``. Each holds until the next, and all are comparable."""

    periods: Periods
    values: Floats
    name: str
    sha256: str
    notes: tuple[str, ...]


def read_outside(
    source: Any,
    *,
    columns: Columns | None = None,
    where: Where = None,
    counts: str | None = None,
    gaps: str | None = None,
    hints: TimeHints | None = None,
    encoding: str | None = None,
) -> Outside:
    """``counts`` is "new" or "running", and ``gaps`` is "zero" or "unknown"."""
    ledger, hints = Ledger(), hints or TimeHints()
    table = open_side(source, OUTSIDE, columns, ledger, encoding=encoding)
    kept, _ = check.filtered(table.table, table.rows, where, _WHERE, hints.date_order, ledger)
    table = table.where(kept)
    when = _settle_roles(table, ledger)
    if (blank := is_blank(table.cells("value"))).any() and not blank.all():
        ledger.notes.append(f"{blank.sum():,} rows have no value, so the one before each holds.")
        table, gaps = table.where(~blank), gaps or "unknown"
    periods = read_periods(table, when, hints, ledger)
    table, periods = _one_row_each(table, when, periods, ledger)
    values, order = _values(table, periods, counts, ledger), np.argsort(periods.first)
    periods, values = _with_gaps(table, periods.take(order), values[order], gaps, hints, ledger)
    ((name, sha256),) = ledger.inputs.items()
    return Outside(periods, values, name, sha256, ledger.remarks)


def _settle_roles(table: SideTable, ledger: Ledger) -> str:
    roles = table.roles
    settle_parts(table)
    if "date" not in roles:
        found = [k for k in table.spare if holds_days(table, k)]
        found = found or [k for k in table.spare if names_weeks(heading_of(table, k))]
        if len(found) == 1 or (not table.table.header and len(table.spare) == 2):
            roles["date"] = (found or table.spare)[0]
            roles.pop("month", None)
    bare = table.rows.select(pl.col(pl.String).str.strip_chars().str.strip_chars_end("% "))
    numbers = [k for k in table.spare if replace(table, rows=bare).kind(k) == "number"]
    numbers = [k for k in numbers if not says(heading_of(table, k), "week epiweek year code id")]
    numbers = [k for k in numbers if not check.counts_rows(table, k)] or numbers
    numbers = [k for k in numbers if not says(heading_of(table, k), check.RUNNING)] or numbers
    if "value" not in roles and len(numbers) == 1:
        roles["value"] = numbers[0]
    when = "date" if "date" in roles else "month"
    if not {when, "value"} <= roles.keys():
        raise table.unclear("a date and one number in each row")
    if numbers and "value" not in table.given:
        ledger.notes.append(
            f"The outside curve was read from {table.table.title(roles['value'])}; "
            f"{OUTSIDE.flag} value=NAME picks another."
        )
    return when


def _one_row_each(
    table: SideTable, when: str, periods: Periods, ledger: Ledger
) -> tuple[SideTable, Periods]:
    """Where a period has several rows, take those for everyone, or ask which place is meant."""
    while splits := check.splitting(table, check.codes_of(periods.first)):
        column = next((k for k in splits if says(heading_of(table, k), check.PLACES)), splits[0])
        everyone = check.words_in(table.rows, column).is_in(check.ALL)
        if says(heading_of(table, column), check.PLACES) or not everyone.any():
            why = "splits each period into several rows"
            raise check.which_rows(table.table, table.rows[str(column)], why, _WHERE)
        ledger.notes.append(f"Only the totals in {table.table.title(column)} were read.")
        table, periods = table.where(everyone), periods.take(everyone.to_numpy())
    repeated = ~pl.Series(periods.first).is_first_distinct()
    table.refuse(when, repeated, "{} is listed twice; keep one row for each date")
    return table, periods


def _values(table: SideTable, periods: Periods, counts: str | None, ledger: Ledger) -> Floats:
    heading = table.heading("value")
    is_level = says(heading, _LEVELS) or table.cells("value").str.ends_with("%").any()
    bare = table.cells("value").str.strip_chars_end("% ")
    table = table.where(pl.repeat(True, len(bare), eager=True), bare)
    # Thousands come with hundreds, so 1.125 beside 1 and 2 is no thousand.
    marks = bare.str.extract(r"^\d+([.,])\d{3}$").drop_nulls().unique()
    small = len(marks) == 1 and not bare.str.contains(r"^\d{3,}$|[.,].*[.,]").any()
    numbers = table.numbers("value", marks[0] if small else None)
    table.refuse("value", numbers.is_null(), "{} is no number; fill it in or remove the row")
    table.refuse("value", numbers < 0, "{} is negative, which a level of infection cannot be")
    values, series = numbers.to_numpy().astype(float), np.zeros(len(numbers), np.int64)
    rising = check.never_falls(periods.first, series, values, _LEAST_RUNNING_ROWS)
    unclear = rising and not (is_level or says(heading, "new daily weekly"))
    choice = "--outside-counts running if it is, or --outside-counts new if it is not"
    if check.is_running(table, table.roles["value"], counts, choice if unclear else None, ledger):
        values = check.differences(table, "curve", periods.first, series, values)
        first, *later = np.argsort(periods.first)
        if len(later) and values[first] > values[later].max():
            ledger.notes.append("Its first total holds earlier cases too, so the next stands in.")
            values[first] = values[later[0]]
    lengths = periods.last - periods.first + 1
    if lengths.max() >= 2 * lengths.min() and not is_level:
        ledger.notes.append("The outside curve's periods differ, so each count was taken per day.")
        return values / lengths
    return values


def _with_gaps(
    table: SideTable,
    periods: Periods,
    values: Floats,
    gaps: str | None,
    hints: TimeHints,
    ledger: Ledger,
) -> tuple[Periods, Floats]:
    """A period with no row is 0, or else unknown, and then the value before it holds."""
    if gaps == "zero":
        return _with_zeros(periods, values, hints)
    before = np.flatnonzero(periods.first[1:] > periods.last[:-1] + 1)
    absent = np.sum(periods.first[before + 1] - periods.last[before] - 1)
    # Dates that are never neighbours, or are evenly spaced, are only points along the curve.
    even = len(values) > 2 and np.ptp(np.diff(periods.first)) == 0
    if not absent or even or (periods.step == 1 and len(before) == len(values) - 1):
        return periods, values
    share = absent / (periods.last[-1] - periods.first[0] + 1)
    if gaps is None and share > _MANY_ABSENT and values.all():
        raise InputError(
            f"{table.table.name} has no row for {share:.0%} of its time. Give --outside-gaps zero "
            "if there were no cases then, or --outside-gaps unknown to let the value before hold"
        )
    if gaps is None:
        ledger.notes.append(
            "Where the outside curve has no row, the value before holds; --outside-gaps zero "
            "changes that."
        )
    return periods, values


def _with_zeros(periods: Periods, values: Floats, hints: TimeHints) -> tuple[Periods, Floats]:
    """Between its rows, and from the term's start to its end."""
    ends = [x.toordinal() for x in hints.term] if hints.term and periods.dated else [0, -1]
    lead = max(periods.first[0] - ends[0], 0) if ends[1] >= 0 or not periods.dated else 0
    step = periods.step or int(np.max(periods.last - periods.first)) + 1
    since = np.append(periods.first[0] - -(-lead // step) * step, periods.last + 1)
    until = np.append(periods.first, max(ends[1], periods.last[-1]) + 1)
    absent = [
        (x, min(x + step, b) - 1)
        for a, b in zip(since, until, strict=True)
        for x in range(a, b, step)
    ]
    first, last = np.array([*zip(periods.first, periods.last, strict=True), *absent]).T
    order, values = np.argsort(first), np.append(values, np.zeros(len(absent)))
    return replace(periods, first=first[order], last=last[order]), values[order]
