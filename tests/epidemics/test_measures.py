import math
from datetime import date

import numpy as np
import pytest
from builders import complete, network_of, small_school, static
from checks import refused
from exact import assert_chance, assert_mean

import epimend as em
from epimend.base.units import DAY
from epimend.epidemics.engines import IndexedNetwork
from epimend.epidemics.outbreaks import run_outbreaks

LINK = static([(0, 1)], groups="AB")
FIXED = {"beta": 1e-3, "infectious_period": "fixed:1000s", "first_group": "A"}
FLU = em.SEIR(1e-3, latent_period="1d", infectious_period="gamma:3d:1d")


def run(network, model, *measures, runs=20_000):
    return run_outbreaks(IndexedNetwork(network), model, range(runs), 1, interventions=measures)


@pytest.mark.parametrize(
    "measure",
    [
        em.Vaccination(coverage=0, efficacy=1),
        em.Vaccination(coverage=0.7, efficacy=0),
        em.Isolation(delay="1d", compliance=0),
        em.Testing(interval="1d", coverage=0),
        em.Testing(interval="1d", sensitivity=0),
        em.GroupClosure(cases=1, duration=0),
        em.GroupClosure(cases=1, duration="7d", detection=0),
        em.GroupClosure(cases=1000, duration="7d"),
        em.ReducedMixing(reduction=0),
        em.Isolation(delay=0, duration=0),
        em.Isolation(delay=0, start="1000d"),
        em.Testing(weekdays="Mon", sensitivity=0, isolation="7d"),
        em.GroupClosure(cases=1, duration=0, units="site"),
        em.Rotation(cohorts=1),
        em.Rotation(coverage=0),
        em.Telework(days=0),
    ],
    ids=str,
)
def test_zero_strength_changes_no_run(measure):
    base, found = run(small_school(), FLU, runs=200), run(small_school(), FLU, measure, runs=200)
    assert base.cases.max() > 40
    assert np.array_equal(found.cases, base.cases)
    assert not found.lost_seconds.any()


@pytest.mark.parametrize(
    "measure",
    [
        em.Vaccination(coverage=1, efficacy=1),
        em.Isolation(delay=0),
        em.Testing(interval=1e-6),
        em.GroupClosure(cases=1, duration="1000d"),
    ],
    ids=str,
)
def test_full_strength_leaves_only_the_first_case(measure):
    assert set(run(small_school(), FLU, measure, runs=200).cases) == {1}


def test_no_mixing_keeps_an_outbreak_in_its_group():
    model = em.SIR(1, infectious_period="fixed:1h", first_group="A")
    found = run(complete(7, groups="AAABBBB"), model, em.ReducedMixing(reduction=1), runs=50)
    assert found.group_cases.sum(axis=(0, 1)).tolist() == [150, 0]


@pytest.mark.parametrize(
    ("measure", "chance"),
    [
        (em.Vaccination(coverage=1, efficacy=0.6), 1 - math.exp(-0.4)),
        (em.Vaccination(coverage=0.5, efficacy=1), (1 - math.exp(-1)) / 2),
        (em.Vaccination(coverage=1, efficacy=1, groups=["A"]), 1 - math.exp(-1)),
        (em.Isolation(delay=300, compliance=0.8), 1 - 0.8 * math.exp(-0.3) - 0.2 * math.exp(-1)),
        (em.Testing(interval=500, delay=100), 1 - math.exp(-0.1) * (1 - math.exp(-0.5)) / 0.5),
        (em.Testing(interval=1e-3, coverage=0.25), 0.75 * (1 - math.exp(-1))),
        (em.Testing(interval=1000, sensitivity=0.5), 1 - (1 - math.exp(-1)) / 2 - math.exp(-1) / 2),
        (em.GroupClosure(cases=1, duration=400, delay=100), 1 - math.exp(-0.6)),
        (em.ReducedMixing(reduction=0.75), 1 - math.exp(-0.25)),
        (em.ReducedMixing(reduction=1, start=200, end=900), 1 - math.exp(-0.3)),
        (em.Isolation(delay=100, duration=300), 1 - math.exp(-0.7)),
        (em.Isolation(delay=0, groups=["B"]), 1 - math.exp(-1)),
        (em.Vaccination(coverage=1, efficacy=0, efficacy_infectiousness=0.7), 1 - math.exp(-0.3)),
        (em.Vaccination(coverage=1, efficacy=1, start=400), 1 - math.exp(-0.4)),
    ],
    ids=str,
)
def test_partial_strength_gives_the_closed_form_on_one_link(measure, chance):
    assert_chance(run(LINK, em.SIR(**FIXED), measure).cases == 2, chance)


