"""Compiled loops of the data model."""

from __future__ import annotations

from ..base.accelerate import kernel
from ..base.arrays import Floats, Ints


@kernel
def gather_rows(offsets: Ints, values: Ints, rows: Ints, out: Ints) -> None:
    """Copy the given rows of a ragged array into ``out``, end to end."""
    filled = 0
    for k in range(len(rows)):
        for source in range(offsets[rows[k]], offsets[rows[k] + 1]):
            out[filled] = values[source]
            filled += 1


@kernel
def sum_over_triangles(
    starts: Ints, second: Ints, strength: Floats, link_to: Ints, sums: Floats
) -> None:
    """Give each side of each triangle the product of the other two sides' strengths.

    Person ``p`` is the first end of links ``starts[p]:starts[p + 1]``. ``link_to`` starts at -1.
    """
    for person in range(len(link_to)):
        for link in range(starts[person], starts[person + 1]):
            link_to[second[link]] = link
        for link in range(starts[person], starts[person + 1]):
            for onward in range(starts[second[link]], starts[second[link] + 1]):
                back = link_to[second[onward]]
                if back >= starts[person]:
                    sums[link] += strength[onward] * strength[back]
                    sums[onward] += strength[link] * strength[back]
                    sums[back] += strength[link] * strength[onward]
