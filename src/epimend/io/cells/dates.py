"""Dates and times of day in cells."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl

from ...base.errors import InputError
from ..ledger import Ledger
from ..options import DAY_FIRST, MONTH_FIRST
from ..tables.table import LINE, Table

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTH = rf"({_MONTHS.replace(' ', '|')})[a-z]*\.?"
_WEEKDAYS = "mon tue wed thu fri sat sun"
_WEEKDAY = rf"(?:{_WEEKDAYS.replace(' ', '|')})[a-z]*\.?,?\s+"
_TH = "(?:st|nd|rd|th)?"
_HALF = r"\s*(?:(?P<half>[ap])\.?m\.?)?"
_TIME = rf"(?P<hour>\d+):(?P<minute>\d\d)(?::(?P<second>\d+(?:[.,]\d+)?))?{_HALF}"
_ZONE = r"(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<zh>\d\d):?(?P<zm>\d\d)?)?"
_DATE_TIME = (
    rf"^(?P<a>\d{{4}}|\d\d?)[-/.](?P<b>\d\d?)[-/.](?P<c>\d{{4}}|\d\d?)"
    rf"(?:(?:t|,?\s+){_TIME}\s*{_ZONE})?$"
)
_EITHER_ORDER = rf"(?i)^\s*(?:{_WEEKDAY})?(?P<a>\d\d?)[-/.](?P<b>\d\d?)[-/.]\d\d"
_COMPACT = r"^((?:19|20)\d\d)([01]\d)([0-3]\d)t?([0-2]\d)([0-5]\d)([0-5]\d)?(z|[-+][\d:]+)?$"
DATE = (
    rf"(?i)^\s*(?:{_WEEKDAY})?\d+[-/.]\d\d?[-/.]\d\d?(?:\d\d)?(?:[t\s,]|$)"
    rf"|\d{_TH}[- ]{_MONTH}[- ]\d|^(?:{_WEEKDAY})?{_MONTH} +\d\d?{_TH},? \d|{_COMPACT}"
)
CLOCK = r"(?i)^\s*(?:\d+ days?,? )?\d+:\d\d"
# A workbook puts a time of day, or a length of time, on the first days of its calendar.
WORKBOOK_TIME = r"^(?:1899-12-3|190[04]-0[12]-)"
SPREADSHEET_DAYS = (25_000, 75_000)  # 1968 to 2105
_SPREADSHEET_DAY_OF_1970 = 25_569
_WORKBOOK_ZEROS = np.array(["1899-12-30", "1899-12-31", "1904-01-01"], "M8[s]").astype(float)


def _field(name: str) -> pl.Expr:
    return pl.col(name).str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)


def _time_of_day() -> pl.Expr:
    hour, minute, second = _field("hour"), _field("minute"), _field("second").fill_null(0)
    twelve = pl.col("half").is_not_null()
    valid = (minute < 60) & (~twelve | hour.is_between(1, 12))
    hour = pl.when(twelve).then(hour % 12 + 12 * (pl.col("half") == "p")).otherwise(hour)
    return pl.when(valid).then(hour * 3600 + minute * 60 + second)


def parse_clock(cells: pl.Series, *, length: bool = False) -> pl.Series:
    """Seconds in times of day, or in lengths of time such as ``0:01:20``; null if unreadable."""
    parts = cells.str.strip_chars().str.to_lowercase()
    fields = parts.str.extract_groups(rf"^(?:(?P<days>\d+) days?,? )?{_TIME}$").struct.unnest()
    seconds = _time_of_day() + _field("days").fill_null(0) * 86400
    # As a length, 05:30 could be hours and minutes or minutes and seconds.
    return fields.select(pl.when(pl.col("second").is_not_null() | (not length)).then(seconds))[:, 0]


def parse_workbook_lengths(cells: pl.Series) -> pl.Series:
    """Seconds in a workbook's cells of a format such as ``[h]:mm:ss``; null for any other."""
    wall = parse_dates(cells, None)["wall"]
    zero = np.searchsorted(_WORKBOOK_ZEROS, wall.to_numpy(), "right") - 1
    other = ~cells.str.contains(WORKBOOK_TIME).fill_null(False)
    return (wall - _WORKBOOK_ZEROS[zero]).round(3).set(other, None)


def from_spreadsheet_days(days: pl.Series) -> pl.Series:
    """Date-times, to the second, from a spreadsheet's counts of days such as 45355.375."""
    seconds = ((days - _SPREADSHEET_DAY_OF_1970) * 86400).round().cast(pl.Int64)
    return (seconds * 1000).cast(pl.Datetime("ms"))


