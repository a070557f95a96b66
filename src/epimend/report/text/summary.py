"""Any result as a summary, as text and as HTML for a notebook."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from html import escape
from typing import Any

from ...studies.paper.catalogue import ITEMS
from ...studies.paper.reproduction import Reproduction
from ...studies.result import Result
from .blocks import Summary, Table
from .checks import validation_summary
from .fits import fit_summary
from .rates import threshold_summary
from .risk import estimate_summary, simulation_summary
from .scenarios import comparison_summary
from .sources import preset_tables


def _reproduction_summary(result: Reproduction) -> Summary:
    rows = [[name, ITEMS[name].title] for name in result.tables]
    answer = f"Made {len(rows)} of the paper's tables and figures."
    return Summary("The paper, reproduced", answer, [Table("", ["Name", "Shows"], rows)])


_SUMMARIES: dict[str, Callable[[Any], Summary]] = {
    "simulation": simulation_summary,
    "estimate": estimate_summary,
    "comparison": comparison_summary,
    "fit": fit_summary,
    "validation": validation_summary,
    "threshold": threshold_summary,
    "reproduction": _reproduction_summary,
}


def summary_of(result: Result) -> Summary:
    summary = _SUMMARIES[result.kind](result)
    return replace(summary, tables=[*summary.tables, *preset_tables(result)])


def _remarks(result: Result) -> list[str]:
    return [
        *(f"Warning: {warning}" for warning in result.warnings),
        *(f"{name}: {text}" for name, text in result.assumptions.items()),
        *result.notes,
    ]


def as_text(result: Result) -> str:
    summary = summary_of(result)
    tables = (table.text() for table in summary.all_tables)
    return "\n\n".join([summary.headline, *tables, "\n".join(_remarks(result))])


def as_html(result: Result) -> str:
    summary = summary_of(result)
    tables = "".join(table.html() for table in summary.all_tables)
    remarks = "".join(f"<li>{escape(remark)}</li>" for remark in _remarks(result))
    # The two classes keep notebooks from reading a label's dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{escape(summary.headline)}'
        f"</strong></p>{tables}<ul>{remarks}</ul></div>"
    )
