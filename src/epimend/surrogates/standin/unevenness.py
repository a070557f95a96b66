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
from ...network.contacts import ContactNetwork
from ...network.population import Population

# The random parts hold about so many people together. More would only take longer.
_PEOPLE_IN_PARTS = 1500


def link_activity(network: ContactNetwork) -> Floats:
    """What each link adds to its ends' activity. Square roots keep one long contact from deciding
    how active someone is."""
    return np.sqrt(network.timelines.weights)


def unevenness(network: ContactNetwork, parts: Mask) -> float:
    """The coefficient of variation of people's activity within a part, averaged over the parts.

    ``parts`` has a column for each. The coefficient's square is set by the sums over links and over
    pairs of links that share a person.
    """
    from scipy.sparse import coo_array

    links = coo_array((link_activity(network), (network.first, network.second)), (len(parts),) * 2)
    inside = parts.astype(float)
    sums, count = (links @ inside + links.T @ inside) * inside, inside.sum(axis=0)
    mean, mean_square = sums.sum(axis=0) / count, np.sum(sums**2, axis=0) / count
    return float(np.mean(np.sqrt((mean_square - mean**2).clip(0)) / mean.clip(1e-300)))


def random_parts(people: Population, rng: np.random.Generator) -> Mask:
    """Each column takes as many people from each group as there are participants."""
    in_group_order = people.participants[np.argsort(people.group, kind="stable")]
    count = -(-_PEOPLE_IN_PARTS // int(in_group_order.sum()))
    shuffled = np.argsort(people.group + rng.random((count, len(people))))
    parts = np.empty((len(people), count), bool)
    parts[shuffled, np.arange(count)[:, None]] = in_group_order
    return parts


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
    wanted = unevenness(sample, sample.population.participants[:, None])
    return Match(float(np.interp(wanted, found, tried)), float(wanted - found[-1]))
