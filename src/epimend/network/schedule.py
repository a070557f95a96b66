"""When contacts can occur: the time grid, the activity windows and the period."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats, Ints, frozen, offsets_of
from ..base.errors import InputError
from ..base.units import DAY, HOUR, WEEK, Duration, format_duration, parse_duration
from .zones import Zone

BREAK_SECONDS = 4 * HOUR


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """The recording's clock. Times are whole *ticks* of ``resolution`` seconds after ``origin``.

    The recording covers ticks ``[0, span)`` and repeats every ``period`` seconds, or never if that
    is None. Window ``k`` is ``[starts[k], ends[k])``. An observed contact can lie outside windows
    that the user gave. ``origin`` is in the input's own seconds, which are Unix seconds if
    ``dated``. ``inferred`` says that the windows came from silences in the data. Ticks count
    real time, and ``zone`` says what the local clocks showed. If they went back, the span
    can exceed the period by that much (see ``folding``).
    """

    origin: float
    resolution: float
    span: int
    starts: Ints
    ends: Ints
    period: float | None
    dated: bool = False
    inferred: bool = True
    zone: Zone = field(default_factory=Zone)

    def __post_init__(self) -> None:
        object.__setattr__(self, "starts", frozen(self.starts, np.int64))
        object.__setattr__(self, "ends", frozen(self.ends, np.int64))

    @property
    def span_seconds(self) -> float:
        return self.span * self.resolution

    @property
    def local_span_seconds(self) -> float:
        """By the local clock, which is an hour more or less if the clocks changed on the way."""
        first, last = self.zone.offset_at([self.origin, self.origin + self.span_seconds])
        return self.span_seconds + float(last - first)

    @property
    def active_offsets(self) -> Ints:
        """Where each window starts on the active clock, followed by the total active ticks."""
        return offsets_of(self.ends - self.starts)

    def local_at(self, ticks: ArrayLike) -> Floats:
        """Seconds on the local clock, on which every midnight is a whole number of days."""
        return self.zone.to_local(self.origin + np.asarray(ticks) * self.resolution)

    def ticks_at(self, local: ArrayLike) -> Floats:
        """The inverse of ``local_at``."""
        return (self.zone.to_unix(local) - self.origin) / self.resolution

    def window_of(self, ticks: Ints) -> Ints:
        """The last window that starts at or before each tick (the first, for earlier ticks)."""
        return np.maximum(np.searchsorted(self.starts, ticks, side="right") - 1, 0)

    def to_active(self, ticks: Ints) -> Ints:
        """Ticks on the active clock, which stands still during breaks."""
        window = self.window_of(ticks)
        inside = np.clip(ticks, self.starts[window], self.ends[window]) - self.starts[window]
        return self.active_offsets[window] + inside

    def period_text(self) -> str:
        """The period, in a phrase for reports."""
        recording = f"the {format_duration(self.span_seconds)} recording"
        if self.period is None:
            return f"none: transmission stops at the end of {recording}"
        return f"{format_duration(self.period)}: {recording} repeats at that interval"

    def windows_text(self) -> str:
        """The activity windows, in a phrase for reports."""
        count = len(self.starts)
        active = format_duration(int(self.active_offsets[-1]) * self.resolution)
        source = (
            f"inferred from silences of {format_duration(BREAK_SECONDS)} or more"
            if self.inferred
            else "set by the active hours"
        )
        return f"{count} activity window{'s' * (count != 1)}, {active} in all, {source}"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Schedule)
            and (self.origin, self.resolution, self.span, self.period)
            == (other.origin, other.resolution, other.span, other.period)
            and np.array_equal(self.starts, other.starts)
            and np.array_equal(self.ends, other.ends)
        )

    def __repr__(self) -> str:
        return f"Schedule({self.windows_text()}; period {self.period_text()})"


def infer_windows(starts: Ints, ends: Ints, resolution: float) -> tuple[Ints, Ints]:
    """The activity windows of some contacts: whatever lies between long silences."""
    if len(starts) and starts.min() >= 0 and (size := int(ends.max()) + 1) < len(starts):
        # Counting is faster than sorting, and leaves only the stretches with any contact.
        busy = np.cumsum(np.bincount(starts, minlength=size) - np.bincount(ends)) > 0
        starts, ends = np.flatnonzero(np.diff(busy, prepend=False)).reshape(-1, 2).T
    opened, closed = np.sort(starts), np.sort(ends)
    breaks = np.flatnonzero((opened[1:] - closed[:-1]) * resolution >= BREAK_SECONDS)
    return opened[np.append(0, breaks + 1)], closed[np.append(breaks, -1)]


def resolve_period(
    period: Duration | None, span_seconds: float, local_seconds: float | None = None
) -> float | None:
    """Seconds after which a recording repeats: ``days``, ``weeks``, ``span``, ``none`` or given.

    Days are those of the local clock, by which the span is ``local_seconds``.
    """
    local = span_seconds if local_seconds is None else local_seconds
    rule = period.strip().lower() if isinstance(period, str) else period
    if rule is None or rule == "none":
        return None
    if rule == "span":
        return span_seconds
    if rule in ("days", "weeks"):
        unit = DAY if rule == "days" else WEEK
        return max(1, math.ceil(local / unit - 1e-12)) * unit
    seconds = parse_duration(rule, "the period (days, weeks, span, none or a duration)")
    if seconds < min(span_seconds, local) * (1 - 1e-12):
        raise InputError(
            f"the period of {format_duration(seconds)} is shorter than the recording, which spans "
            f"{format_duration(span_seconds)}; give a longer one, or days, weeks, span or none"
        )
    return seconds
