"""Ties that never met while their sensors were working.

A link whose rate λ gave it a chance p of being seen stands for 1/p ties like it (Horvitz and
Thompson). Each is put on a pair from the same two groups, drawn in proportion to sociability as in
a degree-corrected block model, and is kept with the chance exp(−λx) that it would have gone unseen.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints, offsets_of
from ...base.limits import check_limit
from ...network.contacts import pair_keys, sum_by_person
from .recording import Recording
from .ties import LOG_RATES

# For speed, ties that would meet less often than this in all the days to fill are pooled into fewer
# that do. That keeps the number of meetings, and nearly all of them are still first meetings.
_FAINTEST = 0.2
_TRIES = 6

Exposure = Callable[[Ints, Ints], Floats]


class Unseen(NamedTuple):
    one: Ints
    other: Ints
    rate: Floats


def _group_mates(people: Ints, group: Ints, weights: Floats, rng: np.random.Generator) -> Ints:
    """For each of ``people``, someone in their group, drawn in proportion to ``weights``."""
    members, bounds = np.argsort(group, kind="stable"), offsets_of(np.bincount(group))
    passed = np.append(0, np.cumsum(weights[members]))
    low, high = bounds[group[people]], bounds[group[people] + 1]
    target = passed[low] + rng.random(people.shape) * (passed[high] - passed[low])
    return members[np.clip(np.searchsorted(passed, target, "right") - 1, low, high - 1)]


def _chance_seen(
    rates: Floats, sociability: Floats, exposure: Exposure, rng: np.random.Generator
) -> Floats:
    """p for each rate: the mean of 1 − exp(−λx) over random pairs."""
    pairs = rng.choice(len(sociability), (2, 1000), p=sociability / sociability.sum())
    chances = -np.expm1(-np.exp(LOG_RATES)[:, None] * exposure(*pairs)).mean(axis=1)
    return np.exp(np.interp(np.log(rates), LOG_RATES, np.log(chances.clip(1e-9))))


def preference(links: Floats, offsets: Floats, group: Ints, rng: np.random.Generator) -> Floats:
    """How much more than ``offsets`` predict each person makes some links: a gamma-Poisson draw."""
    expected = (
        offsets * (np.bincount(group, links) / np.bincount(group, offsets).clip(1e-12))[group]
    )
    variance = np.sum((links - expected) ** 2 - expected) / max(np.sum(expected**2), 1e-12)
    shape = 1 / np.clip(variance, 0.01, 2)
    return rng.gamma(shape + links) / (shape + expected)


def roaming(recording: Recording) -> Floats:
    """By link, the chance that a tie like it leads to any other group. By Good and Turing's
    argument, the only link between two groups stands for the pairs of groups with none."""
    sample, group = recording.sample, recording.group
    block = pair_keys(group[sample.first], group[sample.second], len(group))
    _, block, links = np.unique(block, return_inverse=True, return_counts=True)
    return recording.kind / links[block]


def unseen_ties(
    recording: Recording,
    rates: Floats,
    sociability: Floats,
    observed_days: Floats,
    exposure: Exposure,
    days_to_fill: float,
    rng: np.random.Generator,
) -> Unseen:
    """From each link's rate. ``exposure`` gives any pair's over the whole recording."""
    sample, group = recording.sample, recording.group
    participants = sample.population.participants
    sociability = sociability * participants
    pooled = np.maximum(rates, _FAINTEST / days_to_fill)
    copies = rates / pooled / _chance_seen(rates, sociability, exposure, rng)
    check_limit("SURROGATE_CONTACTS", copies.sum(), "surrogate links")
    parent = np.repeat(np.arange(len(copies)), rng.poisson(copies))

    ends = rng.permuted(np.array([sample.first[parent], sample.second[parent]]), axis=0)
    roams = rng.random(len(parent)) < roaming(recording)[parent]
    ends[1, roams] = rng.choice(len(group), roams.sum(), p=sociability / sociability.sum())
    weights = [
        sociability
        * preference(sum_by_person(sample, own), sociability * observed_days, group, rng)
        for own in (recording.kind == 0, recording.kind == 1)
    ]

    def placed(ends: Ints, parent: Ints) -> Ints:
        ends = ends.copy()
        for kind, own in enumerate(weights):
            these = recording.kind[parent] == kind
            ends[:, these] = _group_mates(ends[:, these], group, own, rng)
        return ends

    ends = placed(ends, parent)
    watched = exposure(*ends)
    unseen = rng.exponential(size=len(parent)) > rates[parent] * watched
    parent, ends, watched = parent[unseen], ends[:, unseen], watched[unseen]

    links = pair_keys(sample.first, sample.second, len(group))

    def taken(one: Ints, other: Ints) -> np.ndarray:
        keys = pair_keys(one, other, len(group))
        return (links[np.searchsorted(links[:-1], keys)] == keys) | (one == other)

    clash = np.flatnonzero(taken(*ends))
    for _ in range(_TRIES):
        # Pairs that were hardly observed are free for that reason, and have had their share.
        again = placed(ends[:, clash], parent[clash])
        free = ~taken(*again) & (exposure(*again) > watched[clash] / 2)
        better = free | (ends[0, clash] == ends[1, clash])
        ends[:, clash[better]] = again[:, better]
        clash = clash[~free]
    real = (ends[0] != ends[1]) & participants[ends].all(axis=0)
    return Unseen(ends[0, real], ends[1, real], pooled[parent[real]])
