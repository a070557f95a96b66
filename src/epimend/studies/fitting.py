"""R0 and the rate of introductions, fitted to the cases that were really seen."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError, check_share
from ..base.limits import check_size
from ..base.plain import BULK
from ..base.ranges import ends_of
from ..base.units import DAY, WEEK, Duration
from ..epidemics.calendar import Calendar
from ..epidemics.measures import Measure, by_kind
from ..epidemics.models import Model, changed, check_model
from ..epidemics.outbreaks import Detail
from ..epidemics.presets import implausible_r0, model_from
from ..epidemics.site import site_doubts
from ..execution.runner import Runner, Running
from ..inference.experiment import calibrated, plan_experiment, ready_engine
from ..inference.fitting import procedure
from ..inference.fitting.checks import (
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
from ..inference.fitting.features import Yardstick, amounts_of, features_of
from ..inference.fitting.observed import observed_cases
from ..inference.fitting.procedure import Draws, Fitter, Prior
from ..inference.intervals import Interval
from ..inference.strength import strength_of
from ..io.options import Columns
from ..io.side.cases import read_cases
from ..network.contacts import ContactNetwork
from ..network.missing import NOBODY_MISSING, add_missing
from ..network.provenance import warn_caller
from ..surrogates.recipe import DEFAULT_METHOD
from ..surrogates.shares import UnrecordedValue
from .assumptions import (
    disease_assumptions,
    doubt_assumptions,
    missing_text,
    recipe_parameters,
    time_assumptions,
)
from .caveats import doubts_about_recording, repeating_hides_risk
from .planning import Plan, plan_study
from .result import DiseaseResult, record, strength_fields
from .scenarios import measures_from
from .study_file.recording import disease_table, repeatable

# A fitted model keeps so many draws, which is more than any later study simulates.
_MODEL_DRAWS = 120
_NO_OUTSIDE = (
    "Without --outside, introductions are taken to come steadily, so a seasonal peak in the town "
    "is read as spread inside, which can put R0 too high. Give the town's weekly cases if you can."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(DiseaseResult):
    """Posterior medians, each with a 90% ``_interval``. Rates are per second.

    ``caught_inside_share`` is of all infections in the term, seen or not. ``checks`` holds each
    feature of the ``cases`` against the fitted model, as ``curve`` and ``groups`` do for their
    times and groups. ``draws`` are the joint posterior, and ``prior`` has each prior's ends.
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

    @property
    def model(self) -> Model:
        """The fitted disease, whose doubt any later study carries into its intervals."""
        return model_from(self.disease)


def _detected(value: float | Sequence[float]) -> tuple[float, float]:
    ends = [check_share(x, "--detected") for x in ends_of(value, "--detected") or [1.0]]
    return ends[0], ends[-1]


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


def _assumptions(
    plan: Plan, model: Model, prior: Prior, measures: Sequence[Measure], runs: int, networks: int
) -> dict[str, str]:
    disease = disease_assumptions(replace(plan.experiment, model=changed(model, draws={})))
    disease.pop("Large outbreak", None)
    rates = " to ".join(f"{x * WEEK:.2g}" for x in prior.introductions or ())
    detected = " to ".join(dict.fromkeys(f"{x:.0%}" for x in prior.detected))
    return {
        "Missing": missing_text([plan.workspace.network], plan.activity),
        **disease,
        "Cases": f"{detected} of cases with symptoms are in the file, whatever their group or "
        "date, and every case in it had this disease",
        "Measures": f"{'; '.join(map(str, measures))}. R0 is what it would have been without them"
        if measures
        else "none were given, so R0 is the one under whatever people did, such as staying at home",
        "Prior": f"R0 from {prior.r0.low:.2g} to {prior.r0.high:.2g}"
        + f", and {rates} introductions a week" * bool(rates)
        + ", evenly on a log scale",
        "Method": f"approximate Bayesian computation, from {runs} simulated terms over {networks} "
        "reconstructions",
        **{
            k: x for k, x in doubt_assumptions(plan.doubt, plan.experiment).items() if k != "Ranges"
        },
        **time_assumptions(plan.workspace),
    }


