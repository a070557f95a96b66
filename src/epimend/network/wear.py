"""When sensors were working, and so which (person, time) cells were observed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Ints, Mask, frozen, offsets_of
from .timelines import Timelines

SYSTEM = -1


class Spells(NamedTuple):
    """Row ``r`` is the sorted, separate intervals ``offsets[r]:offsets[r + 1]``, in ticks."""

    offsets: Ints
    starts: Ints
    ends: Ints


@dataclass(frozen=True, eq=False)
class Wear:
    """The sensor of ``person[k]`` worked during ticks ``[starts[k], ends[k])``.

    Anyone not listed wore theirs throughout, and an empty interval lists someone who never did.
    SYSTEM has the times when anything at all was recorded; unlisted, that is the network's span.
    ``filled`` says that the contacts at all other times are surrogates.
    """

    person: Ints
    starts: Ints
    ends: Ints
    filled: bool = False

    def __post_init__(self) -> None:
        arrays = (np.asarray(x, np.int64) for x in (self.person, self.starts, self.ends))
        who, lines = Timelines.merge(*arrays)
        merged = {"person": who[lines.owners], "starts": lines.starts, "ends": lines.ends}
        for name, values in merged.items():
            object.__setattr__(self, name, frozen(values, np.int64))

    @classmethod
    def throughout(cls) -> Wear:
        return cls(*np.zeros((3, 0), np.int64))

    @classmethod
    def without(cls, gaps: Spells, person: Ints, starts: Ints, ends: Ints, span: int) -> Wear:
        """Worn from 0 to ``span``, but for some ``gaps`` and these further intervals."""
        rows = np.repeat(np.append(np.arange(len(gaps.offsets) - 2), SYSTEM), np.diff(gaps.offsets))
        off = cls(rows, gaps.starts, gaps.ends).adding(person, starts, ends)
        listed = np.unique(off.person)
        worn = _complement(
            np.searchsorted(listed, off.person), off.starts, off.ends, len(listed), span
        )
        who, never = np.repeat(listed, np.diff(worn.offsets)), listed[np.diff(worn.offsets) == 0]
        return cls(
            np.append(who, never),
            np.append(worn.starts, 0 * never),
            np.append(worn.ends, 0 * never),
        )

    def adding(self, person: Ints, starts: Ints, ends: Ints) -> Wear:
        new = zip((self.person, self.starts, self.ends), (person, starts, ends), strict=True)
        person, starts, ends = (np.append(old, more) for old, more in new)
        return Wear(person, starts, ends, self.filled)

    def listing(self, people: Ints) -> Wear:
        """With an empty interval for any of these people who has none, to say "never"."""
        never = np.setdiff1d(people, self.person)
        return self.adding(never, 0 * never, 0 * never)

    def only(self, people: Mask) -> Wear:
        """Without the intervals of anyone outside a mask."""
        return self.renumbered(np.where(people, np.arange(len(people)), -1))

    def recorded_within(self, span: int) -> Wear:
        """With the system's times spelled out, so that they no longer follow the span."""
        if SYSTEM in self.person:
            return self
        return self.adding(np.array([SYSTEM]), np.array([0]), np.array([span]))

    def renumbered(self, index: Ints) -> Wear:
        """Person ``k`` becomes ``index[k]``, or is left out if that is negative."""
        person = np.append(index, SYSTEM)[self.person]
        kept = (person >= 0) | (self.person == SYSTEM)
        return replace(self, person=person[kept], starts=self.starts[kept], ends=self.ends[kept])

    def gaps(self, people: int, span: int, until: int | None = None) -> Spells:
        """The unobserved times before ``until``: a row for each person, then one for the system."""
        wear, until = self.recorded_within(span), span if until is None else until
        rows = wear.person % (people + 1)
        others = np.setdiff1d(np.arange(people), rows)
        row = np.append(rows, others)
        order = np.argsort(row, kind="stable")
        starts = np.append(wear.starts, np.zeros(len(others), np.int64))
        ends = np.append(wear.ends, np.full(len(others), until))
        return _complement(row[order], starts[order], ends[order], people + 1, until)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Wear) and all(
            np.array_equal(getattr(self, name), getattr(other, name)) for name in vars(self)
        )


def _complement(row: Ints, starts: Ints, ends: Ints, rows: int, until: int) -> Spells:
    """What sorted intervals leave of ``[0, until)`` in each row."""
    real = starts < ends
    row, starts, ends = row[real], starts[real].clip(0, until), ends[real].clip(0, until)
    bounds = offsets_of(np.bincount(row, minlength=rows))
    opens, closes = np.insert(ends, bounds[:-1], 0), np.insert(starts, bounds[1:], until)
    owner = np.repeat(np.arange(rows), np.diff(bounds) + 1)
    kept = opens < closes
    return Spells(offsets_of(np.bincount(owner[kept], minlength=rows)), opens[kept], closes[kept])
