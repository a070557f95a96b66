"""Each mechanism of the stand-in method, on a sample that calls for it."""

import numpy as np
import pytest
from builders import network_of

from epimend.network.contacts import sum_by_person
from epimend.network.days import days_with_contact
from epimend.surrogates.standin.blocks import Blocks
from epimend.surrogates.standin.copying import StandIn
from epimend.surrogates.standin.moving import chance_unnoticed

DAY = 4320


def random_pairs(rng, people, chance):
    one, other = np.triu_indices(len(people), 1)
    kept = rng.random(len(one)) < (chance(one, other) if callable(chance) else chance)
    return np.column_stack([people[one[kept]], people[other[kept]]]).tolist()


def doubled(rows, size, groups=None):
    """``size`` participants, and as many missing people."""
    groups = list(groups) * 2 if groups is not None else None
    return network_of(rows, people=2 * size, groups=groups, missing=range(size, 2 * size))


def draws(sample, count=10):
    method = StandIn(sample, chance_unnoticed(sample))
    return [method(np.random.default_rng(seed)) for seed in range(count)]


def test_shrunk_densities_are_nearer_the_true_ones():
    rng, true = np.random.default_rng(1), np.linspace(0.3, 0.5, 200)
    pairs = [x for g in range(200) for x in random_pairs(rng, 5 * g + np.arange(5), true[g])]
    groups = [f"{k // 5:03}" for k in range(1000)]
    blocks = Blocks(doubled([(i, j, 0, 1) for i, j in pairs], 1000, groups))
    raw, shrunk = (np.mean((x - true) ** 2) for x in (blocks.links / 10, blocks.density))
    # The raw error is 0.4 × 0.6 / 10 = 0.024, and the least possible is the true variance, 0.003.
    assert shrunk < raw / 4


def test_a_small_group_is_taken_to_be_denser():
    """Everyone has about six links in their group. Nobody in the smallest took part."""
    rng, sizes = np.random.default_rng(1), np.array([201, 61, 21, 7])
    true, starts = -np.expm1(-6 / (sizes - 1)), np.cumsum(sizes) - sizes
    pairs = [
        x for g in range(3) for x in random_pairs(rng, starts[g] + np.arange(sizes[g]), true[g])
    ]
    groups = np.repeat(list("ABCD"), sizes).tolist()
    sample = network_of([(i, j, 0, 1) for i, j in pairs], groups=groups, missing=range(283, 290))
    # K comes from 800 links, so its standard error is 3.5%. All groups together have 0.036.
    assert Blocks(sample).density[3] == pytest.approx(true[3], rel=0.1)


def test_a_small_block_borrows_the_heavy_links_that_it_happened_to_miss():
    rng = np.random.default_rng(1)
    rows = [(i, j, 0, 100) for i, j in random_pairs(rng, np.arange(40), 0.4)]
    rows += [(40, 41, 0, 1), (42, 43, 0, 1), (41, 44, 0, 1), (43, 44, 0, 1)]
    sample = doubled(rows, 45, "A" * 40 + "B" * 5)
    whole = draws(sample, 1)[0]
    new = (whole.population.group[whole.first] == 1) & whole.population.surrogates[whole.second]
    assert np.mean(whole.timelines.weights[new] == 100) > 0.8


def light_and_heavy(heavy_pairs, size=200):
    rng = np.random.default_rng(1)
    rows = [(i, j, 0, 1) for i, j in random_pairs(rng, np.arange(size), 0.15)]
    return doubled(rows + [(i, j, 0, 150) for i, j in heavy_pairs], size)


def share_that_stays(sample, heavy):
    """A copy that stays is one of a participant's own links again, with a stand-in."""
    found = []
    for whole in draws(sample, 3):
        new = whole.population.participants[whole.first] & whole.population.surrogates[whole.second]
        kind = (whole.timelines.weights > 1) == heavy
        before = sum_by_person(sample, (sample.timelines.weights > 1) == heavy)
        found.append(np.mean((sum_by_person(whole, new & kind) == before)[before > 0]))
    return np.mean(found)


def test_light_links_stay_and_heavy_ones_move():
    ring = [(k, (k + step) % 40) for k in range(40) for step in (1, 7)]
    sample = light_and_heavy(ring)
    assert share_that_stays(sample, heavy=False) > 0.8
    assert share_that_stays(sample, heavy=True) < 0.4


