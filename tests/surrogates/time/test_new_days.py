"""New days, against those of a population whose rates of meeting are known."""

import numpy as np
import pytest
from builders import network_of

import epimend as em
from epimend.network.contacts import sum_by_person
from epimend.network.days import link_days
from epimend.surrogates.attendance import Attendees
from epimend.surrogates.losing_time import between
from epimend.surrogates.priors import PUBLIC
from epimend.surrogates.time.model import propensity

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
DAY, PEOPLE = 4320, 150


def population(effects, sociability=1.0, chance=0.03):
    """Pairs meet at log-normal rates, and for longer the higher the rate."""
    rng, (one, other) = np.random.default_rng(1), np.triu_indices(PEOPLE, 1)
    own = np.broadcast_to(sociability, PEOPLE)
    rates, rows = chance * own[one] * own[other] * rng.lognormal(0, 1.3, len(one)), []
    for day, effect in enumerate(effects):
        met = rng.poisson(rates * effect) > 0
        ticks = 2 ** rng.normal(0.3 + 2.8 * np.log1p(rates[met] * effect), 1.6)
        starts = day * DAY + rng.integers(1500, 2500, met.sum())
        rows += zip(one[met], other[met], starts, starts + ticks.clip(1, 200), strict=True)
    return network_of(rows, people=PEOPLE, period="days")


def extended(truth, kept, days, count=4):
    sample = between(truth, 0, kept * DAY)
    return sample, [em.reconstruct(sample, extend=f"{days}d", seed=k) for k in range(count)]


def test_new_days_bring_most_of_the_links_that_the_recording_missed():
    truth = population([1] * 15)
    sample, wholes = extended(truth, 3, 15)
    gained = np.mean([x.n_links for x in wholes]) - sample.n_links
    # This population has more faint ties than the public data, so the priors hold the gain down.
    assert 0.5 < gained / (truth.n_links - sample.n_links) < 1.1


def test_unseen_ties_go_to_the_sociable():
    truth = population([1] * 12, np.tile([0.5, 2], PEOPLE // 2), 0.02)
    sample, wholes = extended(truth, 3, 12, 1)
    gained = sum_by_person(wholes[0]) - sum_by_person(sample)
    # Placed evenly the ratio would be 1, and it cannot exceed that of their rates.
    assert 1.5 < gained[1::2].sum() / gained[::2].sum() < 4


def test_new_days_have_the_recorded_contact_time_even_where_the_priors_do_not_fit():
    pairs = [(k, (k + step) % 300) for k in range(300) for step in range(1, 9)]
    starts = np.random.default_rng(1).integers(1500, 2500, len(pairs))
    rows = [(i, j, t, t + 1 + i % 3) for (i, j), t in zip(pairs, starts, strict=True)]
    sample = network_of(rows, period="days")
    wholes = [em.reconstruct(sample, extend="11d", seed=k) for k in range(4)]
    ratios = [(x.weights.sum() / sample.weights.sum() - 1) / 10 for x in wholes]
    assert np.mean(ratios) == pytest.approx(1, abs=0.06)


def test_a_quiet_weekday_stays_quiet():
    truth = population([1, 1, 1, 1, 1, 0.3, 0.3])
    whole = extended(truth, 7, 14, 1)[1][0]
    links = np.bincount(link_days(whole, np.arange(15) * DAY).day)
    assert links[12:].mean() / links[7:12].mean() == pytest.approx(
        links[5:7].mean() / links[:5].mean(), abs=0.12
    )


def test_a_lone_link_between_groups_stands_for_links_between_other_groups():
    homes = [(k + i, k + j, 2000, 2100) for k in range(0, 120, 3) for i, j in ((0, 1), (1, 2))]
    visits = [(k, k + 3, 2000, 2001) for k in range(0, 120, 6)]
    sample = network_of(homes + visits, groups=[f"{k // 3:02}" for k in range(120)], period="days")
    whole = em.reconstruct(sample, extend="10d", seed=1)
    assert np.sum(whole.first // 6 != whole.second // 6) > len(visits)


@pytest.mark.parametrize(("second_day", "low", "high"), [(0, 0.6, 1), (1, 0, 0.4)])
def test_groups_that_met_on_one_day_only_may_have_met_by_chance(second_day, low, high):
    """Each home visits the next, with six links. Do new links keep to those pairs of homes?"""
    homes = [(k + i, k + j) for k in range(0, 120, 6) for i in range(6) for j in range(i)]
    rows = [(i, j, day * DAY + 2000, day * DAY + 2100) for i, j in homes for day in (0, 1)]
    for k in range(0, 120, 12):
        times = [(k % 24 // 12 + i * second_day) % 2 * DAY + 2000 for i in range(6)]
        rows += [(k + i, k + 6 + i, t, t + 1) for i, t in enumerate(times)]
    sample = network_of(rows, groups=[f"{k // 6:02}" for k in range(120)], period="days")
    whole = em.reconstruct(sample, extend="20d", seed=1)
    new = (whole.first // 6 != whole.second // 6) & (whole.second - whole.first != 6)
    assert low < np.mean((whole.first // 12 != whole.second // 12)[new]) <= high


def test_the_busy_stand_out_less_on_new_days():
    people = Attendees(np.array([1.0, 4.0]), np.zeros(2), np.ones((2, 1)))
    assert propensity(people, 0.0) == pytest.approx([1, 4])
    assert propensity(people, 1.0) == pytest.approx([1, 4 ** (1 / PUBLIC.mean("accumulation"))])
