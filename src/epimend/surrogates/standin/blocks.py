"""The density of links in each *block*, which is a pair of groups or one group with itself.

A block with L links among P pairs of participants has the estimate

    density = B × L / P + (1 − B) × m,    B = φP / (φP + 1).

This is linear empirical Bayes: true densities scatter about m with the variance φ m (1 − m). Within
groups and between them, m and φ are fitted apart. Between groups, m is one number. Within a group
of n people it is

    m = 1 − exp(−K / (n − 1)),

as if each person made K ties to random group mates, so a small group is the denser. Blocks between
groups are listed only if they have a link, so the cost does not follow the square of the number
of groups.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints, stable_order
from ...base.lazy import lazy
from ...network.contacts import ContactNetwork, pair_keys


class BlockPrior(NamedTuple):
    """Of the blocks of one kind: the density of them all together, and φ."""

    mean: float
    scatter: float

    def own_weight(self, pairs: Floats) -> Floats:
        """B, for blocks with so many pairs."""
        return self.scatter * pairs / (self.scatter * pairs + 1)


def pairs_between(sizes: Floats) -> float:
    """Of people in different groups."""
    return float(np.sum(sizes) ** 2 - np.sum(sizes**2)) / 2


def _scatter(chi_square: float, blocks: float, pairs: float, squared_pairs: float) -> float:
    """φ, by DerSimonian and Laird's moment estimator. The sums are over blocks that have a pair."""
    return max(chi_square - (blocks - 1), 0) / max(pairs - squared_pairs / pairs, 1)


def densities_by_size(links: Floats, pairs: Floats, sizes: Floats) -> Floats:
    """m within each group, with the K that gives as many links in all as were seen."""
    if links.sum() == pairs.sum():
        return np.ones(len(sizes))
    # Newton's method rises straight to the root, as the sum is concave in K. Importing scipy's
    # solvers would take a tenth of a whole estimate's time.
    ties, mates, step = 0.0, np.maximum(sizes - 1, 1), np.inf
    while step > 1e-9 * ties:
        unlinked = pairs * np.exp(-ties / mates)
        step = (links.sum() - pairs.sum() + unlinked.sum()) / np.sum(unlinked / mates)
        ties += step
    return -np.expm1(-ties / mates)


class Blocks:
    """The listed blocks of one sample, in the order of their ``keys``.

    By group, there are ``seen`` participants among ``sizes`` people. By block, there are its two
    groups ``one`` and ``other``, its observed ``links``, its ``density``, and the number of
    surrogate links ``wanted``. ``of_link`` is each link's block.
    """

    def __init__(self, sample: ContactNetwork) -> None:
        people, groups = sample.population, len(sample.population.group_names)
        self.seen = people.group_sizes(people.participants).astype(float)
        self.sizes = people.group_sizes().astype(float)
        keys = pair_keys(people.group[sample.first], people.group[sample.second], groups)
        diagonal = np.arange(groups) * (groups + 1)
        self.keys, block = np.unique(np.append(keys, diagonal), return_inverse=True)
        self.of_link = block[: sample.n_links]
        self.one, self.other = np.divmod(self.keys, groups)
        self.is_within = self.one == self.other
        self.links = np.bincount(self.of_link, minlength=len(self.keys)).astype(float)
        self.pairs = self._pairs(self.seen)

        self.between = self._between()
        self.density = self._shrunk()
        self.wanted = self.density * (self._pairs(self.sizes) - self.pairs)

    @lazy
    def links_by_density(self) -> dict[bool, tuple[Ints, Floats]]:
        """The links within groups (True) and between them, by their blocks' density, and that.

        A kind with no link has all links.
        """
        links = stable_order(np.unique(self.density, return_inverse=True)[1][self.of_link])
        found = {}
        for within in (True, False):
            own = links[self.is_within[self.of_link[links]] == within]
            own = own if len(own) else links
            found[within] = own, self.density[self.of_link[own]]
        return found

    def _pairs(self, sizes: Floats) -> Floats:
        one, other = sizes[self.one], sizes[self.other]
        return np.where(self.is_within, one * (one - 1) / 2, one * other)

    def _between(self) -> BlockPrior:
        """With no pair of participants from two groups, it takes after those within groups."""
        seen, listed = self.seen, ~self.is_within
        links, pairs = self.links[listed], pairs_between(seen)
        if not pairs:
            return BlockPrior(self.links.sum() / self.pairs.sum(), 0.0)
        mean = links.sum() / pairs
        # This is Σ (L − Pm)² / P over all blocks, written so that those with no link drop out.
        squares = np.sum(links**2 / self.pairs[listed]) - mean * links.sum()
        chi_square = squares / (mean * (1 - mean)) if 0 < mean < 1 else 0.0
        blocks = pairs_between(np.sign(seen))
        return BlockPrior(mean, _scatter(chi_square, blocks, pairs, pairs_between(seen**2)))

    def _within(self) -> tuple[Floats, Floats]:
        """m and B of each group. With no two participants in one group, m is that between them."""
        links, pairs = self.links[self.is_within], self.pairs[self.is_within]
        if not pairs.any():
            return np.full(len(pairs), self.between.mean), pairs
        mean = densities_by_size(links, pairs, self.sizes)
        # A small group's m can be all but 1, where a single absent link would outweigh the rest.
        pooled = links.sum() / pairs.sum()
        variances = np.maximum(pairs * mean * (1 - mean), pooled * (1 - pooled)).clip(1e-300)
        chi_square = np.sum((links - pairs * mean) ** 2 / variances)
        scatter = _scatter(chi_square, np.sign(pairs).sum(), pairs.sum(), np.sum(pairs**2))
        return mean, BlockPrior(pooled, scatter).own_weight(pairs)

    def _shrunk(self) -> Floats:
        mean = np.full(len(self.keys), self.between.mean)
        weight = self.between.own_weight(self.pairs)
        mean[self.is_within], weight[self.is_within] = self._within()
        return weight * self.links / np.maximum(self.pairs, 1) + (1 - weight) * mean
