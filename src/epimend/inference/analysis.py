"""The core of an estimate or a comparison: epidemics over many reconstructions, with intervals."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping
from dataclasses import replace
from statistics import NormalDist
from typing import Any, TypeVar

from ..execution.runner import Runner
from ..network.population import Population
from .averaging import draws_to_average, run_draws_as_is
from .doubt import Doubt, run_settings
from .experiment import (
    Batch,
    Experiment,
    calibrated,
    ready_engine,
    run_as_is,
)
from .intervals import Interval, bootstrap_intervals
from .outcome import Outcome, run_fields, statistic_fields
from .pooling import Pooled, Statistic, attack_rate, pooled
from .reconstructions import run_reconstructed
from .sensitivity import TAILS, Sensitivity
from .strength import Strength, mean_strength, strength_of
from .workspace import Workspace

_Outcome = TypeVar("_Outcome", bound=Outcome)


class Analysis:
    """``experiment`` has its β set. ``troubles`` are the reconstructions that failed, in words.

    The ``values`` are for the middle of any ranges or fit, and the ``averages`` are over all of
    them, from the ``drawn`` runs. The ``intervals`` allow for all of them too.
    """

    def __init__(
        self,
        sensitivity: Sensitivity,
        people: Population,
        batches: list[Batch],
        drawn: list[Batch],
        intervals: dict[Statistic, Interval],
        troubles: list[str],
        strength: Strength,
    ) -> None:
        self.sensitivity, self.people = sensitivity, people
        self.batches, self.drawn = batches, drawn or batches
        self.experiment, self.values = sensitivity.experiment, dict(sensitivity.values)
        in_doubt = sensitivity.doubt.ranges or sensitivity.doubt.posterior
        self.averages = sensitivity.averaged(drawn) if in_doubt else {}
        self.intervals = sensitivity.widened(intervals)
        for key, (value, _) in self.averages.items():  # Rare, large outbreaks can put one outside.
            if key in self.intervals and math.isfinite(value):
                low, high = self.intervals[key]
                self.intervals[key] = min(low, value), max(high, value)
        self.variations = sensitivity.variations(intervals, people)
        self.troubles, self.strength = troubles, strength
        self._of_runs = functools.cache(self._run_fields)

    def _run_fields(self, scenario: int, averaged: bool) -> dict[str, Any]:
        batches = self.drawn if averaged else self.batches
        found = run_fields(batches, self.experiment, self.people, self.intervals, scenario)
        if not averaged:
            spread = self.sensitivity.size_spread(found.get("size_spread"), scenario)
            return found | {"size_spread": spread}
        groups = {
            name: replace(x, attack_rate=self.averages[attack_rate(scenario, k)].value)
            for k, (name, x) in enumerate(found.get("groups", {}).items())
        }
        return found | {
            "groups": groups,
            "size_spread": self._of_runs(scenario, False)["size_spread"],
        }

    def outcome_as(self, kind: type[_Outcome], scenario: int) -> _Outcome:
        def built(values: Mapping[Statistic, Pooled], average: _Outcome | None) -> _Outcome:
            found = statistic_fields(values, self.intervals, scenario)
            found |= self._of_runs(scenario, values is self.averages)
            own = {name: x for name, x in found.items() if name in kind.__dataclass_fields__}
            return kind(**own, average=average)

        return built(self.values, built(self.averages, None) if self.averages else None)

    def outcome(self) -> Outcome:
        """That of the first scenario."""
        return self.outcome_as(Outcome, 0)


def analyse(
    runner: Runner,
    workspace: Workspace,
    experiment: Experiment,
    doubt: Doubt,
    runs: int,
    reconstructions: int,
    bootstrap: int,
) -> Analysis:
    """On reconstructions of the workspace's sample."""
    ready_engine(runner, workspace, experiment)
    experiment = calibrated(runner, workspace, experiment, reconstructed=True)
    draws = draws_to_average(doubt, experiment, runs, reconstructions)
    batches, failures, measurements, repeats, drawn = run_reconstructed(
        *(runner, workspace, experiment, runs, reconstructions),
        replicates=bootstrap,
        measured=True,
        draws=draws,
    )
    values = pooled(batches, experiment, reconstructed=True)
    strength = mean_strength(experiment, measurements)
    intervals, troubles = bootstrap_intervals(
        workspace, experiment, runs, bootstrap, repeats, values
    )
    others = run_settings(runner, workspace, experiment, doubt, runs, reconstructions)
    sensitivity = Sensitivity(doubt, experiment, values, others, bool(workspace.network.like))
    return Analysis(
        sensitivity, workspace.people, batches, drawn, intervals, failures + troubles, strength
    )


def analyse_as_is(
    runner: Runner, workspace: Workspace, experiment: Experiment, runs: int
) -> Analysis:
    """On the workspace's network itself. Only a disease that is in doubt gives intervals."""
    doubt = Doubt.of(experiment.model)
    experiment = calibrated(runner, workspace, experiment, reconstructed=False)
    # First, so that the memory it takes is free again before the network is indexed.
    strength = strength_of(runner, workspace, experiment, reconstructed=False)
    batches = run_as_is(runner, workspace, experiment, runs, "Simulating")
    values = pooled(batches, experiment, reconstructed=False)
    others = run_settings(runner, workspace, experiment, doubt, runs, 0)
    reach = NormalDist().inv_cdf(TAILS[1])
    noise = {
        key: (value - reach * error, value + reach * error)
        for key, (value, error) in values.items()
        if others and math.isfinite(value + error)
    }
    sensitivity = Sensitivity(doubt, experiment, values, others)
    drawn = run_draws_as_is(runner, workspace, experiment, doubt, runs)
    return Analysis(sensitivity, workspace.network.population, batches, drawn, noise, [], strength)
