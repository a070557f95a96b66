"""Estimate the surrogate models' parameters on each public data set, and write priors.json.

    python tools/fit_priors.py

Each data set is fitted on its own, from vague starting values, so no row depends on another. The
files come from the folder that EPIMEND_DATA names, which must also hold the Thiers13 diaries.
"""

import json
import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import minimize, minimize_scalar

import epimend as em
from epimend.base.arrays import Floats, Ints
from epimend.network.contacts import pair_keys
from epimend.network.days import LinkDays, link_days
from epimend.network.rhythm import Rhythm
from epimend.network.totals import Totals
from epimend.surrogates import priors
from epimend.surrogates.attendance import ABSENCE
from epimend.surrogates.losing_time import between, busy_days
from epimend.surrogates.priors import Priors
from epimend.surrogates.time.model import lay_out_days
from epimend.surrogates.time.recording import Recording
from epimend.surrogates.time.stage import groups_of
from epimend.surrogates.time.ties import PARAMETERS, TieModel
from epimend.surrogates.untimed.diaries import unreported_per_report
from epimend.surrogates.untimed.timelines import draw_timelines

# The baboons are left out: the priors are for people.
DATA_SETS = ("invs13", "thiers13", "sfhh", "hospital", "malawi", "primary")
DIARIES, DIARY_DAY = "HighSchool2013_contactdiaries_network.csv.gz", 3
VAGUE = {
    "absence": np.full(len(ABSENCE), 1 / len(ABSENCE)),
    "sociability_sd": 0.5,
    "daily_variance": 0.1,
}
VAGUE_TIES = np.array([-1.0, 0.2, 0, -1, 0.2, 0, 0, 2, 0])


def pareto_tail(ticks: Ints) -> float:
    """By maximum likelihood, for whole numbers with P(X ≥ k) = k ** −tail."""
    values, counts = np.unique(ticks, return_counts=True)

    def cost(tail: float) -> float:
        return -np.sum(counts * np.log(values**-tail - (values + 1.0) ** -tail))

    return minimize_scalar(cost, bounds=(0.05, 5), method="bounded").x


def accumulation(recording: Recording) -> float:
    """η, from the share 2 ** −η of a day's links that meet within a given half of it."""
    places, offsets = recording.places(), recording.met.offsets
    halves = np.mean(places[offsets[:-1]] < 0.5) + np.mean(places[offsets[1:] - 1] >= 0.5)
    return -np.log2(halves / 2)


def pauses(met: LinkDays) -> Ints:
    """Between the contacts of one link on one day."""
    return np.delete(met.starts[1:] - met.ends[:-1], met.offsets[1:-1] - 1)


def unevenness(network: em.ContactNetwork, edges: Ints) -> float:
    """Simpson's index of how each link's time is shared among days, with links weighted by the
    square root of their time."""
    met, weights = link_days(network, edges), network.timelines.weights
    return np.average(np.bincount(met.link, met.ticks**2.0) / weights**2.0, weights=weights**0.5)


def concentration(network: em.ContactNetwork, found: dict[str, Any]) -> float:
    """κ by simulated moments: timelines drawn from the totals are as uneven as the real ones."""
    edges = busy_days(network)[1]
    totals = replace(network, totals=Totals(np.array([0, network.schedule.span])))

    def simulated(log_value: float) -> float:
        setting = Priors({"": found | {"concentration": np.exp(log_value)}})
        drawn = (draw_timelines(totals, np.random.default_rng(k), None, setting) for k in range(4))
        return np.mean([unevenness(x, edges) for x in drawn])

    logs = np.linspace(np.log(10), np.log(0.1), 9)
    rising = np.maximum.accumulate([simulated(x) for x in logs])
    return np.exp(np.interp(unevenness(network, edges), rising, logs))


