"""Totals that both people's badges logged."""

from __future__ import annotations

import numpy as np

from ..ledger import Ledger
from ..rows.gathered import Rows

COMBINATIONS = ("mean", "max", "min", "sum")
# Two totals seem to measure the same contacts if the smaller has this share of the larger.
_ALIKE = 0.75


def combine_ends(rows: Rows, rule: str | None, ledger: Ledger) -> None:
    """Leave one row for each pair and time. Each direction adds up, and ``rule`` joins the two.

    Without a rule they are averaged if most contact time is stated twice alike, and else added.
    """
    assert rows.values is not None
    keys, forward = rows.keys(), rows.one < rows.other
    order = np.lexsort((rows.starts, keys)) if np.ptp(rows.starts) else np.argsort(keys)
    fresh = (np.diff(keys[order], prepend=-1) != 0) | (np.diff(rows.starts[order], prepend=0) != 0)
    opens, values = np.flatnonzero(fresh), rows.values[order]
    one, other = (np.add.reduceat(values * side[order], opens) for side in (forward, ~forward))
    low, high = np.minimum(one, other), np.maximum(one, other)
    both = low > 0
    if added := len(rows) - len(opens) - int(both.sum()):
        ledger.count("added to another total of their pair", added)
        _warn_of_copies(rows, ledger)
    if both.any():
        rule = rule or _usual_rule(low, high, ledger)
        if rule != "sum":
            ledger.count("stating a total again from its other end", both.sum())
    joined = {"mean": (low + high) / 2, "max": high, "min": low, "sum": low + high}[rule or "sum"]
    rows.take(order[opens])
    rows.values = np.where(both, joined, high)


def _usual_rule(low: np.ndarray, high: np.ndarray, ledger: Ledger) -> str:
    both = low > 0
    twice, alike = (high[x].sum() / high.sum() for x in (both, low >= _ALIKE * high))
    if twice >= 0.5 and alike >= 0.8 * twice:
        if np.any(low[both] != high[both]):
            ledger.judge(
                (high - low)[both].sum() / 2 / high.sum(),
                f"{both.sum():,} totals were logged from both ends, and the two were averaged; "
                "--combine max, min or sum changes that.",
            )
        return "mean"
    # A second total that is small now may be so because that badge missed most of the contact.
    ledger.judge(
        max(low.sum() / (low + high).sum(), twice / 4),
        f"{both.sum():,} pairs are listed in both directions, and the two were added up. If each "
        "is one end's measure of the same contacts, that doubles them: give --combine mean or "
        "--combine max, or --shape diary if people reported them.",
    )
    return "sum"


def _warn_of_copies(rows: Rows, ledger: Ledger) -> None:
    assert rows.values is not None
    some = rows.some_pairs()
    stated = np.column_stack([rows.keys(some), rows.starts[some], rows.values[some]])
    copies = np.unique(stated, axis=0, return_counts=True)[1]
    if len(copies) > 2 and copies.min() > 1:
        ledger.warnings.append(
            "Every row is there more than once, and the copies were added up. Check that no file "
            "was given, or pasted, twice."
        )
