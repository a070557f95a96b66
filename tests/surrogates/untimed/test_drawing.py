"""Timelines for totals, and whole networks for diaries."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from builders import networks, small_sample, small_school
from hypothesis import given
from hypothesis import strategies as st

import epimend as em
from epimend.inference.errors import distance
from epimend.network.contacts import hiding, pair_keys, sum_by_person
from epimend.network.days import daily_degrees, link_days
from epimend.network.observation import parts_of
from epimend.network.totals import Reports, Totals
from epimend.network.wear import Wear
from epimend.surrogates import priors
from epimend.surrogates.untimed import diaries
from epimend.surrogates.untimed.timelines import draw_timelines

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
MODEL = em.SIR(r0=2, infectious_period="3d")


def school_totals(**options):
    school = small_school()
    return em.read_contacts(em.to_networkx(school), **{"covers": "5d", **options})


@given(networks(), st.sampled_from([7, 180, 4320, 10**6]), st.integers(0, 99))
def test_every_total_is_kept(network, width, seed):
    span = network.schedule.span
    edges = np.append(np.arange(0, span, width), span)
    drawn = draw_timelines(replace(network, totals=Totals(edges)), np.random.default_rng(seed))
    before, after = link_days(network, edges), link_days(drawn, edges)
    for name in ("link", "day", "ticks"):
        assert np.array_equal(getattr(before, name), getattr(after, name))
    lines = drawn.timelines
    assert lines.merge(lines.owners, lines.starts, lines.ends)[1] == lines


def test_timelines_keep_to_hours_open_days_and_wear_times():
    totals = school_totals(covers="7d", active_hours="09:00-12:00,13:00-17:00")
    day = round(86400 / totals.schedule.resolution)
    worn = replace(totals, wear=Wear(np.array([3]), np.array([day // 2]), np.array([3 * day])))
    drawn = draw_timelines(worn, np.random.default_rng(1))
    assert not parts_of(drawn).unseen.any()
    frame = em.to_frame(em.reconstruct(totals, open_days="Mon-Fri", seed=1))
    hours = frame.select(pl.col("start", "end") % 86400 / 3600).to_numpy()
    assert np.all((hours >= 9) & (hours <= 17) & ((hours <= 12) | (hours >= 13)))
    assert set(frame["start"] // 86400) == {0, 1, 2, 3, 4}


def test_a_total_longer_than_the_active_hours_spills_over():
    frame = pl.DataFrame({"i": ["a", "b"], "j": ["b", "c"], "weight": [86400, 40000]})
    drawn = em.reconstruct(em.read_contacts(frame, covers="1d"), seed=1)
    assert drawn.weights.tolist() == [86400, 40000]


def test_contact_comes_in_bursts_on_few_days():
    frame = pl.DataFrame({"i": range(0, 600, 2), "j": range(1, 600, 2), "weight": 1000})
    drawn = em.reconstruct(em.read_contacts(frame, covers="20d", resolution="20s"), seed=1)
    days = len(link_days(drawn, np.arange(21) * 4320).link) / 300
    # Spread evenly, 50 steps would fall on 18.5 of the 20 days.
    assert 3 < days < 10
    gaps = em.intercontact_durations(drawn, within_windows=True)
    assert np.median(gaps) < gaps.mean() / 5


def test_the_drawn_contacts_have_the_settings_parameters():
    """With no absence, a pair's shares of its contacts are Dirichlet-multinomial."""
    values = {"absence": [1, 0, 0, 0, 0], "daily_variance": 1e-6, "day_sd": 0, "concentration": 0.5}
    setting = priors.Priors({"": priors.PUBLIC.estimates["sfhh"] | values | {"contact_tail": 50}})
    frame = pl.DataFrame({"i": range(0, 2000, 2), "j": range(1, 2000, 2), "weight": 400})
    totals = em.read_contacts(frame, covers="10d", resolution="20s")
    drawn = draw_timelines(totals, np.random.default_rng(1), setting=setting)
    met = link_days(drawn, np.arange(11) * 4320)
    same_day = np.bincount(met.link, met.ticks * (met.ticks - 1)) / (20 * 19)
    expected = (0.5 + 1) / (10 * 0.5 + 1)
    assert same_day.mean() == pytest.approx(expected, abs=4 * same_day.std() / np.sqrt(1000))


def test_someone_away_is_away_for_all_their_links():
    totals = school_totals()
    values = {"absence": [0, 0, 1, 0, 0], "concentration": 100}
    setting = priors.Priors({"": priors.PUBLIC.estimates["thiers13"] | values})
    drawn = draw_timelines(totals, np.random.default_rng(1), setting=setting)
    degrees = daily_degrees(drawn, link_days(drawn, np.arange(6) * 4320), 5)
    # A pair that shares no day must still meet, so a day away is quiet but seldom empty.
    quiet = degrees < degrees.max(axis=1, keepdims=True) / 3
    assert quiet.mean() == pytest.approx(0.4, abs=0.12)


