"""Read when each sensor was worn, from a file or from the roster's columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from ...base.arrays import Floats, Ints
from ...base.errors import InputError
from ...base.units import DAY
from ...network.population import Population
from ...network.wear import SYSTEM
from ..cells.blanks import NO_VALUE
from ..cells.dates import find_date_order
from ..cells.headings import WEAR_NAMES, role_of
from ..cells.labels import by_loose_form, loose
from ..cells.spelling import unspelled
from ..cells.times import Clock, DurationColumn, TimeColumn, kind_of
from ..ledger import Ledger, listed, shown
from ..tables.opening import open_table
from ..tables.table import LINE, Expectation, Table

EVERYONE = "*"


@dataclass(frozen=True)
class WearTable:
    """All rows as text, and the columns of ``id``, ``start``, ``end``, ``duration`` and
    ``date``."""

    table: Table
    rows: pl.DataFrame
    roles: dict[str, int]


class Worn(NamedTuple):
    """Intervals in seconds on the contacts' clock. An open end is infinite."""

    person: Ints
    starts: Floats
    ends: Floats


def _is_header(cells: Sequence[str]) -> bool:
    roles = {role_of(cell, WEAR_NAMES) for cell in cells} - {None}
    return len(roles) > 1 and not any(re.match(r"[-+]?\d", cell) for cell in cells)


def open_wear(source: Any, people: Population, ledger: Ledger, encoding: str | None) -> WearTable:
    forms = {EVERYONE, *map(loose, people.labels)}
    own = Ledger(ledger.inputs, notes=ledger.notes, warnings=ledger.warnings)
    expect = Expectation(
        "wear times", 3, "a file of its own", _is_header, lambda x: loose(x) in forms
    )
    table = open_table(source, expect, own, encoding=encoding, sheet=None)
    parts = list(table.chunks(range(table.width), own))
    if not parts:
        raise InputError(f"{table.name} is empty: it holds no wear times")
    named = [role_of(name, WEAR_NAMES) for name in table.header or ()]
    roles = {role: k for k, role in enumerate(named) if role and named.count(role) == 1}
    if not roles and table.width == 3:
        roles = {"id": 0, "start": 1, "end": 2}
    rest = set(range(table.width)) - set(roles.values())
    if "id" not in roles and len(rest) == 1:
        roles["id"] = rest.pop()
    if not ({"id", "start"} <= roles.keys() and {"end", "duration"} & roles.keys()):
        has = f"it has {listed(table.header, 12)}" if table.header else "it has no header"
        raise InputError(f"{table.name}: wear times need the columns id, start and end, but {has}")
    if kind_of(table.sample[str(roles["start"])]) == "date" and "date" in roles:
        del roles["date"]
    rows = pl.concat(parts).with_columns(pl.exclude(LINE).cast(pl.String).fill_null(""))
    return WearTable(table, rows, roles)


def _people_of(wear: WearTable, people: Population, ignored: frozenset[str]) -> list[int | None]:
    """Each row's person, or None for an id that is ignored."""
    cells = unspelled(wear.rows[str(wear.roles["id"])].to_list(), people.labels)
    index, forms = {label: k for k, label in enumerate(people.labels)}, by_loose_form(people.labels)
    index.setdefault(EVERYONE, SYSTEM)
    skipped, found = set(map(loose, ignored)), []
    for line, cell in zip(wear.rows[LINE], cells, strict=True):
        matches = [cell.strip()] if cell.strip() in index else forms.get(loose(cell), [])
        if len(matches) != 1 and loose(cell) not in skipped:
            raise wear.table.fault(
                line,
                f"the id {shown(cell)} is not exactly one person in the contacts or the roster; "
                "mend it, or list them in a roster if they wore a sensor and met nobody",
            )
        found.append(index[matches[0]] if len(matches) == 1 else None)
    return found


def read_wear(wear: WearTable, people: Population, clock: Clock, ledger: Ledger) -> Worn:
    table, rows, roles = wear.table, wear.rows, wear.roles
    person = _people_of(wear, people, clock.options.ignore_ids)
    if clock.date_order is None:
        dated = [(table, roles[role]) for role in ("start", "end", "date") if role in roles]
        clock = replace(clock, date_order=find_date_order(dated))

    def blank(role: str) -> pl.Series:
        cells = rows[str(roles[role])].str.strip_chars().str.to_lowercase()
        return cells.is_in(list(NO_VALUE))

    def moments(role: str, otherwise: float) -> Floats:
        found = np.full(rows.height, otherwise)
        if role in roles and not blank(role).all():
            filled = rows.filter(~blank(role))
            own = replace(table, sample=filled.drop(LINE))
            column = TimeColumn(own, roles[role], clock, ledger, roles.get("date"))
            found[~blank(role).to_numpy()] = column.read(filled)
        return found

    starts, ends = moments("start", -np.inf), moments("end", np.inf)
    if "end" in roles:
        ends += DAY * _whole_days(wear, starts == ends, ledger)
        message = "the wear time ends before it starts: {}; check that row"
        table.refuse(rows, roles["end"], pl.Series(ends < starts), message)
    elif "duration" in roles:
        start = TimeColumn(table, roles["start"], clock, ledger, roles.get("date"))
        ends = starts + DurationColumn.beside(start, roles["duration"], ledger).read(rows)
    kept = np.array([k is not None for k in person]) & (np.isfinite(starts) | np.isfinite(ends))
    if np.any(kept & ~(np.isfinite(starts) & np.isfinite(ends))):
        ledger.notes.append("An empty wear time was taken as the start, or end, of the recording.")
    return Worn(np.array([k or 0 for k in person])[kept], starts[kept], ends[kept])


def _whole_days(wear: WearTable, instant: np.ndarray, ledger: Ledger) -> np.ndarray:
    """Which ends name a day rather than a moment, and so include that day."""
    cells = wear.rows[str(wear.roles["end"])]
    if "date" in wear.roles or kind_of(cells) != "date":
        return np.zeros(len(cells), bool)
    days = ~cells.str.contains(r":|\d{12}|\d[Tt]\d").to_numpy()
    # Workbooks and frames write a day as its midnight.
    midnight = cells.str.contains(r"[ T]00:00(:00(\.0+)?)?$").to_numpy()
    if np.all(days | midnight) and instant.any():
        days |= midnight
    if np.any(days & (cells != "").to_numpy()):
        ledger.notes.append("A wear time that ends on a date includes that whole day.")
    return days
