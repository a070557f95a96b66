"""Sites with no sensors: python benchmarks/sites.py [accuracy] [left_out] [speed]

Each public recording is the truth, laid out on its open days, and the site gets only its groups'
names and sizes. Every network is calibrated to the same R0. An error is the Wasserstein distance
between two distributions of outbreak size, as shares of the population.
"""

import os
import subprocess
import sys
import time
from functools import cache
from unittest.mock import patch

import numpy as np
import polars as pl
from common import FLU, hardware, in_parallel, print_table
from scipy.stats import wasserstein_distance

import epimend as em
from epimend.epidemics.r0 import OutOfReach
from epimend.network.calendar import week_of
from epimend.surrogates.like import kinds

R0S = (1.3, 2.0, 3.0)
KIND_OF = {source: kind for kind, (source, _) in kinds.KINDS.items()}
DISEASES = (em.SIR, {"infectious_period": "3d"}), (em.SEIR, FLU)
RUNNING = {"seed": 1, "workers": 1}


def open_days(source: str) -> str:
    return "Mon-Sun" if source in ("sfhh", "hospital") else "Mon-Fri"


def disease(number: int, r0: float, **more: float) -> em.Model:
    kind, stages = DISEASES[number]
    return kind(r0=r0, **stages, **more)


@cache
def truth(source: str, number: int, r0: float) -> em.Outcome:
    recording = em.load_dataset(source)
    weekly = week_of(recording, open_days(source), term=True).lay_out(recording)
    return em.simulate(weekly, disease(number, r0), runs=8000, **RUNNING)


def estimated(source: str, kind: str, model: em.Model, **effort: int) -> em.Outcome:
    people = em.load_dataset(source).population
    groups = pl.DataFrame({"group": people.group_names, "people": people.group_sizes()})
    who = {"roster": groups} if people.has_groups else {"population": len(people)}
    site = em.site_like(kind, **who)
    return em.estimate(site, model, open_days=open_days(source), **effort, **RUNNING).population


def errors(source: str, **air: float) -> list[float]:
    """At each R0, as a mean over the two diseases."""
    effort = {"runs": 6000, "reconstructions": 6, "bootstrap": 0}

    def error(number: int, r0: float) -> float:
        found = estimated(source, KIND_OF[source], disease(number, r0, **air), **effort)
        return wasserstein_distance(truth(source, number, r0).sizes, found.sizes)

    return [np.mean([error(k, r0) for k in range(len(DISEASES))]) for r0 in R0S]


def own_kind(source: str) -> list[float]:
    return errors(source) + errors(source, airborne_site=1.0)


def accuracy() -> None:
    """In sample: each recording's own kind was learned from it."""
    found = [*in_parallel(own_kind, [(x,) for x in KIND_OF])]
    header = [f"{name}, R0 = {x:g}" for name in ("--like", "even mixing") for x in R0S]
    rows = zip([*KIND_OF, "mean"], [*found, np.mean(found, axis=0)], strict=True)
    print_table(["recording", *header], ([name, *x] for name, x in rows))


def without_own(source: str, kind: str) -> list[list[float]]:
    """At each R0: the error, whether each of two intervals holds the truth, and their widths.

    All are NaN where the site's contacts cannot reach that R0, so that it gives no answer.
    """
    others, found = {k: x for k, x in kinds.profiles().items() if x.source != source}, []
    for r0 in R0S:
        true = truth(source, 1, r0)
        effort = {"runs": 3000, "reconstructions": 4, "bootstrap": 20}
        try:
            with patch.object(kinds, "profiles", lambda: others):
                own = estimated(source, kind, disease(1, r0), **effort)
        except OutOfReach:
            found.append([np.nan] * 5)
            continue
        names = "p_large", "mean_size"
        ends = np.array([getattr(own, f"{x}_interval") or (np.nan,) * 2 for x in names])
        held = [low <= getattr(true, x) <= high for x, (low, high) in zip(names, ends, strict=True)]
        found.append([wasserstein_distance(true.sizes, own.sizes), *held, *np.diff(ends)[:, 0]])
    return found


def left_out() -> None:
    """Each recording as each other kind. It is also left out of the intervals."""
    pairs = [
        (source, kind)
        for source in KIND_OF
        for kind in kinds.KINDS
        if kind not in (KIND_OF[source], "conference")  # That has no groups.
    ]
    found = np.array([*in_parallel(without_own, pairs)])
    held = found[:, :, 1:3]
    rows = [
        [*pair, *x[:, 0], f"{np.nansum(y):.0f} of {np.isfinite(y).sum()}"]
        for pair, x, y in zip(pairs, found, held, strict=True)
    ]
    rows.append(["mean", "", *np.nanmean(found[:, :, 0], axis=0), f"{np.nanmean(held):.0%}"])
    print_table(["recording", "taken as", *(f"R0 = {x:g}" for x in R0S), "intervals held"], rows)
    print("Median widths, for the chance and the mean size:", np.nanmedian(found[..., 3:], (0, 1)))


def timed(people: int, *flags: str) -> tuple[float, float]:
    """Seconds, and the MB of its largest process."""
    command = [sys.executable, "-m", "epimend", "estimate", "--like", "primary-school", *flags]
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*command, "--population", str(people), "--seed", "1"], **quiet) as child:
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def speed() -> None:
    """The whole command at its default effort, once compiled. Run it alone."""
    flu = "--disease seasonal-influenza --term 2024-10-01:2025-02-28 --introductions"
    timed(50, *flu.split(), "1/w")
    print(hardware())
    found = ((x, *timed(x, *flu.split(), f"{x / 500}/w")) for x in (500, 2000, 20_000))
    print_table(
        ["people", "seconds", "per 1,000 people", "MB"],
        ([x, f"{t:.1f}", f"{1000 * t / x:.1f}", f"{mb:.0f}"] for x, t, mb in found),
    )


if __name__ == "__main__":
    for part in sys.argv[1:] or ["accuracy", "left_out", "speed"]:
        {"accuracy": accuracy, "left_out": left_out, "speed": speed}[part]()
