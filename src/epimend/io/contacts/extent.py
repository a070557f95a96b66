"""A recording that is longer than its contacts."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...base.units import DAY, HOUR, Duration, format_duration
from ...network.contacts import ContactNetwork
from ...network.schedule import resolve_period
from ...network.wear import SYSTEM
from ..ledger import Ledger
from ..people.spells import Stated
from .grid import Ticks

Extent = tuple[float, float]
_FURTHEST = 366 * DAY


def _days(seconds: float) -> int:
    """Rounded up, but for the hour that a change of the clocks adds."""
    return max(math.ceil((seconds - HOUR) / DAY - 1e-9), 1)


def system_extent(worn: Sequence[Stated]) -> Extent | None:
    """From the first to the last time that rows with the id * give."""
    times = [x for s in worn for side in (s.starts, s.ends) for x in side[s.person == SYSTEM]]
    times = [float(x) for x in times if math.isfinite(x)]
    return (min(times), max(times)) if times else None


def widen(ticks: Ticks, extent: Extent, period: Duration | None, ledger: Ledger) -> None:
    """Make the ticks cover the time in which the system recorded, where that has more days."""
    step = ticks.resolution
    span = int(ticks.starts.max()) + 1 if ticks.ends is None else int(ticks.ends.max())
    early = min(max(ticks.origin - extent[0], 0), _FURTHEST)
    late = min(max(extent[1] - ticks.origin - span * step, 0), _FURTHEST)
    before, after = (math.floor(x / step + 1e-6) for x in (early, late))
    whole = (before + span + after) * step
    too_short = (resolve_period(period, 0.0) or math.inf) < whole and not _is_rule(period)
    if _days(whole) <= math.ceil(span * step / DAY - 1e-9) or too_short:
        return
    ticks.starts += before
    if ticks.ends is not None:
        ticks.ends += before
    ticks.origin, ticks.span = round(ticks.origin - before * step, 6), before + span + after
    (ledger.warnings if whole > 10 * max(span * step, DAY) else ledger.notes).append(
        f"The system recorded for {format_duration(whole)}, though the contacts span "
        f"{format_duration(span * step)}. The rest counts as time in which nobody met."
    )


def _is_rule(period: Duration | None) -> bool:
    return isinstance(period, str) and period.strip().isalpha()


def warn_if_longer(network: ContactNetwork, name: str, seconds: float, ledger: Ledger) -> None:
    """``name`` suggests that recording went on for ``seconds``, without saying so outright."""
    period = network.schedule.period
    if seconds and period and _days(seconds) * DAY >= 1.5 * period:
        ledger.warnings.append(
            f"{name} covers {format_duration(seconds, 3)}, but the contacts repeat every "
            f"{format_duration(period)}. If the system recorded all that time and nobody met, "
            f"the risk will come out too high: give --period {_days(seconds)}d."
        )


def usual_length(worn: Sequence[Stated]) -> float:
    """The median time from someone's first wear time to their last; 0 if * says it outright."""
    person, starts, ends = (np.concatenate([x[k] for x in worn]) for k in range(3))
    if SYSTEM in person or not len(person):
        return 0.0
    first, last = np.full(person.max() + 1, np.inf), np.full(person.max() + 1, -np.inf)
    np.minimum.at(first, person, starts)
    np.maximum.at(last, person, ends)
    known = np.isfinite(first) & np.isfinite(last)
    return float(np.median(last[known] - first[known])) if known.sum() > 1 else 0.0
