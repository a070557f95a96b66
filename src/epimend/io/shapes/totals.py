"""Totals: how long each pair was in contact over a whole study, a day or an hour."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.errors import InputError
from ...base.units import DAY, HOUR, format_duration
from ...network.totals import Cells, Totals, gather_cells, placeholders
from ..cells.headings import COUNT_NAMES, TOTAL_NAMES, plain
from ..cells.times import DurationColumn
from ..contacts.grid import Ticks
from ..contacts.steps import StepClock
from ..ledger import listed
from ..rows.gathered import Measure, Rows
from ..rows.roles import Layout
from . import sense
from .amounts import Amounts, unexplained_numbers
from .bins import Bins, bins_of, names_a_period, on_the_hour
from .both_ends import combine_ends
from .timed import NO_WEIGHTS

_MOST_SPILLED = 0.05


class PairTotals(Amounts):
    name = "totals"
    unit_assumed = False

    def find_amount(self, layout: Layout) -> int | None:
        named = layout.named([*TOTAL_NAMES, *COUNT_NAMES])
        return layout.roles.get("weight", layout.roles.get("duration", named))

    def fits(self, layout: Layout) -> bool:
        roles, options, amount = layout.roles, self.clock.options, self.find_amount(layout)
        if options.covers or options.combine or ("weight" in layout.stated and layout.by_name):
            return True
        if "end" in roles:
            return False
        moment = roles.get("time", roles.get("start"))
        if moment is None:
            # Any other column of numbers may be the time, under an unfamiliar name.
            others = [k for k in unexplained_numbers(layout) if k != amount]
            others = [k for k in others if not names_a_period(layout, k)]
            if layout.has_people:
                return not others
            return amount is not None and len({*layout.spare} - {amount}) == 2
        if amount is None or options.resolution:
            return False
        if "duration" in roles:
            return names_a_period(layout, moment)
        coarse = names_a_period(layout, moment) or on_the_hour(layout, moment)
        return (coarse or (options.time_unit or 0) >= HOUR) and layout.cells(amount).n_unique() > 1

    def measure(self, layout: Layout) -> Measure:
        options, column = self.clock.options, layout.roles["weight"]
        lengths = DurationColumn(
            layout.table, column, options, None if self.binned else options.time_unit
        )
        if lengths.unit is None and plain(lengths.name) in COUNT_NAMES:
            raise layout.table.fault_in(
                column,
                "a count is no time; say how long one lasts with --duration-unit, such as 20s",
            )
        self.unit_assumed |= lengths.unit is None
        return lengths.read

    def check(self, rows: Rows, layouts: Sequence[Layout]) -> None:
        sense.check_ids_are_not_times(rows, layouts, self.clock, self.ledger)
        if not (self.binned or "weight" in layouts[0].stated):
            sense.check_weights_are_not_times(rows, layouts[0], self.stated, self.ledger)
        assert rows.values is not None
        values, name = rows.values[rows.values > 0], layouts[0].table.name
        if not (self.unit_assumed and len(values)):
            return
        if len(values) > 1 and np.all(values == 1):
            raise InputError(f"{name}: every weight is 1. {NO_WEIGHTS}; or give --duration-unit")
        if values.max() <= 5 and len(values) > 3:
            raise InputError(
                f"{name}: no weight is over 5, so these are hardly seconds. If they are classes of "
                "duration that people reported, give --shape diary; otherwise give --duration-unit"
                + ", or --shape stamps if each row is one step of contact"
                * self.binned
            )
        doubtful = np.quantile(values, 0.1, method="lower") <= 5
        (self.ledger.warnings if doubtful else self.ledger.notes).append(
            "Weights were read as seconds of contact. If they count steps of the sensor or are in "
            "another unit, give --duration-unit, such as 20s; --duration-unit 1s confirms seconds."
        )

    def ticks(self, rows: Rows, steps: StepClock | None) -> Ticks:
        assert rows.values is not None
        ledger, covered = self.ledger, self.binned or bool(self.clock.options.covers)
        if not rows.values.any():
            raise rows.fault(0, "every total is 0, so there is no contact; check --columns")
        rows.drop(rows.values == 0, "of zero length", ledger)
        combine_ends(rows, self.clock.options.combine, ledger)
        bins = bins_of(rows, self.binned, self.clock, ledger)
        exact = rows.values / bins.resolution
        ticks = np.maximum(np.rint(exact), 1).astype(np.int64)
        ledger.count("rounded to the resolution", np.sum(np.abs(ticks - exact) > 1e-6))
        cells = gather_cells(rows.keys(), bins.of_row, ticks)
        if not covered:
            days = np.ceil(cells.ticks.max() * bins.resolution / DAY)
            bins = bins._replace(edges=np.array([0, round(days * DAY / bins.resolution)]))
            ledger.warnings.append(
                "Nothing says how long these totals were gathered over, and the risk depends on "
                "it. Give --covers, such as 10d; until then the span shown is only a stand-in."
            )
        bins = self._with_room(rows, cells, bins)
        length = format_duration(np.diff(bins.edges)[bins.of_row[0]] * bins.resolution)
        ledger.notes.append(
            f"Rows were read as each pair's total contact time{f' in each {length}' * self.binned}."
        )
        return self.as_ticks(rows, cells, bins, Totals(bins.edges, covered))

    def _with_room(self, rows: Rows, cells: Cells, bins: Bins) -> Bins:
        """A contact may count under the hour in which it began, so a total can run over."""
        room = np.diff(bins.edges)[cells.bin]
        over = np.maximum(cells.ticks - room, 0)
        if not over.any():
            return bins
        worst = int(over.argmax())
        who = listed(rows.labels[k] for k in divmod(cells.key[worst], len(rows.labels)))
        held, length = (format_duration(x[worst] * bins.resolution) for x in (cells.ticks, room))
        if not self.binned or over.sum() > _MOST_SPILLED * cells.ticks.sum():
            raise rows.fault(
                int(
                    np.argmax((rows.keys() == cells.key[worst]) & (bins.of_row == cells.bin[worst]))
                ),
                f"the pair {who} has {held} of contact in {length}; check --duration-unit and "
                "--covers",
            )
        self.ledger.notes.append(
            f"{np.sum(over > 0):,} totals are longer than their time, such as {held} in {length}; "
            "the rest was carried on to the next."
        )
        last = max(placeholders(cells, bins.edges)[1].max(), bins.edges[-1])
        return bins._replace(edges=np.unique(np.append(bins.edges, last)))
