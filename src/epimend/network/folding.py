"""A recording that outlasts its period, because the clocks went back while it ran."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .contacts import ContactNetwork
from .timelines import Timelines


def within_period(network: ContactNetwork) -> ContactNetwork:
    """For the engines: what lies past the period's end falls at the start of the next lap.

    A local week can last 169 hours. Any other network is returned as it is.
    """
    clock, lines = network.schedule, network.timelines
    if clock.period is None or clock.span_seconds <= clock.period * (1 + 1e-9):
        return network
    lap = math.floor(clock.period / clock.resolution + 1e-9)

    def folded(owners: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> Timelines:
        starts = np.append(starts, np.maximum(starts - lap, 0))
        ends = np.append(np.minimum(ends, lap), ends - lap)
        real = starts < ends
        return Timelines.merge(np.tile(owners, 2)[real], starts[real], ends[real])[1]

    windows = folded(np.zeros(len(clock.starts), np.int64), clock.starts, clock.ends)
    return replace(
        network,
        schedule=replace(clock, span=lap, starts=windows.starts, ends=windows.ends),
        timelines=folded(lines.owners, lines.starts, lines.ends),
    )
