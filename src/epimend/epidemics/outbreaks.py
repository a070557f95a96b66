"""Run outbreaks on one network, and reduce their logs to a few numbers each."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..network.arrays import Arrays, Ints, joined
from ..network.limits import check_limit
from .engines import Stage
from .interventions import Intervention
from .kernels import cases
from .kernels.queue import Queue, new_queue
from .models import Model, is_plain
from .rules import disease_of, first_case_candidates, measures_of
from .stopping import current_flag, stop_if_asked

# Small enough to stay in cache; it grows for a run that does not fit.
_LOG_ROWS = 2**14
_Engine = Callable[[np.uint64, int, cases.Log, Queue], int]


@dataclass(frozen=True)
class Detail:
    """What to keep besides sizes: timing of every run, curves of the first runs, and all cases."""

    timing: bool = False
    curves: int = 0
    transmissions: bool = False


def run_outbreaks(
    stage: Stage,
    model: Model,
    runs: range,
    key: int,
    *,
    engine: str = "event",
    interventions: Sequence[Intervention] | None = None,
    large: float = 0.2,
    detail: Detail = Detail(),
) -> Arrays:
    """Simulate the numbered runs. A run depends on ``key`` and its number alone.

    With ``interventions``, even none, the runs are paired with those of any other scenario.
    """
    simulate, step_seconds = _engine(stage, model, engine, interventions)
    size = len(stage.network.population)
    rows = _LOG_ROWS + size
    capacity = 8 * size + 1024
    log, queue = cases.new_log(len(runs), rows), new_queue(capacity)
    parts, done = [], 0
    while done < len(runs):
        log = log._replace(lost=np.zeros(len(runs) - done))
        finished = simulate(np.uint64(key), runs[done], log, queue)
        stop_if_asked()
        if finished:
            batch = runs[done : done + finished]
            parts.append(_reduce(stage, model, log, batch, step_seconds, large, detail))
            done += finished
        else:
            check_limit("CASES", max(rows, capacity // 8), "infections and events in one run")
            rows, capacity = 2 * rows, 4 * capacity
            log, queue = cases.new_log(len(runs), rows), new_queue(capacity)
    result = joined(parts)
    result["group_cases"] = result["group_cases"].sum(axis=0, keepdims=True)
    return result


def _engine(
    stage: Stage, model: Model, engine: str, interventions: Sequence[Intervention] | None
) -> tuple[_Engine, float]:
    """A function that fills a log from clean scratch arrays, and the length of its time step."""
    people, flag = stage.network.population, current_flag()
    first = (first_case_candidates(people, model), model.first_cases)
    pieces = stage.steps if engine == "gillespie" else stage.people
    rates = ((model.beta or 0.0) * pieces.step_seconds, model.mu * pieces.step_seconds)
    state = np.zeros(1, np.uint64)

    if engine == "gillespie":
        from .kernels.gillespie import new_health, run_sir_gillespie

        def simulate(key: np.uint64, run: int, log: cases.Log, queue: Queue) -> int:
            health = new_health(len(people))
            return run_sir_gillespie(pieces, *rates, *first, key, run, log, health, state, flag)

    elif is_plain(model) and not model.reinfects and interventions is None:
        from .kernels.sir import new_frontier, run_sir

        def simulate(key: np.uint64, run: int, log: cases.Log, queue: Queue) -> int:
            front = new_frontier(len(people))
            return run_sir(pieces, *rates, *first, key, run, log, front, state, flag)

    else:
        from .kernels.general import new_world, run_general

        disease = disease_of(people, model, pieces.step_seconds)
        measures = measures_of(stage.network, interventions or (), pieces.step_seconds)

        def simulate(key: np.uint64, run: int, log: cases.Log, queue: Queue) -> int:
            world = new_world(len(people), len(people.group_names))
            return run_general(pieces, disease, measures, *first, key, run, log, queue, world, flag)

    return simulate, pieces.step_seconds


def _reduce(
    stage: Stage,
    model: Model,
    log: cases.Log,
    runs: range,
    step_seconds: float,
    large: float,
    detail: Detail,
) -> Arrays:
    people = stage.network.population
    present = int(np.count_nonzero(people.present))
    infected = np.zeros(len(runs), np.int64)
    by_group = np.zeros((2, len(people.group_names)), np.int64)
    seen = np.zeros(len(people), np.int8)
    cases.tally(
        log, len(runs), people.group, largest_small(large, present), seen, infected, by_group
    )
    counts = np.diff(log.offsets[: len(runs) + 1])
    result: Arrays = {
        "sizes": infected / present,
        "cases": counts,
        "lost_seconds": log.lost[: len(runs)] * step_seconds,
        "group_cases": by_group[None],
    }
    if detail.timing:
        course = np.empty((len(runs), 5))
        drawn = min(max(detail.curves - runs.start, 0), len(runs))
        curves = np.empty((drawn, 2, cases.CURVE_POINTS), np.int32)
        horizon = (model.duration or math.inf) / step_seconds
        cases.trace(log, step_seconds, horizon, new_queue(2 * counts.max()), course, curves)
        result |= {
            "peak_sizes": course[:, 0] / present,
            "peak_seconds": course[:, 1],
            "duration_seconds": course[:, 2],
            "final_prevalence": course[:, 3] / present,
            "curves": curves,
            "curve_spacing": course[:drawn, 4],
            "curve_sizes": result["sizes"][:drawn],
        }
    if detail.transmissions:
        result |= _transmissions(log, runs, counts, step_seconds)
    return result


def largest_small(large: float, people: int) -> int:
    """The most people that an outbreak can reach without being large."""
    nearest = round(large * people)
    return nearest - (nearest / people > large)


def _transmissions(log: cases.Log, runs: range, counts: Ints, step_seconds: float) -> Arrays:
    total = log.offsets[len(runs)]
    starts = log.times[log.offsets[: len(runs)], cases.INFECTED]
    return {
        "case_runs": np.repeat(np.asarray(runs), counts),
        "case_people": log.people[:total].copy(),
        "case_seconds": (log.times[:total] - np.repeat(starts, counts)[:, None]) * step_seconds,
    }
