"""Which contacts, and how much of a network's time, sensors could have recorded."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Ints, Mask, offsets_of
from .contacts import ContactNetwork
from .timelines import Timelines
from .wear import Spells, Wear


class Parts(NamedTuple):
    """Contacts, cut so that each part is wholly observed or wholly ``unseen``."""

    links: Ints
    starts: Ints
    ends: Ints
    unseen: Mask


def gaps_of(network: ContactNetwork, until: int | None = None) -> Spells:
    wear = network.wear or Wear.throughout()
    return wear.gaps(len(network.population), network.schedule.span, until)


def away_of(network: ContactNetwork, until: int | None = None) -> Spells:
    """The times off site before ``until``, in rows like those of ``gaps_of``."""
    until = network.schedule.span if until is None else until
    return (network.present or Wear.throughout()).gaps(len(network.population), until)


def parts_of(network: ContactNetwork) -> Parts:
    lines = network.timelines
    if network.wear is None:
        return Parts(lines.owners, lines.starts, lines.ends, np.zeros(network.n_contacts, bool))
    from .wear_kernels import cut_contacts

    links = network.first, network.second, Spells(lines.offsets, lines.starts, lines.ends)
    gaps, room, count = gaps_of(network), -1, network.n_contacts * 21 // 20
    while count > room:
        room = count
        parts, unseen = np.empty((3, room), np.int64), np.empty(room, bool)
        count = cut_contacts(gaps, *links, parts, unseen)
    return Parts(parts[0, :count], parts[1, :count], parts[2, :count], unseen[:count])


def with_parts(network: ContactNetwork, links: Ints, starts: Ints, ends: Ints) -> ContactNetwork:
    """``network`` with only these contacts, which are in its own order."""
    kept, counts = np.unique(links, return_counts=True)
    lines = Timelines(offsets_of(counts), starts, ends)
    return replace(network, first=network.first[kept], second=network.second[kept], timelines=lines)


def observed_with(network: ContactNetwork, wear: Wear | None) -> ContactNetwork:
    """``network`` as it would have been recorded with these wear times."""
    network = replace(network, wear=wear)
    if wear is None:
        return network
    links, starts, ends, unseen = parts_of(network)
    return with_parts(network, links[~unseen], starts[~unseen], ends[~unseen])


def unworn_share(network: ContactNetwork) -> float:
    """The share of the participants' active hours in which their sensor or the system was off."""
    if network.wear is None:
        return 0.0
    gaps, clock, people = gaps_of(network), network.schedule, network.population
    # Outages leave no windows, so the hours that they hide are judged by the rest of the span.
    system = slice(gaps.offsets[-2], None)
    outage = (gaps.ends[system] - gaps.starts[system]).sum() / clock.span
    lost = offsets_of(clock.to_active(gaps.ends) - clock.to_active(gaps.starts))[gaps.offsets]
    own = np.diff(lost)[:-1][people.participants].mean() / clock.active_offsets[-1]
    return float(1 - (1 - own) * (1 - outage))
