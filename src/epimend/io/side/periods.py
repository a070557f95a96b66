"""One model of time for cases and outside curves: each row covers a first and a last day."""

from __future__ import annotations

import contextlib
import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from ...base.arrays import Ints
from ...base.errors import InputError
from ...base.units import WEEKDAYS
from ...network.zones import Zone
from ..cells.dates import find_date_order
from ..ledger import Ledger
from ..options import DAY_FIRST, MONTH_FIRST, parse_date_order
from .accounting import says
from .dates import COMPACT, ordinals
from .table import SideTable

_LAST_DAY_NUMBER = 20_000
_WEEK = "week weeks wk epiweek isoweek yearweek weekending weekstart weekof semaine woche semana kw"
_WEEK_NUMBER = r"(?i)^(?:(\d{4})[- /]?w? ?|(?:week|wk|w) ?)?(\d\d?)$"
_MONTH_NAME = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_NO_YEAR = rf"(?i)^(?:\d\d?(?:st|nd|rd|th)?[- ]{_MONTH_NAME}|{_MONTH_NAME}[- ]\d\d?|\d\d?/\d\d?)$"
_WHOLE_MONTH = rf"(?i)^(?:\d{{4}}[-/]\d\d|{_MONTH_NAME}(?:[- ]\d{{4}})?)$"
# So many dates on one weekday are no chance: 1 in 343.
_ENOUGH_DATES = 4


@dataclass(frozen=True)
class TimeHints:
    """What settles a file's times. ``term`` is its first and last day, and ``zone`` the site's.

    With ``single_days``, no date stands for more than its own day.
    """

    date_order: str | None = None
    weeks: str | None = None
    term: tuple[date, date] | None = None
    zone: Zone | None = None
    single_days: bool = False


@dataclass(frozen=True)
class Periods:
    """By row. Days are date ordinals if ``dated``, and else day numbers.

    ``step`` is 1 or 7 if all periods are days or weeks, and else 0.
    """

    first: Ints
    last: Ints
    dated: bool
    step: int

    def take(self, rows: np.ndarray) -> Periods:
        return replace(self, first=self.first[rows], last=self.last[rows])


def names_weeks(heading: str) -> bool:
    return says(heading, _WEEK) or _names_week_ends(heading)


def _names_week_ends(heading: str) -> bool:
    return bool(re.search(r"(?i)^\W*w\W?e\W*$|week[\W_]*end", heading))


def read_periods(
    table: SideTable, role: str, hints: TimeHints, ledger: Ledger, *, one_each: bool = False
) -> Periods:
    """With ``one_each`` the rows are single cases, so the gaps between them show no period."""
    table.read_spreadsheet_days(role, ledger)
    cells, heading, name = table.cells(role), table.heading(role), table.table.name
    numbers = table.kind(table.roles[role]) == "number"
    lettered = cells.str.contains(r"(?i)^(\d{4}[- /]?)?(w|wk|week) ?\d\d?$").all()
    if lettered or (names_weeks(heading) and cells.str.contains(_WEEK_NUMBER).all()):
        first = _numbered_weeks(table, role, hints, ledger)
        return Periods(first, first + 6, True, 7)

    def spaced(days: Ints, dated: bool) -> Periods:
        if hints.single_days:
            return Periods(days, days, dated, 1)
        return _spaced(days, dated, heading, one_each, name, ledger)

    if "month" in table.roles and role != "month":
        return spaced(_from_parts(table, cells, hints), True)
    if role == "month" and numbers and cells.str.len_chars().max() in (1, 2):
        return _months(_from_parts(table, pl.repeat("1", len(cells), eager=True), hints))
    if cells.str.contains(_WHOLE_MONTH).all():
        spelled = cells.str.replace(r"^(\d{4}[-/]\d\d)$", "${1}-01")
        spelled = spelled.str.replace(r"^([A-Za-z]+)\.?(?:[- ](\d{4}))?$", "1 ${1} ${2}")
        return _months(_dates(table, role, spelled.str.strip_chars(), hints, ledger))
    if numbers and not cells.str.contains(COMPACT).any():
        values = table.numbers(role)
        whole = (values.is_between(0, _LAST_DAY_NUMBER) & (values % 1 == 0)).fill_null(False)
        table.refuse(role, ~whole, "{} is neither a date nor a whole day number from 0")
        return spaced(values.to_numpy().astype(np.int64), False)
    first = _dates(table, role, cells, hints, ledger)
    if "until" in table.roles and not one_each:
        last = _dates(table, "until", table.cells("until"), hints, ledger)
        table.refuse("until", last < first, "{} is before the start of its period")
        length = int(last[0] - first[0]) + 1
        even = length in (1, 7) and np.all(last - first + 1 == length)
        return Periods(
            first, last, True, length if even and not np.any(np.diff(first) % length) else 0
        )
    if _names_week_ends(heading):
        ledger.notes.append(f"Each date in {name} was read as the last day of a week.")
        first = first - 6
    return spaced(first, True)


