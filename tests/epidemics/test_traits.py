"""What a disease can have beyond its main stages, each against a closed form."""

import math

import numpy as np
import pytest
from builders import complete, small_school, static
from exact import assert_chance, assert_mean

import epimend as em
from epimend.epidemics.engines import IndexedNetwork
from epimend.epidemics.outbreaks import Detail, run_outbreaks

LINK = static([(0, 1)], groups="AB")
FIXED = {"beta": 1e-3, "infectious_period": "fixed:1000s", "first_group": "A"}
EARLY = {"presymptomatic_period": "fixed:500s", "presymptomatic_infectiousness": 0.4}


def run(network, model, *measures, runs=20_000):
    options = {"interventions": measures, "detail": Detail(timing=True)}
    return run_outbreaks(IndexedNetwork(network), model, range(runs), 1, **options)


@pytest.mark.parametrize(
    ("traits", "chance"),
    [
        (EARLY, 1 - math.exp(-1.2)),
        (EARLY | {"asymptomatic": 1, "asymptomatic_infectiousness": 0.1}, 1 - math.exp(-0.3)),
        ({"dispersion": 0.5}, 1 - (1 + 1 / 0.5) ** -0.5),
        ({"immune": 0.4}, 0.6 * (1 - math.exp(-1))),
        ({"immune": 0.9, "immune_by_group": {"B": 0.2}}, 0.8 * (1 - math.exp(-1))),
        (
            {"asymptomatic_by_group": {"A": 0.25}, "asymptomatic_infectiousness": 0},
            0.75 * (1 - math.exp(-1)),
        ),
    ],
    ids=str,
)
def test_one_link_gives_the_closed_form(traits, chance):
    assert_chance(run(LINK, em.SIR(**FIXED, **traits)).cases == 2, chance)


def test_isolation_waits_for_symptoms():
    found = run(LINK, em.SIR(**FIXED, **EARLY), em.Isolation(delay=0))
    assert_chance(found.cases == 2, 1 - math.exp(-0.2))


@pytest.mark.parametrize(
    "traits",
    [
        {"presymptomatic_period": "fixed:0s"},
        {"immune": 0, "immune_by_group": {"1A": 0}},
        {"asymptomatic_by_group": {"1A": 0.5}},
        {"introductions": 0, "first_cases": 1},
    ],
    ids=str,
)
def test_zero_strength_changes_no_run(traits):
    usual = {"latent_period": "1d", "infectious_period": "gamma:3d:1d", "duration": "60d"}
    base, found = (
        run(small_school(), em.SEIR(1e-3, **usual, **more), runs=200) for more in ({}, traits)
    )
    assert base.cases.max() > 40
    assert np.array_equal(found.cases, base.cases)


def test_imports_arrive_at_their_rate_among_the_susceptible():
    rates = {"introductions": "5/w", "introductions_by_group": {"B": "1/w"}}
    found = run(complete(5, groups="AAABB"), em.SIR(0, "1/d", **rates, duration="2w"))
    escape = np.exp(-np.outer([0, 1, 2], [1, 1, 1, 1.5, 1.5])).sum(axis=1)
    assert np.array_equal(found.imported, found.cases)
    assert_mean(found.cases, 5 - escape[2])
    imported, inside = found.weekly.sum(axis=0) / 20_000
    # A week's count has a variance of at most 5 / 4.
    assert imported == pytest.approx(-np.diff(escape), abs=4 * math.sqrt(1.25 / 20_000))
    assert not inside.any()


def test_r0_counts_every_trait():
    # A latent period longer than any case keeps the second generation out of the first's way.
    model = em.SEIR(
        r0=2,
        latent_period="fixed:100d",
        presymptomatic_period="gamma:2d:1d",
        presymptomatic_infectiousness=0.5,
        infectious_period="gamma:3d:1d",
        asymptomatic_by_group={"1A": 0.8},
        asymptomatic_infectiousness=0.2,
        dispersion=0.5,
        duration="150d",
    )
    found = em.simulate(small_school(), model, runs=10_000, seed=1)
    assert_mean(found.sizes * found.people - 1, 2)
