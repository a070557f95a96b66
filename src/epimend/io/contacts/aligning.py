"""Households or classes that were recorded at different times."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.errors import InputError
from ...base.units import DAY
from ...network.population import Population
from ...network.wear import SYSTEM
from ...network.zones import Zone
from ..ledger import Ledger
from ..people.spells import Stated
from ..rows.gathered import Rows

_SAMPLE, _FEWEST = 200_000, 100


class _Units:
    """The sets of people that share a group or a chain of contacts, and when each was recorded.

    ``first`` and ``last`` are the starts of each one's first and last contacts.
    """

    def __init__(self, rows: Rows, people: Population, index: Ints) -> None:
        from scipy.sparse import coo_array, csgraph

        node = people.group if people.has_groups else np.arange(len(people))
        one, other = node[index][rows.one], node[index][rows.other]
        ties = (np.ones(np.sum(apart := one != other), bool), (one[apart], other[apart]))
        size = int(node.max()) + 1
        count, unit = csgraph.connected_components(coo_array(ties, (size, size)), directed=False)
        self.of_person, self.of_row = unit[node], unit[one]
        self.first, self.last = _extremes(self.of_row, rows.starts, count)
        self.recorded = np.isfinite(self.first)


def _extremes(owner: Ints, times: Floats, count: int) -> tuple[Floats, Floats]:
    first, last = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(first, owner, times)
    np.maximum.at(last, owner, times)
    return first, last


def align_groups(rows: Rows, people: Population, index: Ints, zone: Zone, ledger: Ledger) -> Floats:
    """Move each unit back by whole local days, to the first day. Gives each person's shift."""
    units = _Units(rows, people, index)
    if units.recorded.sum() < 2:
        raise InputError(
            "--align groups finds nothing to align: contacts join all the groups, so they were "
            "recorded together. If someone visited them all, leave them out with --ignore-ids"
        )
    first = units.first[units.recorded]
    local = zone.to_local(first)
    days = local // DAY - local.min() // DAY
    shift = np.zeros(len(units.first))
    shift[units.recorded] = np.round(zone.to_unix(local - days * DAY) - first)
    rows.starts = rows.starts + shift[units.of_row]
    if rows.ends is not None:
        rows.ends = rows.ends + shift[units.of_row]
    rows.extent = None
    ledger.notes.append(
        f"{np.sum(days > 0):,} of {len(days):,} groups were moved back by up to {days.max():.0f} "
        "whole days, to start together. Weekdays and dates are the first group's."
    )
    lengths = zone.to_local(units.last[units.recorded]) // DAY - local // DAY + 1
    if lengths.mean() < 0.75 * lengths.max():
        ledger.warnings.append(
            f"The aligned groups cover from {lengths.min():.0f} to {lengths.max():.0f} days, and "
            "the shorter count as having no contact after their end, which lowers the risk. "
            "--silent-days unworn, or --wear, has those days filled in."
        )
    return shift[units.of_person]


def shifted(stated: Stated, shift: Floats) -> Stated:
    """Spells that move with their people."""
    if SYSTEM in stated.person:
        raise InputError(
            f"{stated.name}: with --align groups, each group has its own times, so the id * has "
            "no meaning; give each person a row"
        )
    moved = shift[stated.person]
    return stated._replace(starts=stated.starts + moved, ends=stated.ends + moved)


def warn_of_staggering(
    rows: Rows, people: Population, index: Ints, zone: Zone, ledger: Ledger
) -> None:
    """Most pairs of units have no day in common, so each is silent for much of the period."""
    # A quick look first: groups, or else people, that are seen all along cannot be staggered.
    owners = (people.group if people.has_groups else np.arange(len(people)))[index]
    every = min(len(rows) // _SAMPLE + 1, int(owners.max()) // _FEWEST + 1)
    some = np.flatnonzero((owners % every == 0)[rows.one])
    some = some[:: len(some) // _SAMPLE + 1]
    if not len(some):
        return
    times, owner = rows.starts[some], owners[rows.one[some]]
    first, last = _extremes(owner, times, len(people))
    if np.ptp(times) < DAY / 2 or np.median((last - first)[first <= last]) > 0.6 * np.ptp(times):
        return
    units = _Units(rows, people, index)
    # Without groups, a lone pair is no household, and one large set is the study itself.
    sizes = np.bincount(units.of_person, minlength=len(units.first))
    counted = units.recorded & (people.has_groups | (sizes > 2))
    count = int(counted.sum())
    if count < 2 or np.bincount(units.of_row).max() > 0.8 * len(rows):
        return
    first, last = (zone.to_local(x[counted]) // DAY for x in (units.first, units.last))
    apart = np.searchsorted(np.sort(last), first).sum() / (count * (count - 1) / 2)
    if apart >= 0.5:
        span = last.max() - first.min() + 1
        ledger.warnings.append(
            f"The {count:,} {'groups' if people.has_groups else 'separate sets of people'} mostly "
            f"never overlap in time: each has contacts on about {np.mean(last - first + 1):.0f} of "
            f"the {span:.0f} days, and the rest count as empty, which lowers the risk. If they "
            "were recorded in turn, give --align groups."
        )
