"""The work that ``speed.py`` times. It uses only what the baseline release has too.

As a program, it reads a case's name from each line of its input, and answers with the seconds
that one epidemic took.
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
TERM = em.SEIR(3e-4, **STAGES, introductions="1/w", duration="90d")
HOME = {"Home": em.Isolation(delay="1d", compliance=0.5, duration="7d")}
data = cache(em.load_dataset)


@cache
def sample() -> em.ContactNetwork:
    return em.resample(data("thiers13"), drop=0.4, seed=1)


def simulated(name: str, model: em.Model, runs: int) -> int:
    return em.simulate(data(name), model, runs=runs, engine="event", **ONE).runs


def compared(runs: int) -> int:
    """Two scenarios, on the sample and on the whole."""
    effort = {"runs": runs, "reconstructions": 1, "bootstrap": 0, "self_check": False}
    everyone = em.resample(data("thiers13"), drop=0, seed=1)
    em.compare(everyone, TERM, HOME, **effort, **ONE)
    return 4 * runs


# Each gives the number of epidemics that it ran.
CASES: dict[str, Callable[[], int]] = {
    "SIR, thiers13": lambda: simulated("thiers13", SIR, 20_000),
    "SIR, sfhh": lambda: simulated("sfhh", SIR, 20_000),
    "SIR, invs13": lambda: simulated("invs13", em.SIR(4e-4, 4e-7), 50_000),
    "SIR at β = 0.04/s, thiers13": lambda: simulated("thiers13", em.SIR(0.04, 1e-4), 20_000),
    "SIS, thiers13": lambda: simulated("thiers13", em.SIS(4e-4, 4e-6), 32),
    "SEIR, thiers13": lambda: simulated("thiers13", em.SEIR(4e-4, **STAGES), 4000),
    "a term with and without isolation, thiers13": lambda: compared(2000),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", em.EpimendWarning)
    for line in sys.stdin:
        start = time.perf_counter()
        runs = CASES[line.strip()]()
        print((time.perf_counter() - start) / runs, flush=True)
