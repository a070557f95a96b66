"""A rough trial of new days, for a study that only repeats its recording."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ..base.errors import InputError, ReconstructionError
from ..base.seeds import derive_seed, stream
from ..base.units import DAY, WEEK
from ..epidemics.engines import IndexedNetwork
from ..execution.runner import Runner
from .experiment import LEAST_ENSEMBLE, Batch, Experiment, split
from .outcome import Outcome, outcome_of
from .workspace import Workspace

_NETWORKS = 4
# Each holds at most so many contacts, and this much time beyond the recording.
_CONTACTS, _SECONDS = 2_000_000, 21 * DAY


def _try(workspace: Workspace, task: tuple[Experiment, int, int]) -> tuple[Batch, ...]:
    experiment, runs, seed = task
    count = min(_NETWORKS, runs // (LEAST_ENSEMBLE if experiment.endemic else 1))
    try:
        networks = [workspace.whole(seed, k) for k in range(count)]
        experiment = experiment.at_r0_on(networks[:2], stream(seed, "calibrate"))
        parts, key = zip(networks, split(runs, count), strict=True), derive_seed(seed, "population")
        return tuple(
            experiment.run(IndexedNetwork(network), numbers, key) for network, numbers in parts
        )
    except (InputError, ReconstructionError):
        return ()


def start_trial(
    runner: Runner, workspace: Workspace, experiment: Experiment, runs: int
) -> Callable[[], Outcome | None]:
    """Call the result for roughly what ``--extend`` would give; None if that would take long."""
    network, clock = workspace.recorded(runner.seed, 0), workspace.network.schedule
    whole = network.n_contacts * (len(network.population) / network.population.present.sum()) ** 2
    affordable = clock.span_seconds * _CONTACTS / max(whole, 1)
    length = min((clock.span_seconds + _SECONDS) // WEEK * WEEK, affordable)
    if length < min(2 * clock.span_seconds, clock.span_seconds + 7 * DAY):
        return lambda: None
    longer = Workspace(workspace.network, replace(workspace.recipe, extend=length))
    experiment = experiment.lean().as_now()
    task = experiment, max(runs // 5, 200), runner.seed
    runner.start_early(_try, longer, task)

    def outcome() -> Outcome | None:
        (batches,) = runner.map("Trying new days", _try, longer, [task])
        return (
            outcome_of(batches, experiment, longer.people, reconstructed=True) if batches else None
        )

    return outcome
