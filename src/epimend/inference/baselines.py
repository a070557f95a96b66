"""The sample as someone who ignored the gaps would simulate it, for an estimate to stand beside."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace

from ..epidemics.r0 import OutOfReach
from ..execution.runner import Runner
from .experiment import Batch, Experiment, calibrated, run_as_is
from .workspace import Workspace


@dataclass(frozen=True)
class Baselines:
    """``sample`` is at the population's β, and ``calibrated`` at one that gives it the same R0.

    New days bring weekends, which are no merit of mending, so ``calibrated`` has them too.
    ``with_closed_days`` and ``without_closed_days`` are at the population's β, and are None if no
    day is closed. The ``sample`` is the first of them where the week holds, and else the second.
    """

    sample: list[Batch]
    calibrated: list[Batch] | None
    with_closed_days: list[Batch] | None
    without_closed_days: list[Batch] | None

    def shown(self) -> dict[str, list[Batch] | None]:
        """Under the names that results give them."""
        closed = None if self.with_closed_days is self.sample else self.with_closed_days
        sides = {"sample": self.sample, "sample_calibrated": self.calibrated}
        return sides | {"sample_with_closed_days": closed}


def _never_closed(experiment: Experiment) -> Experiment:
    calendar = experiment.model.calendar
    bare = experiment.with_model(calendar=calendar and replace(calendar, closed=()))
    return replace(bare, week=replace(bare.week, holds=False))


def _closes(workspace: Workspace, experiment: Experiment) -> bool:
    """Whether the calendar closes any days that the recording, as it repeats, would not."""
    recorded = workspace.recorded(0, 0)
    weekends = len(experiment.week.open_days) < 7
    differs = weekends and experiment.week.lay_out(recorded).schedule != recorded.schedule
    return bool(experiment.model.closed or differs)


def run_baselines(
    runner: Runner, workspace: Workspace, experiment: Experiment, runs: int
) -> Baselines:
    fair, own = experiment.for_sample(), None
    sample = run_as_is(runner, workspace, experiment, runs, "Sample")
    if experiment.model.r0 is not None:
        with contextlib.suppress(OutOfReach):
            at_r0 = calibrated(runner, workspace, fair, reconstructed=False, networks=3)
            own = run_as_is(runner, workspace, at_r0, runs, "Sample at this R0")
    if not _closes(workspace, fair):
        return Baselines(sample, own, None, None)
    if experiment.week.holds:
        bare = replace(_never_closed(experiment).lean(), scenarios=experiment.scenarios[:1])
        return Baselines(
            sample, own, sample, run_as_is(runner, workspace, bare, runs, "No holidays")
        )
    return Baselines(sample, own, run_as_is(runner, workspace, fair, runs, "Closed days"), sample)
