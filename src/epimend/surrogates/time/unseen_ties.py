"""Ties that never met while their sensors were working.

A link whose rate λ gave it a chance p of being seen stands for 1/p ties like it (Horvitz and
Thompson). Each is put on a pair from the same two groups, drawn in proportion to propensity as in
a degree-corrected block model, and is kept with the chance exp(−λx) that it would have gone unseen.
A pair may hold several ties, and their rates add up.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints, offsets_of
from ...base.limits import check_limit
from ...network.contacts import pair_keys
from .recording import Recording
from .ties import LOG_RATES

# For speed, ties that would meet less often than this in all the days to fill are pooled into fewer
# that do. That keeps the number of meetings, and nearly all of them are still first meetings.
_FAINTEST = 0.2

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
    rates: Floats, propensity: Floats, exposure: Exposure, rng: np.random.Generator
) -> Floats:
    """p for each rate: the mean of 1 − exp(−λx) over random pairs."""
    pairs = rng.choice(len(propensity), (2, 1000), p=propensity / propensity.sum())
    chances = -np.expm1(-np.exp(LOG_RATES)[:, None] * exposure(*pairs)).mean(axis=1)
    return np.exp(np.interp(np.log(rates), LOG_RATES, np.log(chances.clip(1e-9))))


def roaming(recording: Recording) -> Floats:
    """By link, the chance that a tie like it leads to any other group.

    By Good and Turing's argument, what was seen once stands for what was not seen. So the chance is
    1 / L where two groups share L links. It is 1 if they all met on one day, which may have been a
    single visit.
    """
    sample, group, met = recording.sample, recording.group, recording.met
    block = pair_keys(group[sample.first], group[sample.second], len(group))
    _, block, links = np.unique(block, return_inverse=True, return_counts=True)
    days = np.bincount(np.unique(block[met.link] * recording.days + met.day) // recording.days)
    return recording.kind / np.where(days > 1, links, 1)[block]


def unseen_ties(
    recording: Recording,
    rates: Floats,
    propensity: Floats,
    exposure: Exposure,
    days_to_fill: float,
    rng: np.random.Generator,
) -> Unseen:
    """From each link's rate. ``exposure`` gives any pair's over the whole recording."""
    sample, group = recording.sample, recording.group
    participants = sample.population.participants
    propensity = propensity * participants
    pooled = np.maximum(rates, _FAINTEST / days_to_fill)
    copies = rates / pooled / _chance_seen(rates, propensity, exposure, rng)
    check_limit("SURROGATE_CONTACTS", copies.sum(), "surrogate links")
    parent = np.repeat(np.arange(len(copies)), rng.poisson(copies))

    ends = rng.permuted(np.array([sample.first[parent], sample.second[parent]]), axis=0)
    roams = rng.random(len(parent)) < roaming(recording)[parent]
    ends[1, roams] = rng.choice(len(group), roams.sum(), p=propensity / propensity.sum())
    one, other = _group_mates(ends, group, propensity, rng)
    kept = rng.exponential(size=len(parent)) > rates[parent] * exposure(one, other)
    kept &= (one != other) & participants[one] & participants[other]
    return Unseen(one[kept], other[kept], pooled[parent[kept]])
