"""The mean-field SIS threshold from the infection propagator (Valdano et al. 2015).

Linearised, the probabilities of infection follow dp/dt = (β A(t) − μ) p. The threshold is the β at
which one period of that flow has a spectral radius of 1.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.stopping import stop_if_asked
from .engines import IndexedNetwork
from .kernels.flow import propagate

_TOLERANCE = 1e-5
_MOST_PERIODS = 500


def _growth(indexed: IndexedNetwork, beta: float, vector: Floats) -> float:
    """The log of the spectral radius without recovery, by power iteration from ``vector``."""
    steps, scratch, previous = indexed.steps, np.zeros((3, len(vector))), math.inf
    # Nobody may start at zero, or a part of the network that now dominates would be overlooked.
    vector += 1e-3 * vector.max()
    vector /= vector.sum()
    for _ in range(_MOST_PERIODS):
        stop_if_asked()
        growth = propagate(steps, beta * steps.step_seconds, vector, scratch)
        if abs(growth - previous) <= _TOLERANCE * growth:
            break
        previous = growth
    return growth


def propagator_thresholds(indexed: IndexedNetwork, mus: Sequence[float]) -> Floats:
    """The threshold β for each recovery rate."""
    network = indexed.network
    period = network.schedule.period
    if period is None or not network.n_links:
        raise InputError("a threshold needs contacts that repeat; drop --period none")
    mean_contact = 2 * network.weights.sum() / network.population.present.sum()
    vector, found = np.ones(len(network.population)), []
    for mu in mus:
        # The log radius is close to proportional to β, so scaling β by the shortfall converges.
        beta = mu * period / mean_contact
        for _ in range(50):
            shortfall = mu * period / _growth(indexed, beta, vector)
            beta *= shortfall
            if abs(shortfall - 1) < 10 * _TOLERANCE:
                break
        found.append(beta)
    return np.array(found)
