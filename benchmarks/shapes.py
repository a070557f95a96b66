"""Error from data without times: totals, and the Thiers13 diaries against that day's sensors.

For totals, the truth is as in gaps.py, and the hospital was kept out of all tuning. Each cell pools
50 reconstructions of 200 runs (10 for even spreading), and has the slow disease's error and then
influenza's. The diaries' constants were fitted on the day that they are scored on.
"""

import argparse
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
from common import FLU, SLOW, TUNED, in_parallel, print_table, truth_of

import epimend as em
from epimend.inference.trials import distance
from epimend.network.contacts import from_contacts, without_missing
from epimend.network.days import days_of, link_days
from epimend.surrogates.losing_time import between, busy_days
from epimend.surrogates.untimed import diaries

SAMPLES, RUNS = 50, 200
KINDS = ("whole study", "each day", "whole study, 40% hidden")
DIARIES = "HighSchool2013_contactdiaries_network.csv.gz"


def errors(
    draw: Callable[[int], em.ContactNetwork], models: tuple, targets: list, samples: int = SAMPLES
) -> list[float]:
    sizes: list[list[np.ndarray]] = [[], []]
    for seed in range(samples):
        network = draw(seed)
        for found, model in zip(sizes, models, strict=True):
            found.append(em.simulate(network, model, runs=RUNS, seed=seed, workers=1).sizes)
    return [distance(np.concatenate(x), y.sizes) for x, y in zip(sizes, targets, strict=True)]


def as_totals(network: em.ContactNetwork, days: int, daily: bool) -> em.ContactNetwork:
    """Read back from an edge list and a roster, with no word on the active hours."""
    met = link_days(network, days_of(network).edges(days + 1))
    labels = np.array(network.population.labels)
    rows = pl.DataFrame(
        {
            "i": labels[network.first[met.link]],
            "j": labels[network.second[met.link]],
            "day": met.day,
            "weight": met.ticks * network.schedule.resolution,
        }
    )
    options = {"roster": em.roster_frame(network), "shape": "totals", "duration_unit": "s"}
    if daily:
        return em.read_contacts(rows, **options)
    return em.read_contacts(rows.drop("day"), covers=f"{days}d", **options)


def spread_evenly(totals: em.ContactNetwork, seed: int) -> em.ContactNetwork:
    """Each tick of each total at a random active time of its bin: what is done without bursts."""
    clock, cells = totals.schedule, link_days(totals, totals.totals.edges)
    link, day = np.repeat(cells.link, cells.ticks), np.repeat(cells.day, cells.ticks)
    bounds, rng = clock.to_active(totals.totals.edges), np.random.default_rng(seed)
    place = np.arange(len(link)) - np.repeat(np.cumsum(cells.ticks) - cells.ticks, cells.ticks)
    share = (place + np.repeat(rng.random(len(cells.link)), cells.ticks)) / np.repeat(
        cells.ticks, cells.ticks
    )
    active = (bounds[day] + share * np.diff(bounds)[day]).astype(np.int64)
    window = np.searchsorted(clock.active_offsets, active, "right") - 1
    starts = clock.starts[window] + active - clock.active_offsets[window]
    ends = totals.first[link], totals.second[link]
    return from_contacts(totals.population, clock, *ends, starts, starts + 1)


def totals_row(name: str, kind: str) -> list[object]:
    truth = truth_of(name)
    totals = as_totals(truth.network, truth.days, daily=kind == KINDS[1])

    def sample(seed: int) -> em.ContactNetwork:
        return em.resample(totals, drop=0.4, seed=seed) if kind == KINDS[2] else totals

    even = errors(lambda k: spread_evenly(sample(k), k), truth.models, truth.outcomes, 10)
    drawn = errors(lambda k: em.reconstruct(sample(k), seed=k), truth.models, truth.outcomes)
    return [name, kind, *even, *drawn]


def totals_rows(name: str) -> list[list[object]]:
    return [totals_row(name, kind) for kind in KINDS]


def diary_row(name: str, changes: dict[str, float] | None) -> list[object]:
    """As the diaries are, or mended with some of the constants scaled."""
    school = em.load_dataset("thiers13")
    busy, edges = busy_days(school)
    day = between(school, int(edges[busy[3]]), int(edges[busy[3] + 1]))
    beta = em.simulate(day, em.SEIR(r0=2, **FLU), runs=1, seed=1).parameters["model"]["beta"]
    models = SLOW["thiers13"], em.SEIR(beta, **FLU)
    targets = [em.simulate(day, model, runs=20_000, seed=1, workers=1) for model in models]
    roster = em.fetch_dataset("thiers13")[1]
    path = Path(os.environ.get("EPIMEND_DATA", roster.parent)) / DIARIES
    sample = em.read_contacts(path, roster=roster, shape="diary")
    if changes is None:
        sample = without_missing(replace(sample, totals=replace(sample.totals, reports=None)))
    usual = {key: getattr(diaries, key) for key in changes or ()}
    vars(diaries).update({key: value * changes[key] for key, value in usual.items()})
    found = errors(lambda seed: em.reconstruct(sample, seed=seed), models, targets)
    vars(diaries).update(usual)
    return [name, *found]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[*TUNED, "sfhh", "hospital"])
    names = parser.parse_args().names
    rows = [row for both in in_parallel(totals_rows, [(x,) for x in names]) for row in both]
    table = []
    for kind in KINDS:
        own = [row for row in rows if row[1] == kind]
        means = np.reshape([row[2:] for row in own], (-1, 2, 2)).mean(axis=(0, 2)).tolist()
        table += [*own, ["**mean**", kind, means[0], "", means[1], ""]]
    print_table(["data", "totals for", "spread evenly", "", "drawn", ""], table)
    if (Path(os.environ.get("EPIMEND_DATA", "")) / DIARIES).exists():
        cases = {
            "as they are": None,
            "mended": {},
            "with 0.7 times the face-to-face time": {"FLOOR": 0.7, "SHARE": 0.7},
            "with 1.4 times": {"FLOOR": 1.4, "SHARE": 1.4},
        }
        print_table(["diaries", "slow", "flu"], in_parallel(diary_row, [*cases.items()]))
    else:
        print(f"\nFor the diaries, put {DIARIES} in the folder that EPIMEND_DATA names.")
