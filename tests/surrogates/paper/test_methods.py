import subprocess
import sys
from dataclasses import replace
from itertools import combinations
from math import comb

import numpy as np
import pytest
from builders import network_of, networks
from checks import inside_windows, links_of, refused
from hypothesis import assume, given

from epimend.base.errors import InputError, LimitError, ReconstructionError
from epimend.network.statistics import cosine_similarity, link_density_matrix, link_weights
from epimend.surrogates.paper.methods import PAPER_METHODS
from epimend.surrogates.resampling import resample
from epimend.surrogates.synthetic import synthetic_school

every_method = pytest.mark.parametrize("method", PAPER_METHODS)


def rebuild(sample, method, seed=1):
    return PAPER_METHODS[method](sample, np.random.default_rng(seed))


def sample_of(pairs, groups, missing):
    contacts = [(i, j, start, start + 1) for i, j in pairs for start in (0, 5)]
    return network_of(contacts, groups=list(groups), missing=missing)


def surrogate_links(whole):
    return whole.population.surrogates[whole.first] | whole.population.surrogates[whole.second]


def check_reconstruction(sample, whole):
    people, links = whole.population, links_of(whole)
    assert np.array_equal(people.surrogates, sample.population.missing)
    assert people.group_names == sample.population.group_names
    assert whole.schedule == sample.schedule
    new = {pair: line for pair, line in links.items() if people.surrogates[list(pair)].any()}
    assert links == links_of(sample) | new
    density = sample.n_links / comb(people.participants.sum(), 2)
    assert len(links) == round(density * comb(len(people), 2))
    assert all(inside_windows(line, sample.schedule) for line in new.values())


@pytest.fixture(scope="module")
def school():
    return resample(synthetic_school(seed=1, people=60, classes=3), drop=0.4, seed=1)


@every_method
def test_a_school_is_rebuilt_the_same_from_the_same_seed(school, method):
    whole = rebuild(school, method)
    check_reconstruction(school, whole)
    assert whole == rebuild(school, method)
    assert whole != rebuild(school, method, seed=2)


@given(networks(max_groups=2))
def test_any_sample_is_rebuilt_or_fails_by_name(network):
    assume(len(network.population) > 2)
    sample = resample(network, drop=0.3, seed=1)
    for method in PAPER_METHODS:
        try:
            whole, case = rebuild(sample, method), None
        except ReconstructionError as error:
            whole, case = None, error.case
        if whole is None:
            assert case in {"absent-group", "isolated-group", "saturated", "no-timing"}
        else:
            check_reconstruction(sample, whole)


@pytest.mark.parametrize(("grouped", "plain"), [("ws", "w"), ("wst", "wt")])
def test_groups_make_the_only_difference(school, grouped, plain):
    ungrouped = replace(school, population=school.population.without_groups())
    assert links_of(rebuild(ungrouped, grouped)) == links_of(rebuild(school, plain))


def test_method_0_gives_every_link_the_mean_weight(school):
    whole = rebuild(school, "0")
    weights = whole.timelines.weights[surrogate_links(whole)]
    assert np.abs(weights - school.timelines.weights.mean()).max() < 1


@pytest.mark.parametrize("method", ["ws", "wst", "wst-transitivity"])
def test_links_within_and_between_groups_keep_their_own_weights(method):
    within = [(i, i + 1, t, t + 1) for i in (0, 1, 2, 6, 7, 8) for t in (0, 2, 4)]
    between = [(i, i + 6, t, t + 1) for i in (0, 1) for t in (0, 9)]
    sample = network_of(within + between, groups=list("AAAAAABBBBBB"), missing={4, 5, 10, 11})
    whole = rebuild(sample, method)
    assert set(link_weights(whole, "within")) == {60}
    assert set(link_weights(whole, "between")) == {40}


@every_method
def test_a_complete_graph_stays_complete(method):
    sample = sample_of(combinations(range(4), 2), "AABBAABB", missing=range(4, 8))
    assert rebuild(sample, method).n_links == 28


@every_method
def test_nobody_missing_changes_nothing(method):
    network = sample_of([(0, 1)], "AB", missing=())
    assert rebuild(network, method) == network


