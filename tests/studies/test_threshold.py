from dataclasses import replace

import numpy as np
import pytest
from builders import complete, small_sample

import epimend as em
from epimend.inference.phases import peak


def exact_chi(size, beta, mu):
    """On a complete graph the number infectious is a birth-and-death chain."""
    n = np.arange(1, size + 1)
    births = beta * n * (size - n)
    rates = np.diag(births[:-1], 1) + np.diag(mu * n[1:], -1) - np.diag(births + mu * n)
    values, vectors = np.linalg.eig(rates.T)
    law = vectors[:, values.real.argmax()].real
    law /= law.sum()
    return (law @ n**2 - (law @ n) ** 2) / (law @ n)


def test_the_threshold_of_a_complete_graph_is_the_exact_peak_of_chi():
    (curve,) = em.threshold(complete(30), mu=1e-4, runs=1200, seed=1).sample
    betas = np.geomspace(1, 2.5, 300) * 1e-4 / 29
    exact = betas[np.argmax([exact_chi(30, beta, 1e-4) for beta in betas])]
    low, high = curve.beta_c_interval
    assert abs(curve.beta_c - exact) < high - low < 0.2 * exact
    assert curve.beta_c_propagator == pytest.approx(1e-4 / 29, rel=1e-4)


def test_reconstruction_lowers_the_threshold_and_the_mean_field_is_lower_still():
    found = em.threshold(small_sample(), mu="4e-6/s", replicates=3, runs=96, seed=1)
    (sample,), (whole,) = found.sample, found.population
    assert whole.beta_c_propagator < whole.beta_c < sample.beta_c
    assert whole.prevalence[-1] > 3 * whole.prevalence[0]


def test_a_grid_that_misses_the_peak_gives_no_threshold():
    with pytest.warns(em.EpimendWarning, match="outside the rates tried"):
        found = em.threshold(complete(30), mu=1e-4, beta=[2e-7, 5e-7, 1e-6], replicates=2, seed=1)
    assert found.to_dict()["sample"][0]["beta_c"] is None


def test_the_peak_is_found_between_grid_points():
    betas = 2 ** np.arange(8.0)
    assert peak(betas, np.exp(-(np.log(betas / 11) ** 2))) == pytest.approx(11)


@pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
def test_the_sample_gets_the_weekends_that_new_days_bring():
    five_days, rates = small_sample(), {"mu": "0.3/d", "beta": [1e-3], "replicates": 2, "seed": 1}
    week = replace(five_days, schedule=replace(five_days.schedule, period=7 * 86400.0))
    shown = em.threshold(five_days, extend="2w", open_days="Mon-Fri", **rates).sample[0]
    with_weekend, without = (em.threshold(x, **rates).sample[0] for x in (week, five_days))
    assert shown.prevalence == with_weekend.prevalence
    assert shown.beta_c_propagator == with_weekend.beta_c_propagator
    assert shown.beta_c_propagator == pytest.approx(7 / 5 * without.beta_c_propagator, rel=0.1)