def test_heavy_links_stay_in_closed_circles():
    homes = [(k + i, k + j) for k in range(0, 60, 3) for i, j in ((0, 1), (0, 2), (1, 2))]
    sample = doubled(
        [(i, j, 0, 2000) for i, j in homes] + [(k, k + 1, 0, 1) for k in range(60, 1999)], 2000
    )
    assert share_that_stays(sample, heavy=True) > 0.3


@pytest.mark.parametrize(("spread", "low", "high"), [(0, -0.2, 0.35), (1, 0.75, 1)])
def test_moved_links_follow_activity_only_if_people_really_differ(spread, low, high, monkeypatch):
    monkeypatch.setattr("epimend.surrogates.standin.moving.HALF_MOVED", 1e-6)
    rng = np.random.default_rng(1)
    activity = rng.lognormal(0, spread, 300)
    pairs = random_pairs(rng, np.arange(300), lambda i, j: 0.03 * activity[i] * activity[j])
    sample = doubled([(i, j, 0, 1) for i, j in pairs], 300)
    before = sum_by_person(sample)[:300]
    gained = sum_by_person(draws(sample, 1)[0])[:300] - before
    assert low < np.corrcoef(before, gained)[0, 1] < high


@pytest.mark.parametrize("spread", [0.3, 0.6])
def test_people_come_out_as_unequal_as_they_are(spread, monkeypatch):
    """A third take part, so chance is much of what sets their four or five links apart."""
    monkeypatch.setattr("epimend.surrogates.standin.moving.HALF_MOVED", 1e-6)
    rng, ratios = np.random.default_rng(1), []
    for _ in range(24):
        activity = rng.gamma(spread**-2, spread**2, 900)
        pairs = random_pairs(rng, np.arange(900), lambda i, j, a=activity: 0.015 * a[i] * a[j])
        true = np.bincount(np.ravel(pairs), minlength=900)
        sample = network_of(
            [(i, j, 0, 1) for i, j in pairs if j < 300], people=900, missing=range(300, 900)
        )
        found = sum_by_person(draws(sample, 1)[0])
        ratios.append(found.std() / found.mean() / (true.std() / true.mean()))
    assert abs(np.mean(ratios) - 1) < 3 * np.std(ratios, ddof=1) / np.sqrt(len(ratios)) < 0.07


@pytest.mark.parametrize(("chance", "away", "low", "high"), [(0.01, 0, 0.6, 1), (0.1, 0.4, 0, 0.1)])
def test_a_silent_day_is_chance_only_where_people_meet_few(chance, away, low, high):
    rng, rows = np.random.default_rng(1), []
    for day in range(10):
        there = np.flatnonzero(rng.random(100) >= away)
        rows += [
            (i, j, day * DAY + 2000, day * DAY + 2010) for i, j in random_pairs(rng, there, chance)
        ]
    assert low < chance_unnoticed(doubled(rows, 100))[:100].mean() < high


def test_moved_links_keep_to_the_days_that_people_were_there(monkeypatch):
    monkeypatch.setattr("epimend.surrogates.standin.moving.HALF_MOVED", 1e-6)
    rng = np.random.default_rng(1)
    rows = [
        (i, j, day * DAY + 2000, day * DAY + 2010)
        for day in (0, 1)
        for i, j in random_pairs(rng, np.arange(day, 100, 2), 0.2)
    ]
    met = days_with_contact(draws(doubled(rows, 100), 1)[0])[0]
    # Ignoring the days, nearly everyone would have contacts on both. Six tries miss 1 time in 64.
    assert met.all(axis=1).mean() < 0.4


def test_groups_with_no_participant_do_not_inflate_a_stated_activity():
    rng = np.random.default_rng(1)
    rows = [(i, j, 0, 5) for i, j in random_pairs(rng, np.arange(40), 0.3)]
    sample = network_of(rows, groups=list("A" * 80 + "B" * 80), missing=range(40, 160))
    whole = StandIn(sample, chance_unnoticed(sample), activity=0.7)(rng)
    time = sum_by_person(whole, whole.weights * (whole.second < 80))
    assert time[40:80].mean() / time[:40].mean() == pytest.approx(0.7, rel=0.15)
