"""The air of shared rooms, masks and ventilation, against exact answers."""

import math
from dataclasses import replace

import numpy as np
import pytest
from builders import network_of, small_sample, small_school, static
from checks import refused
from exact import assert_chance, assert_mean
from scipy.optimize import brentq

import epimend as em
from epimend.epidemics.air import on_site, time_together
from epimend.epidemics.engines import IndexedNetwork
from epimend.epidemics.models import changed
from epimend.epidemics.outbreaks import run_outbreaks
from epimend.epidemics.r0 import draw_exposures, draw_offspring, with_rates
from epimend.epidemics.site import site_doubts
from epimend.network.contacts import hiding
from epimend.network.wear import Wear

# Person 0 shares a room with 1 and 2, and has contacts with 1 alone, all the time.
ROOM = static([(0, 1), (3, 4)], groups="AAABB")
# The second generation comes too late to take anyone from the first case.
ONE_GENERATION = {"latent_period": "fixed:100d", "duration": "150d"}
FLU = {"infectious_period": "gamma:3d:1d", "dispersion": 2, **ONE_GENERATION}


def in_room(beta=0.0, rate=1e-3, **traits):
    """Person 0 is infectious for 1,000 s, and nobody else passes it on."""
    stages = {"latent_period": "fixed:2000s", "infectious_period": "fixed:1000s"}
    model = em.SEIR(beta, **stages, first_ids=[0], duration="3500s", **traits)
    return changed(model, airborne=0.5, airborne_rate=rate)


def cases(network, model, *measures):
    return run_outbreaks(
        IndexedNetwork(network), model, range(20_000), 1, interventions=measures
    ).cases


def ready(network, model):
    rng = np.random.default_rng(1)
    return with_rates(model, [draw_exposures(network, model, 100_000, rng)])


def test_the_air_alone_gives_the_final_size_of_one_well_mixed_room():
    size, r0 = 2000, 2.0
    model = em.SIR(r0=r0, infectious_period="fixed:1d", airborne=1)
    found = em.simulate(static([(0, 1)], people=size), model, runs=400, seed=1)
    exact = brentq(lambda z: 1 - math.exp(-r0 * z) - z, 0.1, 1)
    assert found.parameters["model"]["beta"] == 0
    # With a fixed infectious period, the chance of a large outbreak solves the same equation.
    assert_chance(found.sizes > 0.2, exact)
    assert_mean(found.sizes[found.sizes > 0.2], exact)


@pytest.mark.parametrize(
    ("measures", "contact", "air"),
    [
        ([], 1, 1),
        ([em.Ventilation(reduction=0.6)], 1, 0.4),
        ([em.Ventilation(reduction=0.6, groups="B")], 1, 1),
        ([em.Ventilation(reduction=1, start="2250s")], 1, 0.25),
        ([em.Masks(efficacy=0.5, efficacy_infectiousness=0.2)], 0.4, 0.4),
        ([em.Masks(efficacy=1, end="2500s")], 0.5, 0.5),
        ([em.Isolation(delay="300s")], 0.3, 0.3),
        ([em.ReducedMixing(reduction=1)], 1, 1),
    ],
    ids=str,
)
def test_one_room_gives_the_closed_form(measures, contact, air):
    # Each of two mates gets half of the air, and one of them the contact too.
    expected = 3 - math.exp(-air / 2) - math.exp(-air / 2 - 0.7 * contact)
    assert_mean(cases(ROOM, in_room(beta=7e-4), *measures), expected)


def test_each_person_has_a_chance_of_wearing_a_mask():
    masks = em.Masks(coverage=0.4, efficacy=1, efficacy_infectiousness=0.5)
    chance = 0.6 * (1 - 0.6 * math.exp(-0.5) - 0.4 * math.exp(-0.25))
    assert_mean(cases(ROOM, in_room(), masks), 1 + 2 * chance)


def test_the_air_passes_only_while_both_are_on_site():
    # Of each period of 10 ticks, person 0 shares 3 with person 1, and none with person 2.
    shifts = Wear(*np.array([(0, 0, 6), (1, 3, 10), (2, 0, 0)]).T)
    found = cases(replace(ROOM, present=shifts), in_room(rate=4e-3))
    assert_chance(found == 2, 1 - math.exp(-0.3 * 2))
    assert found.max() == 2


def test_a_recording_that_does_not_repeat_has_no_air_after_its_end():
    once = network_of([(0, 1, 0, 10)], groups="AA", period="none")
    assert cases(once, in_room(rate=1.0)).max() == 1


def test_those_still_missing_take_their_part_of_the_air():
    sample = hiding(ROOM, np.arange(5) == 2)
    assert_chance(cases(sample, in_room()) == 2, 1 - math.exp(-0.5))


def test_time_together_is_what_both_shifts_and_the_windows_share():
    rng, school = np.random.default_rng(1), small_school()
    clock, who = school.schedule, rng.integers(6, size=40)
    starts = rng.integers(clock.span, size=40)
    shifts = Wear(who, starts, starts + rng.integers(3000, size=40))

    def ticks(starts, ends):
        return {tick for low, high in zip(starts, ends, strict=True) for tick in range(low, high)}

    windows = ticks(clock.starts, clock.ends)
    there = [
        windows & ticks(*(x[shifts.person == k] for x in (shifts.starts, shifts.ends)))
        for k in range(6)
    ]
    there.append(windows)
    one, other = np.triu_indices(7)
    lines, rows = time_together(on_site(replace(school, present=shifts)), one, other)
    for i, j, row in zip(one, other, rows, strict=True):
        own = slice(lines.offsets[row], lines.offsets[row + 1])
        assert ticks(lines.starts[own], lines.ends[own]) == there[i] & there[j]


