"""How much of a day a pair of people was observed for, in operational time.

Operational time is the cumulative intensity of contacts, scaled to rise by 1 over each open day. An
hour without a sensor at lunch therefore counts for more than one at night.
"""

from __future__ import annotations

from typing import NamedTuple

from ...base.accelerate import inline, kernel
from ...base.arrays import Floats, Ints
from ...network.wear import Spells
from ...network.wear_kernels import next_gap, next_gap_on_site

GUIDES_PER_DAY = 1024


class Timetable(NamedTuple):
    """Day ``d`` starts at tick ``days[d]``. ``elapsed`` is operational time at every ``width``
    ticks from ``start``. Nothing was observed from day ``recorded`` on, nor in ``gaps``.
    Contacts are made only within ``windows``, and never for someone who is ``away``. ``guide[k]``
    is the last place in ``elapsed`` that is at most ``k / GUIDES_PER_DAY``."""

    days: Ints
    recorded: int
    start: float
    width: float
    elapsed: Floats
    guide: Ints
    gaps: Spells
    away: Spells
    windows: Spells


@inline
def has_any(spells: Spells, one: int, other: int) -> bool:
    """Whether either of a pair has spells of their own."""
    offsets = spells.offsets
    return bool(offsets[one] < offsets[one + 1] or offsets[other] < offsets[other + 1])


@inline
def clock_at(timetable: Timetable, tick: int) -> float:
    place = min(
        max((tick - timetable.start) / timetable.width, 0.0), len(timetable.elapsed) - 1.000001
    )
    low, high = timetable.elapsed[int(place)], timetable.elapsed[int(place) + 1]
    return low + (high - low) * (place - int(place))


@inline
def unseen_between(timetable: Timetable, one: int, other: int, since: int, until: int) -> float:
    """The activity between two ticks for which the pair could not be observed."""
    total = 0.0
    while since < until:
        opens, closes = next_gap(timetable.gaps, one, other, since)
        since = min(closes, until)
        if opens < until:
            total += clock_at(timetable, since) - clock_at(timetable, opens)
    return total


@inline
def share_to_fill(timetable: Timetable, one: int, other: int, day: int) -> float:
    """The activity of a day for which the pair was on site, but not observed."""
    since, until, total = max(timetable.days[day], 0), timetable.days[day + 1], 0.0
    whole_new_day = timetable.recorded <= day < len(timetable.days) - 2
    if whole_new_day and not len(timetable.away.starts):
        return 1.0
    while since < until:
        opens, closes = next_gap_on_site(timetable.gaps, timetable.away, one, other, since)
        since = min(closes, until)
        if opens < until:
            total += clock_at(timetable, since) - clock_at(timetable, opens)
    return total


@inline
def seen_until(timetable: Timetable, one: int, other: int, day: int, until: int) -> float:
    """The activity of a day, up to a tick, for which the pair was observed."""
    since = max(timetable.days[day], 0)
    passed = clock_at(timetable, until) - clock_at(timetable, since)
    return max(passed - unseen_between(timetable, one, other, since, until), 0.0)


@kernel
def observed_shares(timetable: Timetable, one: Ints, other: Ints, shares: Floats) -> None:
    """The observed share of each recorded day, for each pair."""
    usual = -1  # The latest pair with no gaps but the system's, which all such pairs share.
    for pair in range(len(one)):
        is_usual = not has_any(timetable.gaps, one[pair], other[pair])
        for day in range(timetable.recorded):
            if is_usual and usual >= 0:
                shares[pair, day] = shares[usual, day]
            else:
                until = timetable.days[day + 1]
                shares[pair, day] = seen_until(timetable, one[pair], other[pair], day, until)
        usual = pair if is_usual else usual


@kernel
def contact_places(
    timetable: Timetable, one: Ints, other: Ints, day: Ints, met: Spells, places: Floats
) -> None:
    """How far through its pair's observed part of the day each contact starts, from 0 to 1."""
    for k in range(len(day)):
        whole = seen_until(timetable, one[k], other[k], day[k], timetable.days[day[k] + 1])
        for contact in range(met.offsets[k], met.offsets[k + 1]):
            passed = seen_until(timetable, one[k], other[k], day[k], met.starts[contact])
            places[contact] = min(passed / max(whole, 1e-12), 1.0)
