"""What each correction adds to the risk."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..epidemics.endemic import EndemicLevel
from ..execution.runner import Runner
from ..surrogates.recipe import Recipe
from .baselines import Baselines
from .experiment import LEAST_ENSEMBLE, Batch, Experiment
from .outcome import Outcome, outcome_fields, outcome_of
from .reconstructions import run_reconstructed
from .workspace import Workspace

CLOSED_DAYS = "Closed days"
_STEP_NETWORKS = 20


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Step(Outcome):
    """The outcome once the correction ``name`` and all those before it are made."""

    name: str

    def __repr__(self) -> str:
        return f"Step({self.name!r}: {super().__repr__()})"


def _step(name: str, outcome: Outcome) -> Step:
    return Step(name=name, **outcome_fields(outcome.brief()))


def _corrections(workspace: Workspace) -> Iterator[tuple[str, Recipe]]:
    """Each recipe adds one correction to the one before."""
    network, recipe = workspace.network, workspace.recipe
    recorded_places = replace(recipe, unrecorded=None)
    if network.wear or recipe.places:
        name = "Unworn time" if network.wear else "Places in use"
        yield name, replace(recorded_places, extend=None, people=False)
    if network.population.missing.any():
        yield "Missing people", replace(recorded_places, extend=None)
    if recipe.extend:
        yield "New days", recorded_places
    if recipe.unrecorded:
        yield "Unrecorded contact", recipe


def rough_outcome(
    runner: Runner,
    workspace: Workspace,
    experiment: Experiment,
    runs: int,
    networks: int,
    phase: str,
) -> Outcome:
    """With no intervals or detail."""
    experiment, least = experiment.lean(), LEAST_ENSEMBLE if experiment.endemic else 1
    networks = max(min(networks, runs // least), 1)
    batches = run_reconstructed(runner, workspace, experiment, runs, networks, phase).batches
    return outcome_of(batches, experiment, workspace.people, reconstructed=True)


def run_steps(
    runner: Runner,
    workspace: Workspace,
    experiment: Experiment,
    baselines: Baselines,
    last: Outcome,
) -> tuple[Step, ...]:
    """From the sample as recorded to the ``last`` outcome, all with one β and as things are now."""
    experiment, people = experiment.as_now(), workspace.network.population
    unmended = {
        "As recorded": baselines.without_closed_days or baselines.sample,
        CLOSED_DAYS: baselines.with_closed_days,
    }
    steps = [
        _step(name, outcome_of(_first_scenario(batches), experiment.lean(), people))
        for name, batches in unmended.items()
        if batches
    ]
    corrections, runs = list(_corrections(workspace)), max(last.runs // 2, 1)
    for name, recipe in corrections[:-1]:
        own = experiment if recipe.extend else experiment.for_sample()
        partly = Workspace(workspace.network, recipe)
        steps.append(_step(name, rough_outcome(runner, partly, own, runs, _STEP_NETWORKS, name)))
    return (*steps, *(_step(name, last) for name, _ in corrections[-1:]))


def _first_scenario(batches: Sequence[Batch]) -> list[Batch]:
    return [batch if isinstance(batch, EndemicLevel) else batch[:1] for batch in batches]