def test_the_most_connected_are_vaccinated_first():
    star = static([(3, k) for k in (0, 1, 2, 4)])
    model = em.SIR(1, infectious_period="fixed:1h", first_ids=[0])
    measure = em.Vaccination(coverage=0.2, efficacy=1, strategy="most-connected")
    assert set(run(star, model, measure, runs=50).cases) == {1}


def test_only_testing_finds_cases_without_symptoms():
    model = em.SIR(**FIXED, asymptomatic=1)
    blind = (em.Isolation(delay=0), em.GroupClosure(cases=1, duration="1d"))
    assert_chance(run(LINK, model, *blind).cases == 2, 1 - math.exp(-1))
    assert set(run(LINK, model, em.Testing(interval=1e-6), runs=100).cases) == {1}


def test_time_away_is_counted_once():
    network, model = complete(5, groups="AAABB"), em.SIR(**FIXED | {"beta": 0})
    isolation, closure = em.Isolation(delay=200), em.GroupClosure(cases=1, duration=500)

    def lost(*measures):
        return run(network, model, *measures, runs=20).lost_seconds

    assert lost(isolation) == pytest.approx(800)
    assert lost(closure) == pytest.approx(3 * 500)
    assert lost(isolation, closure) == pytest.approx(3 * 500 + 500)
    tested = run(network, model, em.Testing(interval=400)).lost_seconds
    assert_mean(tested, 800)


def test_a_group_closes_at_its_kth_case():
    model = em.SIR(1, infectious_period="fixed:1h", first_group="A")
    found = run(
        complete(8, groups="A" * 8), model, em.GroupClosure(cases=3, duration="1d"), runs=50
    )
    assert set(found.cases) == {3}


def test_pairing_shrinks_the_noise_of_a_difference():
    base = run(small_school(), FLU, runs=1000).cases
    other = run(small_school(), FLU, em.Vaccination(coverage=0.1, efficacy=0.8), runs=1000).cases
    assert np.var(base - other) < (np.var(base) + np.var(other)) / 3


@pytest.mark.parametrize(
    "measure",
    [em.Tracing(coverage=0), em.Tracing(contact="9d"), em.GroupTesting(coverage=0)],
    ids=str,
)
def test_a_reaction_of_zero_strength_changes_no_run(measure):
    stay = em.Isolation(delay="1d", compliance=0.5, duration="7d")
    base, found = (run(small_school(), FLU, stay, *more, runs=200) for more in ([], [measure]))
    assert np.array_equal(found.cases, base.cases)
    assert np.array_equal(found.lost_seconds, base.lost_seconds)


@pytest.mark.parametrize("delay", ["47h", "49h", "30d"])
def test_a_case_found_after_it_recovered_still_closes_its_group(delay):
    model = em.SIR(0, infectious_period="fixed:2d", first_group="A")
    closure = em.GroupClosure(cases=1, duration="7d", delay=delay)
    found = run(complete(5, groups="AAABB"), model, closure, runs=20)
    assert found.lost_seconds == pytest.approx(3 * 7 * DAY)
    assert found.found_seconds == pytest.approx(closure.delay)
    assert set(found.found_cases) == {1}


@pytest.mark.parametrize(("units", "closed"), [("group", 2), ({"Y": ["A", "C"]}, 5), ("site", 6)])
def test_a_closure_takes_the_whole_unit(units, closed):
    closure = em.GroupClosure(cases=1, duration=500, units=units)
    found = run(complete(6, groups="AABCCC"), em.SIR(**FIXED | {"beta": 0}), closure, runs=20)
    assert found.lost_seconds == pytest.approx(closed * 500)


def test_a_vaccine_against_symptoms_hides_cases_from_isolation():
    vaccine = em.Vaccination(coverage=1, efficacy=0, efficacy_symptoms=0.3)
    found = run(LINK, em.SIR(**FIXED), vaccine, em.Isolation(delay=0))
    assert_chance(found.cases == 2, 0.3 * (1 - math.exp(-1)))


