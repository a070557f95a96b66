import math
from dataclasses import fields

import numpy as np
import pytest
from builders import complete, small_school, static
from checks import refused
from exact import assert_chance, assert_mean
from scipy import optimize, stats

import epimend as em
from epimend.epidemics.distributions import draw
from epimend.epidemics.models import _PLAIN_FIELDS, changed, is_plain

LINK = static([(0, 1)], groups="AB")
RUNS = 20_000


def cases(network, model, runs=RUNS):
    return em.simulate(network, model, runs=runs, seed=1, transmissions=True).transmissions


def crossed(model):
    return em.simulate(LINK, model, runs=RUNS, seed=1).sizes == 1


def test_a_fixed_period_gives_the_closed_form_on_one_link():
    assert_chance(crossed(em.SIR(1e-3, infectious_period="fixed:730s")), 1 - math.exp(-0.73))


def test_si_runs_for_one_period_unless_told():
    assert_chance(crossed(em.SI(2e-3)), 1 - math.exp(-0.4))
    assert_chance(crossed(em.SI(2e-3, duration="10min")), 1 - math.exp(-1.2))


def test_the_exposed_do_not_transmit():
    found = cases(
        LINK, em.SEIR(1.0, latent_period="fixed:1h", infectious_period="fixed:1min"), 2000
    )
    delays = found.infected_seconds[found.source >= 0] - 3600
    assert len(delays) == 2000
    assert delays.min() >= 0
    assert_mean(delays, 1.0)


LAWS = {
    "100s": stats.expon(scale=100),
    "gamma:100s:50s": stats.gamma(4, scale=25),
    "gamma:100s:200s": stats.gamma(0.25, scale=400),
    "weibull:88.6227s:46.3251s": stats.weibull_min(2, scale=100),
    "lognormal:164.872s:216.12s": stats.lognorm(1, scale=100),
}


@pytest.mark.parametrize("text", LAWS)
def test_stages_follow_their_distributions(text):
    model = em.SEIR(0, latent_period=text, infectious_period=text)
    found = cases(LINK, model)
    drawn = draw(model.latent_period, np.random.default_rng(1), RUNS)
    for values in (
        found.infectious_seconds,
        found.recovered_seconds - found.infectious_seconds,
        drawn,
    ):
        assert stats.kstest(values, LAWS[text].cdf).pvalue > 1e-4


@pytest.mark.parametrize("kind", [em.SIR, em.SEIR])
def test_a_dense_static_network_gives_the_final_size_equation(kind):
    size, r0 = 300, 2.0
    latent = {"latent_period": "gamma:1h:20min"} if kind is em.SEIR else {}
    beta = -math.log(1 - r0 / size) / 1000
    found = em.simulate(
        complete(size), kind(beta, infectious_period="fixed:1000s", **latent), runs=2000, seed=1
    )
    final = optimize.brentq(lambda z: z - 1 + math.exp(-r0 * z), 0.1, 1)
    # The equation holds for an infinite population, and is off by the order of 1/N here.
    assert found.mean_large_size == pytest.approx(
        final, abs=4 * found.mean_large_size_se + 2 / size
    )
    assert found.p_large == pytest.approx(final, abs=4 * found.p_large_se + 2 / size)


def test_sirs_reinfects_only_after_immunity_ends():
    model = em.SIRS(0.01, infectious_period="fixed:500s", immune_period="fixed:100s", duration="3h")
    frame = cases(complete(6), model, 50).to_frame()
    gaps = [
        (part["infected_seconds"][1:] - part["recovered_seconds"][:-1]).to_numpy()
        for _, part in frame.group_by("run", "person")
    ]
    assert 100 <= np.concatenate(gaps).min() < 101


@pytest.mark.parametrize(
    ("kind", "stages", "level"),
    [(em.SIS, {}, 2 / 3), (em.SIRS, {"immune_period": "fixed:2000s"}, 2 / 9)],
)
def test_reinfection_settles_at_the_mean_field_level(kind, stages, level):
    model = kind(
        3e-3 / 399, infectious_period="gamma:1000s:900s", duration="12h", first_cases=40, **stages
    )
    found = em.simulate(complete(400), model, runs=100, seed=1)
    assert found.prevalence == pytest.approx(level, abs=4 * found.prevalence_se + 2 / 400)


@pytest.mark.parametrize("beta", [1e-3, 0.1])
def test_group_factors_and_symptomless_cases_scale_the_rate(beta):
    base = {"beta": beta, "infectious_period": f"fixed:{1 / beta}s", "first_group": "A"}
    factors = {"susceptibility": {"A": 3, "B": 0.5}, "infectiousness": {"A": 1.4, "B": 0}}
    assert_chance(crossed(em.SIR(**base, **factors)), 1 - math.exp(-0.7))
    mixed = 1 - 0.7 * math.exp(-1) - 0.3 * math.exp(-0.2)
    assert_chance(crossed(em.SIR(**base, asymptomatic=0.3, asymptomatic_infectiousness=0.2)), mixed)


@pytest.mark.parametrize("period", ["1h", "fixed:1h"])
def test_first_cases_by_number_group_and_id(period):
    network = complete(6, groups="AABBBB")

    def firsts(**options):
        frame = cases(network, em.SIR(0, infectious_period=period, **options), 100).to_frame()
        return {frozenset(part["person"]) for _, part in frame.group_by("run")}

    assert firsts(first_ids=[1, "4"]) == {frozenset("14")}
    assert firsts(first_group="A") == {frozenset("0"), frozenset("1")}
    assert firsts(first_group="B", first_cases=3) == set(
        map(frozenset, ["234", "235", "245", "345"])
    )


