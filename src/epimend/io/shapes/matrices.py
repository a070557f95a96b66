"""Adjacency matrices, turned into tables with one row for each pair."""

from __future__ import annotations

import re

import numpy as np
import polars as pl

from ...base.errors import InputError
from ..cells.blanks import is_blank
from ..cells.headings import plain
from ..cells.labels import loose
from ..cells.numerals import to_floats
from ..cells.times import kind_of
from ..ledger import Ledger
from ..options import Options
from ..side.table import TOTALS
from ..tables.columnar import typed_table
from ..tables.table import LINE, Table

_MOST_EXTRAS = 4


def as_pairs(table: Table, options: Options, ledger: Ledger) -> Table:
    """The table itself, unless it is a matrix. A diary's needs rows only for its respondents."""
    expected, reported = options.shape != "auto" or bool(options.covers), options.shape == "diary"
    height = table.sample.height + bool(table.header)
    extra = height - table.width if reported else abs(height - table.width)
    if table.record or table.people or table.width < 3 or extra > _MOST_EXTRAS:
        return table
    grid = _squared(_grid(table)) if reported else _grid(table)
    if (
        not grid.size
        or (found := _labelled(_trimmed(grid), expected) or _labelled(grid, expected)) is None
    ):
        return table
    labels, cells = found
    text = pl.Series(cells.ravel().tolist(), dtype=pl.String)
    empty = is_blank(text) | (to_floats(text.str.replace(",", "."), ".") == 0).fill_null(False)
    one, other = np.nonzero(
        ~empty.to_numpy().reshape(cells.shape) & ~np.eye(len(labels), dtype=bool)
    )
    names = pl.Series(labels, dtype=pl.String)
    weights = text.gather(one * len(labels) + other)
    frame = pl.DataFrame({"0": names.gather(one), "1": names.gather(other), "2": weights})
    pairs = typed_table(table.name, ["i", "j", "weight"], frame.lazy(), frame.height)
    pairs.row_word, pairs.people, pairs.path = "entry", labels, table.path
    pairs.decimal = table.decimal
    numbered = ", whose people were numbered from 1" * (cells.shape == grid.shape)
    ledger.notes.append(f"{table.name} was read as an adjacency matrix{numbered}.")
    return pairs


def _grid(table: Table) -> np.ndarray:
    """Every cell as text, with the header as the first row."""
    try:
        rows = pl.concat(table.chunks(range(table.width), Ledger())).drop(LINE)
    except (InputError, ValueError):  # R leaves out the corner, so its first row is short.
        rows = table.sample
    grid = [[*row] for row in rows.cast(pl.String).fill_null("").iter_rows()]
    grid = [table.header, *grid] if table.header else grid
    if len(grid) > 1 and grid[0][0] and not grid[0][-1] and grid[0][0] == grid[1][0]:
        grid[0] = ["", *grid[0][:-1]]
    return np.array(grid, object).reshape(-1, table.width)


def _form(label: str) -> str:
    """R puts an X before a column's name that starts with a digit, and a dot for a space."""
    return loose(re.sub(r"^X(?=\d)|[\s.-]", "", label))


def _squared(grid: np.ndarray) -> np.ndarray:
    """With an empty row for each person who has only a column."""
    if len(grid) < 3 or not (down := {*map(_form, grid[1:, 0])}) < {*map(_form, grid[0, 1:])}:
        return grid
    others = [x for x in grid[0, 1:] if x and _form(x) not in down]
    return np.array([*grid, *([x, *[""] * (grid.shape[1] - 1)] for x in others)], object)


def _trimmed(grid: np.ndarray) -> np.ndarray:
    """With the labels in the first column, and without totals, remarks or empty columns."""
    names = set(map(_form, grid[0])) - {""}
    side = max(range(grid.shape[1]), key=lambda k: (len(names & {*map(_form, grid[1:, k])}), -k))
    down = {*map(_form, grid[1:, side])}
    if len(names & down) < max(len(down) - 1, 2):
        return grid

    def is_person(k: int) -> bool:
        numbers = kind_of(pl.Series(grid[1:, k].tolist(), dtype=pl.String)) == "number"
        return plain(grid[0, k]) not in TOTALS and (_form(grid[0, k]) in down - {""} or numbers)

    columns = [side, *(k for k in range(grid.shape[1]) if k != side and is_person(k))]
    rows = [k for k, label in enumerate(grid[:, side]) if not k or plain(label) not in TOTALS]
    return grid[rows][:, columns]


def _labelled(grid: np.ndarray, expected: bool) -> tuple[list[str], np.ndarray] | None:
    """The people, and the square in their order. A small one that lacks labels must be expected."""
    height, width = grid.shape
    across, down = [*map(_form, grid[0, 1:])], [*map(_form, grid[1:, 0])]
    distinct = len(set(down)) == len(down) and "" not in down
    if distinct and len(down) > 1 and sorted(across) == sorted(down):
        place = {form: k for k, form in enumerate(across)}
        cells = grid[1:, 1:][:, [place[form] for form in down]]
        # Without a corner, this may be the first row and column of a bare symmetric matrix.
        bare = grid[0, 0] == "0" and _is_adjacency(grid)
        if not bare and (not grid[0, 0][:1].isdigit() or _is_adjacency(cells)):
            return grid[1:, 0].tolist(), cells
    if abs(height - width) > 1 or width < 3:
        return None
    if height == width + 1:
        labels, cells = grid[0].tolist(), grid[1:]
    elif width == height + 1:
        labels, cells = grid[:, 0].tolist(), grid[:, 1:]
    else:
        labels, cells = [str(k + 1) for k in range(width)], grid
    clear = (expected or len(labels) > 4) and len(set(labels)) == len(labels) == len(cells)
    return (labels, cells) if clear and _is_adjacency(cells) else None


def _is_adjacency(cells: np.ndarray) -> bool:
    """Whether a square holds only numbers, with an empty diagonal."""
    text = pl.Series(cells.ravel().tolist(), dtype=pl.String)
    numbers = to_floats(text.str.replace(",", "."), ".").set(is_blank(text), 0.0)
    values = numbers.to_numpy().reshape(cells.shape)
    return not numbers.null_count() and bool(values.any()) and not values.diagonal().any()
