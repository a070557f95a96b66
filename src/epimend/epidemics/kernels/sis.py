"""Plain SIS, event by event, for many runs over one stretch of time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...base.accelerate import inline, kernel
from ...base.arrays import Floats, Ints
from ...base.draws import exponential
from .attempts import lap_of, lap_of_attempt, locate, next_attempt
from .contact_index import Index, mirror_of, partner_of
from .polling import stopped
from .queue import Queue, pop, push, room


class States(NamedTuple):
    """In run ``r`` the infectious are ``infectious[r, :counts[r]]``."""

    infectious: Ints
    counts: Ints


@inline
def _infect(
    people: Index,
    person: int,
    piece: int,
    lap: float,
    now: float,
    end: float,
    mean_gap: float,
    recovery: Floats,
    queue: Queue,
    size: int,
    state: Ints,
) -> int:
    """Queue the attempts that may find their target recovered. Returns -1 if out of room."""
    into, until = 0.0, min(recovery[person], end)
    while True:
        time, piece, into, lap = next_attempt(
            people, person, piece, into, lap, now, until, mean_gap, state
        )
        if time == math.inf:
            return size
        partner = partner_of(people, piece)
        if time >= recovery[np.uint64(partner)]:
            if not room(queue, size):
                return -1
            size = push(queue, size, time, piece)


@kernel
def advance_sis(
    people: Index,
    beta: float,
    mu: float,
    start: float,
    end: float,
    before: States,
    sources: Ints,
    after: States,
    queue: Queue,
    recovery: Floats,
    first_piece: Ints,
    state: Ints,
    flag: Ints,
) -> bool:
    """Carry state ``sources[r]`` from ``start`` to ``end`` as run ``r``. False if cut short.

    ``recovery`` is when each person recovers or last did, and ``first_piece`` is where they are
    at ``start``, which all runs share. Both are negative until they are needed.
    """
    mean_gap, first_lap = min(1.0 / beta, 1e300), lap_of(start, people.period)
    for run in range(len(sources)):
        touched, size = after.infectious[run], 0
        count = initial = before.counts[sources[run]]
        for k in range(initial):
            touched[k] = before.infectious[sources[run], k]
            recovery[touched[k]] = start + exponential(state) / mu
        while initial or size:
            if initial:
                initial -= 1
                now, person = start, int(np.int64(touched[initial]))
                if first_piece[person] < 0:
                    first_piece[person] = locate(people, person, start, 0.0)[0]
                piece, lap = first_piece[person], first_lap
            else:
                now, along, size = pop(queue, size)
                person = partner_of(people, along)
                if now < recovery[person]:
                    continue
                if recovery[person] < 0:
                    touched[count] = person
                    count += 1
                recovery[person] = now + exponential(state) / mu
                piece = mirror_of(people, along)
                lap = lap_of_attempt(people, along, now)
            size = _infect(
                people, person, piece, lap, now, end, mean_gap, recovery, queue, size, state
            )
            if size < 0 or stopped(flag):
                return False
        kept = 0
        for k in range(count):
            person = touched[k]
            touched[kept] = person
            kept += recovery[person] > end
            recovery[person] = -1.0
        after.counts[run] = kept
    return True
