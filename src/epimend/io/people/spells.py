"""Read when each sensor was worn, or each person was on site, from a file or from the roster."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from ...base.arrays import Floats, Ints, Mask
from ...network.population import Population
from ...network.wear import SYSTEM
from ..cells.blanks import is_open
from ..cells.dates import WORKBOOK_TIME, find_date_order
from ..cells.headings import PRESENT_NAMES, WEAR_NAMES, plain
from ..cells.labels import by_loose_form, loose
from ..cells.spelling import unspelled
from ..cells.times import Clock, DurationColumn, TimeColumn, kind_of
from ..ledger import Ledger, shown
from ..options import Columns
from ..side.table import Side, SideTable, open_side
from ..tables.table import LINE

EVERYONE = "*"
WEAR = Side("wear times", "--wear-columns", WEAR_NAMES, ("id", "start", "end"))
PRESENT = Side("times on site", "--present-columns", PRESENT_NAMES, ("id", "start", "end"))
_LEAVES_EARLY = "this person leaves, or is discharged, before they arrive or are admitted"
_MIDNIGHT = r"[ T]00:00(:00(\.0+)?)?$"


class Stated(NamedTuple):
    """Intervals from the table ``name``, in the contacts' seconds. An open end is infinite."""

    person: Ints
    starts: Floats
    ends: Floats
    name: str


@dataclass(frozen=True)
class Names:
    """Who an id stands for. ``wearers`` are by badge, and ``left_out`` are passed over.

    The keys of both are loose forms. With ``lenient``, so is any id that is nobody's.
    """

    people: Population
    wearers: Mapping[str, str]
    left_out: Collection[str]
    lenient: bool


def open_spells(
    source: Any,
    side: Side,
    columns: Columns | None,
    people: Population,
    ledger: Ledger,
    encoding: str | None,
) -> SideTable:
    forms = {EVERYONE, *map(loose, people.labels)}
    table = open_side(
        source, side, columns, ledger, encoding=encoding, is_label=lambda x: loose(x) in forms
    )
    roles = table.roles
    join_times_of_day(table, ("start", "end"))
    if not roles and table.table.width == 3:
        roles |= {"id": 0, "start": 1, "end": 2}
        if table.table.header:
            ledger.notes.append(
                f"The columns of {table.table.name} were read as id,start,end; {side.flag} "
                "changes that."
            )
    if "id" not in roles and len(table.spare) == 1:
        roles["id"] = table.spare[0]
    if not ({"id", "start"} <= roles.keys() and {"end", "duration"} & roles.keys()):
        raise table.unclear("the columns id, start and end")
    if table.kind(roles["start"]) == "date" and not _on_workbook_days(table):
        roles.pop("date", None)
    return table


def join_times_of_day(table: SideTable, roles: Collection[str]) -> None:
    """``Admission date`` beside ``Admission time`` is one moment, whichever has the role."""
    header = [plain(x) for x in table.table.header or ()]
    for role in (x for x in roles if x in table.roles and header):
        stem = re.sub("date|time", "", header[table.roles[role]])
        pair = {
            table.kind(k): k for k, x in enumerate(header) if re.sub("date|time", "", x) == stem
        }
        if stem and {"date", "clock"} <= pair.keys():
            day, hour = (pl.col(str(pair[x])).cast(pl.String) for x in ("date", "clock"))
            moment = day.str.replace(_MIDNIGHT, "") + " " + hour.fill_null("")
            table.roles[role] = table.add_column(table.heading(role), moment.str.strip_chars())


def _on_workbook_days(table: SideTable) -> bool:
    return bool(table.cells("start").str.contains(WORKBOOK_TIME).any())


