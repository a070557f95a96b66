"""The time columns of a table as seconds."""

from __future__ import annotations

import contextlib
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import polars as pl

from ...base.arrays import Floats, Mask
from ...base.errors import InputError
from ...base.units import DAY, HOUR
from ...network.zones import Zone
from ..ledger import Ledger
from ..options import Options, parse_zone
from ..tables.table import Table
from .blanks import is_open
from .dates import (
    CLOCK,
    DATE,
    SPREADSHEET_DAYS,
    WORKBOOK_TIME,
    from_spreadsheet_days,
    parse_clock,
    parse_dates,
    parse_workbook_lengths,
)
from .headings import PERIOD_NAMES, STEP_NAMES, length_unit, split_unit
from .labels import ROUNDED
from .numerals import NUMBER, decimal_mark, to_floats

# Unix times from 1998 to 2103: a recording that counts from its own start never gets there.
_UNIX = (9e8, 4.2e9)
_NEVER = 2.5e11  # Databases write an open end as the year 9999.
_FINE_UNITS = {1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
_FIRST_TAKEN = (
    "The first, in summer time, was taken, unless the second makes an interval shorter or "
    "possible; write a time with its offset to change that."
)
RELATIVE = "plain numbers"
LOCAL = "date-times without a zone"
ABSOLUTE = "Unix times or date-times with a zone"


class OtherClockError(InputError):
    """Times that cannot be placed on the clock of those read before."""


@dataclass
class Clock:
    """What the time columns of a study have shown. ``kinds`` says where each kind was seen.

    ``unit`` is that of the contacts' plain numbers, which wear times then share. ``offsets`` has
    each hour since 1970 in which a time was written with its offset, and that offset.
    """

    options: Options
    date_order: str | None
    kinds: dict[str, str] = field(default_factory=dict)
    zone_name: str = ""
    offsets: set[tuple[float, float]] = field(default_factory=set)
    unit_assumed: bool = False
    from_text: bool = False
    unit: float | None = None

    @property
    def dated(self) -> bool:
        return RELATIVE not in self.kinds

    @property
    def zone(self) -> Zone:
        """The one that the user gave, or else what the times themselves say."""
        if not self.dated:
            return Zone()
        if self.options.zone is not None:
            return self.options.zone
        if self.zone_name:
            return Zone(self.zone_name)
        seen = sorted(self.offsets)
        if len(dict(seen)) < 0.8 * len(seen):  # Devices that disagree, and no change of the clocks.
            return Zone(offsets=((0.0, Counter(x for _, x in seen).most_common(1)[0][0]),))
        changes = [next(run) for _, run in groupby(seen, key=lambda entry: entry[1])]
        return Zone(offsets=tuple((hour * HOUR, offset) for hour, offset in changes))

    def saw(self, kind: str, table: Table) -> None:
        self.kinds.setdefault(kind, table.name)
        if len(self.kinds) > 1:
            found = " and ".join(f"{kind} in {name}" for kind, name in self.kinds.items())
            remedy = "give the local zone with --timezone" if self.dated else "write them one way"
            raise OtherClockError(f"times are on different clocks: {found}; {remedy}")


def kind_of(cells: pl.Series) -> str | None:
    """What most cells are: ``date``, ``clock`` or ``number``."""
    cells = cells.filter(cells != "").gather_every(len(cells) // 500 + 1)
    for kind, pattern in (("date", DATE), ("clock", CLOCK), ("number", NUMBER)):
        if 2 * int(cells.str.contains(pattern).sum()) >= max(len(cells), 1):
            return kind
    filled = cells.filter(~is_open(cells))
    return kind_of(filled) if 0 < len(filled) < len(cells) else None


def is_unix(seconds: float) -> bool:
    return _UNIX[0] <= seconds <= _UNIX[1]


class TimeColumn:
    """Reads a column of moments. With ``date``, that column gives the day and this one the rest."""

    def __init__(
        self, table: Table, column: int, clock: Clock, ledger: Ledger, date: int | None = None
    ) -> None:
        self.table, self.column, self.clock, self.date = table, column, clock, date
        self.ledger, self.repeats = ledger, False
        self.kind = kind_of(table.sample[str(column)]) or "number"
        self.unit, self.decimal = 1.0, "."
        if self.kind == "number" and not table.record:
            self.decimal = decimal_mark(table, column, clock.options.decimal, strict=True)
            self._find_unit(ledger)
        elif self.kind == "clock" and date is None:
            clock.saw(RELATIVE, table)
            ledger.warnings.append(
                f"{table.name} has times of day but no dates, so all were taken to be on one day; "
                "name a column of dates or day numbers with --columns date=NAME."
            )

    def _find_unit(self, ledger: Ledger) -> None:
        table, given = self.table, self.clock.options.time_unit
        if table.sample[str(self.column)].str.contains(f"^{ROUNDED.pattern}$").any():
            raise table.fault_in(
                self.column, "a spreadsheet has rounded the times to six digits; export them whole"
            )
        name, named = split_unit(table.header[self.column] if table.header else "")
        values = to_floats(table.sample[str(self.column)], self.decimal).drop_nulls().to_numpy()
        values = values[np.abs(values) < 1e300]
        typical = float(np.sort(values)[len(values) // 2]) if len(values) else 0.0
        fine = next((unit for unit in _FINE_UNITS if is_unix(typical * unit)), None)
        named = named or (None if fine or is_unix(typical) else PERIOD_NAMES.get(name))
        self.unit = given or named or fine or self.clock.unit or 1.0
        if not (given or named or (self.clock.unit and not fine)):
            ask = "say how long one is with --time-unit, such as 20s or 5min"
            if name in STEP_NAMES:
                raise table.fault_in(self.column, f"these are step numbers; {ask}")
            if fine:
                ledger.notes.append(f"Times were read as Unix {_FINE_UNITS[fine]}.")
            elif typical > _UNIX[1]:
                raise table.fault_in(self.column, f"{typical:.0f} is too large for seconds; {ask}")
            elif 25_000 < typical < 75_000 and np.ptp(values) < 400 and (values * 4 % 1).any():
                raise table.fault_in(
                    self.column,
                    f"{typical} looks like a spreadsheet's count of days; give --time-unit 1d if "
                    "it is, or --time-unit 1s if these are seconds",
                )
            elif not is_unix(typical):
                self.clock.unit_assumed = True
        if self.date is None and len(values):
            spreadsheet = self.unit == DAY
            unix = is_unix(typical * self.unit) and not spreadsheet
            self.clock.saw(ABSOLUTE if unix else RELATIVE, table)

    @property
    def time_of_day(self) -> bool:
        """Whether the cells leave the day out."""
        cells = self.table.sample[str(self.column)]
        in_workbook = self.kind == "date" and cells.str.contains(WORKBOOK_TIME).any()
        return self.kind == "clock" or in_workbook or self.date is not None

    def read_open(
        self, chunk: pl.DataFrame, infinity: float, next_day: Mask | None = None
    ) -> Floats:
        """Starts or ends of intervals, with ``infinity`` for those that are left open."""
        later = np.zeros(chunk.height) if next_day is None else next_day * DAY
        with contextlib.suppress(InputError):  # Looking for open ends in every chunk is slow.
            times = self.read(chunk, later)
            if np.abs(times).max() < _NEVER:
                return times
        filled = ~is_open(chunk[str(self.column)]).to_numpy()
        times = np.full(chunk.height, infinity)
        if filled.any():
            times[filled] = self.read(chunk.filter(filled), later[filled])
        return times

    def read(self, chunk: pl.DataFrame, later: Floats | float = 0.0) -> Floats:
        """``later`` is added as on the local clock."""
        cells = chunk[str(self.column)]
        if self.kind == "date" and self.date is None:
            return self._dates(chunk, self.column, later)
        if self.kind == "date":  # A workbook puts a time of day on a date of its own.
            values = parse_dates(cells.cast(pl.String), self.clock.date_order)["wall"] % DAY
        elif self.kind == "clock":
            values = parse_clock(cells.cast(pl.String))
        else:
            values = to_floats(cells, self.decimal)
        self._refuse_gaps(chunk, self.column, values)
        with np.errstate(over="ignore"):
            seconds = np.clip(values.to_numpy() * self.unit, -1e30, 1e30) + later
        if self.date is None:
            return seconds
        if kind_of(self.table.sample[str(self.date)]) == "date":
            return self._dates(chunk, self.date, seconds)
        days = to_floats(chunk[str(self.date)], ".")
        self.table.refuse(chunk, self.date, ~(days.abs() < 1e6).fill_null(False), "{} is no day")
        if days.is_between(*SPREADSHEET_DAYS).all() and RELATIVE not in self.clock.kinds:
            dates = from_spreadsheet_days(days).alias(str(self.date))
            return self._dates(chunk.with_columns(dates), self.date, seconds)
        self.clock.saw(RELATIVE, self.table)
        return days.to_numpy() * DAY + seconds

    def _refuse_gaps(self, chunk: pl.DataFrame, column: int, values: pl.Series) -> None:
        if values.null_count():
            message = "cannot read {} as a time; mend that row, or check --columns"
            self.table.refuse(chunk, column, values.is_null(), message)

    def _dates(self, chunk: pl.DataFrame, column: int, later: Floats | float) -> Floats:
        cells, clock = chunk[str(column)], self.clock
        clock.from_text = True
        if isinstance(cells.dtype, pl.Datetime):
            parsed = pl.DataFrame({"wall": cells.dt.epoch("us") / 1e6})
            name = cells.dtype.time_zone
            parsed = parsed.with_columns(offset=pl.lit(0.0 if name else None, pl.Float64))
            own = parse_zone(name) or Zone()
            clock.zone_name = own.name or clock.zone_name
            clock.offsets |= set(own.offsets)
        else:
            parsed = parse_dates(cells.cast(pl.String), clock.date_order)
            stated = parsed.drop_nulls().filter(pl.col("offset").abs() < DAY)
            hours = stated.select((pl.col("wall") - pl.col("offset")) // HOUR, "offset")
            clock.offsets |= set(hours.unique().iter_rows())
        self._refuse_gaps(chunk, column, parsed["wall"])
        wall, offset = parsed["wall"] + later, parsed["offset"]
        if offset.null_count() and clock.options.zone is not None:
            offset = self._offsets(chunk, wall.to_numpy(), offset, clock.options.zone)
        if offset.null_count():
            clock.saw(LOCAL, self.table)
        if offset.null_count() < len(offset):
            clock.saw(ABSOLUTE, self.table)
        return (wall - offset.fill_null(0.0)).to_numpy()

    def _offsets(
        self, chunk: pl.DataFrame, wall: Floats, stated: pl.Series, zone: Zone
    ) -> pl.Series:
        """The zone's offset for each time that states none.

        A time in the hour that comes twice in autumn is the first, until the rows step back.
        """
        bare = stated.is_null().to_numpy()
        quarters, index = np.unique(wall // 900 * 900, return_inverse=True)
        first = quarters - zone.to_unix(quarters)
        skipped = zone.offset_at(quarters - first) != first
        message = "{} is skipped when the clocks change; check that row, and --timezone"
        self.table.refuse(chunk, self.column, pl.Series(skipped[index] & bare), message)
        second = zone.offset_at(quarters + DAY)
        repeated = (second != first) & (zone.offset_at(quarters - second) == second)
        offsets, twice = first[index], np.flatnonzero(repeated[index] & bare)
        if len(twice):
            # In rows that are in order of time, the one step back is where the clocks changed.
            back = np.flatnonzero(np.diff(wall) < 0) + 1
            ordered = len(back) == 1 and np.isin([back[0] - 1, back[0]], twice).all()
            again = twice[twice >= back[0]] if ordered else twice[:0]
            again = again[wall[again] - wall[again[:1]].sum() < DAY]
            offsets[again], self.repeats = second[index[again]], True
            self.ledger.notes.append(
                f"Some times on {np.datetime64(int(wall[twice[0]] // DAY), 'D')} came twice, as "
                "the clocks went back. "
                + ("The order of the rows told which was meant." if ordered else _FIRST_TAKEN)
            )
        return stated.fill_null(pl.Series(offsets))


def shortest_readings(
    start: TimeColumn, end: TimeColumn, starts: Floats, ends: Floats
) -> tuple[Floats, Floats]:
    """Intervals with a time that came twice, each as short as it can be without ending early."""
    zone = start.clock.options.zone
    if zone is None or not (start.repeats or end.repeats):
        return starts, ends

    def second(times: Floats) -> Floats:
        known = np.clip(times, 0, _NEVER)
        gain = np.maximum(zone.offset_at(known) - zone.offset_at(known + DAY), 0)
        return times + gain * (zone.offset_at(known + gain) != zone.offset_at(known))

    ends = np.where(ends < starts, second(ends), ends)
    return np.where(second(starts) < ends, second(starts), starts), ends


class DurationColumn:
    """Reads a column of lengths of time. ``unit`` is None if nothing says what 1 means."""

    def __init__(self, table: Table, column: int, options: Options, unit: float | None) -> None:
        self.table, self.column = table, column
        self.name = table.header[column] if table.header else ""
        self.kind = kind_of(table.sample[str(column)])
        self.decimal = decimal_mark(table, column, options.decimal, strict=False)
        self.unit = options.duration_unit or length_unit(self.name) or unit
        if self.kind in ("clock", "date"):
            self.unit = 1.0

    @classmethod
    def beside(cls, moment: TimeColumn, column: int, ledger: Ledger) -> DurationColumn:
        """The lengths of contacts that start, or end, at some times."""
        options = moment.clock.options
        found = cls(moment.table, column, options, options.time_unit)
        if found.unit is None:
            if moment.unit != 1 or re.search("min|hour|milli|step", found.name, re.IGNORECASE):
                raise moment.table.fault_in(
                    column,
                    "the unit of durations is unclear; give --duration-unit, such as 1s or 1ms",
                )
            if moment.kind != "number":
                ledger.notes.append("Durations were read as seconds; --duration-unit changes that.")
        return found

    def parse(self, cells: pl.Series) -> pl.Series:
        """Seconds, and null for a cell that holds no length."""
        if self.kind == "clock":
            values = parse_clock(cells, length=True)
        elif self.kind == "date":
            values = parse_workbook_lengths(cells.cast(pl.String))
        else:
            values = to_floats(cells, self.decimal)
        return values.set(~values.is_between(0, 1e30).fill_null(False), None) * (self.unit or 1.0)

    def read(self, chunk: pl.DataFrame) -> Floats:
        values = self.parse(chunk[str(self.column)])
        message = "cannot read {} as a duration; write a number that is not negative, or 0:01:20"
        self.table.refuse(chunk, self.column, values.is_null(), message)
        return values.to_numpy()
