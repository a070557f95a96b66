from dataclasses import replace

import numpy as np
from builders import network_of, networks
from checks import links_of
from hypothesis import given

from epimend.network.contacts import (
    fingerprint,
    hiding,
    noting,
    sum_by_person,
    with_links,
    without_missing,
)
from epimend.network.wear import Wear

ROWS = [(3, 0, 4, 6), (0, 3, 0, 4), (1, 0, 2, 3), (3, 2, 1, 2)]
NETWORK = network_of(ROWS, groups=list("ABCC"))


def test_contacts_merge_whatever_their_order_and_direction():
    assert links_of(NETWORK) == {(0, 1): ((2, 3),), (0, 3): ((0, 6),), (2, 3): ((1, 2),)}
    assert network_of(ROWS[::-1], groups=list("ABCC")) == NETWORK


def test_totals_by_person():
    assert sum_by_person(NETWORK).tolist() == [2, 1, 1, 2]
    assert sum_by_person(NETWORK, NETWORK.weights).tolist() == [140, 20, 20, 140]


@given(networks())
def test_links_in_any_order_keep_their_timelines(network):
    order = np.random.default_rng(1).permutation(network.n_links)
    ends = network.second[order], network.first[order]
    assert with_links(network, *ends, network.timelines, order) == network
    assert with_links(network, *ends, network.timelines.take(order)) == network


def test_hidden_people_lose_their_links_and_can_be_left_out():
    sample = hiding(NETWORK, np.array([False, True, False, False]))
    assert list(links_of(sample)) == [(0, 3), (2, 3)]
    alone = without_missing(sample)
    assert alone.population.labels == ("0", "2", "3")
    assert alone.population.group_names == ("A", "C")
    assert links_of(alone) == {(0, 2): ((0, 6),), (1, 2): ((1, 2),)}


def test_the_fingerprint_follows_the_data_and_not_the_notes():
    noted = noting(noting(NETWORK, ["Once."]), ["Once."])
    assert noted.provenance.notes == ("Once.",)
    assert fingerprint(noted) == fingerprint(NETWORK)
    others = [
        network_of(ROWS, groups=list("ABBC")),
        network_of([*ROWS, (1, 0, 3, 4)], groups=list("ABCC")),
        replace(NETWORK, schedule=replace(NETWORK.schedule, period=None)),
        hiding(NETWORK, np.arange(4) == 1),
    ]
    assert len({fingerprint(network) for network in [NETWORK, *others]}) == 5


def test_times_on_site_are_part_of_a_network_and_follow_their_people():
    times = Wear([1, 3], [0, 0], [3, 6])
    network = replace(NETWORK, present=times)
    assert network != NETWORK
    others = [network, NETWORK, replace(NETWORK, wear=times)]
    assert len({fingerprint(x) for x in others}) == 3
    assert without_missing(hiding(network, np.arange(4) == 1)).present == Wear([2], [0], [6])
