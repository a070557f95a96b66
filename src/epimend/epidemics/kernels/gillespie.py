"""Temporal Gillespie (Vestergaard and Génois 2015) for plain SIR and SIS.

As published: it visits every step, and looks through that step's contacts for those between an
infectious and a susceptible person.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...base.accelerate import inline, kernel
from ...base.arrays import Ints
from ...base.draws import below, exponential, substream, uniform
from .attempts import cover_of, lap_of
from .cases import NOBODY, RECOVERED, START, WHO, Log, record
from .contact_index import Index
from .polling import stopped
from .sis import States

# Only a susceptible and an infectious person's codes add up to 1.
SUSCEPTIBLE, INFECTIOUS, IMMUNE = range(3)


class Health(NamedTuple):
    """Each person's compartment, the list of the infectious, and each person's row in the log."""

    compartment: Ints
    infectious: Ints
    case: Ints


def new_health(people: int) -> Health:
    return Health(
        np.zeros(people, np.uint8), np.zeros(people, np.int32), np.zeros(people, np.int64)
    )


@inline
def _at_risk(steps: Index, compartment: Ints, piece: int) -> bool:
    one, other = steps.rows[np.uint64(piece), 0], steps.rows[np.uint64(piece), 1]
    return bool(compartment[one] + compartment[other] == 1)


@inline
def _next_event(
    steps: Index,
    compartment: Ints,
    beta: float,
    recovery_rate: float,
    now: float,
    end: float,
    state: Ints,
    flag: Ints,
) -> tuple[float, int]:
    """The time of the next event (infinite if not before ``end``), and its piece if it infects."""
    recorded, lap = len(steps.offsets) - 1, lap_of(now, steps.period)
    step, budget = int(min(now - lap, recorded)), exponential(state)
    while now < end:
        at_risk, closes = 0, lap + steps.period
        if step < recorded:
            closes = min(lap + step + 1, closes)
            for piece in range(steps.offsets[np.uint64(step)], steps.offsets[np.uint64(step + 1)]):
                at_risk += _at_risk(steps, compartment, piece)
        rate = beta * at_risk + recovery_rate
        if budget >= rate * (closes - now):
            budget -= rate * (closes - now)
            now, step = closes, step + 1
            if step > recorded:
                lap, step = lap + steps.period, 0
                if stopped(flag):
                    break
            continue
        now += budget / rate
        if now >= end:
            break
        if uniform(state) * rate < recovery_rate or not at_risk:
            return now, NOBODY
        piece, skipped = steps.offsets[step] - 1, below(state, at_risk)
        while skipped >= 0:
            piece += 1
            skipped -= _at_risk(steps, compartment, piece)
        opens, shuts = cover_of(steps, piece)
        if opens <= now - lap - step <= shuts:
            return now, piece
        budget = exponential(state)
    return math.inf, NOBODY


@inline
def _apply(
    steps: Index, health: Health, count: int, piece: int, recovered: int, state: Ints
) -> tuple[int, int, int]:
    """Infect along ``piece``, or let someone recover. Returns who, by whom, and the new count."""
    if piece == NOBODY:
        slot = below(state, count)
        person = health.infectious[slot]
        health.infectious[slot] = health.infectious[count - 1]
        health.compartment[person] = recovered
        return person, NOBODY, count - 1
    person, source = steps.rows[piece, 0], steps.rows[piece, 1]
    if health.compartment[person] == INFECTIOUS:
        person, source = source, person
    health.compartment[person], health.infectious[count] = INFECTIOUS, person
    return person, source, count + 1


@kernel
def run_sir_gillespie(
    steps: Index,
    beta: float,
    mu: float,
    candidates: Ints,
    first_cases: int,
    key: np.uint64,
    first_run: int,
    log: Log,
    health: Health,
    state: Ints,
    flag: Ints,
) -> int:
    """Simulate runs into ``log`` and return how many finished before the space ran out."""
    case = 0
    for run in range(len(log.tallies)):
        if case + len(health.case) > len(log.people):
            return run
        state[0] = substream(key, first_run + run)
        now, count = uniform(state) * steps.start_range, 0
        log.tallies[run, START] = now
        while count < first_cases:
            person = candidates[below(state, len(candidates))]
            if health.compartment[person] == SUSCEPTIBLE:
                health.compartment[person], health.infectious[count] = INFECTIOUS, person
                record(log, case, person, NOBODY, now, now, math.inf)
                health.case[person], case, count = case, case + 1, count + 1
        while count:
            now, piece = _next_event(
                steps, health.compartment, beta, mu * count, now, math.inf, state, flag
            )
            if stopped(flag):
                return run
            person, source, count = _apply(steps, health, count, piece, IMMUNE, state)
            if piece == NOBODY:
                log.times[health.case[person], RECOVERED] = now
            else:
                record(log, case, person, source, now, now, math.inf)
                health.case[person], case = case, case + 1
        for past in range(log.offsets[run], case):
            health.compartment[log.people[past, WHO]] = SUSCEPTIBLE
        log.offsets[run + 1] = case
    return len(log.tallies)


@kernel
def advance_sis_gillespie(
    steps: Index,
    beta: float,
    mu: float,
    start: float,
    end: float,
    before: States,
    sources: Ints,
    after: States,
    health: Health,
    state: Ints,
    flag: Ints,
) -> bool:
    """Carry state ``sources[r]`` from ``start`` to ``end`` as run ``r``. False if cut short."""
    for run in range(len(sources)):
        now, count = start, before.counts[sources[run]]
        for k in range(count):
            health.infectious[k] = before.infectious[sources[run], k]
            health.compartment[health.infectious[k]] = INFECTIOUS
        while count:
            now, piece = _next_event(
                steps, health.compartment, beta, mu * count, now, end, state, flag
            )
            if stopped(flag):
                return False
            if now == math.inf:
                break
            count = _apply(steps, health, count, piece, SUSCEPTIBLE, state)[2]
        for k in range(count):
            after.infectious[run, k] = health.infectious[k]
            health.compartment[health.infectious[k]] = SUSCEPTIBLE
        after.counts[run] = count
    return True
