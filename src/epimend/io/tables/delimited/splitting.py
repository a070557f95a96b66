"""Split lines of text into cells, and find the delimiter that does it."""

from __future__ import annotations

import csv
import re
from collections import Counter

import polars as pl

from ..table import Expectation

SPACES, WHOLE_LINE = " ", "\0"
_DELIMITERS = ("\t", ";", ",", "|")
_QUOTED = r'"(?:[^"]|"")*"'
_SPACED_TIME = r"(\d[-/.]\d\d?[-/.]\d+) +(\d\d?:\d\d[\d:.,]*)(?: ([AP]M\b))?"
_MONTH_NAME = r"(?i)\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.? (\d\d?,? )?\d{4}"
HEAD_ROWS = 60


def split_lines(lines: pl.Series, delimiter: str, *, dates: bool = False) -> pl.Series:
    """Each line as a list of cells, still in their quotes. ``dates`` keeps date-times whole."""
    quoted = lines.str.contains('"', literal=True).any()
    if delimiter == SPACES:
        if dates:
            lines = lines.str.replace_all(_SPACED_TIME, "${1}T${2}${3}")
        if quoted or lines.str.contains(r"[\s&&[^ ]]|  ").any():
            return lines.str.extract_all(rf"{_QUOTED}(?:\s|$)|\S+")
        return lines.str.strip_chars().str.split(" ")
    if not quoted:
        return lines.str.split(delimiter)
    mark = rf"\x{ord(delimiter):02x}"
    cells = (lines + delimiter).str.extract_all(rf" *{_QUOTED} *{mark}|[^{mark}]*{mark}")
    return cells.list.eval(pl.element().str.strip_suffix(delimiter))


def unquoted(cells: pl.Series) -> pl.Series:
    """Cells without surrounding spaces and quotes."""
    cells = cells.str.strip_chars()
    opens = cells.str.starts_with('"')
    if not opens.any():
        return cells
    inner = cells.str.strip_prefix('"').str.strip_suffix('"').str.replace_all('""', '"')
    return inner.str.strip_chars().zip_with(opens & cells.str.ends_with('"'), cells)


def split_rows(lines: list[str], delimiter: str, *, dates: bool = False) -> list[list[str]]:
    """A few lines as lists of clean cells."""
    rows = split_lines(pl.Series(lines, dtype=pl.String), delimiter, dates=dates).to_list()
    cells = iter(unquoted(pl.Series([cell for row in rows for cell in row], dtype=pl.String)))
    return [[next(cells) for _ in row] for row in rows]


def has_spaced_times(lines: list[str]) -> bool:
    return any(re.search(_SPACED_TIME, line) for line in lines)


def open_quote(delimiter: str) -> str:
    """A pattern for a line that ends inside a quoted cell."""
    mark = rf"\x{ord(delimiter):02x}"
    return rf'^(?:(?: *{_QUOTED} *|(?:[^"{mark}][^{mark}]*)?){mark})*"(?:[^"]|"")*$'


def usual_width(widths: list[int]) -> int:
    """The commonest number of cells, or the largest of the commonest."""
    counts = Counter(widths)
    return max(counts, key=lambda width: (counts[width], width), default=0)


def find_delimiter(lines: list[str], expect: Expectation) -> str:
    """The delimiter of some lines, none of which is blank or a comment."""
    if any(expect.is_label(line.strip().strip('"')) for line in lines[-HEAD_ROWS:]) and not any(
        mark in lines[-1] for mark in _DELIMITERS
    ):
        return WHOLE_LINE
    widths = {mark: [len(_rough(line, mark)) for line in lines] for mark in (*_DELIMITERS, SPACES)}
    if _only_looks_delimited(lines, widths):
        return SPACES
    for mark in _DELIMITERS:
        for line, width in zip(lines[:HEAD_ROWS], widths[mark], strict=False):
            if 1 < width <= usual_width(widths[mark]) and expect.is_header(_rough(line, mark)):
                return mark
    for least in (max(expect.least_columns, 2), 2):
        for mark, counts in widths.items():
            fitting = sum(count >= least for count in counts)
            if fitting > len(lines) / 2 or (counts[-1] >= least and 3 * fitting >= len(lines)):
                return mark
    return WHOLE_LINE


def _rough(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return re.findall(rf"{_QUOTED}|\S+", line)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def _only_looks_delimited(lines: list[str], widths: dict[str, list[int]]) -> bool:
    """Whether spaces part the cells, in spite of some tabs or decimal commas."""
    width = usual_width(widths[SPACES])
    even = [k for k, count in enumerate(widths[SPACES]) if count == width]
    if width < 2 or len(even) < 0.8 * len(lines):
        return False
    if any("\t" in line for line in lines):
        tabs = {widths["\t"][k] for k in even}
        return max(tabs) == width and len({widths["\t"][k] for k in even[1:]}) > 1
    if any(re.search(_MONTH_NAME, line) for line in lines):  # As in 1,04 Mar 2024.
        return False
    words = [word for k in even for word in lines[k].split() if re.search("[,;|]", word)]
    return width > 2 and bool(words) and all(re.fullmatch(r"-?\d+,\d+", word) for word in words)
