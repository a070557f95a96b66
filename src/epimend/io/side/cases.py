"""The cases that were seen: a line list, or counts by day or week."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import polars as pl

from ...base.arrays import Ints
from ...base.errors import InputError
from ..cells.blanks import NO_VALUE, is_blank
from ..cells.headings import ROSTER_NAMES, plain
from ..cells.labels import tidied
from ..ledger import Ledger
from ..options import Columns
from ..tables.table import LINE
from .dates import DAY_NAMES, holds_days, read_days
from .table import Side, SideTable, open_side

COUNT_NAMES = (
    *["cases", "newcases", "ncases", "numcases", "numberofcases", "casecount", "count", "counts"],
    *["incidence", "infections", "n", "freq"],
)
_ONSET_NAMES = (
    *["onset", "onsetdate", "dateonset", "dateofonset", "onsetday", "dayofonset", "symptomonset"],
    *["symptomonsetdate", "dateofsymptomonset", "illnessonset", "onsetofsymptoms"],
)
CASES = Side(
    "cases",
    "--cases-columns",
    {
        "onset": _ONSET_NAMES,
        "date": DAY_NAMES,
        "cases": COUNT_NAMES,
        "id": [*ROSTER_NAMES["id"], "pupil", "pupilid", "patient", "patientid"],
        "group": ROSTER_NAMES["group"],
        "year": ("year", "isoyear"),
    },
    ("date", "cases"),
)
_MOST_CASES = 10**9


class Cases(NamedTuple):
    """One entry for each row, in the file's order. ``lines`` has each row's line in the file.

    ``days`` are date ordinals if ``dated``, and else day numbers. Counts are ``weekly`` if each
    is for the seven days from its own. ``ids`` and ``groups`` are None without such a column,
    and "" for a blank cell.
    """

    days: Ints
    dated: bool
    counts: Ints
    is_line_list: bool
    ids: tuple[str, ...] | None
    groups: tuple[str, ...] | None
    lines: Ints
    name: str
    sha256: str
    notes: tuple[str, ...]
    weekly: bool = False


def read_cases(
    source: Any,
    *,
    columns: Columns | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> Cases:
    """A line list (``onset``, perhaps ``id`` or ``group``), or counts (``date``, ``cases``)."""
    ledger = Ledger()
    table = open_side(source, CASES, columns, ledger, encoding=encoding)
    when = _settle_roles(table, columns is not None, ledger)
    is_line_list = "cases" not in table.roles
    if is_line_list and when == "date":
        ledger.notes.append(f"{table.table.name} has no counts, so each row was read as one case.")
    if is_line_list and (well := is_blank(table.cells(when))).any():
        if well.all():
            raise InputError(f"{table.table.name} holds no cases: every onset is empty")
        ledger.notes.append(
            f"Rows of {table.table.name} with no onset ({well.sum():,}) were left out, as people "
            "who did not fall ill."
        )
        table = table.where(~well)
    days, dated, weekly = read_days(table, when, date_order, ledger)
    ids, groups = (_labels(table, role) for role in ("id", "group"))
    if is_line_list:
        counts: Ints = np.ones(len(days), np.int64)
    else:
        counts = _counts(table)
        keys = pl.DataFrame({"day": days, "group": [*(groups or [""] * len(days))]})
        repeated = ~keys.to_struct().is_first_distinct()
        message = "{} has a second count; keep one row for each date, or for each date and group"
        table.refuse(when, repeated & (ids is None), message)
        gaps = np.diff(np.unique(days)).astype(np.int64)
        weekly |= len(gaps) > 0 and gaps.min() == 7 and not np.any(gaps % 7)
    ((name, sha256),) = ledger.inputs.items()
    lines = table.rows[LINE].to_numpy().astype(np.int64)
    found = days, dated, counts, is_line_list, ids, groups, lines
    return Cases(*found, name, sha256, ledger.remarks, bool(weekly))


def _settle_roles(table: SideTable, stated: bool, ledger: Ledger) -> str:
    """Find what no name shows, and return the role that holds the days."""
    roles, name = table.roles, table.table.name
    if not {"onset", "date"} & roles.keys():
        dated = [k for k in table.spare if holds_days(table, k)]
        if len(dated) != 1:
            raise table.unclear("a column of onsets, or one of dates and one of counts")
        roles["date"] = dated[0]
        ledger.notes.append(f"Onsets were read from {table.table.title(dated[0])} of {name}.")
    when = "onset" if "onset" in roles else "date"
    numbers = [k for k in table.spare if table.kind(k) == "number"]
    # One row for each date, and a number beside it, could as well be counts as a line list.
    days = table.cells(when)
    by_date = when == "date" or (len(days) > 3 and days.is_unique().all())
    if numbers and by_date and not stated and not {"cases", "id"} & roles.keys():
        heading = plain(table.table.header[numbers[0]]) if table.table.header else ""
        if heading not in ("case", "caseid", "casenumber", "no", "age"):
            raise InputError(
                f"{name}: {table.table.title(numbers[0])} may hold counts. If it has each date's "
                f"new cases, give {CASES.flag} cases={numbers[0] + 1}; if each row is one case, "
                f"give {CASES.flag} onset={roles[when] + 1}"
            )
    return when


def _counts(table: SideTable) -> Ints:
    counts = table.numbers("cases", whole=True)
    table.refuse("cases", counts.is_null(), "{} is no count; write 0 if there were no cases")
    table.refuse("cases", counts < 0, "{} is negative, which a count of cases cannot be")
    unfit = (counts % 1 != 0) | (counts > _MOST_CASES)
    table.refuse("cases", unfit, "{} is not a whole number of cases")
    return counts.to_numpy().astype(np.int64)


def _labels(table: SideTable, role: str) -> tuple[str, ...] | None:
    if role not in table.roles:
        return None
    return tuple("" if x.casefold() in NO_VALUE else x for x in tidied(table.cells(role)))