@pytest.mark.parametrize(("contact", "traced"), [(10, 2), (150, 1), (400, 0)])
def test_tracing_takes_those_with_enough_contact(contact, traced):
    # In any two periods, person 0 spends 400 s with person 1 and 80 s with person 2.
    network = network_of([(0, 1, 0, 10), (0, 2, 3, 5), (2, 3, 0, 10)])
    model = em.SIR(0, infectious_period="fixed:1h", first_ids=[0])
    tracing = em.Tracing(contact=contact, lookback=400, duration=700)
    found = run(network, model, em.Isolation(delay=1000, duration=50), tracing, runs=50)
    assert found.lost_seconds == pytest.approx(50 + traced * 700)


def test_a_group_is_tested_after_a_case_except_for_those_at_home():
    model = em.SIR(**FIXED | {"beta": 0})
    plan = em.Isolation(delay=0, duration="2d"), em.GroupTesting(after=["1d", "4d"])
    assert set(run(complete(5, groups="AAABB"), model, *plan, runs=20).tests) == {2 + 3}


def office_week():
    """Four people who meet from 09:00 to 17:00, Monday to Friday."""
    pairs = [(i, j) for j in range(4) for i in range(j)]
    rows = [(*pair, 24 * day + 9, 24 * day + 17) for pair in pairs for day in range(5)]
    return network_of(rows, resolution=3600.0, period="7d")


QUIET_TERM = em.SIR(0, infectious_period="1d", introductions=0, duration="28d")


@pytest.mark.parametrize(
    ("measure", "days", "open_days"),
    [(em.Telework(days=2), 4 * 8, 4 * 8), (em.Rotation(cohorts=2, turn="1w"), 4 * 14, 4 * 10)],
    ids=str,
)
def test_rotas_cost_their_days(measure, days, open_days):
    found = run(office_week(), QUIET_TERM, measure, runs=50)
    assert found.lost_seconds == pytest.approx(days * DAY)
    assert found.lost_open_seconds == pytest.approx(open_days * DAY)


def test_cohorts_never_meet():
    model = em.SIR(1, infectious_period="fixed:4w")
    assert set(run(office_week(), model, em.Rotation(), runs=100).cases) == {2}


def test_weekday_tests_are_counted_and_raise_false_alarms_at_their_rate():
    testing = em.Testing(weekdays="Mon,Thu", false_positives=0.1, isolation=1)
    found = run(office_week(), QUIET_TERM, testing, runs=4000)
    assert set(found.tests) == {4 * 8}
    assert_mean(found.lost_seconds, 0.1 * 4 * 8)


@pytest.mark.parametrize(("silent", "chance"), [(0, 1 - 0.7 * 0.2), (1, 1 - 0.7 * 0.5)])
def test_sensitivity_follows_the_stage(silent, chance):
    stages = {"presymptomatic_period": "fixed:1w", "infectious_period": "fixed:1w"}
    testing = em.Testing(
        weekdays="Wed",
        sensitivity=0.8,
        sensitivity_presymptomatic=0.3,
        sensitivity_asymptomatic=0.5,
    )
    found = run(office_week(), em.SIR(0, **stages, asymptomatic=silent), testing)
    assert_chance(found.found_cases == 1, chance)


def test_a_measure_can_start_and_end_on_dates():
    term = em.SIR(0, "1/d", term="2024-10-01:2024-10-31")
    daily = {"interval": "1d", "end": "10 Oct 2024"}
    plans = [em.Testing(**daily, start=date(2024, 10, 8))], [em.Testing(**daily, start="2d")]
    found = [
        run_outbreaks(IndexedNetwork(complete(2)), term, range(5), 1, interventions=x)
        for x in plans
    ]
    assert [set(x.tests) for x in found] == [{2 * 3}, {2 * 8}]
    assert str(plans[0][0]).endswith("(from 2024-10-08 until 2024-10-10)")
    for model, start, message in [
        (em.SIR(0, "1/d"), "2024-10-08", "the date 2024-10-08, so give --term"),
        (term, "2024-09-30", "2024-09-30, is outside the term"),
        (term, "2024-10-11", "end must come after its start"),
        (term, "20d", "end must come after its start"),
        (term, "1.5", "has no unit"),
    ]:
        with refused(message):
            em.compare(complete(2), model, {"a": em.Testing(**daily, start=start)})


def test_an_hour_is_a_time_of_day_for_tests_on_weekdays():
    assert "every Mon at 08:30" in str(em.Testing(weekdays="Mon", hour="8:30"))
    for hour in (24, -1, "8am", "08:60"):
        with pytest.raises(em.InputError, match="hour"):
            em.Testing(weekdays="Mon", hour=hour)
    with pytest.raises(em.InputError, match="only to tests on weekdays"):
        em.Testing(interval="1d", hour=8)
