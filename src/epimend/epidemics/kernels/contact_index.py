"""The contact index that every engine reads. ``epidemics/index.py`` builds it."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.accelerate import inline
from ...base.arrays import Floats, Ints

STEP, PARTNER, MIRROR = "step", "partner", "mirror"


class Index(NamedTuple):
    """Contacts cut into *pieces*, one for each time step that they touch, in a ragged array.

    By step, ``rows`` has two columns of people. By person, it has records of STEP and PARTNER,
    sorted by step. Where both fit in four bytes they share those, with the partner in the lowest
    ``partner_bits``. ``guide[person, k]`` counts a person's pieces before step ``k << guide_bits``.
    If ``mirrored``, MIRROR counts the partner's pieces before a piece's own step, less its lowest
    ``mirror_bits``. ``cover`` has the part of the step that each piece covers, and is empty if all
    cover the whole of it.
    """

    offsets: Ints
    rows: NDArray[Any]
    cover: Floats
    step_seconds: float
    period: float
    start_range: float
    partner_bits: int = 0
    partner_mask: int = -1
    guide: Ints = np.zeros((0, 0), np.uint32)
    guide_bits: int = 0
    mirrored: Literal[True] | None = None
    mirror_bits: int = 0


@inline
def step_of(people: Index, piece: Any) -> int:
    return int(np.int64(people.rows[np.uint64(piece)][STEP]) >> people.partner_bits)


@inline
def partner_of(people: Index, piece: Any) -> int:
    return int(np.int64(people.rows[np.uint64(piece)][PARTNER]) & people.partner_mask)


@inline
def set_piece(people: Index, piece: np.uint64, step: int, partner: Any) -> None:
    row, bits = people.rows[piece], people.partner_bits
    row[PARTNER] = partner
    row[STEP] = step << bits | np.int64(partner) & (1 << bits) - 1


@inline
def pieces_near(people: Index, person: int, step: int) -> tuple[int, int]:
    """From the guide: the person's first piece in or after ``step`` lies between these two."""
    row, begin = people.guide[np.uint64(person)], people.offsets[np.uint64(person)]
    column = min(max(step, 0) >> people.guide_bits, len(row) - 2)
    return begin + row[np.uint64(column)], begin + row[np.uint64(column + 1)]


@inline
def has_mirrors(people: Index) -> bool:
    """None has a type of its own, so the compiler settles this and leaves no branch."""
    return people.mirrored is not None


@inline
def mirror_of(people: Index, piece: Any) -> int:
    """The partner's first piece in this one's step, or one a little earlier."""
    partner = partner_of(people, piece)
    if not has_mirrors(people):
        return pieces_near(people, partner, step_of(people, piece))[0]
    before = np.int64(people.rows[np.uint64(piece)][MIRROR]) << people.mirror_bits
    return int(people.offsets[np.uint64(partner)] + before)
