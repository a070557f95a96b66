import re
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from builders import network_of, networks, small_school
from checks import inside_windows, links_of, refused
from hypothesis import given
from hypothesis import strategies as st

import epimend as em
from epimend.network.days import days_with_contact
from epimend.network.observation import observed_with
from epimend.network.wear import SYSTEM, Wear
from epimend.network.zones import Zone
from epimend.surrogates.losing_time import between, switched_off_outside

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning", "error::RuntimeWarning")
DAY, MONDAY = 4320, 1709510400.0


def observed(network):
    frame = em.to_frame(network)
    return frame.filter(~pl.col("surrogate")).drop("surrogate").sort(pl.all())


def assert_total(draws, expected, bias):
    """The method is approximate, so a stated share of bias is allowed beside the noise."""
    error = np.std(draws, ddof=1) / np.sqrt(len(draws))
    assert abs(np.mean(draws) - expected) < bias * expected + 3 * error


@given(networks(), st.sampled_from([0, 0.3]), st.sampled_from([0, 0.3]), st.integers(0, 99))
def test_observed_contacts_never_change(network, drop, unworn, seed):
    sample = em.resample(
        network, drop=drop * (len(network.population) > 3), unworn=unworn, seed=seed
    )
    if sample.n_links:
        whole = em.reconstruct(sample, extend="9d", seed=seed)
        assert observed(whole).equals(em.to_frame(sample).sort(pl.all()))
        assert all(inside_windows(line, whole.schedule) for line in links_of(whole).values())
        assert whole.schedule.period == 9 * 86400


@pytest.mark.parametrize("hours", [24, 3], ids=["whole days", "hours"])
def test_unworn_time_gets_its_share_of_contact(hours):
    school, totals = small_school(), []
    for seed in range(12):
        step = hours * DAY // 24
        on = np.random.default_rng(seed).random((80, school.schedule.span // step + 1)) > 0.3
        person, slot = np.nonzero(on)
        sample = observed_with(school, Wear(person, slot * step, (slot + 1) * step))
        totals.append(em.reconstruct(sample, seed=seed).weights.sum())
    assert_total(totals, school.weights.sum(), 0.1)


def test_an_outage_is_filled_like_the_other_days():
    school = small_school()
    wear = Wear(np.full(2, SYSTEM), np.array([0, 3 * DAY]), np.array([2 * DAY, 5 * DAY]))
    totals = [em.reconstruct(observed_with(school, wear), seed=k).weights.sum() for k in range(8)]
    assert_total(totals, school.weights.sum(), 0.05)


def test_new_days_keep_strong_ties_and_groups_and_renew_the_rest():
    sample = em.resample(small_school(), keep_days=3, seed=1)
    whole = em.reconstruct(sample, extend="30d", seed=1)
    later = between(whole, sample.schedule.span, whole.schedule.span)
    old, new = links_of(sample), links_of(later)
    strongest = [list(old)[k] for k in np.argsort(-sample.weights)[:20]]
    assert all(pair in new for pair in strongest)
    assert len(new.keys() - old.keys()) > 0.3 * len(old)
    assert em.cosine_similarity(*map(em.contact_time_matrix, (sample, later))) > 0.95
    hours = (em.to_frame(later)["start"] % 86400 / 3600).to_numpy()
    assert 8 <= hours.min() < hours.max() < 17


def week(period="days"):
    school = small_school()
    clock = replace(school.schedule, origin=MONDAY + 28800, dated=True)
    return replace(
        school, schedule=replace(clock, period=(7 if period == "weeks" else 5) * 86400.0)
    )


@pytest.mark.parametrize(
    ("sample", "options", "busy"),
    [
        (week, {}, "11111111111111"),
        (week, {"open_days": "Mon-Fri"}, "11111001111100"),
        (small_school, {"open_days": "Mon-Fri"}, "11111001111100"),
        (lambda: week("weeks"), {}, "11111001111100"),
        (
            lambda: between(week(), 2 * DAY - 1440, 4 * DAY - 1440),
            {"open_days": "Mon-Fri"},
            "11100111110011",
        ),
        (
            lambda: network_of(
                [(0, 1, d * DAY + 900, d * DAY + 2000) for d in (0, 1, 4, 5)], period="days"
            ),
            {},
            ".{2}00.{5}00.*",
        ),
    ],
)
def test_weekends(sample, options, busy):
    whole = em.reconstruct(sample(), extend="14d", seed=1, **options)
    found = "".join(str(int(x)) for x in days_with_contact(whole)[0].any(axis=0))
    assert re.fullmatch(busy, found[:14])


def test_a_recording_that_ends_at_midday_has_an_unobserved_afternoon():
    school, cut = small_school(), 3 * DAY + 720
    sample = between(school, 0, cut)

    def afternoon(network):
        return between(network, cut, 4 * DAY - 1440).weights.sum()

    totals = [afternoon(em.reconstruct(sample, extend="4d", seed=k)) for k in range(8)]
    assert_total(totals, afternoon(school), 0.25)


def test_permanent_contacts_stay_permanent():
    sample = network_of([(k, (k + 1) % 60, 0, 7) for k in range(60)], resolution=86400.0)
    totals = [em.reconstruct(sample, extend="28d", seed=k).weights.sum() for k in range(20)]
    assert_total(totals, 60 * 28 * 86400, 0.15)


@pytest.mark.parametrize("suffix", ["tij", "csv", "parquet", "taco"])
def test_files_keep_wear_times_and_which_contacts_are_surrogates(tmp_path, suffix):
    sample = em.resample(
        switched_off_outside(small_school(), 0, 2 * DAY), drop=0.3, unworn=0.2, seed=1
    )
    for name, network in {
        "sample": sample,
        "whole": em.reconstruct(sample, extend="6d", seed=1),
    }.items():
        em.write_contacts(network, tmp_path / f"{name}.{suffix}")
        again = em.read_contacts(tmp_path / f"{name}.{suffix}")
        assert again == network
        assert em.to_frame(again).equals(em.to_frame(network))
    with pytest.raises(em.InputError, match="already reconstructed"):
        em.reconstruct(again, extend="20d")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"extend": "60"}, "no unit"),
        ({"extend": "1d"}, "shorter than the recording"),
        ({"extend": "1e9d"}, "at most"),
        ({"open_days": "Mon-Fri"}, "needs --extend"),
        ({"extend": "auto", "open_days": "weekdays"}, "like Mon-Fri"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with refused(message):
        em.reconstruct(small_school(), **options)


def test_new_days_follow_a_change_of_the_local_clock():
    frame = em.to_frame(small_school()).select("i", "j", "start", "end")
    monday = 1711324800  # 25 March 2024, when Paris was an hour ahead until that Sunday.
    stamps = (pl.col("start", "end") + monday - 3600).cast(pl.Int64)
    school = em.read_contacts(frame.with_columns(stamps))
    school = replace(school, schedule=replace(school.schedule, zone=Zone("Europe/Paris")))
    whole = em.reconstruct(school, extend="12d", open_days="Mon-Fri", seed=1)
    local = whole.schedule.local_at(whole.timelines.starts) - monday
    hours = local[local > 7 * 86400] % 86400 / 3600
    assert 8 <= hours.min() < 8.2
    assert 16.8 < hours.max() < 17
