"""Every reported statistic is a ratio of two sums, so one piece of code pools them all."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, joined, offsets_of
from ..base.units import DAY
from ..epidemics.endemic import EndemicLevel
from ..epidemics.outbreaks import Outbreaks
from .experiment import Batch, Experiment

_Fraction = tuple[np.ndarray, np.ndarray]


class Statistic(NamedTuple):
    """With ``against``, it is the paired difference from that scenario. With ``group``, it is
    that group's own."""

    name: str
    scenario: int = 0
    against: int | None = None
    group: int | None = None


class Pooled(NamedTuple):
    """A statistic's value, and its standard error from simulation alone."""

    value: float
    error: float


def _outbreak_terms(runs: Outbreaks, experiment: Experiment) -> dict[str, _Fraction]:
    large, every = runs.sizes > experiment.large, np.ones(len(runs.sizes))
    found = {
        "p_large": (large, every),
        "mean_large_size": (runs.sizes * large, large),
        "mean_size": (runs.sizes, every),
    }
    if experiment.model.reinfects and runs.timing:
        found["prevalence"] = (runs.timing.final_prevalence, runs.timing.final_prevalence > 0)
    if experiment.scenarios or experiment.model.from_outside:
        found["cases"] = runs.cases, every
    if experiment.model.from_outside:
        found["imported"] = runs.imported, every
        found["caught_inside"] = runs.cases - runs.imported, every
    if runs.turnover:
        found["admissions"] = runs.turnover.admissions, every
    if runs.turnover and experiment.model.from_outside:
        thousands = runs.turnover.places * (experiment.model.duration or 0) / DAY / 1000
        found["caught_per_1000_patient_days"] = runs.turnover.caught_inside, thousands
    return found


def _effect_terms(runs: Outbreaks, baseline: Outbreaks) -> dict[str, _Fraction]:
    detected, every = runs.found_cases > 0, np.ones(len(runs.sizes))
    return {
        "cases_averted": (baseline.cases - runs.cases, every),
        "person_days_lost": (runs.lost_seconds / DAY, every),
        "open_days_lost": (runs.lost_open_seconds / DAY, every),
        "tests": (runs.tests, every),
        "p_detected": (detected, every),
        "detection_seconds": (runs.found_seconds, detected),
        "detection_cases": (runs.found_cases, detected),
    }


def _terms(batches: Sequence[Batch], experiment: Experiment) -> dict[Statistic, _Fraction]:
    """Each statistic's numerator and denominator in each run, or in each endemic ensemble."""
    if levels := [batch for batch in batches if isinstance(batch, EndemicLevel)]:
        weights = np.array([level.runs for level in levels])
        return {Statistic("prevalence"): (weights * [x.prevalence for x in levels], weights)}
    found: dict[Statistic, _Fraction] = {}
    # The list of infections can be far larger than the rest, and no statistic reads it.
    batch = [
        joined([runs._replace(infections=None) for runs in outbreaks_of(batches, k)])
        for k in range(len(batches[0]))
    ]
    for k, runs in enumerate(batch):
        own = _outbreak_terms(runs, experiment)
        if experiment.scenarios:
            own |= _effect_terms(runs, batch[0])
        found |= {Statistic(name, k): fraction for name, fraction in own.items()}
    for one, other in combinations(range(len(batch)), 2):
        for name in ("cases_averted", "person_days_lost", "open_days_lost"):
            (later, every), earlier = found[Statistic(name, other)], found[Statistic(name, one)][0]
            found[Statistic(name, other, one)] = later - earlier, every
    return found


def _sums(terms: dict[Statistic, _Fraction], batches: Sequence[Batch]) -> Floats:
    starts = offsets_of(
        np.array([1 if isinstance(x, EndemicLevel) else len(x[0].sizes) for x in batches])
    )
    totals = [[np.add.reduceat(x, starts[:-1], dtype=float) for x in own] for own in terms.values()]
    return np.moveaxis(np.array(totals), 2, 0)


def _group_sums(batches: Sequence[Batch]) -> tuple[list[Statistic], Floats]:
    """The groups' attack rates, as in ``sums``. Single runs do not keep them."""
    if isinstance(batches[0], EndemicLevel):
        return [], np.zeros((len(batches), 0, 2))
    scenarios = range(len(batches[0]))
    found = np.array(
        [
            [(x.group_cases.sum(axis=(0, 1)), x.group_people.sum(axis=(0, 1))) for x in own]
            for own in (outbreaks_of(batches, k) for k in scenarios)
        ]
    )
    names = [attack_rate(k, group) for k in scenarios for group in range(found.shape[-1])]
    return names, found.transpose(1, 0, 3, 2).reshape(len(batches), -1, 2)


def attack_rate(scenario: int, group: int) -> Statistic:
    return Statistic("attack_rate", scenario, group=group)


def sums(batches: Sequence[Batch], experiment: Experiment) -> Floats:
    """Indexed by batch, statistic (in the order of ``pooled``), then numerator or denominator."""
    return np.hstack([_sums(_terms(batches, experiment), batches), _group_sums(batches)[1]])


def ratio_with_variance(rows: Floats) -> tuple[Floats, Floats]:
    """The pooled ratio of independent rows, and its variance by the delta method.

    The last axis is numerator and denominator. What cannot be known is NaN.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        total = rows.sum(axis=0)
        ratio = total[..., 0] / total[..., 1]
        used = np.count_nonzero(rows[..., 1], axis=0)
        scatter = np.sum((rows[..., 0] - ratio * rows[..., 1]) ** 2, axis=0) / total[..., 1] ** 2
        return ratio, np.where(used > 1, scatter * used / (used - 1), np.nan)


def pooled(
    batches: Sequence[Batch], experiment: Experiment, *, reconstructed: bool
) -> dict[Statistic, Pooled]:
    """Every statistic. Runs on one reconstruction are not independent."""
    terms = _terms(batches, experiment)
    between = ratio_with_variance(_sums(terms, batches))[1]
    noise = [batch.prevalence_se**2 for batch in batches if isinstance(batch, EndemicLevel)]
    found = {}
    for k, (name, fraction) in enumerate(terms.items()):
        value, variance = ratio_with_variance(np.array(fraction, float).T)
        if noise:
            variance = np.mean(noise) / np.array(len(noise))
        if reconstructed:
            variance = np.fmax(variance, between[k])
        found[name] = Pooled(float(value), float(np.sqrt(variance)))
    names, by_batch = _group_sums(batches)
    rates, variances = ratio_with_variance(by_batch)
    return found | dict(
        zip(names, map(Pooled, rates.tolist(), np.sqrt(variances).tolist()), strict=True)
    )


def outbreaks_of(batches: Sequence[Batch], scenario: int = 0) -> list[Outbreaks]:
    return [batch[scenario] for batch in batches if not isinstance(batch, EndemicLevel)]
