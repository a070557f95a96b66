"""Ranges have a middle, and several of them act together."""

from itertools import product

import numpy as np
import pytest
from builders import small_sample, static

import epimend as em

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
R0, AIRBORNE = (1.0, 1.6), (0.01, 0.4)


def on_a_ring(r0, airborne, runs, seed):
    """Contact reaches two neighbours, so a large outbreak needs both a high R0 and the air."""
    ring = static([(k, (k + 1) % 120) for k in range(120)])
    model = em.SIR(r0=r0, airborne=airborne, infectious_period="fixed:1d")
    return em.simulate(ring, model, runs=runs, seed=seed)


def test_every_combination_of_ends_is_simulated():
    tried = {(x.r0, x.airborne) for x in on_a_ring(R0, AIRBORNE, 100, 1).sensitivity}
    assert tried >= set(product(R0, AIRBORNE))


def test_the_interval_reaches_the_outcome_with_both_ranges_at_their_worst():
    found = on_a_ring(R0, AIRBORNE, 10_000, seed=1)
    worst = on_a_ring(R0[1], AIRBORNE[1], 4000, seed=2)
    # The end is the study's own, moved by the difference between two settings.
    error = np.sqrt(2 * max(x.mean_size_se for x in found.sensitivity) ** 2 + worst.mean_size_se**2)
    expected = worst.mean_size + 1.645 * found.mean_size_se
    assert found.mean_size_interval[1] == pytest.approx(expected, abs=4 * error)


def test_the_middle_of_a_ratio_is_geometric_and_that_of_a_share_is_halfway():
    found = em.estimate(
        small_sample(),
        em.SIR(4e-4, 4e-6),
        missing_activity=(0.5, 2),
        unrecorded={"within": (0.1, 0.2), "between": (0.3, 0.5)},
        **{"runs": 30, "reconstructions": 3, "bootstrap": 0, "self_check": False, "seed": 1},
    )
    (middle,) = (x for x in found.sensitivity if x.middle)
    assert middle.missing_activity == pytest.approx(1)
    assert middle.unrecorded == pytest.approx((0.15, 0.4))
