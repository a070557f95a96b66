"""A network laid out for the engines.

Time is cut into equal *steps*, and each contact into one *piece* for each step that it touches.
A person's pieces lie end to end, so the place of a transmission attempt in their contact time is
an array index. A step is one tick where that takes few pieces. Otherwise it is longer, and each
piece records which part of its step it covers, so that memory follows the number of contacts.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np

from ..base.arrays import Ints, offsets_of
from ..network.contacts import ContactNetwork, sum_by_person
from ..network.folding import within_period
from .kernels.pieces import MIRROR, PARTNER, STEP, Pieces
from .kernels.sorting import count_pieces, fill_people, fill_steps

_PIECES_PER_CONTACT = 6
_ALWAYS_AFFORDABLE = 2**20
_SORTED_AT_ONCE = 2**25


def ticks_per_step(network: ContactNetwork) -> int:
    """The shortest step that keeps pieces and steps in proportion to the contacts."""
    budget = max(_PIECES_PER_CONTACT * network.n_contacts, _ALWAYS_AFFORDABLE)
    ticks = int(network.timelines.ends.sum() - network.timelines.starts.sum())
    return max(1, math.ceil(max(ticks, network.schedule.span) / budget))


def _counts(network: ContactNetwork, ticks: int) -> tuple[Ints, Ints]:
    """Where each step's pieces begin, and each link's number of pieces."""
    lines = network.timelines
    changes = np.zeros(-(-network.schedule.span // ticks) + 1, np.int64)
    per_link = np.zeros(network.n_links, np.int64)
    count_pieces(lines.offsets, lines.starts, lines.ends, ticks, changes, per_link)
    return offsets_of(np.cumsum(changes[:-1])), per_link


def _narrowest(largest: int) -> type:
    """The engines mostly wait for memory, so each field is as narrow as its values allow."""
    return np.uint16 if largest < 2**16 else np.uint32


def _empty(network: ContactNetwork, ticks: int, offsets: Ints, rows: Any) -> Pieces:
    clock = network.schedule
    seconds = float(ticks * clock.resolution)
    return Pieces(
        offsets,
        np.empty(offsets[-1], rows),
        np.empty((offsets[-1] if ticks > 1 else 0, 2), np.float32),
        seconds,
        (clock.period or math.inf) / seconds,
        (clock.period or clock.span_seconds) / seconds,
    )


def _steps(network: ContactNetwork, ticks: int, since: int, offsets: Ints) -> Pieces:
    lines, pair = network.timelines, (_narrowest(len(network.population)), 2)
    steps = _empty(network, ticks, offsets - offsets[0], pair)
    links = (network.first, network.second, lines.offsets, lines.starts, lines.ends)
    fill_steps(*links, ticks, since, steps.offsets.copy(), steps)
    return steps


def by_step(network: ContactNetwork, ticks: int | None = None) -> Pieces:
    """The pieces of each step."""
    network = within_period(network)
    ticks = ticks or ticks_per_step(network)
    return _steps(network, ticks, 0, _counts(network, ticks)[0])


def by_person(
    network: ContactNetwork, ticks: int | None = None, *, mirrored: bool = True
) -> Pieces:
    """The pieces of each person. They are sorted by step a stretch of time at once."""
    network = within_period(network)
    ticks = ticks or ticks_per_step(network)
    starts, per_link = _counts(network, ticks)
    counts = sum_by_person(network, per_link).astype(np.int64)
    if mirrored:
        largest = {STEP: len(starts), PARTNER: len(counts), MIRROR: counts.max()}
        bits, fields = 0, [(name, _narrowest(x)) for name, x in largest.items()]
    else:  # One type for nearly all networks, since compiling the general engine is slow.
        bits = len(counts).bit_length()
        fields = [(STEP, np.uint32 if len(starts) << bits < 2**32 else np.int64)]
    people = _empty(network, ticks, offsets_of(counts), fields)._replace(partner_bits=bits)
    cursor, earlier = people.offsets.copy(), np.zeros_like(counts) if mirrored else None
    cuts = np.searchsorted(starts, np.arange(0, starts[-1], _SORTED_AT_ONCE)).tolist()
    for since, until in pairwise(sorted({*cuts, len(starts) - 1})):
        steps = _steps(network, ticks, since, starts[since : until + 1])
        fill_people(steps, since, cursor, earlier, people)
    return people
