"""From simulated terms to draws of the parameters, given the features of the real term.

1. Keep the simulations whose features are roughly like the real ones.
2. Among those, regress each parameter on the features. Its prediction is one summary that holds
   most of what the features say of it (Fearnhead and Prangle, J. R. Stat. Soc. B 74, 419, 2012).
3. Keep the simulations whose summaries are nearest, and correct each one's parameters for the
   distance that is left (Beaumont, Zhang and Balding, Genetics 162, 2025, 2002).
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Ints

# The shares of all simulations that steps 1 and 3 keep. Fewer would be noisier between seeds, and
# more would blur the posterior.
_ROUGH, _NEAREST = 0.3, 0.06
# In step 1 the number of cases counts so many times, since every other feature depends on it.
_CASES_WEIGHT = 3
# Keeps a regression steady when features nearly repeat each other.
_RIDGE = 0.02


def _scaled(offsets: Floats) -> Floats:
    return offsets / np.maximum(offsets.std(axis=0), 1e-9)


def _nearest(offsets: Floats, count: float) -> Ints:
    return np.argsort(np.sum(offsets**2, axis=1), kind="stable")[: round(count)]


def _explained(offsets: Floats, targets: Floats) -> Floats:
    """What a linear regression puts down to each row's ``offsets`` from the real features.

    A real feature beyond all the simulated ones counts as the furthest of them, since a line that
    is followed far outside its data gives any answer at all.
    """
    offsets = _scaled(offsets - np.clip(0, offsets.min(axis=0), offsets.max(axis=0)))
    centred = offsets - offsets.mean(axis=0)
    squares = centred.T @ centred + _RIDGE * len(offsets) * np.eye(offsets.shape[1])
    return offsets @ np.linalg.solve(squares, centred.T @ (targets - targets.mean(axis=0)))


def posterior_draws(
    places: Floats, others: Floats, simulated: Floats, real: Floats
) -> tuple[Ints, Floats, Floats]:
    """The simulations that are kept, with their corrected ``places`` and ``others``.

    Each array has a row for each simulation. The ``places`` in the prior are being fitted, and the
    ``others`` are only carried along. The first feature is the number of cases.
    """
    offsets, count = np.log1p(simulated) - np.log1p(real), len(simulated)
    possible = np.flatnonzero(simulated[:, 0] > 0)
    weighted = _scaled(offsets[possible])
    weighted[:, 0] *= _CASES_WEIGHT
    rough = possible[_nearest(weighted, _ROUGH * count)]
    near = _scaled(offsets[rough])
    # What a feature means depends on how many cases there are, so each is also taken times those.
    summaries = _explained(np.hstack([near, near * near[:, :1]]), places[rough])
    # Over what each leaves unexplained, so that what the cases cannot show counts little.
    summaries /= np.maximum((places[rough] - summaries).std(axis=0), 1e-9)
    summaries = np.column_stack([summaries, near[:, 0]])
    best = _nearest(summaries, _NEAREST * count)
    kept, both = rough[best], np.hstack([places, others])[rough[best]]
    places, others = np.hsplit(both - _explained(summaries[best], both), [places.shape[1]])
    # A draw that is corrected past an end of the prior is reflected there.
    return kept, np.clip(1 - np.abs(1 - np.abs(places)), 0, 1), others
