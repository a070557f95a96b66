"""A table of any origin, read in chunks, and what a reader expects to find in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import polars as pl

from ...base.errors import InputError
from ..ledger import Ledger
from ..record import Record

LINE = "line"
SAMPLE_ROWS = 20_000


@dataclass(frozen=True)
class Expectation:
    """What tells the data rows of one kind of table from its titles and header.

    ``is_header`` judges a row by its names. ``is_label`` knows people named in other inputs.
    A ``ragged`` table may leave out the last cells of a row. Without a ``sheet_flag``, a sheet
    is named as a part of the path.
    """

    what: str
    least_columns: int
    sheet_flag: str
    is_header: Callable[[Sequence[str]], bool]
    is_label: Callable[[str], bool] = lambda cell: False
    ragged: bool = False


@dataclass
class Table:
    """Rows whose columns are named by position: "0", "1" and so on.

    ``chunks`` yields the columns asked for, with each row's number under ``LINE``, and counts what
    it skips. ``sample`` is rows from all over the table, in order, as text. ``people`` lists those
    whom the file names apart from its rows. ``comment_marks`` started the lines it skips.
    ``groups`` has those people's groups, and ``path`` is the file's own, inside any archive.
    ``extent`` is when the file says that recording began and ended, as cells of its times, and
    ``zone`` the time zone that it names.
    """

    name: str
    header: list[str] | None
    sample: pl.DataFrame
    chunks: Callable[[Iterable[int], Ledger], Iterator[pl.DataFrame]]
    row_word: str = "line"
    header_line: int = 0
    decimal: str = "."
    comment_marks: str = ""
    record: Record | None = None
    people: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)
    path: str = ""
    extent: tuple[str | None, str | None] = (None, None)
    zone: str | None = None
    added: list[pl.Expr] = field(default_factory=list)

    @property
    def width(self) -> int:
        return self.sample.width

    def add_column(self, name: str, values: pl.Expr) -> int:
        """Add a last column, worked out from the others, and return its position."""
        position, read = self.width, self.chunks
        values, needed = values.alias(str(position)), {int(k) for k in values.meta.root_names()}

        def chunks(columns: Iterable[int], ledger: Ledger) -> Iterator[pl.DataFrame]:
            wanted = set(columns)
            if position not in wanted:
                return read(wanted, ledger)
            return (x.with_columns(values) for x in read(wanted - {position} | needed, ledger))

        self.chunks, self.sample = chunks, self.sample.with_columns(values)
        self.header = self.header and [*self.header, name]
        self.added.append(values)
        return position

    def title(self, column: int) -> str:
        """A column, for a message."""
        name = self.header[column] if self.header else ""
        return f"column {name!r}" if name else f"column {column + 1}"

    def fault(self, line: int, message: str) -> InputError:
        return InputError(f"{self.name}, {self.row_word} {line}: {message}")

    def fault_in(self, column: int, message: str) -> InputError:
        return InputError(f"{self.name}, {self.title(column)}: {message}")

    def refuse(self, chunk: pl.DataFrame, column: int, bad: pl.Series, message: str) -> None:
        """Raise at the first ``bad`` row, if any. ``{}`` in the message stands for its value."""
        if bad.any():
            row = chunk.filter(bad).row(0, named=True)
            value = row[str(column)]
            text = "an empty cell" if value in (None, "") else repr(str(value)[:60])
            raise self.fault(row[LINE], message.replace("{}", f"{text} in {self.title(column)}"))
