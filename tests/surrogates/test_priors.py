import runpy
from pathlib import Path

import numpy as np
import pytest

from epimend.surrogates.priors import PUBLIC, Priors

TOOL = Path(__file__).parents[2] / "tools" / "fit_priors.py"
pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")


def test_a_prior_pools_the_data_sets_that_have_the_parameter():
    priors = Priors({"a": {"x": 1, "y": 5}, "b": {"x": 2}, "c": {"x": 6}})
    assert (priors.mean("x"), priors.mean("y"), priors.without("c").mean("x")) == (3, 5, 1.5)
    assert priors.sd("x") == pytest.approx(np.sqrt(7))
    rng = np.random.default_rng(1)
    assert {priors.of_one_setting("x", rng).mean("x") for _ in range(30)} == {1, 2, 6}
    assert {priors.of_one_setting("y", rng).mean("x") for _ in range(30)} == {1}


@pytest.mark.parametrize("name", ["invs13", "hospital"])
def test_the_shipped_estimates_are_what_the_tool_gives(real, name):
    found = runpy.run_path(str(TOOL))["estimates"](real(name))
    assert found.keys() == PUBLIC.estimates[name].keys()
    for key, value in PUBLIC.estimates[name].items():
        assert found[key] == pytest.approx(value, abs=0.02), key


def test_the_tool_recovers_a_pareto_tail():
    ticks = (1 + np.random.default_rng(1).pareto(1.4, 10_000)).astype(int)
    assert runpy.run_path(str(TOOL))["pareto_tail"](ticks) == pytest.approx(1.4, abs=4 * 0.015)
