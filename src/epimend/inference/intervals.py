"""Intervals that include who took part and which days were observed, by a parametric bootstrap.

A reconstruction plays the population. It is recorded with the study's own gaps, and the whole
estimate is made again. How those estimates scatter is how far one study can fall from the truth.
For a site with no sensors, the estimate is made again from each of the other public recordings.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..base.arrays import Floats
from ..base.errors import ReconstructionError
from ..base.option_kinds import LEAST_REPLICATES
from ..base.seeds import derive_seed, stream
from ..epidemics.engines import IndexedNetwork
from ..epidemics.r0 import OutOfReach
from ..network.contacts import ContactNetwork
from .experiment import FEW, Experiment, differ_little, split
from .pooling import Pooled, Statistic, ratio_with_variance, sums
from .rerecording import other_sites, pace_doubt, recorded_again
from .workspace import Workspace

LEVEL = 0.9
_RECONSTRUCTIONS = 2
# Each of a replicate's reconstructions gets this share of the study's runs.
_RUN_SHARE, _LEAST_RUNS = 0.05, 40

_SHARES = ("p_large", "mean_size", "prevalence", "p_detected", "attack_rate")

Interval = tuple[float, float]


class Repeat(NamedTuple):
    """Each statistic in one replicate, and its simulation variance."""

    value: Floats
    noise: Floats


def count_populations(workspace: Workspace, replicates: int, reconstructions: int) -> int:
    """How many reconstructions play the population. Each replicate records its own differently."""
    return min(replicates, max(reconstructions, FEW)) if differ_little(workspace) else replicates


def replicate(
    workspace: Workspace,
    population: ContactNetwork,
    experiment: Experiment,
    study_runs: int,
    seed: int,
    number: int,
) -> Repeat | None:
    """The study, made again on ``population``. None if that fails."""
    rng, key = stream(seed, "bootstrap", number), derive_seed(seed, "bootstrap runs", number)
    each = max(round(_RUN_SHARE * study_runs), _LEAST_RUNS)
    try:
        rebuild = recorded_again(workspace, population, rng, number)
        if doubt := pace_doubt(workspace):
            experiment = experiment.with_model(
                beta=(experiment.model.beta or 0.0) * rng.lognormal(0, doubt)
            )
        # Reconstructions with new days are slow to make, and long enough to differ little.
        # Those of totals differ as places do, which must not be averaged out or taken for noise.
        one = workspace.recipe.extend or workspace.network.totals or workspace.network.like
        count = 1 if one else _RECONSTRUCTIONS
        networks = [rebuild(rng) for _ in range(count)]
        own, indexed_networks = (
            experiment.at_r0_on(networks, rng),
            cycle(map(IndexedNetwork, networks)),
        )
        runs = split(_RECONSTRUCTIONS * each, _RECONSTRUCTIONS)
        parts = [own.run(next(indexed_networks), numbers, key) for numbers in runs]
    except (ReconstructionError, OutOfReach):
        return None
    return Repeat(*ratio_with_variance(sums(parts, experiment)))


def _freedom(network: ContactNetwork) -> tuple[float, float]:
    """How many things the replicates' scatter rests on, and its degrees of freedom.

    As in Student's interval, few participants both understate the scatter within their groups and
    leave it uncertain. The floor is for tiny groups, which borrow from the others.
    """
    if network.like:
        return (count := len(other_sites(network))), count
    sizes = network.population.group_sizes(network.population.participants)
    return sizes.sum(), max(sizes.sum() - np.count_nonzero(sizes), sizes.sum() / 2)


def _interval(
    value: float, error: float, values: Floats, noise: Floats, count: float, freedom: float
) -> Interval:
    """From one statistic's replicates, each with its own simulation variance."""
    known = np.isfinite(values)
    if known.sum() < LEAST_REPLICATES / 2 or not np.isfinite(value):
        return np.nan, np.nan
    # Measured from the estimate, so the method's bias widens the interval. Shifting the interval
    # by that bias instead covered less often, as the bootstrap can get its sign wrong.
    scatter = np.mean((values[known] - value) ** 2)
    # The replicates have few runs, so part of their scatter is noise that the estimate lacks.
    participation = max(scatter - np.nan_to_num(noise[known]).mean(), scatter / 4)
    spread = np.sqrt(participation * count / freedom + np.nan_to_num(error) ** 2)
    half = stdtrit(1 / (1 / known.sum() + 1 / freedom), (1 + LEVEL) / 2) * spread
    return value - half, value + half


def _interval_in_logs(
    value: float, error: float, values: Floats, noise: Floats, count: float, freedom: float
) -> Interval:
    """Sites differ by a factor, so that an even interval would reach far too low."""
    if not value > 0 or (values <= 0).any():
        return _interval(value, error, values, noise, count, freedom)
    ends = _interval(0.0, error / value, np.log(values / value), noise / values**2, count, freedom)
    return value * np.exp(ends[0]), value * np.exp(ends[1])


def bootstrap_intervals(
    workspace: Workspace,
    experiment: Experiment,
    runs: int,
    replicates: int,
    done: Sequence[Repeat],
    estimates: Mapping[Statistic, Pooled],
) -> tuple[dict[Statistic, Interval], list[str]]:
    """An interval for each estimate (a value and its standard error), and warnings.

    ``done`` are the replicates that succeeded.
    """
    if not replicates:
        return {}, []
    failed = f"{replicates - len(done)} of {replicates} bootstrap reconstructions failed"
    if workspace.network.like:
        failed = "the contacts of some other kinds of site cannot reach this R0"
    if 2 * len(done) < replicates:
        return {}, [f"There are no intervals, because {failed}."]
    values, noise = np.array(done).transpose(1, 0, 2)
    people, found = workspace.network.population, {}
    seen = people.group_sizes(None if workspace.network.like else people.participants)
    freedom = _freedom(workspace.network)
    for k, (name, estimate) in enumerate(estimates.items()):
        if name.group is not None and not seen[name.group]:
            continue  # It was made like the others, and nothing shows how far off that is.
        least, most = bounds_of(name, experiment.large)
        interval = _interval_in_logs if workspace.network.like and least >= 0 else _interval
        low, high = interval(*estimate, values[:, k], noise[:, k], *freedom)
        if name.name == "p_large" and estimate[0] in (0, 1):
            # Runs that all agree show no scatter, yet only bound the probability.
            margin = 1 - (1 - LEVEL) ** (1 / runs)
            low, high = min(low, estimate[0] - margin), max(high, estimate[0] + margin)
        if np.isfinite(low):
            found[name] = float(max(low, least)), float(min(high, most))
    warning = f"{failed[0].upper()}{failed[1:]}, so the intervals may be too narrow."
    return found, [warning] * (len(done) < replicates)


def bounds_of(statistic: Statistic, large: float) -> Interval:
    """The least and the most that a statistic can be."""
    if statistic.against is not None or statistic.name == "cases_averted":
        return -np.inf, np.inf
    if statistic.name == "mean_large_size":
        return large, 1.0
    return 0.0, 1.0 if statistic.name in _SHARES else np.inf
