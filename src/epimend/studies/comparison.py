"""Interventions compared on the whole population, with paired runs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, Unpack

from ..base.errors import InputError
from ..base.units import Duration
from ..epidemics.measures import Measure, by_kind, check_measures
from ..epidemics.models import Model
from ..epidemics.outbreaks import Detail
from ..execution.runner import Runner, Running
from ..inference.analysis import Analysis, Budget, analyse, analyse_as_is
from ..inference.baselines import run_baselines
from ..inference.experiment import (
    Batch,
    Experiment,
    plan_experiment,
)
from ..inference.intervals import (
    DEFAULT_REPLICATES,
    Interval,
)
from ..inference.new_days import start_trial
from ..inference.outcome import Outcome, run_fields, statistic_fields
from ..inference.pooling import pooled
from ..inference.selfcheck import SelfCheck, run_self_check
from ..inference.sensitivity import Variation
from ..inference.steps import Step, run_steps
from ..inference.workspace import Workspace
from ..network.contacts import ContactNetwork
from ..network.missing import NOBODY_MISSING, add_missing
from ..network.population import Population
from ..network.provenance import warn_caller
from ..surrogates.recipe import DEFAULT_METHOD
from ..surrogates.shares import UnrecordedValue
from .assumptions import (
    disease_assumptions,
    doubt_assumptions,
    population_assumptions,
    recipe_parameters,
)
from .caveats import (
    doubts_about_disease,
    doubts_about_outcomes,
    doubts_about_recording,
    notes_about_disease,
    repeating_doubts,
    repeating_hides_risk,
    self_check_doubts,
)
from .planning import check_whole_weeks, on_calendar, plan_study
from .result import DiseaseResult, record, strength_fields
from .scenarios import Scenarios
from .study_file.recording import repeatable

BASELINE = "No measures"
_RUNS, _CURVES_KEPT = 4000, 500


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Effect(Outcome):
    """An ``Outcome`` under one scenario, with its means for each introduction, or for the term.

    Cases averted are against no measures. Person-days lost are calendar days that a measure keeps
    someone away, and open days lost are those on which the place has contacts. In the share
    ``p_detected`` of runs a case is found, first after ``detection_seconds``, when there have been
    ``detection_cases``.
    """

    cases_averted: float
    cases_averted_se: float
    cases_averted_interval: Interval | None
    person_days_lost: float
    person_days_lost_se: float
    person_days_lost_interval: Interval | None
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
    many more person-days it loses. Both are paired, run by run and replicate by replicate."""

    scenario: str
    against: str
    cases_averted: float
    cases_averted_se: float
    cases_averted_interval: Interval | None
    person_days_lost: float
    person_days_lost_se: float
    person_days_lost_interval: Interval | None
    open_days_lost: float = math.nan
    open_days_lost_se: float = math.nan
    open_days_lost_interval: Interval | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(DiseaseResult):
    """``scenarios`` starts with "No measures", and ``differences`` has each pair of them.

    ``steps`` and ``sensitivity`` are as in an ``Estimate``.
    """

    kind = "comparison"

    scenarios: Mapping[str, ScenarioResult]
    self_check: SelfCheck | None = None
    differences: tuple[Difference, ...] = ()
    sensitivity: tuple[Variation, ...] = ()
    steps: tuple[Step, ...] = ()


def _effects(
    batches: Sequence[Batch] | None, experiment: Experiment, people: Population
) -> list[Any]:
    """An ``Effect`` for each scenario on the sample, or None for each without ``batches``."""
    if batches is None:
        return [None] * len(experiment.scenarios)
    values = pooled(batches, experiment, reconstructed=False)
    return [
        Effect(**statistic_fields(values, {}, k), **run_fields(batches, experiment, people, k))
        for k in range(len(experiment.scenarios))
    ]


def _differences(analysis: Analysis, names: Sequence[str]) -> tuple[Difference, ...]:
    return tuple(
        Difference(
            names[other],
            names[one],
            **statistic_fields(analysis.values, analysis.intervals, other, one),
        )
        for one, other in combinations(range(len(names)), 2)
    )


def _on_one_network(
    network: ContactNetwork,
    experiment: Experiment,
    plans: Mapping[str, tuple[Measure, ...]],
    open_days: str | Sequence[str] | None,
    runs: int,
    running: Running,
) -> Comparison:
    """For a network that is already reconstructed, which is its own sample."""
    check_whole_weeks(network, experiment)
    experiment, doubts = on_calendar(network, experiment, open_days)
    workspace, model = Workspace(network), experiment.model
    with Runner(running) as runner:
        analysis = analyse_as_is(runner, workspace, experiment, runs)
    effects = [Effect(**analysis.fields(k)) for k in range(len(plans))]
    doubts += doubts_about_outcomes(model, effects[0]) + doubts_about_recording(network, model)
    doubts += doubts_about_disease(model, analysis.strength.r0, network.population)
    doubts.append(
        "This is one reconstruction, taken as the truth, so nothing here allows for who happened "
        "to take part. For intervals that do, give compare the sample."
    )
    warn_caller(doubts)
    settings = {**analysis.experiment.parameters(), "runs": runs, "open_days": open_days}
    settings["scenarios"] = {name: by_kind(measures) for name, measures in plans.items()}
    assumptions = disease_assumptions(analysis.experiment)
    notes = notes_about_disease(model, analysis.strength.r0)
    return Comparison(
        **strength_fields(workspace, analysis.strength),
        scenarios={
            name: ScenarioResult(tuple(map(str, measures)), effect, effect)
            for (name, measures), effect in zip(plans.items(), effects, strict=True)
        },
        differences=_differences(analysis, list(plans)),
        sensitivity=analysis.variations,
        **record(network, runner.seed, settings, assumptions, notes, doubts, model=model),
    )


