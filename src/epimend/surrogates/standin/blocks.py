"""The density of links in each *block*, which is a pair of groups or one group with itself.

A block with L links among P pairs of participants has the estimate

    density = B × L / P + (1 − B) × m,    B = τ² / (τ² + m (1 − m) / P).

This is linear empirical Bayes. The mean m and the variance τ² are those of the true densities of
all blocks of its kind: within groups, or between them. Blocks between groups are listed only if
they have a link, so the cost does not follow the square of the number of groups.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints, stable_order
from ...base.lazy import lazy
from ...network.contacts import ContactNetwork, pair_keys


class BlockPrior(NamedTuple):
    """m and τ² of the blocks of one kind."""

    mean: float
    variance: float

    def own_weight(self, pairs: Floats) -> Floats:
        """B, for blocks with so many pairs."""
        signal = self.variance * pairs
        return signal / np.maximum(signal + self.mean * (1 - self.mean), 1e-300)


def pairs_between(sizes: Floats) -> float:
    """Of people in different groups."""
    return float(np.sum(sizes) ** 2 - np.sum(sizes**2)) / 2


def _fit_kind(links: Floats, pairs: Floats, sums: tuple[float, float, float]) -> BlockPrior | None:
    """By DerSimonian and Laird's moment estimator. ``links`` and ``pairs`` are of the listed
    blocks. ``sums`` counts all blocks that have a pair, their pairs, and their pairs squared."""
    blocks, total, squares = sums
    if not total:
        return None
    mean = links.sum() / total
    scatter = np.sum(links**2 / np.maximum(pairs, 1)) - mean * links.sum()
    noise = (blocks - 1) * mean * (1 - mean)
    return BlockPrior(mean, max(scatter - noise, 0) / max(total - squares / total, 1))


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

        self.within, self.between = self._kinds()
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

    def _kinds(self) -> tuple[BlockPrior, BlockPrior]:
        """Within and between groups. A kind with no pair in the sample takes after the other."""
        inside, seen = self.is_within, self.seen
        pairs = self.pairs[inside]
        sums = float(np.count_nonzero(pairs)), pairs.sum(), np.sum(pairs**2)
        within = _fit_kind(self.links[inside], pairs, sums)
        sums = pairs_between(np.sign(seen)), pairs_between(seen), pairs_between(seen**2)
        between = _fit_kind(self.links[~inside], self.pairs[~inside], sums)
        either = within or between
        assert either is not None
        return within or either, between or either

    def _shrunk(self) -> Floats:
        weight = np.where(
            self.is_within, self.within.own_weight(self.pairs), self.between.own_weight(self.pairs)
        )
        mean = np.where(self.is_within, self.within.mean, self.between.mean)
        return weight * self.links / np.maximum(self.pairs, 1) + (1 - weight) * mean
