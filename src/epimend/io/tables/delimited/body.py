"""The data rows of delimited text, cut into cells a block at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import polars as pl

from ....base.errors import InputError
from ...ledger import SKIPPED, Ledger, shown
from ..table import LINE, SAMPLE_ROWS
from .splitting import (
    SPACES,
    WHOLE_LINE,
    open_quote,
    split_lines,
    unquoted,
)

CHUNK_BYTES = 1 << 22
HEAD_LINES = 200
_FILLER = ' \t,;|"\xa0\f\v'
_IRREGULAR = b' \t,;|"#%\f\v\x1f'
_SPREADSHEET_ERROR = r"^#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!)"
_Item = TypeVar("_Item")


def _one_ahead(items: Iterator[_Item]) -> Iterator[_Item]:
    """The same items, each made by another thread while the one before is in use."""
    with ThreadPoolExecutor(1) as helper:
        coming = helper.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = helper.submit(next, items, None)
            yield item


@dataclass
class Lines:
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
        """The cells of the data rows, with their line numbers."""
        wanted = sorted(set(columns))
        parsed = (
            (x, line, self._regular(x, count)) for x, line, count in self._blocks(CHUNK_BYTES)
        )
        for block, line, regular in _one_ahead(parsed) if len(self.data) > CHUNK_BYTES else parsed:
            if regular is not None:
                yield regular.select(map(str, wanted)).with_row_index(LINE, line)
                continue
            rows = self._lines(block, line, ledger)
            if self.header is not None:
                repeated = rows["text"] == self.header
                ledger.count("repeated header", repeated.sum())
                rows = rows.filter(~repeated)
            if rows.height:
                cells = split_lines(rows["text"], self.delimiter, dates=self.dates)
                self._check_widths(rows, cells)
                yield _columns(cells, wanted).with_columns(rows[LINE])

    def _blocks(self, size: int) -> Iterator[tuple[bytes, int, int]]:
        """Runs of whole lines, each with the number of its first, and how many it has."""
        start, line = self.offset(self.first), self.first
        while start < len(self.data):
            end = self._end_of_chunk(start, size)
            block = self.data[start:end].removesuffix(b"\n")
            count = int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n"))) + 1
            yield block, line, count
            start, line = end, line + count

    def _regular(self, block: bytes, count: int) -> pl.DataFrame | None:
        """The cells of a block with nothing to skip, trim or refuse, by polars' faster reader."""
        odd = set(_IRREGULAR) - set(self.delimiter.encode())
        if self.dates or self.width < 2 or not block.isascii() or any(b in block for b in odd):
            return None
        if self.header is not None and self.header.encode() in block:
            return None
        try:
            cells = pl.read_csv(
                block, has_header=False, separator=self.delimiter, infer_schema=False
            )
        except pl.exceptions.PolarsError:
            return None
        if cells.shape != (count, self.width) or any(cells.null_count().row(0)):
            return None
        cells.columns = [str(k) for k in range(self.width)]
        return cells

    def _lines(self, block: bytes, line: int, ledger: Ledger) -> pl.DataFrame:
        """Numbered lines, without blank ones and comments."""
        text = pl.Series("text", [block.decode()]).str.split("\n")[0]
        rows = text.to_frame("text").with_row_index(LINE, line)
        if b'"' in block and self.delimiter not in (SPACES, WHOLE_LINE):
            rows = self._joined(rows)
        kept = rows.filter(~self._skipped(rows["text"]))
        ledger.count(SKIPPED, rows.height - kept.height)
        return kept

    def _skipped(self, text: pl.Series) -> pl.Series:
        skipped = text.str.contains(rf"^[{_FILLER}]*$|{self.comment}")
        return skipped & ~text.str.contains(_SPREADSHEET_ERROR) if skipped.any() else skipped

    def _end_of_chunk(self, start: int, size: int) -> int:
        """The end of a line that is, if one is near, outside quotes."""
        first = end = self.data.find(b"\n", start + size) + 1 or len(self.data)
        if self.data.find(b'"', start, end) < 0:
            return end
        quotes = self.data.count(b'"', start, end)
        for _ in range(HEAD_LINES):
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
                if done == len(lines) or done > k + HEAD_LINES:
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
        for block, line, _ in self._blocks(1 << 16):
            rows = pl.concat([rows, self._lines(block, line, Ledger())])
            if rows.height >= HEAD_LINES:
                break
        return rows.head(HEAD_LINES)

    def sample(self) -> pl.DataFrame:
        """Data rows from all over the text."""
        if len(self.data) < 32 * SAMPLE_ROWS:
            lines = self._lines(self.data[self.offset(self.first) :], self.first, Ledger())["text"]
        else:
            head = self.head()
            start = self.offset(head[LINE][-1]) if head.height else len(self.data)
            stride = max((len(self.data) - start) // SAMPLE_ROWS, 1)
            starts = {self.data.find(b"\n", at) + 1 for at in range(start, len(self.data), stride)}
            spread = [self.data[at : self.data.find(b"\n", at)] for at in sorted(starts - {0})]
            lines = pl.concat([head["text"], pl.Series("text", spread, pl.Binary).cast(pl.String)])
            lines = lines.filter(~self._skipped(lines))
        lines = lines.filter(lines.ne_missing(self.header))
        return _columns(split_lines(lines, self.delimiter, dates=self.dates), range(self.width))

    def offset(self, line: int) -> int:
        """Where a line starts."""
        position = 0
        for _ in range(line - 1):
            position = self.data.find(b"\n", position) + 1 or len(self.data)
        return position


def _columns(cells: pl.Series, wanted: Iterable[int]) -> pl.DataFrame:
    return pl.DataFrame({str(k): unquoted(cells.list.get(k, null_on_oob=True)) for k in wanted})
