"""Interventions compared on the whole population, with paired runs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Unpack

from ...base.arguments import Arguments, documented
from ...base.errors import InputError
from ...base.options import DEFAULT_METHOD, LARGE, NO_NEW_DAYS
from ...base.units import Duration
from ...epidemics.measures import Measure, by_kind
from ...epidemics.models import Model
from ...epidemics.outbreaks import Detail
from ...execution.runner import Running
from ...inference.analysis import Analysis
from ...inference.experiment import Batch, Experiment
from ...inference.intervals import Interval
from ...inference.outcome import Outcome, run_fields, statistic_fields
from ...inference.pooling import pooled
from ...inference.selfcheck import SelfCheck
from ...inference.sensitivity import Variation
from ...inference.steps import Step
from ...network.contacts import ContactNetwork, require_network
from ...network.missing import NOBODY_MISSING
from ...network.population import Population
from ...surrogates.shares import UnrecordedValue
from ..finish import finish
from ..plan import Effort, plan_study
from ..result import DiseaseResult
from ..risk import assess
from ..scenarios import Scenarios

NO_MEASURES, AS_NOW = "No measures", "As now"
_RUNS, _CURVES_KEPT = 4000, 500
_ONE_RECONSTRUCTION = (
    "This is one reconstruction, taken as the truth, so nothing here allows for who happened "
    "to take part. For intervals that do, give compare the sample."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Effect(Outcome):
    """An ``Outcome`` under one scenario, with its means for each introduction, or for the term.

    Cases averted are against the baseline. Person-days lost are calendar days that a measure keeps
    someone away, and open days lost are those on which the place has contacts. In the share
    ``p_detected`` of runs a case is found, first after ``detection_seconds``, when there have been
    ``detection_cases``.
    """

    cases_averted: float = math.nan
    cases_averted_se: float = math.nan
    cases_averted_interval: Interval | None = None
    person_days_lost: float = math.nan
    person_days_lost_se: float = math.nan
    person_days_lost_interval: Interval | None = None
    open_days_lost: float = math.nan
    open_days_lost_se: float = math.nan
    open_days_lost_interval: Interval | None = None
    tests: float = math.nan
    tests_se: float = math.nan
    tests_interval: Interval | None = None
    p_detected: float = math.nan
    p_detected_se: float = math.nan
    p_detected_interval: Interval | None = None
    detection_seconds: float = math.nan
    detection_seconds_se: float = math.nan
    detection_seconds_interval: Interval | None = None
    detection_cases: float = math.nan
    detection_cases_se: float = math.nan
    detection_cases_interval: Interval | None = None
    average: Effect | None = None


@dataclass(frozen=True, eq=False)
class ScenarioResult:
    measures: tuple[str, ...]
    sample: Effect
    population: Effect
    sample_calibrated: Effect | None = None
    sample_with_closed_days: Effect | None = None

    @property
    def baseline(self) -> Effect:
        """What the sample alone would have said, at the same R0 and on the same calendar."""
        return self.sample_calibrated or self.sample_with_closed_days or self.sample


@dataclass(frozen=True)
class Difference:
    """How many more cases ``scenario`` averts than ``against`` in the whole population, and how
    many more person-days it loses. Both are paired, run by run and replicate by replicate.
    ``average`` and ``overall`` are as an outcome's."""

    scenario: str
    against: str
    cases_averted: float = math.nan
    cases_averted_se: float = math.nan
    cases_averted_interval: Interval | None = None
    person_days_lost: float = math.nan
    person_days_lost_se: float = math.nan
    person_days_lost_interval: Interval | None = None
    open_days_lost: float = math.nan
    open_days_lost_se: float = math.nan
    open_days_lost_interval: Interval | None = None
    average: Difference | None = None

    @property
    def overall(self) -> Difference:
        return self.average or self


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(DiseaseResult):
    """``scenarios`` starts with the ``baseline``, and ``differences`` has each pair of them.

    ``steps`` and ``sensitivity`` are as in an ``Estimate``.
    """

    kind = "comparison"

    scenarios: Mapping[str, ScenarioResult]
    self_check: SelfCheck | None = None
    differences: tuple[Difference, ...] = ()
    sensitivity: tuple[Variation, ...] = ()
    steps: tuple[Step, ...] = ()

    @property
    def baseline(self) -> str:
        """Its name: "No measures", or "As now" where some are in force."""
        return next(iter(self.scenarios))


