"""The parts of a fit, against exact answers."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from checks import refused
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from epimend.epidemics.calendar import Calendar
from epimend.inference.fitting.absences import absence_doubts, as_absences
from epimend.inference.fitting.checks import checks_of
from epimend.inference.fitting.features import CaseCounting, Feature, features_of
from epimend.inference.fitting.observed import UNSEEN, Observed
from epimend.inference.fitting.posterior import posterior_draws
from epimend.inference.scales import Scale
from epimend.network.calendar import Week

COUNTING = CaseCounting(0, 1, 20, (5, 5, 10), 0.0, 4, (8, 14), (), (3, 4), burst=2)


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

    def between(first, last, groups=range(3)):
        return sum(first <= day <= last and group in groups for group, day in cases)

    rises = [between(end - 1, end) / (5 + between(end - 5, end - 2)) for end in range(20)]
    assert found["rise"] == pytest.approx(max(rises))
    assert found["worst_day"] == max(between(day, day) for day in days)
    assert found["burst_in_groups"] == max(
        between(end - 1, end, [g for g in range(3) if not between(end - 5, end - 2, [g])])
        for end in range(20)
    )
    gaps = [gap for same, gap in pairs if same and 1 <= gap <= 8]
    assert found["gaps_in_groups"] == pytest.approx(np.mean([*gaps, 4.5]))
    close = [same for same, gap in pairs if gap <= 4]
    assert found["share_within_groups"] == pytest.approx(np.mean([*close, 0.5]))


@pytest.mark.parametrize("count", [4, 40])
def test_a_poisson_mean_gets_its_exact_posterior(count):
    """Under a log-uniform prior it is gamma. Three features of pure noise must not blur it."""
    rng, prior = np.random.default_rng(1), Scale(0.1, 300, in_logs=True)
    shares = rng.random((50_000, 1))
    simulated = np.hstack([rng.poisson(prior.at(shares)), rng.poisson(20, (50_000, 3))])
    real = np.array([count, 20, 25, 15])
    kept, places, _ = posterior_draws(shares, shares, simulated, real)
    below = stats.gamma(count).cdf(prior.at(places[:, 0]))
    for level in (0.05, 0.5, 0.95):
        error = np.sqrt(level * (1 - level) / len(kept))
        assert np.mean(below < level) == pytest.approx(level, abs=4 * error)


def test_cases_beyond_all_simulations_get_the_posterior_of_the_furthest():
    """The share that is carried along falls with the mean, but only from 1 to 0."""
    rng = np.random.default_rng(1)
    places = rng.random((20_000, 1))
    simulated = np.hstack([rng.poisson(30, (20_000, 1)), rng.poisson(1 + 40 * places)])
    _, found, others = posterior_draws(places, 1 - places, simulated, np.array([30, 5000]))
    assert 0.85 < np.median(found) < 1
    assert -0.1 < np.median(others) < 0.15


def checked(seen, cases, other):
    real = {
        name: Feature(name, np.array([x])) for name, x in zip(("cases", "other"), seen, strict=True)
    }
    return checks_of(real, SimpleNamespace(features=np.column_stack([cases, other])))


def test_a_feature_is_held_against_terms_of_its_own_size():
    cases = np.tile(np.arange(1, 329), 10)
    # Over all terms it spans 1 to 328, and within a quarter of 106 cases it spans 85 to 132.
    inside, outside = (checked((106, x), cases, cases) for x in (100, 150))
    assert inside["other"].range == (85, 132)
    assert (inside["other"].reproduced, outside["other"].reproduced) == (True, False)
    assert inside["cases"].reproduced
    assert (inside["cases"].too_wide, inside["other"].too_wide) == (True, False)


@pytest.mark.parametrize(
    ("low", "high", "wide"), [(9, 41, True), (11, 41, False), (9, 39, False), (2, 25, True)]
)
def test_a_check_is_too_wide_if_it_holds_half_and_double_or_spans_ten_times(low, high, wide):
    assert checked((50, 20), [50] * 200, [low, high] * 100)["other"].too_wide is wide


# It starts on a Tuesday, and the week from Monday 14 October is a holiday.
TERM, SCHOOL_WEEK = Calendar(34, "2024-10-01", tuple(range(13, 18))), Week((0, 1, 2, 3, 4))


def on_days(days):
    return Observed(np.bincount(days, minlength=34)[None], 0, 1, ())


def test_an_onset_shows_on_the_next_open_day():
    shown = as_absences(on_days([0]), TERM, SCHOOL_WEEK).column_of_onset
    assert shown[:7] == (0, 1, 2, 3, 6, 6, 6)
    assert shown[10:22] == (10, *[20] * 10, 21)
    assert shown[31:] == (31, UNSEEN, UNSEEN)
    undated = Week((3, 4, 5, 6, 0), shift=3)
    assert as_absences(on_days([0]), TERM, undated).column_of_onset == shown


@pytest.mark.parametrize(
    ("days", "calendar", "week", "message"),
    [
        ([3, 4, 14], TERM, SCHOOL_WEEK, "2 of the cases .* 2024-10-05"),
        ([3], Calendar(34), SCHOOL_WEEK, "--term"),
        ([3], Calendar(34, "2024-10-01"), Week(), "--open-days"),
    ],
)
def test_absences_need_closed_days_with_no_case(days, calendar, week, message):
    with refused(message):
        as_absences(on_days(days), calendar, week)


@pytest.mark.parametrize("week", [SCHOOL_WEEK, Week()])
def test_absences_are_suggested_for_heaped_dates_and_rarely_for_onsets(week):
    rng, moved = np.random.default_rng(1), as_absences(on_days([0]), TERM, SCHOOL_WEEK)
    onsets = rng.integers(32, size=(200, 25))
    absences = np.take(moved.column_of_onset, onsets)
    assert all(absence_doubts(on_days(x), TERM, week) for x in absences)
    assert not absence_doubts(as_absences(on_days(absences[0]), TERM, SCHOOL_WEEK), TERM, week)
    for size in (4, 8, 25):
        assert (
            np.mean([bool(absence_doubts(on_days(x[:size]), TERM, week)) for x in onsets]) <= 0.02
        )
