"""Every measure and every trait of a disease, on the engine and on its plain twin."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from builders import network_of
from twin import HOUR, WEEK, Twin

import epimend as em
from epimend.epidemics.engines import IndexedNetwork
from epimend.epidemics.kernels.cases import EVENT
from epimend.epidemics.kernels.world import AIR
from epimend.epidemics.models import changed
from epimend.epidemics.outbreaks import Detail, run_outbreaks
from epimend.network.wear import Wear

GROUPS = "AAABBBCCC"
STAGES = {"latent_period": "gamma:1.5d:0.7d", "infectious_period": "gamma:3d:1d", "duration": "14d"}
EARLY = {"presymptomatic_period": "gamma:1.5d:1d", "presymptomatic_infectiousness": 0.5}
PLAIN = em.SEIR("0.12/h", **STAGES, first_cases=2)
RICH = em.SEIR(
    "0.15/h",
    **STAGES,
    **EARLY,
    asymptomatic=0.3,
    asymptomatic_by_group={"B": 0.7},
    asymptomatic_infectiousness=0.4,
    introductions="3/w",
    introductions_by_group={"C": "1/w"},
)
VARIED = em.SEIR(
    "0.2/h",
    **STAGES,
    first_cases=2,
    dispersion=0.3,
    immune=0.2,
    immune_by_group={"A": 0.6},
    susceptibility={"B": 0.5},
    infectiousness={"C": 1.5},
)
HOLIDAYS = {
    "term": (date(2024, 10, 3), date(2024, 10, 17)),
    "closed": [(date(2024, 10, 7), date(2024, 10, 9)), date(2024, 10, 15)],
    "duration": None,
}
DATED = em.SEIR("0.2/h", **STAGES | HOLIDAYS, first_cases=2)
SEASON = em.SEIR(
    "0.15/h",
    **STAGES | HOLIDAYS,
    **EARLY,
    introductions="3/w",
    outside={"2024-09-30": 5, "2024-10-06": 0, "2024-10-12": 1},
)
WARD = em.SEIR(
    "0.3/h",
    **STAGES,
    **EARLY,
    asymptomatic=0.3,
    immune=0.3,
    stay={"A": "gamma:3d:1.5d", "B": "gamma:6d:4d"},
    admitted_infected=0.25,
    introductions="1/w",
)


def airborne(model):
    """About half of all cases then come by air, at a rate that needs no calibration."""
    return changed(model, beta=model.beta / 2, airborne=0.5, airborne_rate=0.15 / HOUR)


MASKS = em.Masks(coverage=0.6, efficacy=0.5, efficacy_infectiousness=0.8)
VACCINE = em.Vaccination(coverage=2 / 3, efficacy=0.7, efficacy_infectiousness=0.5)
STAY = em.Isolation(delay="12h", compliance=0.8, duration="4d")
SWABS = {"sensitivity": 0.8, "sensitivity_presymptomatic": 0.3, "sensitivity_asymptomatic": 0.5}
CASES = {
    "stages and imports": (RICH, []),
    "closed days": (DATED, []),
    "a season": (SEASON, []),
    "measures across closed days": (
        SEASON,
        [STAY, em.Tracing(contact="1.5h", lookback="4d"), em.Telework(days=1, coverage=0.5)],
    ),
    "variation and immunity": (VARIED, []),
    "vaccine": (
        RICH,
        [
            em.Vaccination(
                coverage=0.7, efficacy=0.4, efficacy_infectiousness=0.6, efficacy_symptoms=0.8
            ),
            em.Isolation(delay=0),
        ],
    ),
    "isolation until recovery": (PLAIN, [em.Isolation(delay="2d", compliance=0.7)]),
    "isolation too short, and too late": (
        PLAIN,
        [
            em.Isolation(delay="3h", duration="1d", groups=["A", "B"], end="6d"),
            em.Isolation(delay="5d", duration="2d", groups=["C"]),
        ],
    ),
    "tests at intervals": (
        PLAIN,
        [em.Testing(interval="2d", coverage=0.7, sensitivity=0.6, delay="1d")],
    ),
    "late results close": (
        PLAIN,
        [
            em.Testing(interval="5d", delay="4d"),
            em.GroupClosure(cases=1, duration="3d", detection=0),
        ],
    ),
    "tests on weekdays": (
        RICH,
        [em.Testing(weekdays="Mon,Thu", **SWABS, false_positives=0.05, isolation="5d", delay="6h")],
    ),
    "closure": (PLAIN, [em.GroupClosure(cases=2, duration="3d", detection=0.7, delay="6h")]),
    "closure long after recovery": (PLAIN, [em.GroupClosure(cases=1, duration="2d", delay="6d")]),
    "closure of a year": (
        RICH,
        [em.GroupClosure(cases=2, duration="4d", within="2d", units={"Y": ["A", "B"]})],
    ),
    "closure of the site": (
        PLAIN,
        [STAY, em.GroupClosure(cases=2, duration="3d", detection=0, units="site", trigger="group")],
    ),
    "tracing": (
        RICH,
        [STAY, em.Tracing(contact="2.5h", lookback="3d", coverage=0.8, duration="3d")],
    ),
    "late tracing": (PLAIN, [STAY, em.Tracing(delay="4d", duration="2d", groups=["A", "C"])]),
    "group tests": (
        RICH,
        [STAY, em.GroupTesting(after=["1d", "3d"], **SWABS, false_positives=0.1, isolation="3d")],
    ),
    "rotation": (PLAIN, [em.Rotation(cohorts=2, turn="2d", start="2d")]),
    "telework and mixing": (
        PLAIN,
        [
            em.Telework(days=2, coverage=0.7, groups=["A", "B"]),
            em.ReducedMixing(reduction=0.8, groups=["C"], start="1d", end="9d"),
            STAY,
        ],
    ),
    "air, variation and immunity": (airborne(VARIED), []),
    "air, masks, ventilation and mixing": (
        airborne(PLAIN),
        [
            replace(MASKS, groups=["A", "B"], start="2d"),
            em.Ventilation(reduction=0.8, groups=["B", "C"], end="6d"),
            em.ReducedMixing(reduction=0.7),
        ],
    ),
    "air, closed days, vaccine and rotas": (
        airborne(DATED),
        [VACCINE, em.Rotation(turn="2d", groups=["A"]), em.Telework(days=1, groups=["B", "C"])],
    ),
    "air, tracing and closure": (
        airborne(RICH),
        [STAY, em.Tracing(contact="2.5h"), em.GroupClosure(cases=2, duration="3d", detection=0)],
    ),
    "air and tests": (
        airborne(RICH),
        [em.Testing(weekdays="Mon,Thu", hour=13, **SWABS), em.GroupTesting(after="2d", delay="3h")],
    ),
    "stays, air, vaccine and masks": (airborne(WARD), [VACCINE, MASKS]),
    "stays and tests on admission": (
        WARD,
        [
            em.Testing(
                on_admission=True,
                coverage=0.8,
                **SWABS,
                false_positives=0.2,
                isolation="4d",
                delay="1d",
            ),
            em.Testing(interval="3d", coverage=0.6, delay="12h", groups=["A", "C"]),
        ],
    ),
    "stays, tracing and closure": (
        WARD,
        [
            STAY,
            em.Tracing(contact="1.5h", lookback="4d", delay="1d"),
            em.GroupClosure(cases=1, duration="3d", detection=0, groups=["A"]),
            em.GroupTesting(after="2d", coverage=0.6, groups=["B"]),
        ],
    ),
}
HOURS = np.arange(WEEK)
IS_OPEN = (HOURS < 120) & (HOURS % 24 >= 8) & (HOURS % 24 < 16)
# Two people are on site only for these hours of the week, which matters to the air alone.
SHIFTS = {0: [(0, 12), (34, 60), (100, 110)], 4: [(10, 80)]}


def school_week():
    """Who meets in each hour: from 08:00 to 16:00 on weekdays, and mostly within groups."""
    same = np.equal.outer(*[np.array(list(GROUPS))] * 2)
    met = np.random.default_rng(1).random((WEEK, *same.shape)) < np.where(same, 0.35, 0.06)
    return np.triu(met, 1) & IS_OPEN[:, None, None]


@pytest.mark.parametrize("name", CASES)
def test_the_engine_agrees_with_the_twin(name):
    (model, measures), met = CASES[name], school_week()
    rows = [(i, j, hour, hour + 1) for hour, i, j in zip(*np.nonzero(met), strict=True)]
    network = network_of(rows, groups=GROUPS, resolution=float(HOUR), period="7d")
    shifts = np.array([(who, *shift) for who in SHIFTS for shift in SHIFTS[who]])
    network = replace(network, present=Wear(*shifts.T))
    on_site = np.outer(IS_OPEN, np.ones(len(GROUPS), bool))
    for who, own in SHIFTS.items():
        on_site[:, who] &= np.any([(low <= HOURS) & (high > HOURS) for low, high in own], axis=0)
    options = {"interventions": measures, "detail": Detail(transmissions=True)}
    found = run_outbreaks(IndexedNetwork(network), model, range(20_000), 1, **options)
    met = met | met.transpose(0, 2, 1)
    twin = Twin(met, on_site, GROUPS, model, measures, runs=3000, seed=1).run()
    by_air = found.infections.origins[:, EVENT] == AIR
    stays = found.turnover
    for key, values in {
        "cases": found.cases,
        "imported": found.imported,
        "lost": found.lost_seconds / HOUR,
        "lost_open": found.lost_open_seconds / HOUR,
        "tests": found.tests,
        "found_hours": found.found_seconds / HOUR,
        "found_cases": found.found_cases,
        "by_air": np.bincount(found.infections.runs, by_air, 20_000),
        "admissions": stays.admissions if stays else np.zeros(1),
        "caught_in_stays": stays.caught_inside if stays else np.zeros(1),
    }.items():
        error = np.sqrt(sum(np.var(x) / len(x) for x in (values, twin[key])))
        assert values.mean() == pytest.approx(twin[key].mean(), abs=4 * error + 1e-9), key
