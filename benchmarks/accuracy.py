"""The leave-one-out error for missing people, beside no correction and the paper's best method."""

from collections.abc import Sequence

import numpy as np
from common import FAST, in_parallel, print_table
from offices import KEPT_ASIDE, TRIED
from scoring import PUBLIC, Cell, errors, left_out, listed

METHODS = ("none", "wst", "standin")
DROPS = (0.2, 0.4, 0.6)
PAPERS = ("invs13", "thiers13", "sfhh", "hospital")


def scored(cell: Cell, method: str) -> tuple[float, float, float]:
    """The error, the bias of the mean size, and the share of samples that failed."""
    counts = left_out(cell, method)
    failed = np.mean(counts.sum(axis=(1, 2)) == 0)
    return errors(cell, counts)[0], errors(cell, counts, signed=True)[0], failed


def report(
    title: str,
    names: Sequence[str],
    disease: str = "slow",
    drops: Sequence[float] = DROPS,
    columns: Sequence[tuple[str, str]] = tuple(("people", x) for x in METHODS),
) -> None:
    """Each of ``columns`` is a gap and a method."""
    calls = [
        (Cell(name, gap, drop, (disease,)), method)
        for name in names
        for gap, method in columns
        for drop in drops
    ]
    found = np.reshape([*in_parallel(scored, calls)], (len(names), len(columns), len(drops), 3))
    rows = [
        [name, *map(listed, own[..., 0]), listed(own[-1, :, 1]), listed(own[..., 2].max(axis=1))]
        for name, own in zip(names, found, strict=True)
    ]
    print(f"\n{title}, at f = {', '.join(map(str, drops))}")
    print_table(
        ["data", *map(" ".join, columns), "last column's bias", "most failed"],
        [*rows, ["mean", *(f"{x:.4f}" for x in found[..., 0].mean(axis=(0, 2))), "", ""]],
    )


if __name__ == "__main__":
    report("A slow disease", PUBLIC)
    report("Offices that the model was chosen on", [*TRIED])
    report("Offices that were kept aside", [*KEPT_ASIDE])
    report("A fast disease", [*FAST, "hospital"], "fast")
    report("Other structure", ["synthetic", "thiers13 unlabelled"])
    report(
        "Each network at R0 = 2.5", PUBLIC, "r0", [0.4], [("people", "none"), ("people", "standin")]
    )
    gaps = ("active", "active stated", "quiet", "quiet stated")
    report("Hidden by their activity", PAPERS, drops=[0.4], columns=[(x, "standin") for x in gaps])
    report("Most people missing", PAPERS, drops=[0.8])
