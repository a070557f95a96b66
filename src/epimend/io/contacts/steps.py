"""Step numbers that skip some hours: a table of their date-times, or the active hours."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.arrays import Floats, offsets_of
from ...base.errors import InputError
from ...base.limits import check_limit
from ...base.units import DAY
from ..cells.dates import find_date_order
from ..cells.headings import CONTACT_NAMES, STEP_NAMES
from ..cells.times import RELATIVE, Clock, TimeColumn
from ..ledger import Ledger
from ..options import Columns, Options
from ..people.spells import Stated
from ..rows.gathered import Rows
from ..side.table import Side, SideTable, open_side
from .hours import Hours

ACTIVE = "active"
_SLACK = 1e-6
_MOMENTS = [x for x in (*CONTACT_NAMES["time"], *CONTACT_NAMES["start"]) if x not in STEP_NAMES]
STEPS = Side(
    "steps",
    "--clock-columns",
    {"step": STEP_NAMES, "time": _MOMENTS, "date": CONTACT_NAMES["date"]},
    ("step", "time"),
)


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

    def moved(self, stated: Stated) -> Stated:
        """Spells share the contacts' count of active hours, or else the table's clock."""
        if self.clock or not self.runs:
            return stated
        starts, ends = self.runs.moved(stated.starts), self.runs.moved(stated.ends, -1)
        return stated._replace(starts=starts, ends=ends)

    @property
    def seconds(self) -> float:
        """How long a table of steps covers."""
        runs = self.runs if self.clock else None
        return float(runs.wall[-1] + runs.lengths[-1] - runs.wall[0]) if runs else 0.0


def open_steps(
    source: Any,
    columns: Columns | None,
    options: Options,
    hours: Hours | None,
    encoding: str | None,
    ledger: Ledger,
) -> StepClock:
    """From the value of ``--clock``."""
    if isinstance(source, str) and source == ACTIVE:
        step = options.resolution or options.time_unit
        if not (hours and step):
            raise InputError("--clock active needs --active-hours, and --time-unit for one step")
        return StepClock(step, hours)
    table = open_side(source, STEPS, columns, ledger, encoding=encoding)
    roles, unit = _with_roles(table, columns is not None).roles, options.time_unit
    fractions = (table.numbers("time").drop_nulls() % 1 != 0).any()
    if (fractions or unit == DAY) and table.read_spreadsheet_days("time", ledger) and unit == DAY:
        unit = None  # It was given for the table's numbers, and not for the steps.
    moments = [roles[role] for role in ("time", "date") if role in roles]
    order = options.date_order or find_date_order([(table.table, k) for k in moments])
    clock = Clock(replace(options, time_unit=None), order)
    counted = table.numbers("step")
    bad = (counted % 1 != 0).fill_null(True) | ~counted.is_first_distinct()
    table.refuse("step", bad, "{} is not a whole step number that is listed once")
    table.rows, steps = table.rows[counted.arg_sort()], counted.sort().to_numpy()
    wall = TimeColumn(table.table, moments[0], clock, ledger, *moments[1:]).read(table.rows)
    name = table.table.name
    if clock.unit_assumed and RELATIVE in clock.kinds:
        ledger.notes.append(f"The times in {name} were read as seconds.")
    gaps = np.round(np.diff(wall) / np.diff(steps), 6)
    step = unit or (float(np.quantile(gaps, 0.25, method="lower")) if len(gaps) else 0)
    early = np.append(False, (gaps < 0.9 * step) | (gaps <= 0))
    table.refuse("time", early, "{} is less than one step after the step before")
    if not step:
        raise InputError(f"{name} has one step; say how long it is with --time-unit")
    opens = np.flatnonzero(np.append(True, (gaps != step) | (np.diff(steps) != 1)))
    lengths = np.diff(opens, append=len(steps)) * step
    return StepClock(step, [], Runs(steps[opens] * step, wall[opens], lengths), clock)


def _with_roles(table: SideTable, stated: bool) -> SideTable:
    """Two or three columns show their roles by what they hold, whatever their names."""
    roles, named = table.roles, dict(table.roles)
    if not stated:
        roles.clear()
    kinds = {k: kind for k in table.spare if (kind := table.kind(k))}
    numbers = [k for k, kind in kinds.items() if kind == "number"]
    if "step" not in roles and numbers:
        roles["step"] = named["step"] if named.get("step") in numbers else numbers[0]
        del kinds[roles["step"]]
    moments = sorted(kinds, key=lambda k: kinds[k] != "clock")
    if "time" not in roles and moments and len(moments) == 1 + (kinds[moments[0]] == "clock"):
        roles |= zip(("time", "date"), moments, strict=False)
    elif "time" not in roles and "step" in named and "time" in named:
        roles |= named
    if not {"step", "time"} <= roles.keys():
        raise table.unclear("two columns, a step and its date-time")
    if table.kind(roles["time"]) == "date" and not stated:
        roles.pop("date", None)
    return table
