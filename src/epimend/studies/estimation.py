"""The main job: outbreak risk in the sample and in the whole population."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Unpack

import numpy as np

from ..base.errors import InputError, check_count, check_share
from ..base.ranges import ends_of
from ..base.units import Duration
from ..epidemics.models import Model
from ..epidemics.outbreaks import Detail
from ..execution.runner import Runner, Running
from ..inference.analysis import Budget, analyse
from ..inference.baselines import run_baselines
from ..inference.course import CURVES_KEPT
from ..inference.experiment import (
    plan_experiment,
)
from ..inference.intervals import DEFAULT_REPLICATES
from ..inference.new_days import start_trial
from ..inference.outcome import Outcome, outcome_of
from ..inference.selfcheck import SelfCheck, run_self_check
from ..inference.sensitivity import Variation
from ..inference.steps import Step, run_steps
from ..inference.workspace import Workspace
from ..network.contacts import ContactNetwork
from ..network.missing import add_missing
from ..network.provenance import warn_caller
from ..surrogates.recipe import DEFAULT_METHOD
from ..surrogates.shares import UnrecordedValue
from .assumptions import doubt_assumptions, population_assumptions, recipe_parameters
from .caveats import (
    doubts_about_disease,
    doubts_about_outcomes,
    doubts_about_recording,
    notes_about_disease,
    repeating_doubts,
    repeating_hides_risk,
    self_check_doubts,
)
from .planning import plan_study
from .result import DiseaseResult, record, strength_fields
from .study_file.recording import repeatable

AT_R0, WITH_CLOSED_DAYS = "Sample at this R0", "Sample with closed days"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimate(DiseaseResult):
    """``sample`` is the participants alone, and ``population`` is everyone.

    For an uncertain population, ``ends`` has the smallest and the largest, and ``population`` is
    the largest. ``communities`` lists any that served in place of group labels. Only the demo
    knows the ``truth``. ``steps`` go from the sample to the population, a correction at a time.

    With R0, ``sample`` is at the population's β, and ``sample_calibrated`` at the β that gives the
    sample itself that R0. ``sensitivity`` has the outcome for other values of what is in doubt.
    If new days bring weekends, ``sample_calibrated`` has them, as has ``sample_with_closed_days``,
    which is otherwise ``sample``.
    """

    kind = "estimate"

    sample: Outcome
    population: Outcome
    ends: tuple[Outcome, ...] = ()
    self_check: SelfCheck | None = None
    communities: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    truth: Outcome | None = None
    steps: tuple[Step, ...] = ()
    sample_calibrated: Outcome | None = None
    sensitivity: tuple[Variation, ...] = ()
    sample_with_closed_days: Outcome | None = None

    @property
    def baseline(self) -> Outcome:
        """What the sample alone would have said, at the same R0 and on the same calendar."""
        return self.sample_calibrated or self.sample_with_closed_days or self.sample


def outcomes_of(result: Estimate) -> dict[str, Outcome]:
    """An estimate's outcomes, under the names that tables and figures give them."""
    whole = {f"Population of {end.people}": end for end in result.ends}
    truth = {"Truth": result.truth} if result.truth else {}
    own = {AT_R0: result.sample_calibrated} if result.sample_calibrated else {}
    closed = result.sample_with_closed_days
    return {
        "Sample": result.sample,
        **({WITH_CLOSED_DAYS: closed} if closed else {}),
        **own,
        **(whole or {"Whole population": result.population}),
        **truth,
    }


