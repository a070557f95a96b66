"""Many people infected at once, where nobody passes it on and so the answers are exact."""

import numpy as np
import polars as pl
import pytest
from builders import complete, static
from checks import refused
from exact import assert_chance, assert_mean

import epimend as em

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
DAY = 86400
MEAL = {"infectious_period": "1d", "duration": "10d", "common_source": 3, "common_source_cases": 8}


def infections(network=None, measures=None, **values):
    model = em.SIR(0, **MEAL | values)
    found = em.simulate(
        network or complete(20), model, runs=2000, transmissions=True, measures=measures, seed=1
    )
    return found, found.transmissions.to_frame()


def test_it_infects_so_many_random_people_at_one_hour_of_its_day():
    found, rows = infections()
    assert set(found.infected) == {8}
    assert (found.imported, found.caught_inside) == (8, 0)
    assert set(rows["route"]) == {"common source"}
    times = rows.unique(["run", "infected_seconds"])["infected_seconds"].to_numpy() / DAY
    assert len(times) == 2000
    assert set(np.floor(times)) == {3}
    assert_chance(times < 3.25, 0.25)
    for person in ("0", "19"):
        assert_chance(np.isin(range(2000), rows.filter(person=person)["run"]), 8 / 20)


def test_its_day_can_be_a_date():
    _, rows = infections(duration=None, term="2024-10-01:2024-10-10", common_source="2024-10-08")
    assert set(rows["infected_seconds"] // DAY) == {7}


def test_its_cases_are_among_those_who_can_catch_it():
    found, _ = infections(immune=0.6)
    assert_mean(
        found.infected, np.minimum(np.random.default_rng(1).binomial(20, 0.4, 10**6), 8).mean()
    )
    _, rows = infections(first_cases=5, introductions="0.2/d")
    assert rows.unique(["run", "person"]).height == rows.height
    assert set(rows.filter(route="common source").group_by("run").len()["len"]) == {8}
    # The meal's cases must not each start a further stream of introductions.
    late = rows.filter(pl.col("route") == "outside").height / 2000
    assert late < 0.2 * 10 * 15 / 20


def test_a_vaccine_protects_from_it():
    found, _ = infections(measures=em.Vaccination(coverage=1, efficacy=0.75))
    assert_mean(found.infected, 2)


def test_a_group_can_be_the_only_one_exposed_and_the_missing_take_their_share():
    pairs, groups = [(k, k + 1) for k in range(15)], ["A"] * 10 + ["B"] * 10
    _, rows = infections(
        static(pairs, groups=groups, missing=range(16, 20)), first_group="B", common_source_cases=5
    )
    assert set(rows["person"]) == set(map(str, range(10, 16)))
    assert rows.height == 2000 * 3


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"common_source": 10}, "outside the term"),
        ({"common_source": "2024-10-03"}, "a day's number"),
        ({"common_source": None}, "needs its day"),
        ({"common_source_cases": None}, "--common-source-cases"),
        ({"common_source_cases": 21}, "21 of 20"),
        ({"duration": None}, "--duration"),
        ({"first_ids": [1]}, "--first-ids"),
    ],
)
def test_bad_sources_are_refused(values, message):
    with refused(message):
        infections(**values)
