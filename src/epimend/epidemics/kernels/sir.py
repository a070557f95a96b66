"""Plain SIR, event by event: only the earliest transmission to each person matters."""

from __future__ import annotations

import math

import numpy as np

from ...network.accelerate import inline, kernel
from ...network.arrays import Floats, Ints
from ...network.draws import exponential, substream, uniform
from ..index import MIRROR, PARTNER, STEP, Pieces
from .attempts import cover_of, locate, next_attempt
from .cases import NOBODY, WHO, Log, draw_first_case, record
from .polling import stopped
from .queue import Queue, pop, push, room

# Columns of ``pending``: each person's earliest known infection, and where it leaves them.
TIME, LAP, PIECE, SOURCE = range(4)
# Above this many attempts per piece, a look at every piece is cheaper than a draw per attempt.
_SCAN_ABOVE = 0.15


@inline
def _offer(
    people: Pieces,
    pending: Floats,
    queue: Queue,
    size: int,
    source: int,
    piece: int,
    time: float,
    lap: float,
) -> int:
    """Queue a transmission along ``piece`` if it beats the partner's earliest so far."""
    partner = np.uint64(people.rows[np.uint64(piece), PARTNER])
    if time >= pending[partner, TIME]:
        return size
    pending[partner, TIME], pending[partner, LAP] = time, lap
    pending[partner, PIECE] = people.rows[np.uint64(piece), MIRROR]
    pending[partner, SOURCE] = source
    return push(queue, size, time, np.int64(partner))


@inline
def _scan(
    people: Pieces,
    pending: Floats,
    queue: Queue,
    size: int,
    person: int,
    until: float,
    mean_gap: float,
    state: Ints,
) -> int:
    """Draw the first attempt along each piece, spending no draw on people already infected."""
    now, lap = pending[person, TIME], pending[person, LAP]
    piece, begin, end = (
        int(pending[person, PIECE]),
        people.offsets[person],
        people.offsets[person + 1],
    )
    for _ in range(end - begin):
        if piece == end:
            piece, lap = begin, lap + people.period
        step = lap + people.rows[np.uint64(piece), STEP]
        if step >= until:
            break
        if pending[np.uint64(people.rows[np.uint64(piece), PARTNER]), TIME] > max(step, now):
            opens, closes = cover_of(people, piece)
            into = min(max(opens, now - step), closes) + exponential(state) * mean_gap
            later = 0.0
            if into >= closes:
                laps = np.floor((into - opens) / (closes - opens))
                into, later = into - laps * (closes - opens), laps * people.period
            time = max(step + later + into, now)
            if time < until:
                size = _offer(people, pending, queue, size, person, piece, time, lap + later)
        piece += 1
    return size


@kernel
def run_sir(
    people: Pieces,
    beta: float,
    mu: float,
    candidates: Ints,
    first_cases: int,
    key: np.uint64,
    first_run: int,
    log: Log,
    queue: Queue,
    pending: Floats,
    state: Ints,
    flag: Ints,
) -> int:
    """Simulate runs into ``log`` and return how many finished before the space ran out."""
    mean_gap, case = min(1.0 / beta, 1e300), 0
    for run in range(len(log.lost)):
        if case + len(pending) > len(log.people):
            return run
        state[0] = substream(key, first_run + run)
        start, size = uniform(state) * people.start_range, 0
        for _ in range(first_cases):
            person = draw_first_case(candidates, pending[:, TIME], state)
            pending[person, PIECE], pending[person, LAP] = locate(people, person, start)
            pending[person, TIME], pending[person, SOURCE] = start, NOBODY
            size = push(queue, size, start, person)
        while size:
            now, person, size = pop(queue, size)
            if now != pending[person, TIME]:
                continue
            if room(queue, size) < people.offsets[person + 1] - people.offsets[person]:
                return run
            if stopped(flag):
                return run
            until = now + exponential(state) / mu
            record(log, case, person, int(pending[person, SOURCE]), now, now, until)
            case += 1
            if beta * max((until - now) / people.period, 1.0) > _SCAN_ABOVE:
                size = _scan(people, pending, queue, size, person, until, mean_gap, state)
                continue
            piece, into, lap = int(pending[person, PIECE]), 0.0, pending[person, LAP]
            while True:
                time, piece, into, lap = next_attempt(
                    people, person, piece, into, lap, now, until, mean_gap, state
                )
                if time == math.inf:
                    break
                size = _offer(people, pending, queue, size, person, piece, time, lap)
        for past in range(log.offsets[run], case):
            pending[log.people[past, WHO], TIME] = math.inf
        log.offsets[run + 1] = case
    return len(log.lost)
