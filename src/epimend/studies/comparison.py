"""Interventions compared on the whole population, with paired runs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Unpack

from ..epidemics.interventions import INTERVENTIONS, Intervention, check_interventions
from ..epidemics.models import Model
from ..epidemics.outbreaks import Detail
from ..network.arrays import Arrays
from ..network.contacts import ContactNetwork
from ..network.errors import InputError
from ..network.missing import NOBODY_MISSING, add_missing
from ..network.population import Population
from ..network.provenance import warn_caller
from ..surrogates.reconstruction import DEFAULT_METHOD, check_method
from .experiment import (
    Experiment,
    calibrated,
    count_reconstructions,
    plan_experiment,
    run_as_is,
    run_reconstructed,
)
from .intervals import DEFAULT_REPLICATES, Interval, bootstrap_intervals, check_replicates
from .outcome import Outcome, outcome_of
from .ratios import pooled, scenario
from .result import Result, population_assumptions, record
from .running import Runner, Running
from .scenarios import Scenarios
from .selfcheck import SelfCheck, run_self_check, self_check_doubts, self_check_table
from .summary import Summary, Table, group_tables, percent
from .workspace import Workspace

BASELINE = "No measures"
_CURVES_KEPT = 500
_NEARLY = 0.9


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Effect(Outcome):
    """An ``Outcome`` under one scenario, with its means for each introduction of the disease.

    Cases averted are against no measures. Person-days lost are calendar days in isolation or in
    a closed group.
    """

    cases: float
    cases_se: float
    cases_interval: Interval | None
    cases_averted: float
    cases_averted_se: float
    cases_averted_interval: Interval | None
    person_days_lost: float
    person_days_lost_se: float
    person_days_lost_interval: Interval | None


@dataclass(frozen=True, eq=False)
class ScenarioResult:
    measures: tuple[str, ...]
    sample: Effect
    population: Effect


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Result):
    """``scenarios`` starts with "No measures"."""

    kind = "comparison"

    scenarios: Mapping[str, ScenarioResult]
    self_check: SelfCheck | None = None

    def _summary(self) -> Summary:
        base = self.scenarios[BASELINE]
        others = {name: x.population for name, x in self.scenarios.items() if name != BASELINE}
        best = max(others, key=lambda name: others[name].cases_averted)
        answer = (
            f"With no measures, each introduction leads on average to {base.population.cases:.0f} "
            f"cases among {base.population.people} people, with a "
            f"{percent(base.population.p_large, 0)} chance of a large outbreak. "
        )
        if others[best].cases_averted > 2 * others[best].cases_averted_se:
            answer += (
                f'Of the options, "{best}" averts the most: '
                f"{_amount(others[best], 'cases_averted', 'likely ')} cases, at a cost of "
                f"{_amount(others[best], 'person_days_lost', 'likely ')} person-days away"
            )
            most = others.pop(best).cases_averted
            if close := [name for name, x in others.items() if x.cases_averted > _NEARLY * most]:
                rival = min(close, key=lambda name: others[name].person_days_lost)
                cost = others[rival].person_days_lost
                answer += f'; "{rival}" averts nearly as many, at a cost of {cost:.0f}'
            answer += "."
        else:
            answer += "None of the options clearly averts any cases."
        tables = [
            self._table("Whole population", "population", "Brackets hold 90% intervals."),
            self._table("What the sample alone would have said", "sample", ""),
            Table(
                "The scenarios",
                ["Scenario", "Measures"],
                [[name, "; ".join(x.measures)] for name, x in self.scenarios.items() if x.measures],
            ),
            *group_tables(
                {"Sample": base.sample, "Everyone": base.population}, ", with no measures"
            ),
        ]
        if self.self_check:
            tables.append(self_check_table(self.self_check))
        return Summary("Measures against an outbreak, compared", answer, tables, main=2)

    def _table(self, title: str, side: str, note: str) -> Table:
        effects = {name: getattr(result, side) for name, result in self.scenarios.items()}
        rows = [
            [
                name,
                percent(x.p_large),
                f"{x.cases:.1f}",
                _amount(x, "cases_averted"),
                _amount(x, "person_days_lost"),
            ]
            for name, x in effects.items()
        ]
        header = ["Scenario", "Chance large", "Cases", "Cases averted", "Person-days lost"]
        note = note if effects[BASELINE].cases_interval else ""
        return Table(title, header, rows, f"Means for each introduction. {note}".strip())


def _amount(effect: Effect, name: str, lead: str = "") -> str:
    value, interval = getattr(effect, name), getattr(effect, f"{name}_interval")
    digits = 0 if abs(value) >= 10 or value == 0 else 1
    if interval is None or interval[0] == interval[1]:
        return f"{value:.{digits}f}"
    return f"{value:.{digits}f} ({lead}{interval[0]:.{digits}f} to {interval[1]:.{digits}f})"


def _effects(
    parts: Sequence[Arrays],
    experiment: Experiment,
    people: Population,
    intervals: Mapping[str, Interval] | None = None,
) -> list[Effect]:
    """With ``intervals``, even none, the parts are from reconstructions."""
    reconstructed, effects = intervals is not None, []
    values, single = (
        pooled(parts, experiment, reconstructed=reconstructed),
        replace(experiment, scenarios=()),
    )
    for k in range(len(experiment.scenarios)):
        own = scenario(intervals or {}, k)
        runs = [scenario(part, k) for part in parts]
        fields = dict(
            vars(outcome_of(runs, single, people, reconstructed=reconstructed, intervals=own))
        )
        for name in ("cases", "cases_averted", "person_days_lost"):
            fields[name], fields[f"{name}_se"] = values[f"{k}/{name}"]
            fields[f"{name}_interval"] = own.get(name)
        effects.append(Effect(**fields))
    return effects


def compare(
    sample: ContactNetwork,
    model: Model,
    scenarios: Mapping[str, Intervention | Iterable[Intervention]],
    *,
    missing: Mapping[str, int] | None = None,
    population: int | None = None,
    participation: float | None = None,
    method: str = DEFAULT_METHOD,
    runs: int | None = None,
    reconstructions: int | None = None,
    bootstrap: int = DEFAULT_REPLICATES,
    self_check: bool = True,
    large: float = 0.2,
    **running: Unpack[Running],
) -> Comparison:
    """Compare named scenarios, each one or several interventions, with taking no measures.

    Scenarios share reconstructions and random draws, so their differences are paired. The other
    options are those of ``estimate``.
    """
    if not isinstance(scenarios, Mapping) or not scenarios:
        raise InputError("give at least one scenario, as a name and its interventions")
    plans = {BASELINE: (), **{str(name): check_interventions(x) for name, x in scenarios.items()}}
    if plans[BASELINE] or len(plans) == 1:
        raise InputError(f"the name {BASELINE!r} is kept for the baseline; choose another")
    experiment = plan_experiment(
        sample, model, "event", large, Detail(True, _CURVES_KEPT), [*plans.values()]
    )
    method, bootstrap = check_method(method), check_replicates(bootstrap)
    runs = experiment.count_runs(runs, 4000)
    reconstructions = count_reconstructions(experiment, runs, reconstructions)
    who = {"missing": missing, "population": population, "participation": participation}
    sample = add_missing(
        sample, missing=missing, population=population, participation=participation
    )
    if isinstance(scenarios, Scenarios):
        inputs = {**sample.provenance.inputs, **scenarios.inputs}
        sample = replace(sample, provenance=replace(sample.provenance, inputs=inputs))
    workspace, people = Workspace(sample, method), sample.population
    doubts = workspace.reconstructor.warnings() if people.missing.any() else [NOBODY_MISSING]

    with Runner(running) as runner:
        experiment = calibrated(runner, workspace, experiment, reconstructed=True)
        parts, failures = run_reconstructed(runner, workspace, experiment, runs, reconstructions)
        values = pooled(parts, experiment, reconstructed=True)
        intervals, trouble = bootstrap_intervals(
            runner, workspace, experiment, runs, bootstrap, values
        )
        whole = _effects(parts, experiment, people, intervals)
        alone = _effects(
            run_as_is(runner, workspace, experiment, runs, "Sample"), experiment, people
        )
        single = replace(experiment, scenarios=())
        check = run_self_check(runner, workspace, single, runs) if self_check else None

    doubts += failures + trouble + self_check_doubts(check)
    warn_caller(doubts)
    kinds = {kind: name for name, kind in INTERVENTIONS.items()}
    settings = {
        **experiment.parameters(),
        **who,
        **{
            "method": method,
            "runs": runs,
            "reconstructions": reconstructions,
            "bootstrap": bootstrap,
        },
        "scenarios": {name: {kinds[type(x)]: x for x in plan} for name, plan in plans.items()},
    }
    assumptions = population_assumptions([sample], experiment, method, runs, reconstructions)
    return Comparison(
        scenarios={
            name: ScenarioResult(tuple(map(str, plan)), alone[k], whole[k])
            for k, (name, plan) in enumerate(plans.items())
        },
        self_check=check,
        **record(
            sample, runner.seed, settings, assumptions, workspace.reconstructor.notes(), doubts
        ),
    )
