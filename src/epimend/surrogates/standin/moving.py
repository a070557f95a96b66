"""Which copies of a link move away from its two ends, and how far."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Ints, Mask, drawn_between, largest_first
from ...network.contacts import ContactNetwork, sum_by_person, with_links
from ...network.days import days_with_contact
from ...network.statistics import common_ties
from .blocks import Blocks

# H: a link that is copied once moves half the time if it has this many times the mean weight.
# ``benchmarks/ablation.py --tune`` chooses it.
HALF_MOVED = 12.0
# Strong ties are the heaviest links that together hold this share of all contact time.
_STRONG_SHARE = 0.9
# Openness falls to this, as the overlap of strong ties rises through these values.
_LEAST_OPEN, _OVERLAPS = 0.25, (0.6, 0.8)
# A copy's new ends must have been there on the days of so many of its contacts.
_CHECKED_CONTACTS = 3


def openness(sample: ContactNetwork) -> float:
    """1 where strong ties reach far, and less where they form closed circles, as households do.

    Their overlap is the share of their circles that two ends have in common (Jaccard's index).
    Unlike transitivity, it still tells a household when only two of it took part.
    """
    heaviest_first = largest_first(sample.timelines.weights)
    held = np.cumsum(sample.timelines.weights[heaviest_first])
    strong = heaviest_first[: np.searchsorted(held, _STRONG_SHARE * held[-1]) + 1]
    ties = with_links(sample, sample.first[strong], sample.second[strong], sample.timelines, strong)
    degree, common = sum_by_person(ties), common_ties(ties, np.ones(ties.n_links))
    overlap = np.mean((common + 2) / (degree[ties.first] + degree[ties.second] - common))
    return float(np.interp(overlap, _OVERLAPS, (1, _LEAST_OPEN)))


def chance_of_moving(weights: Floats, copies: float) -> Floats:
    """n w² / (n w² + (H w̄)²) for a link of weight w, where links are copied n times on average.

    Copies of a strong tie that stayed with its ends would only double a path that is already
    there, and so add little risk.
    """
    return 1 / (1 + (HALF_MOVED * weights.mean() / weights) ** 2 / max(copies, 1e-12))


def reliability(sample: ContactNetwork, blocks: Blocks, values: Floats) -> float:
    """The share of the variance between group mates' sums of ``values`` that is not noise.

    This is a one-way analysis of variance. The noise is the variance that the sums would have if
    each block's links fell on its pairs at random.
    """
    people = sample.population
    group, sums = (x[people.participants] for x in (people.group, sum_by_person(sample, values)))
    means = np.bincount(group, sums)[group] / blocks.seen[group]
    freedom = max(len(sums) - np.count_nonzero(blocks.seen), 1)
    variance = np.sum((sums - means) ** 2) / freedom
    by_block = np.bincount(blocks.of_link, values, len(blocks.keys))
    noise = 2 * (np.sum(values**2) - np.sum(by_block**2 / np.maximum(blocks.pairs, 1))) / len(sums)
    return float(np.clip(1 - noise / max(variance, 1e-300), 0, 1))


class DaysThere:
    """Keeps a copy that moves from giving someone contacts on a day when they were away."""

    def __init__(self, sample: ContactNetwork) -> None:
        self.lines = sample.timelines
        self.met, self.edges = days_with_contact(sample)
        # Someone who meets k people on a usual day meets nobody by chance with probability e^−k.
        self.by_chance = np.exp(-sum_by_person(sample) / np.maximum(self.met.sum(axis=1), 1))

    def draw(self, rng: np.random.Generator) -> Mask:
        """By person and day, whether they were there."""
        return self.met | (rng.random(self.met.shape) < self.by_chance[:, None])

    def days_of(self, links: Ints, rng: np.random.Generator) -> Ints:
        """For each of ``links``, the days of some of its contacts."""
        offsets = self.lines.offsets
        contact = drawn_between(offsets[links], offsets[links + 1], rng, _CHECKED_CONTACTS)
        return np.searchsorted(self.edges, self.lines.starts[contact], "right") - 1
