"""How often the 90% intervals hold the complete data's value, leaving that data out of the priors.

*Width* is their mean width over that of the narrowest interval around the estimates that would
have held the truth in 90% of the studies.
"""

import argparse
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from common import in_parallel, print_table
from offices import KEPT_ASIDE
from scoring import PUBLIC, as_totals, days_in, leaving_out, load, model_for

import epimend as em
from epimend.studies import risk

STATISTICS = ("p_large", "mean_large_size")
SCENARIOS = {
    "vaccine": em.Vaccination(coverage=0.3, efficacy=0.8),
    "isolation": em.Isolation(delay="2d", compliance=0.7),
}
ASIDE = tuple(KEPT_ASIDE)[:2]
# For each kind of study: the disease, the data sets, and the shares of people hidden.
KINDS = {
    "beta": ("slow", (*PUBLIC, *ASIDE), (0.6,)),
    "r0": ("r0", (*PUBLIC, *ASIDE), (0.6,)),
    "compare": ("slow", ("sfhh", "hospital"), (0.6,)),
    "gaps": ("slow", ("invs13", "thiers13"), (0.3,)),
    "gaps-flu": ("flu", ("invs13", "thiers13", "hospital", "malawi"), (0.3,)),
    "totals": ("flu", PUBLIC, (0.4,)),
}


class Setting(NamedTuple):
    kind: str
    name: str
    drop: float

    @property
    def data(self) -> str:
        return self.name + " whole" * self.kind.startswith(("gaps", "totals"))


def figures(setting: Setting, sample: em.ContactNetwork, **options: Any) -> list[list[float]]:
    """Each statistic, and the ends of its interval."""
    model = model_for(setting.data, KINDS[setting.kind][0])
    options |= {"self_check": False, "workers": 1}
    # The trial of new days and the steps cost as much as the rest, and change no interval.
    with (
        patch.object(risk, "repeating_hides_risk", lambda _: False),
        patch.object(risk, "run_steps", lambda *_: ()),
    ):
        if setting.kind == "compare":
            found = em.compare(sample, model, SCENARIOS, **options)
            both = found.scenarios["vaccine"].population, found.differences[-1]
            wanted = [(x, "cases_averted") for x in both]
        else:
            whole = em.estimate(sample, model, **options).population
            wanted = [(whole, name) for name in STATISTICS]
            wanted += [(group, "attack_rate") for group in whole.groups.values()]
    return [
        [getattr(x, name), *(getattr(x, f"{name}_interval") or [np.nan] * 2)] for x, name in wanted
    ]


def study(setting: Setting, seed: int, effort: dict[str, int]) -> list[list[float]]:
    """A negative seed gives the truth."""
    network, gaps, options = load(setting.data), {"drop": setting.drop}, dict(effort)
    if seed < 0:
        everyone = {"population": len(network.population), "reconstructions": 10}
        return figures(setting, network, **everyone, runs=40_000, bootstrap=0, seed=0)
    if setting.kind.startswith("gaps"):
        days = days_in(setting.data)
        gaps |= {"unworn": 0.2, "keep_days": min(3, days - 1)}
        options["extend"] = f"{days}d"
    if setting.kind == "totals":
        network = as_totals(setting.data)
    with leaving_out(setting.data):
        return figures(setting, em.resample(network, **gaps, seed=seed), seed=seed, **options)


def covered(found: np.ndarray) -> np.ndarray:
    """By statistic, from the truth and then each study."""
    truth, low, high = found[0, :, 0], found[1:, :, 1], found[1:, :, 2]
    return np.mean((low <= truth) & (truth <= high), axis=0)


def summary(found: np.ndarray) -> list[str]:
    off, widths = found[1:, :, 0] - found[0, :, 0], found[1:, :, 2] - found[1:, :, 1]
    widths = np.nanmean(widths, axis=0) / (2 * np.nanquantile(np.abs(off), 0.9, axis=0))
    columns = np.nanmean(off, axis=0), np.nanmean(np.abs(off), axis=0), covered(found), widths
    formats = "+.3f", ".3f", ".0%", ".2f"
    return [
        ", ".join(format(x, form) for x in own) for own, form in zip(columns, formats, strict=True)
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", nargs="*", default=(*PUBLIC, *ASIDE))
    parser.add_argument("--kinds", nargs="*", default=[*KINDS])
    parser.add_argument("--drops", nargs="*", type=float, help="in place of each kind's own")
    parser.add_argument("--studies", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    options = ("runs", "reconstructions", "bootstrap")
    for option in options:
        parser.add_argument(f"--{option}", type=int, help="in place of the default")
    given = parser.parse_args()
    effort = {x: getattr(given, x) for x in options if getattr(given, x)}
    settings = [
        Setting(kind, name, drop)
        for kind in given.kinds
        for name in KINDS[kind][1]
        for drop in given.drops or KINDS[kind][2]
        if name in given.data
    ]
    seeds = [-1, *range(given.first_seed, given.first_seed + given.studies)]
    results = in_parallel(study, [(x, seed, effort) for x in settings for seed in seeds])
    shares = []

    def row(setting: Setting) -> list[str]:
        found = np.array([next(results) for _ in seeds])
        main, groups = found[:, :2], covered(found[:, 2:])
        shares.append(covered(main))
        return [*map(str, setting), *summary(main), f"{groups.mean():.0%}" if len(groups) else ""]

    print(
        "The first statistic is the chance of a large outbreak, and the second its size. For "
        "compare, they are cases averted and a difference."
    )
    header = ["kind", "data", "f", "bias", "error", "covered", "width", "groups covered"]
    print_table(header, map(row, settings))
    print(f"\nIn all, {np.mean(shares):.1%} were covered.")
