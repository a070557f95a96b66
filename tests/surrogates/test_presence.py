from dataclasses import replace

import numpy as np
import pytest
from builders import network_of, networks
from hypothesis import given
from hypothesis import strategies as st

import epimend as em
from epimend.inference.experiment import Experiment
from epimend.network.calendar import Week, in_weeks
from epimend.network.contacts import hiding, sum_by_person
from epimend.network.observation import (
    observed_with,
    parts_of,
    ticks_on_site,
    unworn_share,
    while_on_site,
    with_parts,
)
from epimend.network.totals import Totals
from epimend.network.wear import Wear
from epimend.studies.caveats import doubts_about_recording

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
DAY, SHIFT = 4320, 1440


def recording_doubts(network, places=(), mends=True):
    model = em.SIR(0, 1e-5, stay=dict.fromkeys(places, "7d"))
    return doubts_about_recording(network, Experiment(model, "event", 0.2), 7, mends)


def factory(days=4, team=6, rota=None):
    """Three teams on eight-hour shifts, in one group. Team mates meet four times a shift."""
    rng, size = np.random.default_rng(1), 3 * team
    spells = [
        (k, day * DAY + k // team * SHIFT) for k in range(size) for day in range(rota or days)
    ]
    rows = [
        (i, j, start + tick, start + tick + 4)
        for i, start in spells
        for j in range(i // team * team, i)
        for tick in 5 * rng.choice(SHIFT // 5, 4, replace=False)
        if start < days * DAY
    ]
    person, starts = np.array(spells).T
    return replace(network_of(rows, period="days"), present=Wear(person, starts, starts + SHIFT))


def ward(stays):
    """Four nurses, who each see every patient three times on each day of the patient's stay."""
    rng = np.random.default_rng(1)
    rows = [
        (nurse, 4 + k, day * DAY + tick, day * DAY + tick + 5)
        for k, stay in enumerate(stays)
        for day in stay
        for nurse in range(4)
        for tick in 1500 + 10 * rng.choice(150, 3, replace=False)
    ]
    return network_of(rows, groups=["NUR"] * 4 + ["PAT"] * len(stays), period="days")


def observed(network):
    links, starts, ends, unseen = parts_of(network)
    surrogates = network.population.surrogates
    kept = ~(unseen | surrogates[network.first[links]] | surrogates[network.second[links]])
    return with_parts(network, links[kept], starts[kept], ends[kept]).timelines


def test_a_badge_worn_on_every_shift_leaves_nothing_to_fill():
    sample = replace(factory(), wear=factory().present)
    assert unworn_share(sample) == 0
    assert em.reconstruct(sample, seed=1).timelines == sample.timelines
    invented = em.reconstruct(replace(sample, present=None), seed=1)
    assert invented.weights.sum() > 1.5 * sample.weights.sum()


spells = st.lists(st.tuples(st.integers(0, 1), st.integers(-50, 9000), st.integers(0, 5000)))


@given(networks(), spells, spells, st.sampled_from(["none", "9d"]), st.booleans())
def test_nothing_is_filled_in_while_away_and_nothing_observed_changes(
    network, on_site, worn, extend, hide
):
    def times(rows):
        person, starts, lengths = np.array(rows, np.int64).reshape(-1, 3).T
        return Wear(person, starts, starts + lengths)

    sample = observed_with(replace(network, present=times(on_site)), times(worn))
    sample = hiding(sample, (np.arange(len(network.population)) == 1) & hide)
    if sample.n_links:
        whole = em.reconstruct(sample, extend=extend, unrecorded=0.3, seed=1)
        assert while_on_site(whole).timelines == whole.timelines
        assert observed(whole) == sample.timelines


def test_an_unworn_shift_is_filled_as_a_worn_one():
    truth = factory()
    worn = Wear(*(x[np.arange(len(x)) % 5 > 0] for x in list(vars(truth.present).values())[:3]))
    sample = observed_with(truth, worn)
    assert unworn_share(sample) == pytest.approx(0.2, abs=0.02)
    totals = [em.reconstruct(sample, seed=seed).weights.sum() for seed in range(5)]
    lost = truth.weights.sum() - sample.weights.sum()
    assert np.mean(totals) - sample.weights.sum() == pytest.approx(lost, rel=0.25)


def test_new_days_have_the_same_shifts_and_as_much_contact():
    sample = factory()
    whole = em.reconstruct(sample, extend="12d", seed=1)
    assert whole.present == factory(rota=12).present
    totals = [em.reconstruct(sample, extend="12d", seed=seed).weights.sum() for seed in range(5)]
    assert np.mean(totals) / sample.weights.sum() - 1 == pytest.approx(2, rel=0.25)


def test_a_rota_that_goes_on_after_the_recording_is_followed():
    sample = factory(rota=8)
    rota = sample.present
    kept = (rota.person > 0) | (rota.starts < 5 * DAY)
    sample = replace(sample, present=Wear(rota.person[kept], rota.starts[kept], rota.ends[kept]))
    whole = em.reconstruct(sample, extend="8d", seed=1)
    late = whole.timelines.owners[whole.timelines.starts >= 5 * DAY]
    assert whole.present == sample.present
    assert whole.first[late].min() == 1


@pytest.mark.parametrize("hidden", [[0], [0, 1, 6, 7, 12, 13]])
@pytest.mark.parametrize("listed", [True, False])
def test_missing_people_get_shifts_and_keep_their_contact_time(hidden, listed):
    truth = factory()
    mask = np.isin(np.arange(18), hidden)
    sample = replace(hiding(truth, mask), present=truth.present.only(~mask | listed))
    whole, plain = (em.reconstruct(x, seed=1) for x in (sample, replace(sample, present=None)))
    assert ticks_on_site(whole)[mask] == pytest.approx(4 * SHIFT, abs=100)
    assert (whole.present == truth.present) or not listed
    assert while_on_site(whole).timelines == whole.timelines
    added = [x.weights.sum() - sample.weights.sum() for x in (whole, plain)]
    assert added[0] == pytest.approx(added[1], rel=0.1)


def test_missing_people_who_are_seldom_there_meet_less():
    mask = np.arange(36) % 2 == 0
    sample = hiding(factory(team=12), mask)
    rota = sample.present
    kept = ~mask[rota.person] | (rota.starts < DAY)
    brief = replace(sample, present=Wear(rota.person[kept], rota.starts[kept], rota.ends[kept]))
    with_them = [
        sum_by_person(x, x.weights * (mask[x.first] != mask[x.second]))[~mask].sum()
        for x in (em.reconstruct(x, seed=1) for x in (brief, sample))
    ]
    # A quarter of about 110 links stay, which has a standard error of 0.04.
    assert with_them[0] / with_them[1] == pytest.approx(0.25, abs=0.12)


def test_timelines_for_totals_keep_to_the_shifts():
    sample = replace(factory(), totals=Totals(np.array([0, factory().schedule.span])))
    whole = em.reconstruct(sample, seed=1)
    assert whole.present == sample.present
    assert while_on_site(whole).timelines.weights.tolist() == sample.timelines.weights.tolist()


@pytest.mark.parametrize("stated", [False, True])
def test_a_place_has_contacts_throughout(stated):
    sample = ward([range(4)] * 6 + [[3]] * 6)
    if stated:
        sample = replace(sample, present=Wear(np.arange(10, 16), [3 * DAY] * 6, [4 * DAY] * 6))
    wholes = [em.reconstruct(sample, places="PAT", seed=seed) for seed in range(5)]
    time = np.mean([sum_by_person(x, x.weights) for x in wholes], axis=0)
    assert time[10:].sum() / time[4:10].sum() == pytest.approx(1, abs=0.25)
    assert wholes[0].present is None
    assert observed(wholes[0]) == sample.timelines
    assert not wholes[0].provenance.warnings
    assert "stays cover 63%" in " ".join(wholes[0].provenance.notes)


def test_patients_who_followed_each_other_draw_a_warning():
    with pytest.warns(em.EpimendWarning, match="count as 8 places, but at most 4"):
        em.reconstruct(ward([[0, 1]] * 4 + [[2, 3]] * 4), places=["PAT"], seed=1)
    with pytest.raises(em.InputError, match="unknown group 'PTA'"):
        em.reconstruct(ward([[0]]), places="PTA")


def test_places_on_shifts_keep_their_shifts():
    whole = em.reconstruct(factory(), places="all", seed=1)
    assert (whole.timelines, whole.present) == (factory().timelines, factory().present)


def test_the_warning_about_brief_stays_names_the_remedies_that_settle_it():
    sample = ward([range(4)] * 6 + [[3]] * 6)

    def doubts(network, **options):
        return " ".join(recording_doubts(network, **options))

    assert all(words in doubts(sample) for words in ("6 people", "--stay PAT=", "--present"))
    assert "only briefly" in doubts(sample, places=["NUR"])
    assert not doubts(sample, places=["PAT"])
    assert not doubts(
        replace(sample, present=Wear(np.arange(10, 16), [3 * DAY] * 6, [4 * DAY] * 6))
    )
    assert "occupant but no contacts" in doubts(sample, places=["PAT"], mends=False)


def test_a_few_staff_on_one_shift_do_not_reopen_the_question_of_who_is_replaced():
    rows = [(k, 8 + k, DAY * (k > 3), DAY * (k > 3) + 9) for k in range(8)]
    rows += [(k, other, 3 * DAY, 3 * DAY + 9) for k in range(3, 8) for other in (8, 9)]
    sample = network_of(rows, groups=["NUR"] * 8 + ["PAT"] * 8, period="days")
    sample = replace(sample, schedule=replace(sample.schedule, starts=[0], ends=[3 * DAY + 9]))
    assert "9 people" in recording_doubts(sample)[0]
    assert "6 people" in recording_doubts(sample, places=["NUR"])[0]
    assert not recording_doubts(sample, places=["PAT"])


@pytest.mark.parametrize("never", [False, True])
def test_times_on_site_repeat_week_by_week_with_the_contacts(never):
    stated = Wear([4], [0], [0]) if never else Wear([5], [DAY], [2 * DAY])
    week = in_weeks(replace(ward([[0, 1], [1]]), present=stated), Week())
    if never:
        assert week.present == stated
    else:
        assert len(week.present.person) == 7
        assert while_on_site(week).timelines == week.timelines
