import numpy as np
import pytest
from builders import complete, network_of, static
from exact import sis_moments, snapshots
from scipy.linalg import expm

import epimend as em
from epimend.epidemics.endemic import drifts, run_endemic
from epimend.epidemics.engines import IndexedNetwork
from epimend.epidemics.propagator import propagator_thresholds

# Busy for a third of the period, so that a state stored at the wrong phase would show.
DAY_AND_NIGHT = network_of(
    [(0, 1, 0, 300), (1, 2, 100, 400), (2, 3, 0, 200), (0, 3, 250, 400), (0, 2, 50, 150)],
    period=24_000,
)


@pytest.mark.parametrize("engine", ["event", "gillespie"])
@pytest.mark.parametrize(("beta", "mu"), [(6e-4, 1e-4), (1e-4, 2e-4)])
def test_matches_the_exact_quasi_stationary_law(engine, beta, mu):
    rng, indexed = np.random.default_rng(1), IndexedNetwork(DAY_AND_NIGHT)
    found = [run_endemic(indexed, em.SIS(beta, mu), 400, rng, engine) for _ in range(8)]
    for name, exact in zip(
        ("prevalence", "susceptibility"), sis_moments(DAY_AND_NIGHT, beta, mu), strict=True
    ):
        values = np.array([getattr(part, name) for part in found])
        # Student's t with 7 degrees of freedom passes 6 once in 2,000.
        assert abs(values.mean() - exact) < 6 * values.std(ddof=1) / np.sqrt(8)
        assert values.std() < 0.03 * exact


def test_the_stationarity_check_tells_a_trend_from_noise():
    noise = np.random.default_rng(1).normal(100, 2, (200, 12))
    assert np.mean([drifts(series) for series in noise]) < 0.1
    assert np.mean([drifts(series + 2 * np.arange(12)) for series in noise]) > 0.95


def test_a_slow_invasion_is_waited_for():
    """On a ring the infection needs many infectious periods to get round."""
    ring = static([(k, (k + 1) % 400) for k in range(400)])
    one, all_ = (
        em.simulate(ring, em.SIS(0.003, 0.001, first_cases=k), runs=32, seed=1) for k in (1, 400)
    )
    assert one.stationary
    assert abs(one.prevalence - all_.prevalence) < 4 * np.hypot(
        one.prevalence_se, all_.prevalence_se
    )


def test_the_propagator_gives_the_closed_form_on_regular_graphs():
    ring = static([(k, (k + step) % 20) for k in range(20) for step in (1, 2)])
    mus = np.array([1e-5, 1e-2, 1.0])
    assert propagator_thresholds(IndexedNetwork(ring), mus) == pytest.approx(mus / 4, rel=1e-4)
    assert propagator_thresholds(IndexedNetwork(complete(7)), mus) == pytest.approx(
        mus / 6, rel=1e-4
    )


def test_the_propagator_has_a_spectral_radius_of_one_at_its_threshold():
    mu = 2e-4
    (beta,) = propagator_thresholds(IndexedNetwork(DAY_AND_NIGHT), [mu])
    lap = np.eye(4)
    for seconds, pairs in snapshots(DAY_AND_NIGHT):
        adjacency = np.zeros((4, 4))
        for a, b in pairs:
            adjacency[a, b] = adjacency[b, a] = 1
        lap = lap @ expm((beta * adjacency - mu * np.eye(4)) * seconds)
    assert max(abs(np.linalg.eigvals(lap))) == pytest.approx(1, abs=1e-3)


def test_an_endemic_level_needs_a_period():
    with pytest.raises(em.InputError, match="repeats"):
        em.simulate(static([(0, 1)], period="none"), em.SIS(1e-3, 1e-3), seed=1)


@pytest.mark.parametrize(
    ("name", "mu", "prevalence", "allowed"),
    [("thiers13", 4e-6, 0.638, 0.015), ("sfhh", 4e-6, 0.586, 0.015), ("invs13", 1e-6, 0.27, 0.02)],
)
def test_matches_the_authors_program(real, name, mu, prevalence, allowed):
    found = em.simulate(real(name), em.SIS(4e-4, mu), runs=64, seed=1)
    assert found.stationary
    assert found.prevalence == pytest.approx(prevalence, abs=allowed)
