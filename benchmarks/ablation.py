"""Switch off each mechanism in turn, and see what it does to the leave-one-out error.

Every variant mends the same samples, so the standard errors are of paired differences.
"""

import argparse
from collections.abc import Sequence

import numpy as np
from common import in_parallel, print_table
from mechanisms import SWITCHES, replacing
from offices import TRIED
from scoring import (
    PUBLIC,
    Cell,
    days_in,
    effort,
    errors,
    leaving_out,
    outbreaks,
    resampled_errors,
)


def cells_of(gap: str) -> list[Cell]:
    names = (*PUBLIC, "synthetic")
    if gap == "people":
        cells = [Cell(x, gap, 0.6, ("slow", "r0")) for x in (*names, *TRIED)]
        return cells + [Cell(x, "one group", 0.9, ("slow", "r0")) for x in ("invs13", "hospital")]
    whole = [f"{x} whole" for x in names]
    if gap == "totals":
        return [Cell(x, gap, 0, ("slow", "flu", "fast")) for x in whole]
    short = [
        Cell(x, "days", k) for x in whole for k in (1, 2) if k < days_in(x) and "sfhh" not in x
    ]
    return [Cell(x, "unworn", 0.4) for x in whole] + short


def without(cell: Cell, gap: str, mechanism: str) -> np.ndarray:
    samples, runs = effort(cell)
    if gap == "time":  # Its samples cost more, and differ less.
        samples, runs = samples // 10 * 5, runs // 2
    with leaving_out(cell.data), replacing(SWITCHES[gap].get(mechanism, {})):
        return outbreaks(cell, "standin", samples, runs)


def compared(
    cells: Sequence[Cell], base: Sequence[np.ndarray], other: Sequence[np.ndarray]
) -> list:
    """The mean error, its change, and the cell in which it rose by most standard errors."""
    before, after = (
        np.array([errors(*x).mean() for x in zip(cells, y, strict=True)]) for y in (base, other)
    )
    noise = np.array(
        [
            np.std(resampled_errors(cell, one) - resampled_errors(cell, two))
            for cell, one, two in zip(cells, base, other, strict=True)
        ]
    )
    change, k = after - before, int(np.argmax((after - before) / (noise + 1e-9)))
    return [
        f"{after.mean():.4f}",
        f"{change.mean():+.4f} ± {np.linalg.norm(noise) / len(cells):.4f}",
        f"{cells[k].data}, {cells[k].gap} {cells[k].amount:g}: {change[k]:+.3f} ± {noise[k]:.3f}",
    ]


def ablate(gap: str) -> None:
    cells, names = cells_of(gap), ["nothing", *SWITCHES[gap]]
    results = in_parallel(without, [(cell, gap, name) for name in names for cell in cells])
    found = ([next(results) for _ in cells] for _ in names)
    base = next(found)
    print(f"\nFor {gap}, the whole method's mean error is {compared(cells, base, base)[0]}.")
    rows = ([name, *compared(cells, base, x)] for name, x in zip(names[1:], found, strict=True))
    print_table(["without", "error", "change", "clearest harm"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gaps", nargs="*", default=[*SWITCHES], help=", ".join(SWITCHES))
    for gap in parser.parse_args().gaps:
        ablate(gap)
