"""What a disease amounts to on a population: its R0 and its generation time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.errors import ReconstructionError
from ..base.seeds import stream
from ..epidemics.r0 import Offspring, draw_offspring
from ..execution.runner import Runner
from ..network.contacts import ContactNetwork
from ..network.mixing import Mixing, mixing_of
from .experiment import Experiment
from .workspace import Workspace

# Enough for a standard error of about 1% in either number.
_DRAWS, MEASURED_NETWORKS = 12_000, 3


class Strength(NamedTuple):
    """``mixing`` is that of the reconstructions that the two numbers were measured on."""

    r0: float
    generation_seconds: float
    mixing: Mixing | None


class Measurement(NamedTuple):
    """Of one network. Only one that was mended has its ``mixing`` measured."""

    offspring: Offspring
    mixing: Mixing | None


def measure(
    workspace: Workspace,
    network: ContactNetwork,
    experiment: Experiment,
    seed: int,
    number: int,
    reconstructed: bool,
) -> Measurement:
    rng = stream(seed, "offspring", number)
    offspring = draw_offspring(experiment.week.lay_out(network), experiment.model, _DRAWS, rng)
    mended = reconstructed and workspace.reconstructor.stages
    return Measurement(offspring, mixing_of(network) if mended else None)


def _measure(workspace: Workspace, task: tuple[Experiment, int, int, bool]) -> Measurement | None:
    _, seed, number, reconstructed = task
    try:
        network = (workspace.whole if reconstructed else workspace.recorded)(seed, number)
    except ReconstructionError:
        return None
    return measure(workspace, network, *task)


def strength_of(
    runner: Runner, workspace: Workspace, experiment: Experiment, *, reconstructed: bool
) -> Strength:
    """For an experiment whose β is set."""
    networks = MEASURED_NETWORKS if reconstructed else 1
    tasks = [(experiment.lean(), runner.seed, k, reconstructed) for k in range(networks)]
    return mean_strength(experiment, [x for x in runner.map("R0", _measure, workspace, tasks) if x])


def mean_strength(experiment: Experiment, drawn: Sequence[Measurement]) -> Strength:
    """A disease with no recovery has neither number."""
    model = experiment.model
    mixing = None
    if matrices := [x for _, x in drawn if x]:
        people, contacts, minutes = zip(*matrices, strict=True)
        mixing = Mixing(people[0], np.mean(contacts, axis=0), np.mean(minutes, axis=0))
    if not drawn or model.infectious_period is None:
        return Strength(model.r0 or math.nan, math.nan, mixing)
    cases, seconds = np.mean([x for x, _ in drawn], axis=0).tolist()
    return Strength(model.r0 or cases, seconds / cases if cases else math.nan, mixing)
