"""Tell titles and the header from the first row of data."""

from __future__ import annotations

import re
from collections import Counter

from ..table import Expectation
from .splitting import HEAD_ROWS, usual_width

Row = list[str]

_NUMBER = r"[-+]?\d+([.,]\d+)?"


def find_start(rows: list[Row], expect: Expectation) -> tuple[int | None, int]:
    """The index of the header among the first rows, if it has one, and of the first data row.

    A row that might be damaged data is data, so that it is refused later rather than skipped.
    """
    filled = [sum(map(bool, row)) for row in rows]
    usual = usual_width(filled[len(rows) // 3 :])
    named = [
        k
        for k, row in enumerate(rows[:HEAD_ROWS])
        if expect.is_header(row) and 2 * filled[k] >= usual and not _is_phrase(rows, k, expect)
    ]
    if named:
        body = _Body(rows[named[0] + 1 :], expect)
        above = [row for row in rows[: named[0]] if sum(map(bool, row)) == filled[named[0]]]
        if not any(body.matches(row) or re.fullmatch(_NUMBER, row[0]) for row in above):
            return named[0], named[0] + 1
    if len(rows) > 1 and _is_numbered_header(rows):
        return 0, 1
    for k, row in enumerate(rows[: min(HEAD_ROWS, len(rows) - 1)]):
        body = _Body([later for later in rows[k + 1 :] if later != row], expect)
        lone_id = (
            expect.ragged and usual > 1 and re.fullmatch(r"\w+", "".join(row)) and filled[k] == 1
        )
        if body.resembles(row) or lone_id:
            return None, k
        indexed = filled[k] == usual - 1 > 1 and (not row[0] or len(row) < len(rows[k + 1]))
        # A header also names the columns that most rows leave empty.
        whole = usual <= filled[k] == len(row) == len(rows[k + 1])
        if (filled[k] == usual or whole or indexed) and (
            usual > 2 or expect.ragged or expect.least_columns == 2 == usual
        ):
            after = _Body(rows[k + 2 :], expect)
            if expect.ragged or len(rows) == k + 2 or after.resembles(rows[k + 1]):
                return k, k + 1
    return None, 0


def _is_phrase(rows: list[Row], k: int, expect: Expectation) -> bool:
    """Whether a row with a usual name in it is a title, as in ``Class list 2024``, or data."""
    if any(map(expect.is_label, rows[k])) and not all(expect.is_header([c]) for c in rows[k]):
        return True
    width = usual_width([len(row) for row in rows[k + 1 :]])
    misfit = len(rows[k]) != width
    return misfit and any(expect.is_header(row) and len(row) == width for row in rows[k + 1 :][:5])


def _is_numbered_header(rows: list[Row]) -> bool:
    """Whether the first row is the ``0,1,2`` that pandas writes for unnamed columns."""
    indexed = rows[0][:1] == [""]
    first = rows[0][indexed:]
    if len(first) < 2 or first != [str(k) for k in range(len(first))]:
        return False
    return indexed or (len(rows) > 30 and not set(first) & {c for row in rows[1:] for c in row})


def _shape(cell: str) -> str:
    """What cells of one column share: ``P017`` and ``P9`` have one shape, and all numbers."""
    return re.sub(_NUMBER, "0", cell) if re.search(r"\d", cell) else ""


class _Body:
    """The values and shapes found in each column of some rows."""

    def __init__(self, rows: list[Row], expect: Expectation) -> None:
        self.is_label = expect.is_label
        self.size = len(rows)
        self.width = usual_width([len(row) for row in rows])
        self.values = {cell for row in rows for cell in row if cell}
        self.shapes = Counter((k, _shape(cell)) for row in rows for k, cell in enumerate(row))

    def _fits(self, row: Row) -> list[bool]:
        return [
            cell in self.values
            or self.is_label(cell)
            or (bool(_shape(cell)) and 4 * self.shapes[k, _shape(cell)] > self.size)
            for k, cell in enumerate(row)
        ]

    def resembles(self, row: Row) -> bool:
        """Whether a row has anything in common with these."""
        fits = self._fits(row)
        number = re.fullmatch(_NUMBER, row[0]) is not None
        return number or any(fits[:1]) or 3 * sum(fits) >= max(sum(map(bool, row)), 1)

    def matches(self, row: Row) -> bool:
        """Whether a row is like these in every cell."""
        return len(row) == self.width and all(self._fits(row))
