from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pytest
from builders import network_of, networks
from checks import assert_follows, inside_windows, links_of
from hypothesis import assume, given

from epimend.base.errors import InputError
from epimend.base.options import option
from epimend.network.contacts import hiding
from epimend.network.description import intercontact_durations, link_density_matrix
from epimend.surrogates.shuffling import shuffle
from epimend.surrogates.synthetic import synthetic_school


def shuffled(network, kind):
    result = shuffle(network, kind=kind, seed=1)
    assert (result.population, result.schedule) == (network.population, network.schedule)
    return result


def by_block(network):
    group = network.population.group
    return Counter((*sorted(group[list(pair)]), line) for pair, line in links_of(network).items())


def has_timing(network):
    """Whether there are gaps to draw, and room for any timeline of the fewest contacts."""
    gaps, lines = intercontact_durations(network, within_windows=True) / 20, network.timelines
    fewest, longest = lines.counts.min(), (lines.ends - lines.starts).max()
    room = network.schedule.active_offsets[-1]
    return len(gaps) > 0 and fewest * longest + (fewest - 1) * gaps.max() <= room


def check_drawn_timing(result, network):
    """On the active clock, each timeline starts at an observed first-contact time."""
    clock, lines = network.schedule, links_of(result).values()
    onsets = clock.to_active(np.array([line[0][0] for line in links_of(network).values()]))
    assert all(inside_windows(line, clock) for line in lines)
    assert set(clock.to_active(np.array([line[0][0] for line in lines]))) <= set(onsets)


@given(networks())
def test_link_keeps_the_links_and_the_set_of_timelines(network):
    before, after = links_of(network), links_of(shuffled(network, "link"))
    assert after.keys() == before.keys()
    assert Counter(after.values()) == Counter(before.values())


@given(networks(max_people=6))
def test_time_keeps_the_links(network):
    assume(has_timing(network))
    result = shuffled(network, "time")
    assert links_of(result).keys() == links_of(network).keys()
    check_drawn_timing(result, network)


@given(networks())
def test_cm_keeps_the_timelines_of_each_pair_of_groups(network):
    sample = hiding(network, np.arange(len(network.population)) == 2)
    assert by_block(shuffled(sample, "cm")) == by_block(sample)


@given(networks(max_people=6))
def test_cm_time_keeps_the_link_density_matrix(network):
    assume(has_timing(network))
    result = shuffled(network, "cm-time")
    np.testing.assert_array_equal(link_density_matrix(result), link_density_matrix(network))
    check_drawn_timing(result, network)


@pytest.mark.parametrize(
    ("groups", "pairs"),
    [
        ("AAA", list(combinations(range(3), 2))),
        ("AAAA", list(combinations(range(4), 2))),
        ("ABBAB", [(0, 1), (0, 2), (0, 4), (1, 3), (2, 3), (3, 4)]),
    ],
)
def test_cm_moves_timelines_uniformly(groups, pairs):
    network = network_of([(0, 1, 0, 1), (0, 2, 0, 2)], groups=list(groups))
    results = (links_of(shuffle(network, kind="cm", seed=seed)) for seed in range(500))
    draws = (tuple(sorted(links, key=links.get)) for links in results)
    assert_follows(draws, dict.fromkeys(permutations(pairs, 2), 1))


@pytest.mark.parametrize("kind", option("kind", "shuffle").kind.choices)
def test_a_shuffle_changes_the_network_and_follows_its_seed(kind):
    school = synthetic_school(seed=1, people=30, classes=2)
    assert school != shuffled(school, kind) == shuffled(school, kind)
    assert "seed 1" in shuffled(school, kind).provenance.notes[-1]


def test_refusals():
    network = network_of([(0, 1, 0, 1), (0, 1, 5000, 5001)])
    with pytest.raises(InputError, match="choose from: link, time, cm, cm-time"):
        shuffle(network, kind="node")
    with pytest.raises(InputError, match="no pair met twice"):
        shuffle(network, kind="time")
    # Three contacts and two gaps take five ticks, and there are four.
    with pytest.raises(InputError, match="do not fit"):
        shuffle(network_of([(0, 1, 0, 1), (0, 1, 2, 3), (0, 1, 5000, 5001)]), kind="time")
