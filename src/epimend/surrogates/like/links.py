"""Who is tied to whom, and how strongly.

In each block the pairs are ranked by

    score = activity × (xᵢ + xⱼ) + circles × [in one circle] + noise,

and the highest get the recording's link weights, in that order. x is a person's activity and the
noise is a pair's own, both as normal scores. Each group is cut into circles of friends who are
about equally active, so that strong ties form triangles, and the active keep to each other.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ...base.arrays import Floats, Ints, joined
from ...network.likeness import Profile, Ties
from ...network.population import Population
from .blocks import Block

# The shares of links that lie above each quantile of ``Ties``.
ABOVE = np.array([1, 0.6, 0.3, 0.12, 0.04, 0.01, 0.002])
# The most people in a circle of friends. Of 3, 4, 6 and 8, this suited the two schools best.
_CIRCLE = 8
# At most so many pairs are ranked for each link. A large block is then as selective as a small one.
_CANDIDATES = 6
NO_TIES = Ties(1e-9, 1.0, 0.0, (1.0,) * len(ABOVE))


class Links(NamedTuple):
    one: Ints
    other: Ints
    seconds_a_day: Floats


def shares_at(quantiles: tuple[float, ...], above: Floats) -> Floats:
    """A link's weight, where this share of links is heavier."""
    return np.exp(np.interp(-np.log(above), -np.log(ABOVE), np.log(quantiles)))


def density(ties: Ties, pool: int) -> float:
    return -math.expm1(-ties.partners / pool)


def mean_seconds(ties: Ties, pool: int) -> float:
    """Of one link, in a day."""
    return ties.seconds * -math.expm1(-pool / ties.close) / (pool * density(ties, pool))


def _candidates(block: Block, wanted: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """About so many distinct pairs, or all that there are, as places in the block's two sides."""
    size = len(block.one)
    width = size if block.other is None else len(block.other)
    if 2 * wanted >= block.pairs:
        keys = np.flatnonzero(rng.random(size * width) < wanted / block.pairs)
    else:
        keys = rng.integers(size * width, size=round(wanted * size * width / block.pairs))
    if block.other is None and block.unit is None:  # Friends are always in the running.
        place, steps = np.arange(size)[:, None], np.arange(1, _CIRCLE)
        keys = np.append(keys, place * size + (place + steps) % size)
    keys.sort()
    one, other = np.divmod(keys[np.diff(keys, prepend=-1) > 0], width)
    if block.other is not None:
        return one, other
    kept = one < other
    if block.unit is not None:
        kept &= block.unit[one] != block.unit[other]
    return one[kept], other[kept]


def _in_block(
    block: Block, profile: Profile, active: Floats, circle: Ints, rng: np.random.Generator
) -> Links:
    ties = profile.ties.get(block.ties, NO_TIES)
    count = int(block.pairs * density(ties, block.pool) + rng.random())
    places = _candidates(block, _CANDIDATES * max(count, _CANDIDATES), rng)
    first = block.one[np.argsort(circle[block.one])] if block.unit is None else block.one
    one, other = first[places[0]], (first if block.other is None else block.other)[places[1]]
    score = profile.activity * (active[one] + active[other]) + rng.normal(size=len(one))
    score += profile.circles * (circle[one] == circle[other])
    best = np.argsort(-score)[:count]
    shares = shares_at(
        ties.quantiles, (np.arange(len(best)) + 1 - rng.random()) / max(len(best), 1)
    )
    # Exactly the block's total, so that two groups of one size have the same.
    total = len(best) * mean_seconds(ties, block.pool)
    return Links(one[best], other[best], shares * total / (shares.sum() or 1))


def draw_links(
    people: Population, blocks: list[Block], profile: Profile, rng: np.random.Generator
) -> Links:
    """Each group gets the same spread of activity, dealt out at random."""
    order, sizes = np.lexsort((rng.random(len(people)), people.group)), people.group_sizes()
    rank = np.argsort(order) - (np.cumsum(sizes) - sizes)[people.group]
    size, group = sizes[people.group], people.group.astype(np.int64)
    active = ndtri((rank + 0.5) / size)
    circle = group * len(people) + rank * -(-size // _CIRCLE) // size
    return joined([_in_block(block, profile, active, circle, rng) for block in blocks])
