"""R0 and the rate of introductions, fitted to the cases that were really seen."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np

from ...base.arguments import Arguments, documented
from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.options import DEFAULT_METHOD
from ...base.plain import BULK
from ...base.ranges import above_zero
from ...base.units import DAY, WEEK, Duration
from ...epidemics.calendar import Calendar, time_hints
from ...epidemics.measures import Measure
from ...epidemics.models import Model, changed, check_model, model_parameters
from ...epidemics.outbreaks import Detail
from ...epidemics.presets import model_from
from ...execution.runner import Runner, Running
from ...inference.experiment import calibrated, ready_engine
from ...inference.fitting import procedure
from ...inference.fitting.checks import (
    CaseCurve,
    Check,
    GroupCases,
    checks_of,
    curve_of,
    failed_checks,
    groups_of,
    interval_of,
    prior_doubts,
)
from ...inference.fitting.features import CaseCounting, amounts_of, features_of
from ...inference.fitting.observed import Reading, observed_cases
from ...inference.fitting.procedure import (
    DEFAULT_RECONSTRUCTIONS,
    DEFAULT_RUNS,
    Draws,
    Fitter,
    Prior,
)
from ...inference.intervals import Interval
from ...inference.strength import strength_of
from ...io.options import Columns
from ...network.contacts import ContactNetwork
from ...network.missing import NOBODY_MISSING
from ...surrogates.shares import UnrecordedValue
from ..case_files import cases_of
from ..caveats import repeating_hides_risk
from ..finish import Findings, finish
from ..plan import Effort, Plan, plan_study
from ..result import DiseaseResult
from ..scenarios import measures_from
from ..study_file.recording import disease_table

# A fitted model keeps so many draws, which is more than any later study simulates.
_MODEL_DRAWS = 120
_NO_OUTSIDE = (
    "Without --outside, introductions are taken to come steadily, so a seasonal peak in the town "
    "is read as spread inside, which can put R0 too high. Give the town's weekly cases if you can."
)
_REPEATS = "The recording only repeats here. Use the same --extend in later studies."
_NOTICED = "An outbreak is fitted because it was noticed, so its R0 tends to be high."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(DiseaseResult):
    """Posterior medians, each with a 90% ``_interval``. Rates are per second.

    ``caught_inside_share`` is of all infections in the term, seen or not. ``checks`` holds each
    feature of the ``cases`` against the fitted model, as ``curve`` and ``groups`` do for their
    times and groups. ``draws`` are the joint posterior, and ``prior`` has each prior's ends.
    ``reading`` says how the file was read, and is None in a fit that was saved by 0.1.0.
    """

    kind = "fit"

    r0_interval: Interval
    beta: float
    beta_interval: Interval
    introductions: float
    introductions_interval: Interval
    caught_inside_share: float
    caught_inside_share_interval: Interval
    detected: float
    detected_interval: Interval
    cases: int
    people: int
    checks: Mapping[str, Check]
    groups: Mapping[str, GroupCases]
    prior: Mapping[str, Interval]
    curve: CaseCurve = field(metadata=BULK)
    draws: Mapping[str, Floats] = field(metadata=BULK)
    disease: Mapping[str, Any] = field(metadata=BULK)
    reading: Reading | None = None

    @property
    def model(self) -> Model:
        """The fitted disease, whose doubt any later study carries into its intervals."""
        return model_from(self.disease)


def _to_be_fitted(model: Model) -> tuple[Model, bool, list[str]]:
    """With stand-ins for what is fitted; whether that includes introductions; and notes."""
    if model.infectious_period is None:
        raise InputError("fit finds R0, which the SI model lacks; use sir or seir")
    if model.duration is None:
        raise InputError(
            "fit needs the time over which cases were looked for: --term, as "
            "2024-10-01:2025-02-28, or --duration if the onsets are day numbers"
        )
    if model.first_ids:
        raise InputError("a saved fit holds no ids, so give --first-group in place of --first-ids")
    single = model.first_cases_given and not model.from_outside
    if single and model.calendar and model.calendar.outside:
        raise InputError("--outside shapes introductions, but first cases make a single outbreak")
    notes = [
        f"The fit finds R0{' and the rate of introductions' * (not single)}, so any such value or "
        "transmission rate that the disease had was ignored."
    ]
    if not (single or model.from_outside):
        notes.append("For one outbreak with no further introductions, give --first-cases 1.")
    unknown = changed(
        model,
        r0=1.0,
        r0_range=None,
        beta=None,
        introductions=0.0 if single else 1 / WEEK,
        first_cases=model.first_cases * model.first_cases_given,
        draws={},
        from_preset=tuple(x for x in model.from_preset if x not in ("r0", "beta")),
    )
    return unknown, not single, notes


def _fitted(model: Model, draws: Draws, prior: Prior) -> Model:
    """Its draws are spread evenly along R0."""
    order = np.argsort(draws.r0)
    count = min(len(order), _MODEL_DRAWS)
    chosen = order[((np.arange(count) + 0.5) * len(order) / count).astype(int)]
    kept = {
        name: tuple(float(f"{x:.4g}") for x in getattr(draws, name)[chosen])
        for name in prior.fitted
    }
    medians = {name: float(np.median(getattr(draws, name))) for name in prior.fitted}
    return changed(model, **medians, draws=kept, outside=None)


def _assumptions(plan: Plan, fitted: Model, prior: Prior) -> dict[str, str | None]:
    rates = " to ".join(f"{x * WEEK:.2g}" for x in prior.introductions or ())
    detected = " to ".join(dict.fromkeys(f"{x:.0%}" for x in prior.detected))
    measures = "; ".join(map(str, sum(plan.experiment.scenarios, ())))
    return {
        **dict.fromkeys(("Large outbreak", "Fit", "Ranges")),
        "Disease": repr(fitted),
        "Cases": f"{detected} of cases with symptoms are in the file, whatever their group or "
        "date, and every case in it had this disease",
        "Measures": f"{measures}. R0 is what it would have been without them"
        if measures
        else "none were given, so R0 is the one under whatever people did, such as staying at home",
        "Prior": f"R0 from {prior.r0.low:.2g} to {prior.r0.high:.2g}"
        + f", and {rates} introductions a week" * bool(rates)
        + ", evenly on a log scale",
        "Method": f"approximate Bayesian computation, from {plan.effort.runs} simulated terms over "
        f"{plan.effort.reconstructions} reconstructions",
    }


@documented
def fit(
    sample: ContactNetwork,
    model: Model,
    cases: str | os.PathLike[str] | Any,
    *,
    detected: float | Sequence[float] = 1,
    measures: Measure | Sequence[Measure] | Mapping[str, Any] | None = None,
    cases_columns: Columns | None = None,
    missing: Mapping[str, int] | None = None,
    population: int | None = None,
    participation: float | None = None,
    method: str = DEFAULT_METHOD,
    extend: Duration | None = "none",
    open_days: str | Sequence[str] | None = None,
    missing_activity: float | Sequence[float] | None = None,
    unrecorded: UnrecordedValue | None = None,
    runs: int | None = None,
    reconstructions: int | None = None,
    cases_where: str | Sequence[str] | None = None,
    cases_counts: str | None = None,
    weeks: str | None = None,
    **running: Unpack[Running],
) -> Fit:
    """Fit R0 and the rate of introductions to the cases seen, on the whole population.

    Any range among the options is part of the prior.

    Args:
        model: The disease's stages, and the ``term`` or ``duration`` of the cases. Its own R0 and
            introductions are ignored, but a range given for ``r0`` bounds the prior. With
            ``first_cases`` and no introductions, the cases are one outbreak.
    """
    asked = Arguments("fit", locals())
    unknown, imports, notes = _to_be_fitted(check_model(model))
    shares = [above_zero(x, "--detected") for x in asked.ends("detected")] or [1.0]
    in_force, seen = measures_from(measures), (shares[0], shares[-1])
    detail = Detail(transmissions=True)
    usual = Effort(DEFAULT_RUNS, DEFAULT_RECONSTRUCTIONS)
    plan = plan_study(asked, sample, unknown, detail, [in_force] * bool(in_force), usual=usual)
    experiment = replace(plan.experiment, detail=detail)
    workspace, people = plan.workspace, plan.workspace.people

    seconds = unknown.duration or 0.0
    calendar = unknown.calendar or Calendar(math.ceil(seconds / DAY))
    hints = time_hints(
        calendar, model.date_order, asked["weeks"] or model.weeks, sample.schedule.zone or None
    )
    rows = cases_of(asked, people, hints)
    turnover = bool(model.stay)
    observed = observed_cases(rows, people, calendar, reinfects=model.reinfects, turnover=turnover)
    counting = CaseCounting.of(observed, people, unknown, calendar)
    real = features_of(observed.with_undated[None], counting)

    with Runner(running) as runner:
        ready_engine(runner, workspace, experiment)
        bounds = None if "r0" in model.from_preset else model.r0_range
        prior = Prior(
            procedure.r0_prior(runner, workspace, experiment, bounds),
            procedure.introductions_prior(len(people), seconds) if imports else None,
            seen,
        )
        fitter = Fitter(runner, workspace, experiment, plan.doubt, counting, prior)
        draws = fitter.posterior(fitter.from_prior(*plan.effort[:2]), amounts_of(real)[0])
        terms, fitted = fitter.from_posterior(draws), _fitted(unknown, draws, prior)
        middle = replace(experiment, model=fitted)
        middle = calibrated(runner, workspace, middle, reconstructed=True, networks=2)
        strength = strength_of(runner, workspace, middle, reconstructed=True)

    checks = checks_of(real, terms)
    found = Findings(runner.seed, middle, strength, [*observed.notes, *notes])
    found.warnings = [*observed.warnings, *failed_checks(checks), *prior_doubts(draws, prior)]
    found.warnings += [_NO_OUTSIDE] * (imports and not calendar.outside)
    found.notes += [NOBODY_MISSING] * (not people.surrogates.any())
    found.notes += [_REPEATS] * repeating_hides_risk(workspace) + [_NOTICED] * (not imports)
    found.settings = {"model": model_parameters(changed(middle.model, draws={})), "detected": seen}
    found.assumptions, found.inputs = _assumptions(plan, fitted, prior), {rows.name: rows.sha256}
    posterior: dict[str, Any] = {}
    for name, values in draws._asdict().items():
        posterior |= {name: float(np.median(values)), f"{name}_interval": interval_of(values)}
    return finish(
        Fit,
        plan,
        found,
        **posterior,
        cases=observed.total,
        reading=observed.reading,
        people=len(people),
        checks=checks,
        groups=groups_of(observed, terms, people),
        prior={name: (x.low, x.high) for name, x in prior.fitted.items()},
        curve=curve_of(observed, terms, calendar),
        draws=draws._asdict(),
        disease=disease_table(fitted),
    )
