"""A validation or a self-check, in words."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...inference.outcome import Outcome
from ...inference.selfcheck import SelfCheck
from ...inference.trials import UNCORRECTED, Cell
from ...studies.validation import Validation
from ...surrogates.shares import shares_text
from .blocks import NOTHING, Summary, Table, percent


def gap_text(cell: Cell) -> str:
    parts = (
        f"{percent(cell.drop, 0)} of people hidden" * bool(cell.drop or not _in_time([cell])),
        f"{percent(cell.unworn, 0)} of days unworn" * bool(cell.unworn),
        f"{cell.keep_days} day{'s' * (cell.keep_days != 1)} kept" * bool(cell.keep_days),
        f"{shares_text(cell.unrecorded)} unrecorded" if cell.unrecorded else "",
    )
    return ", ".join(filter(None, parts))


def _hidden(cell: Cell, cells: Sequence[Cell]) -> str:
    if not _in_time(cells):
        return percent(cell.drop, 0)
    return gap_text(cell) if len(set(map(gap_text, cells))) > 1 else "some"


def _in_time(cells: Sequence[Cell]) -> bool:
    return any(cell.unworn or cell.keep_days or cell.unrecorded for cell in cells)


def validation_summary(result: Validation) -> Summary:
    errors: dict[str, list[float]] = {}
    for cell in result.cells:
        errors.setdefault(cell.method, []).append(cell.error)
    means = {method: float(np.mean(values)) for method, values in errors.items()}
    bare = means.pop(UNCORRECTED)
    gaps = " or ".join(dict.fromkeys(map(gap_text, result.cells)))
    answer = f"With {gaps}, the bare sample is off by {bare:.3f} on average. "
    if usable := [method for method in means if np.isfinite(means[method])]:
        best = min(usable, key=means.__getitem__)
        answer += (
            f"Method {best} {'comes closest,' if len(means) > 1 else 'is'} off by "
            f"{means[best]:.3f}."
        )
    else:
        answer += "No method could reconstruct at every share."
    if at_r0 := [x for x in result.cells if np.isfinite(x.error_at_r0)]:
        each = {
            method: np.mean([x.error_at_r0 for x in at_r0 if x.method == method])
            for method in dict.fromkeys(x.method for x in at_r0)
        }
        found = ", ".join(
            f"{'bare sample' if k == UNCORRECTED else k} {x:.3f}" for k, x in each.items()
        )
        answer += (
            " That is at one transmission rate. With each calibrated to R0, the errors are: "
            f"{found}."
        )
    table = cell_table("Against the full data", result.full, "full data", result.cells)
    return Summary("How well reconstruction works on this data", answer, [table])


def cell_table(
    title: str, full: Outcome, name: str, cells: Sequence[Cell], note: str = ""
) -> Table:
    shown = {"p_large": "Chance large", "mean_large_size": "Size if large"}
    meaning = "the mean gap between outbreak sizes of the same rank, as a share of people"
    if not np.isfinite(full.p_large):
        shown, meaning = {"prevalence": "Prevalence"}, "the difference in prevalence"
    rows = [
        [
            "nothing" if _in_time(cells) else "0%",
            name,
            *(percent(getattr(full, x)) for x in shown),
            NOTHING,
            NOTHING,
        ]
    ]
    rows += [
        [
            _hidden(cell, cells),
            cell.method,
            *(percent(getattr(cell, x)) for x in shown),
            f"{cell.error:.3f}" if np.isfinite(cell.error) else NOTHING,
            NOTHING if cell.method == UNCORRECTED else percent(cell.failure_rate, 0),
        ]
        for cell in cells
    ]
    header = ["Hidden", "Method", *shown.values(), "Error", "Failed"]
    if any(np.isfinite(cell.error_at_r0) for cell in cells):
        header.append("Error at R0")
        for row, error in zip(rows, [np.nan, *(cell.error_at_r0 for cell in cells)], strict=True):
            row.append(f"{error:.3f}" if np.isfinite(error) else NOTHING)
    return Table(title, header, rows, f"{note}Error is {meaning}.")


def self_check_table(check: SelfCheck) -> Table:
    note = (
        f"More gaps were made in the sample ({gap_text(check.reconstructed)}) and filled again. "
        "All rows have one transmission rate. "
        + f"It was raised {check.beta_factor:.2g}-fold, to match the whole population's. "
        * (check.beta_factor >= 1.05)
    )
    cells = [check.uncorrected, check.reconstructed]
    return cell_table("Self-check", check.target, "all participants", cells, note)
