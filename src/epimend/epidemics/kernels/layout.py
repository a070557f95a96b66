"""Counting sorts that build the contact index."""

from __future__ import annotations

from ...network.accelerate import inline, kernel
from ...network.arrays import Ints
from ..index import MIRROR, PARTNER, STEP, Pieces


@inline
def _steps_of(start: int, end: int, ticks: int) -> tuple[int, int]:
    if ticks == 1:
        return start, end
    return start // ticks, (end + ticks - 1) // ticks


@kernel
def count_pieces(
    offsets: Ints, starts: Ints, ends: Ints, ticks: int, changes: Ints, per_link: Ints
) -> None:
    """Count each link's pieces, and how the number of pieces changes from step to step."""
    for link in range(len(per_link)):
        for contact in range(offsets[link], offsets[link + 1]):
            low, high = _steps_of(starts[contact], ends[contact], ticks)
            changes[low] += 1
            changes[high] -= 1
            per_link[link] += high - low


@kernel
def fill_steps(
    first: Ints,
    second: Ints,
    offsets: Ints,
    starts: Ints,
    ends: Ints,
    ticks: int,
    cursor: Ints,
    steps: Pieces,
) -> None:
    """Put each piece in its step."""
    for link in range(len(first)):
        for contact in range(offsets[link], offsets[link + 1]):
            low, high = _steps_of(starts[contact], ends[contact], ticks)
            for step in range(low, high):
                piece = cursor[step]
                cursor[step] += 1
                steps.rows[piece, 0] = first[link]
                steps.rows[piece, 1] = second[link]
                if ticks > 1:
                    steps.cover[piece, 0] = max(starts[contact] - step * ticks, 0) / ticks
                    steps.cover[piece, 1] = min(ends[contact] - step * ticks, ticks) / ticks


@kernel
def fill_people(steps: Pieces, cursor: Ints, head: Ints, people: Pieces) -> None:
    """Deal the pieces out to both their people. ``head`` is ``cursor`` as the step began."""
    for step in range(len(steps.offsets) - 1):
        for piece in range(steps.offsets[step], steps.offsets[step + 1]):
            for side in range(2):
                person, partner = steps.rows[piece, side], steps.rows[piece, 1 - side]
                slot = cursor[person]
                cursor[person] += 1
                people.rows[slot, STEP] = step
                people.rows[slot, PARTNER] = partner
                people.rows[slot, MIRROR] = head[partner]
                if len(steps.cover):
                    people.cover[slot, 0] = steps.cover[piece, 0]
                    people.cover[slot, 1] = steps.cover[piece, 1]
        for piece in range(steps.offsets[step], steps.offsets[step + 1]):
            for side in range(2):
                head[steps.rows[piece, side]] = cursor[steps.rows[piece, side]]
