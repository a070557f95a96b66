"""How well fit does: python benchmarks/fitting.py [coverage] [matsumoto] [speed]"""

import resource
import sys
import time

import numpy as np
import polars as pl
from common import in_parallel
from fitted_terms import HIDDEN, OPEN_DAYS, Truth, disease, fit_to, share_simulations

import epimend as em
from epimend.base.seeds import stream
from epimend.base.units import WEEK
from epimend.inference.fitting import procedure
from epimend.inference.scales import Scale
from epimend.network.contacts import without_missing

# The truths are drawn from the middle of the prior, so that coverage does not follow from it.
TRUE_R0, TRUE_RATE = Scale(0.6, 2.0, True), Scale(0.3 / WEEK, 3 / WEEK, True)
# The method was tuned on other samples. Each has so many terms, and some are fitted twice.
SAMPLES, TERMS = range(16, 32), 10
TWICE = UNMENDED = SAMPLES[:6]


class _FittedError(Exception):
    """Carries a posterior out of ``fit``, whose checks take longer than all the rest."""


def _posterior(*given: object, **options: object) -> dict[str, np.ndarray]:
    def stop(_: object, posterior: procedure.Posterior, runs: int) -> None:
        raise _FittedError(posterior.values)

    procedure.Fitter.from_posterior = stop
    procedure.Fitter.check_room = lambda _: None
    try:
        fit_to(*given, disease(), **options)
    except _FittedError as fitted:
        return fitted.args[0]
    raise AssertionError("the fit made no checks")


def fits_of(name: str, number: int, mended: bool) -> np.ndarray:
    """For each term: the cases seen, the 5, 50 and 95% points over the true β, rate and R0, and
    how far another seed moves the median R0.

    Without ``mended``, the participants are taken as everyone, and only their cases are seen.
    """
    share_simulations()
    truth, rng, rows = Truth(name), stream(1, name, number), []
    sample = em.resample(truth.full, drop=HIDDEN, seed=number)
    counted = np.flatnonzero(sample.population.participants | mended)
    network = sample if mended else without_missing(sample)
    for _ in range(TERMS):
        r0, rate = (float(x.at(rng.random())) for x in (TRUE_R0, TRUE_RATE))
        true = truth.experiment(disease(r0=r0, introductions=rate), rng)
        cases = truth.cases(true, rng).filter(pl.col("person").is_in(counted))
        if not len(cases):
            continue
        draws, moved = _posterior(name, network, cases, seed=number), np.nan
        if mended and number in TWICE:
            other = _posterior(name, network, cases, seed=number + 1000)
            moved = abs(np.log(np.median(other["r0"]) / np.median(draws["r0"])))
        ratios = draws["beta"] / true.model.beta, draws["introductions"] / rate, draws["r0"] / r0
        points = np.quantile(ratios, [0.05, 0.5, 0.95], axis=1).T.ravel()
        rows.append([len(cases), *points, moved])
    return np.array(rows)


def _scores(rows: np.ndarray) -> str:
    cells = [
        f"{np.mean((low <= 1) & (high >= 1)):.0%} | {np.median(middle) - 1:+.0%}"
        for low, middle, high in np.split(rows[:, 1:10].T, 3)
    ]
    return f"{len(rows)} | {' | '.join(cells)}"


def coverage() -> None:
    tasks = [(x, k, True) for x in OPEN_DAYS for k in SAMPLES]
    tasks += [(x, k, False) for x in OPEN_DAYS for k in UNMENDED]
    found = dict(zip(tasks, in_parallel(fits_of, tasks), strict=True))

    def rows(mended: bool, *names: str) -> np.ndarray:
        return np.vstack([x for key, x in found.items() if key[0] in names and key[2] == mended])

    print(
        "| fitted on | data | terms | β held | β bias | rate held | rate bias | R0 held | R0 bias |"
    )
    print("|---" * 9 + "|")
    for mended, label in ((True, "everyone"), (False, "the sample")):
        for name in OPEN_DAYS:
            print(f"| {label} | {name} | {_scores(rows(mended, name))} |")
        every = rows(mended, *OPEN_DAYS)
        print(f"| {label} | all | {_scores(every)} |")
        print(f"| {label} | all with over 30 cases | {_scores(every[every[:, 0] > 30])} |")
    print("\n| cases seen | upper over lower end of β: primary | all |\n|---|---|---|")
    for least, most in ((1, 9), (10, 30), (31, 100), (101, 999)):
        cells = []
        for own in (rows(True, "primary"), rows(True, *OPEN_DAYS)):
            own = own[(own[:, 0] >= least) & (own[:, 0] <= most)]
            cells.append(
                f"{np.median(own[:, 3] / own[:, 1]):.2f} ({len(own)})" if len(own) else "-"
            )
        print(f"| {least} to {most} | {' | '.join(cells)} |")
    print(
        "\n| two seeds | terms | median R0 differs by: typical | most | within 5% | with 10 "
        "cases or more | s.e. of β "
        "bias |"
    )
    for name in OPEN_DAYS:
        twice = rows(True, name)[np.isfinite(rows(True, name)[:, 10])]
        moved, many = np.expm1(twice[:, 10]), twice[:, 0] >= 10
        # Terms of one sample share its error, so samples are what is drawn again.
        own = [x[:, 2] for key, x in found.items() if key[0] == name and key[2]]
        again = stream(1, "bias").integers(len(own), size=(500, len(own)))
        error = np.std([np.median(np.concatenate([own[k] for k in row])) for row in again])
        shares = (
            np.median(moved),
            moved.max(),
            np.mean(moved < 0.05),
            np.mean(moved[many] < 0.05),
            error,
        )
        print(f"| {name} | {len(moved)} | {' | '.join(f'{x:.1%}' for x in shares)} |")


def _school(school: int, workers: int = 1) -> str:
    from matsumoto import CALENDAR, cases_of, site_of

    model, options = em.preset("seasonal-influenza", **CALENDAR), {"seed": 1, "workers": workers}
    try:
        found = em.fit(site_of(school), model, cases_of(school), **options)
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
