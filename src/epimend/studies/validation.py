"""The resampling experiment: hide people, and see how close each method comes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np

from ..epidemics.engines import Stage
from ..epidemics.models import Model
from ..epidemics.outbreaks import Detail
from ..network.arrays import Arrays, Floats
from ..network.contacts import ContactNetwork, hiding, without_missing
from ..network.errors import InputError, ReconstructionError, check_count
from ..network.plain import BULK
from ..network.seeds import derive_seed, stream
from ..surrogates.reconstruction import DEFAULT_METHOD, Reconstructor, check_method
from ..surrogates.resampling import SCHEMES, choose_hidden
from .experiment import Experiment, calibrated, plan_experiment, run_as_is, split
from .outcome import STATISTICS, Outcome, outcome_of
from .ratios import pooled, scenario
from .result import Result, record
from .running import Runner, Running
from .summary import NOTHING, Summary, Table, percent
from .workspace import Workspace

UNCORRECTED = "none"
Drop = float | Mapping[str, float]


@dataclass(frozen=True, eq=False, kw_only=True)
class Cell:
    """One method at one share dropped, pooled over resamplings. Method "none" is the bare sample.

    ``error`` is the Wasserstein-1 distance to the full data's outbreak sizes; for endemic SIS, the
    difference in prevalence. ``failures`` counts failed reconstructions by case.
    """

    drop: float
    method: str
    error: float
    failure_rate: float
    failures: Mapping[str, int]
    p_large: float = np.nan
    mean_large_size: float = np.nan
    mean_size: float = np.nan
    prevalence: float = np.nan
    sizes: Floats = field(repr=False, metadata=BULK)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Validation(Result):
    """``full`` is the outcome on all the data, which every cell tries to match."""

    kind = "validation"

    full: Outcome
    cells: tuple[Cell, ...]

    def _summary(self) -> Summary:
        errors: dict[str, list[float]] = {}
        for cell in self.cells:
            errors.setdefault(cell.method, []).append(cell.error)
        means = {method: float(np.mean(values)) for method, values in errors.items()}
        bare = means.pop(UNCORRECTED)
        shares = " or ".join(dict.fromkeys(percent(cell.drop, 0) for cell in self.cells))
        answer = (
            f"With {shares} of people hidden, the bare sample is off by {bare:.3f} on average. "
        )
        if usable := [method for method in means if np.isfinite(means[method])]:
            best = min(usable, key=means.__getitem__)
            answer += f"Method {best} comes closest, off by {means[best]:.3f}."
        else:
            answer += "No method could reconstruct at every share."
        table = cell_table("Against the full data", self.full, "full data", self.cells)
        return Summary("How well reconstruction works on this data", answer, [table])


def cell_table(
    title: str, full: Outcome, name: str, cells: Sequence[Cell], note: str = ""
) -> Table:
    shown = {"p_large": "Chance large", "mean_large_size": "Size if large"}
    meaning = "the mean gap between outbreak sizes of the same rank, as a share of people"
    if not np.isfinite(full.p_large):
        shown, meaning = {"prevalence": "Prevalence"}, "the difference in prevalence"
    rows = [["0%", name, *(percent(getattr(full, x)) for x in shown), NOTHING, NOTHING]]
    rows += [
        [
            percent(cell.drop, 0),
            cell.method,
            *(percent(getattr(cell, x)) for x in shown),
            f"{cell.error:.3f}" if np.isfinite(cell.error) else NOTHING,
            NOTHING if cell.method == UNCORRECTED else percent(cell.failure_rate, 0),
        ]
        for cell in cells
    ]
    header = ["Hidden", "Method", *shown.values(), "Error", "Failed"]
    return Table(title, header, rows, f"{note}Error is {meaning}.")


def distance(one: Floats, other: Floats) -> float:
    """The Wasserstein-1 distance between two samples; NaN if either is empty."""
    if not len(one) or not len(other):
        return np.nan
    # scipy.stats has this, but importing it would add a fifth to a whole estimate's time.
    points = np.sort(np.append(one, other))
    below = [np.searchsorted(np.sort(x), points[:-1], "right") / len(x) for x in (one, other)]
    return float(np.sum(np.abs(below[0] - below[1]) * np.diff(points)))


@dataclass(frozen=True)
class _Trial:
    experiment: Experiment
    drop: Drop
    by: str
    methods: tuple[str, ...]
    runs: range
    seed: int
    number: int


def _trial(workspace: Workspace, task: _Trial) -> Arrays:
    """Hide people once, and try every method on that same sample."""
    network = workspace.network
    hidden = choose_hidden(network, task.drop, task.by, stream(task.seed, "hide", task.number))
    sample, results = hiding(network, hidden), {"hidden": np.array([hidden.mean()])}
    for k, method in enumerate(task.methods):
        try:
            whole = sample
            if method != UNCORRECTED:
                whole = Reconstructor(sample, method)(stream(task.seed, method, task.number))
            part = task.experiment.run(Stage(whole), task.runs, derive_seed(task.seed, method))
        except ReconstructionError as error:
            part = {"failure": np.array([error.case])}
        results |= {f"{k}/{name}": values for name, values in part.items()}
    return results


def run_cells(
    runner: Runner,
    workspace: Workspace,
    experiment: Experiment,
    full: Outcome,
    *,
    drops: Sequence[Drop],
    methods: Sequence[str],
    by: str = "random",
    runs: int,
    resamplings: int,
    phase: str,
) -> tuple[Cell, ...]:
    """A cell for every share and method. A share's cells do not depend on the other shares."""
    tasks = [
        _Trial(
            experiment, drop, by, tuple(methods), numbers, derive_seed(runner.seed, repr(drop)), k
        )
        for drop in drops
        for k, numbers in enumerate(split(runs, resamplings))
    ]
    results, cells = runner.map(phase, _trial, workspace, tasks), []
    for d, drop in enumerate(drops):
        trials = results[d * resamplings : (d + 1) * resamplings]
        share = float(trials[0]["hidden"][0]) if isinstance(drop, Mapping) else drop
        for k, method in enumerate(methods):
            cells.append(_cell(share, method, [scenario(x, k) for x in trials], experiment, full))
    return tuple(cells)


