"""Missing people who are more, or less, sociable than the participants.

Donors are then drawn by exponential tilting: a participant has the weight exp(ξZ), where Z is the
normal score of their activity in their group. ξ is set so that the missing people's expected
contact time is the stated multiple of the participants'. Where people differ too little for that,
the rest comes from scaling the number of the missing people's links.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, offsets_of
from ...network.contacts import ContactNetwork

# Beyond this ξ, a few participants would be everyone's donor.
_STEEPEST = 2.0


class Tilt(NamedTuple):
    """Each participant's weight as a donor, and what that multiplies each link's copies by."""

    by_person: Floats
    by_link: Floats


class Tilting:
    def __init__(self, sample: ContactNetwork, activity: Floats) -> None:
        from scipy.special import ndtri

        self.sample, people = sample, sample.population
        self.seen = np.maximum(people.group_sizes(people.participants), 1)
        self.odds = (people.group_sizes(people.missing) / self.seen)[people.group]
        # Groups with no participant borrow their links, so they are not in the sums below.
        self.with_donors = (people.group_sizes(people.participants) > 0)[people.group]
        order = np.lexsort((activity, people.missing, people.group))
        rank = np.argsort(order) - offsets_of(people.group_sizes())[people.group]
        self.scores = ndtri(np.where(people.missing, 0.5, (rank + 0.5) / self.seen[people.group]))
        self.ticks = sample.timelines.weights

    def _donor_weights(self, strength: float) -> Floats:
        people, slope = self.sample.population, np.clip(strength, -_STEEPEST, _STEEPEST)
        weights = np.exp(slope * self.scores) * people.participants
        mean = np.maximum(np.bincount(people.group, weights) / self.seen, 1e-12)[people.group]
        return weights / mean * np.exp(strength - slope)

    def _ends(self, weights: Floats) -> tuple[Floats, Floats]:
        """How many missing people stand for each end of each link."""
        return (self.odds * weights)[self.sample.first], (self.odds * weights)[self.sample.second]

    def ratio(self, strength: float = 0.0) -> float:
        """The missing people's expected contact time over the participants'."""
        people, (one, other) = self.sample.population, self._ends(self._donor_weights(strength))
        mixed, both = np.sum(self.ticks * (one + other)), np.sum(self.ticks * one * other)
        theirs = (mixed + 2 * both) / max(int(np.sum(people.missing & self.with_donors)), 1)
        return float(theirs / ((mixed + 2 * self.ticks.sum()) / people.participants.sum()))

    def towards(self, ratio: float) -> Tilt:
        from scipy.optimize import brentq

        strength = 0.0
        if self.ratio(-12) < ratio < self.ratio(12):
            strength = brentq(lambda x: self.ratio(x) - ratio, -12, 12, xtol=1e-3)
        weights = self._donor_weights(strength)
        tilted, level = (
            x + y + x * y for x, y in map(self._ends, (weights, np.ones(len(weights))))
        )
        return Tilt(weights, np.divide(tilted, level, out=np.ones(len(level)), where=level > 0))