@repeatable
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
    **running: Unpack[Running],
) -> Fit:
    """Fit R0 and the rate of introductions to the cases seen, on the whole population.

    The other options are those of ``estimate``, and any range among them is part of the prior.

    Args:
        model: The disease's stages, and the ``term`` or ``duration`` of the cases. Its own R0 and
            introductions are ignored, but a range given for ``r0`` bounds the prior. With
            ``first_cases`` and no introductions, the cases are one outbreak.
        cases: A file or frame: a line list with ``onset`` and perhaps ``id`` or ``group``, or
            counts with ``date``, ``cases`` and perhaps ``group``, by day or week.
        detected: The share of cases with symptoms that are in it, or a ``(low, high)`` range.
        measures: Those that were in force, such as ``Isolation``.
        cases_columns: Which columns those are, as ``"onset=First ill,group=Class"``.
        runs: Terms to simulate; 48,000 by default.
    """
    unknown, imports, notes = _to_be_fitted(check_model(model))
    in_force, seen = measures_from(measures), _detected(detected)
    detail, scenarios = Detail(transmissions=True), [in_force] if in_force else []
    experiment = plan_experiment(sample, unknown, "event", 0.2, detail, scenarios)
    experiment = replace(experiment, detail=detail)
    runs = (
        procedure.DEFAULT_RUNS if runs is None else check_size(runs, "runs", procedure.LEAST_RUNS)
    )
    networks = procedure.DEFAULT_RECONSTRUCTIONS if reconstructions is None else reconstructions
    if check_size(networks, "reconstructions") > runs:
        raise InputError(f"{runs} runs are too few for {networks} reconstructions; raise --runs")
    who: dict[str, Any] = {"missing": missing, "population": population}
    who["participation"] = participation
    plan = plan_study(
        add_missing(sample, **who),
        experiment,
        method=method,
        extend=extend,
        open_days=open_days,
        missing_activity=missing_activity,
        unrecorded=unrecorded,
    )
    experiment, workspace, people = plan.experiment, plan.workspace, plan.workspace.people

    seconds = unknown.duration or 0.0
    calendar = unknown.calendar or Calendar(math.ceil(seconds / DAY))
    rows = read_cases(cases, columns=cases_columns, date_order=model.date_order)
    turnover = bool(model.stay)
    observed = observed_cases(rows, people, calendar, reinfects=model.reinfects, turnover=turnover)
    yardstick = Yardstick.of(observed, people, unknown, calendar)
    real = features_of(observed.counts[None], yardstick)
    doubts = plan.warnings + workspace.reconstructor.warnings()

    with Runner(running) as runner:
        ready_engine(runner, workspace, experiment)
        bounds = None if "r0" in model.from_preset else model.r0_range
        prior = Prior(
            procedure.r0_prior(runner, workspace, experiment, bounds),
            procedure.introductions_prior(len(people), seconds) if imports else None,
            seen,
        )
        fitter = Fitter(runner, workspace, experiment, plan.doubt, yardstick, prior)
        draws = fitter.posterior(fitter.from_prior(runs, networks), amounts_of(real)[0])
        terms, fitted = fitter.from_posterior(draws), _fitted(unknown, draws, prior)
        middle = replace(experiment, model=fitted)
        middle = calibrated(runner, workspace, middle, reconstructed=True, networks=2)
        strength = strength_of(runner, workspace, middle, reconstructed=True)

    checks = checks_of(real, terms)
    doubts += failed_checks(checks) + prior_doubts(draws, prior)
    doubts += [_NO_OUTSIDE] * (imports and not calendar.outside)
    doubts += implausible_r0(fitted, fitted.r0 or 0.0) + site_doubts(people, model)
    doubts += doubts_about_recording(sample, unknown, extended=bool(workspace.recipe.extend))
    warn_caller(doubts)
    notes = [*observed.notes, *notes, *workspace.reconstructor.notes()]
    notes += [NOBODY_MISSING] * (not people.surrogates.any())
    if repeating_hides_risk(workspace):
        notes.append("The recording only repeats here. Use the same --extend in later studies.")
    if not imports:
        notes.append("An outbreak is fitted because it was noticed, so its R0 tends to be high.")
    settings = {
        **replace(middle, model=changed(middle.model, draws={})).parameters(),
        **who,
        **recipe_parameters(workspace, extend, open_days),
        **{"runs": runs, "reconstructions": networks, "detected": seen},
        **{"missing_activity": missing_activity, "unrecorded": unrecorded},
        "measures": by_kind(in_force),
    }
    assumptions = _assumptions(plan, fitted, prior, in_force, runs, networks)
    provenance = record(
        workspace.network, runner.seed, settings, assumptions, notes, doubts, model=model
    )
    provenance["inputs"][rows.name] = rows.sha256
    posterior = strength_fields(workspace, strength)
    for name, values in draws._asdict().items():
        posterior |= {name: float(np.median(values)), f"{name}_interval": interval_of(values)}
    return Fit(
        **posterior,
        cases=observed.total,
        people=len(people),
        checks=checks,
        groups=groups_of(observed, terms, people),
        prior={name: (x.low, x.high) for name, x in prior.fitted.items()},
        curve=curve_of(observed, terms, calendar),
        draws=draws._asdict(),
        disease=disease_table(fitted),
        **provenance,
    )
