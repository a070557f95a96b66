import numpy as np
import pytest
from builders import network_of, networks, small_sample, small_school, static
from hypothesis import given
from hypothesis import strategies as st

import epimend as em
from epimend.inference.errors import distance
from epimend.network.days import days_with_contact
from epimend.network.observation import parts_of, with_parts
from epimend.surrogates.unrecorded import ticks_by_kind, with_unrecorded

SHARES = {"within": 0.2, "between": 0.6}
FLU = {"latent_period": "2d", "infectious_period": "gamma:4d:2d"}


def ticks_of(network, parts, which=slice(None)):
    links = parts.links[which]
    rows = network.first[links], network.second[links], parts.starts[which], parts.ends[which]
    return {(i, j, t) for i, j, start, end in zip(*rows, strict=True) for t in range(start, end)}


@pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
@given(networks(), st.floats(0.05, 0.9))
def test_what_was_recorded_stays_and_is_told_apart_from_what_is_added(sample, share):
    whole = em.reconstruct(sample, unrecorded=share, seed=1)
    parts, lines = parts_of(whole), whole.timelines
    assert whole.reconstructed
    assert ticks_of(whole, parts, ~parts.unseen) == ticks_of(sample, parts_of(sample))
    assert np.all(whole.first < whole.second)
    assert np.all((lines.starts[1:] > lines.ends[:-1]) | (np.diff(lines.owners) > 0))
    clock = whole.schedule
    assert np.all(
        clock.to_active(lines.ends) - clock.to_active(lines.starts) == lines.ends - lines.starts
    )
    assert np.all(ticks_by_kind(whole) <= ticks_by_kind(sample) / (1 - share) + 0.5)


@pytest.mark.parametrize("shares", [(0.2, 0.6), (0, 0.5), (0.8, 0.8)])
def test_the_recorded_time_is_the_rest_of_the_whole(shares):
    whole = with_unrecorded(small_school(), shares, np.random.default_rng(1))
    lost = 1 - ticks_by_kind(small_school()) / ticks_by_kind(whole)
    assert lost == pytest.approx(shares, abs=0.002)


def test_missing_people_and_new_days_have_their_share_too():
    without, whole = (
        em.reconstruct(small_sample(), extend="14d", unrecorded=x, seed=1) for x in (None, SHARES)
    )
    assert ticks_by_kind(without) / ticks_by_kind(whole) == pytest.approx([0.8, 0.4], abs=0.002)
    frame = em.to_frame(whole)
    assert frame.filter(~frame["surrogate"]).drop("surrogate").equals(em.to_frame(small_sample()))


def test_nobody_gets_contact_on_a_day_away():
    whole = em.reconstruct(small_school(), unrecorded=0.5, seed=1)
    assert np.array_equal(days_with_contact(whole)[0], days_with_contact(small_school())[0])


def test_lost_meetings_come_back_on_as_many_links_with_as_uneven_times():
    """Copies that stay on their own pair make too few links, and even mixing far too many."""
    truth = small_school()
    sample = em.resample(truth, unrecorded=0.4, seed=1)
    assert 1 - ticks_by_kind(sample) / ticks_by_kind(truth) == pytest.approx([0.4, 0.4], abs=0.02)
    whole = em.reconstruct(sample, unrecorded=0.4, seed=1)
    for measure in (lambda x: x.n_links, lambda x: np.sqrt(x.weights).sum()):
        assert abs(measure(whole) - measure(truth)) < 0.25 * (measure(truth) - measure(sample))


def test_a_range_gives_its_middle_and_says_so():
    ranged, middle = (
        em.reconstruct(small_school(), unrecorded=x, seed=1) for x in ("0.1:0.3", 0.2)
    )
    assert ranged == middle
    assert any("middle of --unrecorded" in note for note in ranged.provenance.notes)
    assert any("20% of all contact time" in note for note in ranged.provenance.notes)
    with pytest.raises(em.InputError, match="not a range"):
        em.resample(small_school(), unrecorded="0.1:0.3")


def test_a_share_that_cannot_be_added_draws_a_warning():
    with pytest.warns(em.EpimendWarning, match="came to only 0%, not 50%"):
        em.reconstruct(static([(0, 1)]), unrecorded=0.5, seed=1)
    apart = network_of([(0, 1, 0, 5), (2, 3, 100, 105)], groups="AABB")
    with pytest.warns(em.EpimendWarning, match="No contact between groups was recorded"):
        em.reconstruct(apart, unrecorded=0.2, seed=1)


@pytest.mark.parametrize("loss", ["lunch", "meetings"])
@pytest.mark.parametrize(("name", "hour"), [("primary", 12), ("thiers13", 11), ("invs13", 12)])
def test_outbreaks_come_back_in_real_data(real, name, hour, loss):
    truth = real(name)
    clock, lines = truth.schedule, truth.timelines
    hours = (clock.origin + lines.starts * clock.resolution) % 86400 / 3600
    kept = (hours < hour) | (hours >= hour + 2)
    sample = with_parts(truth, lines.owners[kept], lines.starts[kept], lines.ends[kept])
    lost = 1 - ticks_by_kind(sample) / ticks_by_kind(truth)
    shares = dict(zip(("within", "between"), lost, strict=True))
    full = em.simulate(truth, em.SEIR(r0=2, **FLU), runs=4000, seed=1, workers=1)
    model, sizes = em.SEIR(full.parameters["model"]["beta"], **FLU), []
    for seed in range(5):
        if loss == "meetings":
            sample = em.resample(truth, unrecorded=shares, seed=seed)
        whole = em.reconstruct(sample, unrecorded=shares, seed=seed)
        sizes.append(em.simulate(whole, model, runs=800, seed=seed, workers=1).sizes)
    sizes = np.concatenate(sizes)
    noise = full.sizes.std() * np.sqrt(2 / 4000)
    assert distance(sizes, full.sizes) < 0.05 + 2 * noise


def test_a_recording_of_one_hour_a_day_still_shows_which_ties_last():
    """Cut by time of day, every link would be one piece, and every copy would go to strangers."""
    rng = np.random.default_rng(1)
    rows = [
        (i, (i + 1) % 30, day * 4320 + tick, day * 4320 + tick + 1)
        for i in range(30)
        for day in range(5)
        for tick in rng.choice(20, 2)
    ]
    for seed in range(3):
        assert em.reconstruct(network_of(rows), unrecorded=0.3, seed=seed).n_links == 30


def test_a_saved_network_still_tells_what_was_added(tmp_path):
    whole = em.reconstruct(small_sample(), unrecorded=0.3, seed=1)
    em.write_contacts(whole, tmp_path / "whole.tij")
    assert em.to_frame(em.read_contacts(tmp_path / "whole.tij")).equals(em.to_frame(whole))


def test_validate_loses_meetings_and_brings_them_back():
    model = em.SEIR(r0=2, **FLU)
    result = em.validate(small_school(), model, unrecorded=0.5, runs=1000, resamplings=5, seed=1)
    bare, mended = result.cells
    assert (mended.drop, mended.unrecorded) == (0, (0.5, 0.5))
    assert mended.error < bare.error / 3
