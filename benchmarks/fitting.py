"""How well fit does: python benchmarks/fitting.py [coverage] [matsumoto] [speed]"""

import resource
import sys
import time
from dataclasses import replace

import numpy as np
from common import in_parallel
from planning import plan_with_cases

import epimend as em
from epimend.base.seeds import stream
from epimend.base.units import DAY, WEEK
from epimend.epidemics.engines import IndexedNetwork
from epimend.epidemics.outbreaks import Detail
from epimend.execution.runner import Runner
from epimend.inference.fitting import procedure
from epimend.inference.fitting.features import CaseCounting, amounts_of, features_of
from epimend.inference.fitting.observed import Observed
from epimend.inference.fitting.posterior import LogUniform
from epimend.network.contacts import without_missing
from epimend.studies.plan import Plan

SETTINGS = {"primary": "Mon-Fri", "invs13": "Mon-Fri", "hospital": "Mon-Sun"}
TERM, DAYS, HIDDEN, SEEN = "2024-10-01:2025-01-06", 98, 0.4, 0.7
# The truths are drawn from the middle of the prior, so that coverage does not follow from it.
TRUE_R0, TRUE_RATE = LogUniform(0.6, 2.0), LogUniform(0.3 / WEEK, 3 / WEEK)
# The terms of one sample share its simulations, which do not depend on the cases.
SAMPLES, TERMS = 8, 10
MODEL = em.preset("seasonal-influenza", r0=1, introductions="1/w", term=TERM)


def plan_on(network: em.ContactNetwork, name: str) -> Plan:
    plan = plan_with_cases(network, MODEL, open_days=SETTINGS[name])
    return replace(plan, experiment=replace(plan.experiment, detail=Detail(transmissions=True)))


