"""The few studies behind all the figures. Each runs once, however many figures show it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from ...epidemics.models import SIR
from ...epidemics.outbreaks import Detail
from ...execution.runner import Runner
from ...inference.experiment import (
    LEAST_ENSEMBLE,
    Experiment,
    run_as_is,
    split,
)
from ...inference.outcome import Outcome, outcome_of
from ...inference.phases import PhaseCurve, Source, phase_curves
from ...inference.reconstructions import run_reconstructed
from ...inference.trials import Cell, run_cells
from ...inference.workspace import Workspace
from ...network.contacts import ContactNetwork, without_missing
from ...network.missing import add_missing
from ...surrogates.recipe import Recipe
from ...surrogates.resampling import Gaps, resample
from ...surrogates.shuffling import shuffle
from ..plan import experiment_on
from .structure import Arrays, Survey, survey

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Subject:
    """A complete data set, and the slow disease that goes with it. Rates are per second."""

    network: ContactNetwork
    beta: float
    mu: float


@dataclass(frozen=True)
class Variant:
    """Factors on a subject's β and β/μ, and a shuffling to apply first."""

    beta: float = 1
    ratio: float = 1
    shuffle: str | None = None


@dataclass(frozen=True)
class PaperEffort:
    runs: int
    resamplings: int
    sweep: tuple[float, ...]
    mu_factors: tuple[float, ...]
    sis_replicates: int
    sis_run_per_person: bool


FULL = PaperEffort(1000, 100, tuple(k / 10 for k in range(1, 10)), (0.5, 1, 2, 4), 4, True)
QUICK = PaperEffort(400, 10, (0.2, 0.4, 0.6, 0.8), (1,), 2, False)


def _once(method: Callable[..., _Value]) -> Callable[..., _Value]:
    """Several figures share an experiment, which a lab then runs only once."""

    def remembered(lab: Lab, *arguments: Any) -> _Value:
        if (key := (method, *arguments)) not in lab.done:
            lab.done[key] = method(lab, *arguments)
        return lab.done[key]

    return remembered


@dataclass
class Lab:
    runner: Runner
    subjects: Mapping[str, Subject]
    effort: PaperEffort
    phase: str = ""
    done: dict[tuple[Any, ...], Any] = field(default_factory=dict)

    @_once
    def _workspace(self, data: str, kind: str | None) -> Workspace:
        network = self.subjects[data].network
        shuffled = shuffle(network, kind=kind, seed=self.runner.seed) if kind else network
        return Workspace(shuffled, Recipe("wst"))

    def _experiment(self, data: str, setting: Variant) -> Experiment:
        subject = self.subjects[data]
        model = SIR(subject.beta * setting.beta, subject.mu * setting.beta / setting.ratio)
        return experiment_on(subject.network, model, Detail())

    @_once
    def full(self, data: str, setting: Variant) -> Outcome:
        """Outbreaks on all the data. Every error depends on these, so they get more runs."""
        space, experiment = self._workspace(data, setting.shuffle), self._experiment(data, setting)
        parts = run_as_is(self.runner, space, experiment, 10 * self.effort.runs, self.phase)
        return outcome_of(parts, experiment, space.network.population)

    @_once
    def cell(self, data: str, setting: Variant, method: str, drop: float) -> Cell:
        return run_cells(
            self.runner,
            self._workspace(data, setting.shuffle),
            self._experiment(data, setting),
            self.full(data, setting),
            gaps=[Gaps(drop)],
            methods=[method],
            runs=self.effort.runs,
            resamplings=self.effort.resamplings,
            phase=self.phase,
        )[0]

    def assuming(self, data: str, drop: float, assumed: float) -> Outcome:
        """Outbreaks on one sample, reconstructed as if another share were missing."""
        sample = without_missing(
            resample(self.subjects[data].network, drop=drop, seed=self.runner.seed)
        )
        space = Workspace(add_missing(sample, participation=1 - assumed), Recipe("wst"))
        experiment, effort = self._experiment(data, Variant()), self.effort
        parts, *_ = run_reconstructed(
            self.runner, space, experiment, effort.runs, effort.resamplings
        )
        return outcome_of(parts, experiment, space.people, reconstructed=True)

    @_once
    def statistics(self, data: str, method: str, drop: float, repeats: int) -> Arrays:
        """Each realisation's statistics; empty if every reconstruction failed."""
        count = self.effort.resamplings * repeats if drop else 1
        tasks = [Survey(drop, method, x, self.runner.seed) for x in split(count, min(count, 10))]
        parts = self.runner.map(self.phase, survey, self._workspace(data, None), tasks)
        parts = [part for part in parts if part] or [{}]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def distributions(self, data: str, method: str, drop: float) -> Arrays:
        """The raw values in one realisation."""
        task = Survey(drop, method, range(20), self.runner.seed, raw=True)
        return self.runner.map(self.phase, survey, self._workspace(data, None), [task])[0]

    @_once
    def phases(self, data: str, source: Source) -> Sequence[PhaseCurve]:
        subject, effort = self.subjects[data], self.effort
        people = len(subject.network.population) * effort.sis_run_per_person
        return phase_curves(
            self.runner,
            self._workspace(data, None),
            source,
            [subject.mu * factor for factor in effort.mu_factors],
            None,
            runs=max(math.ceil(people / effort.sis_replicates), LEAST_ENSEMBLE),
            replicates=effort.sis_replicates,
            engine="auto",
            phase=self.phase,
        )
