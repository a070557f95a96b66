"""Transmission attempts: a Poisson process along one person's pieces, laid end to end.

A *place* is a piece, how far into its step, and the time at which that lap of the period began.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...base.accelerate import inline
from ...base.arrays import Floats, Ints
from ...base.draws import exponential
from .contact_index import Index, pieces_near, step_of

FAR = 1e15
# More than the rounding error in a time, so that it never falls back into the lap before.
_ROUNDING = 1e-7
BATCH = 64


class Noted(NamedTuple):
    """A batch of attempts that may matter: each one's piece, its lap, and how far into its step.

    Plain SIR counts ``into`` from the person's first piece, and takes its fraction later.
    """

    piece: Ints
    lap: Floats
    into: Floats


def new_noted() -> Noted:
    return Noted(np.zeros(BATCH, np.int64), np.zeros(BATCH), np.zeros(BATCH))


@inline
def lap_of(time: float, period: float) -> float:
    """When the repeat of the recording that holds ``time`` began."""
    return 0.0 if time < period else min(np.floor(time / period) * period, time)


@inline
def lap_of_attempt(people: Index, piece: Any, time: float) -> float:
    """The lap in which an attempt along ``piece`` came at ``time``."""
    return lap_of(time - step_of(people, piece) + _ROUNDING, people.period)


@inline
def piece_at(people: Index, person: int, time_in_lap: float, slack: float) -> int:
    """The person's first piece in or after the step that holds a time.

    It may be up to ``slack`` pieces too early. The last steps of a search are its slowest.
    """
    step = int(min(time_in_lap, FAR))
    low, high = pieces_near(people, person, step)
    left = high - low
    while left > slack:
        half = left >> 1
        # All bits set if that piece is earlier. A comparison would be compiled to a branch.
        earlier = (step_of(people, low + half) - step) >> 63
        low, left = low + ((left - half) & earlier), half
    return low


@inline
def locate(people: Index, person: int, time: float, slack: float) -> tuple[int, float]:
    """As ``piece_at``, for a time in any lap, and with that lap."""
    lap = lap_of(time, people.period)
    return piece_at(people, person, time - lap, slack), lap


@inline
def cover_of(index: Index, piece: int | np.uint64) -> tuple[float, float]:
    """The part of its step in which a piece is a contact."""
    if len(index.cover):
        return np.float64(index.cover[piece, 0]), np.float64(index.cover[piece, 1])
    return 0.0, 1.0


@inline
def next_attempt(
    people: Index,
    person: int,
    piece: int,
    into: float,
    lap: float,
    since: float,
    until: float,
    mean_gap: float,
    state: Ints,
) -> tuple[float, int, float, float]:
    """The time and place of the next attempt in [since, until); an infinite time if none is left.

    Steps come in order, but attempts within one step do not.
    """
    begin, end = people.offsets[person], people.offsets[person + 1]
    while begin < end:
        into += min(exponential(state) * mean_gap, FAR)
        passed = int(into)
        piece, into = piece + passed, into - passed
        piece, lap = wrapped(piece, lap, begin, end, min(people.period, 1e100))
        step = lap + step_of(people, piece)
        if step >= until:
            break
        opens, closes = cover_of(people, piece)
        opens, closes = max(opens, since - step), min(closes, until - step)
        if opens <= into < closes:
            return max(step + into, since), piece, into, lap
        # The process has no memory, so it may restart wherever contact next resumes.
        into = opens if into < opens < closes else 1.0
    return math.inf, piece, into, lap


@inline
def wrapped(piece: int, lap: float, begin: int, end: int, period: float) -> tuple[int, float]:
    """A piece that may lie beyond a person's last, as one of theirs in a later lap."""
    if piece >= end:
        laps = 1 if piece - end < end - begin else int((piece - begin) / (end - begin))
        piece, lap = piece - laps * (end - begin), lap + laps * period
    return piece, lap
