"""The SIS epidemic threshold, in the sample and in the whole population."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

import numpy as np

from ...base.arguments import Arguments, documented
from ...base.errors import InputError
from ...base.options import DEFAULT_METHOD, DEFAULT_MUS
from ...base.plain import as_list
from ...base.units import Duration, Rate, parse_rate
from ...epidemics.models import SIS
from ...epidemics.outbreaks import Detail
from ...execution.runner import Runner, Running
from ...inference.experiment import LEAST_ENSEMBLE
from ...inference.phases import PhaseCurve, Source, phase_curves
from ...network.contacts import ContactNetwork, require_network
from ...network.missing import NOBODY_MISSING
from ...surrogates.shares import UnrecordedValue
from ..assumptions import missing_text
from ..caveats import repeating_hides_risk
from ..finish import Findings, finish
from ..plan import experiment_on, plan_study
from ..result import Result

_REPEATING = "Repeating a short recording can put the threshold too high; see --extend."
_OUTSIDE_GRID = "Some thresholds lie outside the rates tried; widen --beta, or leave it out."
_DRIFTING = "At some points the prevalence was still drifting when it was recorded."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Threshold(Result):
    """A curve for each μ. ``population`` is empty if there is no gap to fill.

    The ``sample`` is on the same open days, since weekends are no merit of mending.
    """

    kind = "threshold"

    sample: tuple[PhaseCurve, ...]
    population: tuple[PhaseCurve, ...]


def curves_of(result: Threshold) -> dict[str, tuple[PhaseCurve, ...]]:
    whole = {"Whole population": result.population} if result.population else {}
    return {"Sample": result.sample, **whole} if result.sample else whole


def _rates(values: Rate | Sequence[Rate], what: str) -> list[float]:
    if not (given := as_list(values)):
        raise InputError(f"give at least one value of {what}")
    return list(dict.fromkeys(parse_rate(value, what, zero=False) for value in given))


@documented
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
    """The SIS phase diagram and threshold, for the sample and the reconstructed population."""
    asked = Arguments("threshold", locals())
    mus, betas = _rates(mu, "--mu"), None if beta is None else sorted(_rates(beta, "--beta"))
    each = max((runs or 64 * replicates) // replicates, LEAST_ENSEMBLE)
    asked["runs"] = each * replicates
    as_is = require_network(sample, or_site=True).reconstructed
    experiment_on(sample, SIS(0.0, max(mus)), Detail())  # The quickest must suit the data too.
    plan = plan_study(asked, sample, SIS(0.0, min(mus)), Detail(), as_is=as_is)
    workspace, recipe, week = plan.workspace, plan.workspace.recipe, plan.experiment.week
    anyone = workspace.network.population.missing.any()
    incomplete = plan.mends and (workspace.reconstructor.stages or recipe.unrecorded)

    with Runner(running) as runner:
        effort: dict[str, Any] = {"runs": each, "replicates": replicates, "engine": asked["engine"]}
        draw = partial(phase_curves, runner, workspace, mus=mus, betas=betas, **effort)
        whole = draw(source=Source(True, week=week), phase="Whole population") if incomplete else ()
        alone = () if sample.like else draw(source=Source(False, week=week), phase="Sample")

    found = Findings(runner.seed, notes=[NOBODY_MISSING] * (not anyone))
    if plan.mends and repeating_hides_risk(workspace):
        found.notes.append(_REPEATING)
    if not all(np.isfinite(curve.beta_c) for curve in alone + whole):
        found.warnings.append(_OUTSIDE_GRID)
    if not all(curve.stationary for curve in alone + whole):
        found.warnings.append(_DRIFTING)
    found.settings = {"mu": mus, "beta": betas}
    found.assumptions = {
        "Missing": missing_text([workspace.network], asked.ends("missing_activity")),
        "Disease": "SIS with exponential recovery, given that it has not died out",
        "Method": f"{recipe.method}, {replicates} replicates of {each} runs at each point",
        "Sample": "has the same closed days as the new days" if week.holds_for_sample else None,
    }
    return finish(Threshold, plan, found, sample=alone, population=whole)