def test_a_reconstruction_says_that_it_was_drawn(tmp_path):
    totals = school_totals()
    one, other = (em.reconstruct(totals, seed=seed) for seed in (1, 2))
    assert one == em.reconstruct(totals, seed=1) != other
    assert one.weights.tolist() == totals.weights.tolist()
    assert em.to_frame(one)["surrogate"].all()
    em.write_contacts(one, tmp_path / "drawn.csv")
    again = em.read_contacts(tmp_path / "drawn.csv")
    assert again == one
    assert "timelines were drawn" in " ".join(em.simulate(again, MODEL, runs=1, seed=1).notes)


@pytest.mark.parametrize(
    "use",
    [
        lambda x: em.simulate(x, MODEL),
        lambda x: em.validate(x, MODEL),
        lambda x: em.shuffle(x, kind="link"),
        lambda x: em.resample(x, keep_days=2),
        lambda x: em.write_contacts(x, "never.csv"),
        em.to_frame,
        em.contact_durations,
        em.intercontact_durations,
        em.contacts_per_link,
    ],
)
def test_placeholders_never_pass_for_contacts(use):
    with pytest.raises(em.InputError, match="needs the times of contacts"):
        use(school_totals())


def school_diaries(chance, missing=0.0, named=True):
    """Each end of each link reports it with this chance, as lasting ten minutes."""
    school, rng = small_school(), np.random.default_rng(1)
    one, other = np.append(school.first, school.second), np.append(school.second, school.first)
    keeps = rng.random(len(school.population)) >= missing
    told = (rng.random(len(one)) < chance) & keeps[one] & (keeps[other] | named)
    labels = np.array(school.population.labels)
    frame = pl.DataFrame({"reporter": labels[one[told]], "named": labels[other[told]], "w": 2})
    roster = em.roster_frame(hiding(school, ~keeps))
    return em.read_contacts(frame, roster=roster), set(pair_keys(one, other, len(labels))[told])


def links(network):
    return set(pair_keys(network.first, network.second, len(network.population)))


@pytest.fixture
def no_brief_contacts(monkeypatch):
    monkeypatch.setitem(priors.PUBLIC.estimates["thiers13 diaries"], "brief_contacts", 0)


@pytest.mark.usefixtures("no_brief_contacts")
@pytest.mark.parametrize("chance", [0.6, 0.8, 1.0])
def test_recapture_finds_how_many_contacts_went_unreported(chance):
    sample, reported = school_diaries(chance)
    whole, truth = em.reconstruct(sample, seed=1), small_school().n_links
    assert reported <= links(whole)
    # The standard error of Lincoln and Petersen's estimate.
    assert abs(whole.n_links - truth) <= 3 * np.sqrt(truth) * (1 - chance) / chance + 1


def test_recapture_finds_published_rates_of_reporting():
    """Those of Smieszek et al. (BMC Infect. Dis. 16, 341, 2016), for the four usual classes."""
    rng, published = np.random.default_rng(1), np.array([0.72, 0.86, 0.89, 0.94])
    contact = np.tile(np.arange(8000), 2)
    contact = contact[rng.random(16_000) < published[contact % 4]]
    said = Reports(contact, contact, 0 * contact, np.array([150, 600, 2250, 7200])[contact % 4])
    assert diaries.reporting_chances(said, contact) == pytest.approx(published, abs=4 * 0.01)
    unreported = diaries.unreported_per_report(said, contact).sum()
    expected = 2000 * np.sum((1 - published) ** 2)
    assert unreported == pytest.approx(expected, abs=4 * np.sqrt(expected))


def test_reports_become_the_contacts_that_sensors_would_record():
    sample, reported = school_diaries(0.8)
    fitted, wholes = priors.PUBLIC.mean, [em.reconstruct(sample, seed=k) for k in range(10)]
    added = np.mean([x.n_links for x in wholes]) - len(reported)
    # Neither end reports 4% of the links, and for each there are so many brief ones.
    expected = 0.04 * small_school().n_links * (1 + fitted("brief_contacts"))
    assert added == pytest.approx(expected, rel=0.35)
    sample = school_diaries(1.0)[0]
    seconds = np.concatenate([em.reconstruct(sample, seed=k).weights for k in range(10)])
    mean = fitted("sensed_floor") + 600 * fitted("sensed_share")
    assert seconds.mean() == pytest.approx(mean, abs=4 * seconds.std() / np.sqrt(len(seconds)))
    assert seconds.var() / mean**2 == pytest.approx(fitted("sensed_variance"), rel=0.3)


