"""Which weekdays have contacts, and a recording repeated week by week on those days."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle

import numpy as np

from ..base.arrays import Ints
from ..base.errors import InputError
from ..base.units import DAY, WEEK, WEEKDAYS, parse_weekdays
from .contacts import ContactNetwork
from .days import cut_by_day, days_of
from .rhythm import Rhythm
from .schedule import resolve_period
from .timelines import Timelines
from .wear import Wear

EVERY_DAY = tuple(range(7))
_CLOSED = -1


@dataclass(frozen=True)
class Week:
    """A study's calendar. Weekdays are numbered as in ``network.days``.

    ``open_days`` have contacts. They were ``stated``, or else found in the recording. ``monday`` is
    when some Monday starts, on the recording's clock. If the week ``holds``, every network is
    simulated on it. New days bring their own weekends, and then it ``holds_for_sample`` alone.
    """

    open_days: tuple[int, ...] = EVERY_DAY
    monday: float = 0.0
    stated: bool = False
    holds: bool = False
    holds_for_sample: bool = False
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def for_sample(self) -> Week:
        """For the recording with no new days, which must get the same weekends as they have."""
        return replace(self, holds=self.holds or self.holds_for_sample)

    def lay_out(self, network: ContactNetwork) -> ContactNetwork:
        """The network to simulate."""
        return in_weeks(network, self.open_days) if self.holds else network


def week_of(
    network: ContactNetwork,
    open_days: str | Sequence[str] | None,
    *,
    term: bool = False,
    new_days: bool = False,
) -> Week:
    """For a study with these ``open_days``, with or without a term's dates and new days."""
    clock, days, stated = network.schedule, days_of(network), open_days is not None
    if term and clock.period is None:
        raise InputError("--term needs contacts that repeat, so it does not go with --period none")
    wanted = parse_weekdays("Mon-Fri" if open_days is None else open_days, "--open-days")
    rhythm = Rhythm(network) if network.n_links and clock.resolution <= DAY else None
    shift = _weekday_shift(rhythm, wanted) if rhythm and not clock.dated else 0
    if stated:
        found = tuple(sorted((day + shift) % 7 for day in wanted))
    else:
        found = rhythm.open_days() if rhythm else EVERY_DAY
    guessed = set(found) - rhythm.busy_weekdays() if rhythm and not stated else set()
    # Dated new days give this warning themselves.
    warn = guessed and term and not (new_days and clock.dated)
    return Week(
        found,
        float(clock.origin + days.start * clock.resolution - (days.weekday - shift) % 7 * DAY),
        stated,
        holds=term,
        holds_for_sample=bool(new_days and clock.period and found != EVERY_DAY),
        warnings=(_guess_warning(guessed, clock.dated),) if warn else (),
    )


def _weekday_shift(rhythm: Rhythm, wanted: tuple[int, ...]) -> int:
    """What turns real weekdays into those of ``network.days``, for a recording without dates.

    The week is placed so that the ``wanted`` days hold the recording's busy ones and miss its
    empty ones, with the recording as early in the week as that allows.
    """
    busy, closed = rhythm.busy_weekdays(), set(EVERY_DAY) - set(rhythm.open_days())

    def misfit(shift: int) -> tuple[int, int]:
        days = {(day + shift) % 7 for day in wanted}
        return len(busy - days) + len(closed & days), (rhythm.days.weekday - shift) % 7

    return min(EVERY_DAY, key=misfit)


def named(weekdays: set[int]) -> str:
    return ", ".join(WEEKDAYS[day] for day in sorted(weekdays))


def _guess_warning(guessed: set[int], dated: bool) -> str:
    days = named(guessed) if dated else f"{len(guessed)} days of the week"
    return (
        f"The recording does not show {days}, so the term has contacts then as on any other day. "
        "If the place is closed at weekends, give --open-days Mon-Fri."
    )


