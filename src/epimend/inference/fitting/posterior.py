"""From simulated terms to draws of the parameters, given the features of the real term.

1. Keep the simulations whose features are roughly like the real ones.
2. Among those, regress each parameter on the features. Its prediction is one summary that holds
   most of what the features say of it (Fearnhead and Prangle, J. R. Stat. Soc. B 74, 419, 2012).
3. Keep the simulations whose summaries are nearest, and correct each one's parameters for the
   distance that is left (Beaumont, Zhang and Balding, Genetics 162, 2025, 2002).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints

# The shares of all simulations that steps 1 and 3 keep, and the least numbers.
_ROUGH, _NEAREST = (0.1, 400), (0.01, 100)
# Keeps a regression solvable when features repeat each other.
_RIDGE = 1e-3


class LogUniform(NamedTuple):
    """A prior that is flat in the logarithm."""

    low: float
    high: float

    def quantile(self, share: Floats) -> Floats:
        return self.low * (self.high / self.low) ** share

    def share_below(self, value: Floats) -> Floats:
        return np.log(value / self.low) / np.log(self.high / self.low)


def logit(share: Floats) -> Floats:
    """Corrections are made on this scale, so that no draw leaves its prior."""
    share = np.clip(share, 1e-3, 1 - 1e-3)
    return np.log(share / (1 - share))


def expit(value: Floats) -> Floats:
    return (1 + np.tanh(value / 2)) / 2


def _scaled(offsets: Floats) -> Floats:
    return offsets / np.maximum(offsets.std(axis=0), 1e-9)


def _nearest(offsets: Floats, how_many: tuple[float, int], simulations: int) -> Ints:
    count = max(round(how_many[0] * simulations), how_many[1])
    return np.argsort(np.sum(offsets**2, axis=1), kind="stable")[:count]


def _explained(offsets: Floats, targets: Floats) -> Floats:
    """What a linear regression puts down to each row's ``offsets`` from the real features."""
    centred = offsets - offsets.mean(axis=0)
    squares = centred.T @ centred + _RIDGE * len(offsets) * np.eye(offsets.shape[1])
    return offsets @ np.linalg.solve(squares, centred.T @ (targets - targets.mean(axis=0)))


def posterior_draws(
    parameters: Floats, others: Floats, simulated: Floats, real: Floats
) -> tuple[Ints, Floats, Floats]:
    """The simulations that are kept, with their corrected ``parameters`` and ``others``.

    Each array has a row for each simulation. The ``parameters`` are what is being fitted, and the
    ``others`` are only carried along. The first feature is the number of cases.
    """
    offsets = np.log1p(simulated) - np.log1p(real)
    possible = np.flatnonzero(simulated[:, 0] > 0)
    rough = possible[_nearest(_scaled(offsets[possible]), _ROUGH, len(simulated))]
    near = _scaled(offsets[rough])
    # What a feature means depends on how many cases there are, so each is also taken times those.
    summaries = _explained(_scaled(np.hstack([near, near * near[:, :1]])), parameters[rough])
    summaries = _scaled(np.column_stack([summaries, near[:, 0]]))
    best = _nearest(summaries, _NEAREST, len(simulated))
    kept, both = rough[best], np.hstack([parameters, others])[rough[best]]
    corrected = both - _explained(_scaled(summaries[best]), both)
    return kept, *np.hsplit(corrected, [parameters.shape[1]])  # type: ignore[return-value]