@pytest.mark.usefixtures("no_brief_contacts")
def test_reports_of_missing_people_are_kept_and_set_their_number():
    sample, reported = school_diaries(0.8, missing=0.4)
    wholes = [em.reconstruct(sample, seed=seed) for seed in range(5)]
    assert all(reported <= links(whole) for whole in wholes)
    # Who kept a diary moves the count of links by about a tenth.
    assert np.mean([x.n_links for x in wholes]) == pytest.approx(small_school().n_links, rel=0.2)
    assert not any("hardly name" in text for text in wholes[0].provenance.warnings)


@pytest.mark.parametrize(
    ("missing", "named", "expected"), [(0.4, False, (0.5, 1)), (0.4, True, None), (0, False, None)]
)
def test_activity_is_unknown_only_if_missing_people_go_unnamed(missing, named, expected):
    assert diaries.default_activity(school_diaries(0.8, missing, named)[0]) == expected
    assert diaries.default_activity(small_sample()) is None


def test_unnamed_missing_people_get_the_middle_of_the_range_and_a_warning():
    sample, _ = school_diaries(0.8, missing=0.4, named=False)
    wholes, hidden = [em.reconstruct(sample, seed=k) for k in range(20)], sample.population.missing
    times = [sum_by_person(whole, whole.weights) for whole in wholes]
    ratios = [x[hidden].mean() / x[~hidden].mean() for x in times]
    assert abs(np.mean(ratios) - np.sqrt(0.5)) < 4 * np.std(ratios) / np.sqrt(20)
    assert "from 0.5 to 1 times" in " ".join(wholes[0].provenance.warnings)
    stated = em.reconstruct(sample, missing_activity=1, seed=1)
    assert "0.5 to 1" not in " ".join(stated.provenance.warnings)


@pytest.mark.parametrize("shape", ["totals", "diary"])
def test_every_study_that_reconstructs_draws_timelines(shape):
    sample = em.resample(school_totals(), drop=0.3, seed=1)
    if shape == "diary":
        sample = school_diaries(0.7, missing=0.3)[0]
    effort = {"runs": 1000, "reconstructions": 4, "seed": 1, "workers": 1}
    found = em.estimate(sample, MODEL, bootstrap=10, extend="7d", **effort)
    low, high = found.population.mean_size_interval
    everyone = school_diaries(0.7)[0] if shape == "diary" else school_totals()
    truth = em.estimate(everyone, MODEL, bootstrap=0, extend="7d", **effort).population.mean_size
    assert abs(found.population.mean_size - truth) < abs(found.sample.mean_size - truth) / 2
    assert found.sample.mean_size < low < high < low + 0.3
    measures = {"half": em.Vaccination(coverage=0.5, efficacy=1)}
    compared = em.compare(sample, MODEL, measures, bootstrap=0, self_check=False, **effort)
    assert compared.scenarios["half"].population.cases_averted > 0
    rates = {"mu": "1/d", "beta": [1e-4, 1e-2], "runs": 64, "replicates": 2}
    for result in (found, compared, em.threshold(sample, **rates, seed=1, workers=1)):
        assert "drawn" in result.assumptions["Timing"]
        assert ("rougher" in " ".join(result.warnings)) == (shape == "diary")


def test_the_interval_from_diaries_includes_doubt_about_their_durations(monkeypatch):
    def width():
        effort = {"runs": 2000, "reconstructions": 5, "bootstrap": 10, "self_check": False}
        found = em.estimate(school_diaries(0.8)[0], em.SIR(1e-3, 4e-6), **effort, seed=1)
        return np.ptp(found.population.mean_size_interval)

    usual = width()
    monkeypatch.setattr("epimend.inference.rerecording.DURATION_DOUBT", 0)
    assert usual > 2 * width()


def test_a_real_wards_totals_give_its_outbreaks(real):
    ward = real("hospital")
    totals = em.read_contacts(em.to_networkx(ward), covers="5d")
    model, runs = em.SIR(4e-4, 8e-6), {"runs": 200, "workers": 1}
    drawn = [em.simulate(em.reconstruct(totals, seed=k), model, seed=k, **runs) for k in range(30)]
    truth = em.simulate(ward, model, runs=10_000, seed=1, workers=1)
    # The target of 0.025, and three standard errors of 6,000 runs.
    assert distance(np.concatenate([x.sizes for x in drawn]), truth.sizes) < 0.025 + 3 * 0.004
