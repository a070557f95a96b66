"""Who shares a room with whom, and when each person is in it. ``epidemics/air.py`` builds this.

A person's *room time* is the time that they have spent on site, during activity windows, since the
recording began. It is the clock along which their attempts through the air are drawn.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.accelerate import inline
from ...base.arrays import Floats, Ints
from .attempts import lap_of

# One person. Their room is ``members[first:first + mates + 1]``, in which they have the place
# ``rank``. Their spells on site are ``spells[low:high]``, and last ``total`` in one period.
ROOMMATE = np.dtype(
    [("rate", "f8"), ("in_room", "f8"), ("total", "f8")]
    + [(x, "i8") for x in ("first", "mates", "rank", "low", "high")]
)
OPENS, CLOSES, BEFORE = range(3)


class Rooms(NamedTuple):
    """Times are in steps. A person's ``rate`` is that of all their attempts. The share ``in_room``
    of those falls on their mates, and the rest on anyone at the site.

    A spell has the times at which it OPENS and CLOSES, and the room time BEFORE it.
    """

    person: NDArray[Any]
    members: Ints
    spells: Floats
    period: float


@inline
def _spell_at(rooms: Rooms, row: Any, column: int, value: float) -> int:
    """The person's last spell whose ``column`` is at most ``value``, or else their first."""
    spell, left = row["low"], row["high"] - row["low"]
    while left > 1:
        half = left >> 1
        spell += half * (rooms.spells[np.uint64(spell + half), column] <= value)
        left -= half
    return int(spell)


@inline
def room_time(rooms: Rooms, person: int, time: float) -> float:
    """For someone who is ever on site."""
    row, lap = rooms.person[person], lap_of(time, rooms.period)
    spell = rooms.spells[_spell_at(rooms, row, OPENS, time - lap)]
    within = max(min(time - lap, spell[CLOSES]) - spell[OPENS], 0.0)
    return float(np.rint(lap / rooms.period) * row["total"] + spell[BEFORE] + within)


@inline
def time_of(rooms: Rooms, person: int, amount: float) -> float:
    """When their room time reaches an amount; never, if the recording ends before it does."""
    row = rooms.person[person]
    laps = np.floor(amount / row["total"])
    if laps and rooms.period == math.inf:
        return math.inf
    rest = amount - laps * row["total"]
    spell = rooms.spells[_spell_at(rooms, row, BEFORE, rest)]
    return float((laps * rooms.period if laps else 0.0) + spell[OPENS] + rest - spell[BEFORE])


@inline
def is_in_with(rooms: Rooms, mate: int, person: int, time: float) -> bool:
    """Whether a mate is on site, at a time when the person is."""
    row, other = rooms.person[mate], rooms.person[person]
    if row["low"] == row["high"] or (row["low"] == other["low"] and row["high"] == other["high"]):
        return bool(row["low"] < row["high"])
    phase = time - lap_of(time, rooms.period)
    spell = rooms.spells[_spell_at(rooms, row, OPENS, phase)]
    return bool(spell[OPENS] <= phase < spell[CLOSES])


@inline
def mate_of(rooms: Rooms, person: int, chance: float) -> int:
    """Whom an attempt falls on, from a uniform draw."""
    row = rooms.person[person]
    if chance >= row["in_room"]:
        others = len(rooms.members) - 1
        place = min(int((chance - row["in_room"]) / (1 - row["in_room"]) * others), others - 1)
        return int(rooms.members[place + (place >= row["first"] + row["rank"])])
    rank = min(int(chance / row["in_room"] * row["mates"]), row["mates"] - 1)
    return int(rooms.members[row["first"] + rank + (rank >= row["rank"])])
