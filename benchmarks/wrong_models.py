"""How often a fit's checks fire, and whether ranges help: python benchmarks/wrong_models.py

Each term is made by one model on the primary school, and fitted with the usual one. It is then
fitted again with the remedy that a user would give. Both fits go on to a comparison.
"""

import sys
from collections import Counter
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from common import in_parallel, print_table
from fitted_terms import DAYS, FIRST, HIDDEN, OPEN_DAYS, Truth, disease, fit_to, share_simulations

import epimend as em
from epimend.base.seeds import stream

SAMPLES, TERMS, LEAST_CASES = 4, 6, 10
MEAL = FIRST + timedelta(days=36)
OPTIONS = {
    "Stay home": em.Isolation(delay="12h", compliance=0.5),
    "Close classes": em.GroupClosure(cases=2, within="3d", duration="5d"),
    "Less mixing": em.ReducedMixing(reduction=0.5),
}
ROUGH = {"runs": 1200, "reconstructions": 6, "bootstrap": 10, "self_check": False, "workers": 1}


class Wrong(NamedTuple):
    """What the ``truth`` has beyond the usual model, and the ``remedy`` for it."""

    truth: dict[str, Any]
    remedy: dict[str, Any]


MODELS = {
    "the usual model": Wrong({}, {}),
    "twice the generation time": Wrong({"generation_time": "5.2d"}, {"generation_time": "2d:6d"}),
    "half immune": Wrong({"immune": 0.5, "r0": 3}, {"immune": (0, 0.7)}),
    "70% through the air": Wrong({"airborne": 0.7}, {"airborne": (0, 0.9)}),
    "superspreading": Wrong({"dispersion": 0.2}, {"dispersion": (0.1, 10)}),
    "a common source": Wrong(
        {"common_source": MEAL, "common_source_cases": 30}, {"common_source": MEAL}
    ),
    "dates of absence": Wrong({}, {"cases_dated": "absence"}),
}


def as_absences(cases: pl.DataFrame) -> pl.DataFrame:
    weekday = pl.col("onset").dt.weekday()
    later = pl.col("onset") + pl.duration(days=(8 - weekday) * (weekday > 5))
    return cases.with_columns(onset=later).filter(pl.col("onset") < FIRST + timedelta(days=DAYS))


def _averted(network: em.ContactNetwork, model: em.Model, **options: Any) -> list[em.Outcome]:
    found = em.compare(network, model, OPTIONS, open_days="Mon-Fri", **options)
    return [found.scenarios[name].population.overall for name in OPTIONS]


def _alarms(fit: em.Fit) -> dict[str, Any]:
    warnings = " ".join(fit.warnings)
    near = [f"--common-source {MEAL + timedelta(days=k)}" in warnings for k in (-1, 0, 1)]
    return {
        "cases": fit.cases,
        "failed": [name for name, check in fit.checks.items() if not check.reproduced],
        "wide": [name for name, check in fit.checks.items() if check.too_wide],
        "burst": "give --common-source" in warnings,
        "day": any(near),
        "absence": "--cases-dated absence" in warnings,
    }


def terms_of(site: str, number: int, kinds: list[str], compared: bool) -> list[dict[str, Any]]:
    share_simulations()
    truth, rows = Truth(site), []
    sample = em.resample(truth.full, drop=HIDDEN, seed=number)
    for kind in kinds:
        wrong, rng = MODELS[kind], stream(1, f"{site} {kind}", number)
        model, absent = disease(**{"r0": 1.5} | wrong.truth), "cases_dated" in wrong.remedy
        experiment = truth.experiment(model, rng)
        if compared:
            exact = ROUGH | {"runs": 8000, "reconstructions": 1, "bootstrap": 0, "seed": 1}
            true = np.array([x.cases_averted for x in _averted(truth.full, model, **exact)])
        for term in range(TERMS * (1 if compared else 2)):
            cases = truth.cases(experiment, rng, LEAST_CASES)
            cases = as_absences(cases) if absent else cases
            fits = [fit_to(site, sample, cases, disease(), seed=number)]
            row = {"site": site, "kind": kind, **_alarms(fits[0])}
            if compared and wrong.remedy:
                given = (disease(), wrong.remedy) if absent else (disease(**wrong.remedy), {})
                fits.append(fit_to(site, sample, cases, given[0], **given[1], seed=number))
                row["failed after"] = bool(fits[1].failures)
            for name, fit in zip(("usual", "remedied"), fits * compared, strict=False):
                found = _averted(sample, fit.model, **ROUGH, seed=term)
                low, high = np.transpose([x.cases_averted_interval for x in found])
                row[name] = (low <= true) & (true <= high), [x.cases_averted for x in found] / true
            rows.append(row)
    return rows


def _share(rows: list[dict[str, Any]], name: str) -> str:
    return f"{np.mean([bool(x[name]) for x in rows]):.0%}" if name in rows[0] else "-"


def _held(rows: list[dict[str, Any]], name: str) -> list[str]:
    if name not in rows[0]:
        return ["-", "-"]
    held, ratios = np.array([x[name] for x in rows]).transpose(1, 0, 2)
    return [
        f"{held.mean():.0%} ({', '.join(f'{x:.0%}' for x in held.mean(axis=0))})",
        ", ".join(f"{x:.2f}" for x in np.median(ratios, axis=0)),
    ]


def main(first: int, compared: bool) -> None:
    numbers = range(first, first + SAMPLES)
    tasks = [("primary", k, list(MODELS), compared) for k in numbers]
    tasks += [
        (x, k, ["the usual model"], False)
        for x in OPEN_DAYS
        for k in range(first + SAMPLES, first + 2 * SAMPLES)
    ] * compared
    groups: dict[tuple[str, str, bool], list[dict[str, Any]]] = {}
    for row in (row for rows in in_parallel(terms_of, tasks) for row in rows):
        groups.setdefault((row["site"], row["kind"], "usual" in row), []).append(row)
    print_table(
        [
            "site",
            "the truth has",
            "terms",
            "median cases",
            "a check fails",
            "names a source",
            "within a day",
            "suggests absence",
            "averted held",
            "over the truth",
            "remedied: fails",
            "held",
            "over the truth",
        ],
        (
            [
                *key[:2],
                len(x),
                int(np.median([row["cases"] for row in x])),
                *(_share(x, name) for name in ("failed", "burst", "day", "absence")),
                *_held(x, "usual"),
                _share(x, "failed after"),
                *_held(x, "remedied"),
            ]
            for key, x in groups.items()
        ),
    )
    for (site, kind, _), rows in groups.items():
        failed = Counter(name for row in rows for name in row["failed"])
        wide = np.mean([len(row["wide"]) for row in rows])
        print(
            f"\n{site}, {kind}, of {len(rows)}: {dict(failed.most_common())}; {wide:.1f} too wide"
        )


if __name__ == "__main__":
    # The checks were designed on the samples from 100 on, with "python wrong_models.py 100".
    main(int(sys.argv[1]) if sys.argv[1:] else 0, compared=not sys.argv[1:])
