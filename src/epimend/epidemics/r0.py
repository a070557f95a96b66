"""The cases that a random first case causes among susceptibles (R0), and how soon they come."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, offsets_of, rounded_in_turn
from ..base.errors import InputError
from ..network.contacts import ContactNetwork
from .disease import asymptomatic_by_person, factors_by_person
from .distributions import Distribution, draw
from .kernels.doses import contact_until
from .models import Model

_GOLDEN = (math.sqrt(5) - 1) / 2
# In seconds of contact: any less is rounding error.
_NO_DOSE = 1e-9


class OutOfReach(InputError):
    """People meet too few others for any transmission rate to give that R0."""


class Exposures(NamedTuple):
    """Doses that first cases give their partners, weighted so that R0 = Σ w (1 − e^(−β dose))."""

    doses: Floats
    weights: Floats


class Offspring(NamedTuple):
    """Per first case: the people that it infects, and the sum of the seconds that each took."""

    cases: float
    seconds: float


class _Pairs(NamedTuple):
    """First cases, each with one partner on a ``link``, and how many such pairs each stands for.

    ``infected`` is the tick of the case's infection. ``contact`` is the link's ticks of contact so
    far at three times: when the case becomes infectious, at its symptoms, and at its recovery.
    ``dose_per_tick`` is for the two stages between those times.
    """

    link: Ints
    weight: Floats
    infected: Floats
    contact: Floats
    dose_per_tick: Floats

    @property
    def stage_doses(self) -> Floats:
        return np.diff(self.contact, axis=1) * self.dose_per_tick


def _period_ticks(network: ContactNetwork) -> float:
    return (network.schedule.period or 1e300) / network.schedule.resolution


def _draw_pairs(
    network: ContactNetwork, model: Model, count: int, rng: np.random.Generator, before: Ints
) -> _Pairs:
    """``before`` is, for each contact, the total length of all earlier ones."""
    people, clock, lines = network.population, network.schedule, network.timelines
    # Heavy links carry most transmission, so they are drawn more often and count for less.
    favour = np.sqrt(np.diff(before[lines.offsets]))
    total = favour.sum()
    links = np.repeat(
        np.arange(network.n_links), rounded_in_turn(favour * count / total, rng.random())
    )
    size, flipped = len(links), (np.arange(len(links)) + rng.integers(2)) % 2
    source = np.where(flipped, network.second[links], network.first[links])
    target = np.where(flipped, network.first[links], network.second[links])

    def stage(length: Distribution | None) -> Floats:
        return draw(length, rng, size) / clock.resolution if length else np.zeros(size)

    # One link's draws start evenly over the period.
    infected = (rng.random() + _GOLDEN * np.arange(size)) % 1
    infected *= (clock.period or clock.span_seconds) / clock.resolution
    contact = np.empty((size, 3))
    contact[:, 0] = infected + stage(model.latent_period)
    contact[:, 1] = contact[:, 0] + stage(model.presymptomatic_period)
    contact[:, 2] = contact[:, 1] + stage(model.infectious_period)
    contact_until(lines.offsets, lines.ends, before, _period_ticks(network), links, contact)

    strength = factors_by_person(people, model.infectiousness, "infectiousness")[source]
    strength *= factors_by_person(people, model.susceptibility, "susceptibility")[target]
    if model.dispersion:
        strength *= rng.gamma(model.dispersion, 1 / model.dispersion, size)
    silent = rng.random(size) < asymptomatic_by_person(people, model)[source]
    early = strength * model.presymptomatic_infectiousness
    late = strength * np.where(silent, model.asymptomatic_infectiousness, 1)
    weight = 2 * total / size / people.present.sum() / favour[links]
    dose_per_tick = np.column_stack([early, late]) * clock.resolution
    return _Pairs(links, weight, infected, contact, dose_per_tick)


def draw_exposures(
    network: ContactNetwork, model: Model, count: int, rng: np.random.Generator
) -> Exposures:
    """From ``count`` first cases, each with one partner."""
    if model.infectious_period is None or not network.n_links:
        return Exposures(np.zeros(0), np.zeros(0))
    before = offsets_of(network.timelines.ends - network.timelines.starts)
    pairs = _draw_pairs(network, model, count, rng, before)
    doses = pairs.stage_doses.sum(axis=1)
    kept = doses > _NO_DOSE
    return Exposures(doses[kept], pairs.weight[kept])


def _tick_of(network: ContactNetwork, before: Ints, links: Ints, contact: Floats) -> Floats:
    """When each link's contact so far reaches an amount: the inverse of ``contact_until``."""
    lines = network.timelines
    low, high = lines.offsets[links], lines.offsets[links + 1]
    laps, rest = np.divmod(contact, before[high] - before[low])
    place = before[low] + rest
    within = np.searchsorted(before, place.astype(np.int64), "right") - 1
    within = np.clip(within, low, high - 1)
    repeats = laps * _period_ticks(network) if network.schedule.period else 0
    return lines.starts[within] + place - before[within] + repeats


def draw_offspring(
    network: ContactNetwork, model: Model, count: int, rng: np.random.Generator
) -> Offspring:
    """At the model's β. R0 is ``cases``, and the generation time is ``seconds / cases``."""
    if model.infectious_period is None or not network.n_links or not model.beta:
        return Offspring(0.0, 0.0)
    before = offsets_of(network.timelines.ends - network.timelines.starts)
    pairs = _draw_pairs(network, model, count, rng, before)
    kept = pairs.stage_doses.sum(axis=1) > _NO_DOSE
    pairs = _Pairs(*(x[kept] for x in pairs))
    early, late = pairs.stage_doses.T
    chance = -np.expm1(-model.beta * (early + late))
    # The dose at which the partner is infected, given that they are: a truncated exponential.
    dose = -np.log1p(-rng.random(len(chance)) * chance) / model.beta
    stage, rows = ((dose >= early) & (late > 0)).astype(np.int64), np.arange(len(chance))
    contact = pairs.contact[rows, stage] + (dose - stage * early) / pairs.dose_per_tick[rows, stage]
    ticks = _tick_of(network, before, pairs.link, contact) - pairs.infected
    cases = pairs.weight * chance
    return Offspring(float(cases.sum()), float(cases @ ticks) * network.schedule.resolution)


def beta_for(r0: float, doses: Floats, weights: Floats) -> float:
    """The transmission rate that gives ``r0``."""
    most = float(weights.sum())
    if r0 >= 0.99 * most:
        raise OutOfReach(
            f"R0 = {r0:g} is out of reach: a first case meets only {most:.3g} people on average "
            "while infectious. Lower --r0 or lengthen the infectious period"
        )
    # R0 is concave in β, so Newton's method rises to the root from 0 without overshooting.
    beta, step, escaped = 0.0, math.inf, weights
    while step > 1e-7 * beta:
        step = (r0 - most + escaped.sum()) / np.sum(escaped * doses)
        beta += step
        escaped = weights * np.exp(-beta * doses)
    return float(beta)
