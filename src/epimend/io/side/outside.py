"""An outside curve: a number for each date, such as a town's weekly cases."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import polars as pl

from ...base.arrays import Floats, Ints
from ..ledger import Ledger
from ..options import Columns
from .cases import COUNT_NAMES
from .dates import DAY_NAMES, holds_days, read_days
from .table import Side, open_side

_VALUE_NAMES = ("value", *COUNT_NAMES, "rate", "prevalence", "level")
OUTSIDE = Side(
    "outside levels",
    "--outside-columns",
    {"date": DAY_NAMES, "value": _VALUE_NAMES, "year": ("year", "isoyear")},
    ("date", "value"),
)


class Outside(NamedTuple):
    """``values`` on rising ``days``, which are date ordinals if ``dated`` and else day numbers."""

    days: Ints
    dated: bool
    values: Floats
    name: str
    sha256: str
    notes: tuple[str, ...]


def read_outside(
    source: Any,
    *,
    columns: Columns | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Outside:
    """Rows of a date, or a day number, and a number that is not negative."""
    ledger = Ledger()
    table = open_side(source, OUTSIDE, columns, ledger, encoding=encoding)
    roles = table.roles
    if "date" not in roles:
        found = [k for k in table.spare if holds_days(table, k)]
        if len(found) == 1 or (not table.table.header and len(table.spare) == 2):
            roles["date"] = (found or table.spare)[0]
    numbers = [k for k in table.spare if table.kind(k) == "number"]
    if "value" not in roles and len(numbers) == 1:
        roles["value"] = numbers[0]
    elif numbers and "value" in roles and columns is None:
        ledger.notes.append(
            f"The outside curve was read from {table.table.title(roles['value'])}; "
            f"{OUTSIDE.flag} value=NAME picks another."
        )
    if not {"date", "value"} <= roles.keys():
        raise table.unclear("a date and one number in each row")
    days, dated, _ = read_days(table, "date", date_order, ledger)
    values = table.numbers("value", decimal)
    table.refuse("value", values.is_null(), "{} is no number; fill it in or remove the row")
    table.refuse("value", values < 0, "{} is negative, which a level of infection cannot be")
    repeated = ~pl.Series(days).is_first_distinct()
    table.refuse("date", repeated, "{} is listed twice; keep one row for each date")
    order = np.argsort(days)
    ((name, sha256),) = ledger.inputs.items()
    return Outside(days[order], dated, values.to_numpy()[order], name, sha256, ledger.remarks)
