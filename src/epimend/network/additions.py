"""Surrogate contacts that neither their people nor their times tell apart from observed ones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Ints, frozen


@dataclass(frozen=True, eq=False)
class Additions:
    """Contacts that stand for those in places without sensors.

    Each of ``rows`` is two people, the lower first, and the start and end of a contact in ticks.
    """

    rows: Ints

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", frozen(np.reshape(self.rows, (-1, 4)), np.int64))

    def renumbered(self, index: Ints) -> Additions:
        """Person ``k`` becomes ``index[k]``, or is left out if that is negative."""
        people = np.sort(index[self.rows[:, :2]], axis=1)
        return Additions(np.column_stack([people, self.rows[:, 2:]])[people[:, 0] >= 0])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Additions) and np.array_equal(self.rows, other.rows)
