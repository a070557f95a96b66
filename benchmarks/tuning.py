"""Fit the stand-in's constants by their effect on the error for missing people.

Each constant in turn takes a lower and a higher value. It should change if that lowers the mean
error by over two standard errors. The same choice is then made without each recording and the
offices made from it. Where that changes a constant, the recording is scored with the new value, as
in ``accuracy.py``. The choices themselves are made on other samples than those.
"""

from pkgutil import resolve_name

import numpy as np
from common import in_parallel, print_table
from mechanisms import replacing
from offices import TRIED
from scoring import (
    PUBLIC,
    Cell,
    effort,
    errors,
    left_out,
    listed,
    outbreaks,
    resampled_errors,
    source_of,
)

OTHER_VALUES = {
    "standin.moving.HALF_MOVED": (6.0, 24.0),
    "standin.moving._LEAST_OPEN": (0.125, 0.5),
    "standin.moving._OVERLAPS": ((0.5, 0.7), (0.7, 0.9)),
    "standin.moving._STRONG_SHARE": (0.8, 0.95),
    "standin.moving._CHECKED_CONTACTS": (1, 6),
    "standin.borrowing.HALF_OWN_WITHIN": (30.0, 120.0),
    "standin.borrowing.HALF_OWN_BETWEEN": (5.0, 20.0),
    "standin.borrowing.NEIGHBOURS": (35, 140),
}
CELLS = [Cell(name, "people", f, ("slow",)) for name in (*PUBLIC, *TRIED) for f in (0.4, 0.6)]
_FIRST_SAMPLE = 10_000


def scored(cell: Cell, changes: dict[str, object]) -> np.ndarray:
    """The error, and then its bootstrap draws."""
    with replacing(changes):
        counts = outbreaks(cell, "standin", *effort(cell), first=_FIRST_SAMPLE)
    return np.append(errors(cell, counts), resampled_errors(cell, counts))


def change(differences: np.ndarray, without: str = "") -> tuple[float, float]:
    """In the mean error, with its standard error. ``differences`` are by cell."""
    mean = differences[[source_of(cell.data) != without for cell in CELLS]].mean(axis=0)
    return mean[0], mean[1:].std()


def chosen(differences: dict[tuple[str, object], np.ndarray], without: str = "") -> dict:
    """The constants that should change, with their better values."""
    changes = {key: change(x, without) for key, x in differences.items()}
    better = [key for key, (mean, noise) in changes.items() if mean < -2 * noise]
    return dict(sorted(better, key=changes.get, reverse=True))


if __name__ == "__main__":
    trials = [(name, value) for name, values in OTHER_VALUES.items() for value in values]
    calls = [(cell, dict(x)) for x in ([], *([trial] for trial in trials)) for cell in CELLS]
    now, *others = np.reshape([*in_parallel(scored, calls)], (len(trials) + 1, len(CELLS), -1))
    differences = {trial: found - now for trial, found in zip(trials, others, strict=True)}
    print_table(
        ["constant", "now", "tried", "change in the error"],
        (
            [
                name,
                str(resolve_name(f"epimend.surrogates.{name}")),
                str(value),
                "{:+.4f} ± {:.4f}".format(*change(x)),
            ]
            for (name, value), x in differences.items()
        ),
    )
    print(
        f"\nThe mean error is {now[:, 0].mean():.4f}. To change: {chosen(differences) or 'none'}."
    )
    for name in PUBLIC:
        if changes := chosen(differences, name):
            cells = [Cell(name, "people", f, ("slow",)) for f in (0.2, 0.4, 0.6)]
            with replacing(changes):
                found = listed(np.array([errors(cell, left_out(cell)) for cell in cells]))
            print(f"Without {name}, the choice is {changes}, with which its errors are {found}.")