def _people_of(table: SideTable, names: Names) -> list[int | None]:
    """Each row's person, or None for an id that is left out."""
    labels = names.people.labels
    cells = unspelled(table.cells("id").to_list(), labels)
    index, forms = {label: k for k, label in enumerate(labels)}, by_loose_form(labels)
    if table.side is WEAR:
        index.setdefault(EVERYONE, SYSTEM)
    badges = bool(re.search("badge|tag|sensor|device", plain(table.heading("id"))))
    found = []
    for line, cell in zip(table.rows[LINE], cells, strict=True):
        if badges or loose(cell) not in forms:
            cell = names.wearers.get(loose(cell), cell)
        matches = [cell] if cell in index else forms.get(loose(cell), [])
        passed_over = not matches and (names.lenient or loose(cell) in names.left_out)
        if len(matches) != 1 and not passed_over:
            raise table.table.fault(
                line,
                f"the id {shown(cell)} is not exactly one person in the contacts or the roster; "
                "mend it, or list them in a roster if they were there and have no contacts",
            )
        found.append(index[matches[0]] if matches else None)
    return found


def read_spells(table: SideTable, names: Names, clock: Clock, ledger: Ledger) -> Stated:
    roles, worn = table.roles, table.side is WEAR
    person = _people_of(table, names)
    moments = [role for role in ("start", "end", "date") if role in roles]
    if clock.dated:
        for role in {"date"} & roles.keys() or moments:
            table.read_spreadsheet_days(role, ledger)
    order = clock.date_order or find_date_order([(table.table, roles[role]) for role in moments])
    # A time with no offset is on the same local clock as contacts that have one.
    zone = clock.zone or clock.options.zone
    options = replace(clock.options, zone=zone)
    clock = replace(clock, date_order=order, options=options, kinds=dict(clock.kinds))

    def column(role: str) -> TimeColumn:
        filled = table.where(~is_open(table.cells(role))).table
        return TimeColumn(filled, roles[role], clock, ledger, roles.get("date"))

    starts, ends = np.full(len(person), -np.inf), np.full(len(person), np.inf)
    if "start" in roles:
        starts = column("start").read_open(table.rows, -np.inf)
    if "end" in roles:
        end = column("end")
        ends = end.read_open(table.rows, np.inf)
        next_day = _whole_days(table, starts == ends, ledger) | (end.time_of_day & (ends < starts))
        ends = end.read_open(table.rows, np.inf, next_day)
        fault = "the wear time ends before it starts" if worn else _LEAVES_EARLY
        table.refuse("end", ends < starts, f"{fault}: {{}}; check that row")
    elif "duration" in roles:
        lengths = DurationColumn.beside(column("start"), roles["duration"], ledger)
        ends = starts + lengths.read(table.rows)
    kept = np.array([k is not None for k in person]) & (np.isfinite(starts) | np.isfinite(ends))
    if np.any(kept & ~(np.isfinite(starts) & np.isfinite(ends))):
        what = "wear time" if worn else "time of arrival or leaving"
        ledger.notes.append(f"An empty {what} was taken as the start, or end, of the recording.")
    who = np.array([k or 0 for k in person])
    return Stated(who[kept], starts[kept], ends[kept], table.table.name)


def _whole_days(table: SideTable, instant: Mask, ledger: Ledger) -> Mask:
    """Which ends name a day rather than a moment, and so include that day."""
    cells = table.cells("end")
    filled = ~is_open(cells).to_numpy()
    if "date" in table.roles or kind_of(cells.filter(filled)) != "date":
        return np.zeros(len(cells), bool)
    days = ~cells.str.contains(r":|\d{12}|\d[Tt]\d").to_numpy()
    # Workbooks and frames write a day as its midnight.
    midnight = cells.str.contains(_MIDNIGHT).to_numpy()
    typed_stays = table.side is PRESENT and table.table.row_word == "row"
    if np.all(days | midnight | ~filled) and (instant.any() or typed_stays):
        days |= midnight
    if np.any(days & filled):
        what = "wear time" if table.side is WEAR else "stay"
        ledger.notes.append(f"A {what} that ends on a date includes that whole day.")
    return days & filled
