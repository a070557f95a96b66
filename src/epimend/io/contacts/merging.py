"""Join a great many rows into timelines, counting what was joined."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Ints
from ...network.timelines import Timelines
from ..ledger import JOINED, OVERLAPPING, Ledger


def merge_rows(
    keys: Ints, starts: Ints, ends: Ints | None, ledger: Ledger
) -> tuple[Ints, Timelines]:
    """As ``Timelines.merge``, overwriting its arguments. Without ``ends``, rows last one tick.

    Packing key and tick into one integer allows a plain sort in place, which is many times faster.
    """
    if not len(keys):
        return keys, Timelines(np.zeros(1, np.int64), starts, starts)
    stride = int((starts if ends is None else ends).max()) + 2
    distinct = None
    if (int(keys.max()) + 1) * stride >= 2**63:
        distinct, keys = np.unique(keys, return_inverse=True)
        if len(distinct) * stride >= 2**63:
            ranks, lines = Timelines.merge(keys, starts, starts + 1 if ends is None else ends)
            ledger.count("touching or overlapping", len(keys) - len(lines.starts))
            return distinct[ranks], lines
    keys *= stride
    starts += keys
    starts.sort()
    if ends is None:
        ends = np.add(starts, 1, out=keys)
    else:
        ends += keys
        ends.sort()
    touching = int((starts[1:] == ends[:-1]).sum())
    ledger.count(JOINED if ends is keys else "joined to the contact before", touching)
    ledger.count(OVERLAPPING, (starts[1:] < ends[:-1]).sum())
    opens = np.append(True, starts[1:] > ends[:-1])
    if not opens.all():
        starts, ends = starts[opens], ends[np.roll(opens, -1)]
    owners = starts // stride  # Numpy divides many times faster than it takes remainders.
    bases = owners * stride
    starts -= bases
    ends -= bases
    offsets = np.flatnonzero(np.concatenate([[True], owners[1:] != owners[:-1], [True]]))
    owners = owners[offsets[:-1]]
    return owners if distinct is None else distinct[owners], Timelines(offsets, starts, ends)