def _cell(
    drop: float, method: str, trials: Sequence[Arrays], experiment: Experiment, full: Outcome
) -> Cell:
    failures = Counter(str(trial["failure"][0]) for trial in trials if "failure" in trial)
    parts = [trial for trial in trials if "failure" not in trial]
    found = pooled(parts, experiment, reconstructed=True) if parts else {}
    values = {name: found[name][0] for name in STATISTICS if name in found}
    sizes = np.concatenate([np.zeros(0), *(part.get("sizes", []) for part in parts)])
    gap = abs(values.get("prevalence", np.nan) - full.prevalence)
    return Cell(
        drop=drop,
        method=method,
        error=gap if experiment.endemic else distance(sizes, full.sizes),
        failure_rate=failures.total() / len(trials),
        failures=dict(failures),
        sizes=sizes,
        **values,
    )


def validate(
    network: ContactNetwork,
    model: Model,
    *,
    drop: Drop | Sequence[Drop] = (0.2, 0.4),
    methods: str | Sequence[str] = ("wst", DEFAULT_METHOD),
    by: str = "random",
    runs: int | None = None,
    resamplings: int | None = None,
    engine: str = "auto",
    large: float = 0.2,
    **running: Unpack[Running],
) -> Validation:
    """Take the participants as a whole population, hide some, and reconstruct them.

    Args:
        drop: Shares to hide. Each is a number, or a share for each group.
        methods: The reconstructions to try. The bare sample is always included, as "none".
        by: Who is hidden: "random", "group", "active", "quiet" or "friends".
        runs: Epidemics for each share and method. The full data gets twice as many.
        resamplings: The independent samples that those runs are spread over; 100 by default.
    """
    experiment = plan_experiment(network, model, engine, large, Detail())
    if model.first_ids:
        raise InputError("--first-ids does not apply to validate, which may hide those people")
    left_out = int(network.population.missing.sum())
    complete = without_missing(network)
    if complete.population.surrogates.any():
        raise InputError("this network is reconstructed; validate on observed contacts alone")
    drops: list[Any] = list(drop) if isinstance(drop, list | tuple | np.ndarray) else [drop]
    for share in drops:
        choose_hidden(complete, share, by, stream(0, "check"))
    drops = [dict(x) if isinstance(x, Mapping) else float(x) for x in drops]
    names = [methods] if isinstance(methods, str) else methods
    names = [UNCORRECTED, *dict.fromkeys(check_method(x) for x in names if x != UNCORRECTED)]
    if not drops:
        raise InputError("give at least one share to drop")
    runs = experiment.count_runs(runs)
    if resamplings is None:
        resamplings = min(100, runs // 32 if experiment.endemic else runs)
    elif check_count(resamplings, "resamplings") > runs:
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
            drops=drops,
            methods=names,
            by=by,
            phase="Resampling",
            **counts,
        )
    assumptions = {
        "Hidden": SCHEMES[by],
        **experiment.assumptions(),
        "Runs": f"{runs} for each row, over {resamplings} resamplings",
    }
    settings = {**experiment.parameters(), **counts, "drop": drops, "methods": names, "by": by}
    note = f"The {left_out} people who were already missing play no part."
    return Validation(
        full=full,
        cells=cells,
        **record(complete, runner.seed, settings, assumptions, [note] * bool(left_out)),
    )