def _dates(table: SideTable, role: str, cells: pl.Series, hints: TimeHints, ledger: Ledger) -> Ints:
    if cells.str.contains(_NO_YEAR).all():
        return _in_term(table, role, cells, hints)
    order = parse_date_order(hints.date_order) or find_date_order(
        [(table.table, table.roles[role])]
    )
    days = ordinals(cells, order, hints.zone)
    table.refuse(role, days.is_null(), "cannot read {} as a date; write it like 2024-10-31")
    if hints.zone is None and cells.str.contains(r"(?i)[t ](?:2[0-3]|1[4-9]):.*(?:z|utc)$").any():
        ledger.warnings.append(
            f"The times in {table.table.name} are in UTC, where the day may be another than at the "
            "site. They were taken as written; --timezone changes that."
        )
    return _unswapped(cells, days.to_numpy().astype(np.int64), table.table.name, ledger)


def _unswapped(cells: pl.Series, days: Ints, name: str, ledger: Ledger) -> Ints:
    """A spreadsheet in another locale converts 10/11 wrongly, and leaves 13/11 as text."""
    converted = cells.str.contains(r"^\d{4}-\d\d-\d\d").to_numpy()
    if converted.all() or not converted.any():
        return days
    parts = (
        cells.filter(~converted).str.extract_groups(r"^(\d\d?)[-/.](\d\d?)[-/.]").struct.unnest()
    )
    largest = parts.cast(pl.Int64).max_horizontal().fill_null(0)
    distinct, which = np.unique(days[converted], return_inverse=True)
    dates = [*map(date.fromordinal, distinct.tolist())]
    if (largest <= 12).any() or any(x.day > 12 for x in dates):
        return days
    swapped = days.copy()
    swapped[converted] = np.array([date(x.year, x.day, x.month).toordinal() for x in dates])[which]
    if 2 * np.ptp(swapped) >= np.ptp(days):
        return days
    ledger.warnings.append(
        f"A spreadsheet swapped the day and the month of some dates in {name}. They were swapped "
        f"back, so all run from {date.fromordinal(swapped.min())} to "
        f"{date.fromordinal(swapped.max())}. Check that, and write all dates like 2024-10-31."
    )
    return swapped


def _years(table: SideTable, role: str, hints: TimeHints) -> range:
    if hints.term is None:
        raise table.table.fault_in(
            table.roles[role], "these have no year; give --term, or add a column named year"
        )
    return range(hints.term[0].year - 1, hints.term[1].year + 2)


def _days_off(days: np.ndarray, hints: TimeHints) -> np.ndarray:
    """How far outside the term, and infinite for NaN."""
    assert hints.term is not None
    first, last = (x.toordinal() for x in hints.term)
    return np.nan_to_num(np.maximum(np.maximum(first - days, days - last), 0), nan=np.inf)


def _nearest(table: SideTable, role: str, by_year: list[np.ndarray], hints: TimeHints) -> Ints:
    """From each row's day in each year, the one in the term or nearest to it."""
    days = np.array(by_year, float)
    off = _days_off(days, hints)
    table.refuse(role, np.isinf(off).all(axis=0), "{} is in no year near the term")
    table.refuse(role, (off == 0).sum(axis=0) > 1, "{} comes twice in the term; add its year")
    return days[off.argmin(axis=0), np.arange(days.shape[1])].astype(np.int64)


