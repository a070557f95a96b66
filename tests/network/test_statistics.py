import json
import math

import networkx as nx
import numpy as np
import pytest
from builders import network_of, networks
from checks import links_of
from hypothesis import given
from hypothesis import strategies as st

from epimend.base.errors import InputError
from epimend.network import statistics
from epimend.network.contacts import hiding, noting
from epimend.network.description import describe

# Person 4 met nobody; 5, alone in group C, is missing.
SMALL = network_of(
    [(0, 1, 0, 2), (0, 1, 5, 6), (0, 1, 4320, 4323), (1, 2, 1, 2), (0, 2, 3, 7), (2, 3, 0, 1)],
    groups=list("AAABBC"),
    missing={5},
    period="days",
)


@pytest.mark.parametrize(
    ("measure", "within", "between"),
    [
        (statistics.degrees, [2, 2, 2, 0, 0], [0, 0, 1, 1, 0]),
        (statistics.link_weights, [120, 80, 20], [20]),
        (statistics.contacts_per_link, [3, 1, 1], [1]),
        (statistics.contact_durations, [40, 20, 60, 80, 20], [20]),
        (statistics.intercontact_durations, [60, 86280], []),
        (statistics.density, 3 / 4, 1 / 6),
    ],
)
def test_values_worked_by_hand(measure, within, between):
    np.testing.assert_array_equal(measure(SMALL, among="within"), within)
    np.testing.assert_array_equal(measure(SMALL, among="between"), between)
    with pytest.raises(InputError, match="all, within, between"):
        measure(SMALL, among="inside")


def test_nights_can_be_left_out_of_gaps():
    assert statistics.intercontact_durations(SMALL, within_windows=True).tolist() == [60]


def test_matrices_are_per_possible_pair():
    links, seconds = statistics.link_density_matrix(SMALL), statistics.contact_time_matrix(SMALL)
    np.testing.assert_allclose(links[:2, :2], [[1, 1 / 6], [1 / 6, 0]])
    np.testing.assert_allclose(seconds[:2, :2], [[220 / 3, 20 / 6], [20 / 6, 0]])
    assert np.isnan(links[2]).all()


def test_cosine_similarity():
    assert statistics.cosine_similarity([1, math.nan], [1, 1]) == pytest.approx(0.5**0.5)
    assert math.isnan(statistics.cosine_similarity([0, 0], [1, 1]))
    with pytest.raises(InputError, match="same groups"):
        statistics.cosine_similarity([1], [1, 1])


@given(networks())
def test_structure_agrees_with_networkx(monkeypatch, network):
    monkeypatch.setattr(statistics, "_ROWS_AT_ONCE", 5)
    network = hiding(network, np.arange(len(network.population)) == 2)
    graph = nx.empty_graph(np.flatnonzero(network.population.present).tolist())
    graph.add_edges_from(links_of(network))
    assert statistics.degrees(network).tolist() == [degree for _, degree in graph.degree]
    assert statistics.density(network) == pytest.approx(nx.density(graph))
    assert statistics.clustering(network) == pytest.approx(nx.average_clustering(graph))
    assert statistics.transitivity(network) == pytest.approx(nx.transitivity(graph))


@given(networks(), st.integers(1, 50))
def test_activity_timeline_averages_the_ticks(network, bins):
    under_way = np.zeros(network.schedule.span)
    for start, end in zip(network.timelines.starts, network.timelines.ends, strict=True):
        under_way[start:end] += 1
    edges, means = statistics.activity_timeline(network, bins)
    assert len(means) <= bins
    assert (edges[0], edges[-1]) == (0, network.schedule.span_seconds)
    parts = np.split(under_way, (edges[1:-1] / 20).astype(int))
    np.testing.assert_allclose(means, [part.mean() for part in parts])


def test_describe():
    description = describe(noting(SMALL, ["A note."], ["A doubt."]))
    found = json.loads(json.dumps(description.to_dict(), allow_nan=False))
    expected = {
        "people": 6,
        "participants": 5,
        "missing": 1,
        "surrogates": 0,
        "links": 4,
        "contacts": 6,
        "contact_seconds": 240,
        "period_seconds": 2 * 86400,
        "groups": {"A": 3, "B": 2, "C": 1},
        "activity_windows": [[0, 140], [86400, 86460]],
        "transitivity": 0.6,
        "notes": ["A note."],
        "warnings": ["A doubt."],
    }
    assert {key: found[key] for key in expected} == expected
    assert found["link_weights"]["all"] == pytest.approx(
        {"count": 4, "mean": 60, "sd": 1800**0.5, "min": 20, "median": 50, "p90": 108, "max": 120}
    )
    assert found["intercontact_durations"]["between"]["mean"] is None
    assert found["link_density_matrix"][2] == [None] * 3
    assert "6 people in 3 groups, 5 participants, 4 links" in repr(description)


def test_describe_a_network_with_no_links():
    found = describe(hiding(SMALL, np.arange(6) > 0)).to_dict()
    assert (found["links"], found["contact_seconds"], found["density"]["all"]) == (0, 0, None)


def test_matrices_of_many_groups_are_left_out_with_a_note():
    network = network_of([(0, 1, 0, 1)], groups=[f"g{k}" for k in range(101)])
    found = describe(network).to_dict()
    assert found["link_density_matrix"] is found["contact_time_matrix"] is None
    assert "more than 100 groups" in found["notes"][-1]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("invs13", (92, 755, 4592, 196_540, 12 * 86400, 10)),
        ("thiers13", (327, 5818, 67_613, 3_770_160, 5 * 86400, 5)),
        ("sfhh", (403, 9565, 26_040, 1_405_220, 2 * 86400, 2)),
    ],
)
def test_public_data_sets(real, name, expected):
    found = describe(real(name))
    counts = (found.people, found.links, found.contacts, found.contact_seconds)
    assert (*counts, found.period_seconds, len(found.activity_windows)) == expected


@given(networks())
def test_common_ties_are_the_square_of_the_matrix_of_strengths(network):
    strength, size = np.sqrt(network.weights), len(network.population)
    matrix = np.zeros((size, size))
    matrix[network.first, network.second] = matrix[network.second, network.first] = strength
    expected = (matrix @ matrix)[network.first, network.second]
    assert statistics.common_ties(network, strength) == pytest.approx(expected)
