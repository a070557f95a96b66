"""Repeat a recording week by week, with no contacts on the days when the place is closed."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import cycle

import numpy as np

from ..base.arrays import Ints
from ..base.units import DAY, WEEK
from .contacts import ContactNetwork
from .days import cut_by_day, days_of
from .schedule import resolve_period
from .timelines import Timelines
from .wear import Wear

CLOSED = -1


def _sources(busy: Ints, recorded: int, first_weekday: int, open_days: tuple[int, ...]) -> Ints:
    """The recorded day that each day of some whole weeks repeats.

    An open day repeats a ``busy`` day of its own weekday. If there is none, the busy days take
    turns, over as many weeks as it takes for each to come equally often.
    """
    weekdays = (first_weekday + busy) % 7
    unrecorded = len(set(open_days) - set(weekdays.tolist()))
    weeks = math.ceil(recorded / 7)
    if weeks == 1:
        weeks = len(busy) // math.gcd(len(busy), unrecorded)
    in_turn = cycle(busy.tolist())
    sources = np.full(7 * weeks, CLOSED)
    sources[busy] = busy
    for day in range(recorded, 7 * weeks):
        weekday = (first_weekday + day) % 7
        alike = busy[weekdays == weekday]
        if weekday in open_days:
            sources[day] = alike[-1] if len(alike) else next(in_turn)
    return sources


def _repeated(lines: Timelines, edges: Ints, sources: Ints) -> Timelines:
    """Each day gets what the timelines have on its source day."""
    row, day, *spells = cut_by_day(lines, edges)
    parts = Timelines(*spells)
    copies = [np.flatnonzero(day == source) for source in sources]
    part = np.concatenate(copies)
    target = np.repeat(np.arange(len(sources)), [len(x) for x in copies])
    order = np.argsort(row[part], kind="stable")
    part, target = part[order], target[order]
    copied = parts.take(part)
    shift = np.repeat(edges[target] - edges[day[part]], copied.counts)
    offsets = copied.offsets[np.searchsorted(row[part], np.arange(len(lines) + 1))]
    return Timelines(offsets, copied.starts + shift, copied.ends + shift)


def _repeated_presence(present: Wear, span: int, edges: Ints, sources: Ints) -> Wear:
    """Each day gets the times on site that were recorded on its source day."""
    starts, ends = present.starts.clip(0, span), present.ends.clip(0, span)
    real = starts < ends
    people, spells = Timelines.merge(present.person[real], starts[real], ends[real])
    spells = _repeated(spells, edges, sources)
    return Wear(people[spells.owners], spells.starts, spells.ends).listing(present.person)


def in_weeks(network: ContactNetwork, open_days: tuple[int, ...]) -> ContactNetwork:
    """For simulating: the recorded days as they are, then their repeats on each open day.

    ``open_days`` are weekdays, numbered as in ``network.days``.
    """
    clock, lines = network.schedule, network.timelines
    whole_weeks = clock.period and not clock.period % WEEK
    if whole_weeks and (clock.period != WEEK or clock.span_seconds > WEEK - DAY):
        return network
    if not network.n_links:
        return replace(
            network, schedule=replace(clock, period=resolve_period("weeks", clock.span_seconds))
        )
    days = days_of(network)
    recorded = days.count(clock.span)
    # Simulated days all last 24 hours, whatever the clocks do.
    edges = np.floor(days.start + days.length * np.arange(7 * (recorded + 7) + 1) + 0.5)
    edges = edges.astype(np.int64)
    busy = np.unique(cut_by_day(lines, edges).day)
    sources = _sources(busy, recorded, days.weekday, open_days)
    period = len(sources) // 7 * WEEK
    if np.all(sources[recorded:] == CLOSED):
        return replace(network, schedule=replace(clock, period=period))
    windows = Timelines(np.array([0, len(clock.starts)]), clock.starts, clock.ends)
    windows, lines = _repeated(windows, edges, sources), _repeated(lines, edges, sources)
    span = int(max(clock.span, lines.ends.max(), windows.ends.max(initial=0)))
    schedule = replace(clock, span=span, starts=windows.starts, ends=windows.ends, period=period)
    present = network.present and _repeated_presence(network.present, clock.span, edges, sources)
    return replace(
        network, schedule=schedule, timelines=lines, wear=None, present=present, added=None
    )
