"""The words for "missing" and "don't know", which mean the same in every table."""

from __future__ import annotations

import polars as pl

_CELL_ERRORS = ("#n/a", "#ref!", "#value!", "#div/0!", "#name?", "#num!", "#null!")
NO_VALUE = frozenset(
    [
        *["", "na", "n/a", "n.a.", "nan", "null", "none", "<na>", "\\n", "?", "-", "--", "–", "."],
        *["missing", "unknown", "unk", "not known", "not available", "not recorded", "no answer"],
        *["don't know", "don’t know", "dont know", "do not know", "refused", *_CELL_ERRORS],
    ]
)
# These could be someone's name or initials, so they are blank only among times and amounts.
_NO_AMOUNT = sorted(NO_VALUE | {"nat", "nil", "dk", "nk"})
_OPEN = (
    r"^([-+−]?(inf|infinity|∞|1\.797\d*e\+?308)|9999[-/.].*|.*[-/.]9999( .*)?|0000-00-00.*"
    r"|ongoing|open|current|present|now|end|still[a-z ]*|not [a-z ]+|censored)$"
)


def _words(cells: pl.Series) -> pl.Series:
    return cells.cast(pl.String).fill_null("").str.strip_chars().str.to_lowercase()


def is_blank(cells: pl.Series) -> pl.Series:
    """Which cells, in a column of times or amounts, say that there is none."""
    return _words(cells).is_in(_NO_AMOUNT)


def is_open(cells: pl.Series) -> pl.Series:
    """Which starts or ends of intervals are left open: blank, infinite, or words to that effect."""
    words = _words(cells)
    return words.is_in(_NO_AMOUNT) | words.str.contains(_OPEN)
