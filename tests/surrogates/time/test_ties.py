"""The model of ties, on data drawn from it with known parameters."""

import numpy as np
import pytest

from epimend.surrogates.priors import PUBLIC
from epimend.surrogates.time.ties import (
    LOG_RATES,
    Evidence,
    TieModel,
    _log_meetings,
    rate_posteriors,
)

# b, q and γ within groups and between them, then α, δ and log σ.
TRUE = np.array([-0.5, 0.6, 0.4, -1.2, 0.5, 0.2, 0.5, 2.5, -0.1])
DAYS = 8


@pytest.fixture(scope="module")
def drawn():
    """250 links for each kind and third of common ties, and their true log rates."""
    rng, logs = np.random.default_rng(1), []
    for b, q, tilt in TRUE[:6].reshape(2, 3):
        for z in (-1, 0, 1):
            density = np.exp((b + tilt * z) * LOG_RATES - q * LOG_RATES**2 / 2)
            seen = density * -np.expm1(-DAYS * np.exp(LOG_RATES))
            logs.append(rng.choice(LOG_RATES, 250, p=seen / seen.sum()))
    logs = np.concatenate(logs)
    rates, met = np.exp(logs), np.zeros((len(logs), DAYS), bool)
    while (unseen := ~met.any(axis=1)).any():
        met[unseen] = rng.random((unseen.sum(), DAYS)) < -np.expm1(-rates[unseen, None])
    link = np.nonzero(met)[0]
    doublings = rng.logistic(TRUE[6] + TRUE[7] * np.log1p(rates[link]), np.exp(TRUE[8]))
    ticks = 2 ** np.floor(doublings).clip(0, 12).astype(int)
    stratum = np.arange(len(logs)) // 250
    total, exposure = np.full(len(logs), float(DAYS)), np.ones(len(link))
    return TieModel(Evidence(stratum // 3, stratum % 3, total, link, exposure, ticks)), logs


def test_the_parameters_are_recovered_from_vague_priors(drawn):
    found = drawn[0].fit(np.array([0, 1, 0, 0, 1, 0, 0, 2, 0.0]), np.ones(9), 200)
    # Over seeds, the largest of the nine standard errors is about 0.1.
    assert found == pytest.approx(TRUE, abs=0.35)


def test_the_posterior_of_each_rate_is_calibrated(drawn):
    model, logs = drawn
    posterior = model.posterior(TRUE)
    mean = posterior @ LOG_RATES
    scores = (logs - mean) / np.sqrt(posterior @ LOG_RATES**2 - mean**2)
    assert abs(scores.mean()) < 4 / np.sqrt(len(logs))
    assert scores.std() == pytest.approx(1, abs=4 / np.sqrt(2 * len(logs)))
    assert np.corrcoef(mean, logs)[0, 1] > 0.85


def test_the_slopes_of_the_meetings_table_are_its_derivatives():
    times, step = TRUE[6:], 1e-5
    for slope, way in zip(_log_meetings(times)[1:], np.eye(3), strict=True):
        up, down = (_log_meetings(times + sign * step * way)[0] for sign in (1, -1))
        assert slope == pytest.approx((up - down) / (2 * step), abs=1e-5)


def test_one_day_does_not_make_ties_seem_lasting():
    """Contact times here have a second hump, as lessons give, which the model's shape lacks."""
    rng, (intercept, slope, log_scale) = np.random.default_rng(1), PUBLIC.mean("contact_times")
    rates = rng.lognormal(-1.5, 1, 6000)
    rates = rates[rng.poisson(rates) > 0]
    doublings = rng.logistic(intercept + slope * np.log1p(rates), np.exp(log_scale))
    doublings[::10] = 7
    ticks, ones = 2 ** np.floor(doublings).clip(0, 12).astype(int), np.ones(len(rates))
    evidence = Evidence(0 * ticks, ones, ones, np.arange(len(rates)), ones, ticks)
    narrowed, free = (
        np.mean(rate_posteriors(evidence, PUBLIC, days) @ -np.expm1(-np.exp(LOG_RATES)))
        for days in (1, np.inf)
    )
    again = np.mean(-np.expm1(-rates))
    assert abs(narrowed - again) < abs(free - again) - 0.03
