"""What the contacts of a site with no sensors look like."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epimend as em
from epimend.surrogates.like.blocks import roles_of
from epimend.surrogates.like.kinds import KINDS, other_profiles, profiles

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")


def site_of(kind="primary-school", **columns):
    return em.site_like(kind, roster=pl.DataFrame(columns))


def drawn(site, seed=1, **options):
    return em.reconstruct(site, seed=seed, **options)


def weights(network):
    found = np.zeros((len(network.population),) * 2)
    found[network.first, network.second] = network.weights
    return found + found.T


def between_groups(network):
    member = np.eye(len(network.population.group_names))[network.population.group]
    return member.T @ weights(network) @ member


def test_classes_of_one_size_come_out_alike():
    site = em.site_like("primary-school", population=8 * 23)
    inside = np.diag(between_groups(drawn(site)))
    # Only the rounding of each link to whole ticks is left to chance.
    assert np.ptp(inside) < 0.01 * inside.mean()


def test_a_class_gets_the_time_that_its_recording_had():
    ties = profiles()["primary-school"].ties["within"]
    found = weights(drawn(site_of(group=["A"], people=[23]))).sum(axis=1).mean() / 5
    assert found == pytest.approx(ties.seconds * (1 - np.exp(-22 / ties.close)), rel=0.01)


def test_six_times_the_pupils_do_not_give_each_six_times_the_contacts():
    small, large = (drawn(em.site_like("primary-school", population=x)) for x in (250, 1500))
    partners, seconds = (
        (figure(large) / 1500) / (figure(small) / 250)
        for figure in (lambda x: x.n_links, lambda x: x.weights.sum())
    )
    assert 1 < partners < 1.2
    assert seconds == pytest.approx(1, abs=0.05)


def test_a_larger_class_spreads_a_pupils_time_more_thinly():
    small, large = (drawn(site_of(group=["A"], people=[x])) for x in (20, 80))
    assert large.weights.mean() < 0.5 * small.weights.mean()
    assert 1 < (large.weights.sum() / 80) / (small.weights.sum() / 20) < 1.15


def test_strong_ties_form_triangles_and_people_differ():
    def measured(**scores):
        site = site_of(group=["A"], people=[48])
        like = replace(site.like, profile=replace(site.like.profile, **scores))
        seconds = weights(drawn(replace(site, like=like)))
        strong = (seconds > np.quantile(seconds, 0.9)) * 1.0
        paths, each = strong @ strong, seconds.sum(axis=1)
        return np.sum(paths * strong) / (paths.sum() - np.trace(paths)), each.std() / each.mean()

    (triangles, spread), plain = measured(), measured(activity=0.0, circles=0.0)
    assert triangles > 3 * plain[0]
    assert spread > 1.3 * plain[1]


@pytest.mark.parametrize(
    "columns",
    [
        {"group": ["1A", "1B", "2A", "2B"]},
        {"group": ["Ash", "Birch", "Cedar", "Elm"], "grade": [1, 1, 2, 2]},
    ],
    ids=["names", "column"],
)
def test_classes_of_a_grade_mix_more(columns):
    site = site_of(people=[25] * 4, **columns)
    for seed in range(3):
        seconds = between_groups(drawn(site, seed))
        assert min(seconds[0, 1], seconds[2, 3]) > 1.5 * seconds[:2, 2:].max()


def test_unknown_grades_are_dealt_afresh():
    site = site_of(group=["Ash", "Birch", "Cedar", "Elm"], people=[25] * 4)
    with_first = np.array([between_groups(drawn(site, seed))[0, 1:] for seed in range(12)])
    assert set(with_first.argmax(axis=1)) == {0, 1, 2}
    assert (with_first.max(axis=1) > 1.5 * np.median(with_first, axis=1)).all()


def test_a_wards_patients_meet_nurses_and_hardly_each_other():
    seconds = between_groups(drawn(site_of("ward", group=["Nurses", "Patients"], people=[20, 20])))
    assert seconds[0, 1] > 5 * seconds[1, 1]


@pytest.mark.parametrize(
    ("groups", "roles"),
    [
        (["Bay A", "Nurses"], ["patients", "nurses"]),
        (["Patients", "Porters"], ["patients", "staff"]),
        (["East", "West"], ["ordinary", "ordinary"]),
    ],
)
def test_roles_on_a_ward_are_guessed_with_a_warning(groups, roles):
    assert roles_of(groups, profiles()["ward"].roles) == roles
    assert "guess" in site_of("ward", group=groups, people=[9, 9]).provenance.warnings[1]


def test_contacts_follow_the_days_rhythm():
    network = drawn(em.site_like("primary-school", population=46), open_days="Mon-Thu")
    day, second = np.divmod(network.timelines.starts * 20, 86400)
    assert set(day) == {0, 1, 2, 3}
    lengths = network.timelines.ends - network.timelines.starts
    found = np.bincount(second // 3600, lengths, 24) / lengths.sum()
    assert np.abs(found - profiles()["primary-school"].hours).max() < 0.02


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.sampled_from([*KINDS]), st.lists(st.integers(1, 12), min_size=2, max_size=4))
def test_any_list_of_groups_gives_a_sound_network(kind, sizes):
    network = drawn(site_of(kind, group=[*"ABCD"][: len(sizes)], people=sizes))
    lines = network.timelines
    assert network.population.group_sizes().tolist() == sizes
    assert (network.first < network.second).all()
    assert (lines.ends > lines.starts).all()
    assert (lines.starts[1:] > lines.ends[:-1])[np.diff(lines.owners) == 0].all()
    assert lines.ends.max(initial=0) <= network.schedule.span


def test_learning_from_a_drawn_site_finds_its_numbers_again():
    own = profiles()["secondary-school"]
    recording = drawn(site_of("secondary-school", group=["A", "B"], people=[36, 36]))
    found = em.site_like(recording, population=72).like.profile
    assert found.ties["within"].partners == pytest.approx(own.ties["within"].partners, rel=0.02)
    # Each has its own shape for the time, so they are compared at the size that was seen.
    seconds = [
        x.seconds * (1 - np.exp(-35 / x.close)) for x in (found.ties["within"], own.ties["within"])
    ]
    assert seconds[0] == pytest.approx(seconds[1], rel=0.1)
    assert found.circles > 0


def test_a_school_is_set_against_the_other_recordings_with_groups():
    others = other_profiles(profiles()["primary-school"], grouped=True)
    assert [x.source for x in others] == ["thiers13", "invs13", "hospital"]
    assert {x.open_days for x in others} == {(0, 1, 2, 3, 4)}
    assert roles_of(["1A", "Teachers"], others[2].roles) == ["ordinary", "ordinary"]


@pytest.mark.parametrize(("people", "far"), [(300, False), (30, True), (2000, True)])
def test_a_site_far_from_its_recording_gets_a_warning(people, far):
    warnings = em.site_like("primary-school", population=people).provenance.warnings
    assert any("far from" in x for x in warnings) == far
