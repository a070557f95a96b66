import warnings
from dataclasses import replace

import numpy as np
import pytest
from builders import complete, network_of, networks, small_sample, small_school, static
from checks import links_of
from hypothesis import assume, given
from hypothesis import strategies as st

import epimend as em
from epimend.network.contacts import hiding
from epimend.surrogates.standin.communities import find_communities
from epimend.surrogates.synthetic import synthetic_school

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")


def unlabelled(network):
    return replace(network, population=network.population.without_groups())


@given(networks(max_people=16, max_groups=5), st.data())
def test_it_answers_whenever_there_is_a_link_and_keeps_what_was_observed(network, data):
    size = len(network.population)
    hidden = np.array(data.draw(st.lists(st.booleans(), min_size=size, max_size=size)))
    sample = hiding(network, hidden)
    assume(sample.n_links)
    whole = em.reconstruct(sample, seed=1)
    observed, links = links_of(sample), links_of(whole)
    assert {pair: line for pair, line in links.items() if not hidden[list(pair)].any()} == observed
    assert set(links.values()) == set(observed.values())
    assert np.array_equal(whole.population.surrogates, hidden)
    assert whole.schedule == sample.schedule


def test_no_contact_at_all_is_a_named_failure():
    sample = hiding(static([(0, 1), (1, 2)]), np.array([False, True, False]))
    with pytest.raises(em.ReconstructionError, match="nothing to learn"):
        em.reconstruct(sample, seed=1)


def test_the_seed_decides_the_reconstruction():
    one, same, other = (em.reconstruct(small_sample(), seed=seed) for seed in (1, 1, 2))
    assert one == same
    assert one != other


@pytest.mark.parametrize("hidden", [1, 6])
def test_a_complete_graph_stays_complete(hidden):
    sample = hiding(complete(12), np.arange(12) < hidden)
    assert em.reconstruct(sample, seed=1).n_links == 66


@pytest.mark.parametrize("uneven", [False, True])
def test_links_and_contact_time_are_unbiased(uneven):
    school = synthetic_school(seed=2, people=160, classes=4)
    drop = (
        dict(zip(school.population.group_names, (0.1, 0.7, 0.1, 0.7), strict=True))
        if uneven
        else 0.4
    )
    wholes = [em.reconstruct(em.resample(school, drop=drop, seed=k), seed=k) for k in range(60)]
    for total in (lambda x: x.n_links, lambda x: x.weights.sum()):
        ratios = np.array([total(whole) for whole in wholes]) / total(school)
        assert abs(ratios.mean() - 1) < 4 * ratios.std() / np.sqrt(len(ratios))


def test_a_group_with_no_participant_borrows_and_warns():
    school = small_school()
    name = school.population.group_names[0]
    with pytest.warns(em.EpimendWarning, match=f"{name} .0 of .* borrowed from similar groups"):
        whole = em.reconstruct(em.resample(school, drop={name: 1.0}, seed=1), seed=1)
    density = em.link_density_matrix(whole)
    mates = school.population.group_sizes() - 1
    ties = np.mean(-np.log1p(-density.diagonal()[1:]) * mates[1:])
    assert density[0, 0] == pytest.approx(-np.expm1(-ties / mates[0]), abs=0.015)
    assert 0 < density[0, 1:].mean() < density[0, 0] / 2


def test_low_participation_is_said_plainly():
    with pytest.warns(em.EpimendWarning, match="too low for a useful answer"):
        em.reconstruct(em.resample(small_school(), drop=0.8, seed=1), seed=1)


def test_too_many_surrogate_contacts_are_refused_before_they_are_made():
    with pytest.raises(em.InputError, match="EPIMEND_MAX_SURROGATE_CONTACTS"):
        em.reconstruct(small_school(), population=100_000, seed=1)


def test_communities_recover_classes_and_are_reported():
    school = synthetic_school(seed=1)
    sample = em.resample(unlabelled(school), drop=0.3, seed=1)
    found, classes = (
        find_communities(sample),
        school.population.group[sample.population.participants],
    )
    agreeing = (found[:, None] == found) == (classes[:, None] == classes)
    assert agreeing.mean() > 0.95
    whole = em.reconstruct(sample, seed=1)
    assert any(f"{found.max() + 1} communities" in note for note in whole.provenance.notes)
    assert not whole.population.has_groups


def test_a_random_graph_has_no_communities():
    rng = np.random.default_rng(1)
    rows = [(*rng.choice(100, 2, replace=False), 0, rng.integers(1, 50)) for _ in range(400)]
    assert find_communities(network_of(rows)) is None


def test_groups_that_cut_across_the_real_circles_are_warned_of():
    def warned(network):
        sample = em.resample(network, drop=0.3, seed=1)
        with warnings.catch_warnings(record=True, action="always") as raised:
            em.reconstruct(sample, seed=1)
        return any("circles" in str(x.message) for x in raised)

    school = small_school()
    people = school.population
    mixed = replace(people, group=np.random.default_rng(1).permutation(people.group))
    assert (warned(school), warned(replace(school, population=mixed))) == (False, True)
