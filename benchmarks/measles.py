"""Two measles models for schools, beside epimend: python benchmarks/measles.py

Neither program is run. Each is written again here from its published defaults, sharing no code
with epimend: the epiENGAGE simulator (TACC/measles-dashboard), and ModelMeaslesSchool
(UofUEpiBio/measles). Both mix 500 pupils evenly, on every day, at an R0 of 15, with 85% vaccinated.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
from common import print_table

import epimend as em

PUPILS, UNVACCINATED, R0, RUNS, OUTBREAK = 500, 75, 15.0, 20_000, 10
VACCINATED = PUPILS - UNVACCINATED
# Their R0 counts infectious contacts, and ours the different people reached, who are a few less.
REACHED = R0 / (1 + R0 / PUPILS)


def epiengage(rng: np.random.Generator) -> np.ndarray:
    """Cases besides the first. Timing changes no final size, so it goes by generations."""
    open_to = np.tile([UNVACCINATED - 1, VACCINATED], (RUNS, 1))
    infectious, cases = np.ones(RUNS, int), np.zeros(RUNS, int)
    while infectious.any():
        force = R0 / PUPILS * rng.gamma(infectious, 1.0)
        new = rng.binomial(open_to, -np.expm1(-np.outer(force, [1, 1 - 0.997])))
        open_to, infectious = open_to - new, new.sum(axis=1)
        cases += infectious
    return cases


def measles_school(rng: np.random.Generator, exclusion: int) -> np.ndarray:
    """Day by day. The two columns are the unvaccinated, and those in whom the vaccine failed."""
    susceptible = np.column_stack(
        [np.full(RUNS, UNVACCINATED - 1), rng.binomial(VACCINATED, 0.03, RUNS)]
    )
    latent, prodrome = np.tile([1, 0], (RUNS, 1)), np.zeros((RUNS, 2), int)
    rash, away, cases = (np.zeros(RUNS, int) for _ in range(3))
    while latent.any() or prodrome.any():
        present = np.column_stack([away <= 0, np.ones(RUNS, bool)])
        escape = (1 - R0 / 4 / PUPILS) ** (prodrome * present).sum(axis=1, keepdims=True)
        infected = rng.binomial(susceptible * present, 1 - escape)
        ill, spotty = rng.binomial(latent, 1 / 12), rng.binomial(prodrome, 1 / 4)
        found = rng.binomial(rash, 1 / 2)
        away = np.where((found > 0) & (away <= 0), exclusion, away - 1)
        rash = rng.binomial(rash - found, 1 - 1 / 3) + spotty.sum(axis=1)
        susceptible, latent = susceptible - infected, latent + infected - ill
        prodrome, cases = prodrome + ill - spotty, cases + infected.sum(axis=1)
    return cases


def further_cases(site: em.ContactNetwork, model: em.Model, **options: Any) -> np.ndarray:
    found = em.estimate(site, model, runs=RUNS, bootstrap=0, seed=1, **options)
    return np.rint(found.population.sizes * PUPILS) - 1


def rows() -> Iterator[tuple[str, np.ndarray]]:
    rng = np.random.default_rng(1)
    roster = {"group": ["Yes", "No"], "people": [VACCINATED, UNVACCINATED], "vaccinated": [1, 0]}
    always_open = em.site_like("ward", roster=pl.DataFrame(roster))
    even = {"r0": REACHED, "airborne_site": 1, "first_group": "No"}

    yield "epiENGAGE, rewritten", epiengage(rng)
    stages = {"latent_period": "10.5d", "infectious_period": "5d"}
    leaky = em.Vaccination(coverage=1, efficacy=0.997, groups=["Yes"])
    yield (
        "epimend, set to match",
        further_cases(always_open, em.SEIR(**stages, **even), measures=leaky),
    )

    # Gamma periods with the mean and the spread of the geometric ones. The rash hardly transmits.
    model = em.SEIR(
        latent_period="gamma:12d:11.5d",
        presymptomatic_period="gamma:4d:3.46d",
        presymptomatic_infectiousness=1e4,
        infectious_period="fixed:3d",
        vaccine_take=0.97,
        **even | {"r0": R0 / (1 + 0.875 * R0 / PUPILS)},
    )
    # Three in four rashes are found before they end, after a day and a half on average.
    exclude = em.GroupClosure(
        cases=1, duration="21d", detection=0.75, delay="1.5d", units="site", spare_vaccinated=True
    )
    yield "ModelMeaslesSchool, rewritten", measles_school(rng, 0)
    yield "epimend, set to match", further_cases(always_open, model)
    yield "ModelMeaslesSchool with exclusion, rewritten", measles_school(rng, 21)
    yield "epimend, set to match", further_cases(always_open, model, measures=exclude)

    school = em.site_like("primary-school", population=PUPILS)
    stages |= {"r0": REACHED, "vaccinated": 0.85, "vaccine_take": 0.997}
    for name, air in {
        "epiENGAGE's disease, on school days, mixing evenly": {"airborne_site": 1},
        "half of R0 in the classroom's air": {"airborne_site": 0.5, "airborne": 0.5},
        "half of R0 by close contact": {"airborne_site": 0.5},
        "all by close contact": {},
    }.items():
        yield name, further_cases(school, em.SEIR(**stages, **air))


def figures(cases: np.ndarray) -> list[str]:
    """Each with its standard error."""
    outbreak = cases >= OUTBREAK
    return [
        f"{scale * x.mean():.1f} ± {scale * x.std() / np.sqrt(len(x)):.1f}"
        for scale, x in ((100, outbreak), (1, cases[outbreak]))
    ]


if __name__ == "__main__":
    header = ["model", "chance of 10 more cases, %", "cases then"]
    print_table(header, ([name, *figures(x)] for name, x in rows()))