def _in_term(table: SideTable, role: str, cells: pl.Series, hints: TimeHints) -> Ints:
    """Dates with no year. For 04/11, the term can settle the order of day and month too."""
    joint = "/" if "/" in cells[0] else " "
    cells, given = cells.str.replace("-", " "), parse_date_order(hints.date_order)
    readings: list[Ints] = []
    for order in [given] if given else [DAY_FIRST, MONTH_FIRST]:
        if "year" in table.roles:
            found = ordinals(cells + joint + table.cells("year"), order)
            readings += [found.to_numpy()] * (not found.null_count())
            continue
        years = _years(table, role, hints)
        by_year = [ordinals(cells + f"{joint}{year}", order).to_numpy() for year in years]
        with contextlib.suppress(*[InputError] * (joint == "/")):
            readings.append(_nearest(table, role, by_year, hints))
    inside = [x for x in readings if hints.term and not _days_off(x, hints).any()] or readings
    if not inside or not np.array_equal(inside[0], inside[-1]):
        raise table.table.fault_in(
            table.roles[role], "cannot tell the day from the month; say which with --date-order"
        )
    return inside[0]


def _from_parts(table: SideTable, days: pl.Series, hints: TimeHints) -> Ints:
    """From a column of months, one of days, and perhaps one of years."""
    months = table.cells("month")

    def in_year(year: pl.Series | str) -> pl.Series:
        if table.kind(table.roles["month"]) == "number":
            return ordinals(days + "/" + months + "/" + year, DAY_FIRST)
        return ordinals(days + " " + months + " " + year, DAY_FIRST)

    if "year" not in table.roles:
        by_year = [in_year(str(year)).to_numpy() for year in _years(table, "month", hints)]
        return _nearest(table, "month", by_year, hints)
    found = in_year(table.cells("year"))
    table.refuse("month", found.is_null(), "{} makes no date with this row's year and day")
    return found.to_numpy().astype(np.int64)


def _week_start(year: int, week: int, system: str) -> float:
    """NaN if the year has no such week. In both systems, week 1 is the one with 4 January."""

    def week_one(year: int) -> int:
        fourth = date(year, 1, 4)
        return fourth.toordinal() - (fourth.weekday() + (system == "mmwr")) % 7

    if not (1 <= year < date.max.year and week >= 1):
        return np.nan
    start = week_one(year) + 7 * (week - 1)
    return start if start < week_one(year + 1) else np.nan


def _numbered_weeks(table: SideTable, role: str, hints: TimeHints, ledger: Ledger) -> Ints:
    parts = table.cells(role).str.extract_groups(_WEEK_NUMBER).struct.unnest().cast(pl.Int64)
    year, week = parts[:, 0], parts[:, 1].to_numpy()
    if "year" in table.roles:
        year = year.fill_null(table.numbers("year").cast(pl.Int64, strict=False))

    def starts(years: Ints, system: str) -> np.ndarray:
        pairs, which = np.unique(years * 100 + week, return_inverse=True)
        return np.array([_week_start(*divmod(int(x), 100), system) for x in pairs])[which]

    system = hints.weeks or ("mmwr" if says(table.heading(role), "mmwr") else "iso")
    if year.null_count():
        by_year = [starts(np.full(len(week), x), system) for x in _years(table, role, hints)]
        first = _nearest(table, role, by_year, hints).astype(float)
        if hints.term and not hints.weeks and week.max() < hints.term[0].isocalendar().week - 1:
            raise table.table.fault_in(
                table.roles[role],
                "these could be weeks of the term or of the year. For the year's, give --weeks "
                "iso or --weeks mmwr; for the term's, write each week's first day",
            )
    else:
        years = _week_years(year.to_numpy(), week, table.table.name, ledger)
        first = starts(years, system)
        if not hints.weeks and np.isnan(first).any() and not np.isnan(starts(years, "mmwr")).any():
            system, first = "mmwr", starts(years, "mmwr")  # Only those have this year's week 53.
        table.refuse(role, np.isnan(first), "that year has no such week as {}; see --weeks")
    kind = "MMWR weeks, from Sunday" if system == "mmwr" else "ISO weeks, from Monday"
    other = "; --weeks changes that" * (not hints.weeks)
    ledger.notes.append(f"The weeks in {table.table.name} were read as {kind}{other}.")
    return first.astype(np.int64)