@repeatable
def compare(
    sample: ContactNetwork,
    model: Model,
    scenarios: Mapping[str, Measure | Iterable[Measure]],
    *,
    missing: Mapping[str, int] | None = None,
    population: int | None = None,
    participation: float | None = None,
    method: str = DEFAULT_METHOD,
    extend: Duration | None = "none",
    open_days: str | Sequence[str] | None = None,
    missing_activity: float | Sequence[float] | None = None,
    unrecorded: UnrecordedValue | None = None,
    runs: int | None = None,
    reconstructions: int | None = None,
    bootstrap: int = DEFAULT_REPLICATES,
    self_check: bool = True,
    large: float = 0.2,
    **running: Unpack[Running],
) -> Comparison:
    """Compare named scenarios, each one or several interventions, with taking no measures.

    Scenarios share reconstructions and random draws, so their differences are paired. The other
    options are those of ``estimate``. A network from ``reconstruct`` is taken as it is.
    """
    if not isinstance(scenarios, Mapping) or not scenarios:
        raise InputError("give at least one scenario, as a name and its interventions")
    plans = {BASELINE: (), **{str(name): check_measures(x) for name, x in scenarios.items()}}
    if plans[BASELINE] or len(plans) == 1:
        raise InputError(f"the name {BASELINE!r} is kept for the baseline; choose another")
    experiment = plan_experiment(
        sample, model, "event", large, Detail(True, _CURVES_KEPT), [*plans.values()]
    )
    who = {"missing": missing, "population": population, "participation": participation}
    sample = add_missing(
        sample, missing=missing, population=population, participation=participation
    )
    if isinstance(scenarios, Scenarios):
        inputs = {**sample.provenance.inputs, **scenarios.inputs}
        sample = replace(sample, provenance=replace(sample.provenance, inputs=inputs))
    if sample.reconstructed:
        if extend not in (None, "none", "auto") or missing_activity or unrecorded:
            raise InputError(
                "this network is already reconstructed, so it takes no --extend, "
                "--missing-activity or --unrecorded; give those to reconstruct"
            )
        runs = experiment.count_runs(runs, _RUNS)
        return _on_one_network(sample, experiment, plans, open_days, runs, running)
    plan = plan_study(
        sample,
        experiment,
        method=method,
        extend=extend,
        open_days=open_days,
        missing_activity=missing_activity,
        unrecorded=unrecorded,
    )
    experiment, workspace, people = plan.experiment, plan.workspace, sample.population
    budget = Budget.of(
        experiment, workspace, experiment.count_runs(runs, _RUNS), reconstructions, bootstrap
    )
    doubts = plan.warnings + workspace.reconstructor.warnings()
    doubts += [NOBODY_MISSING] * (not people.missing.any())

    with Runner(running) as runner:
        repeats = repeating_hides_risk(workspace)
        trial = start_trial(runner, workspace, experiment, budget.runs) if repeats else None
        analysis = analyse(runner, workspace, experiment, budget, plan.doubt)
        experiment = analysis.experiment
        whole = [Effect(**analysis.fields(k)) for k in range(len(plans))]
        baselines = run_baselines(runner, workspace, experiment, budget.runs)
        steps = run_steps(runner, workspace, experiment, baselines, whole[0])
        single = replace(experiment, scenarios=())
        check = run_self_check(runner, workspace, single, budget.runs) if self_check else None
        doubts += repeating_doubts(whole[0], trial()) if trial else []

    alone, own, closed = (
        _effects(batches, experiment, people)
        for batches in (
            baselines.sample,
            baselines.calibrated,
            None if model.term else baselines.with_closed_days,
        )
    )
    doubts += analysis.troubles + self_check_doubts(check)
    doubts += doubts_about_outcomes(experiment.model, alone[0], whole[0])
    doubts += doubts_about_disease(experiment.model, analysis.strength.r0, people)
    doubts += doubts_about_recording(sample, model, extended=bool(workspace.recipe.extend))
    warn_caller(doubts)
    settings = {
        **experiment.parameters(),
        **who,
        **recipe_parameters(workspace, extend, open_days),
        **vars(budget),
        "missing_activity": missing_activity,
        "unrecorded": unrecorded,
        "scenarios": {name: by_kind(measures) for name, measures in plans.items()},
    }
    assumptions = population_assumptions([workspace], experiment, budget, plan.activity)
    assumptions |= doubt_assumptions(plan.doubt, experiment)
    notes = workspace.reconstructor.notes() + notes_about_disease(model, analysis.strength.r0)
    return Comparison(
        **strength_fields(workspace, analysis.strength),
        scenarios={
            name: ScenarioResult(tuple(map(str, measures)), alone[k], whole[k], own[k], closed[k])
            for k, (name, measures) in enumerate(plans.items())
        },
        self_check=check,
        differences=_differences(analysis, list(plans)),
        sensitivity=analysis.variations,
        steps=steps,
        **record(sample, runner.seed, settings, assumptions, notes, doubts, model=model),
    )
