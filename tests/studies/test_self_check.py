"""The self-check's verdict, and what is said when reconstructions fail."""

import numpy as np
import pytest
from builders import network_of, small_sample, small_school

import epimend as em
from epimend.inference.failures import SURVIVORS
from epimend.inference.selfcheck import SelfCheck
from epimend.inference.trials import Cell
from epimend.report.text.checks import self_check_verdict
from epimend.studies.caveats import self_check_doubts

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
QUICK = {"runs": 400, "reconstructions": 2, "bootstrap": 0, "seed": 1, "workers": 1}


def cell(error, failed=0.0):
    return Cell(
        drop=0.4, method="wst", error=error, failure_rate=failed, failures={}, sizes=np.zeros(0)
    )


@pytest.mark.parametrize(
    ("bare", "mended", "failed", "verdict", "warnings"),
    [
        (0.3, 0.02, 0, "passed", 0),
        (0.3, 0.02, 0.1, "passed", 0),
        (0.3, 0.02, 0.37, "failed", 1),
        (0.3, 0.09, 0, "failed", 1),
        (0.3, 0.09, 0.37, "failed", 2),
        (0.3, np.nan, 1, "failed", 1),
        (0.07, 0.02, 0, "uninformative", 0),
        (0.07, 0.09, 0, "failed", 1),
    ],
)
def test_the_verdict_follows_from_the_errors_and_the_failures(
    bare, mended, failed, verdict, warnings
):
    check = SelfCheck(1.0, None, cell(bare), cell(mended, failed))
    assert (check.verdict, len(self_check_doubts(check))) == (verdict, warnings)
    assert verdict in self_check_verdict(check)


@pytest.mark.parametrize(("beta", "verdict"), [(1e-5, "uninformative"), (6e-4, "passed")])
def test_a_disease_that_cannot_spread_tests_nothing(beta, verdict):
    found = em.estimate(small_sample(), em.SIR(beta, 4e-6), **QUICK)
    assert found.to_dict()["self_check"]["verdict"] == verdict
    assert found.table("self_check")["error"][2] == found.self_check.reconstructed.error


def test_a_method_that_often_fails_in_the_check_does_not_pass():
    """Hiding more people often leaves a group of three without a link."""
    pairs = [
        (k + i, k + j) for k in (0, 20, 23) for i in range(20 if k == 0 else 3) for j in range(i)
    ]
    rows = [(i, j, t, t + 1 + i % 3) for i, j in [*pairs, (0, 20), (0, 23)] for t in (0, 9 + j)]
    groups = list("A" * 20 + "BBBCCC" + "A" * 12 + "BC")
    sample = network_of(rows, groups=groups, missing=range(26, 40))
    found = em.estimate(sample, em.SIR(1e-6, 1e-4), method="ws", **QUICK)
    assert found.self_check.reconstructed.failure_rate > 0.1
    assert found.self_check.verdict == "failed"
    assert any(SURVIVORS in warning for warning in found.warnings)


def test_validate_warns_of_a_method_that_often_fails_and_gives_the_noise():
    found = em.validate(
        small_school(), em.SIR(6e-4, 4e-6), drop=0.9, runs=200, resamplings=20, seed=1
    )
    cells = {x.method: x for x in found.cells}
    assert cells["wst"].failure_rate > 0.1 >= cells["standin"].failure_rate
    assert [x.split()[1] for x in found.warnings if x.startswith("Method")] == ["wst"]
    own = cells["standin"]
    assert own.error_interval[0] < own.error < min(own.error_interval[1], own.study_error)
