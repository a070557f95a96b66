"""When contacts happen: which days are open, and how each day's activity is spread over it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, Ints, Mask
from ...base.errors import ReconstructionError
from ...base.units import DAY, MINUTE
from ...network.contacts import ContactNetwork
from ...network.days import Days, days_of
from ...network.observation import gaps_of
from ...network.schedule import Schedule
from ...network.timelines import Timelines
from ...network.wear import SYSTEM

_SMOOTHING = 15 * MINUTE
# A time of day keeps its own activity where this share of all pairs was observed.
_WELL_SEEN = 0.25
# A day counts as recorded if the system ran for this share of a usual day's activity.
_COVERED = 0.2
# A recorded day stands in for other weekdays only if it has this share of the median activity.
_ORDINARY = 0.3


def _time_in(edges: Floats, starts: Ints, ends: Ints) -> Floats:
    """The total length of some intervals within each of some equal bins, in bins."""
    total = np.zeros(len(edges))
    for sign, times in ((1, starts), (-1, ends)):
        place = np.clip((times - edges[0]) / (edges[1] - edges[0]), 0, len(edges) - 1)
        index = place.astype(np.int64)
        passed = np.cumsum(np.bincount(index, minlength=len(edges)))
        total += sign * (passed - np.bincount(index, place - index, len(edges)))
    return np.where(total > 1e-6, total, 0)[:-1]


def _ratio(above: Floats, below: Floats) -> Floats:
    return above / np.maximum(below, 1e-12)


class Rhythm:
    """The days of a sample, as rows of equal bins.

    ``activity`` is each recorded day's, as if all of it had been observed, and sums to 1 unless
    the day was ``empty``. ``active`` marks the bins in activity windows.
    """

    def __init__(self, sample: ContactNetwork) -> None:
        clock, self.sample = sample.schedule, sample
        if not sample.n_links:
            raise ReconstructionError(
                "cannot reconstruct: no contact was observed, so there is nothing to learn from",
                "no-contacts",
            )
        if clock.resolution > DAY:
            raise ReconstructionError(
                "cannot fill in days when each row stands for more than a day; give --resolution",
                "no-timing",
            )
        self.days: Days = days_of(sample)
        self.bins = max(1, min(int(DAY / MINUTE), int(self.days.length)))
        wear = sample.wear
        last = max([clock.span, *(wear.ends[wear.person == SYSTEM].tolist() if wear else ())])
        last = min(last, clock.span + math.ceil(7 * self.days.length))
        self.recorded = count = self.days.count(last)
        edges = self.edges(count)

        def by_day(starts: Ints, ends: Ints) -> Floats:
            return _time_in(edges, starts, ends).reshape(count, self.bins)

        gaps, lines = gaps_of(sample, math.ceil(edges[-1])), sample.timelines
        rows = np.repeat(np.arange(len(gaps.offsets) - 1), np.diff(gaps.offsets))
        system, own = (
            rows == len(sample.population),
            np.append(sample.population.participants, False)[rows],
        )
        before = np.array([math.floor(edges[0])]), np.array([0])
        running = 1 - by_day(gaps.starts[system], gaps.ends[system]) - by_day(*before)
        running = np.where(running > 1e-6, running, 0)
        worn = 1 - by_day(gaps.starts[own], gaps.ends[own]) / sample.population.participants.sum()
        seen = running * worn**2

        begun, under_way = by_day(lines.starts, lines.starts + 1), by_day(lines.starts, lines.ends)
        counts = begun / begun.sum() + under_way / under_way.sum()
        busy = counts.any(axis=1)
        usual = _ratio(counts[busy].sum(axis=0), seen[busy].sum(axis=0))
        usual /= usual.sum()
        self.covered: Mask = ((running * usual).sum(axis=1) > _COVERED) | busy
        self.empty: Mask = self.covered & ~busy
        share = (seen * usual).sum(axis=1)
        self.level = np.where(busy, _ratio(counts.sum(axis=1), share), 0)
        self.whole = (running * usual).sum(axis=1)

        trust = np.minimum(seen / _WELL_SEEN, 1) * busy[:, None]
        activity = trust * _ratio(_ratio(counts, seen), self.level[:, None]) + (1 - trust) * usual
        windows = by_day(clock.starts, clock.ends) > 0
        self.active: Mask = windows | (windows.any(axis=0) & (trust < 1) & ~self.empty[:, None])
        self.activity = self._smoothed(activity) * self.active
        self.activity = _ratio(self.activity, self.activity.sum(axis=1, keepdims=True))

    def edges(self, count: int) -> Floats:
        """Of the bins of so many days, in ticks."""
        return self.days.start + np.arange(count * self.bins + 1) * self.days.length / self.bins

    def _smoothed(self, activity: Floats) -> Floats:
        reach = int(_SMOOTHING / DAY * self.bins / 2)
        total = np.cumsum(np.pad(activity, ((0, 0), (reach + 1, reach)), "edge"), axis=1)
        return np.maximum(total[:, 2 * reach + 1 :] - total[:, : self.bins], 0)

    def weekdays(self, count: int) -> Ints:
        return (self.days.weekday + np.arange(count)) % 7

    def busy_weekdays(self) -> set[int]:
        return set(self.weekdays(self.recorded)[self.level > 0].tolist())

    def open_days(self) -> tuple[int, ...]:
        """All weekdays but those found empty, or left empty by a period longer than the span."""
        clock = self.sample.schedule
        idle = max(round((clock.period or 0) / DAY) - self.recorded, 0)
        empty = np.append(self.empty, np.ones(min(idle, 7), bool))
        closed = set(self.weekdays(len(empty))[empty].tolist()) - self.busy_weekdays()
        return tuple(day for day in range(7) if day not in closed)

    def _whole_days(self) -> Ints:
        """Those with contacts that were at least half recorded, or failing that the fullest."""
        busy = np.flatnonzero(self.level)
        return busy[self.whole[busy] >= min(0.5, self.whole[busy].max())]

    def log_levels(self) -> Floats:
        """The log of the amount of contact on each of those days, up to a constant."""
        return np.log(self.level[self._whole_days()])

    def templates(self, count: int, open_days: tuple[int, ...]) -> Ints:
        """The recorded day that each of so many days takes after, or -1 for a closed one."""
        weekdays, whole = self.weekdays(max(count, self.recorded)), self._whole_days()
        ordinary = whole[self.level[whole] >= _ORDINARY * np.median(self.level[whole])]
        found, turn = np.full(count, -1), 0
        for day in range(count):
            alike = whole[weekdays[whole] == weekdays[day]]
            if day < self.recorded and self.covered[day]:
                found[day] = -1 if self.empty[day] else day
            elif weekdays[day] in open_days and len(alike):
                found[day] = alike[day // 7 % len(alike)]
            elif weekdays[day] in open_days:
                found[day], turn = ordinary[turn % len(ordinary)], turn + 1
        return found

    def elapsed(self, templates: Ints) -> Floats:
        """Operational time at each bin's edge: it advances by 1 over each open day."""
        activity = self.activity[templates] * (templates >= 0)[:, None]
        return np.append(0, np.cumsum(activity))

    def schedule(self, templates: Ints, span: int, period: float | None) -> Schedule:
        """The sample's schedule, with windows wherever unobserved time may get contacts."""
        clock, edges = self.sample.schedule, self.edges(len(templates))
        active = (self.active[templates] & (templates >= 0)[:, None]).ravel()
        turns = edges[np.flatnonzero(np.diff(active, prepend=False, append=False))]
        starts, ends = np.floor(turns + 0.5).astype(np.int64).clip(0, span).reshape(-1, 2).T
        starts, ends = np.append(starts, clock.starts), np.append(ends, clock.ends)
        real = starts < ends
        windows = Timelines.merge(np.zeros(real.sum(), np.int64), starts[real], ends[real])[1]
        return replace(clock, span=span, starts=windows.starts, ends=windows.ends, period=period)
