"""Who is there on each day, and how active. Missing time and totals share this one model.

Person i's *daily factor* on day d is

    a[i, d] = 0 with chance π[i], and otherwise Gamma(shape r, mean 1).

Their degree that day, the number of people that they meet, is Poisson with mean

    θ[i] × w[d] × c[i, d] × a[i, d],

which makes it a zero-inflated negative binomial. The sociability θ is log-normal within each group,
the chance of absence π comes from a finite mixture, w is the day effect, and c is the share of the
day's degree that could be observed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, Mask
from .priors import Priors

# The values that π can take, and the normal scores at which log θ is integrated.
ABSENCE = np.linspace(0, 0.8, 5)
_SCORES = np.linspace(-2.6, 2.6, 9)
# Each prior counts as so many people. That decides little unless the sample is tiny.
_PRIOR_PEOPLE = 10.0


class Attendees(NamedTuple):
    """One draw of θ and π by person, and of the daily factors a by person and day."""

    sociability: Floats
    absence: Floats
    factors: Floats


def choose(chances: Floats, rng: np.random.Generator) -> Ints:
    """A column for each row, in proportion to its chances."""
    passed = np.cumsum(chances, axis=1)
    return (passed < rng.random((len(chances), 1)) * passed[:, -1:]).sum(axis=1)


def new_factors(absence: Floats, shape: float, days: int, rng: np.random.Generator) -> Floats:
    """Daily factors for days of which nothing is known."""
    size = len(absence), days
    return rng.gamma(shape, 1 / shape, size) * (rng.random(size) >= absence[:, None])


def absence_given_totals(
    degrees: Ints, group: Ints, priors: Priors, rng: np.random.Generator
) -> Floats:
    """Draw π from each person's degree over a whole study, when that is all there is.

    Someone who met few people for their group is either unsociable or often away:
    log degree = the group's mean + η log(1 − π) + the normal scatter of log θ + Poisson noise.
    """
    shares, linked = priors.mean("absence"), degrees > 0
    degrees = np.maximum(degrees, 1)
    centre = np.bincount(group, np.log(degrees) * linked) / np.bincount(group, linked).clip(1)
    shifts = priors.mean("accumulation") * np.log1p(-ABSENCE)
    residuals = (np.log(degrees) - centre[group])[:, None] - (shifts - shares @ shifts)
    variance = priors.mean("sociability_sd") ** 2 + 1 / degrees[:, None]
    logs = -(residuals**2) / variance / 2
    return ABSENCE[choose(shares * np.exp(logs - logs.max(axis=1, keepdims=True)), rng)]


def day_effects(degrees: Ints, observable: Floats) -> Floats:
    """w: each day's degrees over those of the mean day, with one ordinary person-day added."""
    expected = observable.sum(axis=0) * degrees.sum() / observable.sum()
    ordinary = degrees.sum() / observable.sum()
    return (degrees.sum(axis=0) + ordinary) / (expected + ordinary)


def daily_variance(degrees: Ints, offsets: Floats, prior: float) -> float:
    """1 / r by moments: the scatter of each person's present days, beyond that of a Poisson."""
    present = degrees > 0
    offsets = offsets * present
    share = offsets / offsets.sum(axis=1, keepdims=True).clip(1e-12)
    expected = share * degrees.sum(axis=1, keepdims=True)
    freedom = (1 - share) * present  # Each person's own mean takes one degree of freedom.
    excess = np.sum((degrees - expected) ** 2 - freedom * expected)
    found = max(excess / max(np.sum(freedom * expected**2), 1e-12), 0)
    return float((found * freedom.sum() + prior * _PRIOR_PEOPLE) / (freedom.sum() + _PRIOR_PEOPLE))