@repeatable
def estimate(
    sample: ContactNetwork,
    model: Model,
    *,
    missing: Mapping[str, int] | None = None,
    population: int | Sequence[int] | None = None,
    participation: float | Sequence[float] | None = None,
    method: str = DEFAULT_METHOD,
    extend: Duration | None = "none",
    open_days: str | Sequence[str] | None = None,
    missing_activity: float | Sequence[float] | None = None,
    unrecorded: UnrecordedValue | None = None,
    runs: int | None = None,
    reconstructions: int | None = None,
    bootstrap: int = DEFAULT_REPLICATES,
    self_check: bool = True,
    engine: str = "auto",
    large: float = 0.2,
    transmissions: bool = False,
    **running: Unpack[Running],
) -> Estimate:
    """Estimate the risk for everyone, assuming random participation within each group.

    The missing people are those of the roster, unless one of the first three options is given.

    Args:
        missing: The number of missing people in each group.
        population: Everyone's number, or a ``(low, high)`` range.
        participation: The share who wore a sensor, or a ``(low, high)`` range.
        method, extend, open_days: How to reconstruct; see ``reconstruct``.
        missing_activity, unrecorded: As for ``reconstruct``, or a ``(low, high)`` range.
        runs: Epidemics on the sample, and as many on the whole population.
        reconstructions: How many reconstructions those runs are spread over.
        bootstrap: Replicates behind the 90% intervals; 0 for none.
        self_check: Also hide more of the sample, and report how well it is recovered.
        engine, large, transmissions, running: As for ``simulate``.
    """
    experiment = plan_experiment(
        sample, model, engine, large, Detail(True, CURVES_KEPT, transmissions)
    )
    completed = [
        add_missing(sample, missing=missing, population=total, participation=share)
        for total in ends_of(population, "--population", check_count) or [None]
        for share in ends_of(participation, "--participation", check_share)[::-1] or [None]
    ]
    plan = plan_study(
        completed[-1],
        experiment,
        method=method,
        extend=extend,
        open_days=open_days,
        missing_activity=missing_activity,
        unrecorded=unrecorded,
    )
    experiment, largest, recipe = plan.experiment, plan.workspace, plan.workspace.recipe
    budget = Budget.of(experiment, largest, experiment.count_runs(runs), reconstructions, bootstrap)
    gaps = (
        recipe.extend,
        recipe.unrecorded,
        recipe.places or None,
        model.r0_range,
        model.airborne_range,
    )
    _require_a_gap(sample, missing, population, participation, *gaps, model.draws or None)
    spaces = [*(Workspace(network, recipe) for network in completed[:-1]), largest]
    people, doubts = completed[-1].population, plan.warnings + largest.reconstructor.warnings()

    with Runner(running) as runner:
        repeats = repeating_hides_risk(largest)
        trial = start_trial(runner, largest, experiment, budget.runs) if repeats else None
        analyses = [analyse(runner, x, experiment, budget, plan.doubt) for x in spaces]
        ends, experiment = [x.outcome() for x in analyses], analyses[-1].experiment
        baselines = run_baselines(runner, largest, experiment, budget.runs)
        steps = run_steps(runner, largest, experiment, baselines, ends[-1])
        check = run_self_check(runner, largest, experiment, budget.runs) if self_check else None
        doubts += repeating_doubts(ends[-1], trial()) if trial else []

    alone, strength = outcome_of(baselines.sample, experiment, people), analyses[-1].strength
    closed = None if model.term else baselines.with_closed_days
    doubts += [trouble for x in analyses for trouble in x.troubles]
    doubts += self_check_doubts(check) + doubts_about_outcomes(experiment.model, alone, *ends)
    doubts += doubts_about_disease(experiment.model, strength.r0, people)
    doubts += doubts_about_recording(sample, model, extended=bool(recipe.extend))
    warn_caller(doubts)
    settings = {
        **experiment.parameters(),
        **{"missing": missing, "population": population, "participation": participation},
        **recipe_parameters(largest, extend, open_days),
        **vars(budget),
        "missing_activity": missing_activity,
        "unrecorded": unrecorded,
    }
    assumptions = population_assumptions(spaces, experiment, budget, plan.activity)
    assumptions |= doubt_assumptions(plan.doubt, experiment)
    notes = largest.reconstructor.notes() + notes_about_disease(model, strength.r0)
    own = baselines.calibrated
    return Estimate(
        **strength_fields(largest, strength),
        steps=steps,
        sample_calibrated=outcome_of(own, experiment, people) if own else None,
        sample_with_closed_days=outcome_of(closed, experiment, people) if closed else None,
        sensitivity=analyses[-1].variations,
        sample=alone,
        population=ends[-1],
        ends=tuple(ends) if len(ends) > 1 else (),
        self_check=check,
        communities=_communities(largest),
        **record(largest.network, runner.seed, settings, assumptions, notes, doubts, model=model),
    )


def _require_a_gap(sample: ContactNetwork, *options: object) -> None:
    people = sample.population
    stated = people.complete or any(option is not None for option in options)
    if not (stated or people.missing.any() or sample.reconstructed or sample.wear or sample.totals):
        raise InputError(
            "nobody is known to be missing; say who is with --roster (listing everyone), "
            "--missing, --population or --participation. If everyone took part, use simulate, "
            "or mend missing time with --wear or --extend"
        )


def _communities(workspace: Workspace) -> dict[str, tuple[str, ...]]:
    found, people = workspace.reconstructor.people.communities, workspace.network.population
    if found is None:
        return {}
    members: list[list[str]] = [[] for _ in range(found.max() + 1)]
    for person, community in zip(np.flatnonzero(people.participants), found, strict=True):
        members[community].append(people.labels[person])
    return {f"community {k + 1}": tuple(labels) for k, labels in enumerate(members)}