def _week_years(years: Ints, weeks: Ints, name: str, ledger: Ledger) -> Ints:
    """A week that spans New Year is often listed under the other year."""
    listed = years * 100 + weeks

    def has(week: Ints | int) -> np.ndarray:
        return np.isin(years * 100 + week, listed)

    early = (weeks == 1) & ~has(2) & has(52) & has(51)
    late = (weeks >= 52) & ~has(51) & has(1) & has(2)
    if early.any() or late.any():
        ledger.notes.append(f"A week at New Year in {name} was moved to the year of its number.")
    return years + early - late


def _months(days: Ints) -> Periods:
    epoch = date(1970, 1, 1).toordinal()
    month = (days - epoch).astype("M8[D]").astype("M8[M]")
    first, after = (x.astype("M8[D]").astype(np.int64) + epoch for x in (month, month + 1))
    return Periods(first, after - 1, True, 0)


def _spaced(
    days: Ints, dated: bool, heading: str, one_each: bool, name: str, ledger: Ledger
) -> Periods:
    """What each date stands for, judged by its heading and by the gaps between all of them."""
    distinct, which = np.unique(days, return_inverse=True)
    gaps, enough = np.diff(distinct), len(distinct) >= _ENOUGH_DATES
    if dated and (
        says(heading, "month months mois monat") or (len(gaps) > one_each and min(gaps) >= 28)
    ):
        months = _months(distinct)
        marks = np.all(distinct == months.first) or np.all(distinct == months.last)
        if marks or (says(heading, "month months mois monat") and min(gaps, default=28) >= 28):
            ledger.notes.append(f"Each date in {name} was read as its whole month.")
            return months.take(which)
    usual = int(np.bincount(distinct % 7).argmax())
    slip = (distinct - usual + 3) % 7 - 3
    if not one_each and len(gaps) > 1 and np.all(gaps == 14) and not names_weeks(heading):
        ledger.notes.append(f"Each date in {name} was read as the start of a fortnight.")
        return Periods(days, days + 13, dated, 0)
    in_weeks = np.diff(distinct - slip)
    if one_each:
        weekly = enough and not slip.any() and (len(days) > len(distinct) or len(days) > 5)
    else:
        mostly = not slip.any() or (enough and np.mean(slip != 0) <= 0.25)
        weekly = mostly and len(gaps) > 0 and in_weeks.min() == 7
    if (weekly or names_weeks(heading)) and np.abs(slip).max() <= 2:
        if slip.any():
            ledger.warnings.append(
                f"{np.count_nonzero(slip)} of the dates in {name} are a day or two off the weekday "
                "of the others, and were taken for the same run of weeks."
            )
        if one_each and not names_weeks(heading):
            day = f"a {WEEKDAYS[(usual - 1) % 7]}" if dated else "one weekday"
            ledger.warnings.append(f"Every date in {name} is {day}, so each was read as a week.")
        return Periods(days - slip[which], days - slip[which] + 6, dated, 7)
    lengths = np.ones(len(distinct), np.int64)
    if names_weeks(heading) or (not one_each and _has_run(gaps, 1) and _has_run(gaps, 7)):
        to_next = np.append(gaps, gaps[-1])
        lengths = np.minimum(to_next, 7) if names_weeks(heading) else np.where(to_next == 7, 7, 1)
        ledger.notes.append(f"Each row of {name} was read as lasting until the next, up to a week.")
    return Periods(days, days + lengths[which] - 1, dated, int(lengths.max() == 1))


def _has_run(gaps: Ints, length: int) -> bool:
    alike = gaps == length
    return bool(np.any(alike[2:] & alike[1:-1] & alike[:-2]))