def estimates(network: em.ContactNetwork) -> dict[str, Any]:
    rhythm = Rhythm(network)
    timetable = lay_out_days(rhythm, rhythm.open_days(), None)[2]
    recording = Recording(network, timetable, groups_of(network))
    found: dict[str, Any] = {"accumulation": accumulation(recording)}
    attendance = recording.attendance(Priors({"": VAGUE | found}), rounds=100)
    found |= {
        "absence": attendance.shares,
        "sociability_sd": attendance.sociability_sd,
        "daily_variance": 1 / attendance.shape,
        "day_sd": np.std(rhythm.log_levels(), ddof=1),
    }
    ties = TieModel(recording.evidence(attendance)).fit(VAGUE_TIES, np.ones(len(VAGUE_TIES)), 300)
    found |= dict(zip(PARAMETERS, np.split(ties, len(PARAMETERS)), strict=True))
    if not recording.kind.any():
        del found["rates_between"]
    found["contact_tail"] = pareto_tail(recording.met.ends - recording.met.starts)
    found["pause_tail"] = pareto_tail(pauses(recording.met))
    return found | {"concentration": concentration(network, found)}


def diaries_and_sensors() -> tuple[em.ContactNetwork, em.ContactNetwork]:
    """The Thiers13 diaries, and what the sensors recorded on their day."""
    school, roster = em.load_dataset("thiers13"), em.fetch_dataset("thiers13")[1]
    busy, edges = busy_days(school)
    day = between(school, *edges[busy[DIARY_DAY] : busy[DIARY_DAY] + 2].tolist())
    path = Path(os.environ.get("EPIMEND_DATA", roster.parent)) / DIARIES
    return em.read_contacts(path, roster=roster, shape="diary"), day


def _sensed(diaries: em.ContactNetwork, day: em.ContactNetwork) -> tuple[Ints, Floats]:
    """The sensors' links between respondents, as the diaries number them, and their seconds."""
    index = {label: k for k, label in enumerate(diaries.population.labels)}
    person = np.array([index[label] for label in day.population.labels])
    ends = person[day.first], person[day.second]
    both = diaries.population.participants[np.array(ends)].all(axis=0)
    return pair_keys(*ends, len(index))[both], day.weights[both]


def diary_estimates(diaries: em.ContactNetwork, day: em.ContactNetwork) -> dict[str, float]:
    keys, seconds = _sensed(diaries, day)
    said = diaries.totals.reports
    said = said.where(diaries.population.participants[said.named])
    pairs = pair_keys(said.reporter, said.named, len(diaries.population))
    pairs, pair = np.unique(pairs, return_inverse=True)
    reported = np.bincount(pair, said.seconds) / 2
    by_pair = dict(zip(keys.tolist(), seconds, strict=True))
    sensed = np.array([by_pair.get(key, 0.0) for key in pairs.tolist()])

    def deviance(logs: Floats) -> float:
        """Of a quasi-Poisson regression with the identity link, up to a constant."""
        mean = np.exp(logs[0]) + np.exp(logs[1]) * reported
        return np.mean(mean - sensed * np.log(mean))

    floor, share = np.exp(minimize(deviance, np.log([60, 0.2]), method="Nelder-Mead").x)
    mean = floor + share * reported
    recaptured = unreported_per_report(said, pair).sum()
    return {
        "sensed_floor": floor,
        "sensed_share": share,
        "sensed_variance": np.sum((sensed - mean) ** 2) / np.sum(mean**2),
        "brief_contacts": np.sum(~np.isin(keys, pairs)) / recaptured - 1,
    }


def rounded(found: dict[str, Any]) -> dict[str, Any]:
    return {name: np.round(value, 3).tolist() for name, value in found.items()}


if __name__ == "__main__":
    warnings.simplefilter("ignore", em.EpimendWarning)
    rows = {name: rounded(estimates(em.load_dataset(name))) for name in DATA_SETS}
    rows["thiers13 diaries"] = rounded(diary_estimates(*diaries_and_sensors()))
    blocks = (
        f'  "{name}": {{\n' + ",\n".join(f'    "{k}": {x}' for k, x in row.items()) + "\n  }"
        for name, row in rows.items()
    )
    text = "{\n" + ",\n".join(blocks) + "\n}\n"
    assert json.loads(text) == rows
    Path(priors.__file__).with_suffix(".json").write_text(text, "utf-8")
    print(text)
