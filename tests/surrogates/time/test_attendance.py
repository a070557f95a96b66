"""The model of attendance, on data drawn from it with known parameters far from the priors."""

import numpy as np
import pytest

from epimend.surrogates.attendance import ABSENCE, Attendance, absence_given_totals
from epimend.surrogates.priors import PUBLIC

PEOPLE, EFFECTS = 1000, np.array([1.4, 0.6] * 5)
SD, VARIANCE = 0.7, 0.25


@pytest.fixture(scope="module")
def drawn():
    """Half are never away, and half on 60% of days. The second group meets three times as many."""
    rng, size = np.random.default_rng(1), (PEOPLE, len(EFFECTS))
    group, absence = np.arange(PEOPLE) % 2, rng.choice([0, 0.6], PEOPLE)
    sociability = rng.lognormal(np.log([20, 60])[group], SD)
    factors = rng.gamma(1 / VARIANCE, VARIANCE, size) * (rng.random(size) >= absence[:, None])
    degrees = rng.poisson(sociability[:, None] * EFFECTS * factors)
    return Attendance(degrees, np.ones(size), group, PUBLIC, rounds=20), absence, factors


def test_the_parameters_are_recovered(drawn):
    fit = drawn[0]
    # Each tolerance is about four standard errors.
    assert fit.sociability_sd == pytest.approx(SD, abs=4 * SD / np.sqrt(2 * PEOPLE))
    assert np.diff(fit.centres) == pytest.approx(np.log(3), abs=8 * SD / np.sqrt(PEOPLE))
    assert fit.shares @ ABSENCE == pytest.approx(0.3, abs=4 * 0.32 / np.sqrt(PEOPLE))
    assert fit.day_effects == pytest.approx(EFFECTS, rel=4 * 1.2 / np.sqrt(PEOPLE))
    assert 1 / fit.shape == pytest.approx(VARIANCE, rel=0.25)


def test_new_days_keep_who_is_often_away_and_recorded_days_keep_who_was(drawn):
    fit, absence, factors = drawn
    new = fit.draw(110, np.random.default_rng(2)).factors
    away = np.mean(new[:, 10:] == 0, axis=1)
    assert away[absence == 0].mean() < 0.05
    assert away[absence > 0].mean() == pytest.approx(0.6, abs=0.05)
    assert np.var(new[:, 10:][new[:, 10:] > 0]) == pytest.approx(1 / fit.shape, rel=0.05)
    assert np.mean((new[:, :10] == 0) == (factors == 0)) > 0.98


def test_an_unobserved_day_is_not_taken_for_an_absence():
    observable = np.random.default_rng(1).random((200, 5)) < 0.5
    fit = Attendance(20 * observable, observable * 1.0, np.zeros(200, int), PUBLIC)
    assert fit.shares @ ABSENCE < 0.05
    assert fit.mean_factors()[~observable].mean() > 0.9


def test_totals_put_absence_on_those_who_met_few_for_their_group():
    degrees, group = np.repeat([40, 8, 8], [900, 100, 1000]), np.repeat([0, 1], 1000)
    absence = absence_given_totals(degrees, group, PUBLIC, np.random.default_rng(1))
    usual = PUBLIC.mean("absence") @ ABSENCE
    assert absence[900:1000].mean() > 2 * usual
    assert absence[:900].mean() < usual
    assert absence[1000:].mean() < usual
