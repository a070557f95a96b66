"""The noise in a pooled error, and one study's error, against exact values."""

import numpy as np
import pytest
from scipy.stats import norm

from epimend.inference.errors import Curves, distance, error_interval, study_error

SPREAD = 0.05


def experiment(rng, bias, scatter, samples=60, runs=40):
    """Sizes are normal about 0.5. Each sample's are shifted by the bias and by its own luck."""
    shifts = bias + scatter * rng.normal(size=(samples, 1))
    sizes, full = rng.normal(0.5 + shifts, SPREAD, (samples, runs)), rng.normal(0.5, SPREAD, 4000)
    return distance(sizes.ravel(), full), Curves.of_sizes(sizes), Curves.of_sizes([full])


def exact_error(bias, scatter):
    x = np.linspace(0, 1, 4001)
    pooled = norm.cdf(x, 0.5 + bias, np.hypot(SPREAD, scatter))
    return np.abs(pooled - norm.cdf(x, 0.5, SPREAD)).mean()


@pytest.mark.parametrize(("bias", "scatter"), [(0, 0), (0.06, 0.04)])
def test_the_interval_holds_the_endless_error_and_is_not_much_wider(bias, scatter):
    rng, true, count = np.random.default_rng(1), exact_error(bias, scatter), 100
    found = [experiment(rng, bias, scatter, samples=30) for _ in range(count)]
    errors = np.array([error for error, *_ in found])
    low, high = np.array([error_interval(*x) for x in found]).T
    assert np.mean((low <= true) & (true <= high)) > 0.9 - 3 * np.sqrt(0.9 * 0.1 / count)
    assert np.mean(high - errors) < 1.4 * np.quantile(np.abs(errors - true), 0.9)


def test_one_study_is_further_off_than_all_together():
    rng, x = np.random.default_rng(1), np.linspace(0, 1, 1001)[:, None]
    luck = 0.06 * norm.ppf((np.arange(500) + 0.5) / 500)
    gaps = norm.cdf(x, 0.5 + luck, SPREAD) - norm.cdf(x, 0.5, SPREAD)
    true = np.sqrt(np.mean(gaps**2, axis=1)).mean()
    found = [study_error(*experiment(rng, 0, 0.06, samples=400)) for _ in range(10)]
    assert true > 2.5 * exact_error(0, 0.06)
    assert np.mean(found) == pytest.approx(true, abs=4 * np.std(found, ddof=1) / np.sqrt(10))


def test_the_few_runs_of_each_sample_do_not_count_as_its_error():
    error, samples, full = experiment(np.random.default_rng(1), 0, 0, samples=2000, runs=5)
    uncorrected = np.sqrt(np.mean((samples.values - full.values) ** 2, axis=0)).mean()
    assert study_error(error, samples, full) < uncorrected / 5


def test_what_one_sample_or_single_runs_cannot_show_is_unknown():
    rng = np.random.default_rng(1)
    assert error_interval(*experiment(rng, 0, 0, samples=1)) is None
    assert np.isnan(study_error(*experiment(rng, 0, 0, runs=1)))


def test_a_prevalence_has_the_interval_of_a_mean():
    levels = np.random.default_rng(1).normal(0.4, 0.05, (200, 1))
    samples = Curves(levels, np.full((200, 1), 0.03**2), np.ones((200, 1)))
    full, error = Curves(*np.array([0.3, 0.004**2, 500])[:, None, None]), levels.mean() - 0.3
    reach = norm.ppf(0.95) * np.hypot(levels.std() / np.sqrt(200), 0.004)
    # The 90% point of 400 draws has a standard error of 4.5% of itself.
    assert error_interval(error, samples, full)[1] - error == pytest.approx(reach, rel=0.15)
    wanted = np.sqrt(error**2 + levels.var() - 0.03**2)
    assert study_error(error, samples, full) == pytest.approx(wanted)