def true_terms(name: str, number: int) -> list[tuple[float, float, float, np.ndarray, np.ndarray]]:
    """On the full data: each term's R0, β and rate, and the person and day of each case seen."""
    full, rng, terms = em.load_dataset(name), stream(1, name, number), []
    experiment = plan_on(full, name).experiment
    indexed, exposures = IndexedNetwork(full), experiment.exposures_on([full], rng)
    while len(terms) < TERMS:
        r0, rate = (float(x.quantile(rng.random())) for x in (TRUE_R0, TRUE_RATE))
        own = experiment.with_model(r0=r0, introductions=rate).calibrated_by(exposures)
        cases = own.run(indexed, range(1), int(rng.integers(2**62)))[0].infections
        seen = (cases.symptom_seconds < DAYS * DAY) & (rng.random(len(cases.runs)) < SEEN)
        if seen.any():
            days = (cases.symptom_seconds[seen] // DAY).astype(int)
            terms.append((r0, own.model.beta, rate, cases.people[seen, 0], days))
    return terms


def fits_of(name: str, number: int, mended: bool) -> np.ndarray:
    """For each term: the cases seen, then the 5, 50 and 95% points over the true β, rate and R0.

    Without ``mended``, the participants are taken as everyone, and only their cases are seen.
    """
    sample = em.resample(em.load_dataset(name), drop=HIDDEN, seed=number)
    counted = sample.population.participants | mended
    network = sample if mended else without_missing(sample)
    people, plan = network.population, plan_on(network, name)
    group, shape = np.zeros(len(counted), int), (len(people.group_names) + 1, DAYS)
    group[counted] = people.group
    any_case = Observed(np.zeros(shape, int), 0, 1, ())
    any_case.counts[0, 0] = 1  # Every term is a line list with groups, so all are counted alike.
    counting = CaseCounting.of(any_case, people, MODEL, MODEL.calendar)
    with Runner({"seed": number, "workers": 1}) as runner:
        prior = procedure.Prior(
            procedure.r0_prior(runner, plan.workspace, plan.experiment, None),
            procedure.introductions_prior(len(people), DAYS * DAY),
            (SEEN, SEEN),
        )
        parts = runner, plan.workspace, plan.experiment, plan.doubt, counting, prior
        fitter = procedure.Fitter(*parts)
        terms = fitter.from_prior(procedure.DEFAULT_RUNS, procedure.DEFAULT_RECONSTRUCTIONS)
    rows = []
    for r0, beta, rate, person, day in true_terms(name, number):
        counts = np.zeros(shape, int)
        np.add.at(counts, (group[person], day), counted[person])
        if counts.any():
            draws = fitter.posterior(terms, amounts_of(features_of(counts[None], counting))[0])
            ratios = draws.beta / beta, draws.introductions / rate, draws.r0 / r0
            rows.append([counts.sum(), *np.quantile(ratios, [0.05, 0.5, 0.95], axis=1).T.ravel()])
    return np.array(rows)


def _scores(rows: np.ndarray) -> str:
    cells = [
        f"{np.mean((low <= 1) & (high >= 1)):.0%} | {np.median(middle) - 1:+.0%}"
        for low, middle, high in np.split(rows[:, 1:].T, 3)
    ]
    return f"{len(rows)} | {' | '.join(cells)}"


def coverage() -> None:
    tasks = [(x, k, mended) for mended in (True, False) for x in SETTINGS for k in range(SAMPLES)]
    found = dict(zip(tasks, in_parallel(fits_of, tasks), strict=True))

    def rows(mended: bool, *names: str) -> np.ndarray:
        return np.vstack([x for key, x in found.items() if key[0] in names and key[2] == mended])

    print(
        "| fitted on | data | terms | β held | β bias | rate held | rate bias | R0 held | R0 bias |"
    )
    print("|---" * 9 + "|")
    for mended, label in ((True, "everyone"), (False, "the sample")):
        for name in SETTINGS:
            print(f"| {label} | {name} | {_scores(rows(mended, name))} |")
        every = rows(mended, *SETTINGS)
        print(f"| {label} | all | {_scores(every)} |")
        print(f"| {label} | all with over 30 cases | {_scores(every[every[:, 0] > 30])} |")
    print("\n| cases seen | upper over lower end of β: primary | all |\n|---|---|---|")
    for least, most in ((1, 9), (10, 30), (31, 100), (101, 999)):
        cells = []
        for own in (rows(True, "primary"), rows(True, *SETTINGS)):
            own = own[(own[:, 0] >= least) & (own[:, 0] <= most)]
            cells.append(
                f"{np.median(own[:, 3] / own[:, 1]):.2f} ({len(own)})" if len(own) else "-"
            )
        print(f"| {least} to {most} | {' | '.join(cells)} |")


def _school(school: int, workers: int = 1) -> str:
    from matsumoto import CALENDAR, MENDING, cases_of, sample_of

    model, options = em.preset("seasonal-influenza", **CALENDAR), {"seed": 1, "workers": workers}
    try:
        found = em.fit(sample_of(school), model, cases_of(school), **MENDING, **options)
    except em.EpimendError as error:
        return f"| {school} | | | | | Refused: {error} |"
    failed = [name for name, check in found.checks.items() if not check.reproduced]
    failed += ["mostly the prior"] * any("mostly the prior" in x for x in found.warnings)
    r0 = "{:.2f} ({:.2f} to {:.2f})".format(found.r0, *found.r0_interval)
    counts, inside = f"{found.people} | {found.cases}", f"{found.caught_inside_share:.0%}"
    return f"| {school} | {counts} | {r0} | {inside} | {', '.join(failed) or 'none'} |"


def matsumoto() -> None:
    from matsumoto import schools

    print("| school | pupils | cases | R0 | caught inside | checks failed |")
    print("|---|---|---|---|---|---|", *in_parallel(_school, [(x,) for x in schools()]), sep="\n")


def speed() -> None:
    """Run it alone, and twice, so that the time leaves out compiling."""
    began = time.perf_counter()
    print(_school(29, workers=2))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"{time.perf_counter() - began:.0f} s, {peak:.2f} GB")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["coverage", "matsumoto"]:
        {"coverage": coverage, "matsumoto": matsumoto, "speed": speed}[part]()
