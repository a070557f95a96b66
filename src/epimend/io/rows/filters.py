"""Row filters such as ``distance_m<=2``: parsed, and never evaluated as code."""

from __future__ import annotations

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from ...base.errors import InputError
from ..cells.blanks import is_blank
from ..cells.dates import parse_dates
from ..cells.headings import column_number
from ..cells.numerals import decimal_mark, to_floats
from ..cells.times import kind_of
from ..ledger import Ledger
from ..tables.table import Table

_OPERATORS = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_WORD = r"""(?:"[^"]*"|'[^']*'|[^<>=!&|"']+?)"""
_COMPARISON = "|".join([*_OPERATORS, r"(?<=\s)(?:not )?in(?=\s)"])
_CONDITION = re.compile(
    rf"\s*({_WORD})\s*({_COMPARISON})\s*({_WORD})\s*(?:(?<=\s)and\s|&&?|$)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Condition:
    column: str
    comparison: str
    value: str


def parse_where(where: str | Sequence[str] | None, flag: str = "--where") -> list[Condition]:
    """The conditions that a row must all meet."""
    conditions = []
    for text in [] if where is None else where if isinstance(where, (list, tuple)) else [where]:
        text, position = str(text).strip(), 0
        while position < len(text) or not position:
            match = _CONDITION.match(text, position)
            if match is None or re.search(r"""^[^"'].*(\sor\s|[(;])""", match[3], re.IGNORECASE):
                raise InputError(
                    f"cannot read {flag} {text!r}; write a column, one of < <= > >= == != in, "
                    'and a value, as in "distance_m<=2", and join conditions with "and"'
                )
            column, comparison, value = (part.strip("\"'") for part in match.groups())
            conditions.append(Condition(column, comparison.lower(), value))
            position = match.end()
    return conditions


class RowFilter:
    """One condition on one table. It compares numbers, dates or text, as the column holds."""

    def __init__(
        self, table: Table, condition: Condition, order: str | None, decimal: str | None, flag: str
    ) -> None:
        self.table, self.flag, self.date_order = table, flag, order
        self.column = column_number(table, condition.column, flag)
        self.condition, self.compare = condition, _OPERATORS.get(condition.comparison, operator.eq)
        self.among = condition.comparison.endswith("in") or not condition.value
        if self.among:
            return
        sample = table.sample[str(self.column)]
        self.kind = kind_of(sample.filter(~is_blank(sample)))
        ordered = self.compare not in (operator.eq, operator.ne)
        value = pl.Series([condition.value])
        self.value: Any = condition.value.casefold()
        if self.kind == "date":
            self.value = parse_dates(value, self.date_order)["wall"][0]
        elif self.kind == "number" or ordered:
            self.value = to_floats(value, "," if re.fullmatch(r"-?\d+,\d\d?", value[0]) else ".")[0]
            self.kind = "number"
            if self.value is None and not ordered:
                self.kind, self.value = None, condition.value.casefold()
        if self.value is None:
            raise InputError(
                f"{flag} compares {table.title(self.column)} with {condition.value!r}, "
                f"which is not a {self.kind}"
            )
        given = decimal if self.kind == "number" else "."
        self.decimal = decimal_mark(table, self.column, given, strict=False)

    def keeps(self, chunk: pl.DataFrame) -> pl.Series:
        """Which rows meet the condition; null for a row with no number or date to compare."""
        cells = chunk[str(self.column)]
        if self.among:  # A list of values, or the empty one, which stands for any blank.
            wanted = [x.strip().strip("\"'").lower() for x in self.condition.value.split(",")]
            words = cells.cast(pl.String).fill_null("").str.strip_chars().str.to_lowercase()
            found = words.is_in(wanted) | (is_blank(cells) & ("" in wanted))
            return ~found if self.condition.comparison in ("!=", "not in") else found
        if self.kind == "number":
            values = to_floats(cells, self.decimal)
        elif self.kind == "date":
            values = parse_dates(cells.cast(pl.String), self.date_order)["wall"]
        else:
            text = cells.cast(pl.String).fill_null("").str.strip_chars().str.to_lowercase()
            return self.compare(text, self.value)
        if values.null_count():
            message = f"{self.flag} needs a {self.kind}, but finds {{}}"
            self.table.refuse(chunk, self.column, values.is_null() & ~is_blank(cells), message)
        return self.compare(values, self.value)


def kept_rows(filters: Sequence[RowFilter], chunk: pl.DataFrame, ledger: Ledger) -> pl.Series:
    """Which rows meet every condition. The others are counted."""
    kept = filters[0].keeps(chunk)
    for row_filter in filters[1:]:
        kept &= row_filter.keeps(chunk)
    ledger.count("filtered out by --where", (~kept).sum())
    ledger.count("with no value for --where", kept.null_count())
    return kept.fill_null(False)
