"""The lesser figures of an outcome, against what its own runs or its input say."""

import numpy as np
import polars as pl
import pytest
from builders import small_sample, small_school

import epimend as em

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
MODEL = em.SIR(r0=1.8, infectious_period="3d")


@pytest.fixture(scope="module")
def outbreaks():
    found = em.simulate(small_school(), MODEL, runs=300, curves=True, transmissions=True, seed=1)
    assert 0.1 < found.p_large < 0.9
    return found


def test_the_peak_and_the_duration_are_medians_over_large_outbreaks(outbreaks):
    course, large = outbreaks.course, outbreaks.sizes > 0.2
    for name in ("peak_size", "peak_seconds", "duration_seconds"):
        by_run = getattr(course, f"run_{name}")
        assert getattr(course, name) == pytest.approx(np.median(by_run[large]))


def test_a_groups_attack_rates_count_its_infections(outbreaks):
    roster, large = em.roster_frame(small_school()), np.flatnonzero(outbreaks.sizes > 0.2)
    cases = outbreaks.transmissions.to_frame().join(roster, left_on="person", right_on="id")
    for name, people in roster["group"].value_counts().iter_rows():
        runs, risk = cases.filter(pl.col("group") == name)["run"], outbreaks.groups[name]
        assert risk.attack_rate == pytest.approx(len(runs) / people / 300)
        in_large = np.isin(runs, large).sum()
        assert risk.attack_rate_large == pytest.approx(in_large / people / len(large))


def test_the_self_check_makes_up_for_contacts_that_need_both_sensors_on():
    sample = em.resample(small_sample(), unworn=0.3, seed=1)
    found = em.estimate(sample, em.SIR(4e-4, 4e-6), runs=30, reconstructions=3, bootstrap=0, seed=1)
    described = em.describe(sample)
    observed = described.participants / described.people * (1 - described.unworn_share) ** 2
    assert found.self_check.beta_factor == pytest.approx(1 / observed)