def parse_dates(cells: pl.Series, order: str | None) -> pl.DataFrame:
    """``wall``, the seconds since 1970 as written, and ``offset``, the zone's if there is one."""
    for joint in " T":
        first = cells.head(1).str.to_datetime(f"%Y-%m-%d{joint}%H:%M:%S%.f", strict=False)
        if not first.null_count() and cells.str.contains(r"^\d{4}-").all():
            quick = cells.str.to_datetime(f"%Y-%m-%d{joint}%H:%M:%S%.f", strict=False)
            if not quick.null_count():
                wall = (quick.dt.epoch("us") / 1e6).alias("wall")
                return wall.to_frame().with_columns(offset=pl.lit(None, pl.Float64))
    distinct = cells.unique()
    parsed = _parse_distinct(distinct, order).with_columns(cell=distinct)
    return cells.to_frame("cell").join(parsed, "cell", "left", maintain_order="left").drop("cell")


def _parse_distinct(cells: pl.Series, order: str | None) -> pl.DataFrame:
    text = cells.str.strip_chars().str.to_lowercase()
    weekday = text.str.extract(rf"^({_WEEKDAY})").str.head(3)
    text = text.str.replace(rf"^{_WEEKDAY}", "")
    text = text.str.replace(_COMPACT, "${1}-${2}-${3} ${4}:${5}:${6}${7}").str.strip_suffix(":")
    if text.str.contains(_MONTH).any():
        text = text.str.replace(r"\b(\d\d?)(?:st|nd|rd|th)\b", "${1}")
        text = text.str.replace(  # As C's ctime writes it, with the year last.
            rf"^{_MONTH} +(\d\d?) (\d+:.*) (\d{{4}})$", "${1} ${2} ${4} ${3}"
        )
        text = text.str.replace(rf"^(\d\d?)[- ]{_MONTH}[- ](\d\d)\b", "${1} ${2} 20${3}")
        text = text.str.replace(rf"^(\d\d?)[- ]{_MONTH}[- ](\d{{4}})", "${3}-${2}-${1}")
        text = text.str.replace(rf"^{_MONTH} (\d\d?),? (\d{{4}})", "${3}-${1}-${2}")
        text = text.str.replace_many(_MONTHS.split(), [str(k) for k in range(1, 13)])
    fields = text.str.extract_groups(_DATE_TIME).struct.unnest()
    a, b, c = pl.col("a"), pl.col("b"), pl.col("c")
    year = pl.when(c.str.len_bytes() == 2).then("20" + c).when(c.str.len_bytes() == 4).then(c)
    month, day = (b, a) if order == DAY_FIRST else (a, b)
    date = (
        pl.when(a.str.len_bytes() == 4)
        .then(pl.concat_str(a, b, c, separator="-"))
        .when(order is not None)
        .then(pl.concat_str(year, month, day, separator="-"))
        .str.to_date("%Y-%m-%d", strict=False)
    )
    number = {name: k for k, name in enumerate(_WEEKDAYS.split(), 1)}
    named = weekday.replace_strict(number, default=None, return_dtype=pl.Int8)
    date = pl.when(date.dt.weekday().eq(named).fill_null(True)).then(date)
    valid = (_time_of_day() <= 86400) & (_field("second").fill_null(0) < 61)
    time = pl.when(pl.col("hour").is_null()).then(0).when(valid).then(_time_of_day())
    shift = _field("zh") * 3600 + _field("zm").fill_null(0) * 60
    offset = pl.when(pl.col("sign") == "-").then(-shift).otherwise(shift)
    return fields.select(
        wall=date.cast(pl.Int64) * 86400.0 + time,
        offset=offset.fill_null(pl.when(pl.col("utc").is_not_null()).then(0.0)),
    )


def find_date_order(columns: Sequence[tuple[Table, int]]) -> str | None:
    """Whether dates such as 03/04/2024 put the day or the month first, judged by all of them."""
    columns = [
        (table, k)
        for table, k in columns
        if (cells := table.sample[str(k)]).str.contains(_EITHER_ORDER).any()
        and cells.str.contains(DATE).any()
    ]
    proofs: dict[str, str] = {}
    doubt = None
    for table, k in columns:
        for chunk in table.chunks([k], Ledger()):
            rows = chunk.unique(str(k), keep="first", maintain_order=True)
            fields = rows[str(k)].cast(pl.String).str.extract_groups(_EITHER_ORDER).struct.unnest()
            a, b = (fields[name].cast(pl.Int64, strict=False) for name in "ab")
            for finding, mask in ((DAY_FIRST, a > 12), (MONTH_FIRST, b > 12), (None, a != b)):
                if mask.any():
                    row = rows.filter(mask).row(0, named=True)
                    place = f"{table.name}, {table.row_word} {row[LINE]}: {row[str(k)]!r}"
                    if finding:
                        proofs.setdefault(finding, place)
                    doubt = doubt or place
    if len(proofs) > 1:
        raise InputError(
            f"{proofs[DAY_FIRST]} has the day first, but {proofs[MONTH_FIRST]} has the month "
            "first; write all dates one way, best as 2024-04-03"
        )
    if doubt and not proofs:
        raise InputError(
            f"{doubt} could have the day or the month first, as could every other date; say "
            "which with --date-order day-first or --date-order month-first"
        )
    return next(iter(proofs), DAY_FIRST if columns else None)
