"""Error from data without times: totals, and the Thiers13 diaries against that day's sensors.

For totals, the truth is as in gaps.py, and each data set is left out of its own priors. Each cell
has the slow disease's error and then influenza's. The diaries' values were fitted on the very day
that they are scored on.
"""

import os
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
from common import FLU, SLOW, in_parallel, print_table
from scoring import PUBLIC, Cell, errors, left_out, listed, outbreaks

import epimend as em
from epimend.inference.errors import distance
from epimend.network.contacts import from_contacts, without_missing
from epimend.network.days import link_days
from epimend.surrogates import priors
from epimend.surrogates.losing_time import between, busy_days

KINDS = [("totals", 0.0), ("daily totals", 0.0), ("totals", 0.4)]
DIARIES = "HighSchool2013_contactdiaries_network.csv.gz"
# The factor on the face-to-face time, and the missing people's activity.
DIARY_CASES = {
    "as they are": (None, None),
    "mended": (1, None),
    "with --missing-activity 0.5": (1, 0.5),
    "with --missing-activity 1": (1, 1),
    "with 0.7 times the face-to-face time": (0.7, None),
    "with 1.4 times": (1.4, None),
}


def spread_evenly(totals: em.ContactNetwork, rng: np.random.Generator) -> em.ContactNetwork:
    """Each tick of each total at a random active time of its bin: what is done without bursts."""
    clock, cells = totals.schedule, link_days(totals, totals.totals.edges)
    link, day = np.repeat(cells.link, cells.ticks), np.repeat(cells.day, cells.ticks)
    bounds = clock.to_active(totals.totals.edges)
    place = np.arange(len(link)) - np.repeat(np.cumsum(cells.ticks) - cells.ticks, cells.ticks)
    share = (place + np.repeat(rng.random(len(cells.link)), cells.ticks)) / np.repeat(
        cells.ticks, cells.ticks
    )
    active = (bounds[day] + share * np.diff(bounds)[day]).astype(np.int64)
    window = np.searchsorted(clock.active_offsets, active, "right") - 1
    starts = clock.starts[window] + active - clock.active_offsets[window]
    ends = totals.first[link], totals.second[link]
    return from_contacts(totals.population, clock, *ends, starts, starts + 1)


def scored(cell: Cell) -> list[np.ndarray]:
    return [errors(cell, outbreaks(cell, spread_evenly, 10, 1000)), errors(cell, left_out(cell))]


def diary_row(name: str, factor: float | None, activity: float | None) -> list[object]:
    school, roster = em.load_dataset("thiers13"), em.fetch_dataset("thiers13")[1]
    busy, edges = busy_days(school)
    day = between(school, int(edges[busy[3]]), int(edges[busy[3] + 1]))
    beta = em.simulate(day, em.SEIR(r0=2, **FLU), runs=1, seed=1).parameters["model"]["beta"]
    sample = em.read_contacts(
        Path(os.environ["EPIMEND_DATA"]) / DIARIES, roster=roster, shape="diary"
    )
    if factor is None:
        sample = without_missing(replace(sample, totals=replace(sample.totals, reports=None)))
    fitted = priors.PUBLIC.estimates["thiers13 diaries"]
    with patch.dict(
        fitted, {x: fitted[x] * (factor or 1) for x in ("sensed_floor", "sensed_share")}
    ):
        wholes = [em.reconstruct(sample, missing_activity=activity, seed=k) for k in range(50)]
    row: list[object] = [name]
    for model in (SLOW["thiers13"], em.SEIR(beta, **FLU)):
        true = em.simulate(day, model, runs=20_000, seed=1, workers=1).sizes
        runs = (em.simulate(x, model, runs=200, seed=k, workers=1) for k, x in enumerate(wholes))
        sizes = np.concatenate([x.sizes for x in runs])
        row += [distance(sizes, true), f"{sizes.mean() - true.mean():+.3f}"]
    return row


if __name__ == "__main__":
    cells = [Cell(f"{name} whole", *kind) for kind in KINDS for name in PUBLIC]
    found = np.reshape(
        [*in_parallel(scored, [(x,) for x in cells])], (len(KINDS), len(PUBLIC), 2, 2)
    )
    rows = []
    for (gap, hidden), own in zip(KINDS, found, strict=True):
        rows += [[gap, f"{hidden:g}", x, *map(listed, y)] for x, y in zip(PUBLIC, own, strict=True)]
        rows.append([gap, f"{hidden:g}", "mean", *own.mean(axis=(0, 2))])
    print_table(["kind", "hidden", "data", "spread evenly", "drawn"], rows)
    if (Path(os.environ.get("EPIMEND_DATA", "")) / DIARIES).exists():
        calls = [(name, *case) for name, case in DIARY_CASES.items()]
        print_table(["diaries", "slow", "bias", "flu", "bias"], in_parallel(diary_row, calls))
    else:
        print(f"\nFor the diaries, put {DIARIES} in the folder that EPIMEND_DATA names.")
