import math

import numpy as np
import pytest
from builders import network_of, networks, small_sample, small_school, static
from checks import assert_follows, refused
from exact import assert_chance, plain_sir, sir_sizes
from hypothesis import given
from scipy.stats import kstest

import epimend as em
from epimend.base.accelerate import kernel
from epimend.base.draws import exponential, fill_exponentials, new_state, uniform
from epimend.epidemics.engines import IndexedNetwork, choose_engine
from epimend.epidemics.outbreaks import Detail, largest_small, run_outbreaks

ENGINES = {
    "event": {},
    "general": {"interventions": ()},
    "gillespie": {"engine": "gillespie"},
}
CHAIN = [(0, 1, 0, 3), (1, 2, 2, 7), (2, 3, 1, 2), (0, 2, 9, 11), (2, 3, 8, 13)]
# Network, beta and mu. A tick is 20 s.
TINY = {
    "slow": (network_of(CHAIN, period=400), 0.004, 0.002),
    "fast": (network_of(CHAIN, period=400), 0.03, 0.008),
    "many periods": (network_of(CHAIN, period=310), 0.0004, 0.0001),
    "wraps round": (network_of([(0, 1, 0, 2), (0, 1, 8, 10), (1, 2, 1, 3)]), 0.012, 0.02),
    "one step": (network_of([(0, 1, 0, 1), (1, 2, 0, 1), (2, 3, 0, 1)], period=50), 0.3, 0.1),
    "isolated person": (network_of([(0, 2, 0, 4)], period=100), 0.01, 0.01),
}


def law_of(name):
    return {k: chance for k, chance in enumerate(sir_sizes(*TINY[name])) if chance > 1e-9}


@pytest.mark.parametrize("ticks", [1, 3])
@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", TINY)
def test_sizes_follow_the_master_equation(name, engine, ticks):
    network, beta, mu = TINY[name]
    found = run_outbreaks(
        IndexedNetwork(network, ticks), em.SIR(beta, mu), range(150_000), 1, **ENGINES[engine]
    )
    assert_follows(found.cases.tolist(), law_of(name))


def test_a_recording_too_long_for_narrow_rows_follows_it_too():
    late = [(i, j, start + 70_000, end + 70_000) for i, j, start, end in CHAIN]
    network = network_of([(0, 3, 0, 5), *late])
    law = {k: chance for k, chance in enumerate(sir_sizes(network, 0.004, 1e-6)) if k}
    assert IndexedNetwork(network).people.rows.dtype["step"] == np.uint32
    assert_follows(
        run_outbreaks(
            IndexedNetwork(network), em.SIR(0.004, 1e-6), range(60_000), 1
        ).cases.tolist(),
        law,
    )


@pytest.mark.parametrize("name", ["slow", "wraps round", "one step"])
def test_the_plain_simulator_follows_it_too(name):
    assert_follows(plain_sir(*TINY[name], runs=5000, seed=1).tolist(), law_of(name))


@pytest.mark.parametrize("engine", ["event", "gillespie"])
def test_engines_agree_with_the_plain_simulator_on_a_larger_network(engine):
    rng = np.random.default_rng(1)
    rows = [(*rng.choice(12, 2, replace=False), t, t + rng.integers(1, 4)) for t in range(40)]
    network = network_of(rows, period=1000)
    ours = em.simulate(network, em.SIR(0.01, 0.001), runs=40_000, seed=1, engine=engine).sizes * 12
    plain = plain_sir(network, 0.01, 0.001, runs=2000, seed=1)
    assert abs(ours.mean() - plain.mean()) < 4 * ours.std() * math.sqrt(1 / 2000 + 1 / 40_000)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("beta", [0.005, 0.05])
def test_without_a_period_transmission_stops_at_the_end(engine, beta):
    network, mu, span = static([(0, 1)], period="none"), 0.004, 200
    rate = beta + mu
    chance = beta / rate * (1 - (1 - math.exp(-rate * span)) / (rate * span))
    found = run_outbreaks(
        IndexedNetwork(network), em.SIR(beta, mu), range(40_000), 1, **ENGINES[engine]
    )
    assert_chance(found.cases == 2, chance)


@pytest.mark.parametrize("engine", ENGINES)
def test_extreme_rates_end(engine):
    indexed, options = IndexedNetwork(static([(0, 1), (1, 2)])), ENGINES[engine]
    assert set(run_outbreaks(indexed, em.SIR(0, 1e-3), range(50), 1, **options).cases) == {1}
    assert set(run_outbreaks(indexed, em.SIR(1e7, 1e-3), range(50), 1, **options).cases) == {3}


