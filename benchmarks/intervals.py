"""How often the default 90% intervals cover the full-data value, with 40% of people hidden."""

import argparse
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context

import numpy as np
from common import SLOW, print_table

import epimend as em

STATISTICS = ("p_large", "mean_large_size")
load = cache(em.load_dataset)


def one_study(name: str, seed: int) -> list[tuple[float, float]]:
    warnings.simplefilter("ignore", em.EpimendWarning)
    sample = em.resample(load(name), drop=0.4, seed=seed)
    found = em.estimate(sample, SLOW[name], self_check=False, seed=seed, workers=1).population
    return [getattr(found, f"{statistic}_interval") for statistic in STATISTICS]


def rows(names: Sequence[str], studies: int) -> Iterator[list[object]]:
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for name in names:
            truth = em.simulate(load(name), SLOW[name], runs=200_000, seed=1)
            intervals = np.array(list(pool.map(partial(one_study, name), range(studies))))
            row: list[object] = [name]
            for statistic, (low, high) in zip(
                STATISTICS, intervals.transpose(1, 2, 0), strict=True
            ):
                value = getattr(truth, statistic)
                row += [f"{np.mean((low <= value) & (value <= high)):.1%}", np.mean(high - low)]
            yield row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(SLOW))
    parser.add_argument("--studies", type=int, default=200)
    arguments = parser.parse_args()
    header = ["data", "P(large) covered", "mean width", "size covered", "mean width"]
    print_table(header, rows(arguments.names, arguments.studies))
