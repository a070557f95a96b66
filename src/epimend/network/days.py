"""A recording's days. One ends at the quietest hour, since many clocks do not start at midnight."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Ints, Mask, offsets_of
from ..base.units import DAY
from .contacts import ContactNetwork
from .schedule import Schedule
from .timelines import Timelines

_THURSDAY = 3  # 1 January 1970
_SLOTS = 48
_SAMPLE = 100_000
# Midnight serves if the hour around it has no more than this share of all contact.
_QUIET = 0.002


class Days(NamedTuple):
    """Day 0 holds tick 0 and starts at ``start``. Both that and ``length`` are in ticks.

    ``weekday`` is day 0's, from Monday as 0. Without dates it is only a place in a 7-day cycle.
    ``length`` is 24 hours, whereas ``edges`` follow the local clock of ``clock`` when it changes.
    """

    start: float
    length: float
    weekday: int
    clock: Schedule | None = None

    def count(self, span: int) -> int:
        """How many days the ticks before ``span`` touch, by the local clock or by 24 hours."""
        count = math.ceil((span - 0.5 - self.start) / self.length)
        return count + int(self.edges(count)[-1] < span)

    def edges(self, count: int) -> Ints:
        ticks = self.start + self.length * np.arange(count + 1)
        if self.clock is not None and self.clock.zone:
            first = self.clock.local_at(self.start)[0]
            ticks = self.clock.ticks_at(first + DAY * np.arange(count + 1))
        return np.floor(ticks + 0.5).astype(np.int64)


def weekday_at(clock: Schedule, ticks: Ints) -> Ints:
    """From Monday as 0, where days end at local midnight."""
    return (clock.local_at(ticks) // DAY + _THURSDAY).astype(np.int64) % 7


def days_of(network: ContactNetwork) -> Days:
    clock, lines = network.schedule, network.timelines
    some = slice(None, None, network.n_contacts // _SAMPLE + 1)
    seconds = clock.local_at(np.append(lines.starts[some], lines.ends[some]))
    busy = np.bincount(np.floor(seconds / (DAY / _SLOTS)).astype(int) % _SLOTS, minlength=_SLOTS)
    turn = 0.0
    if busy[0] + busy[-1] > _QUIET * busy.sum() and clock.resolution <= DAY / 12:
        apart = np.abs(np.arange(_SLOTS) - np.arange(_SLOTS)[:, None] + 0.5)
        nearness = np.exp(-np.minimum(apart, _SLOTS - apart) / 3)
        turn = (np.argmin((nearness * busy).sum(axis=1)) / _SLOTS + 0.5) % 1 * DAY - DAY / 2
    number = math.floor((clock.local_at(0.5)[0] - turn) / DAY)
    start = float(clock.ticks_at(number * DAY + turn)[0])
    return Days(start, DAY / clock.resolution, (number + _THURSDAY) % 7, clock)


class LinkDays(NamedTuple):
    """Each link's contacts on each day that it has any, in order of link and day.

    Link-day ``k`` has the contacts ``offsets[k]:offsets[k + 1]``, which are cut where days end.
    """

    link: Ints
    day: Ints
    offsets: Ints
    starts: Ints
    ends: Ints

    @property
    def ticks(self) -> Ints:
        return np.diff(offsets_of(self.ends - self.starts)[self.offsets])


def link_days(network: ContactNetwork, edges: Ints) -> LinkDays:
    return cut_by_day(network.timelines, edges)


def cut_by_day(lines: Timelines, edges: Ints) -> LinkDays:
    first = np.searchsorted(edges, lines.starts, "right") - 1
    touched = np.searchsorted(edges, lines.ends) - first
    contact = np.repeat(np.arange(len(first)), touched)
    day = first[contact] + np.arange(len(contact)) - offsets_of(touched)[contact]
    link = lines.owners[contact]
    opens = np.flatnonzero(np.diff(link * len(edges) + day, prepend=-1))
    starts = np.maximum(lines.starts[contact], edges[day])
    ends = np.minimum(lines.ends[contact], edges[day + 1])
    return LinkDays(link[opens], day[opens], np.append(opens, len(link)), starts, ends)


def daily_degrees(network: ContactNetwork, met: LinkDays, count: int) -> Ints:
    """How many people each person met on each day."""
    ends = np.append(network.first[met.link], network.second[met.link]).astype(np.int64)
    cells = np.bincount(
        ends * count + np.tile(met.day, 2), minlength=len(network.population) * count
    )
    return cells.reshape(-1, count)


def days_with_contact(network: ContactNetwork) -> tuple[Mask, Ints]:
    """Whether each person met anyone on each day, and the days' edges."""
    days, lines = days_of(network), network.timelines
    edges = days.edges(days.count(network.schedule.span))
    met = np.zeros((len(network.population), len(edges) - 1), bool)
    short = edges[-1] < 10 * network.n_contacts  # Then a table of ticks beats a search.
    day_of_tick = np.repeat(np.arange(len(edges) - 1), np.diff(edges.clip(0))) if short else None
    # Some links at a time, since this runs on every read, however large.
    for low in range(0, network.n_links, _SAMPLE):
        offsets = lines.offsets[low : low + _SAMPLE + 1]
        starts, last = (x[offsets[0] : offsets[-1]] for x in (lines.starts, lines.ends))
        link = low + np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
        day = (
            np.searchsorted(edges, starts, "right") - 1
            if day_of_tick is None
            else day_of_tick[starts]
        )
        while len(link):
            new = np.flatnonzero(np.diff(link * len(edges) + day, prepend=-1))
            for person in (network.first[link[new]], network.second[link[new]]):
                met[person, day[new]] = True
            longer = last > edges[day + 1]
            link, day, last = link[longer], day[longer] + 1, last[longer]
    return met, edges
