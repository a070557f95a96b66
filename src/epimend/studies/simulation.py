"""An epidemic on a network as it is."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Unpack

import numpy as np

from ..epidemics.models import Model
from ..epidemics.outbreaks import Detail
from ..network.contacts import ContactNetwork
from .course import CURVES_KEPT
from .experiment import calibrated, plan_experiment, run_as_is
from .outcome import Outcome, doubts_about_outcomes, outcome_of
from .result import Result, record
from .running import Runner, Running
from .summary import Summary, group_tables, outcome_table, risk_sentence
from .workspace import Workspace


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Simulation(Result, Outcome):
    """An ``Outcome`` with the settings that gave it."""

    kind = "simulation"

    def _summary(self) -> Summary:
        columns = {"As recorded": self}
        left_out = self.parameters["people_left_out"]
        scope = (
            f"This leaves out {left_out} missing people, so the real risk is likely to be higher."
            if left_out
            else "This takes the people on record as the whole population."
        )
        tables = [outcome_table("Outbreak risk", columns), *group_tables(columns)]
        answer = risk_sentence(self, f"Among these {self.people} people")
        return Summary("Outbreak risk on the recorded contacts", f"{answer} {scope}", tables)


def simulate(
    network: ContactNetwork,
    model: Model,
    *,
    runs: int | None = None,
    engine: str = "auto",
    large: float = 0.2,
    curves: bool = False,
    transmissions: bool = False,
    **running: Unpack[Running],
) -> Simulation:
    """Simulate epidemics among participants and surrogates. Missing people are left out.

    Args:
        runs: The number of epidemics.
        engine: "event", "gillespie", or "auto" for the one expected to be faster.
        large: An outbreak is large if it reaches more than this share of people.
        curves: Also find peaks, durations and epidemic curves, as ``course``.
        transmissions: Also keep who infected whom and when.
        running: ``seed``, ``workers``, ``scheduler``, ``resume`` and ``progress``.
    """
    detail = Detail(curves, CURVES_KEPT * curves, transmissions)
    experiment = plan_experiment(network, model, engine, large, detail)
    runs, workspace = experiment.count_runs(runs), Workspace(network)
    with Runner(running) as runner:
        experiment = calibrated(runner, workspace, experiment, reconstructed=False)
        parts = run_as_is(runner, workspace, experiment, runs, "Simulating")
    outcome = outcome_of(parts, experiment, network.population)
    left_out = int(np.sum(network.population.missing))
    return Simulation(
        **vars(outcome),
        **record(
            network,
            runner.seed,
            {**experiment.parameters(), "runs": runs, "people_left_out": left_out},
            {**experiment.assumptions(), "Runs": f"{runs}, on the {experiment.engine} engine"},
            warnings=doubts_about_outcomes(outcome),
            overview=curves,
        ),
    )
