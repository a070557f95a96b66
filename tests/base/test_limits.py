import re
from pathlib import Path

import pytest
from builders import small_sample
from checks import refused

import epimend as em
from epimend.base.errors import LimitError
from epimend.base.limits import LIMITS
from epimend.execution.runner import Runner

SIR = em.SIR(6e-4, 4e-6)
ISOLATION = {"scenarios": {"isolation": em.Isolation(delay="1d")}}


@pytest.mark.parametrize(
    ("study", "options", "name"),
    [
        (em.estimate, {"model": SIR, "bootstrap": 10**6}, "BOOTSTRAP"),
        (em.compare, {"model": SIR, **ISOLATION, "bootstrap": 10**400}, "BOOTSTRAP"),
        (em.estimate, {"model": SIR, "runs": 10**7, "reconstructions": 10**7}, "RECONSTRUCTIONS"),
        (em.estimate, {"model": SIR, "reconstructions": 10**7}, "RECONSTRUCTIONS"),
        (em.simulate, {"model": SIR, "runs": 10**9}, "RUNS"),
        (em.simulate, {"model": SIR, "workers": 10**5}, "WORKERS"),
        (em.simulate, {"model": em.SIRS(6e-4, 4e-6, immune_period="9d", duration="1e12d")}, "DAYS"),
        (em.simulate, {"model": em.SIS(6e-4, infectious_period="1e12d")}, "DAYS"),
        (em.simulate, {"model": em.SEIR(6e-4, 4e-6, latent_period="1e12d")}, "DAYS"),
        (em.compare, {"model": em.SIR(6e-4, 1e-16), **ISOLATION}, "DAYS"),
        (em.validate, {"model": SIR, "runs": 10**6, "resamplings": 10**6}, "RESAMPLINGS"),
        (em.threshold, {"replicates": 10**6}, "REPLICATES"),
        (em.threshold, {"runs": 10**9}, "RUNS"),
        (em.threshold, {"mu": [4e-6, 1e-16]}, "DAYS"),
    ],
)
def test_a_size_past_its_limit_is_refused_before_any_work(study, options, name, monkeypatch):
    monkeypatch.setattr(Runner, "__enter__", lambda self: pytest.fail("work began"))
    with pytest.raises(LimitError, match=f"over the limit of .* EPIMEND_MAX_{name}$"):
        study(small_sample(), **options)


def test_a_limit_is_inclusive_and_follows_its_variable(monkeypatch):
    monkeypatch.setenv("EPIMEND_MAX_RUNS", "20")
    assert em.simulate(small_sample(), SIR, runs=20).runs == 20
    with refused("--runs: 21 is over the limit of 20", LimitError):
        em.simulate(small_sample(), SIR, runs=21)


def test_a_long_stage_that_costs_nothing_is_taken():
    assert em.simulate(small_sample(), em.SIR(6e-4, 1e-16), runs=20).p_large > 0.9


def test_the_manual_states_every_limit():
    pages = "".join(x.read_text("utf-8") for x in (Path(__file__).parents[2] / "docs").glob("*.md"))
    stated = set(re.findall(r"`EPIMEND_MAX_(\w+)` \| ([\d,]+) ", pages))
    assert stated == {(name, f"{value:,}") for name, value in LIMITS.items()}
