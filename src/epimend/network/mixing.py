"""Who meets whom by group, per person and day: the contact matrix that other models take."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints
from .contacts import ContactNetwork
from .days import days_of, link_days

# A matrix has the square of this many cells.
MOST_GROUPS = 300


class Mixing(NamedTuple):
    """Row ``g`` is for one of the ``people`` of group ``g``, on an average day with contacts.

    ``contacts`` counts the different people of each group whom they meet, and ``minutes`` their
    time with those. A group with nobody present has NaN.
    """

    people: Ints
    contacts: Floats
    minutes: Floats


def mixing_of(network: ContactNetwork) -> Mixing | None:
    """None if there is no contact, or if the groups are too many."""
    people, count = network.population, len(network.population.group_names)
    if count > MOST_GROUPS or not network.n_links:
        return None
    days = days_of(network)
    met = link_days(network, days.edges(days.count(network.schedule.span)))
    cell = people.group[network.first].astype(np.int64) * count + people.group[network.second]
    sizes = people.group_sizes(people.present)
    person_days = np.where(sizes, sizes, np.nan)[:, None] * np.count_nonzero(np.bincount(met.day))

    def per_person_and_day(by_link: np.ndarray) -> Floats:
        one_way = np.bincount(cell, by_link, count**2).reshape(count, count)
        return (one_way + one_way.T) / person_days

    days_met = np.bincount(met.link, minlength=network.n_links)
    return Mixing(sizes, per_person_and_day(days_met), per_person_and_day(network.weights / 60))