def _sources(busy: Ints, recorded: int, first_weekday: int, open_days: tuple[int, ...]) -> Ints:
    """The recorded day that each day of some whole weeks repeats.

    An open day repeats a ``busy`` day of its own weekday. If there is none, the busy days take
    turns, over as many weeks as it takes for each to come equally often.
    """
    weekdays = (first_weekday + busy) % 7
    unrecorded = len(set(open_days) - set(weekdays.tolist()))
    weeks = math.ceil(recorded / 7)
    if weeks == 1:
        weeks = len(busy) // math.gcd(len(busy), unrecorded)
    in_turn = cycle(busy.tolist())
    sources = np.full(7 * weeks, _CLOSED)
    sources[busy] = busy
    for day in range(recorded, 7 * weeks):
        weekday = (first_weekday + day) % 7
        alike = busy[weekdays == weekday]
        if weekday in open_days:
            sources[day] = alike[-1] if len(alike) else next(in_turn)
    return sources


def _repeated(lines: Timelines, edges: Ints, sources: Ints) -> Timelines:
    """Each day gets what the timelines have on its source day."""
    row, day, *spells = cut_by_day(lines, edges)
    parts = Timelines(*spells)
    copies = [np.flatnonzero(day == source) for source in sources]
    part = np.concatenate(copies)
    target = np.repeat(np.arange(len(sources)), [len(x) for x in copies])
    order = np.argsort(row[part], kind="stable")
    part, target = part[order], target[order]
    copied = parts.take(part)
    shift = np.repeat(edges[target] - edges[day[part]], copied.counts)
    offsets = copied.offsets[np.searchsorted(row[part], np.arange(len(lines) + 1))]
    return Timelines(offsets, copied.starts + shift, copied.ends + shift)


def _repeated_presence(present: Wear, span: int, edges: Ints, sources: Ints) -> Wear:
    """Each day gets the times on site that were recorded on its source day."""
    starts, ends = present.starts.clip(0, span), present.ends.clip(0, span)
    real = starts < ends
    people, spells = Timelines.merge(present.person[real], starts[real], ends[real])
    spells = _repeated(spells, edges, sources)
    return Wear(people[spells.owners], spells.starts, spells.ends).listing(present.person)


def in_weeks(network: ContactNetwork, open_days: tuple[int, ...]) -> ContactNetwork:
    """For simulating: the recorded days as they are, then their repeats on each open day.

    ``open_days`` are weekdays, numbered as in ``network.days``.
    """
    clock, lines = network.schedule, network.timelines
    whole_weeks = clock.period and not clock.period % WEEK
    if whole_weeks and (clock.period != WEEK or clock.span_seconds > WEEK - DAY):
        return network
    if not network.n_links:
        return replace(
            network, schedule=replace(clock, period=resolve_period("weeks", clock.span_seconds))
        )
    days = days_of(network)
    recorded = days.count(clock.span)
    # Simulated days all last 24 hours, whatever the clocks do.
    edges = np.floor(days.start + days.length * np.arange(7 * (recorded + 7) + 1) + 0.5)
    edges = edges.astype(np.int64)
    busy = np.unique(cut_by_day(lines, edges).day)
    sources = _sources(busy, recorded, days.weekday, open_days)
    period = len(sources) // 7 * WEEK
    if np.all(sources[recorded:] == _CLOSED):
        return replace(network, schedule=replace(clock, period=period))
    windows = Timelines(np.array([0, len(clock.starts)]), clock.starts, clock.ends)
    windows, lines = _repeated(windows, edges, sources), _repeated(lines, edges, sources)
    span = int(max(clock.span, lines.ends.max(), windows.ends.max(initial=0)))
    schedule = replace(clock, span=span, starts=windows.starts, ends=windows.ends, period=period)
    present = network.present and _repeated_presence(network.present, clock.span, edges, sources)
    return replace(
        network, schedule=schedule, timelines=lines, wear=None, present=present, added=None
    )
