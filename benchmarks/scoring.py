"""Make a gap in a complete data set, mend it without that data set's priors, and score outbreaks.

The *error* is the Wasserstein-1 distance between the outbreak sizes of all samples together and
those of the complete data. Sample k of a cell is the same whatever mends it.
"""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import polars as pl
from common import FAST, FLU, SLOW
from offices import OFFICES, office

import epimend as em
from epimend.base.seeds import derive_seed, stream
from epimend.epidemics.engines import IndexedNetwork
from epimend.epidemics.outbreaks import Detail
from epimend.inference.experiment import Experiment
from epimend.network.contacts import fingerprint, from_contacts, hiding, sum_by_person
from epimend.network.days import days_of, link_days
from epimend.network.rhythm import Rhythm
from epimend.network.schedule import infer_windows
from epimend.studies.plan import experiment_on
from epimend.surrogates import priors
from epimend.surrogates.losing_time import between, busy_days
from epimend.surrogates.recipe import Recipe
from epimend.surrogates.reconstruction import Reconstructor
from epimend.surrogates.synthetic import synthetic_school

PUBLIC = ("invs13", "thiers13", "sfhh", "hospital", "malawi", "primary")
RATES = SLOW | {
    "malawi": SLOW["invs13"],
    "primary": em.SIR(4e-4, 1e-5),
    "synthetic": SLOW["thiers13"],
}
# Missing people are hidden in rounds of so many samples, in which everyone is hidden equally often.
ROUND = 5
_TRUE_RUNS = 60_000


class Cell(NamedTuple):
    """``amount`` is the share of people or days that the gap takes, or the number of days kept."""

    data: str
    gap: str
    amount: float = 0.0
    diseases: tuple[str, ...] = ("slow", "flu")


def source_of(data: str) -> str:
    """The recording that ``data`` is made from."""
    name = data.split()[0]
    return OFFICES[name].source if name in OFFICES else name


@contextmanager
def leaving_out(data: str) -> Iterator[None]:
    """With the priors that the other data sets give."""
    with patch.object(priors, "PUBLIC", priors.PUBLIC.without(source_of(data))):
        yield


def end_to_end(network: em.ContactNetwork) -> em.ContactNetwork:
    """Without its empty days."""
    days, clock = days_of(network), network.schedule
    met = link_days(network, days.edges(days.count(clock.span)))
    busy, owner = np.unique(met.day), np.repeat(np.arange(len(met.day)), np.diff(met.offsets))
    earlier = (met.day - np.searchsorted(busy, met.day))[owner] * round(days.length)
    starts, ends, links = met.starts - earlier, met.ends - earlier, met.link[owner]
    opens, closes = infer_windows(starts, ends, clock.resolution)
    clock = replace(
        clock, span=int(ends.max()), starts=opens, ends=closes, period=len(busy) * 86400.0
    )
    people = network.first[links], network.second[links]
    return from_contacts(network.population, clock, *people, starts, ends)


def whole_days(network: em.ContactNetwork) -> em.ContactNetwork:
    """Without a first or last day of which under 90% was recorded, if that leaves two.

    Repeating such a day counts its unrecorded hours as empty, which no method should reproduce.
    """
    whole, edges = np.flatnonzero(Rhythm(network).whole > 0.9), busy_days(network)[1]
    return (
        between(network, *edges[[whole[0], whole[-1] + 1]].tolist()) if len(whole) > 1 else network
    )


@cache
def load(data: str) -> em.ContactNetwork:
    """A data set's name, and then any of the words unlabelled, whole and joined."""
    name, *words = data.split()
    if name in OFFICES:
        network = office(name)
    else:
        network = synthetic_school(seed=7) if name == "synthetic" else em.load_dataset(name)
    if "unlabelled" in words:
        network = replace(network, population=network.population.without_groups())
    if "whole" in words:
        network = whole_days(network)
    return end_to_end(network) if {"whole", "joined"} & set(words) else network


def days_in(data: str) -> int:
    return round(load(data).schedule.period / 86400)


@cache
def model_for(data: str, disease: str) -> em.Model:
    """The disease "r0" is calibrated on each network afresh. The others keep the truth's β."""
    name = source_of(data)

    def beta_for(model: em.Model) -> float:
        return em.simulate(load(data), model, runs=1, seed=1, workers=1).parameters["model"]["beta"]

    if disease == "flu":
        return em.SEIR(beta_for(em.SEIR(r0=2, **FLU)), **FLU)
    if disease == "slow" and data.split()[0] in OFFICES:
        return em.SIR(beta_for(model_for(data, "r0")), RATES[name].mu)
    if disease == "fast":
        return FAST.get(name, em.SIR(0.04, 2e-4))
    return em.SIR(r0=2.5, mu=RATES[name].mu) if disease == "r0" else RATES[name]


@cache
def _experiment(data: str, disease: str) -> Experiment:
    return experiment_on(load(data), model_for(data, disease), Detail())


def size_counts(
    data: str, disease: str, indexed: IndexedNetwork, runs: int, seed: int
) -> np.ndarray:
    """How many outbreaks reach each size, in steps of one person of the complete data."""
    experiment = _experiment(data, disease).at_r0_on([indexed.network], stream(seed, "calibrate"))
    sizes, people = experiment.run(indexed, range(runs), seed)[0].sizes, len(load(data).population)
    return np.bincount(np.rint(sizes * people).astype(int), minlength=people + 1)