def _effects(batches: Sequence[Batch], experiment: Experiment, people: Population) -> list[Effect]:
    """One for each scenario, on the sample."""
    values = pooled(batches, experiment, reconstructed=False)
    return [
        Effect(**statistic_fields(values, {}, k), **run_fields(batches, experiment, people, {}, k))
        for k in range(len(experiment.scenarios))
    ]


def _differences(analysis: Analysis, names: Sequence[str]) -> tuple[Difference, ...]:
    def difference(one: int, other: int) -> Difference:
        middle, average = (
            statistic_fields(x, analysis.intervals, other, one)
            for x in (analysis.values, analysis.averages)
        )
        pair = names[other], names[one]
        return Difference(
            *pair, **middle, average=Difference(*pair, **average) if average else None
        )

    return tuple(difference(*pair) for pair in combinations(range(len(names)), 2))


@documented
def compare(
    sample: ContactNetwork,
    model: Model,
    scenarios: Mapping[str, Measure | Iterable[Measure]],
    *,
    missing: Mapping[str, int] | None = None,
    population: int | None = None,
    participation: float | None = None,
    method: str = DEFAULT_METHOD,
    extend: Duration | None = NO_NEW_DAYS,
    open_days: str | Sequence[str] | None = None,
    missing_activity: float | Sequence[float] | None = None,
    unrecorded: UnrecordedValue | None = None,
    runs: int | None = None,
    reconstructions: int | None = None,
    bootstrap: int = 40,
    self_check: bool = True,
    large: float = LARGE,
    measures: Measure | Sequence[Measure] | Mapping[str, Any] | None = None,
    **running: Unpack[Running],
) -> Comparison:
    """Compare named scenarios, each one or several interventions, with taking no measures.

    Any ``measures`` that are in force hold in every scenario, and alone they are the baseline.
    Scenarios share reconstructions and random draws, so their differences are paired. A network
    from ``reconstruct`` is taken as it is.
    """
    asked = Arguments("compare", locals())
    if not isinstance(scenarios, Mapping) or not scenarios:
        raise InputError("give at least one scenario, as a name and its interventions")
    options = {str(name): x for name, x in scenarios.items()}
    if options.pop(NO_MEASURES, ()) or not options:
        raise InputError(f"the name {NO_MEASURES!r} is kept for the baseline; choose another")
    detail, as_is = Detail(True, _CURVES_KEPT), require_network(sample, or_site=True).reconstructed
    plan = plan_study(
        asked, sample, model, detail, [*options.values()], usual=Effort(_RUNS), as_is=as_is
    )
    if plan.experiment.in_force and AS_NOW in options:
        raise InputError(f"the name {AS_NOW!r} is kept for the measures in force; choose another")
    names = [AS_NOW if plan.experiment.in_force else NO_MEASURES, *options, NO_MEASURES]
    named = dict(zip(names, plan.experiment.scenarios, strict=False))
    found, (analysis,), baselines, steps, check = assess(plan)

    people = plan.workspace.network.population
    sides = {"population": [analysis.outcome_as(Effect, k) for k in range(len(named))]}
    if sample.like:
        sides["sample"] = [Effect(people=0, runs=0, large=plan.experiment.large)] * len(named)
    elif baselines is None:
        sides["sample"] = sides["population"]
        found.warnings.append(_ONE_RECONSTRUCTION)
    else:
        shown = baselines.shown().items()
        sides |= {side: _effects(x, analysis.experiment, people) for side, x in shown if x}
        found.warnings += [NOBODY_MISSING] * (not people.missing.any())
    found.settings["scenarios"] = {name: by_kind(x) for name, x in named.items()}
    found.inputs = scenarios.inputs if isinstance(scenarios, Scenarios) else {}
    return finish(
        Comparison,
        plan,
        found,
        scenarios={
            name: ScenarioResult(tuple(map(str, x)), **{side: sides[side][k] for side in sides})
            for k, (name, x) in enumerate(named.items())
        },
        self_check=check,
        differences=_differences(analysis, list(named)),
        sensitivity=analysis.variations,
        steps=steps,
    )