def test_r0_and_the_generation_time_include_the_air():
    school = small_school()
    half_days = Wear(np.arange(20), np.zeros(20, int), np.full(20, school.schedule.span // 2))
    school = replace(school, present=half_days)
    model = em.SEIR(r0=6, airborne=0.6, susceptibility={"1A": 2}, **FLU)
    found = em.simulate(school, model, runs=10_000, seed=1, transmissions=True)
    assert_mean(found.infected - 1, 6)

    tree, model = found.transmissions, ready(school, model)
    offspring = draw_offspring(school, model, 400_000, np.random.default_rng(2))
    assert offspring.cases == pytest.approx(6, rel=0.01)
    # Each run's total time, less what its cases would take at the predicted mean, averages zero.
    excess = (tree.infected_seconds - offspring.seconds / offspring.cases) * (tree.source >= 0)
    assert_mean(np.bincount(tree.run, excess), 0)

    by_contact = changed(model, r0=None, airborne=None)
    assert_mean(cases(school, by_contact) - 1, 6 * 0.4)
    group = school.population.group
    by_air = tree.route == "air"
    assert set(tree.route) == {"first", "contact", "air"}
    assert np.array_equal(group[tree.person[by_air]], group[tree.source[by_air]])


def test_with_beta_the_air_comes_on_top():
    alone, both = (
        em.simulate(small_school(), em.SEIR(2e-4, **FLU, **air), runs=20_000, seed=1).infected - 1
        for air in ({}, {"airborne": 0.75})
    )
    assert alone.mean() > 0.3
    assert_mean(both - 4 * alone, 0)


def test_a_share_of_zero_changes_no_run():
    runs = [
        em.simulate(small_school(), em.SIR(1e-3, "0.3/d", **air), runs=200, seed=1).sizes
        for air in ({}, {"airborne": 0})
    ]
    assert np.array_equal(*runs)


def test_scenarios_share_their_attempts_through_the_air():
    usual = cases(ROOM, in_room())
    assert np.array_equal(cases(ROOM, in_room(), em.Ventilation(reduction=0)), usual)
    assert np.all(cases(ROOM, in_room(), em.Ventilation(reduction=0.5)) <= usual)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"airborne": 1.2}, "--airborne must be a share from 0 to 1"),
        ({"airborne": (-0.1, 0.5)}, "--airborne must be a share from 0 to 1"),
        ({"airborne": "half"}, "cannot read .half. in --airborne"),
        ({"airborne": (0.8, 0.2)}, "low end and then its high"),
        ({"airborne": (0.5, 1), "r0": None, "beta": 1e-3}, "For the air alone, give --r0"),
        ({"airborne": 0.9, "r0": 30}, "the air cannot add 27 to R0"),
    ],
)
def test_impossible_shares_are_refused(keywords, message):
    with refused(message):
        em.simulate(small_school(), em.SIR(**{"r0": 2, "infectious_period": "3d"} | keywords))


def test_a_range_keeps_its_middle_and_si_has_no_share():
    model = em.SIR(r0=2, infectious_period="3d", airborne="0:0.8")
    assert (model.airborne, model.airborne_range) == (0.4, (0, 0.8))
    with pytest.raises(em.InputError, match="has no R0"):
        em.SI(1e-3, airborne=0.5)


def test_air_without_groups_draws_a_warning():
    model = em.SIR(r0=2, infectious_period="3d", airborne=0.5)
    assert "all 5 people" in site_doubts(ROOM.population.without_groups(), model)[0]
    assert not site_doubts(ROOM.population, model)


@pytest.mark.parametrize("share", [None, 0])
def test_ventilation_without_air_is_refused(share):
    model = em.SIR(r0=2, infectious_period="3d", airborne=share)
    with pytest.raises(em.InputError, match="wrongly seem to have no effect"):
        em.compare(small_sample(), model, {"Windows": em.Ventilation(reduction=0.5)})


@pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
def test_a_comparison_says_what_it_assumed_of_the_air(tmp_path):
    (tmp_path / "plans.toml").write_text(
        "a.mixing.reduction = 0.5\nb.masks.efficacy = 0.5\nc.ventilation.reduction = 1"
    )
    plans = em.read_scenarios(tmp_path / "plans.toml")
    quick = {"runs": 200, "bootstrap": 0, "self_check": False, "seed": 1}
    disease = {"r0": 3, "infectious_period": "3d"}
    with_air = em.compare(small_sample(), em.SIR(**disease, airborne=1), plans, **quick)
    assert with_air.scenarios["c"].population.cases == 1
    assert with_air.scenarios["a"].population.cases_averted == 0
    assert with_air.assumptions["Shared air"].startswith("100% of R0")
    without = em.compare(small_sample(), em.SIR(**disease), {"a": plans["a"]}, **quick)
    assert "results for reduced mixing depend on this" in without.assumptions["Shared air"]
