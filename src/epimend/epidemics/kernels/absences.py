"""Who is away, through a rota or because they were sent home, and what that costs."""

from __future__ import annotations

import math

import numpy as np

from ...base.accelerate import inline
from .cases import LOST, LOST_OPEN
from .term import NUDGE, closed_at
from .world import ABSENCES, FULL, ROTA, Measures, Run, World, in_force, next_switch


@inline
def _open_time(measures: Measures, time: float) -> float:
    """The time that has passed on open days."""
    days, cycle = (time - measures.monday) / measures.day, len(measures.open_before) - 1
    laps = np.floor(days / cycle)
    day = min(int(days - laps * cycle), cycle - 1)
    low, high = measures.open_before[day], measures.open_before[day + 1]
    passed = laps * measures.open_before[cycle] + low + (high - low) * (days - laps * cycle - day)
    return float(passed * measures.day)


@inline
def off_by_rota(
    measures: Measures, world: World, run: Run, person: int, time: float
) -> tuple[bool, float]:
    """Whether a rota keeps them away, and when that may next change."""
    off, change = False, math.inf
    for k in range(measures.first[ROTA], measures.first[ROTA + 1]):
        rule, pattern = measures.rules[k], world.lot[k, person]
        if pattern:
            change = min(change, next_switch(rule, run, time))
            if in_force(rule, run, time):
                day = math.floor((time - measures.monday) / measures.day + NUDGE)
                off |= bool(pattern >> day % rule["count"] & 1)
                change = min(change, measures.monday + (day + 1) * measures.day)
    return off, change


@inline
def count_absence(
    measures: Measures, world: World, run: Run, person: int, since: float, until: float, off: bool
) -> None:
    """Add the time in which a rota does, or does not, keep them ``off`` to the time lost."""
    while since < until:
        away, change = off_by_rota(measures, world, run, person, since)
        closed, reopens = closed_at(measures.term, run.start, since)
        change = min(change, reopens, until)
        if away == off:
            world.tallies[LOST] += change - since
        if away == off and not closed:
            world.tallies[LOST_OPEN] += _open_time(measures, change) - _open_time(measures, since)
        since = change


@inline
def send_home(
    measures: Measures, world: World, run: Run, person: int, now: float, until: float
) -> None:
    """Time at home is counted once, whatever the number of reasons."""
    row, count = world.person[person], world.counts[ABSENCES]
    since = max(now, row["away_until"])
    if since >= until:
        return
    if count == len(world.absences):
        world.counts[FULL] = 1
        return
    absence = world.absences[count]
    absence["since"], absence["until"] = since, until
    absence["person"], absence["earlier"] = person, row["absence"]
    row["away_until"], row["absence"], world.counts[ABSENCES] = until, count + 1, count + 1
    count_absence(measures, world, run, person, since, min(until, run.end), False)


@inline
def was_away(
    measures: Measures, world: World, run: Run, person: int, time: float
) -> tuple[bool, float]:
    """For a time in the past: whether they were away, and when that next changed."""
    away, change = off_by_rota(measures, world, run, person, time)
    closed, reopens = closed_at(measures.term, run.start, time)
    away, change = away or closed, min(change, reopens)
    entry = world.person[person]["absence"]
    while entry and world.absences[entry - 1]["until"] > time:
        absence = world.absences[entry - 1]
        away |= absence["since"] <= time
        change = min(change, absence["until"] if absence["since"] <= time else absence["since"])
        entry = absence["earlier"]
    return away, change
