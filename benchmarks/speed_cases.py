"""The work that ``speed.py`` times. It uses only what the baseline release has too.

As a program, it reads a case's name from each line of its input, and answers with the seconds.
"""

import sys
import time
import warnings
from collections.abc import Callable
from functools import cache

import epimend as em

STAGES = {
    "latent_period": "gamma:2d:1d",
    "infectious_period": "gamma:4d:2d",
    "asymptomatic": 0.3,
    "asymptomatic_infectiousness": 0.5,
}
SIR = em.SIR(4e-4, 4e-6)
ONE = {"seed": 1, "workers": 1}
RUNS = {"SIR, thiers13": 20_000, "SIR, sfhh": 20_000, "SEIR, thiers13": 4000}
data = cache(em.load_dataset)


@cache
def sample() -> em.ContactNetwork:
    return em.resample(data("thiers13"), drop=0.4, seed=1)


CASES: dict[str, Callable[[], object]] = {
    "SIR, thiers13": lambda: em.simulate(data("thiers13"), SIR, runs=RUNS["SIR, thiers13"], **ONE),
    "SIR, sfhh": lambda: em.simulate(data("sfhh"), SIR, runs=RUNS["SIR, sfhh"], **ONE),
    "SEIR, thiers13": lambda: em.simulate(
        data("thiers13"), em.SEIR(4e-4, **STAGES), runs=RUNS["SEIR, thiers13"], **ONE
    ),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", em.EpimendWarning)
    for line in sys.stdin:
        start = time.perf_counter()
        CASES[line.strip()]()
        print(time.perf_counter() - start, flush=True)