class Attendance:
    """The model, fitted by EM to ``degrees`` by person and day. ``observable`` is c.

    ``posterior`` is by person, then by θ (its values are in ``grid``), then by π.
    """

    def __init__(
        self, degrees: Ints, observable: Floats, group: Ints, priors: Priors, rounds: int = 8
    ) -> None:
        met = degrees > 0
        # Days on which nobody met say nothing of anyone, and meeting someone shows some cover.
        observable = np.where(met, np.maximum(observable, 0.05), observable) * met.any(axis=0)
        self.degrees, self.day_effects = degrees, day_effects(degrees, observable)
        self.offsets = observable * self.day_effects
        self.shape = 1 / daily_variance(degrees, self.offsets, priors.mean("daily_variance"))

        self.centres = np.full(group.max() + 1, np.log(degrees.sum() / self.offsets[met].sum()))
        self.sociability_sd, self.shares = priors.mean("sociability_sd"), priors.mean("absence")
        for _ in range(rounds):
            self.grid = np.exp(self.centres[group, None] + self.sociability_sd * _SCORES)
            self.posterior = self._expectation(met)
            self._maximise(group, observable.sum(axis=1) > 0, priors)

    def _chance_of_zero(self, mean: Floats) -> Floats:
        """That someone who is there meets nobody."""
        return (1 + mean / self.shape) ** -self.shape

    def _expectation(self, met: Mask) -> Floats:
        means = self.offsets[:, :, None] * self.grid[:, None, :]
        # Days with contact: the negative binomial's terms in θ, and the chance of being there.
        counts = (self.degrees + self.shape * met)[:, :, None]
        by_sociability = self.degrees.sum(axis=1)[:, None] * np.log(self.grid) - _SCORES**2 / 2
        by_sociability -= np.sum(counts * np.log1p(means / self.shape), axis=1)
        by_absence = met.sum(axis=1)[:, None] * np.log1p(-ABSENCE) + np.log(self.shares)
        logs = by_sociability[:, :, None] + by_absence[:, None, :]
        # Days without: either away, or there and meeting nobody.
        silent = np.nonzero(~met & (self.offsets > 0))
        zero = self._chance_of_zero(means[silent])[:, :, None]
        np.add.at(logs, silent[0], np.log(ABSENCE + (1 - ABSENCE) * zero + 1e-300))
        chances = np.exp(logs - logs.max(axis=(1, 2), keepdims=True))
        return chances / chances.sum(axis=(1, 2), keepdims=True)

    def _maximise(self, group: Ints, observed: Mask, priors: Priors) -> None:
        group, posterior = group[observed], self.posterior[observed]
        chances, logs = posterior.sum(axis=2), np.log(self.grid[observed])
        means, count = np.sum(chances * logs, axis=1), len(self.centres)
        # Each group has one more, average, member, in case none of its own was observed.
        self.centres = (np.bincount(group, means, count) + means.mean()) / (
            np.bincount(group, minlength=count) + 1
        )
        squares = np.sum(chances * (logs - self.centres[group, None]) ** 2)
        squares += _PRIOR_PEOPLE * priors.mean("sociability_sd") ** 2
        people = len(group) + _PRIOR_PEOPLE
        self.sociability_sd = np.sqrt(squares / people)
        self.shares = (posterior.sum(axis=(0, 1)) + _PRIOR_PEOPLE * priors.mean("absence")) / people

    def _recorded_days(self, sociability: Floats, absence: Floats) -> tuple[Floats, Floats, Floats]:
        """Given θ and π: the chance of having been there, and the shape and rate of a's gamma."""
        means, absence = self.offsets * sociability[:, None], absence[:, None]
        unnoticed = (1 - absence) * self._chance_of_zero(means)
        there = np.where(self.degrees > 0, 1, unnoticed / (unnoticed + absence + 1e-300))
        return there, self.shape + self.degrees, self.shape + means

    def chance_unnoticed(self) -> Floats:
        """By person, the chance that they were there on an ordinary day when they met nobody."""
        unnoticed = (1 - ABSENCE) * self._chance_of_zero(self.grid)[:, :, None]
        silent = unnoticed + ABSENCE
        return np.sum(self.posterior * unnoticed, axis=(1, 2)) / np.maximum(
            np.sum(self.posterior * silent, axis=(1, 2)), 1e-300
        )

    def mean_factors(self) -> Floats:
        """Of the recorded days, at the posterior means of θ and π."""
        there, shape, rate = self._recorded_days(
            np.sum(self.posterior.sum(axis=2) * self.grid, axis=1),
            np.sum(self.posterior.sum(axis=1) * ABSENCE, axis=1),
        )
        return there * shape / rate

    def draw(self, days: int, rng: np.random.Generator) -> Attendees:
        """From the posterior, for the recorded days and then new ones, to ``days`` in all."""
        people, recorded = self.degrees.shape
        score, level = np.divmod(choose(self.posterior.reshape(people, -1), rng), len(ABSENCE))
        sociability, absence = self.grid[np.arange(people), score], ABSENCE[level]
        there, shape, rate = self._recorded_days(sociability, absence)
        factors = rng.gamma(shape, 1 / rate) * (rng.random(there.shape) < there)
        later = new_factors(absence, self.shape, days - recorded, rng)
        return Attendees(sociability, absence, np.column_stack([factors, later]))
