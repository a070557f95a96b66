"""Columns of yes and no, as people and spreadsheets write them."""

from __future__ import annotations

import polars as pl

from ..tables.table import Table

_YES = "1 true t yes y x oui ja si sí vrai wahr verdadero ✓"
_NO = "0 false f no n non nein faux falsch falso"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_STATES = {"participant": True, "observed": True, "missing": False, "non-participant": False}


def _parsed(cells: pl.Series, meanings: dict[str, bool]) -> pl.Series:
    words = cells.str.strip_chars().str.to_lowercase().str.replace(r"[.,]0+$", "")
    return words.replace_strict(meanings, default=None, return_dtype=pl.Boolean)


def yes_or_no(cells: pl.Series) -> pl.Series:
    """Null where a cell is neither."""
    return _parsed(cells, _ANSWERS)


def marks_participants(cells: pl.Series, took_part: pl.Series) -> bool:
    """Whether a column is yes or no throughout, and yes for everyone who has contacts."""
    answers = _parsed(cells, _ANSWERS | _STATES)
    if answers.null_count() or not answers.filter(took_part).all():
        return False
    return not answers.all() or cells[0].lower() in ("yes", "true", "participant")


def read_answers(
    table: Table, rows: pl.DataFrame, column: int | None, *, states: bool = True
) -> list[bool] | None:
    """A column's answers, if there is one. With ``states``, participant is yes and missing no."""
    if column is None:
        return None
    answers = _parsed(rows[str(column)], _ANSWERS | _STATES if states else _ANSWERS)
    table.refuse(rows, column, answers.is_null(), "{} must be yes or no (true or false, 1 or 0)")
    return answers.to_list()
