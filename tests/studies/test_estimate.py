import json

import numpy as np
import pytest
from builders import small_sample, small_school
from scipy.stats import wasserstein_distance

import epimend as em
from epimend.inference import reconstructions
from epimend.inference.errors import distance
from epimend.inference.workspace import Workspace
from epimend.network.contacts import without_missing

MODEL = em.SIR("0.0006/s", infectious_period="3d")
BARE = {"runs": 400, "bootstrap": 0, "self_check": False, "seed": 1}


@pytest.fixture(scope="module")
def result():
    return em.estimate(small_sample(), MODEL, runs=2000, seed=1)


def test_the_estimate_is_nearer_the_truth_than_the_sample(result):
    truth = em.simulate(small_school(), MODEL, seed=2)
    assert (result.sample.people, result.population.people) == (48, 80)
    assert len(result.population.sizes) == result.population.runs == 2000
    assert (
        distance(result.population.sizes, truth.sizes)
        < distance(result.sample.sizes, truth.sizes) / 2
    )
    assert result.self_check.reconstructed.error < result.self_check.uncorrected.error
    assert sum(group.people for group in result.population.groups.values()) == 80


def test_intervals_hold_the_estimate_and_more_than_simulation_noise(result):
    for name in ("p_large", "mean_large_size"):
        low, high = getattr(result.population, f"{name}_interval")
        assert low < getattr(result.population, name) < high
        assert high - low > 2 * 1.645 * getattr(result.population, f"{name}_se")


def test_intervals_cover_the_truth_about_nine_times_in_ten():
    """A coarse check; benchmarks/intervals.py measures it on real data."""
    truth, covered = em.simulate(small_school(), MODEL, runs=40_000, seed=1), []
    for seed in range(30):
        sample = em.resample(small_school(), drop=0.4, seed=seed)
        options = BARE | {"bootstrap": 15, "seed": seed, "runs": 2000, "reconstructions": 10}
        low, high = em.estimate(sample, MODEL, **options).population.mean_large_size_interval
        covered.append(low <= truth.mean_large_size <= high)
    assert np.mean(covered) > 0.9 - 3 * np.sqrt(0.09 / 30)


def test_no_large_outbreak_is_not_certainty_and_not_nan_in_json():
    found = em.estimate(small_sample(), em.SIR(1e-7, 1e-4), **BARE | {"bootstrap": 10})
    assert found.population.p_large_interval[1] == pytest.approx(2.3 / 400, rel=0.01)
    assert (
        json.loads(json.dumps(found.to_dict(), allow_nan=False))["population"]["mean_large_size"]
        is None
    )
    assert "none of 400" in repr(found)


def test_any_number_of_workers_gives_the_same_result():
    one, three = (
        em.estimate(small_sample(), MODEL, runs=200, bootstrap=10, seed=5, workers=k)
        for k in (1, 3)
    )
    assert one.to_dict(full=True) == three.to_dict(full=True)


def test_a_drawn_seed_is_reported_and_repeats_the_result():
    first = em.estimate(small_sample(), MODEL, **BARE | {"seed": None})
    again = em.estimate(small_sample(), MODEL, **BARE | {"seed": first.seed})
    assert first.to_dict(full=True) == again.to_dict(full=True)


@pytest.mark.parametrize("ends", [{"population": (60, 120)}, {"participation": (0.4, 0.8)}])
def test_an_uncertain_population_is_estimated_at_both_ends(ends):
    found = em.estimate(without_missing(small_sample()), MODEL, **BARE, **ends)
    low, high = found.ends
    assert (low.people, high.people) == (60, 120)
    assert low.mean_size < high.mean_size
    assert found.population is high


def test_r0_is_calibrated_on_the_population_and_kept_for_the_sample():
    model = em.SIR(r0=2.5, infectious_period="3d")
    found = em.estimate(small_sample(), model, **BARE)
    beta = found.parameters["model"]["beta"]
    assert (
        beta < 0.75 * em.simulate(small_sample(), model, runs=1, seed=1).parameters["model"]["beta"]
    )
    alone = em.simulate(small_sample(), em.SIR(beta, infectious_period="3d"), runs=400, seed=1)
    assert np.array_equal(found.sample.sizes, alone.sizes)


def test_sis_estimates_the_prevalence():
    found = em.estimate(small_sample(), em.SIS(4e-4, 4e-6), runs=64, bootstrap=10, seed=1)
    low, high = found.population.prevalence_interval
    assert found.sample.prevalence < low < found.population.prevalence < high


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (lambda: without_missing(small_sample()), {}, "nobody is known to be missing"),
        (small_school, {"population": (120, 100)}, "low end"),
        (small_school, {"population": 79}, "smaller than the sample"),
        (small_sample, {"method": "best"}, "standin"),
        (small_sample, {"runs": 0}, "runs"),
        (small_sample, {"sede": 1}, "unknown option 'sede'"),
        (lambda: em.reconstruct(small_sample(), seed=1), {}, "already reconstructed"),
    ],
)
def test_bad_requests_are_refused(network, options, message):
    with pytest.raises(em.InputError, match=message):
        em.estimate(network(), MODEL, **options)


def test_a_failed_reconstruction_keeps_its_case_and_group():
    name = small_school().population.group_names[0]
    sample = em.resample(small_school(), drop={name: 1.0}, seed=1)
    with pytest.raises(em.ReconstructionError) as caught:
        em.estimate(sample, MODEL, method="wst", **BARE)
    assert (caught.value.case, caught.value.group) == ("absent-group", name)


def test_distance_is_wasserstein():
    one, other = np.random.default_rng(1).random((2, 50))
    assert distance(one.round(1), other[:20]) == pytest.approx(
        wasserstein_distance(one.round(1), other[:20])
    )


@pytest.mark.parametrize(("extend", "usual", "replicates"), [("2w", 50, 10), ("4w", 20, 30)])
def test_each_reconstruction_is_drawn_once_and_every_replicate_is_made(
    extend, usual, replicates, monkeypatch
):
    drawn, made, whole, replicate = [], [], Workspace.whole, reconstructions.replicate
    monkeypatch.setattr(Workspace, "whole", lambda *x: drawn.append(x[2]) or whole(*x))
    monkeypatch.setattr(reconstructions, "replicate", lambda *x: made.append(x[5]) or replicate(*x))
    monkeypatch.setattr("epimend.studies.risk.run_steps", lambda *_: ())
    options = BARE | {"runs": 1000, "bootstrap": replicates, "extend": extend}
    found = em.estimate(small_sample(), MODEL, **options)
    assert sorted(drawn) == list(range(usual))
    assert sorted(made) == list(range(replicates))
    assert found.parameters["reconstructions"] == usual
