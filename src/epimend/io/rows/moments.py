"""Each row's start and end, also where one is left open or falls on the next day."""

from __future__ import annotations

import numpy as np
import polars as pl

from ...base.arrays import Floats
from ...base.units import HOUR
from ..cells.blanks import is_blank
from ..cells.times import RELATIVE, Clock, DurationColumn, TimeColumn, shortest_readings
from ..ledger import Ledger
from ..tables.table import LINE
from .roles import Layout

# Were it longer, a start and an end that changed places would be the likelier cause.
_LONGEST_PAST_MIDNIGHT = 12 * HOUR


class Moments:
    """Reads each row's start, and its end if it has one. An open one is infinite."""

    def __init__(self, layout: Layout, clock: Clock, ledger: Ledger) -> None:
        self.table, self.ledger, roles = layout.table, ledger, layout.roles
        self.start, self.end = (
            None if k is None else TimeColumn(self.table, k, clock, ledger, roles.get("date"))
            for k in (roles.get("time", roles.get("start")), roles.get("end"))
        )
        self.moment, self.length = self.start or self.end, None
        if self.moment is None:
            clock.saw(RELATIVE, self.table)
        if self.start and self.end and not self.table.record:
            for column in (self.start.column, self.end.column):
                if is_blank(self.table.sample[str(column)]).all():
                    raise self.table.fault_in(column, "it holds no times; check --columns")
        if self.moment and "duration" in roles and not (self.start and self.end):
            self.length = DurationColumn.beside(self.moment, roles["duration"], ledger)

    def read(self, chunk: pl.DataFrame) -> tuple[Floats, Floats | None]:
        if self.start and self.end:
            return self._intervals(chunk, self.start, self.end)
        if self.moment is None:
            return np.zeros(chunk.height), None
        times = self.moment.read(chunk)
        if self.length is None:
            return times, None
        length = self.length.read(chunk)
        return (times, times + length) if self.start else (times - length, times)

    def _intervals(
        self, chunk: pl.DataFrame, start: TimeColumn, end: TimeColumn
    ) -> tuple[Floats, Floats]:
        if self.table.record:
            starts, ends = start.read(chunk), end.read(chunk)
        else:
            starts, ends = start.read_open(chunk, -np.inf), end.read_open(chunk, np.inf)
            starts, ends = shortest_readings(start, end, starts, ends)
        if (early := ends < starts).any():
            minus_one = chunk[str(end.column)].cast(pl.String).str.contains(r"^-1(\.0+)?$")
            ends = np.where(early & minus_one.fill_null(False).to_numpy(), np.inf, ends)
        if (early := ends < starts).any() and end.time_of_day:
            later = end.read_open(chunk, np.inf, early)
            overnight = early & (later - starts <= _LONGEST_PAST_MIDNIGHT)
            self.ledger.count("ending on the next day", overnight.sum())
            ends = np.where(overnight, later, ends)
        message = "the contact ends before it starts: {}; check that row, and --columns"
        self.table.refuse(chunk, end.column, pl.Series(ends < starts), message)
        if np.isinf(starts).any():
            neither = is_blank(chunk[str(start.column)]) & is_blank(chunk[str(end.column)])
            message = "cannot read {} as a time, and the row has no end either; mend or remove it"
            self.table.refuse(chunk, start.column, neither, message)
        return starts, ends

    def extent(self) -> list[float]:
        """The times at which the file says that recording began and ended, as far as it does."""
        cells = [cell for cell in self.table.extent if cell is not None]
        if not (cells and self.moment) or self.moment.date is not None:
            return []
        chunk = pl.DataFrame({LINE: [0] * len(cells), str(self.moment.column): cells})
        return [x for x in self.moment.read_open(chunk, np.inf).tolist() if np.isfinite(x)]
