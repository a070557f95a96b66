"""Delimited text as a table."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import polars as pl

from ..network.errors import InputError
from .ledger import SKIPPED, Ledger, shown
from .preamble import find_start
from .record import Record
from .splitting import (
    SPACES,
    WHOLE_LINE,
    find_delimiter,
    has_spaced_times,
    open_quote,
    split_lines,
    split_rows,
    unquoted,
    usual_width,
)
from .table import LINE, SAMPLE_ROWS, Expectation, Table

CHUNK_BYTES = 1 << 23
_HEAD_LINES = 200
_FILLER = ' \t,;|"\xa0\f\v'
_SPREADSHEET_ERROR = r"^#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!)"


@dataclass
class _Text:
    """Text whose data rows start at line ``first`` and hold ``least`` to ``width`` cells."""

    name: str
    data: bytes
    comment: str
    delimiter: str = SPACES
    dates: bool = False
    first: int = 1
    header: str | None = None
    least: int = 0
    width: int = 0

    def chunks(self, columns: Iterable[int], ledger: Ledger) -> Iterator[pl.DataFrame]:
        wanted = sorted(set(columns))
        for rows in self.lines(ledger):
            if self.header is not None:
                repeated = rows["text"] == self.header
                ledger.count("repeated header", repeated.sum())
                rows = rows.filter(~repeated)
            cells = split_lines(rows["text"], self.delimiter, dates=self.dates)
            self._check_widths(rows, cells)
            yield _columns(cells, wanted).with_columns(rows[LINE])

    def lines(self, ledger: Ledger, size: int = 0) -> Iterator[pl.DataFrame]:
        """Numbered lines, without blank ones and comments."""
        start, line = 0, 1
        while start < len(self.data):
            end = self._end_of_chunk(start, size or CHUNK_BYTES)
            block = self.data[start:end].decode().removesuffix("\n")
            text = pl.Series("text", [block]).str.split("\n").explode()
            rows = text.to_frame().with_row_index(LINE, line).slice(max(self.first - line, 0))
            start, line = end, line + len(text)
            if '"' in block and self.delimiter not in (SPACES, WHOLE_LINE):
                rows = self._joined(rows)
            kept = rows.filter(~self.skips(pl.col("text")))
            ledger.count(SKIPPED, rows.height - kept.height)
            if kept.height:
                yield kept

    def skips(self, text: pl.Expr) -> pl.Expr:
        skipped = text.str.contains(rf"^[{_FILLER}]*$|{self.comment}")
        return skipped & ~text.str.contains(_SPREADSHEET_ERROR)

    def _end_of_chunk(self, start: int, size: int) -> int:
        """The end of a line that is, if one is near, outside quotes."""
        first = end = self.data.find(b"\n", start + size) + 1 or len(self.data)
        quotes = self.data.count(b'"', start, end)
        for _ in range(_HEAD_LINES):
            if quotes % 2 == 0:
                return end
            previous, end = end, self.data.find(b"\n", end) + 1 or len(self.data)
            quotes += self.data.count(b'"', previous, end)
        return first

    def _joined(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Rows in which a quoted cell that runs over several lines is on one."""
        text = rows["text"]
        opens = text.str.contains(open_quote(self.delimiter)) & ~text.str.contains(self.comment)
        if not opens.any():
            return rows
        lines, done = text.to_list(), 0
        for k in opens.arg_true():
            if k < done:
                continue
            done = k + 1
            while lines[k].count('"') % 2:
                if done == len(lines) or done > k + _HEAD_LINES:
                    raise InputError(f"{self.name}, line {rows[LINE][k]}: a quote is never closed")
                lines[k] += " " + lines[done]
                lines[done], done = None, done + 1
        return rows.with_columns(text=pl.Series(lines, dtype=pl.String)).drop_nulls()

    def _check_widths(self, rows: pl.DataFrame, cells: pl.Series) -> None:
        counts = cells.list.len()
        bad = counts < self.least
        if (counts > self.width).any():
            bad |= cells.list.slice(self.width).list.join("").str.strip_chars(_FILLER) != ""
        if bad.any():
            k = bad.arg_true()[0]
            raise InputError(
                f"{self.name}, line {rows[LINE][k]}: {shown(rows['text'][k])} has {counts[k]} "
                f"field{'s' * (counts[k] != 1)} where {self.width} are expected; mend or remove "
                "that line"
            )

    def head(self) -> pl.DataFrame:
        """The first numbered lines."""
        rows = pl.DataFrame(schema={LINE: pl.get_index_type(), "text": pl.String})
        for chunk in self.lines(Ledger(), size=1 << 16):
            rows = pl.concat([rows, chunk])
            if rows.height >= _HEAD_LINES:
                break
        return rows.head(_HEAD_LINES)

    def sample(self) -> pl.DataFrame:
        """Data rows from all over the text."""
        if len(self.data) < 32 * SAMPLE_ROWS:
            lines = pl.concat([self.head().clear(), *self.lines(Ledger())])["text"]
        else:
            head = self.head()
            start = self.offset(head[LINE][-1]) if head.height else len(self.data)
            stride = max((len(self.data) - start) // SAMPLE_ROWS, 1)
            starts = {self.data.find(b"\n", at) + 1 for at in range(start, len(self.data), stride)}
            spread = [self.data[at : self.data.find(b"\n", at)] for at in sorted(starts - {0})]
            lines = pl.concat([head["text"], pl.Series("text", spread, pl.Binary).cast(pl.String)])
        rows = lines.to_frame().filter(~self.skips(pl.col("text")))
        lines = rows.filter(pl.col("text").ne_missing(self.header))["text"]
        return _columns(split_lines(lines, self.delimiter, dates=self.dates), range(self.width))

    def offset(self, line: int) -> int:
        position = 0
        for _ in range(line - 1):
            position = self.data.find(b"\n", position) + 1
        return position


def _columns(cells: pl.Series, wanted: Iterable[int]) -> pl.DataFrame:
    return pl.DataFrame({str(k): unquoted(cells.list.get(k, null_on_oob=True)) for k in wanted})


def text_table(
    name: str,
    data: bytes,
    expect: Expectation,
    ledger: Ledger,
    *,
    delimiter: str | None = None,
    record: Record | None = None,
) -> Table:
    """A table from UTF-8 text with line feeds, finding its delimiter, titles and header."""
    marks = "#%" if record else _comment_marks(data, expect)
    text = _Text(name, data, rf'^\s*(?:"?[#%](?:\s|$)|[{marks}\x00])')
    if record:
        text.comment = r"^\s*#"
    head = text.head()
    if head.is_empty() and record is None:
        raise InputError(f"{name} is empty: it holds no {expect.what}")
    header: list[str] | None
    if record and not (head.height and "," in head["text"][0]):
        header, text.least, text.width = ["t", "i", "j"], 3, 3
    else:
        text.delimiter = delimiter or find_delimiter(head["text"].to_list(), expect)
        header = _lay_out(text, expect, ledger)
    return Table(
        name,
        header,
        text.sample(),
        text.chunks,
        header_line=text.first - 1,
        decimal="," if text.delimiter == ";" else ".",
        comment_marks=marks,
        record=record,
    )


def _comment_marks(data: bytes, expect: Expectation) -> str:
    """Which of ``#`` and ``%`` start a comment even with no space after: those in no label."""
    head = data[: 1 << 16].decode(errors="ignore")
    inner = re.findall(r'[^\s#%] ?[\t,; ]"?([#%])(?!N/A)\w', re.sub(r"(?m)^\s*[#%]\s.*", "", head))
    leading = re.findall(r"(?m)^ *([#%][^\t,;|\s]+)", head)
    in_labels = {cell[0] for cell in leading if expect.is_label(cell)}
    return "".join(sorted(set("#%") - in_labels - set(() if expect.ragged else inner)))


def _lay_out(text: _Text, expect: Expectation, ledger: Ledger) -> list[str] | None:
    """Set where the data starts and how wide it is, and return the header."""
    head = text.head()
    numbers, lines = head[LINE].to_list(), head["text"].to_list()
    text.dates = text.delimiter == SPACES and has_spaced_times(lines)
    rows = split_rows(lines, text.delimiter, dates=text.dates)
    at, start = find_start(rows, expect)
    body = rows[start:]
    usual = usual_width([len(row) for row in body])
    header = None if at is None else rows[at]
    ledger.count("title", start - (at is not None))
    if at is not None:
        text.header, text.first = lines[at], numbers[at] + 1
    else:
        text.first = numbers[start]
        header = _commented_header(text, usual, expect)
    if header and usual == len(header) + 1 and any(row[-1] for row in body):
        if len({row[0] for row in body}) < len(body):
            raise InputError(
                f"{text.name}, line {numbers[start]}: rows have {usual} fields, but the header "
                f"has {len(header)}; name every column, and quote values that hold the delimiter"
            )
        header = ["", *header]  # R leaves the column of row names out of the header.
    text.width = len(header) if header else usual
    if expect.ragged and not header and text.delimiter != SPACES:
        text.width = max(map(len, body))
    filled = usual_width([max((k + 1 for k, c in enumerate(row) if c), default=0) for row in body])
    text.least = 0 if expect.ragged else min(filled, text.width)
    if text.delimiter == SPACES and not expect.ragged:
        text.least = text.width  # With nothing to mark an empty cell, the others would shift.
    return header


def _commented_header(text: _Text, width: int, expect: Expectation) -> list[str] | None:
    """A header in a comment above the data, as in ``# i j t``."""
    above = text.data[: text.offset(text.first)].decode().split("\n")[-_HEAD_LINES:]
    comments = [
        re.sub(r"(?i)^[\s#%]+((columns|fields|format)\s*:)?\s*", "", line)
        for line in reversed(above)
        if line.lstrip().startswith(("#", "%"))
    ]
    for delimiter in (text.delimiter, ",", SPACES):
        for cells in split_rows(comments, delimiter):
            if len(cells) == width and expect.is_header(cells):
                return cells
    return None
