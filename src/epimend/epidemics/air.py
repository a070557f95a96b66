"""Shared air. While on site, each group is in one room, and everyone shares the site's air."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, offsets_of
from ..network.contacts import ContactNetwork
from ..network.folding import within_period
from ..network.population import Population
from ..network.timelines import Timelines
from .kernels.rooms import ROOMMATE, Rooms


class OnSite(NamedTuple):
    """When people are on site during the activity windows: person ``k`` in timeline ``row[k]``.

    Those who always are share the first timeline. Any other may be empty.
    """

    lines: Timelines
    row: Ints


def _overlaps(lines: Timelines, one: Ints, other: Ints) -> Timelines:
    """For each ``k``, the times that are in both timeline ``one[k]`` and timeline ``other[k]``."""
    own, stride = lines.take(one), int(lines.ends.max(initial=0)) + 1
    # With the timelines laid end to end, one search finds the spells that each of ``own`` meets.
    shift = other[own.owners] * stride
    low = np.searchsorted(lines.ends + lines.owners * stride, own.starts + shift, "right")
    high = np.searchsorted(lines.starts + lines.owners * stride, own.ends + shift)
    bounds = offsets_of(high - low)
    mine = np.repeat(np.arange(len(low)), high - low)
    theirs = low[mine] + np.arange(len(mine)) - bounds[mine]
    return Timelines(
        bounds[own.offsets],
        np.maximum(own.starts[mine], lines.starts[theirs]),
        np.minimum(own.ends[mine], lines.ends[theirs]),
    )


def on_site(network: ContactNetwork) -> OnSite:
    clock, row = network.schedule, np.zeros(len(network.population), np.int64)
    windows = Timelines(np.array([0, len(clock.starts)]), clock.starts, clock.ends)
    if (present := network.present) is None:
        return OnSite(windows, row)
    listed, owner = np.unique(present.person, return_inverse=True)
    starts, ends = present.starts.clip(0, clock.span), present.ends.clip(0, clock.span)
    real = starts < ends
    counts = np.bincount(owner[real], minlength=len(listed))
    lines = windows.followed_by(Timelines(offsets_of(counts), starts[real], ends[real]))
    row[listed] = 1 + np.arange(len(listed))
    return OnSite(_overlaps(lines, np.arange(len(lines)), np.zeros(len(lines), np.int64)), row)


def time_together(site: OnSite, one: Ints, other: Ints) -> tuple[Timelines, Ints]:
    """When both of a pair are on site, and which of those timelines is each pair's."""
    size = len(site.lines)
    distinct, which = np.unique(site.row[one] * size + site.row[other], return_inverse=True)
    return _overlaps(site.lines, *np.divmod(distinct, size)), which


def share_of_air(people: Population) -> Floats:
    """The part of each person's attempts that falls on one group mate.

    Those still missing count as mates, so that a sample has only its part of the room's air.
    """
    return 1 / np.maximum(people.group_sizes()[people.group] - 1, 1)


class Roommates(NamedTuple):
    """``members`` are those simulated, by group. The rest is by person, as in ``ROOMMATE``."""

    members: Ints
    first: Ints
    mates: Ints
    rank: Ints


def roommates(people: Population) -> Roommates:
    simulated, sizes = np.flatnonzero(people.present), people.group_sizes(people.present)
    members = simulated[np.argsort(people.group[simulated], kind="stable")]
    first, rank = offsets_of(sizes)[people.group], np.zeros(len(people), np.int64)
    rank[members] = np.arange(len(members)) - first[members]
    return Roommates(members, first, (sizes[people.group] - 1) * people.present, rank)


def rooms_of(network: ContactNetwork, rates: tuple[float, float], step_seconds: float) -> Rooms:
    """``rates`` are those of a case's attempts on its whole group and on the site, per second."""
    network, (rate, site_rate) = within_period(network), np.multiply(rates, step_seconds)
    clock, rooms, (lines, row) = network.schedule, roommates(network.population), on_site(network)
    tick, before = clock.resolution / step_seconds, offsets_of(lines.ends - lines.starts)
    person = np.zeros(len(row), ROOMMATE)
    person["first"], person["mates"], person["rank"] = rooms.first, rooms.mates, rooms.rank
    person["low"], person["high"] = lines.offsets[row], lines.offsets[row + 1]
    person["total"] = np.diff(before[lines.offsets])[row] * tick
    in_room = rate * rooms.mates * share_of_air(network.population)
    everywhere = in_room + site_rate * max(len(rooms.members) - 1, 0) / max(len(row) - 1, 1)
    person["rate"] = everywhere * (person["total"] > 0)
    person["in_room"] = in_room / np.where(everywhere > 0, everywhere, 1)
    earlier = before[:-1] - before[lines.offsets[lines.owners]]
    spells = np.column_stack([lines.starts, lines.ends, earlier]) * float(tick)
    return Rooms(person, rooms.members, spells, (clock.period or math.inf) / step_seconds)
