"""How repeating a recording distorts it."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Mask
from ..base.units import DAY
from .contacts import ContactNetwork
from .days import days_of

_SAMPLE = 200_000
# Someone is a visitor if all their contacts fall within this share of the active hours.
_BRIEF = 0.3


def idle_share(network: ContactNetwork) -> float:
    """The share of contact lost by rounding the period up to whole days, were those hours usual."""
    clock, lines = network.schedule, network.timelines
    if not (
        clock.period
        and clock.period - clock.span_seconds < DAY < clock.span_seconds
        and network.n_links
        and not network.totals
    ):
        return 0.0
    phase = lines.some_contacts(_SAMPLE)[0] * clock.resolution % DAY
    # A contact at a time of day that was recorded n times, of the m in a period, stands for m / n.
    recorded, repeated = (np.ceil((x - phase) / DAY) for x in (clock.span_seconds, clock.period))
    return float(1 - 1 / np.mean(repeated / np.maximum(recorded, 1)))


def visitors(network: ContactNetwork) -> Mask:
    """Who was seen only briefly, with no wear times or times on site to explain it."""
    clock, size = network.schedule, len(network.population)
    if network.totals and len(network.totals.edges) < 5:  # Too few bins to show a brief stay.
        return np.zeros(size, bool)
    arrived, left = np.full(size, clock.span), np.zeros(size, np.int64)
    lines, which = network.timelines.as_copies()
    began, ended = lines.starts[lines.offsets[:-1]][which], lines.ends[lines.offsets[1:] - 1][which]
    for end in (network.first, network.second):
        np.minimum.at(arrived, end, began)
        np.maximum.at(left, end, ended)
    stay = clock.to_active(left) - clock.to_active(arrived)
    brief = (left > 0) & (stay < _BRIEF * clock.active_offsets[-1])
    for times in filter(None, (network.wear, network.present)):
        brief[times.person[times.person >= 0]] = False
    return brief


def closed_days(network: ContactNetwork) -> int:
    """How many days between the first contact and the last have none."""
    if not network.n_links or network.schedule.resolution > DAY:
        return 0
    days, (starts, ends) = days_of(network), network.timelines.some_contacts(_SAMPLE)
    edges = days.edges(days.count(network.schedule.span))
    first, after = np.searchsorted(edges, starts, "right") - 1, np.searchsorted(edges, ends)
    begun, over = (np.bincount(x, minlength=len(edges) + 1).cumsum() for x in (first, after))
    return int(np.sum((begun == over)[first.min() : after.max()]))
