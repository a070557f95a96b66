"""Whether a fit can be trusted: the real cases beside those of the fitted model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.units import WEEK
from ...epidemics.calendar import Calendar
from ...network.population import Population
from ..course import BAND
from ..intervals import Interval
from ..sensitivity import TAILS
from .features import Feature
from .observed import UNSEEN, Observed
from .procedure import Draws, Prior
from .terms import Terms

# With a dozen checks, a model that is right fails one by chance in about one fit of ten.
CHECK_LEVEL = 0.99
# Terms are of one size if within a factor of two in cases, or else among the nearest third.
_ALIKE = np.log(2)
# A posterior is mostly its prior if its 90% interval spans this share of the prior's, in logs.
_UNINFORMED = 0.6
# It is at an edge if over _PILED of its draws are in the outer _EDGE of the prior.
_EDGE, _PILED = 0.05, 0.2
_NAMES = {"r0": "R0", "introductions": "the rate of introductions"}


@dataclass(frozen=True)
class Check:
    """One feature of the cases, and the ``range`` that 99 in 100 of the fitted terms give."""

    label: str
    observed: float
    range: Interval
    reproduced: bool


@dataclass(frozen=True, eq=False, repr=False)
class CaseCurve:
    """Cases seen in each step of ``days`` days, which starts on one of ``starts``.

    The rows of ``fitted`` are the 5, 25, 50, 75 and 95% points between the fitted model's terms.
    """

    days: int
    starts: tuple[int, ...]
    dates: tuple[str, ...]
    observed: tuple[int, ...]
    fitted: Floats


@dataclass(frozen=True)
class GroupCases:
    """The cases seen in a group, and the ``range`` that nine in ten of the fitted terms give."""

    people: int
    observed: int
    range: Interval


def interval_of(values: Floats, tails: Interval = TAILS, method: str = "linear") -> Interval:
    low, high = np.quantile(values, tails, method=method).tolist()  # type: ignore[call-overload]
    return low, high


def _noticed(terms: Terms) -> np.ndarray:
    """Nobody fits a term with no case, so such terms are no fair comparison."""
    seen = terms.features[:, 0] > 0
    return seen if seen.any() else ~seen


def checks_of(real: Mapping[str, Feature], terms: Terms) -> dict[str, Check]:
    """The number of cases is held against all fitted terms, and the rest against those of its size.

    Otherwise a term of two cases could vouch for a sharp peak, and a huge one for close onsets.
    """
    everything, found = terms.features[_noticed(terms)], {}
    distance = np.abs(np.log((everything[:, 0] + 0.5) / (real["cases"].amount[0] + 0.5)))
    alike = everything[distance <= max(_ALIKE, np.quantile(distance, 1 / 3))]
    tails = ((1 - CHECK_LEVEL) / 2, (1 + CHECK_LEVEL) / 2)
    for k, (name, feature) in enumerate(real.items()):
        simulated = everything if name == "cases" else alike
        observed, values = float(feature.amount[0]), simulated[:, k]
        if feature.per_case:
            observed /= float(real["cases"].amount[0])
            values = values / np.maximum(simulated[:, 0], 1)
        low, high = interval_of(values, tails, "nearest")
        rounding = 1e-5 * abs(observed)
        found[name] = Check(
            feature.label, observed, (low, high), low - rounding <= observed <= high + rounding
        )
    return found


def curve_of(observed: Observed, terms: Terms, calendar: Calendar) -> CaseCurve:
    """By week if the term is long, since single days then hold mostly noise."""
    merged = max(7 // observed.days, 1) if calendar.days > 6 * 7 else 1
    cuts = np.arange(0, observed.counts.shape[1], merged)
    starts = np.maximum(observed.first_day + cuts * observed.days, 0).tolist()
    if observed.column_of_day:  # A step in which nobody looked is left out, and not shown as 0.
        columns, days = np.unique(observed.column_of_day, return_index=True)
        firsts = np.unique(columns[columns != UNSEEN] // merged, return_index=True)[1]
        cuts, starts = columns[columns != UNSEEN][firsts], days[columns != UNSEEN][firsts].tolist()
    fitted = np.add.reduceat(terms.curves[_noticed(terms)], cuts, axis=1)
    return CaseCurve(
        merged * observed.days,
        tuple(starts),
        tuple(map(calendar.name, starts)) if calendar.first_day else (),
        tuple(np.add.reduceat(observed.counts.sum(axis=0), cuts).tolist()),
        np.quantile(fitted, BAND, axis=0),
    )


def groups_of(observed: Observed, terms: Terms, people: Population) -> dict[str, GroupCases]:
    if observed.ungrouped_share == 1:
        return {}
    fitted, real = terms.groups[_noticed(terms)], observed.with_undated.sum(axis=1)
    return {
        name: GroupCases(int(size), int(real[k]), interval_of(fitted[:, k], method="nearest"))
        for k, (name, size) in enumerate(zip(people.group_names, people.group_sizes(), strict=True))
    }


def failed_checks(checks: Mapping[str, Check]) -> list[str]:
    failed = [
        f"{x.label.lower()} ({name}: {x.observed:.3g} seen, {x.range[0]:.3g} to {x.range[1]:.3g} "
        "fitted)"
        for name, x in checks.items()
        if not x.reproduced
    ]
    if not failed:
        return []
    return [
        f"The fitted model cannot reproduce {len(failed)} of {len(checks)} features of the cases: "
        f"{'; '.join(failed)}. Something that shaped the outbreak is not in the model, so the fit "
        "may be off by more than its intervals say. Check the disease's stages, the closed days, "
        "--outside, --detected, and any measures that were in force."
    ]


def mostly_prior(posterior: Interval, prior: Interval) -> bool:
    """From the posterior's 90% interval, and the ends of a log-uniform prior."""
    return bool(np.ptp(np.log(posterior)) > _UNINFORMED * np.ptp(TAILS) * np.ptp(np.log(prior)))


def prior_doubts(draws: Draws, prior: Prior) -> list[str]:
    doubts = []
    for name, own in prior.fitted.items():
        shares, words = own.share_below(getattr(draws, name)), _NAMES[name]
        unit, scale = ("", 1.0) if name == "r0" else (" a week", WEEK)
        low, high = (f"{x * scale:.2g}{unit}" for x in own)
        if mostly_prior(interval_of(getattr(draws, name)), own):
            doubts.append(
                f"The cases say little about {words}: its posterior is mostly the prior, which "
                f"spans {low} to {high}. Its median is then no finding."
            )
            continue
        for edge, piled, side in (
            (low, shares < _EDGE, "lower"),
            (high, shares > 1 - _EDGE, "higher"),
        ):
            if piled.mean() > _PILED:
                remedy = "; widen the prior with --r0 LOW:HIGH" * (name == "r0")
                doubts.append(
                    f"The posterior of {words} sits at the prior's edge, {edge}. The true value "
                    f"may be {side} than its interval says{remedy}."
                )
    return doubts
