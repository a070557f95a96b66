import pytest
from builders import small_school

import epimend as em
from epimend.network.observation import unworn_share

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
MODEL = em.SIR(4e-4, 4e-6)
BARE = {"runs": 1000, "bootstrap": 0, "self_check": False, "seed": 1}


@pytest.mark.usefixtures("undrawn")
def test_steps_go_from_the_sample_to_the_population(tmp_path):
    sample = em.resample(small_school(), drop=0.3, unworn=0.3, keep_days=2, seed=1)
    found = em.estimate(
        sample, MODEL, extend="5d", runs=1000, reconstructions=10, bootstrap=10, seed=1
    )
    names = [step.name for step in found.steps]
    sizes = [step.mean_size for step in found.steps]
    assert names == ["As recorded", "Unworn time", "Missing people", "New days"]
    assert (sizes[0], sizes[-1]) == (found.sample.mean_size, found.population.mean_size)
    assert sizes[0] < sizes[1] < sizes[2]
    # The self-check makes each of the study's gaps again, and mends most of what they cost.
    bare, mended = found.self_check.uncorrected, found.self_check.reconstructed
    assert (mended.drop, mended.keep_days) == (0.3, 1)
    assert mended.unworn == round(unworn_share(sample), 2)
    assert mended.error < bare.error / 3
    assert tmp_path / "steps.png" in em.save_result(found, tmp_path)
    assert em.load_result(tmp_path).to_dict() == found.to_dict()


def test_repeating_one_day_draws_a_warning_with_a_figure_and_extending_does_not():
    sample = em.resample(small_school(), keep_days=1, seed=1)
    repeated, extended = (em.estimate(sample, MODEL, extend=x, **BARE) for x in ("none", "14d"))
    (warning,) = repeated.warnings
    assert "% to about" in warning
    assert "--extend auto" in warning
    assert not any("Repeating" in x for x in extended.warnings)
    assert extended.population.mean_size > repeated.population.mean_size


def test_compare_and_threshold_fill_time_too():
    sample = em.resample(small_school(), unworn=0.4, seed=1)
    base = em.compare(sample, MODEL, {"a": em.Isolation(delay="1d")}, **BARE).scenarios[
        "No measures"
    ]
    assert base.population.cases > 1.5 * base.sample.cases
    found = em.threshold(sample, mu=1e-5, beta=[1e-3], replicates=2, seed=1)
    assert found.population[0].beta_c_propagator < found.sample[0].beta_c_propagator


@pytest.mark.parametrize("name", ["invs13", "thiers13", "malawi"])
def test_mending_removes_most_of_the_error_in_real_data(real, name):
    model = em.SIR(4e-4, 4e-6 if name == "thiers13" else 5e-7)
    bare, mended = em.validate(
        real(name), model, unworn=0.4, runs=4000, resamplings=20, seed=1
    ).cells
    assert (mended.drop, mended.unworn) == (0, 0.4)
    assert mended.error < min(0.06, bare.error / 4)
