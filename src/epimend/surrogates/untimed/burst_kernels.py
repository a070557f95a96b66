"""The compiled loop that turns each total into bursts of contact."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.accelerate import inline, kernel
from ...base.arrays import Floats, Ints
from ...base.draws import uniform
from ...network.wear import Spells

# What limits the time that is free for a pair: everything, only wear times, or nothing.
_STRICT, _ANY_HOUR, _ANY_TIME = 0, 1, 2


class OpenTimes(NamedTuple):
    """Bin ``b`` is the slots ``first[b]:first[b + 1]``, each at most about a day long.

    A slot has ``edges`` in ticks, and a ``column`` among people's daily factors. ``closed`` has
    one row, the times outside activity windows. ``gaps`` has the unworn times.
    """

    first: Ints
    edges: Ints
    column: Ints
    closed: Spells
    gaps: Spells


class Sums(NamedTuple):
    """For each link and bin with contact, in that order."""

    link: Ints
    one: Ints
    other: Ints
    bin: Ints
    ticks: Ints


class Laws(NamedTuple):
    """Contacts and pauses are Pareto from ``shortest`` ticks, with these exponents.
    ``concentration`` is κ, the weight that the urn starts with for an average day."""

    shortest: float
    contact_tail: float
    pause_tail: float
    concentration: float


class Scratch(NamedTuple):
    """By slot of one bin: free ticks, ticks taken, contacts drawn and weight; then by contact."""

    room: Ints
    taken: Ints
    drawn: Floats
    weight: Floats
    lengths: Ints
    pauses: Floats


@inline
def _first_over(ends: Ints, low: int, high: int, tick: int) -> int:
    while low < high:
        middle = (low + high) // 2
        if ends[middle] > tick:
            high = middle
        else:
            low = middle + 1
    return low


@inline
def _skip(spells: Spells, row: int, tick: int, until: int) -> tuple[int, int]:
    """``tick``, moved past any spell that it lies in, and ``until``, cut at the next spell."""
    k = _first_over(spells.ends, spells.offsets[row], spells.offsets[row + 1], tick)
    if k == spells.offsets[row + 1]:
        return tick, until
    if spells.starts[k] <= tick:
        return spells.ends[k], until
    return tick, min(until, spells.starts[k])


@inline
def _next_free(
    times: OpenTimes, one: int, other: int, rule: int, tick: int, end: int
) -> tuple[int, int]:
    """The pair's first free spell from ``tick``. It starts at ``end`` if there is none."""
    while tick < end:
        start, until = tick, end
        if rule == _STRICT:
            start, until = _skip(times.closed, 0, start, until)
        if rule != _ANY_TIME:
            for row in (one, other, len(times.gaps.offsets) - 2):
                start, until = _skip(times.gaps, row, start, until)
        if start == tick:
            return start, until
        tick = start
    return end, end


@inline
def _measure_room(times: OpenTimes, one: int, other: int, b: int, ticks: int, room: Ints) -> int:
    """Fill ``room`` under the strictest rule that leaves enough, and return that rule."""
    for rule in (_STRICT, _ANY_HOUR, _ANY_TIME):
        total = 0
        for k in range(times.first[b + 1] - times.first[b]):
            slot, room[k] = times.first[b] + k, 0
            until, end = times.edges[slot], times.edges[slot + 1]
            while until < end:
                start, until = _next_free(times, one, other, rule, until, end)
                room[k] += until - start
            total += room[k]
        if total >= ticks:
            return rule
    return _ANY_TIME


@inline
def _pareto(state: Ints, least: float, tail: float) -> float:
    return min(least * (1 - uniform(state)) ** (-1 / tail), 1e15)


@inline
def _length(state: Ints, laws: Laws, most: int) -> int:
    return min(max(int(_pareto(state, laws.shortest, laws.contact_tail)), 1), most)


@inline
def _share_out(ticks: int, slots: int, laws: Laws, state: Ints, work: Scratch) -> None:
    """Pólya's urn: each contact picks a day by its weight, plus the contacts already on it."""
    total = 0.0
    for k in range(slots):
        work.taken[k], work.drawn[k] = 0, work.weight[k]
        total += work.weight[k]
    while ticks > 0:
        target, day = uniform(state) * total, -1
        for k in range(slots):
            if work.taken[k] < work.room[k]:
                day, target = k, target - work.drawn[k]
                if target < 0:
                    break
        length = _length(state, laws, min(ticks, work.room[day] - work.taken[day]))
        work.taken[day] += length
        work.drawn[day] += 1
        ticks, total = ticks - length, total + 1
        if work.taken[day] == work.room[day]:
            total -= work.drawn[day]


@inline
def _plan_burst(ticks: int, room: int, laws: Laws, state: Ints, work: Scratch) -> int:
    """Draw contacts that add up to ``ticks``, each with the pause before it. Returns how many."""
    count, paused, spare = 0, 0.0, room - ticks
    while ticks > 0:
        last = count == len(work.lengths) - 1
        work.lengths[count] = ticks if last else _length(state, laws, ticks)
        pause = _pareto(state, max(laws.shortest, 1.0), laws.pause_tail)
        pause = min(pause, spare * uniform(state) + 1)
        work.pauses[count] = pause if count else 0.0
        ticks, paused, count = ticks - work.lengths[count], paused + work.pauses[count], count + 1
    squeeze, used = min(1.0, spare / max(paused, 1.0)), 0
    for k in range(count):
        work.pauses[k] = np.floor(work.pauses[k] * squeeze)
        used += int(work.pauses[k])
    work.pauses[0] = np.floor(uniform(state) * (spare - used + 1))
    return count


@kernel
def draw_bursts(
    times: OpenTimes,
    sums: Sums,
    factors: Floats,
    laws: Laws,
    state: Ints,
    work: Scratch,
    out: Spells,
) -> bool:
    """Write each link's timeline to ``out``. False if it lacks the room."""
    filled = 0
    for cell in range(len(sums.link)):
        one, other, b, link = sums.one[cell], sums.other[cell], sums.bin[cell], sums.link[cell]
        low, slots = times.first[b], times.first[b + 1] - times.first[b]
        rule = _measure_room(times, one, other, b, sums.ticks[cell], work.room)
        total, days = 0.0, 0.0
        for k in range(slots):
            column = times.column[low + k]
            work.weight[k] = work.room[k] * factors[one, column] * factors[other, column]
            total, days = total + work.weight[k], days + (work.room[k] > 0)
        for k in range(slots):
            work.weight[k] *= laws.concentration * days / total
        if slots > 1:
            _share_out(sums.ticks[cell], slots, laws, state, work)
        else:
            work.taken[0] = sums.ticks[cell]

        for k in range(slots):
            if not work.taken[k]:
                continue
            end = times.edges[low + k + 1]
            tick, until = _next_free(times, one, other, rule, times.edges[low + k], end)
            for contact in range(_plan_burst(work.taken[k], work.room[k], laws, state, work)):
                wait, length = int(work.pauses[contact]), work.lengths[contact]
                while length > 0:
                    passed = min(wait, until - tick)
                    tick, wait = tick + passed, wait - passed
                    if tick == until:
                        tick, until = _next_free(times, one, other, rule, tick, end)
                        continue
                    if filled == out.offsets[link] or out.ends[filled - 1] < tick:
                        if filled == len(out.starts):
                            return False
                        out.starts[filled], filled = tick, filled + 1
                    piece = min(length, until - tick)
                    tick, length = tick + piece, length - piece
                    out.ends[filled - 1] = tick
        out.offsets[link + 1] = filled
    return True
