"""A queue with at most one event for each person: a tree in which each node is its earliest child.

Node k has the children 4k to 4k + 3, and half of the array is leaves. Every operation walks one
path of fixed length without a branch on the data, which makes it several times faster than a heap.
A node is a time's bit pattern with the person in its lowest bits, so times that agree to about ten
digits may come out in either order.
"""

from __future__ import annotations

import numpy as np

from ...base.accelerate import inline
from ...base.arrays import Ints

EMPTY = np.iinfo(np.int64).max
ROOT = 1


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
def first_of(tree: Ints, node: int) -> int:
    """Whose event is the earliest below a node. If none, this may be beyond the last person."""
    return int(tree[np.uint64(node)] & (len(tree) >> 1) - 1)


@inline
def branch_of(tree: Ints, person: int, level: int) -> int:
    """The node above a person that is so many levels below the root, or else their leaf."""
    node = (len(tree) >> 1) + person
    while node >= 2 << 2 * level:
        node >>= 2
    return node


@inline
def take_first(tree: Ints) -> int:
    """Remove the earliest event, and return its person."""
    leaves, person = len(tree) >> 1, first_of(tree, ROOT)
    key, node = EMPTY, np.uint64(leaves + person)
    while node > 1:
        tree[node] = key
        others = min(
            tree[node ^ np.uint64(1)], tree[node ^ np.uint64(2)], tree[node ^ np.uint64(3)]
        )
        key = min(key, others)
        node >>= np.uint64(2)
    tree[ROOT] = key
    return person
