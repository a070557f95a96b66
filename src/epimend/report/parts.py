"""One table or one figure of a result, by the stem of its file."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeVar

from ..base.errors import InputError
from ..studies.result import Result

if TYPE_CHECKING:
    import polars as pl
    from matplotlib.figure import Figure

_Part = TypeVar("_Part")


def _named(parts: Iterable[tuple[str, _Part]], name: str | None, kind: str) -> _Part:
    """Figures are built one at a time, so this stops at the one that is wanted."""
    names = []
    for own, part in parts:
        if name is None or name == own:
            return part
        names.append(own)
    if not names:
        raise InputError(f"this result has no {kind}s")
    raise InputError(f"this result has no {kind} {name!r}; it has {', '.join(names)}")


def table(result: Result, name: str | None) -> pl.DataFrame:
    from .sheets import sheets_of

    return _named(sheets_of(result).items(), name, "table")


def plot(result: Result, name: str | None) -> Figure:
    from .figures.contents import charts_of
    from .figures.style import styled

    with styled():
        figure = _named(((x.name, x.figure) for x in charts_of(result)), name, "figure")
        figure.draw_without_rendering()  # Ticks are made when first drawn, and take the style then.
    return figure
