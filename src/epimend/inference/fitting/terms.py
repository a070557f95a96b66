"""Simulate terms on reconstructions, and count their cases as the real ones were counted."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints, joined
from ...base.errors import ReconstructionError
from ...base.seeds import derive_seed, stream
from ...base.units import DAY
from ...epidemics.engines import IndexedNetwork
from ...epidemics.r0 import OutOfReach
from ...network.contacts import ContactNetwork
from ..doubt import Setting
from ..experiment import Experiment
from ..pooling import outbreaks_of
from ..rerecording import recorded_again
from ..workspace import Workspace
from .features import CaseCounting, amounts_of, features_of
from .observed import UNSEEN

# Counts by run, group and bin are made for so many cells at once, which bounds the memory.
_CELLS = 2**20


class Proposal(NamedTuple):
    """Parameters to simulate with. ``detected`` is a range, from which each run draws."""

    r0: float
    introductions: float
    detected: tuple[float, float]


@dataclass(frozen=True)
class Job:
    """So many ``runs`` of each proposal, on reconstruction ``number`` with one ``setting``.

    Proposals that share an R0 should be neighbours, since it is then calibrated once.
    """

    experiment: Experiment
    setting: Setting
    counting: CaseCounting
    proposals: tuple[Proposal, ...]
    runs: int
    seed: int
    number: int
    keep_counts: bool = False


class Terms(NamedTuple):
    """A row for each run. ``curves`` and ``groups`` count the cases seen, if they were kept.

    ``beta_error`` has one value for each reconstruction: see ``_beta_error``.
    """

    r0: Floats
    beta: Floats
    introductions: Floats
    detected: Floats
    caught_inside_share: Floats
    network: Ints
    features: Floats
    curves: Ints
    groups: Ints
    beta_error: Floats


class _Runs(NamedTuple):
    """A row of ``values`` for each run. The other arrays have an entry for each case seen."""

    values: Floats
    run: Ints
    person: Ints
    day: Ints


def _run_proposal(
    own: Experiment,
    indexed: IndexedNetwork,
    proposal: Proposal,
    runs: range,
    key: int,
    rng: np.random.Generator,
) -> _Runs:
    batch = own.with_model(introductions=proposal.introductions).run(indexed, runs, key)
    (found,) = outbreaks_of([batch])
    cases, detected = found.infections, rng.uniform(*proposal.detected, len(runs))
    assert cases is not None
    seen = rng.random(len(cases.runs)) < detected[cases.runs - runs.start]
    seen &= cases.symptom_seconds < (own.model.duration or math.inf)
    seen &= cases.symptom_seconds >= 0
    inside = (found.cases - found.imported) / np.maximum(found.cases, 1)
    fixed = np.tile([proposal.r0, own.model.beta or 0.0, proposal.introductions], (len(runs), 1))
    day = (cases.symptom_seconds[seen] // DAY).astype(np.int32)
    values = np.column_stack([fixed, detected, inside])
    return _Runs(values, cases.runs[seen].astype(np.int32), cases.people[seen, 0], day)


def _counted(
    runs: _Runs, group: Ints, job: Job, rng: np.random.Generator
) -> tuple[Floats, Ints, Ints]:
    """Each run's features, and its cases by bin and by group."""
    counting = job.counting
    shape = (len(counting.group_sizes) + 1, counting.bins + bool(counting.undated_share))
    bins = (runs.day - counting.first_day) // counting.days
    if counting.bin_of_day:
        bins = np.take(counting.bin_of_day, runs.day)
        looked = bins != UNSEEN
        runs, bins = runs._replace(run=runs.run[looked], person=runs.person[looked]), bins[looked]
    if counting.undated_share:
        bins = np.where(rng.random(len(bins)) < counting.undated_share, counting.bins, bins)
    ungrouped = rng.random(len(runs.run)) < counting.ungrouped_share
    cell = np.where(ungrouped, shape[0] - 1, group[runs.person]) * shape[1] + bins
    parts, at_once = [], max(_CELLS // math.prod(shape), 1)
    for first in range(0, len(runs.values), at_once):
        size = min(at_once, len(runs.values) - first)
        own = slice(*np.searchsorted(runs.run, [first, first + size]))
        places = (runs.run[own].astype(np.int64) - first) * math.prod(shape) + cell[own]
        counts = np.bincount(places, minlength=size * math.prod(shape)).reshape(size, *shape)
        kept = counts[: size * job.keep_counts]
        parts.append(
            (
                amounts_of(features_of(counts, counting)),
                kept.sum(1)[:, : counting.bins],
                kept.sum(2),
            )
        )
    features, curves, groups = map(np.concatenate, zip(*parts, strict=True))
    return features, curves, groups


def _beta_error(
    workspace: Workspace, whole: ContactNetwork, experiment: Experiment, rng: np.random.Generator
) -> float:
    """In logs: how far the β for one R0 is off, were ``whole`` the truth and others took part."""
    try:
        again = recorded_again(workspace, whole, rng)(rng)
        true, found = (experiment.at_r0_on([x], rng).model.beta for x in (whole, again))
    except (ReconstructionError, OutOfReach):
        return math.nan
    return math.log(found / true) if true and found else math.nan


def simulate_terms(workspace: Workspace, job: Job) -> Terms | None:
    """None if the reconstruction fails."""
    if (recipe := job.setting.recipe(workspace.recipe)) != workspace.recipe:
        workspace = Workspace(workspace.network, recipe)
    try:
        whole = workspace.whole(job.seed, job.number)
    except ReconstructionError:
        return None
    rng, key = stream(job.seed, "fit", job.number), derive_seed(job.seed, "fit runs", job.number)
    experiment, indexed = job.setting.experiment(job.experiment), IndexedNetwork(whole)
    exposures, parts = experiment.exposures_on([whole], rng), list[_Runs]()
    for r0, proposals in groupby(job.proposals, lambda proposal: proposal.r0):
        try:
            own = experiment.with_model(r0=r0).calibrated_by(exposures)
        except OutOfReach:  # At the end of a range, which can put the prior's top out of reach.
            continue
        for proposal in proposals:
            runs = range(len(parts) * job.runs, (len(parts) + 1) * job.runs)
            parts.append(_run_proposal(own, indexed, proposal, runs, key, rng))
    if not parts:
        return None
    found = joined(parts)
    middle = experiment.with_model(r0=float(np.median([proposal.r0 for proposal in job.proposals])))
    mended = workspace.reconstructor.stages and not job.keep_counts
    r0s, beta, introductions, detected, inside = found.values.T
    return Terms(
        *(r0s, beta, introductions, detected, inside),
        np.full(len(r0s), job.number),
        *_counted(found, whole.population.group, job, rng),
        np.array([_beta_error(workspace, whole, middle, rng) if mended else 0.0]),
    )
