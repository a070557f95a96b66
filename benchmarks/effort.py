"""Whether 20 reconstructions with new days, the default, do as well as 50.

Each data set has 40% hidden and is extended to four weeks. The same samples and seeds get both
efforts. With 50, each of the bootstrap's 40 replicates also has a population of its own.
"""

import argparse
from unittest.mock import patch

import numpy as np
from common import in_parallel, print_table
from scoring import PUBLIC, load, model_for

import epimend as em
from epimend.studies import risk

STATISTICS = ("p_large", "mean_large_size")


def study(data: str, seed: int, reconstructions: int | None) -> list[list[float]]:
    """For each statistic: its value, its simulation noise, and half the width of its interval."""
    sample = em.resample(load(data), drop=0.4, seed=seed)
    options = {"extend": "4w", "reconstructions": reconstructions, "self_check": False}
    with patch.object(risk, "run_steps", lambda *_: ()):  # They change no interval.
        found = em.estimate(sample, model_for(data, "slow"), **options, seed=seed, workers=1)
    figures = [
        [getattr(found.population, x + y) for y in ("", "_se", "_interval")] for x in STATISTICS
    ]
    return [[value, noise, (high - low) / 2] for value, noise, (low, high) in figures]


def row(data: str, found: np.ndarray) -> list[str]:
    """``found`` is by sample, effort, statistic and figure. The cells are in points."""
    apart = np.sqrt(np.mean((found[:, 0, :, 0] - found[:, 1, :, 0]) ** 2, axis=0))
    cells = [apart, *(found[:, effort, :, k].mean(axis=0) for k in (1, 2) for effort in (0, 1))]
    return [data, *(", ".join(f"{100 * x:.1f}" for x in cell) for cell in cells)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=4)
    seeds, efforts = range(parser.parse_args().samples), (50, None)
    results = in_parallel(study, [(x, k, y) for x in PUBLIC for k in seeds for y in efforts])
    header = ["data", "estimates apart (rms)", "noise, 50", "noise, 20", "±, 50", "±, 20"]
    found = (np.array([[next(results) for _ in efforts] for _ in seeds]) for _ in PUBLIC)
    print("Each cell has the chance of a large outbreak, and then its size.")
    print_table(header, map(row, PUBLIC, found))
