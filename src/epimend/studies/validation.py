"""The resampling experiment: hide people, and see how close each method comes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Unpack

import numpy as np

from ..base.errors import InputError
from ..base.limits import check_size
from ..base.seeds import stream
from ..epidemics.models import Model
from ..epidemics.outbreaks import Detail
from ..execution.runner import Runner, Running
from ..inference.experiment import calibrated, plan_experiment, run_as_is
from ..inference.outcome import Outcome, outcome_of
from ..inference.trials import UNCORRECTED, Cell, Drop, run_cells
from ..inference.workspace import Workspace
from ..network.contacts import ContactNetwork, require_times, without_missing
from ..surrogates.recipe import DEFAULT_METHOD, check_method
from ..surrogates.resampling import SCHEMES, Gaps
from ..surrogates.shares import UnrecordedValue, exact_shares
from .assumptions import disease_assumptions
from .planning import on_calendar
from .result import Result, record
from .study_file.recording import repeatable


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Validation(Result):
    """``full`` is the outcome on all the data, which every cell tries to match."""

    kind = "validation"

    full: Outcome
    cells: tuple[Cell, ...]


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | np.ndarray) else [value]


@repeatable
def validate(
    network: ContactNetwork,
    model: Model,
    *,
    drop: Drop | Sequence[Drop] | None = None,
    methods: str | Sequence[str] | None = None,
    by: str = "random",
    unworn: float | Sequence[float] = 0.0,
    keep_days: int | Sequence[int] | None = None,
    unrecorded: UnrecordedValue | Sequence[UnrecordedValue] | None = None,
    runs: int | None = None,
    resamplings: int | None = None,
    engine: str = "auto",
    large: float = 0.2,
    **running: Unpack[Running],
) -> Validation:
    """Take the participants as a whole population, make gaps, and fill them again.

    Args:
        drop: Shares to hide. Each is a number, or a share for each group. By default 0.2
            and 0.4, or none if there are other gaps.
        unworn, keep_days: Gaps in time, as for ``resample``. Every combination is tried.
        unrecorded: Shares of contact time to lose, each as for ``resample``. The
            reconstruction is told the true ones.
        methods: The reconstructions to try. By default "wst" and "standin". The bare sample is
            always included, as "none".
        by: Who is hidden: "random", "group", "active", "quiet" or "friends".
        runs: Epidemics for each share and method. The full data gets twice as many.
        resamplings: The independent samples that those runs are spread over; 100 by default.
    """
    experiment = plan_experiment(network, model, engine, large, Detail())
    require_times(network, "validate")
    if model.r0_range and "r0" not in model.from_preset:
        raise InputError("validate takes one R0, not a range")
    if model.airborne_range:
        raise InputError("validate takes one airborne share, not a range")
    experiment, warnings = on_calendar(network, experiment, None)
    if model.first_ids:
        raise InputError("--first-ids does not apply to validate, which may hide those people")
    left_out = int(network.population.missing.sum())
    complete = without_missing(network)
    if complete.reconstructed:
        raise InputError("this network is reconstructed; validate on observed contacts alone")
    losses = [exact_shares(x, complete.population) for x in _listed(unrecorded)]
    times = [Gaps(0.0, by, *x) for x in product(_listed(unworn), _listed(keep_days), losses)]
    usual = [0.0] if any(gap.in_time or gap.unrecorded for gap in times) else [0.2, 0.4]
    drops = usual if drop is None else _listed(drop)
    for gap in (replace(gap, drop=share) for share in drops for gap in times):
        gap.make(complete, stream(0, "check"))
    drops = [dict(x) if isinstance(x, Mapping) else float(x) for x in drops]
    if not (gaps := [replace(gap, drop=share) for share in drops for gap in times]):
        raise InputError("give at least one share to drop")
    if methods is None:  # They differ only in how they treat missing people.
        methods = ["wst", DEFAULT_METHOD] if any(drops) else [DEFAULT_METHOD]
    names = [
        UNCORRECTED,
        *dict.fromkeys(check_method(x) for x in _listed(methods) if x != UNCORRECTED),
    ]
    runs = experiment.count_runs(runs)
    if resamplings is None:
        resamplings = min(100, runs // 32 if experiment.endemic else runs)
    elif check_size(resamplings, "resamplings") > runs:
        raise InputError(f"{runs} runs are too few for {resamplings} resamplings; raise --runs")

    workspace = Workspace(complete)
    with Runner(running) as runner:
        experiment = calibrated(runner, workspace, experiment, reconstructed=False)
        parts = run_as_is(runner, workspace, experiment, 2 * runs, "Full data")
        full = outcome_of(parts, experiment, complete.population)
        counts = {"runs": runs, "resamplings": resamplings}
        cells = run_cells(
            runner,
            workspace,
            experiment,
            full,
            gaps=gaps,
            methods=names,
            phase="Resampling",
            **counts,
        )
    assumptions = {
        "Hidden": SCHEMES[by],
        **disease_assumptions(experiment),
        "Runs": f"{runs} for each row, over {resamplings} resamplings",
    }
    settings = {**experiment.parameters(), **counts, "drop": drops, "methods": names, "by": by}
    settings |= {"unworn": unworn, "keep_days": keep_days, "unrecorded": unrecorded}
    note = f"The {left_out} people who were already missing play no part."
    return Validation(
        full=full,
        cells=cells,
        **record(
            complete,
            runner.seed,
            settings,
            assumptions,
            [note] * bool(left_out),
            warnings,
            model=model,
        ),
    )
