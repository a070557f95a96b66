"""The contacts of many links, as flat arrays."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Ints, frozen, offsets_of
from ..base.lazy import lazy


@dataclass(frozen=True, eq=False)
class Timelines:
    """Timeline ``k`` is the contacts ``offsets[k]:offsets[k + 1]``, each ``[start, end)`` in ticks.

    A timeline has at least one contact. Its contacts are sorted, and neither touch nor overlap.
    """

    offsets: Ints
    starts: Ints
    ends: Ints

    def __post_init__(self) -> None:
        for name in ("offsets", "starts", "ends"):
            object.__setattr__(self, name, frozen(getattr(self, name), np.int64))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @classmethod
    def merge(cls, keys: Ints, starts: Ints, ends: Ints) -> tuple[Ints, Timelines]:
        """Gather contacts in any order by key, joining those that touch or overlap.

        Returns the distinct keys, rising, and the timeline of each.
        """
        # With starts and ends sorted apart, a gap is where a start follows the previous end.
        starts, ends = starts[np.lexsort((starts, keys))], ends[np.lexsort((ends, keys))]
        keys = np.sort(keys)
        new_key = np.ones(len(keys), bool)
        new_key[1:] = keys[1:] != keys[:-1]
        opens = new_key.copy()
        opens[1:] |= starts[1:] > ends[:-1]
        offsets = np.append(np.flatnonzero(new_key[opens]), opens.sum())
        return keys[new_key], cls(offsets, starts[opens], ends[np.roll(opens, -1)])

    @property
    def counts(self) -> Ints:
        """Contacts in each timeline."""
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def owners(self) -> Ints:
        """The timeline that each contact belongs to."""
        return np.repeat(np.arange(len(self)), self.counts)

    @property
    def ticks_before(self) -> Ints:
        """The total length of the contacts before each one, and then of them all."""
        before = np.zeros(len(self.starts) + 1, np.int64)
        np.subtract(self.ends, self.starts, out=before[1:])
        return np.cumsum(before, out=before)

    @lazy
    def weights(self) -> Ints:
        """Ticks of contact in each timeline."""
        return frozen(np.add.reduceat(self.ends - self.starts, self.offsets[:-1]), np.int64)

    def as_copies(self) -> tuple[Timelines, Ints]:
        """Timelines that hold their own contacts, and which of those each of these is."""
        return self, np.arange(len(self))

    def some_contacts(self, most: int) -> tuple[Ints, Ints]:
        """The starts and ends of every so-manieth contact, up to ``most`` of them."""
        every = self.offsets[-1] // most + 1
        lines, which = self.as_copies()
        counts = np.diff(-(-self.offsets // every))
        shifts = np.repeat(lines.offsets[which] - self.offsets[:-1], counts)
        chosen = np.arange(0, self.offsets[-1], every) + shifts
        return lines.starts[chosen], lines.ends[chosen]

    def take(self, which: Ints) -> Timelines:
        """The timelines with the given indices, in that order."""
        copies = Copies(self, which)
        return Timelines(copies.offsets, copies.starts, copies.ends)

    def followed_by(self, other: Timelines) -> Timelines:
        return Timelines(
            np.concatenate([self.offsets, other.offsets[1:] + self.offsets[-1]]),
            np.concatenate([self.starts, other.starts]),
            np.concatenate([self.ends, other.ends]),
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Timelines) and all(
            np.array_equal(getattr(self, name), getattr(other, name))
            for name in ("offsets", "starts", "ends")
        )


class Copies(Timelines):
    """Timeline ``k`` is timeline ``which[k]`` of the ``originals``.

    Surrogate links repeat observed ones. Their ``starts`` and ``ends`` are written out only when
    something asks for them, and simulating does not, which saves most of a reconstruction's memory.
    """

    originals: Timelines
    which: Ints

    def __init__(self, lines: Timelines, which: Ints) -> None:
        lines, rows = lines.as_copies()
        which = rows[which]
        offsets = frozen(offsets_of(lines.counts[which]), np.int64)
        vars(self).update(originals=lines, which=frozen(which, np.int64), offsets=offsets)

    def _written_out(self, values: Ints) -> Ints:
        from .gathering import gather_rows

        out = np.empty(self.offsets[-1], np.int64)
        gather_rows(self.originals.offsets, values, self.which, out)
        return frozen(out, np.int64)

    @lazy
    def starts(self) -> Ints:
        return self._written_out(self.originals.starts)

    @lazy
    def ends(self) -> Ints:
        return self._written_out(self.originals.ends)

    @lazy
    def weights(self) -> Ints:
        return frozen(self.originals.weights[self.which], np.int64)

    def as_copies(self) -> tuple[Timelines, Ints]:
        return self.originals, self.which
