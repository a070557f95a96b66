"""A roster's column of who is vaccinated: yes and no, shares, percentages or counts."""

from __future__ import annotations

import numpy as np
import polars as pl

from ...base.arrays import Floats
from ...base.errors import InputError
from ..cells.numerals import to_floats
from ..cells.yes_no import yes_or_no
from ..side.accounting import says, words_of
from ..tables.table import Table

_WORDS = "vaccinated vaccination vaccinations immunised immunized vax vaxxed mmr"
_OPPOSITE = "not un non no never without exempt exemption exemptions"
_STATES = {"vaccinated": 1.0, "unvaccinated": 0.0, "not vaccinated": 0.0}
# Where every number is below this and could be a count, it is unlikely to be a percentage.
_LOW_PERCENTAGE = 60


def vaccination_columns(table: Table) -> list[int]:
    """The column named ``vaccinated``, or else all whose names suggest it."""
    header = [x.strip() for x in table.header or ()]
    exact = [k for k, name in enumerate(header) if name.casefold() == "vaccinated"]
    others = f"{_OPPOSITE} date dates dose doses"
    counted = {k for k, name in enumerate(header) if name.casefold().startswith(("no. ", "no of "))}
    return exact or [
        k
        for k, name in enumerate(header)
        if says(name, _WORDS) and (k in counted or not says(name, others))
    ]


def vaccinated_shares(table: Table, rows: pl.DataFrame, column: int, people: Floats) -> Floats:
    """For each row, which stands for so many ``people``."""
    cells, heading = (
        rows[str(column)].str.strip_chars(),
        (table.header or [""] * table.width)[column],
    )
    marked = cells.str.ends_with("%").to_numpy()
    numbers = to_floats(cells.str.strip_chars_end("% ").str.replace(",", ".", literal=True), ".")
    words = cells.str.to_lowercase().replace_strict(_STATES, default=None, return_dtype=pl.Float64)
    answers = yes_or_no(cells).cast(pl.Float64).fill_null(words)
    fault = "{} does not say who is vaccinated; write yes, no, a share such as 0.85, or 85%"
    table.refuse(rows, column, numbers.is_null() & answers.is_null(), fault)
    values, bare = numbers.fill_null(answers).to_numpy(), numbers.is_not_null().to_numpy() & ~marked
    as_percent = says(heading, "% percent percentage pct")
    if says(heading, "number count n no") and not as_percent:
        scale = people
    elif as_percent and (values[bare] > 1).any():
        scale = np.full(len(values), 100.0)
    elif (values[bare] > 1).any():
        could_count = (values <= people).all() and "rate" not in words_of(heading)
        if (could_count or (people == 1).all()) and values.max() < _LOW_PERCENTAGE:
            raise InputError(
                f"{table.name}: {table.title(column)} could hold percentages, or count people or "
                "doses. Write 85% for a percentage or yes and no for a person, or name a column of "
                'counts "number vaccinated"'
            )
        scale = np.full(len(values), 100.0)
    else:
        scale = np.ones(len(values))
    shares = values / np.where(marked, 100, np.where(bare, scale, 1))
    table.refuse(
        rows,
        column,
        pl.Series(~((shares >= 0) & (shares <= 1))),
        "{} is not a share of those people, from 0 to 1 or 100%",
    )
    return shares
