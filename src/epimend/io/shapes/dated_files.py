"""Daily files that have their date in their name alone."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import PurePath

import polars as pl

from ...base.units import DAY
from ...network.zones import Zone
from ..cells.numerals import to_floats
from ..cells.times import kind_of
from ..ledger import Ledger
from ..rows.gathered import Rows
from ..rows.roles import Layout

_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_.]?)(0[1-9]|1[0-2])\2(0[1-9]|[12]\d|3[01])(?!\d)")


def _dates_in(paths: Sequence[str]) -> list[str]:
    found = [_DATE.findall(PurePath(path).name) for path in paths]
    return [f"{x[0][0]}-{x[0][2]}-{x[0][3]}" for x in found if len(x) == 1]


def named_extent(paths: Sequence[str], rows: Rows, zone: Zone) -> tuple[float, float] | None:
    """The days that daily files are named by, the empty ones too, if the rows lie within them."""
    days = pl.Series(_dates_in(paths), dtype=pl.String).str.to_date("%Y-%m-%d", strict=False)
    if days.drop_nulls().n_unique() < len(paths) or not len(rows):
        return None
    numbers = days.cast(pl.Int64).to_numpy()
    first, last = zone.to_unix([numbers.min() * DAY, (numbers.max() + 1) * DAY]).tolist()
    return (first, last) if first <= rows.starts.min() and rows.starts.max() <= last else None


def date_by_name(layouts: Sequence[Layout], ledger: Ledger) -> None:
    """Add a ``date`` column, if the files are named by several dates and say none themselves."""
    dates = _dates_in([layout.table.path for layout in layouts])
    if len(dates) < len(layouts) or len(set(dates)) < 2 or not all(map(_lacks_date, layouts)):
        return
    for layout, date in zip(layouts, dates, strict=True):
        layout.roles["date"] = layout.table.add_column("date", pl.lit(date))
    ledger.notes.append("Each file's date was read from its name.")


def _lacks_date(layout: Layout) -> bool:
    roles = layout.roles
    if {"date", "day"} & roles.keys():
        return False
    column = next((roles[role] for role in ("time", "start", "end") if role in roles), None)
    if column is None or (kind := kind_of(layout.cells(column))) == "clock":
        return True
    return kind == "number" and to_floats(layout.cells(column), ".").is_between(0, DAY).all()
