"""Hot-deck imputation: a new meeting copies an observed link's day of the same kind and λx."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Ints, offsets_of
from ...network.days import LinkDays
from .filling_kernels import BINS_PER_LOG, LOWEST, Donors

# The edges of the bins of log(λx). Each is widened until it holds this many link-days.
_EDGES = LOWEST + np.arange(-2 * LOWEST * BINS_PER_LOG + 1) / BINS_PER_LOG
_LEAST_DONORS = 6


def match_donors(met: LinkDays, places: Floats, kinds: Ints, logs: Floats) -> Donors:
    """``kinds`` and ``logs``, which is log(λx), are by link-day."""
    ranges, order = [], np.zeros(0, np.int64)
    for kind in (0, 1):
        pool = np.flatnonzero(kinds == kind) if kind in kinds else np.arange(len(kinds))
        pool = pool[np.argsort(logs[pool], kind="stable")]
        at = np.searchsorted(logs[pool], _EDGES)
        size = np.clip(np.diff(at), min(_LEAST_DONORS, len(pool)), len(pool))
        low = np.clip((at[1:] + at[:-1] - size) // 2, 0, len(pool) - size)
        ranges.append(np.column_stack([low, low + size]) + len(order))
        order = np.append(order, pool)
    return Donors(np.array(ranges), order, met.offsets, places, met.ends - met.starts)


def calibration(
    donors: Donors, kind: int, expected: Floats, weights: Floats, wanted: float
) -> float:
    """The factor F, between 1/e and e, on every λx of one kind that gives ``wanted`` ticks in all:

        Σ weight × (1 − exp(−Fλx)) × (mean ticks of the donors for Fλx) = wanted,

    where ``expected`` has the λx of pairs on days.
    """
    ticks = np.diff(offsets_of(donors.lengths)[donors.offsets])
    low, high = donors.ranges[kind].T
    passed = offsets_of(ticks[donors.order])
    middles = np.exp((_EDGES[1:] + _EDGES[:-1]) / 2)
    yields = -np.expm1(-middles) * (passed[high] - passed[low]) / (high - low)

    bins = (np.log(expected.clip(1e-300, middles[-1])) - LOWEST) * BINS_PER_LOG
    counts = np.bincount(bins[bins >= 0].astype(np.int64), weights[bins >= 0], len(middles))
    shifts = np.arange(-BINS_PER_LOG, BINS_PER_LOG + 1)
    shifted = np.clip(np.arange(len(counts)) + shifts[:, None], 0, len(counts) - 1)
    totals = np.maximum.accumulate(np.sum(counts * yields[shifted], axis=1))
    return float(np.exp(np.interp(wanted, totals, shifts / BINS_PER_LOG)))
