"""The log of infections that every outbreak engine writes, and what is read from it."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...base.accelerate import inline, kernel, subroutine
from ...base.arrays import Floats, Ints
from ...base.draws import below

WHO, BY = range(2)
INFECTED, ONSET, RECOVERED = range(3)
EVENT, OCCUPANT = range(2)
START, IMPORTED, LOST, LOST_OPEN, TESTS, FOUND_AFTER, FOUND_CASES, TALLIES = range(8)
NOBODY = -1
CURVE_POINTS = 256
_CURVE_UNIT = 86400.0


class Log(NamedTuple):
    """Run ``r``'s cases are rows ``offsets[r]:offsets[r + 1]``, in the order of infection.

    ``people`` holds WHO and BY; ``times`` holds INFECTED, ONSET and RECOVERED. ``tallies`` has
    each run's START, the cases IMPORTED, the person-steps LOST to measures (and LOST_OPEN on open
    days), its TESTS, and the time and the number of cases when one was first found, or 0. Any
    further tallies are the admissions to each group with stays. The general engine also notes when
    each case's ``symptoms`` start, which is never for a silent one, and its ``origins``: the kind
    of EVENT that infected it, and which OCCUPANT of its place it is.
    """

    offsets: Ints
    people: Ints
    times: Floats
    tallies: Floats
    symptoms: Floats
    origins: Ints


def new_log(runs: int, capacity: int) -> Log:
    return Log(
        np.zeros(runs + 1, np.int64),
        np.empty((capacity, 2), np.int32),
        np.empty((capacity, 3)),
        np.zeros((runs, TALLIES)),
        np.full(capacity, np.nan),
        np.zeros((capacity, 2), np.int32),
    )


@inline
def record(
    log: Log, case: Any, who: int, by: int, infected: float, onset: float, recovered: float
) -> None:
    row = np.uint64(case)
    log.people[row, WHO], log.people[row, BY] = who, by
    log.times[row, INFECTED], log.times[row, ONSET] = infected, onset
    log.times[row, RECOVERED] = recovered


@inline
def draw_first_case(candidates: Ints, infected_at: Floats, state: Ints) -> int:
    """A candidate not yet chosen, which is to say whose time is still infinite."""
    while True:
        person = candidates[below(state, len(candidates))]
        if infected_at[person] == math.inf:
            return int(person)


@kernel
def tally(
    log: Log, runs: int, group: Ints, large: Ints, seen: Ints | None, sizes: Ints, by_group: Ints
) -> None:
    """Count the people ever infected: in each run, and by group in small and in large runs.

    A run is large with more than its entry of ``large``. Without ``seen``, nobody is infected
    twice. It marks each place's latest occupant, with one sign in each pass over a run's cases.
    """
    for run in range(runs):
        cases = range(np.uint64(log.offsets[run]), np.uint64(log.offsets[run + 1]))
        sizes[run] = len(cases)
        if seen is not None:
            for case in cases:
                person, mark = np.uint32(log.people[case, WHO]), log.origins[case, OCCUPANT] + 1
                sizes[run] -= seen[person] == mark
                seen[person] = mark
        counts = by_group[int(sizes[run] > large[run])]
        if seen is None and len(counts) == 1:
            counts[0] += sizes[run]
            continue
        for case in cases:
            person, new = np.uint32(log.people[case, WHO]), 1
            if seen is not None:
                mark = -log.origins[case, OCCUPANT] - 1
                new, seen[person] = int(seen[person] != mark), mark
            counts[np.uint32(group[person])] += new


@kernel
def tally_inside(log: Log, group: Ints, chosen: Ints, by_run: Ints, by_group: Ints) -> None:
    """Count the cases caught inside: in each run among the ``chosen`` groups, and by group."""
    for run in range(len(by_run)):
        for case in range(np.uint64(log.offsets[run]), np.uint64(log.offsets[run + 1])):
            own, inside = group[np.uint32(log.people[case, WHO])], log.people[case, BY] != NOBODY
            by_group[np.uint32(own)] += inside
            by_run[run] += inside * chosen[np.uint32(own)]


@subroutine
def _sort_times(log: Log, run: int, column: int, last: float, buckets: Ints, out: Floats) -> int:
    """One kind of time since the start, rising, for the cases that were ever infectious.

    Times are dealt into as many buckets as there are cases, which leaves little to put in order.
    """
    low, high, start = log.offsets[run], log.offsets[run + 1], log.tallies[run, START]
    size = high - low
    scale = size / max(last, 1e-300)
    for bucket in range(size + 2):
        buckets[bucket] = 0
    for case in range(low, high):
        time = log.times[case, column] - start
        if log.times[case, RECOVERED] > log.times[case, ONSET] and time <= last:
            buckets[np.uint64(min(time * scale, size)) + np.uint64(1)] += 1
    for bucket in range(size + 1):
        buckets[bucket + 1] += buckets[bucket]
    count = 0
    for case in range(low, high):
        time = log.times[case, column] - start
        if log.times[case, RECOVERED] > log.times[case, ONSET] and time <= last:
            own = np.uint64(min(time * scale, size))
            out[buckets[own]], count = time, count + 1
            buckets[own] += 1
    for place in range(1, count):
        time = out[place]
        while place and out[place - 1] > time:
            out[place], place = out[place - 1], place - 1
        out[place] = time
    return count


@kernel
def trace(
    log: Log,
    step_seconds: float,
    horizon: float,
    buckets: Ints,
    sorted_times: Floats,
    course: Floats,
    curves: Ints,
) -> None:
    """Each run's peak, peak time, duration, number infectious at the horizon, and curve spacing.

    The first runs also get curves: the number infectious, and the infections so far. A curve's
    spacing is a day times a power of two, so that curves of different lengths share points.
    """
    onsets, recoveries = sorted_times[0], sorted_times[1]
    for run in range(len(course)):
        start, last = log.tallies[run, START], 0.0
        for case in range(log.offsets[run], log.offsets[run + 1]):
            last = max(last, log.times[case, RECOVERED] - start)
        last = min(last, horizon)
        began = _sort_times(log, run, ONSET, last, buckets, onsets)
        ended = _sort_times(log, run, RECOVERED, last, buckets, recoveries)
        onsets[began] = recoveries[ended] = math.inf
        rising = falling = peak = top = 0
        while rising < began:
            up = onsets[rising] < recoveries[falling]
            rising, falling = rising + up, falling + (not up)
            if rising - falling > peak:
                peak, top = rising - falling, rising - 1
        needed = max(last * step_seconds, 1e-3) / (CURVE_POINTS - 1)
        spacing = _CURVE_UNIT * 2.0 ** np.ceil(math.log2(needed / _CURVE_UNIT))
        rising, falling, case = 0, 0, log.offsets[run]
        for point in range(CURVE_POINTS if run < len(curves) else 0):
            now = last if point == CURVE_POINTS - 1 else min(point * spacing / step_seconds, last)
            while onsets[rising] <= now:
                rising += 1
            while recoveries[falling] <= now:
                falling += 1
            while case < log.offsets[run + 1] and log.times[case, INFECTED] - start <= now:
                case += 1
            curves[run, 0, point], curves[run, 1, point] = rising - falling, case - log.offsets[run]
        course[run, 0], course[run, 1] = peak, onsets[top] * step_seconds if peak else 0.0
        course[run, 2], course[run, 3], course[run, 4] = last * step_seconds, began - ended, spacing
