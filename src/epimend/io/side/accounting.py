"""Account for a side table's columns and rows: what headings say, and what could count twice."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from ...base.arrays import Floats, Ints, Mask
from ...base.errors import InputError
from ..cells.blanks import is_blank
from ..ledger import Ledger, listed
from ..rows.filters import RowFilter, parse_where
from ..tables.table import LINE, Table
from .table import SideTable

Where = str | Sequence[str] | None
PLACES = "region area site school country state province county city town district location"
RUNNING = "cumulative cumul cum running cumulated accumulated"
ALL = ("total", "totals", "all", "all ages", "overall", "sum", "subtotal", "grand total")


def words_of(heading: str) -> set[str]:
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()
    return set(re.findall(r"[^\W\d_]+|%", apart))


def says(heading: str, words: str) -> bool:
    """Whether a heading has one of these words.

    >>> says("No. of newCases", "cases count"), says("discount", "cases count")
    (True, False)
    """
    return not words_of(heading).isdisjoint(words.split())


def heading_of(table: SideTable, column: int) -> str:
    return table.table.header[column].strip() if table.table.header else ""


def words_in(rows: pl.DataFrame, column: int) -> pl.Series:
    return rows[str(column)].str.strip_chars().str.to_lowercase()


def named_in_flag(table: Table, column: int) -> str:
    """A column's name, or its position if the name cannot stand in a flag."""
    name = table.header[column].strip() if table.header else ""
    plain = name and not re.search(r"""[<>=!&|"',+()]| (in|and|or) """, name) and not name.isdigit()
    return name if plain and (table.header or []).count(name) == 1 else str(column + 1)


def filtered(
    table: Table, rows: pl.DataFrame, where: Where, flag: str, order: str | None, ledger: Ledger
) -> tuple[pl.Series, set[int]]:
    """Which rows meet every condition, and the columns that the conditions name."""
    filters = [RowFilter(table, x, order, None, flag) for x in parse_where(where, flag)]
    kept = pl.repeat(True, rows.height, eager=True)
    for condition in filters:
        kept &= condition.keeps(rows).fill_null(False)
    if not kept.any():
        raise InputError(f"{flag} leaves no row of {table.name}")
    if not kept.all():
        ledger.notes.append(f"{flag} left out {(~kept).sum():,} rows of {table.name}.")
    return kept, {x.column for x in filters}


def which_rows(
    table: Table, cells: pl.Series, why: str, flag: str, doubtful: pl.Series | None = None
) -> InputError:
    """The question for a column that may say which rows count.

    Its example keeps all values but the ``doubtful`` ones, or else only the first.
    """
    column, cells = int(cells.name), cells.str.strip_chars()
    values = cells.unique(maintain_order=True).head(30).to_list()
    kept = cells.head(0) if doubtful is None else cells.filter(~doubtful)
    kept = kept.unique(maintain_order=True).head(9)
    example = ",".join(kept) if any(kept) else next(filter(None, values))
    return InputError(
        f"{table.name}: {table.title(column)} {why} ({listed(values, 6)}). Say which rows count, "
        f'as in {flag} "{named_in_flag(table, column)} in {example}"'
    )


def counts_rows(table: SideTable, column: int) -> bool:
    """Whether a column is 1, 2, 3 and so on."""
    numbers = table.rows[str(column)].str.strip_chars().cast(pl.Float64, strict=False).to_numpy()
    return len(numbers) > 2 and numbers[0] in (0, 1) and bool(np.all(np.diff(numbers) == 1))


def codes_of(*columns: np.ndarray | pl.Series) -> Ints:
    """A number for each distinct combination of values."""
    frame = pl.DataFrame({str(k): pl.Series(x) for k, x in enumerate(columns)})
    return frame.to_struct().rank("dense").to_numpy().astype(np.int64) - 1


def sums_of_others(key: Ints, values: Floats, marked: Mask) -> Mask:
    """The ``marked`` rows, if each is the sum of the unmarked rows with its key; else none."""
    rest = np.bincount(key, np.where(marked, 0, np.nan_to_num(values)))
    has_parts = np.bincount(key, ~marked) > 0
    found = marked & has_parts[key]
    return found & bool(np.allclose(np.nan_to_num(values[found]), rest[key[found]]))


def splitting(table: SideTable, key: Ints) -> list[int]:
    """The spare columns of labels that differ between rows with one key."""
    labels = [k for k in table.spare if table.kind(k) is None or says(heading_of(table, k), PLACES)]
    return [k for k in labels if codes_of(key, words_in(table.rows, k)).max() > key.max()]


def never_falls(days: Ints, series: Ints, values: Floats, least_rows: int) -> bool:
    """Whether each series could be a running total, with enough rows and rises to mean it."""
    known = ~np.isnan(values)
    order = np.lexsort((days[known], series[known]))
    steps = np.diff(values[known][order])[np.diff(series[known][order]) == 0]
    enough = len(np.unique(days[known])) >= least_rows and np.sum(steps > 0) >= least_rows // 2
    return bool(enough and np.sum(values > 0) > 2 and not np.any(steps < 0))


def is_running(
    table: SideTable, column: int, stated: str | None, doubt: str | None, ledger: Ledger
) -> bool:
    """As ``stated``, or as its heading says. Failing both, any ``doubt`` is put to the user."""
    title = table.table.title(column)
    if stated is not None:
        return stated == "running"
    if says(heading_of(table, column), RUNNING):
        ledger.notes.append(f"{title.capitalize()} was read as a running total.")
        return True
    if doubt:
        raise InputError(
            f"{table.table.name}: {title} never falls, so it may be a running total. Give {doubt}"
        )
    return False


def differences(table: SideTable, role: str, days: Ints, series: Ints, values: Floats) -> Floats:
    """New cases, from running totals. What an unknown row hides goes to the next."""
    order = np.lexsort((days, series))
    order = order[~np.isnan(values[order])]
    starts = np.diff(series[order], prepend=-1) != 0
    new = values.copy()
    new[order] = np.where(starts, values[order], np.diff(values[order], prepend=0))
    if np.any(new < 0):
        line = table.rows[LINE][int(np.argmax(new < 0))]
        raise table.table.fault(line, f"a running total cannot fall, but that of the {role} does")
    return new


def roles_by_column(table: SideTable, more: dict[int, str]) -> dict[str, str]:
    """Every column that holds anything, by its heading or else its position."""
    roles = {k: role for role, k in table.roles.items()} | more
    roles |= {part: roles.get(k, "unused") for part, k in table.parts.items()}
    used = (k for k in range(table.table.width) if not is_blank(table.rows[str(k)]).all())
    found: dict[str, str] = {}
    for k in sorted({*used, *roles} - {*table.parts.values()}):
        name = heading_of(table, k)
        found[name if name and name not in found else f"column {k + 1}"] = roles.get(k, "unused")
    return found