@pytest.mark.parametrize("engine", ENGINES)
@given(networks())
def test_every_transmission_is_from_an_infectious_partner(engine, network):
    detail = Detail(transmissions=True)
    found = run_outbreaks(
        IndexedNetwork(network), em.SIR(0.01, 1e-5), range(10), 1, detail=detail, **ENGINES[engine]
    )
    links = set(zip(network.first.tolist(), network.second.tolist(), strict=True))
    seen = {}
    for run, (who, by), times in zip(*found.infections[:3], strict=True):
        assert (run, who) not in seen
        seen[run, who] = times
        if by >= 0:
            assert (min(who, by), max(who, by)) in links
            assert seen[run, by][1] <= times[0] <= seen[run, by][2]


@pytest.mark.parametrize("engine", ["event", "gillespie"])
def test_the_result_does_not_depend_on_workers_or_on_the_number_of_runs(engine):
    def sizes(runs, workers):
        model = em.SIR(4e-4, 8e-6)
        return em.simulate(
            small_school(), model, runs=runs, seed=3, workers=workers, engine=engine
        ).sizes

    assert np.array_equal(sizes(1000, 1), sizes(1000, 3))
    assert np.array_equal(sizes(1000, 1)[:30], sizes(30, 2))


def test_missing_people_are_not_simulated():
    found = em.simulate(small_sample(), em.SIR(1, 1e-8), runs=100, seed=1)
    assert found.people == 48
    assert set(found.sizes) == {1.0}


def test_large_means_strictly_above_the_share():
    assert [largest_small(0.2, n) for n in (5, 9, 10, 15, 327)] == [1, 1, 2, 3, 65]
    assert largest_small(0.29, 100) == 29


def test_exponential_draws_have_the_right_body_and_tail():
    @kernel
    def fill(state, out):
        for k in range(len(out)):
            out[k] = exponential(state)

    draws = np.empty(1_000_000)
    fill(new_state(np.random.default_rng(1)), draws)
    assert kstest(draws, "expon").pvalue > 1e-4
    assert_chance(draws > 8, math.exp(-8))


def test_auto_keeps_gillespie_for_plain_models_that_spread_at_once():
    school = small_school()
    assert choose_engine("auto", school, em.SIR(4e-4, 4e-6)) == "event"
    assert choose_engine("auto", school, em.SIS(0.04, 4e-6)) == "gillespie"
    with refused("--engine event"):
        choose_engine("gillespie", school, em.SIR(4e-4, infectious_period="fixed:3d"))


REFERENCE = [
    ("invs13", 4e-4, 4e-7, 0.564, 0.725, 0.419),
    ("thiers13", 4e-4, 4e-6, 0.590, 0.751, 0.446),
    ("sfhh", 4e-4, 4e-6, 0.569, 0.761, 0.435),
    ("invs13", 0.04, 1e-5, 0.440, 0.798, 0.361),
    ("thiers13", 0.04, 1e-4, 0.209, 0.677, 0.150),
    ("sfhh", 0.04, 1e-4, 0.230, 0.809, 0.190),
]


@pytest.mark.parametrize("engine", ["event", "gillespie"])
@pytest.mark.parametrize(("name", "beta", "mu", "p_large", "large_size", "size"), REFERENCE)
def test_matches_the_authors_program(real, engine, name, beta, mu, p_large, large_size, size):
    """Their values are from 20,000 runs. benchmarks/reference.py does as many in every row."""
    runs = 1500 if engine == "gillespie" and beta < 0.01 else 20_000
    found = em.simulate(real(name), em.SIR(beta, mu), runs=runs, seed=1, engine=engine)
    both = 4 * math.sqrt(1 + runs / 20_000)
    assert found.p_large == pytest.approx(p_large, abs=both * found.p_large_se)
    assert found.mean_large_size == pytest.approx(
        large_size, abs=both * found.mean_large_size_se + 5e-4
    )
    assert found.mean_size == pytest.approx(size, abs=both * found.mean_size_se)


def test_batched_exponentials_are_the_logs_of_their_uniforms():
    @kernel
    def draw(batched, plain, state):
        first = state[0]
        fill_exponentials(batched, state)
        state[0] = first
        for k in range(len(plain)):
            plain[k] = -math.log((math.floor(uniform(state) * 2**52) + 1) / 2**52)

    batched, plain = np.empty((2, 100_000))
    draw(batched, plain, new_state(np.random.default_rng(1)))
    assert np.abs(batched - plain).max() < 1e-13
