"""Activity windows from hours of the day, such as ``08:00-18:00``."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.arrays import Ints
from ...base.errors import InputError
from ...base.units import DAY, HOUR, MINUTE
from ...network.schedule import Schedule
from ...network.timelines import Timelines
from ...network.totals import Totals
from ..ledger import Ledger

Hours = list[tuple[float, float]]

_TIME = r"(\d\d?)(?::([0-5]\d))?(?::([0-5]\d))?"
_USUAL_HOURS = [(8 * HOUR, 18 * HOUR)]


def parse_hours(value: str | Sequence[str] | None) -> Hours | None:
    """Ranges in seconds after midnight. One that runs over midnight ends on the next day."""
    if value is None:
        return None
    text = ",".join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)
    hours = []
    for part in text.split(","):
        match = re.fullmatch(rf"\s*{_TIME}\s*[-–]\s*{_TIME}\s*", part)
        fields = np.array([int(field or 0) for field in match.groups()] if match else [0] * 6)
        start, end = (fields.reshape(2, 3) @ [HOUR, MINUTE, 1]).tolist()
        if start == end or start >= DAY or end > DAY:
            raise InputError(
                f"cannot read --active-hours {text!r}; write it like 08:00-18:00, 22:00-06:00 or "
                "08:00-12:00,13:00-17:00"
            )
        hours.append((start, end if end > start else end + DAY))
    return hours


def _each_day(schedule: Schedule, hours: Hours) -> tuple[Ints, Ints]:
    """The ticks at which the hours start and end, with a row for each day."""
    origin = schedule.origin
    first, last = int(origin // DAY) - 2, int((origin + schedule.span_seconds) // DAY) + 2
    ticks = schedule.ticks_at(np.arange(first, last)[:, None, None] * DAY + np.array(hours))
    starts = np.clip(np.floor(ticks[..., 0] + 1e-6), 0, schedule.span).astype(np.int64)
    ends = np.clip(np.ceil(ticks[..., 1] - 1e-6), 0, schedule.span).astype(np.int64)
    return starts, ends


def _with_windows(schedule: Schedule, starts: Ints, ends: Ints) -> Schedule:
    _, windows = Timelines.merge(np.zeros(len(starts), np.int64), starts, ends)
    return replace(schedule, starts=windows.starts, ends=windows.ends, inferred=False)


def with_bins(
    schedule: Schedule,
    totals: Totals,
    lines: Timelines,
    hours: Hours | None,
    ledger: Ledger,
) -> Schedule:
    """The windows of totals: each bin that has contact, and of a day or more, its active hours."""
    edges = totals.edges
    used = np.searchsorted(np.sort(lines.starts), edges[1:]) > np.searchsorted(
        np.sort(lines.ends), edges[:-1], "right"
    )
    used[totals.reports.bin if totals.reports else []] = True
    opens, closes = edges[:-1][used], edges[1:][used]
    if np.max(closes - opens) * schedule.resolution < DAY - HOUR:
        if hours:
            raise InputError(
                "these totals are for less than a day each, which already says when contacts "
                "can occur; leave out --active-hours"
            )
        return _with_windows(schedule, opens, closes)
    if not hours:
        ledger.notes.append("Contacts were taken to fall in 08:00-18:00; --active-hours sets that.")
    starts, ends = (x.ravel() for x in _each_day(schedule, hours or _USUAL_HOURS))
    turns = np.unique(np.concatenate([starts, ends, opens, closes]))

    def within(low: Ints, high: Ints) -> np.ndarray:
        begun, over = (np.searchsorted(np.sort(x), turns[:-1], "right") for x in (low, high))
        return begun > over

    both = within(starts, ends) & within(opens, closes)
    return _with_windows(schedule, turns[:-1][both], turns[1:][both])


def with_hours(schedule: Schedule, lines: Timelines, hours: Hours, ledger: Ledger) -> Schedule:
    """The schedule with these hours as its windows, on every day that has a contact in them."""
    starts, ends = _each_day(schedule, hours)
    begun = np.searchsorted(np.sort(lines.starts), ends)
    over = np.searchsorted(np.sort(lines.ends), starts, side="right")
    kept = ((begun > over) & (ends > starts)).any(axis=1, keepdims=True) & (ends > starts)
    if not kept.any():
        raise InputError(
            "no contact falls within --active-hours; check the hours, and give --timezone if the "
            "times are Unix times"
        )
    schedule = _with_windows(schedule, starts[kept], ends[kept])
    inside = (schedule.to_active(lines.ends) - schedule.to_active(lines.starts)).sum()
    outside = 1 - inside / (lines.ends - lines.starts).sum()
    if outside:
        share = f"{outside:.1%}" if outside >= 0.001 else "Under 0.1%"
        ledger.judge(
            outside, f"{share} of the contact time lies outside --active-hours and was kept."
        )
    return schedule
