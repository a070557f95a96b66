"""The quasi-stationary state of SIS: the infection's level, given that it has not died out.

Many runs advance side by side. At each checkpoint their states form the store, and a run that has
died out continues from a random one of those. The stored state is thus always of the right phase
of the period, and the variance between runs holds nothing of the daily cycle.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.draws import new_state
from ..base.errors import InputError
from ..base.limits import check_limit
from ..base.stopping import current_flag, stop_if_asked
from ..base.units import DAY
from .disease import first_case_candidates
from .engines import IndexedNetwork
from .kernels.gillespie import advance_sis_gillespie, new_health
from .kernels.queue import new_queue
from .kernels.sis import States, advance_sis
from .models import Model

# In mean infectious periods: the time between checkpoints, and the least length of a block.
_CHECKPOINT, _BLOCK = 0.7, 4.0
_FIRST_WINDOW, _LAST_WINDOW = 6, 96
_RECORDED_BLOCKS = 12
# The least that is recorded: so many ticks, or so many seconds if that is less.
_RECORDED_TICKS, _RECORDED_SECONDS = 50_000, 1e6
_NEGLIGIBLE_DRIFT = 0.005


class EndemicLevel(NamedTuple):
    """What one ensemble of ``runs`` settled at. ``susceptibility`` is the fluctuation χ.

    ``extinction_rate`` is how often, per second, a run dies out.
    """

    runs: int
    prevalence: float
    prevalence_se: float
    susceptibility: float
    stationary: bool
    extinction_rate: float


class Ensemble:
    """The runs, advanced one block (a whole number of periods) at a time."""

    def __init__(
        self,
        indexed: IndexedNetwork,
        model: Model,
        runs: int,
        engine: str,
        rng: np.random.Generator,
    ) -> None:
        people = indexed.network.population
        self.rng, self.engine = rng, engine
        self.index = indexed.steps if engine == "gillespie" else indexed.people
        self.beta = (model.beta or 0.0) * self.index.step_seconds
        self.mu = model.mu * self.index.step_seconds
        periods = math.ceil(_BLOCK / self.mu / self.index.period)
        self.block = periods * self.index.period
        self.checkpoints = math.ceil(self.block * self.mu / _CHECKPOINT)
        # With no factor in common, a block's checkpoints spread evenly over the hours of the day.
        days = max(1, round(self.block * self.index.step_seconds / DAY))
        while math.gcd(self.checkpoints, periods * days) > 1:
            self.checkpoints += 1
        check_limit("CASES", runs * len(people) / 10, "tens of people in all stored SIS states")
        self.states, self.spare = (
            States(np.empty((runs, len(people)), np.int32), np.zeros(runs, np.int64))
            for _ in range(2)
        )
        # Each person starts one run before anyone starts a second.
        order = rng.permutation(first_case_candidates(people, model))
        self.states.infectious[:, : model.first_cases] = np.resize(order, (runs, model.first_cases))
        self.states.counts[:] = model.first_cases
        self.sources = np.arange(runs)
        self.now = rng.random() * self.index.period
        self.queue = new_queue(8 * len(people) + 1024)
        self.health = new_health(len(people))
        self.log_survival = 0.0

    def _advance(self, length: float) -> None:
        """Go to the next checkpoint, trying again in the rare event that every run dies out."""
        state, flag = new_state(self.rng), current_flag()
        stretch = (self.index, self.beta, self.mu, self.now, self.now + length)
        moves = (self.states, self.sources, self.spare)
        while True:
            trial = state.copy()
            if self.engine == "gillespie":
                whole = advance_sis_gillespie(*stretch, *moves, self.health, trial, flag)
            else:
                unknown = (np.full(len(self.health.case), value) for value in (-1.0, -1))
                recovery, first_piece = unknown
                whole = advance_sis(
                    *stretch, *moves, self.queue, recovery, first_piece, trial, flag
                )
            stop_if_asked()
            if not whole:
                check_limit("CASES", len(self.queue.times), "queued SIS transmissions")
                self.queue = new_queue(4 * len(self.queue.times))
            elif self.spare.counts.any():
                break
            else:
                state = trial
                self.log_survival -= 1
        self.states, self.spare = self.spare, self.states
        self.now = (self.now + length) % self.index.period
        alive = self.states.counts > 0
        self.log_survival += math.log(alive.sum() / len(alive))
        self.sources = np.arange(len(alive))
        survivors = self.sources[alive]
        self.sources[~alive] = survivors[self.rng.integers(len(survivors), size=(~alive).sum())]

    def blocks(self, count: int) -> tuple[Floats, Floats]:
        """Each block's mean number infectious, and mean variance between surviving runs."""
        spacing = self.block / self.checkpoints
        moments = np.empty((count, self.checkpoints, 2))
        for block in moments:
            # A random shift makes every phase of the period equally likely to be looked at.
            self._advance(spacing * self.rng.random())
            for checkpoint in block:
                self._advance(spacing)
                alive = self.states.counts[self.states.counts > 0]
                mean = alive.sum() / len(alive)
                checkpoint[:] = (
                    mean,
                    (alive @ alive - len(alive) * mean**2) / max(len(alive) - 1, 1),
                )
        return moments[:, :, 0].mean(axis=1), moments[:, :, 1].mean(axis=1)


def drifts(series: Floats) -> bool:
    """Whether the two halves of a series differ by more than its noise explains."""
    # A longer series is pooled into longer batches, which outgrow any correlation in the noise.
    series, half = series.reshape(_FIRST_WINDOW, -1).mean(axis=1), _FIRST_WINDOW // 2
    # Second differences measure the noise without being inflated by a steady trend.
    noise = math.sqrt(np.mean(np.diff(series, 2) ** 2) / 6)
    change = abs(series[-half:].mean() - series[:half].mean())
    return bool(change > max(3 * noise * math.sqrt(2 / half), _NEGLIGIBLE_DRIFT * series.mean()))


def _standard_error(series: Floats) -> float:
    """Of the mean of a series whose neighbours may be correlated."""
    centred = series - series.mean()
    correlation = np.clip(centred[1:] @ centred[:-1] / max(centred @ centred, 1e-300), 0, 0.8)
    return math.sqrt(series.var(ddof=1) / len(series) * (1 + correlation) / (1 - correlation))


def run_endemic(
    indexed: IndexedNetwork,
    model: Model,
    runs: int,
    rng: np.random.Generator,
    engine: str = "event",
) -> EndemicLevel:
    """Wait until the prevalence stops drifting, then record it and its susceptibility χ."""
    clock = indexed.network.schedule
    if clock.period is None:
        raise InputError(
            "an endemic level needs a recording that repeats; drop --period none, or give "
            "--duration to follow single outbreaks"
        )
    ensemble = Ensemble(indexed, model, runs, engine, rng)
    window = _FIRST_WINDOW
    while (drifting := drifts(ensemble.blocks(window)[0])) and window < _LAST_WINDOW:
        window *= 2
    block_seconds = ensemble.block * ensemble.index.step_seconds
    least = min(_RECORDED_TICKS * clock.resolution, _RECORDED_SECONDS)
    recorded, settled = (
        max(_RECORDED_BLOCKS, math.ceil(least / block_seconds)),
        ensemble.log_survival,
    )
    means, variances = ensemble.blocks(recorded)
    present = indexed.network.population.present.sum()
    return EndemicLevel(
        runs,
        float(means.mean() / present),
        float(_standard_error(means) / present),
        float(variances.mean() / means.mean()),
        not drifting,
        (settled - ensemble.log_survival)
        / (recorded * block_seconds * (1 + 0.5 / ensemble.checkpoints)),
    )
