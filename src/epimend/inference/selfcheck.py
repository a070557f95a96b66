"""A check that needs no ground truth: hide more of the sample, and try to get the sample back."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..epidemics.models import BY_GROUP, Model, changed
from ..execution.runner import Runner
from ..network.contacts import without_missing
from ..network.observation import unworn_share
from ..network.population import Population
from ..surrogates.losing_time import busy_days
from ..surrogates.resampling import Gaps
from .experiment import Experiment, run_as_is
from .failures import OFTEN
from .outcome import Outcome, outcome_of
from .trials import UNCORRECTED, Cell, run_cells
from .workspace import Workspace

_LEAST_DROP, _MOST_DROP = 0.1, 0.4
_LEAST_PARTICIPANTS = 10
_RESAMPLINGS = 30
WORRYING_ERROR = 0.08
PASSED, FAILED, UNINFORMATIVE = "passed", "failed", "uninformative"


@dataclass(frozen=True, eq=False)
class SelfCheck:
    """``target`` is the outcome on all participants; the cells are after making more gaps.

    β is multiplied by ``beta_factor``, one over the share of each person's contacts that was
    observed, so that outbreaks in the sample are about as likely as in the whole population.

    The ``verdict`` is "failed" if the error is large or reconstructions often fail. Otherwise it is
    "uninformative" if the unmended sample comes close enough too, and else "passed".
    """

    beta_factor: float
    target: Outcome
    uncorrected: Cell
    reconstructed: Cell
    verdict: str = ""

    def __post_init__(self) -> None:
        """A result that was saved without a verdict gets one here too."""
        if not self.verdict:
            object.__setattr__(self, "verdict", _verdict(self.uncorrected, self.reconstructed))


def _verdict(bare: Cell, mended: Cell) -> str:
    if not mended.error <= WORRYING_ERROR or mended.failure_rate > OFTEN:
        return FAILED
    return UNINFORMATIVE if bare.error <= WORRYING_ERROR else PASSED


def _further_gaps(workspace: Workspace, missing: float, unworn: float) -> Gaps:
    """Of each kind that the study has."""
    drop, unworn = (
        round(min(max(x, _LEAST_DROP), _MOST_DROP), 2) if x else 0.0 for x in (missing, unworn)
    )
    days = len(busy_days(workspace.recorded(0, 0))[0]) if workspace.recipe.extend else 0
    return Gaps(drop, unworn=unworn, keep_days=-(-days // 2) if days > 1 else None)


def _among_participants(model: Model, people: Population) -> Model:
    """Each is exposed to the outside as before. Groups with no participant are gone."""
    seen, everyone = people.group_sizes(people.participants), people.group_sizes()
    share = {name: x for name, x in zip(people.group_names, seen / everyone, strict=True) if x}
    kept = {
        name: {group: x for group, x in getattr(model, name).items() if group in share}
        for name in BY_GROUP
    }
    kept["introductions_by_group"] = {
        group: rate * share[group] for group, rate in kept["introductions_by_group"].items()
    }
    return changed(
        model,
        **kept,
        introductions=model.introductions * seen.sum() / len(people),
        first_cases=min(model.first_cases, int(seen.sum()) // 2),
        common_source_cases=round((model.common_source_cases or 0) * seen.sum() / len(people)),
        r0=None,
        first_group=None,
        first_ids=(),
    )


def run_self_check(
    runner: Runner, workspace: Workspace, experiment: Experiment, runs: int
) -> SelfCheck | None:
    """None if there is no gap to make again, or if too few took part to hide any more."""
    people = workspace.network.population
    seen = int(people.participants.sum())
    unworn = min(unworn_share(workspace.network), 0.8)
    gaps = _further_gaps(workspace, 1 - seen / len(people), unworn)
    if seen < _LEAST_PARTICIPANTS or gaps == Gaps():
        return None
    observed = Workspace(without_missing(workspace.recorded(runner.seed, 0)))
    factor = len(people) / seen / (1 - unworn) ** 2
    model = _among_participants(experiment.model, people)
    model = changed(model, beta=(model.beta or 0.0) * factor)
    experiment, runs = replace(experiment.lean(), model=model), max(runs * 2 // 5, 300)
    parts = run_as_is(runner, observed, experiment, runs, "Self-check: all participants")
    target = outcome_of(parts, experiment, observed.network.population)
    bare, mended = run_cells(
        runner,
        observed,
        experiment,
        target,
        gaps=[gaps],
        methods=[UNCORRECTED, workspace.recipe.method],
        runs=runs,
        resamplings=_RESAMPLINGS // 3 if experiment.endemic else _RESAMPLINGS,
        phase="Self-check: some hidden",
    )
    return SelfCheck(factor, target, bare, mended)
