"""Seeded results of every study, to show that a change of structure changes no result.

``python seeded.py FOLDER`` writes each result whole, so that two commits can be compared with
``diff``, and records its digests in ``seeded.json``. Record again only in a commit that means to
change a result, and say why.
"""

import hashlib
import json
import platform
import sys
import warnings
from importlib.metadata import version
from pathlib import Path

import numpy as np
import polars as pl

import epimend as em
from epimend.surrogates.synthetic import synthetic_school

RECORD = Path(__file__).with_name("seeded.json")
RELEASE = Path(__file__).with_name("c3bea20")
ROUGH = {"runs": 60, "reconstructions": 3, "bootstrap": 0, "self_check": False, "seed": 1}
WEEKDAYS = {"open_days": "Mon-Fri"}
SIR = em.SIR("0.0008/s", infectious_period="3d")
BY_R0 = em.SIR(r0=2, infectious_period="3d")
TERM = {"term": "2024-10-02:2024-10-29", "closed": "2024-10-14:2024-10-16", "introductions": "2/w"}
FLU = em.preset("seasonal-influenza", **TERM)
PLANS = {"Home": em.Isolation(delay="1d"), "Rota": [em.Telework(days=2), em.Masks(efficacy=0.3)]}
CASES = pl.DataFrame({"onset": ["2024-10-07", "2024-10-09", "2024-10-10", "2024-10-21"]})
RATES = {"mu": "0.5/d", "beta": ["1e-4/s", "5e-4/s", "2e-3/s"], "replicates": 2, "seed": 1}


def school():
    return synthetic_school(seed=1, people=45, classes=3)


def sample(**gaps):
    return em.resample(school(), drop=0.3, **gaps, seed=1)


def totals():
    pairs = em.to_frame(school()).group_by("i", "j", maintain_order=True)
    rows = pairs.agg(duration=(pl.col("end") - pl.col("start")).sum())
    return em.read_contacts(rows, shape="totals", covers="5d", duration_unit="1s")


def ward():
    return em.SIR(r0=2, mu="0.3/d", stay={"1A": "4d"}, admitted_infected=0.1, duration="14d")


STUDIES = {
    "simulate": lambda: em.simulate(sample(unworn=0.2), SIR, runs=60, curves=True, seed=1),
    "simulate-endemic": lambda: em.simulate(school(), em.SIS(1e-3, 4e-6), runs=32, seed=1),
    "simulate-term": lambda: em.simulate(
        school(), FLU, measures=PLANS["Rota"], **WEEKDAYS, transmissions=True, runs=30, seed=1
    ),
    "estimate": lambda: em.estimate(sample(), SIR, runs=60, bootstrap=10, seed=1),
    "estimate-term": lambda: em.estimate(sample(), FLU, **ROUGH),
    "estimate-new-days": lambda: em.estimate(
        sample(unworn=0.2), BY_R0, extend="2w", **WEEKDAYS, **ROUGH | {"self_check": True}
    ),
    "estimate-ranges": lambda: em.estimate(
        school(), BY_R0, population=(50, 60), missing_activity=(0.7, 1.5), unrecorded=0.2, **ROUGH
    ),
    "estimate-totals": lambda: em.estimate(totals(), SIR, participation=0.8, **ROUGH),
    "estimate-ward": lambda: em.estimate(sample(), ward(), extend="10d", **ROUGH),
    "compare": lambda: em.compare(
        sample(), FLU, PLANS, extend="10d", **WEEKDAYS, **ROUGH | {"bootstrap": 10}
    ),
    "compare-complete": lambda: em.compare(school(), SIR, {"Home": PLANS["Home"]}, **ROUGH),
    "compare-reconstructed": lambda: em.compare(
        em.reconstruct(sample(), extend="2w", **WEEKDAYS, seed=1), BY_R0, PLANS, runs=60, seed=1
    ),
    "fit": lambda: em.fit(
        sample(), FLU, CASES, detected=(0.5, 0.9), **WEEKDAYS, runs=2000, reconstructions=2, seed=1
    ),
    "validate": lambda: em.validate(
        school(), BY_R0, drop=0.2, keep_days=[3], runs=40, resamplings=2, seed=1
    ),
    "validate-term": lambda: em.validate(school(), FLU, drop=0.2, runs=40, resamplings=2, seed=1),
    "threshold": lambda: em.threshold(sample(), **RATES),
    "threshold-new-days": lambda: em.threshold(sample(), extend="2w", **WEEKDAYS, **RATES),
    "reproduce": lambda: em.reproduce(school(), SIR, only="table1,fig2", quick=True, seed=1),
    "demo": lambda: em.demo(runs=40, seed=1),
    "study-file": lambda: em.run_study(RELEASE / "study.toml"),
}
_WORDS = ("assumptions", "notes", "warnings")


def machine():
    """What a seed's numbers depend on, beyond the code."""
    found = {name: version(name) for name in ("numpy", "numba", "scipy")}
    vectors = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    return found | {"processor": " ".join([platform.machine(), *vectors])}


def result_of(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", em.EpimendWarning)
        result = STUDIES[name]()
    found = result.to_dict(full=True) | {"text": repr(result).split("\n\n")[:-1]}
    del found["version"]
    return found | {part: sorted(found[part]) for part in ("notes", "warnings")}


def digests(result):
    """Of the figures, and of the words. The settings are checked by ``test_study_files.py``."""
    words = {part: result[part] for part in (*_WORDS, "text")}
    figures = {k: x for k, x in result.items() if k not in (*words, "parameters", "study")}
    return {
        name: hashlib.sha256(json.dumps(part, sort_keys=True).encode()).hexdigest()[:16]
        for name, part in (("figures", figures), ("words", words))
    }


if __name__ == "__main__":
    folder, recorded = Path(sys.argv[1]), {"machine": machine()}
    folder.mkdir(parents=True, exist_ok=True)
    for study in STUDIES:
        whole = result_of(study)
        (folder / f"{study}.json").write_text(json.dumps(whole, indent=1, sort_keys=True))
        recorded[study] = digests(whole)
    lines = (f"{json.dumps(name)}: {json.dumps(x)}" for name, x in recorded.items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