@cache
def truth(data: str, disease: str) -> np.ndarray:
    """Saved among the temporary files, since every variant of every benchmark needs it."""
    network = load(data)
    key = f"{fingerprint(network)} {model_for(data, disease)} {em.__version__} {_TRUE_RUNS}"
    path = Path(tempfile.gettempdir()) / f"epimend-truth-{sha256(key.encode()).hexdigest()}.npy"
    if path.exists():
        return np.load(path)
    indexed = IndexedNetwork(network)
    counts = sum(size_counts(data, disease, indexed, _TRUE_RUNS // 10, k) for k in range(10))
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
        np.save(draft, counts)
    Path(draft.name).replace(path)
    return counts


@cache
def as_totals(data: str, daily: bool = False) -> em.ContactNetwork:
    """Read back from an edge list and a roster, with no word on the active hours."""
    network, days = load(data), days_in(data)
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


def _hidden_in_turn(network: em.ContactNetwork, share: float, number: int) -> em.ContactNetwork:
    """Each sample is a uniformly random one, but most of the luck of a round's samples cancels."""
    size, (round_, turn) = len(network.population), divmod(number, ROUND)
    place = (stream(round_, "order").permutation(size) + turn * size // ROUND) % size
    return hiding(network, place < round(share * size)) if share else network


def sample_of(cell: Cell, number: int) -> tuple[em.ContactNetwork, Recipe]:
    network, recipe = load(cell.data), Recipe()
    if cell.gap == "people":
        return _hidden_in_turn(network, cell.amount, number), recipe
    if cell.gap == "one group":  # It loses that share, and the others a fifth.
        names = network.population.group_names
        drop = dict.fromkeys(names, 0.2) | {names[number % len(names)]: cell.amount}
        return em.resample(network, drop=drop, seed=number), recipe
    if cell.gap.startswith(("active", "quiet")):
        sample = em.resample(network, drop=cell.amount, by=cell.gap.split()[0], seed=number)
        time, hidden = sum_by_person(network, network.weights), sample.population.missing
        ratio = time[hidden].mean() / time[~hidden].mean()
        return sample, Recipe(activity=ratio if cell.gap.endswith("stated") else None)
    if cell.gap == "unworn":
        return em.resample(network, unworn=cell.amount, seed=number), recipe
    if cell.gap == "days":
        days, kept, edges = days_in(cell.data), int(cell.amount), busy_days(network)[1]
        first = number % (days - kept + 1)
        sample = between(network, *edges[[first, first + kept]].tolist())
        return sample, Recipe(extend=days * 86400.0)
    totals = as_totals(cell.data, cell.gap == "daily totals")
    return _hidden_in_turn(totals, cell.amount, number), recipe


def outbreaks(
    cell: Cell,
    method: str | Callable[..., em.ContactNetwork],
    samples: int,
    runs: int,
    first: int = 0,
) -> np.ndarray:
    """Counts by sample, disease and size. A sample that the method fails on has none.

    ``method`` is one of epimend's, "none", or a function of a sample and a generator.
    """
    counts = np.zeros((samples, len(cell.diseases), len(load(cell.data).population) + 1), int)
    fitted: dict[str, Reconstructor] = {}
    for row, number in enumerate(range(first, first + samples)):
        (network, recipe), seed = sample_of(cell, number), derive_seed(number, "scoring")
        try:
            if callable(method):
                network = method(network, stream(seed, "mend"))
            elif method != "none":
                if (key := fingerprint(network)) not in fitted:
                    fitted[key] = Reconstructor(network, replace(recipe, method=method))
                network = fitted[key](stream(seed, "mend"))
        except em.ReconstructionError:
            continue
        indexed = IndexedNetwork(network)
        counts[row] = [size_counts(cell.data, x, indexed, runs, seed) for x in cell.diseases]
    return counts


def effort(cell: Cell) -> tuple[int, int]:
    """Samples, and runs on each. Those of small populations differ more, and cost less."""
    return (30, 600) if len(load(cell.data).population) > 150 else (80, 300)


def left_out(cell: Cell, method: str | Callable[..., em.ContactNetwork] = "standin") -> np.ndarray:
    with leaving_out(cell.data):
        return outbreaks(cell, method, *effort(cell))


def _cumulative(counts: np.ndarray) -> np.ndarray:
    return np.cumsum(counts, axis=-1) / counts.sum(axis=-1, keepdims=True)


def errors(cell: Cell, counts: np.ndarray, signed: bool = False) -> np.ndarray:
    """By disease. ``signed`` gives the bias of the mean size instead."""
    true = np.array([truth(cell.data, disease) for disease in cell.diseases])
    gaps = (_cumulative(true) - _cumulative(counts.sum(axis=0)))[:, :-1]
    return (gaps if signed else np.abs(gaps)).mean(axis=1)


def resampled_errors(cell: Cell, counts: np.ndarray) -> np.ndarray:
    """The mean error in 200 bootstrap draws of the rounds. The draws depend on the cell alone, so
    differences between two methods' are paired."""
    rounds = counts.reshape(-1, ROUND, *counts.shape[1:]).sum(axis=1)
    draws = stream(0, repr(cell)).integers(len(rounds), size=(200, len(rounds)))
    return np.array([errors(cell, rounds[chosen]).mean() for chosen in draws])


def listed(values: np.ndarray) -> str:
    return ", ".join(f"{x:.3f}" for x in np.ravel(values))
