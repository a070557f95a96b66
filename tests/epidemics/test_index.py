import numpy as np
import pytest
from builders import network_of, networks, small_sample
from hypothesis import given

import epimend as em
from epimend.epidemics.engines import IndexedNetwork
from epimend.epidemics.outbreaks import run_outbreaks
from epimend.network.timelines import Copies

CHAIN = [(0, 1, 0, 3), (1, 2, 2, 7), (2, 3, 1, 2), (0, 2, 9, 11), (2, 3, 8, 13)]


def unpacked(people):
    """Each row's person, step and partner."""
    person = np.repeat(np.arange(len(people.offsets) - 1), np.diff(people.offsets))
    step = people.rows["step"].astype(np.int64) >> people.partner_bits
    return person, step, people.rows["partner"].astype(np.int64) & people.partner_mask


def assert_indexes(people, network):
    lines = network.timelines
    ends = network.first[lines.owners], network.second[lines.owners]
    expected = [
        (*pair, tick)
        for one, other, start, end in zip(*ends, lines.starts, lines.ends, strict=True)
        for tick in range(start, end)
        for pair in ((one, other), (other, one))
    ]
    person, step, partner = unpacked(people)
    assert sorted(zip(person, partner, step, strict=True)) == sorted(expected)
    keys = person * 2**40 + step
    assert np.all(np.diff(keys) >= 0)
    marks = np.arange(people.guide.shape[1]) << people.guide_bits
    before = np.searchsorted(keys, np.arange(len(people.guide))[:, None] * 2**40 + marks)
    assert np.array_equal(people.guide, before - people.offsets[:-1, None])
    if people.mirrored:
        before = np.searchsorted(keys, partner * 2**40 + step) - people.offsets[partner]
        assert np.array_equal(people.rows["mirror"], before >> people.mirror_bits)


@given(networks())
def test_the_index_holds_every_tick_of_contact_for_both_people(network):
    assert_indexes(IndexedNetwork(network, 1).people, network)


def test_links_that_copy_one_timeline_are_indexed_without_writing_it_out():
    whole = em.reconstruct(small_sample(), seed=1)
    em.simulate(whole, em.SIR(0.01, 1e-5), runs=5, seed=1)
    people = IndexedNetwork(whole, 1).people
    assert isinstance(whole.timelines, Copies)
    assert "_lazy_starts" not in vars(whole.timelines)
    assert_indexes(people, whole)


def test_a_mirror_too_large_for_its_field_loses_only_its_lowest_bits():
    network = network_of([(0, 1, 0, 70_000), (1, 2, 5, 70_000)])
    people = IndexedNetwork(network, 1).people
    assert people.mirror_bits == 2
    assert_indexes(people, network)


@pytest.mark.parametrize(
    ("people", "late", "size"), [(4, 70_000, 4), (70_000, 40_000, 6), (70_000, 70_000, 8)]
)
def test_rows_widen_when_step_and_partner_do_not_fit_in_one_word(people, late, size):
    network = network_of(
        [(i, j + people - 4, start + late, end + late) for i, j, start, end in CHAIN]
    )
    pieces = IndexedNetwork(network, 1).partners
    assert pieces.rows.itemsize == size
    assert_indexes(pieces, network)


@pytest.mark.parametrize("ticks", [1, 3])
def test_an_index_built_in_blocks_is_the_same(ticks, monkeypatch):
    network = em.reconstruct(small_sample(), seed=1)
    whole = IndexedNetwork(network, ticks).partners
    monkeypatch.setattr("epimend.epidemics.index._SORTED_AT_ONCE", 1000)
    parts = IndexedNetwork(network, ticks).people
    assert len(whole.rows) > network.schedule.span / ticks > 1000
    assert not parts.mirrored
    for field in ("rows", "cover", "guide"):
        assert np.array_equal(getattr(parts, field), getattr(whole, field))


@pytest.mark.parametrize(
    "model", [em.SIR(2e-4, 5e-6), em.SIR(0.03, 2e-4)], ids=["attempts", "scans"]
)
def test_outbreaks_without_mirrors_are_as_large(model, monkeypatch):
    network = em.reconstruct(small_sample(), seed=1)
    sizes = [run_outbreaks(IndexedNetwork(network), model, range(20_000), 1).sizes]
    monkeypatch.setattr("epimend.epidemics.index._SORTED_AT_ONCE", 1000)
    sizes.append(run_outbreaks(IndexedNetwork(network), model, range(20_000), 2).sizes)
    error = np.sqrt(np.var(sizes, axis=1).sum() / 20_000)
    assert 0.05 < sizes[0].mean() < 0.9
    assert sizes[1].mean() == pytest.approx(sizes[0].mean(), abs=4 * error)