DENSE = list(combinations(range(8), 2))
ONCE_BETWEEN = [(0, 1, 0, 1), (0, 1, 3, 4), (1, 2, 0, 1)]


@pytest.mark.parametrize(
    ("sample", "case", "number", "group"),
    [
        (sample_of([(0, 1)], "AAB", {2}), "absent-group", "i", "B"),
        (sample_of([(0, 1)], "AABB", {3}), "isolated-group", "ii", "B"),
        (sample_of([*DENSE, (7, 8), (9, 10)], "AAAAAAAACBBB", {11}), "saturated", "iii", "B"),
        (sample_of([(0, 1), (2, 3)], "AABBB", {4}), "no-timing", "iv", None),
        (sample_of([(0, 2), (1, 3)], "AABBB", {4}), "no-timing", "iv", None),
        (network_of(ONCE_BETWEEN, groups=list("AABB"), missing={3}), "no-timing", "iv", None),
    ],
)
@pytest.mark.parametrize("method", ["wst", "wst-transitivity"])
def test_failure_cases(sample, case, number, group, method):
    with refused(rf"case {number}\).*--method standin", ReconstructionError) as caught:
        rebuild(sample, method)
    assert (caught.value.case, caught.value.group) == (case, group)
    assert group is None or f"group {group}" in str(caught.value)
    check_reconstruction(sample, rebuild(sample, "wt"))


def test_an_isolated_group_with_nobody_missing_is_no_obstacle():
    sample = sample_of([(0, 1), (1, 2)], "AABCA", missing={4})
    check_reconstruction(sample, rebuild(sample, "wst"))


def test_gaps_that_all_span_a_night_are_no_timing():
    sample = network_of([(0, 1, 0, 1), (0, 1, 5000, 5001)], people=3, missing={2})
    with pytest.raises(ReconstructionError, match="no pair met twice"):
        rebuild(sample, "wt")


def test_a_reconstruction_is_not_reconstructed_again(school):
    with pytest.raises(InputError, match="already reconstructed"):
        rebuild(rebuild(school, "w"), "w")


def test_fine_ticks_are_refused_before_they_are_allocated():
    sample = network_of([(0, 1, 0, 10**8)], people=100, missing=range(2, 100), resolution=1e-3)
    with pytest.raises(LimitError, match="EPIMEND_MAX_SURROGATE_CONTACTS"):
        rebuild(sample, "w")
    assert rebuild(sample, "wt").n_contacts == comb(100, 2)


def test_importing_needs_neither_numba_nor_scipy():
    code = (
        "import sys, epimend.network.description;"
        "from epimend.surrogates import paper, resampling, shuffling, synthetic;"
        "print({'numba', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(("name", "floor"), [("invs13", 0.890), ("thiers13", 0.977)])
def test_wst_keeps_the_contact_matrix_as_well_as_in_the_papers_table_2(real, name, floor):
    truth = link_density_matrix(real(name))
    similarities = [cosine_similarity(truth, link_density_matrix(w)) for w in wst_runs(real(name))]
    assert np.median(similarities) >= floor


@pytest.mark.parametrize(
    ("name", "prototype"), [("invs13", 0.90), ("thiers13", 0.66), ("sfhh", 0.77)]
)
def test_wst_weight_ratio(real, name, prototype):
    """Surrogate over observed mean weight, against an independent implementation's figure."""
    ratios = []
    for whole in wst_runs(real(name)):
        new = surrogate_links(whole)
        ratios.append(whole.weights[new].mean() / whole.weights[~new].mean())
    mean, error = np.mean(ratios), np.std(ratios, ddof=1) / np.sqrt(len(ratios))
    print(f"\n{name}: {mean:.3f} +- {error:.3f} from {len(ratios)} reconstructions")
    # Both figures are noisy, and the other is rounded to two places.
    assert abs(mean - prototype) < 4 * np.sqrt(2) * error + 0.005


def wst_runs(network):
    for seed in range(100):
        try:
            yield rebuild(resample(network, drop=0.4, seed=seed), "wst", seed)
        except ReconstructionError:
            continue
