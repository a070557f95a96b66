"""The days, hours or whole study that totals and diaries sum over."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.errors import InputError
from ...base.units import DAY, HOUR, MINUTE, format_duration
from ..cells.dates import WORKBOOK_TIME, parse_clock, parse_dates
from ..cells.headings import CONTACT_NAMES, plain
from ..cells.numerals import to_floats
from ..cells.times import Clock, kind_of
from ..ledger import Ledger
from ..options import DAY_FIRST, MONTH_FIRST
from ..rows.gathered import Rows
from ..rows.roles import Layout

# Drawn contacts need a grid much finer than their bins, even if every total is in whole hours.
_COARSEST = 300
_SHORTEST_BIN = 5 * MINUTE
_DAY_NAMES = (*CONTACT_NAMES["date"], "week")
_TIME_OF_DAY = r"[1-9]\d?:|:0?[1-9]|\d{12}|\dT\d{4}"


class Bins(NamedTuple):
    """``edges`` are in ticks after ``origin``, with no gap. Each row lies in bin ``of_row``."""

    origin: float
    resolution: float
    edges: Ints
    of_row: Ints


def find_bin_columns(layout: Layout) -> None:
    """Leave one ``time`` that starts each row's bin, perhaps with a ``date``, or neither."""
    roles = layout.roles
    roles.pop("end", None)
    if "start" in roles:
        roles.setdefault("time", roles.pop("start"))
    if "time" in roles and _is_whole_days(layout, roles["time"]) and "date" not in roles:
        roles["day"] = roles.pop("time")
    if not {"date", "day"} & roles.keys() and (day := layout.named(_DAY_NAMES)) is not None:
        roles["day"] = day
    if "time" not in roles and (hour := layout.named(["hour"])) is not None:
        roles["time"] = hour
    if "time" not in roles and (day := roles.pop("date", roles.pop("day", None))) is not None:
        roles["time"] = day
    elif "day" in roles and _is_hour_of_day(layout, roles["time"]):
        roles["date"] = roles.pop("day")


def _is_named(layout: Layout, column: int, names: Collection[str]) -> bool:
    """Whether a column has one of these names, and whole numbers."""
    whole = layout.cells(column).str.contains(r"^\d{1,6}([.,]0+)?$").all()
    return whole and plain(layout.name(column)) in names


def _is_whole_days(layout: Layout, column: int) -> bool:
    cells = layout.cells(column)
    if kind_of(cells) == "date":
        return not cells.str.contains(_TIME_OF_DAY).any()
    return _is_named(layout, column, _DAY_NAMES)


def _is_hour_of_day(layout: Layout, column: int) -> bool:
    cells = layout.cells(column)
    if kind_of(cells) == "clock" or cells.str.contains(WORKBOOK_TIME).all():
        return True
    return _is_named(layout, column, ["hour"]) and (to_floats(cells, ".") <= 24).all()


def names_a_period(layout: Layout, column: int) -> bool:
    """Whether a column of times gives whole days, or hours by that name."""
    alone = "date" not in layout.roles
    return (alone and _is_whole_days(layout, column)) or _is_named(layout, column, ["hour"])


def on_the_hour(layout: Layout, column: int) -> bool:
    """Whether there are several times, all a whole number of hours apart."""
    cells = layout.cells(column).unique()
    if (kind := kind_of(cells)) == "clock":
        times = parse_clock(cells)
    elif kind == "date":
        times = parse_dates(cells, DAY_FIRST)["wall"].fill_null(
            parse_dates(cells, MONTH_FIRST)["wall"]
        )
    else:
        times = to_floats(cells, ".")
    times = times.drop_nulls()
    return len(times) > 1 and ((times - times[0]) % HOUR == 0).all()


def _length(starts: Floats, clock: Clock, ledger: Ledger) -> float:
    """Of one bin, from the distinct times at which they start."""
    gaps, covers = np.diff(starts), clock.options.covers
    days = np.maximum(np.rint(gaps / DAY), 1)
    if clock.unit and clock.unit >= HOUR and not np.any(gaps % clock.unit):
        length = clock.unit
    elif np.all(np.abs(gaps - days * DAY) <= HOUR * bool(clock.zone)):
        length = DAY
    else:
        length = float(np.gcd.reduce(np.rint(np.append(gaps, DAY)).astype(np.int64)))
    if covers and covers <= gaps.min(initial=np.inf) + HOUR * (length == DAY):
        return covers
    if length < _SHORTEST_BIN:
        raise InputError(
            "the times of these totals do not fall on whole days or hours. If each row is one "
            "contact, give --shape intervals; if it is a total for the whole study, give --covers "
            "and skip the times, as in --columns i,j,_,weight"
        )
    if covers:
        ledger.notes.append("The totals have their own times, so --covers played no part.")
    elif len(gaps) > 1 and gaps.min() >= 2 * length:
        ledger.warnings.append(
            f"Each total was taken to cover {format_duration(length)}, though they are at least "
            f"{format_duration(gaps.min())} apart; --covers says how long each one is."
        )
    return length


def bins_of(rows: Rows, timed: bool, clock: Clock, ledger: Ledger) -> Bins:
    """Rows that are not ``timed`` share one bin, of a day without ``--covers``."""
    assert rows.values is not None
    starts, of_row = np.unique(rows.starts, return_inverse=True)
    length = _length(starts, clock, ledger) if timed else clock.options.covers or DAY
    if not timed and length < DAY:
        starts = starts + max(DAY - length, 0) // (2 * HOUR) * HOUR  # Around midday.
    ends = np.minimum(starts + length, np.append(starts[1:], np.inf))
    ends[:-1] = np.where(starts[1:] - ends[:-1] <= HOUR * (length >= DAY), starts[1:], ends[:-1])
    edges = np.unique(np.append(starts, ends)) - starts[0]
    if edges[-1] > 3650 * DAY or rows.values.max() > 3650 * DAY:
        raise InputError("these totals run to over ten years; check --covers and the units")
    whole = np.rint(np.concatenate([rows.values, edges, [_COARSEST]])).astype(np.int64)
    resolution = clock.options.resolution or float(np.gcd.reduce(whole))
    ticks = np.rint(edges / resolution).astype(np.int64)
    if np.any(np.diff(ticks) < 1):
        raise InputError("--resolution is longer than the time that one total covers")
    return Bins(
        float(starts[0]), resolution, ticks, np.searchsorted(edges, starts - starts[0])[of_row]
    )
