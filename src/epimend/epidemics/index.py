"""A network laid out for the engines.

Time is cut into equal *steps*, and each contact into one *piece* for each step that it touches.
A person's pieces lie end to end, so the place of a transmission attempt in their contact time is
an array index. A step is one tick where that takes few pieces. Otherwise it is longer, and each
piece records which part of its step it covers, so that memory follows the number of contacts.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..network.arrays import Floats, Ints, offsets_of
from ..network.contacts import ContactNetwork, sum_by_person

STEP, PARTNER, MIRROR = range(3)
_PIECES_PER_CONTACT = 6
_ALWAYS_AFFORDABLE = 2**20


class Pieces(NamedTuple):
    """Pieces in rows of a ragged array, with the clock that their steps refer to.

    By person, ``rows`` holds STEP, PARTNER and MIRROR (how many of the partner's pieces come
    before that step), sorted by step. By step, it holds the two people. ``cover`` has the part of
    the step that each piece covers, and is empty if all cover the whole of it.
    """

    offsets: Ints
    rows: Ints
    cover: Floats
    step_seconds: float
    period: float
    start_range: float


def ticks_per_step(network: ContactNetwork) -> int:
    """The shortest step that keeps pieces and steps in proportion to the contacts."""
    budget = max(_PIECES_PER_CONTACT * network.n_contacts, _ALWAYS_AFFORDABLE)
    ticks = int(network.timelines.ends.sum() - network.timelines.starts.sum())
    return max(1, math.ceil(max(ticks, network.schedule.span) / budget))


def by_step(network: ContactNetwork, ticks: int | None = None) -> tuple[Pieces, Ints]:
    """The pieces of each step, and each person's number of pieces."""
    from .kernels.layout import count_pieces, fill_steps

    clock, lines = network.schedule, network.timelines
    ticks = ticks or ticks_per_step(network)
    changes = np.zeros(-(-clock.span // ticks) + 1, np.int64)
    per_link = np.zeros(network.n_links, np.int64)
    count_pieces(lines.offsets, lines.starts, lines.ends, ticks, changes, per_link)
    offsets = offsets_of(np.cumsum(changes[:-1]))
    per_person = sum_by_person(network, per_link).astype(np.int64)
    # The engines mostly wait for memory, so rows are as narrow as their values allow.
    narrow = max(len(changes), len(per_person), per_person.max()) < 2**16
    seconds = float(ticks * clock.resolution)
    steps = Pieces(
        offsets,
        np.empty((offsets[-1], 2), np.uint16 if narrow else np.uint32),
        np.empty((offsets[-1] if ticks > 1 else 0, 2), np.float32),
        seconds,
        (clock.period or math.inf) / seconds,
        (clock.period or clock.span_seconds) / seconds,
    )
    links = (network.first, network.second, lines.offsets, lines.starts, lines.ends)
    fill_steps(*links, ticks, offsets.copy(), steps)
    return steps, per_person


def by_person(network: ContactNetwork, ticks: int | None = None) -> Pieces:
    """The pieces of each person."""
    from .kernels.layout import fill_people

    steps, per_person = by_step(network, ticks)
    offsets = offsets_of(per_person)
    people = steps._replace(
        offsets=offsets,
        rows=np.empty((offsets[-1], 3), steps.rows.dtype),
        cover=np.empty((2 * len(steps.cover), 2), np.float32),
    )
    fill_people(steps, offsets.copy(), np.zeros_like(per_person), people)
    return people
