"""Step numbers that skip some hours: a table of their date-times, or the active hours."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from ...base.arrays import Floats, offsets_of
from ...base.errors import InputError
from ...base.limits import check_limit
from ...base.units import DAY
from ..cells.dates import find_date_order
from ..cells.headings import CONTACT_NAMES, role_of
from ..cells.numerals import to_floats
from ..cells.times import RELATIVE, Clock, TimeColumn, kind_of
from ..ledger import Ledger
from ..options import Options
from ..rows.gathered import Rows
from ..tables.opening import open_table
from ..tables.table import Expectation
from .hours import Hours

ACTIVE = "active"
_SLACK = 1e-6


@dataclass(frozen=True)
class Runs:
    """The ``lengths`` seconds counted from ``counted[k]`` really began at ``wall[k]``."""

    counted: Floats
    wall: Floats
    lengths: Floats

    def at(self, times: Floats, side: int = 1) -> np.ndarray:
        """The run of each time, or of the moment before it if ``side`` is -1."""
        return np.maximum(np.searchsorted(self.counted, times + side * _SLACK) - 1, 0)

    def moved(self, times: Floats, side: int = 1) -> Floats:
        return times + (self.wall - self.counted)[self.at(times, side)]


@dataclass
class StepClock:
    """Steps of ``step`` seconds. Without a table's ``runs`` and ``clock``, they count ``hours``."""

    step: float
    hours: Hours
    runs: Runs | None = None
    clock: Clock | None = None

    def apply(self, rows: Rows, clock: Clock, ledger: Ledger) -> None:
        """Put the rows, and ``clock``, on the real clock."""
        if clock.dated:
            raise InputError("--clock is for step numbers, but these contacts have dates")
        stamped = rows.ends is None or clock.options.ends == "inclusive"
        # A stamp closes its step. In a table it has its own date-time, as any stamp does.
        lead = self.step * (stamped and self.clock is None)
        starts, ends = rows.starts, rows.starts if rows.ends is None else rows.ends
        if lead and starts.min() > 0:
            starts, ends = starts - lead, ends - lead
        ends = ends + self.step * stamped
        runs = self.runs = self.runs or self._active_runs(float(ends.max()), ledger)
        first = runs.at(starts)
        last = np.maximum(runs.at(ends, -1), first)
        closes = runs.counted + runs.lengths
        lacking = np.cumsum(np.append(0, runs.counted[1:] > closes[:-1] + _SLACK))
        unknown = (starts < runs.counted[0] - _SLACK) | (ends > closes[last] + _SLACK)
        if (unknown := unknown | (lacking[first] < lacking[last])).any():
            raise rows.fault(int(unknown.argmax()), "--clock has no time for this row's step")
        row = np.repeat(np.arange(len(rows)), last - first + 1)
        run = first[row] + np.arange(len(row)) - offsets_of(last - first + 1)[row]
        rows.take(row)
        shift = (runs.wall - runs.counted)[run] + lead
        rows.starts = np.maximum(starts[row], runs.counted[run]) + shift
        if rows.ends is not None:
            rows.ends = np.minimum(ends[row], closes[run]) + shift - self.step * stamped
        if stamped:
            clock.options = replace(clock.options, resolution=clock.options.resolution or self.step)
        if self.clock:
            clock.kinds, clock.unit = self.clock.kinds, None
            clock.zone_name, clock.offsets = self.clock.zone_name, self.clock.offsets
            clock.options = replace(clock.options, time_unit=None)
        clock.unit_assumed = False

    def _active_runs(self, until: float, ledger: Ledger) -> Runs:
        opens, closes = np.array(sorted(self.hours)).T
        if np.any(np.append(opens[1:], opens[0] + DAY) < closes):
            raise InputError("with --clock active, the ranges of --active-hours may not overlap")
        days = int(until // (closes - opens).sum()) + 1
        check_limit("PEOPLE", days, "days of steps")
        lengths = np.tile(closes - opens, days)
        ledger.notes.append(
            "Steps were taken to count only the active hours, from the start of the first day's, "
            "with no day skipped."
        )
        wall = (np.arange(days)[:, None] * DAY + opens).ravel()
        return Runs(np.cumsum(lengths) - lengths, wall, lengths)

    def wear(self, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
        """Wear times share the contacts' count of active hours, or else the table's clock."""
        if self.clock or not self.runs:
            return starts, ends
        return self.runs.moved(starts), self.runs.moved(ends, -1)


def _is_header(cells: Sequence[str]) -> bool:
    named = any(role_of(cell, CONTACT_NAMES) in ("time", "start", "date") for cell in cells)
    return len(cells) > 1 and named and not any(re.search(r"\d", cell) for cell in cells)


def open_steps(
    source: Any, options: Options, hours: Hours | None, encoding: str | None, ledger: Ledger
) -> StepClock:
    """From the value of ``--clock``."""
    if isinstance(source, str) and source == ACTIVE:
        step = options.resolution or options.time_unit
        if not (hours and step):
            raise InputError("--clock active needs --active-hours, and --time-unit for one step")
        return StepClock(step, hours)
    own = Ledger(ledger.inputs, notes=ledger.notes, warnings=ledger.warnings)
    expect = Expectation("steps", 2, "a file of its own", _is_header)
    table = open_table(source, expect, own, encoding=encoding, sheet=None)
    kinds = {k: kind for k in range(table.width) if (kind := kind_of(table.sample[str(k)]))}
    if len(kinds) > 2 and table.header and not table.header[0]:
        del kinds[0]
    numbers = [k for k, kind in kinds.items() if kind == "number"]
    moments = sorted(kinds.keys() - numbers[:1], key=lambda k: kinds[k] != "clock")
    if not numbers or len(moments) != 1 + (kinds.get(moments[0] if moments else -1) == "clock"):
        raise InputError(f"{table.name}: --clock needs two columns, a step and its date-time")
    order = options.date_order or find_date_order([(table, k) for k in moments])
    clock = Clock(replace(options, time_unit=None), order)
    rows = pl.concat(table.chunks(kinds, own))
    counted = to_floats(rows[str(numbers[0])], ".")
    bad = (counted % 1 != 0).fill_null(True) | ~counted.is_first_distinct()
    table.refuse(rows, numbers[0], bad, "{} is not a whole step number that is listed once")
    rows, steps = rows[counted.arg_sort()], counted.sort().to_numpy()
    wall = TimeColumn(table, moments[0], clock, ledger, *moments[1:]).read(rows)
    if clock.unit_assumed and RELATIVE in clock.kinds:
        ledger.notes.append(f"The times in {table.name} were read as seconds.")
    gaps = np.round(np.diff(wall) / np.diff(steps), 6)
    step = options.time_unit or (float(np.quantile(gaps, 0.25, method="lower")) if len(gaps) else 0)
    early = pl.Series(np.append(False, (gaps < 0.9 * step) | (gaps <= 0)))
    table.refuse(rows, moments[0], early, "{} is less than one step after the step before")
    if not step:
        raise InputError(f"{table.name} has one step; say how long it is with --time-unit")
    opens = np.flatnonzero(np.append(True, (gaps != step) | (np.diff(steps) != 1)))
    lengths = np.diff(opens, append=len(steps)) * step
    return StepClock(step, [], Runs(steps[opens] * step, wall[opens], lengths), clock)
