"""What a disease amounts to on a population: its R0 and its generation time."""

from __future__ import annotations

import contextlib
import math
from typing import NamedTuple

from ..base.errors import ReconstructionError
from ..base.seeds import stream
from ..epidemics.r0 import Offspring, draw_offspring
from ..execution.runner import Runner
from .experiment import Experiment
from .workspace import Workspace

# Enough for a standard error of about 1% in either number.
_DRAWS, _RECONSTRUCTIONS = 12_000, 3


class Strength(NamedTuple):
    r0: float = math.nan
    generation_seconds: float = math.nan


def _offspring(workspace: Workspace, task: tuple[Experiment, int, int, bool]) -> Offspring | None:
    experiment, seed, number, reconstructed = task
    with contextlib.suppress(ReconstructionError):
        network = (workspace.whole if reconstructed else workspace.recorded)(seed, number)
        rng = stream(seed, "offspring", number)
        return draw_offspring(experiment.on_calendar(network), experiment.model, _DRAWS, rng)
    return None


def strength_of(
    runner: Runner, workspace: Workspace, experiment: Experiment, *, reconstructed: bool
) -> Strength:
    """For an experiment whose β is set. A disease with no recovery has neither number."""
    if experiment.model.infectious_period is None:
        return Strength()
    networks = _RECONSTRUCTIONS if reconstructed else 1
    tasks = [(experiment.lean(), runner.seed, k, reconstructed) for k in range(networks)]
    drawn = [x for x in runner.map("R0", _offspring, workspace, tasks) if x]
    if not drawn:
        return Strength(experiment.model.r0 or math.nan)
    cases, seconds = (sum(column) / len(drawn) for column in zip(*drawn, strict=True))
    return Strength(experiment.model.r0 or cases, seconds / cases if cases else math.nan)
