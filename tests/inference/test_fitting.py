"""The parts of a fit, against exact answers."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from epimend.inference.fitting.features import CaseCounting, features_of
from epimend.inference.fitting.posterior import LogUniform, expit, logit, posterior_draws

COUNTING = CaseCounting(0, 1, 20, (5, 5, 10), 0.0, 4, (8, 14), (), (3, 4))


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 19)), min_size=1, max_size=30))
def test_features_count_the_pairs_that_a_plain_loop_does(cases):
    counts = np.zeros((1, 4, 20), int)
    np.add.at(counts[0], tuple(np.transpose(cases)), 1)
    found = {name: x.amount[0] for name, x in features_of(counts, COUNTING).items()}
    pairs = [(a[0] == b[0], abs(a[1] - b[1])) for a, b in combinations(cases, 2)]
    days = {day for _, day in cases}
    assert found["close_within_groups"] == 2 * sum(same and gap <= 4 for same, gap in pairs)
    assert found["close_between_groups"] == 2 * sum(not same and gap <= 4 for same, gap in pairs)
    assert found["distant_onsets"] == 2 * sum(8 <= gap <= 14 for _, gap in pairs)
    assert found["fresh_starts"] == sum(not days & set(range(day - 4, day)) for day in days)
    assert found["closed_days"] == sum(day in (3, 4) for _, day in cases)
    assert found["onset_spread"] == pytest.approx(np.std([day for _, day in cases]), abs=1e-4)


@pytest.mark.parametrize("count", [4, 40])
def test_a_poisson_mean_gets_its_exact_posterior(count):
    """Under a log-uniform prior it is gamma. Three features of pure noise must not blur it."""
    rng, prior = np.random.default_rng(1), LogUniform(0.1, 300)
    shares = rng.random((50_000, 1))
    simulated = np.hstack([rng.poisson(prior.quantile(shares)), rng.poisson(20, (50_000, 3))])
    real = np.array([count, 20, 25, 15])
    kept, logits, _ = posterior_draws(logit(shares), shares, simulated, real)
    below = stats.gamma(count).cdf(prior.quantile(expit(logits[:, 0])))
    for level in (0.05, 0.5, 0.95):
        error = np.sqrt(level * (1 - level) / len(kept))
        assert np.mean(below < level) == pytest.approx(level, abs=4 * error)
