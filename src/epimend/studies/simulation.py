"""An epidemic on a network as it is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from ..base.errors import InputError
from ..epidemics.measures import Measure, by_kind
from ..epidemics.models import Model
from ..epidemics.outbreaks import Detail
from ..execution.runner import Runner, Running
from ..inference.analysis import analyse_as_is
from ..inference.course import CURVES_KEPT
from ..inference.experiment import plan_experiment
from ..inference.outcome import Outcome
from ..inference.sensitivity import Variation
from ..inference.workspace import Workspace
from ..network.contacts import ContactNetwork, require_times
from ..network.observation import unworn_share
from .assumptions import disease_assumptions
from .caveats import (
    doubts_about_disease,
    doubts_about_outcomes,
    doubts_about_recording,
    notes_about_disease,
)
from .planning import check_whole_weeks, on_calendar
from .result import DiseaseResult, record, strength_fields
from .scenarios import measures_from
from .study_file.recording import repeatable


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Simulation(DiseaseResult, Outcome):
    """An ``Outcome`` with the settings that gave it."""

    kind = "simulation"

    sensitivity: tuple[Variation, ...] = ()


@repeatable
def simulate(
    network: ContactNetwork,
    model: Model,
    *,
    runs: int | None = None,
    engine: str = "auto",
    large: float = 0.2,
    curves: bool = False,
    transmissions: bool = False,
    open_days: str | Sequence[str] | None = None,
    measures: Measure | Sequence[Measure] | Mapping[str, Any] | None = None,
    **running: Unpack[Running],
) -> Simulation:
    """Simulate epidemics among participants and surrogates. Missing people are left out.

    Args:
        runs: The number of epidemics.
        engine: "event", "gillespie", or "auto" for the one expected to be faster.
        large: An outbreak is large if it reaches more than this share of people.
        curves: Also find peaks, durations and epidemic curves, as ``course``.
        transmissions: Also keep who infected whom and when.
        open_days: With a term: the weekdays that have contacts, such as "Mon-Fri".
        measures: Those in force, such as ``Isolation``. ``compare`` also gives what they avert.
        running: ``seed``, ``workers``, ``scheduler``, ``resume`` and ``progress``.
    """
    detail = Detail(curves, CURVES_KEPT * curves, transmissions)
    in_force = measures_from(measures)
    experiment = plan_experiment(network, model, engine, large, detail, [in_force] * bool(in_force))
    check_whole_weeks(network, experiment)
    require_times(network, "simulate")
    if open_days is not None and not model.term:
        raise InputError("in simulate, --open-days gives the weekdays of a --term, so it needs one")
    experiment, doubts = on_calendar(network, experiment, open_days)
    runs, workspace = experiment.count_runs(runs), Workspace(network)
    with Runner(running) as runner:
        analysis = analyse_as_is(runner, workspace, experiment, runs)
    experiment, outcome = analysis.experiment, analysis.outcome()
    left_out = int(np.sum(network.population.missing))
    doubts += doubts_about_outcomes(experiment.model, outcome)
    doubts += doubts_about_disease(experiment.model, analysis.strength.r0, network.population)
    doubts += doubts_about_recording(network, model, filled=False)
    if network.wear and not network.wear.filled:
        doubts.append(
            f"Sensors were off for about {unworn_share(network):.0%} of the time, which counts "
            "here as time without contact, so the risk is too low. Use estimate to fill it in."
        )
    return Simulation(
        **vars(outcome),
        **strength_fields(workspace, analysis.strength, mixing=curves),
        sensitivity=analysis.variations,
        **record(
            network,
            runner.seed,
            {
                **experiment.parameters(),
                "runs": runs,
                "people_left_out": left_out,
                "open_days": open_days,
                "measures": by_kind(in_force),
            },
            {
                **disease_assumptions(experiment),
                **({"Measures": "; ".join(map(str, in_force))} if in_force else {}),
                "Runs": f"{runs}, on the {experiment.engine} engine",
            },
            notes=notes_about_disease(experiment.model, analysis.strength.r0),
            warnings=doubts,
            model=model,
            overview=curves,
        ),
    )
