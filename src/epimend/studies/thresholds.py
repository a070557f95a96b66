"""The SIS epidemic threshold, in the sample and in the whole population."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

import numpy as np

from ..base.errors import InputError, check_choice
from ..base.limits import check_size
from ..base.units import DAY, Duration, Rate, parse_rate
from ..epidemics.engines import ENGINES
from ..epidemics.models import SIS
from ..epidemics.outbreaks import Detail
from ..execution.runner import Runner, Running
from ..inference.experiment import LEAST_ENSEMBLE, plan_experiment
from ..inference.phases import PhaseCurve, Source, phase_curves
from ..inference.workspace import Workspace
from ..network.contacts import ContactNetwork
from ..network.missing import NOBODY_MISSING, add_missing
from ..network.provenance import warn_caller
from ..surrogates.recipe import DEFAULT_METHOD
from ..surrogates.reconstruction import check_missing, one_activity, recipe_for
from ..surrogates.shares import UnrecordedValue, unrecorded_ends
from .assumptions import missing_text, recipe_parameters, time_assumptions
from .caveats import doubts_about_period, repeating_hides_risk
from .result import Result, record
from .study_file.recording import repeatable

DEFAULT_MUS = (1 / (3 * DAY), 1 / (7 * DAY))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Threshold(Result):
    """A curve for each μ. ``population`` is empty if there is no gap to fill."""

    kind = "threshold"

    sample: tuple[PhaseCurve, ...]
    population: tuple[PhaseCurve, ...]


def curves_of(result: Threshold) -> dict[str, tuple[PhaseCurve, ...]]:
    whole = {"Whole population": result.population} if result.population else {}
    return {"Sample": result.sample, **whole}


def _rates(values: Rate | Sequence[Rate], what: str) -> list[float]:
    given: list[Any] = list(values) if isinstance(values, list | tuple | np.ndarray) else [values]
    if not given:
        raise InputError(f"give at least one value of {what}")
    return list(dict.fromkeys(parse_rate(value, what, zero=False) for value in given))


@repeatable
def threshold(
    sample: ContactNetwork,
    *,
    mu: Rate | Sequence[Rate] = DEFAULT_MUS,
    beta: Sequence[Rate] | None = None,
    missing: Mapping[str, int] | None = None,
    population: int | None = None,
    participation: float | None = None,
    method: str = DEFAULT_METHOD,
    extend: Duration | None = "none",
    open_days: str | Sequence[str] | None = None,
    missing_activity: float | None = None,
    unrecorded: UnrecordedValue | None = None,
    runs: int | None = None,
    replicates: int = 6,
    engine: str = "auto",
    **running: Unpack[Running],
) -> Threshold:
    """The SIS phase diagram and threshold, for the sample and the reconstructed population.

    Args:
        mu: Recovery rates; by default those of infections that last 3 and 7 days.
        beta: Transmission rates; by default a grid that spans each threshold.
        runs: Runs at each point, shared between the replicates; 64 for each by default.
        replicates: Independent repeats, each on its own reconstruction.
    """
    mus, betas = _rates(mu, "mu"), None if beta is None else sorted(_rates(beta, "beta"))
    for rate in mus:
        plan_experiment(
            sample, SIS(0.0, rate), check_choice(engine, ENGINES, "engine"), 0, Detail()
        )
    if len(unrecorded_ends(unrecorded, sample.population)) > 1:
        raise InputError("threshold takes one value for --unrecorded, and not a range")
    activity = one_activity(missing_activity)
    recipe = recipe_for(
        sample, method, extend, open_days, 1 / min(mus), activity, unrecorded=unrecorded
    )
    replicates = check_size(replicates, "replicates", 2)
    runs = 64 * replicates if runs is None else check_size(runs, "runs")
    each = max(runs // replicates, LEAST_ENSEMBLE)
    sample = add_missing(
        sample, missing=missing, population=population, participation=participation
    )
    check_missing(sample, recipe)
    workspace, anyone = Workspace(sample, recipe), sample.population.missing.any()
    incomplete = (
        anyone
        or recipe.extend
        or recipe.unrecorded
        or sample.totals
        or (sample.wear and not sample.wear.filled)
    )
    doubts = workspace.reconstructor.warnings() if incomplete else []
    notes = workspace.reconstructor.notes() if incomplete else []
    notes += [NOBODY_MISSING] * (not anyone)
    if repeating_hides_risk(workspace) and not sample.reconstructed:
        notes.append("Repeating a short recording can put the threshold too high; see --extend.")

    with Runner(running) as runner:
        draw = partial(
            phase_curves, runner, workspace, runs=each, replicates=replicates, engine=engine
        )
        whole = draw(Source(True), mus, betas, phase="Whole population") if incomplete else ()
        alone = draw(Source(False), mus, betas, phase="Sample")

    if not all(np.isfinite(curve.beta_c) for curve in alone + whole):
        doubts.append("Some thresholds lie outside the rates tried; widen --beta, or leave it out.")
    if not all(curve.stationary for curve in alone + whole):
        doubts.append("At some points the prevalence was still drifting when it was recorded.")
    doubts += doubts_about_period(sample, extended=bool(recipe.extend))
    warn_caller(doubts)
    settings = {
        **{"missing": missing, "population": population, "participation": participation},
        **{"mu": mus, "beta": betas, "engine": engine},
        **recipe_parameters(workspace, extend, open_days),
        **{
            "runs": each * replicates,
            "replicates": replicates,
            "missing_activity": missing_activity,
            "unrecorded": unrecorded,
        },
    }
    assumptions = {
        "Missing": missing_text([sample], [recipe.activity] if recipe.activity else []),
        "Disease": "SIS with exponential recovery, given that it has not died out",
        "Method": f"{recipe.method}, {replicates} replicates of {each} runs at each point",
        **time_assumptions(workspace),
    }
    return Threshold(
        sample=alone,
        population=whole,
        **record(sample, runner.seed, settings, assumptions, notes, doubts),
    )
