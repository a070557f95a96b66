"""Diaries and surveys: who reported whom, and for about how long."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.units import DAY, format_duration
from ...network.contacts import pair_keys
from ...network.totals import Reports, Totals, gather_cells
from ..cells.blanks import NO_VALUE, is_blank
from ..cells.classes import CODES, class_seconds, is_class
from ..cells.headings import NAMED_NAMES, REPORTER_NAMES, TOTAL_NAMES
from ..cells.times import DurationColumn
from ..contacts.grid import Ticks
from ..contacts.steps import StepClock
from ..rows.gathered import Measure, Rows
from ..rows.roles import CONTACTS, Layout
from . import sense
from .amounts import Amounts, unexplained_numbers
from .bins import bins_of, names_a_period

_CLASSES = ("durationclass", "durationmulti", "durationcategory", "durationcat", "durationcode")
_FEW_MUTUAL, _ENOUGH_PAIRS = 0.05, 20
_STEP = 10.0
_ANY_REPORTER = [*REPORTER_NAMES, "participant", "participantid", "ego", "egoid"]
_USUAL_CLASS = CODES[1]


def _classes_in(layout: Layout) -> int | None:
    """A column of classes of duration, in words."""
    columns = [
        *(k for role, k in layout.roles.items() if role in ("weight", "duration")),
        *layout.spare,
    ]
    for k in columns:
        cells = layout.cells(k)[:200]
        if 2 * sum(map(is_class, cells)) > len(cells):
            return k
    return None


class Diaries(Amounts):
    name = "diary"
    reported = True
    expect = replace(CONTACTS, least_columns=2)

    def fits(self, layout: Layout) -> bool:
        if _classes_in(layout) is not None and not {"start", "end"} & layout.roles.keys():
            return True
        return (
            not {"time", "start", "end"} & layout.stated
            and not layout.has_people
            and (layout.named(REPORTER_NAMES) is not None and layout.named(NAMED_NAMES) is not None)
        )

    def find_amount(self, layout: Layout) -> int | None:
        found = layout.roles.get("weight"), _classes_in(layout), layout.roles.get("duration")
        return next((k for k in found if k is not None), layout.named([*_CLASSES, *TOTAL_NAMES]))

    def complete(self, layouts: Sequence[Layout]) -> None:
        for layout in layouts:
            for role, names in (("i", _ANY_REPORTER), ("j", NAMED_NAMES)):
                if role not in layout.roles and (column := layout.named(names)) is not None:
                    layout.roles[role] = column
            self._assume_duration(layout)
        super().complete(layouts)
        cells = pl.concat([x.cells(x.roles["weight"]) for x in layouts])
        numbers = cells.str.replace(",", ".").cast(pl.Float64, strict=False).drop_nulls()
        self.codes = len(numbers) > 0 and (
            numbers.is_in([1.0, 2.0, 3.0, 4.0, 5.0]).sum() > 0.9 * len(numbers)
        )
        self.classes = CODES if (numbers == 5).any() else (*CODES[:3], ">1 h")

    def _assume_duration(self, layout: Layout) -> None:
        """A diary that has no durations gets one for every report."""
        roles, stated = layout.roles, self.clock.options.duration_unit
        if layout.table.width == 2 and not roles:
            roles |= {"i": 0, "j": 1}
            layout.note_guess(self.ledger)
        amount = self.find_amount(layout)
        if amount is None:
            numbers = [k for k in unexplained_numbers(layout) if not names_a_period(layout, k)]
            lacking = not numbers and ("time" not in roles or names_a_period(layout, roles["time"]))
        else:
            lacking = is_blank(layout.cells(amount)).all()
        if not (lacking and layout.has_people):
            return
        roles["weight"] = layout.table.add_column(
            "duration", pl.lit("1" if stated else _USUAL_CLASS)
        )
        if stated:
            self.ledger.notes.append(f"Each report was taken to last {format_duration(stated)}.")
        else:
            self.ledger.warnings.append(
                f"The diaries give no durations, so each report was taken as {_USUAL_CLASS}. With "
                "--beta the risk depends on that; state a duration with --duration-unit, such as "
                "15min."
            )

    def measure(self, layout: Layout) -> Measure:
        table, column, options = layout.table, layout.roles["weight"], self.clock.options
        lengths = DurationColumn(table, column, options, None if self.binned else options.time_unit)
        coded = {str(k): text for k, text in enumerate(self.classes, 1)}
        if lengths.kind == "number" and lengths.unit is None:
            if not self.codes:
                raise table.fault_in(
                    column,
                    "say what these durations are in with --duration-unit, such as 1min. Classes "
                    "must be the codes 1 to 4 or 5, or in words such as 5-15 min",
                )
            meanings = ", ".join(f"{code} as {text}" for code, text in coded.items())
            self.ledger.notes.append(
                f"Durations were read as classes: {meanings}. For other classes write them out in "
                "words, and for plain durations give --duration-unit."
            )

        def seconds(chunk: pl.DataFrame) -> Floats:
            text = chunk[str(column)].cast(pl.String).fill_null("").str.strip_chars()
            if lengths.kind == "number" and lengths.unit is None:
                text = text.str.replace(r"[.,]0+$", "").replace(coded)
            known = {cell: class_seconds(cell, lengths.unit) for cell in text.unique()}
            values = text.replace_strict(known, return_dtype=pl.Float64)
            if lengths.kind and lengths.unit:
                values = lengths.parse(chunk[str(column)]).fill_null(values)
            unread = values.is_null() & ~is_blank(text)
            message = "cannot read {} as a duration or a class of them, such as 5-15 min or >1 h"
            table.refuse(chunk, column, unread, message)
            return values.to_numpy()

        return seconds

    def check(self, rows: Rows, layouts: Sequence[Layout]) -> None:
        sense.check_ids_are_not_times(rows, layouts, self.clock, self.ledger)
        assert rows.values is not None
        nobody = np.array([label.strip().casefold() in NO_VALUE for label in rows.labels], bool)
        assumed = layouts[0].roles["weight"] >= layouts[0].table.width - len(layouts[0].table.added)
        empty = nobody[rows.other] & (assumed | ~(rows.values > 0))
        rows.drop(empty, "reporting no contact", self.ledger)
        _check_not_numbered(rows)
        rows.drop(rows.values == 0, "of zero length", self.ledger)
        if (blank := np.isnan(rows.values)).any():
            if blank.mean() > 0.5:
                raise rows.fault(int(blank.argmax()), "most reports have no duration, as here")
            rows.values = np.where(
                blank, np.nanquantile(rows.values, 0.5, method="lower"), rows.values
            )
            self.ledger.judge(
                rows.values[blank].sum() / rows.values.sum(),
                f"{blank.sum():,} reports have no duration, and were given the median one.",
            )

    def ticks(self, rows: Rows, steps: StepClock | None) -> Ticks:
        assert rows.values is not None
        assert rows.reporters is not None
        clock, ledger, size = self.clock, self.ledger, len(rows.labels)
        if self.binned:
            self._one_day_each(rows)
        if not (self.binned or clock.options.covers):
            ledger.notes.append("The diaries were taken to cover one day; --covers changes that.")
        clock.options = replace(clock.options, resolution=clock.options.resolution or _STEP)
        bins = bins_of(rows, self.binned, clock, ledger)
        room = np.diff(bins.edges)
        ticks = np.maximum(np.rint(rows.values / bins.resolution), 1).astype(np.int64)
        if (over := ticks > room[bins.of_row]).any():
            message = "this lasts longer than the diary; check --duration-unit and --covers"
            raise rows.fault(int(over.argmax()), message)
        said = gather_cells(rows.keys(directed=True), bins.of_row, ticks)
        ledger.count("added to another report of their pair", len(rows) - len(said.key))
        ticks = np.minimum(said.ticks, room[said.bin])
        reporter, named = np.divmod(said.key, size)
        inner = rows.reporters[named]
        keys = pair_keys(reporter, named, size)
        cells = gather_cells(keys[inner], said.bin[inner], ticks[inner], np.maximum)
        _check_mutual(rows, len(cells.key), int(inner.sum()) - len(cells.key))
        ledger.notes.append(
            f"Rows were read as diaries: {rows.reporters.sum():,} respondents reported "
            f"{len(said.key):,} contacts, {np.sum(~inner):,} of them with people who reported none."
        )
        reports = Reports(reporter, named, said.bin, ticks * bins.resolution)
        return self.as_ticks(rows, cells, bins, Totals(bins.edges, reports=reports))

    def _one_day_each(self, rows: Rows) -> None:
        """Diaries of one day each, kept on different days, stand for one usual day."""
        kept = np.unique(np.column_stack([rows.one, rows.starts]), axis=0)
        people, days = (len(np.unique(column)) for column in kept.T)
        if days > 1 and len(kept) == people and np.diff(np.unique(rows.starts)).min() > 0.9 * DAY:
            rows.starts = np.full(len(rows), rows.starts.min())
            self.ledger.notes.append("Each diary has one day, and all were taken as the same day.")
        elif len(kept) < 0.5 * people * days:
            raise InputError(
                "most respondents report nothing at most of the diaries' times, which would count "
                "as no contact. Keep the days that all share with --where, or skip the times with "
                "--columns, as in i,j,_,weight, and give one diary's length as --covers"
            )
        elif len(kept) < 0.9 * people * days:
            self.ledger.warnings.append(
                f"{1 - len(kept) / people / days:.0%} of respondents' days have no report, and "
                "count as days with no contact. If no diary was kept then, the risk is higher."
            )


def _check_not_numbered(rows: Rows) -> None:
    """Some surveys of anonymous contacts number them anew for each respondent."""
    number = np.array([int(x) if x.isdecimal() and len(x) < 10 else -1 for x in rows.labels])
    reporter, named = np.divmod(np.unique(rows.keys(directed=True)), len(rows.labels))
    counts, highest = np.bincount(reporter), np.zeros(reporter.max(initial=0) + 1, np.int64)
    np.maximum.at(highest, reporter, np.where(number[named] < 0, 2**40, number[named]))
    if np.sum(counts > 0) >= 5 and np.mean((highest <= counts)[counts > 0]) >= 0.9:
        raise _anonymous(rows, "each respondent's contacts are numbered 1, 2, 3")


def _anonymous(rows: Rows, sign: str) -> InputError:
    return rows.fault(
        0,
        f"{sign}, so these diaries make no network. Contacts need the same ids as respondents, "
        "which surveys of anonymous contacts lack. If each pair is listed once, give --shape "
        "totals",
    )


def _check_mutual(rows: Rows, pairs: int, mutual: int) -> None:
    """Pairs of respondents are what shows how much goes unreported."""
    # Contacts that are numbered through the file are each named once, and fit some ids by chance.
    numbered = len(rows) >= 10 and len(np.unique(rows.other)) >= 0.95 * len(rows)
    if pairs and ((pairs < _ENOUGH_PAIRS and not numbered) or mutual >= _FEW_MUTUAL * pairs):
        return
    sign = (
        f"only {mutual:,} of {pairs:,} pairs name each other" if pairs else "no respondent is named"
    )
    raise _anonymous(rows, sign)
