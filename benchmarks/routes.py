"""What shared air and stays cost: a run with each, over a run of the same size without.

The model without gets the β at which its runs have as many cases. The two then take turns, and each
time is that of the best turn. Calibration and compiling are left out. The target is at most 1.3.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from common import hardware, print_table, seconds

import epimend as em
from epimend.base.units import DAY
from epimend.epidemics.engines import IndexedNetwork
from epimend.epidemics.measures import Measure
from epimend.epidemics.models import changed
from epimend.epidemics.outbreaks import Outbreaks, run_outbreaks
from epimend.epidemics.r0 import draw_exposures, with_rates

STAGES = {"latent_period": "gamma:2d:1d", "infectious_period": "gamma:4d:2d", "asymptomatic": 0.3}
MEASURES = [em.Isolation(delay="1d", compliance=0.7), em.Vaccination(coverage=0.3, efficacy=0.6)]
WARD = {"duration": "90d", "admitted_infected": 0.01}
# Each is a data set, the keywords of SEIR besides its stages, and any measures.
CASES = {
    "half by air": ("thiers13", {"r0": 2.5, "airborne": 0.5}, []),
    "half by air, with measures": ("thiers13", {"r0": 4, "airborne": 0.5}, MEASURES),
    "all by air": ("primary", {"r0": 1.5, "airborne": 1}, []),
    "half by air, one room": ("sfhh", {"r0": 2.5, "airborne": 0.5}, []),
    "stays": ("hospital", {"r0": 2.5, "stay": {"PAT": "7d"}, **WARD}, []),
    "gamma stays": ("hospital", {"r0": 2.5, "stay": {"PAT": "gamma:7d:4d"}, **WARD}, []),
    "stays, with measures": ("hospital", {"r0": 4, "stay": {"PAT": "7d"}, **WARD}, MEASURES),
    "stays, few cases": ("hospital", {"r0": 0.7, "stay": {"PAT": "7d"}, **WARD}, []),
    "stays, one outbreak": ("hospital", {"r0": 2, "stay": {"PAT": "7d"}, "duration": "90d"}, []),
}
RUNS, TURNS, HALVINGS = 4000, 12, 14


def run(indexed: IndexedNetwork, model: em.Model, measures: Sequence[Measure]) -> Outbreaks:
    return run_outbreaks(indexed, model, range(RUNS), 1, interventions=measures)


def without(
    indexed: IndexedNetwork, model: em.Model, measures: Sequence[Measure], found: Outbreaks
) -> em.Model:
    """With neither air nor stays, as many imports, and as nearly as can be as many cases."""
    plain = changed(model, airborne=None, stay={}, admitted_infected=None)
    if model.admitted_infected:
        plain = changed(plain, introductions=found.imported.mean() / model.duration)
    low, high = 1e-3 / DAY, 1e3 / DAY
    for _ in range(HALVINGS):
        plain = changed(plain, beta=float(np.sqrt(low * high)))
        too_few = run(indexed, plain, measures).cases.mean() < found.cases.mean()
        low, high = (plain.beta, high) if too_few else (low, plain.beta)
    return plain


def rows() -> Iterator[list[object]]:
    for name, (data, keywords, measures) in CASES.items():
        indexed, model = IndexedNetwork(em.load_dataset(data)), em.SEIR(**STAGES, **keywords)
        exposures = draw_exposures(indexed.network, model, 200_000, np.random.default_rng(1))
        model = with_rates(model, [exposures])
        models = model, without(indexed, model, measures, run(indexed, model, measures))
        cases = [run(indexed, x, measures).cases.mean() for x in models]
        turns = [
            [seconds(partial(run, indexed, x, measures)) for x in models] for _ in range(TURNS)
        ]
        times = np.min(turns, axis=0) / RUNS
        # A ward without newcomers may have too few people to match, so the ratio is for each case.
        ratio = (times[0] / cases[0]) / (times[1] / cases[1])
        yield [name, data, *(f"{x:.1f}" for x in (*cases, *1e6 * times)), f"{ratio:.2f}"]


if __name__ == "__main__":
    print(hardware())
    header = ["case", "data", "cases with", "without", "µs with", "without", "ratio for each case"]
    print_table(header, rows())
