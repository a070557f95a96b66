"""The seasonal-influenza preset against a real season: python benchmarks/season.py

With --r0 LOW HIGH it tries another range, and with --figure FILE.png it draws the comparison.
"""

import argparse
from pathlib import Path

import numpy as np
from common import in_parallel
from matplotlib.figure import Figure
from matsumoto import CALENDAR, cases_of, schools, site_of
from planning import plan_with_cases

import epimend as em
from epimend.inference.fitting.features import CaseCounting, amounts_of, features_of
from epimend.inference.fitting.observed import observed_cases
from epimend.inference.fitting.prior import Prior
from epimend.inference.fitting.terms import Job, Proposal, simulate_terms
from epimend.io.side.cases import read_cases
from epimend.report.figures import style

# In all 29 schools, 20% of pupils fell ill, and 22% of them had caught it outside school.
ILL_FROM_OUTSIDE = 0.20 * 0.22
RECONSTRUCTIONS, RUNS = 4, 50
SHOWN = {
    "cases": "Pupils who fell ill",
    "group_unevenness": "Variation between classes,\nover that by chance",
    "close_within_groups": "Classmates' onsets within\n4 days, per case",
    "close_between_groups": "Other classes' onsets within\n4 days, per case",
}


def season(school: int, r0: list[float] | None) -> tuple[int, np.ndarray, np.ndarray, float]:
    """Its pupils, the real features, those of simulated seasons, and the share caught inside."""
    sample, flu = site_of(school), em.preset("seasonal-influenza", r0=r0)
    people = sample.population
    rate = ILL_FROM_OUTSIDE * len(people) / (1 - flu.asymptomatic) / (151 * 86400)
    model = em.preset("seasonal-influenza", introductions=rate, **CALENDAR)
    plan = plan_with_cases(sample, model)
    rows = read_cases(cases_of(school))
    seen = observed_cases(rows, people, model.calendar, reinfects=False, turnover=False)
    counting = CaseCounting.of(seen, people, model, model.calendar)
    real = features_of(seen.counts[None], counting)
    # The range is narrow, so even steps in log β are nearly even in R0.
    proposals = tuple(Proposal(x, (), (), (1, 1)) for x in np.linspace(0, 1, 5).tolist())
    shared = plan.experiment, plan.doubt.middle, counting, Prior(flu.r0_range, {}, {}, (1, 1))
    jobs = [Job(*shared, proposals, RUNS, 1, k, keep_counts=True) for k in range(RECONSTRUCTIONS)]
    terms = [simulate_terms(plan.workspace, job) for job in jobs]
    amounts = np.vstack([amounts_of(real), *(x.features for x in terms)])
    cases, names = np.maximum(amounts[:, 0], 1), list(real)
    shown = np.column_stack(
        [amounts[:, names.index(x)] / (cases if real[x].per_case else 1) for x in SHOWN]
    )
    shown[:, 0] /= len(people)
    inside = np.concatenate([x.caught_inside_share for x in terms])
    return len(people), shown[0], shown[1:], float(np.average(inside, weights=cases[1:]))


def figure(sizes: np.ndarray, real: np.ndarray, bands: np.ndarray) -> Figure:
    drawn, places = Figure(figsize=(8, 5.6)), np.arange(len(sizes))
    for k, (axes, title) in enumerate(zip(drawn.subplots(2, 2).flat, SHOWN.values(), strict=True)):
        low, middle, high = bands[:, :, k].T
        band = axes.bar(places, high - low, 0.6, low, color=style.BLUE, alpha=0.25)
        (median,) = axes.plot(places, middle, "_", color=style.BLUE, markersize=12)
        (dots,) = axes.plot(places, real[:, k], "o", color=style.BLACK)
        axes.set_xticks(places, sizes, size=7.5)
        axes.set(title=title, ylim=(0, None), xlabel="School, by its number of pupils" * (k > 1))
        if k == 3:  # It grows with the size of the school.
            axes.set_ylim(0.8, 300)
            style.as_log(axes, "y")
        style.as_percent(*[axes.yaxis] * (k == 0))
    style.legend(drawn, {"Real": dots, "Simulated median": median, "90% of seasons": band})
    return drawn


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--r0", nargs=2, type=float)
    parser.add_argument("--figure", type=Path)
    given = parser.parse_args()
    found = sorted(
        in_parallel(season, [(x, given.r0) for x in schools(least=100)]), key=lambda x: x[0]
    )
    sizes, real = (np.array([x[k] for x in found]) for k in (0, 1))
    bands = np.array([np.quantile(x[2], [0.05, 0.5, 0.95], axis=0) for x in found])
    print("| feature | real | simulated | schools below, within, above the 90% band |")
    print("|---|---|---|---|")
    for k, title in enumerate(SHOWN.values()):
        below, above = np.sum(real[:, k] < bands[:, 0, k]), np.sum(real[:, k] > bands[:, 2, k])
        medians = f"{np.median(real[:, k]):.3g} | {np.median(bands[:, 1, k]):.3g}"
        counts = f"{below}, {len(found) - below - above}, {above}"
        print(f"| {title.replace(chr(10), ' ')} | {medians} | {counts} |")
    print(f"Caught in school: {np.average([x[3] for x in found], weights=sizes):.0%}")
    if given.figure:
        with style.styled():
            given.figure.write_bytes(style.rendered(figure(sizes, real, bands), "png", 100))


if __name__ == "__main__":
    main()
