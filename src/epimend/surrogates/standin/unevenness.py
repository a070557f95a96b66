"""Hold a reconstruction to how unequal the sample's people are.

A person who has few links in a sample may be quiet, or may only have friends who wore no sensor.
Copies that follow the observed activity too closely repeat that chance, and leave too many people
nearly isolated. Copies that ignore it make everyone alike.

A random part of a good reconstruction is as uneven as the sample, which is a random part of the
truth. The copula's correlation is set so that this holds, which is indirect inference.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Mask
from ...base.seeds import stream
from ...network.contacts import ContactNetwork, sum_by_person
from ...network.population import Population

# The random parts hold about so many people together. More would only take longer.
_PEOPLE_IN_PARTS = 1500


def link_activity(network: ContactNetwork) -> Floats:
    """What each link adds to its ends' activity. Square roots keep one long contact from deciding
    how active someone is."""
    return np.sqrt(network.timelines.weights)


def unevenness(network: ContactNetwork, parts: list[Mask]) -> float:
    """The coefficient of variation of people's activity within a part, averaged over ``parts``.

    Its square is set by the sums over links and over pairs of links that share a person.
    """
    values, found = link_activity(network), []
    for part in parts:
        sums = sum_by_person(network, values * (part[network.first] & part[network.second]))[part]
        found.append(sums.std() / max(sums.mean(), 1e-300))
    return float(np.mean(found))


def random_parts(people: Population, rng: np.random.Generator) -> list[Mask]:
    """Each takes as many people from each group as there are participants."""
    in_group_order = people.participants[np.argsort(people.group, kind="stable")]
    parts = np.empty((-(-_PEOPLE_IN_PARTS // int(in_group_order.sum())), len(people)), bool)
    for part in parts:
        part[np.argsort(people.group + rng.random(len(people)))] = in_group_order
    return list(parts)


class Match(NamedTuple):
    """``shortfall`` is the sample's unevenness less that with a correlation of 1. Where it is
    positive, no correlation is high enough."""

    correlation: float
    shortfall: float


def match_unevenness(
    sample: ContactNetwork, draw: Callable[[np.random.Generator, float], ContactNetwork]
) -> Match:
    """By interpolating between three trials. The answer depends on the sample alone.

    ``draw`` makes a reconstruction with a given correlation.
    """
    parts, tried = random_parts(sample.population, stream(0, "parts")), np.linspace(0, 1, 3)
    found = np.maximum.accumulate(
        [unevenness(draw(stream(0, "trial"), x), parts) for x in tried.tolist()]
    )
    wanted = unevenness(sample, [sample.population.participants])
    return Match(float(np.interp(wanted, found, tried)), float(wanted - found[-1]))
