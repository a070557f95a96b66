"""Sparse offices with very unequal departments, made by regrouping and thinning the recordings.

People are put in a row in which close contacts stand near each other. A stretch of that row is
cut into departments of sizes 1, 1/2, 1/3, ..., so the small ones are the denser, as in a real
office. Then only some of each link's days are kept.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import leaves_list, linkage

import epimend as em
from epimend.base.arrays import rounded_in_turn
from epimend.base.seeds import stream
from epimend.network.contacts import from_contacts, hiding, without_missing
from epimend.network.days import days_of, link_days


class Office(NamedTuple):
    source: str
    people: int
    departments: int
    days_kept: float


# The form of the models was chosen with these in view.
TRIED = {
    "office1": Office("thiers13", 210, 12, 0.5),
    "office2": Office("primary", 150, 10, 0.25),
    "office3": Office("invs13", 92, 8, 1.0),
    "office4": Office("sfhh", 220, 12, 0.7),
}
# These were first scored once that form was fixed.
KEPT_ASIDE = {
    "office5": Office("thiers13", 140, 9, 0.3),
    "office6": Office("sfhh", 160, 10, 1.0),
    "office7": Office("hospital", 75, 7, 0.35),
    "office8": Office("primary", 230, 14, 0.15),
}
OFFICES = TRIED | KEPT_ASIDE


def _in_a_row(network: em.ContactNetwork) -> np.ndarray:
    """By average linkage, on how alike two people's contacts are."""
    ties = np.zeros((len(network.population),) * 2)
    ties[network.first, network.second] = np.sqrt(network.weights)
    ties += ties.T
    np.fill_diagonal(ties, ties.max(axis=1).clip(1))
    return leaves_list(linkage(ties, "average", "cosine"))


def _thinned(
    network: em.ContactNetwork, share: float, rng: np.random.Generator
) -> em.ContactNetwork:
    days = days_of(network)
    met = link_days(network, days.edges(days.count(network.schedule.span)))
    kept = np.repeat(rng.random(len(met.link)) < share, np.diff(met.offsets))
    links = np.repeat(met.link, np.diff(met.offsets))[kept]
    ends = network.first[links], network.second[links]
    return from_contacts(
        network.population, network.schedule, *ends, met.starts[kept], met.ends[kept]
    )


def office(name: str) -> em.ContactNetwork:
    plan, rng = OFFICES[name], stream(0, name)
    network = em.load_dataset(plan.source)
    row = _in_a_row(network)
    staff = np.roll(row, rng.integers(len(row)))[: plan.people]
    shares = rng.permutation(1 / np.arange(1, plan.departments + 1))
    sizes = rounded_in_turn(shares / shares.sum() * plan.people, 0.5)
    group = np.zeros(len(row), np.int32)
    group[staff] = np.repeat(np.arange(plan.departments), sizes)
    names = tuple(str(k + 1) for k in range(plan.departments))
    network = replace(
        network, population=replace(network.population, group_names=names, group=group)
    )
    network = without_missing(hiding(network, ~np.isin(np.arange(len(row)), staff)))
    return _thinned(network, plan.days_kept, rng)
