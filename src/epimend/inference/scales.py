"""How a quantity is spread between two ends: evenly, or evenly in its logarithm."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..epidemics.model_checks import IN_LOGS


class Scale(NamedTuple):
    """A *place* runs from 0 at the ``low`` end to 1 at the ``high`` end."""

    low: float
    high: float
    in_logs: bool = False

    @classmethod
    def of_range(cls, name: str, ends: Any) -> Scale:
        return cls(ends[0], ends[1], name in IN_LOGS)

    def at(self, place: Any) -> Any:
        if self.in_logs:
            return self.low * (self.high / self.low) ** place
        return np.add(self.low, place * np.subtract(self.high, self.low))


def spread_evenly(count: int, rng: np.random.Generator) -> Floats:
    """Random places, one in each of ``count`` equal parts, in random order."""
    return (rng.permutation(count) + rng.random(count)) / count
