"""Error after adding back contact that the sensors did not record, given its true shares.

Three losses are tried: two hours around midday on every day; random meetings, each being all of a
pair's contacts on one day; and random single contacts. The random ones lose the same shares as the
lunch test, or those of --shares. The disease is influenza at R0 = 2 on the whole recording. Each
cell pools 40 reconstructions of 500 runs, against 40,000 runs on the whole.
"""

import argparse
from dataclasses import replace
from functools import cache

import numpy as np
from common import FLU, in_parallel, print_table

import epimend as em
from epimend.base.units import DAY, HOUR
from epimend.inference.errors import distance
from epimend.network.observation import with_parts
from epimend.network.wear import SYSTEM
from epimend.surrogates.losing_time import unwearing
from epimend.surrogates.shares import KINDS
from epimend.surrogates.unrecorded import kinds_of, ticks_by_kind

SAMPLES, RUNS = 40, 500
# The hour at which the loss starts, on each file's own clock.
LUNCH = {"primary": 12, "thiers13": 11, "invs13": 12}
# No test of the method uses these. The hospital and malawi lose next to nothing at noon.
HELD_OUT = {"sfhh": 12, "baboons": 10}
LOSSES = ("lunch", "meetings", "contacts")


@cache
def truth_of(name: str) -> tuple[em.ContactNetwork, em.Model, np.ndarray]:
    network = em.load_dataset(name)
    beta = em.simulate(network, em.SEIR(r0=2, **FLU), runs=1, seed=1).parameters["model"]["beta"]
    model = em.SEIR(beta, **FLU)
    return network, model, em.simulate(network, model, runs=40_000, seed=1, workers=1).sizes


def without_lunch(network: em.ContactNetwork, hour: int) -> em.ContactNetwork:
    clock = network.schedule
    days = clock.origin // DAY + np.arange(clock.span_seconds // DAY + 2)
    starts, ends = (
        np.rint((days * DAY + x * HOUR - clock.origin) / clock.resolution).astype(np.int64)
        for x in (hour, hour + 2)
    )
    return replace(unwearing(network, np.full(len(days), SYSTEM), starts, ends), wear=None)


def without_contacts(
    network: em.ContactNetwork, shares: dict[str, float], seed: int
) -> em.ContactNetwork:
    lines, chances = network.timelines, np.array([shares.get(kind, 0) for kind in KINDS])
    draws = np.random.default_rng(seed).random(network.n_contacts)
    kept = draws >= chances[kinds_of(network)[lines.owners]]
    return with_parts(network, lines.owners[kept], lines.starts[kept], lines.ends[kept])


def shares_lost(whole: em.ContactNetwork, sample: em.ContactNetwork) -> dict[str, float]:
    totals = zip(KINDS, ticks_by_kind(whole), ticks_by_kind(sample), strict=True)
    return {kind: float(1 - left / total) for kind, total, left in totals if total}


def errors(name: str, loss: str, given: list[float] | None) -> list[object]:
    whole, model, target = truth_of(name)
    sample = without_lunch(whole, (LUNCH | HELD_OUT)[name])
    shares = shares_lost(whole, sample)
    if given and loss != "lunch":
        shares = dict(zip(shares, given, strict=False))
    sizes: list[list[np.ndarray]] = [[], [], [], []]
    for seed in range(SAMPLES):
        if loss == "meetings":
            sample = em.resample(whole, unrecorded=shares, seed=seed)
        elif loss == "contacts":
            sample = without_contacts(whole, shares, seed)
        mended = em.reconstruct(sample, unrecorded=shares_lost(whole, sample), seed=seed)
        cases = [
            (x, disease) for disease in (model, em.SEIR(r0=2, **FLU)) for x in (sample, mended)
        ]
        for found, (network, disease) in zip(sizes, cases, strict=True):
            found.append(em.simulate(network, disease, runs=RUNS, seed=seed, workers=1).sizes)
    pooled = [np.concatenate(found) for found in sizes]
    lost = "; ".join(f"{share:.2f}" for share in shares.values())
    bias = f"{pooled[1].mean() - target.mean():+.3f}"
    return [name, loss, lost, *(distance(x, target) for x in pooled), bias]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[*LUNCH, *HELD_OUT])
    parser.add_argument("--shares", nargs=2, type=float, metavar=("WITHIN", "BETWEEN"))
    arguments = parser.parse_args()
    calls = [(name, loss, arguments.shares) for name in arguments.names for loss in LOSSES]
    header = ["data", "loss", "lost: within; between", "at one β: as recorded", "mended"]
    header += ["at one R0: as recorded", "mended", "bias of the mean size at one β"]
    print_table(header, in_parallel(errors, calls))
