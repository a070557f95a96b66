"""Timelines for blocks that have too few links of their own.

A few heavy links hold most contact time, so a small block usually sees too little of it and now and
then far too much. A block with L links therefore supplies only a share L² / (L² + h²) of its
surrogate links. The rest copy links of the same kind from the blocks nearest to it in density,
which is nearest-neighbour hot-deck imputation.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints, drawn_between, rounded_in_turn
from ...network.contacts import pair_keys
from ..adequacy import LOW_PARTICIPATION
from .blocks import Blocks, pairs_between

# ``benchmarks/tuning.py`` fits these constants.
# h, within groups and between them.
HALF_OWN_WITHIN, HALF_OWN_BETWEEN = 60.0, 10.0
# A block borrows from this many links on either side of its own, in order of density.
NEIGHBOURS = 70


class Borrowed(NamedTuple):
    """Links to make: the link whose timeline each copies, and the two groups that it joins."""

    source: Ints
    one: Ints
    other: Ints


def own_shares(blocks: Blocks, openness: float, borrowing: float) -> Floats:
    """By block. ``openness`` scales h, and ``borrowing`` the rest of the share within groups."""
    links, inside = blocks.links, blocks.is_within
    half = openness * np.where(inside, HALF_OWN_WITHIN, HALF_OWN_BETWEEN)
    shares = links**2 / np.maximum(links**2 + half**2, 1)
    # Even with no borrowing, a thin group's few links are copied no more often than they would be
    # at the lowest participation that is still useful.
    most = np.minimum(links / LOW_PARTICIPATION**2 / blocks.wanted.clip(1e-9), 1)
    shares += (1 - borrowing) * np.maximum(most - shares, 0) * inside
    # A block that holds every link of its kind has nobody to borrow from.
    alone = links == np.where(inside, links[inside].sum(), links[~inside].sum())
    return np.where(alone & (links > 0), 1, shares)


def most_unlisted(blocks: Blocks) -> float:
    """A bound on the expected number of links that ``unlisted_links`` draws."""
    return blocks.between.mean * (pairs_between(blocks.sizes) - pairs_between(blocks.seen))


def unlisted_links(blocks: Blocks, rng: np.random.Generator) -> tuple[Ints, Ints, Floats]:
    """Links between groups that were seen to share none: their two groups, and the density there.

    That density is (1 − B) m. Pairs of a missing person and an outsider are proposed at density m,
    and thinned, so that the blocks need not be listed.
    """
    sizes, missing = blocks.sizes, blocks.sizes - blocks.seen
    outsiders, starts = sizes.sum() - sizes, np.cumsum(sizes) - sizes
    pairs = np.cumsum(missing * outsiders)
    count = rng.poisson(blocks.between.mean * pairs[-1])
    one = np.searchsorted(pairs, rng.random(count) * pairs[-1], "right")
    outsider = rng.random(count) * outsiders[one]
    outsider += np.where(outsider >= starts[one], sizes[one], 0)
    other = np.searchsorted(starts, outsider, "right") - 1

    keys = pair_keys(one, other, len(sizes))
    unlisted = blocks.keys[np.searchsorted(blocks.keys, keys)] != keys
    shrinkage = 1 - blocks.between.own_weight(blocks.seen[one] * blocks.seen[other])
    # A pair of two missing people is proposed from both its ends.
    once = 1 - missing[other] / sizes[other] / 2
    kept = unlisted & (rng.random(count) < shrinkage * once)
    return one[kept], other[kept], shrinkage[kept] * blocks.between.mean


def _nearest_links(blocks: Blocks, within: bool, density: Floats, rng: np.random.Generator) -> Ints:
    """For each density, a link of that kind from a block near it."""
    pool, ranked = blocks.links_by_density[within]
    low = np.maximum(np.searchsorted(ranked, density) - NEIGHBOURS, 0)
    high = np.minimum(np.searchsorted(ranked, density, "right") + NEIGHBOURS, len(pool))
    return pool[drawn_between(low, high, rng)[:, 0]]


def borrow(blocks: Blocks, amounts: Floats, weights: Floats, rng: np.random.Generator) -> Borrowed:
    """About ``amounts`` links for each listed block, and those of the unlisted ones. Each is then
    repeated as often as its source's entry in ``weights``."""
    block = np.repeat(np.arange(len(amounts)), rounded_in_turn(amounts, rng.random()))
    listed = blocks.one[block], blocks.other[block], blocks.density[block]
    one, other, density = map(np.append, listed, unlisted_links(blocks, rng))
    source = np.zeros(len(one), np.int64)
    for within in (True, False):
        these = (one == other) == within
        source[these] = _nearest_links(blocks, within, density[these], rng)
    times = rounded_in_turn(weights[source], rng.random())
    return Borrowed(*(np.repeat(x, times) for x in (source, one, other)))
