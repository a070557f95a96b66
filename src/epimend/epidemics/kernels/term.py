"""The calendar as the general engine reads it: when runs start, closed days, the outside curve."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...base.accelerate import inline
from ...base.arrays import Floats, Mask

# More than the rounding error in a time, in days, so that the start of a day lies within it.
NUDGE = 1e-9


class Term(NamedTuple):
    """Times are in steps, and the arrays are by day, counted from the start of a run.

    A run starts at ``first_start`` or in one of the ``weeks - 1`` weeks after it, on the same
    weekday. With no ``weeks`` it starts at any time. ``next_change`` is the next day that is open
    if this one is ``closed``, and the reverse. ``outside`` is the rate of introductions over its
    mean. Without closed days or an outside curve, their arrays are empty.
    """

    day: float
    first_start: float
    weeks: int
    closed: Mask
    next_change: Floats
    outside: Floats


@inline
def start_of_run(term: Term, chance: float, period: float) -> float:
    """From a uniform draw."""
    if term.weeks:
        return float(term.first_start + np.floor(chance * term.weeks) * 7 * term.day)
    return chance * period


@inline
def closed_at(term: Term, start: float, time: float) -> tuple[bool, float]:
    """Whether the place is closed, in a run that began at ``start``, and when that next changes."""
    if not len(term.closed):
        return False, math.inf
    day = (time - start) / term.day + NUDGE
    if not 0 <= day < len(term.closed):
        return False, start if day < 0 else math.inf
    return bool(term.closed[int(day)]), start + term.next_change[int(day)] * term.day


@inline
def after_outside_wait(term: Term, start: float, now: float, wait: float) -> float:
    """When a ``wait`` at the mean rate of introductions ends, at the rate that each day has."""
    if not len(term.outside):
        return now + wait
    for day in range(int((now - start) / term.day), len(term.outside)):
        midnight = start + (day + 1) * term.day
        rest_of_day = max(midnight - now, 0.0) * term.outside[day]
        if wait < rest_of_day:
            return float(now + wait / term.outside[day])
        now, wait = midnight, wait - rest_of_day
    return math.inf