def test_r0_gives_the_closed_form_beta_on_a_static_network():
    found = em.simulate(
        complete(11), em.SIR(r0=2.5, infectious_period="fixed:1000s"), runs=10, seed=1
    )
    assert found.parameters["model"]["beta"] == pytest.approx(-math.log(0.75) / 1000, rel=1e-5)


def test_r0_is_what_a_first_case_causes_in_simulation():
    stages = {"latent_period": "fixed:10d", "infectious_period": "gamma:2d:0.5d"}
    found = cases(small_school(), em.SEIR(r0=2.5, **stages, duration="19d"))
    assert_mean(np.bincount(found.run) - 1, 2.5)


def test_peak_duration_and_curves_agree_with_the_cases():
    model = em.SEIR(1e-3, latent_period="1d", infectious_period="2d")
    found = em.simulate(small_school(), model, runs=41, seed=1, curves=True, transmissions=True)
    log, course, infectious = found.transmissions, found.course, []
    for run in range(41):
        onset, end = (x[log.run == run] for x in (log.infectious_seconds, log.recovered_seconds))
        at_onsets = [np.sum((onset <= t) & (t < end)) for t in np.sort(onset)]
        assert course.run_peak_size[run] * 80 == pytest.approx(max(at_onsets))
        assert course.run_peak_seconds[run] == pytest.approx(np.sort(onset)[np.argmax(at_onsets)])
        assert course.run_duration_seconds[run] == pytest.approx(end.max())
        if found.sizes[run] > 0.2:
            infectious.append([np.sum((onset <= t) & (t < end)) / 80 for t in course.seconds[:-1]])
    assert course.infectious[2, :-1] == pytest.approx(np.median(infectious, axis=0))


def test_attack_rates_by_group_add_up():
    found = em.simulate(small_school(), em.SIR(4e-4, 4e-6), runs=500, seed=1)
    risks = found.groups.values()
    assert sum(x.people * x.attack_rate for x in risks) / 80 == pytest.approx(found.mean_size)
    assert sum(x.people * x.attack_rate_large for x in risks) / 80 == pytest.approx(
        found.mean_large_size
    )


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        (em.SIR, {"mu": 1, "latent_period": "1d"}, "--latent-period does not apply to the SIR"),
        (em.SIS, {"mu": 1, "immune_period": "1d"}, "does not apply"),
        (em.SI, {"mu": 1}, "--mu does not apply"),
        (em.SI, {"infectious_period": "1d"}, "does not apply"),
        (em.SEIR, {"mu": 1}, "needs --latent-period"),
        (em.SIR, {}, "needs --infectious-period"),
        (em.SIR, {"mu": 1, "infectious_period": "1d"}, "only one"),
        (em.SIR, {"mu": 1, "r0": 2}, "either"),
        (em.SIR, {"mu": "0.1"}, "no unit"),
        (em.SIR, {"mu": 0}, "SI model"),
        (em.SIR, {"infectious_period": "gamma:3d"}, "standard deviation"),
        (em.SIR, {"infectious_period": "normal:3d:1d"}, "weibull"),
        (em.SIR, {"mu": 1, "susceptibility": {"A": -1}}, "negative"),
        (em.SIR, {"mu": 1, "susceptibility": {"C": 1}}, "A, B"),
        (em.SIR, {"mu": 1, "first_ids": ["7"]}, "'7' is not among"),
        (em.SIR, {"mu": 1, "first_cases": 3}, "from 2 participants"),
    ],
)
def test_bad_parameters_are_refused(kind, options, message):
    with refused(message):
        em.simulate(LINK, kind(1e-3, **options), runs=1)


def test_an_unreachable_r0_is_refused():
    with pytest.raises(em.InputError, match="meets only 1 people"):
        em.simulate(LINK, em.SIR(r0=2, mu=1e-3), seed=1)


NOT_PLAIN = {
    "infectious_period": "fixed:3d",
    "susceptibility": {"A": 0},
    "infectiousness": {"A": 2},
    "presymptomatic_period": "1d",
    "dispersion": 0.5,
    "immune": 0.1,
    "immune_by_group": {"A": 0.1},
    "duration": "9d",
    "term": "2024-10-01:2024-10-09",
    "airborne": (0, 0.5),
    "stay": {"A": "7d"},
}


@pytest.mark.parametrize("name", NOT_PLAIN)
def test_the_fast_engines_get_only_what_they_can_do(name):
    disease = {"r0": 2, "infectious_period": "3d"}
    assert is_plain(em.SIR(**disease, airborne=0, immune_by_group={"A": 0}, asymptomatic=0.5))
    assert not is_plain(em.SIR(**disease | {name: NOT_PLAIN[name]}))


def test_a_field_that_nobody_listed_is_not_plain():
    model = em.SIR(r0=2, infectious_period="3d")
    assert set(vars(model)) == {x.name for x in fields(model)}
    plain = {x.name for x in fields(model) if x.name != "immune_by_group"} - set(_PLAIN_FIELDS)
    assert not any(is_plain(changed(model, **{name: 0.5})) for name in plain)
