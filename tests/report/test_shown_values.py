"""The numbers in sentences and sheets are those of the result."""

import re
from dataclasses import replace

import pytest
from builders import complete, small_sample

import epimend as em
from epimend.report.sheets import sheets_of

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")


@pytest.fixture(scope="module")
def term():
    model = em.SIR(r0=(2, 3), infectious_period="2d", introductions="1/w", duration="28d")
    return em.simulate(complete(40), model, runs=300, seed=1)


def before(words, result):
    return float(re.search(rf"([\d.]+) {words}", repr(result))[1])


def test_a_sheet_gives_each_interval_from_low_to_high(term):
    (row,) = sheets_of(term)["summary"].to_dicts()
    for name in ("cases", "mean_size", "caught_inside"):
        assert (row[f"{name}_low"], row[f"{name}_high"]) == getattr(term, f"{name}_interval")
        assert row[f"{name}_low"] < row[name] == getattr(term, name) < row[f"{name}_high"]
    assert (row["size_spread_low"], row["size_spread_high"]) == term.size_spread


def test_the_headline_tells_imported_cases_from_those_caught_inside(term):
    assert term.caught_inside > term.imported + 1
    assert before("imported", term) == pytest.approx(term.imported, abs=0.5)
    assert before("caught inside", term) == pytest.approx(term.caught_inside, abs=0.5)


def test_the_headline_gives_the_samples_threshold_over_the_populations():
    found = em.threshold(small_sample(), mu=1e-4, beta=[1e-4], replicates=2, seed=1)
    sample, whole = replace(found.sample[0], beta_c=5e-4), replace(found.population[0], beta_c=2e-4)
    assert before("times as high", replace(found, sample=(sample,), population=(whole,))) == 2.5
