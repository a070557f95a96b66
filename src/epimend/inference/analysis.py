"""The core of an estimate or a comparison: epidemics over many reconstructions, with intervals."""

from __future__ import annotations

import functools
import math
from statistics import NormalDist
from typing import Any

from ..execution.runner import Runner
from ..network.population import Population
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
from .pooling import Statistic, pooled
from .reconstructions import run_reconstructed
from .sensitivity import TAILS, Sensitivity
from .strength import Strength, mean_strength, strength_of
from .workspace import Workspace


class Analysis:
    """``experiment`` has its β set. ``troubles`` are the reconstructions that failed, in words.

    The ``values`` are for the middle of any ranges, and the ``intervals`` allow for all of them.
    """

    def __init__(
        self,
        sensitivity: Sensitivity,
        people: Population,
        batches: list[Batch],
        intervals: dict[Statistic, Interval],
        troubles: list[str],
        strength: Strength,
    ) -> None:
        self.sensitivity, self.people, self.batches = sensitivity, people, batches
        self.experiment, self.values = sensitivity.experiment, dict(sensitivity.values)
        self.intervals = sensitivity.widened(intervals)
        self.variations = sensitivity.variations(intervals, people)
        self.troubles, self.strength = troubles, strength
        self.fields = functools.cache(self._fields)

    def _fields(self, scenario: int) -> dict[str, Any]:
        """Those of one scenario's outcome."""
        found = run_fields(self.batches, self.experiment, self.people, self.intervals, scenario)
        found["size_spread"] = self.sensitivity.size_spread(found.get("size_spread"), scenario)
        return statistic_fields(self.values, self.intervals, scenario) | found

    def outcome(self) -> Outcome:
        """With no measures."""
        own = Outcome.__dataclass_fields__
        return Outcome(**{name: x for name, x in self.fields(0).items() if name in own})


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
    batches, failures, measurements, repeats = run_reconstructed(
        runner, workspace, experiment, runs, reconstructions, replicates=bootstrap, measured=True
    )
    values = pooled(batches, experiment, reconstructed=True)
    strength = mean_strength(experiment, measurements)
    intervals, troubles = bootstrap_intervals(
        workspace, experiment, runs, bootstrap, repeats, values
    )
    others = run_settings(runner, workspace, experiment, doubt, runs, reconstructions)
    sensitivity = Sensitivity(doubt, experiment, values, others)
    return Analysis(
        sensitivity, workspace.people, batches, intervals, failures + troubles, strength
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
    return Analysis(sensitivity, workspace.network.population, batches, noise, [], strength)
