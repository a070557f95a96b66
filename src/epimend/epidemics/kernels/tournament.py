"""A queue with at most one event for each person: a tree in which each node is its earliest child.

Node k has the children 4k to 4k + 3, and half of the array is leaves. Every operation walks one
path of fixed length without a branch on the data, which makes it several times faster than a heap.
A node is a time's bit pattern with the person in its lowest bits, so times that agree to about ten
digits may come out in either order.
"""

from __future__ import annotations

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ...base.accelerate import inline
from ...base.arrays import Ints

EMPTY = np.iinfo(np.int64).max


def new_tournament(people: int) -> Ints:
    return np.full(2 * 4 ** ((people.bit_length() + 1) // 2), EMPTY, np.int64)


@inline
def bring_forward(tree: Ints, person: int, time: float) -> None:
    """Give a person an event, or an earlier one."""
    leaves = len(tree) >> 1
    key, node = np.float64(time).view(np.int64) & -leaves | person, np.uint64(leaves + person)
    while node:
        tree[node] = min(tree[node], key)
        node >>= np.uint64(2)


@inline
def first_in(tree: Ints, person: int, level: int) -> int:
    """Whose event is the earliest in a person's branch, which starts so far below the root.

    If the branch has no event, this may be beyond the last person.
    """
    leaves = len(tree) >> 1
    branch = (leaves + person) >> max(trailing_zeros(leaves) - 2 * level, 0)
    return int(tree[np.uint64(branch)] & leaves - 1)


@inline
def take_first(tree: Ints) -> int:
    """Remove the earliest event, and return its person."""
    leaves = len(tree) >> 1
    person = int(tree[1] & leaves - 1)
    key, node = EMPTY, np.uint64(leaves + person)
    while node > 1:
        tree[node] = key
        others = min(
            tree[node ^ np.uint64(1)], tree[node ^ np.uint64(2)], tree[node ^ np.uint64(3)]
        )
        key = min(key, others)
        node >>= np.uint64(2)
    tree[1] = key
    return person
