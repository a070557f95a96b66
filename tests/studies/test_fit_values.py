"""A fit's numbers, where everyone always meets everyone and so they have exact answers."""

import functools
import re
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from builders import complete

import epimend as em

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
PEOPLE, DAY, WEEK = 30, 86400, 7 * 86400
QUICK = {"runs": 2000, "reconstructions": 2, "seed": 1}
FITTED = ("r0", "beta", "introductions", "detected", "caught_inside_share")
# Infections arrive on days 10 to 19, of which 12 to 14 are closed. Symptoms take 4 + 2 days.
ARRIVING, CLOSED, INCUBATION = range(10, 20), range(12, 15), 6
ONSETS = [16, 17, 18, 18, 19, 19, 20, 20, 20, 21, 22, 23, 24, 25, 25]


def dated(day):
    return date(2024, 10, 1) + timedelta(days=day)


@functools.cache
def spreading():
    model = em.SIR(r0=1, infectious_period="fixed:2d", duration="28d")
    cases = pl.DataFrame({"onset": [3, 4, 4, 5, 6, 6, 7, 15, 16, 16, 18, 24]})
    return em.fit(complete(PEOPLE), model, cases, detected=(0.6, 1), **QUICK)


@functools.cache
def imported():
    model = em.SEIR(
        r0=(0.01, 0.02),
        latent_period="fixed:4d",
        presymptomatic_period="fixed:2d",
        infectious_period="fixed:1d",
        term=(dated(0), dated(34)),
        closed=[dated(x) for x in CLOSED],
        outside={dated(x): int(x in ARRIVING) for x in range(35)},
    )
    cases = pl.DataFrame({"onset": [dated(x) for x in ONSETS]})
    return em.fit(complete(PEOPLE), model, cases, open_days="Mon-Sun", **QUICK)


def test_each_drawn_beta_gives_its_r0():
    draws = spreading().draws
    r0 = (PEOPLE - 1) * (1 - np.exp(-draws["beta"] * 2 * DAY))
    # Every first case gives the same doses, so the only error is that of interpolating.
    assert r0 == pytest.approx(draws["r0"], rel=0.01)


@pytest.mark.parametrize("name", FITTED)
def test_a_figure_is_the_median_of_its_draws_and_its_interval_holds_nine_in_ten(name):
    draws, count = np.sort(spreading().draws[name]), len(spreading().draws[name])
    low, high = getattr(spreading(), f"{name}_interval")
    for value, level in ((low, 0.05), (getattr(spreading(), name), 0.5), (high, 0.95)):
        place = level * (count - 1)
        assert draws[int(np.ceil(place)) - 1] <= value <= draws[int(np.floor(place)) + 1]


def test_the_fitted_disease_keeps_the_whole_spread_of_r0():
    kept, draws = spreading().model.draws["r0"], spreading().draws["r0"]
    for level in (0.05, 0.5, 0.95):
        below = np.mean(draws <= np.quantile(kept, level))
        assert below == pytest.approx(level, abs=2 / len(kept))


def test_the_headline_gives_introductions_by_the_week():
    shown = re.search(r"([\d.]+) introductions a week", repr(spreading()))
    # It has two digits.
    assert float(shown[1]) == pytest.approx(spreading().introductions * WEEK, rel=0.05)


def test_real_onsets_are_traced_back_by_the_incubation_period():
    checks, infected = imported().checks, np.array(ONSETS) - INCUBATION
    assert checks["closed_days"].observed == pytest.approx(np.isin(infected, CLOSED).mean())
    assert set(infected) <= set(ARRIVING)
    assert checks["outside_overlap"].observed == pytest.approx(35 / len(ARRIVING))


def test_simulated_onsets_follow_infection_by_the_incubation_period():
    curve = imported().curve
    # Each such day has a case in most terms, and any other in under one term in twenty.
    days_with_cases = np.array(curve.starts)[curve.fitted[-1] > 0]
    assert days_with_cases.tolist() == [day + INCUBATION for day in ARRIVING]
