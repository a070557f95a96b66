"""Places that change hands, such as beds. ``epidemics/site.py`` builds them.

A person of the network is then a *place*, whose *occupants* are numbered from 0 in each run. Stays
are drawn as far ahead as anyone asks, from a random stream for each place, so a change of occupant
is not an event. Instead, whatever holds for one occupant is made to end when they leave.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.accelerate import inline, subroutine
from ...base.arrays import Floats, Ints
from ...base.draws import substream, uniform
from .natural_history import ongoing_length, stage_length

# ``kind`` is the place's row of ``Stays.lengths``. So many stays are ``drawn`` in this run, and
# the ``latest`` is the one last asked for, from which the next search starts.
PLACE = np.dtype([(x, "i8") for x in ("person", "kind", "drawn", "latest")])
# Keeps the stays' random streams apart from all others of the run.
_STREAM = -(2**40)
# More than the rounding error in a time, so that the moment of admission lies within the stay.
_ROUNDING = 1e-7


class Stays(NamedTuple):
    """Times are in steps. ``place_of`` is by person, and -1 for those who stay throughout.

    ``lengths`` has the distribution for each group with stays. Occupant ``n`` of a place is there
    from ``changes[place, n]`` to ``changes[place, n + 1]``; ``overflow`` is set if those run out.
    A newcomer is ``infected`` with that chance, and ``stage_shares`` then accumulates the chances
    that they are in each stage of the disease.
    """

    lengths: Floats
    infected: float
    stage_shares: Floats
    place_of: Ints
    places: NDArray[Any]
    states: Ints
    changes: Floats
    overflow: Ints


class Stay(NamedTuple):
    occupant: int
    came: float
    leaves: float


@subroutine
def start_stays(stays: Stays, key: np.uint64, start: float) -> None:
    """In the steady state, each first occupant is at a uniform point of a length-biased stay."""
    for place in range(len(stays.places)):
        row, state = stays.places[place], stays.states[place]
        state[0] = substream(substream(key, _STREAM), row["person"])
        length = ongoing_length(stays.lengths, row["kind"], state)
        stays.changes[place, 0] = start - uniform(state) * length
        stays.changes[place, 1] = stays.changes[place, 0] + length
        row["drawn"], row["latest"] = 1, 0


@subroutine
def occupant_at(stays: Stays, place: int, time: float) -> int:
    row, changes, state = stays.places[place], stays.changes[place], stays.states[place]
    drawn, occupant = row["drawn"], row["latest"]
    if changes[drawn] <= time:
        while changes[drawn] <= time:
            length = stage_length(stays.lengths, row["kind"], state)
            if drawn + 2 == len(changes):
                length, stays.overflow[0] = math.inf, 1
            changes[drawn + 1], drawn = changes[drawn] + length, drawn + 1
        occupant = drawn - 1
    while occupant and time < changes[occupant]:
        occupant -= 1
    while time >= changes[occupant + 1]:
        occupant += 1
    row["drawn"], row["latest"] = drawn, occupant
    return int(occupant)


@inline
def changes_hands(stays: Stays | None, person: Any) -> bool:
    if stays is None:
        return False
    return bool(stays.place_of[person] >= 0)


@inline
def stay_at(stays: Stays | None, person: Any, time: float) -> Stay:
    """The stay of whoever has a person's place at a finite time."""
    if stays is not None:
        place = stays.place_of[person]
        if place >= 0:
            changes, occupant = stays.changes[place], stays.places[place]["latest"]
            if not changes[occupant] <= time < changes[occupant + 1]:
                occupant = occupant_at(stays, place, time)
            return Stay(occupant, changes[occupant], changes[occupant + 1])
    return Stay(np.int64(0), -math.inf, math.inf)  # type: ignore[arg-type]


@inline
def stay_before(stays: Stays | None, person: Any, now: float, delay: float) -> Stay:
    """The stay of whoever had the place when something that takes ``delay`` began."""
    return stay_at(stays, person, now - delay + _ROUNDING)


@inline
def own_key(key: np.uint64, occupant: int) -> np.uint64:
    """The run's key as one occupant sees it, which gives each newcomer draws of their own."""
    return key ^ np.uint64(occupant)
