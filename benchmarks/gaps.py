"""The leave-one-out error for missing time: unworn sensors, and short recordings.

The truth is a recording's whole days with contacts, laid end to end and repeated. Each cell has the
slow disease's error and then influenza's.
"""

import argparse
from functools import partial

import numpy as np
from common import in_parallel, print_table
from scoring import PUBLIC, Cell, days_in, errors, left_out, listed, load, model_for

import epimend as em

GAPS = {
    "unworn": [("unworn", 0.2), ("unworn", 0.4)],
    "one day": [("days", 1)],
    "two or four days": [("days", 2), ("days", 4)],
}


def scored(cell: Cell) -> list[np.ndarray]:
    mended = left_out(cell)
    return [errors(cell, left_out(cell, "none")), errors(cell, mended), errors(cell, mended, True)]


def possible(cell: Cell) -> bool:
    """SFHH has only one whole day, so nothing to compare a new one with."""
    return cell.gap != "days" or (cell.amount < days_in(cell.data) and "sfhh" not in cell.data)


def report(names: list[str]) -> None:
    rows = []
    for title, gaps in GAPS.items():
        cells = [*filter(possible, (Cell(name, *gap) for gap in gaps for name in names))]
        found = np.array([*in_parallel(scored, [(cell,) for cell in cells])])
        rows += [
            [f"{x.gap} {x.amount:g}", x.data, *map(listed, y)]
            for x, y in zip(cells, found, strict=True)
        ]
        rows.append([title, "mean", *(f"{x:.4f}" for x in found.mean(axis=(0, 2)))])
    print_table(["gap", "data", "as recorded", "mended", "bias of the mean size"], rows)


def lengths(name: str) -> list[object]:
    """The mean outbreak size from two days, at half of auto's length, at auto's, and at twice
    it."""
    sample, row = em.resample(load(name), keep_days=2, seed=1), [name]
    for model in (model_for(name, "slow"), model_for(name, "flu")):
        run = partial(em.estimate, sample, model, bootstrap=0, self_check=False, seed=1, workers=1)
        auto = run(extend="auto", runs=20).parameters["extend_seconds"]
        found = [run(extend=auto * x, runs=6000, reconstructions=30) for x in (0.5, 1, 2)]
        row += [f"{auto / 86400:.0f} d", listed([x.population.mean_size for x in found])]
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", default=PUBLIC, help="recordings, or offices such as office5"
    )
    parser.add_argument("--lengths", action="store_true", help="check --extend auto instead")
    parser.add_argument("--half-days", action="store_true", help="keep partly recorded days")
    given = parser.parse_args()
    names = [f"{name} {'joined' if given.half_days else 'whole'}" for name in given.names]
    if given.lengths:
        header = ["data", "auto", "slow", "auto", "flu"]
        print_table(header, in_parallel(lengths, [(name,) for name in names]))
    else:
        report(names)
