"""The main job: outbreak risk in the sample and in the whole population."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np

from ..epidemics.models import Model
from ..epidemics.outbreaks import Detail
from ..network.contacts import ContactNetwork
from ..network.errors import InputError
from ..network.missing import add_missing
from ..network.provenance import warn_caller
from ..surrogates.reconstruction import DEFAULT_METHOD, check_method
from .course import CURVES_KEPT
from .experiment import (
    calibrated,
    count_reconstructions,
    plan_experiment,
    run_as_is,
    run_reconstructed,
)
from .intervals import DEFAULT_REPLICATES, bootstrap_intervals, check_replicates
from .outcome import Outcome, doubts_about_outcomes, outcome_of
from .ratios import pooled
from .result import Result, population_assumptions, record
from .running import Runner, Running
from .selfcheck import SelfCheck, run_self_check, self_check_doubts, self_check_table
from .summary import Summary, group_tables, outcome_table, percent, risk_sentence
from .workspace import Workspace


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Estimate(Result):
    """``sample`` is the participants alone, and ``population`` is everyone.

    For an uncertain population, ``ends`` has the smallest and the largest, and ``population`` is
    the largest. ``communities`` lists any that served in place of group labels. Only the demo
    knows the ``truth``.
    """

    kind = "estimate"

    sample: Outcome
    population: Outcome
    ends: tuple[Outcome, ...] = ()
    self_check: SelfCheck | None = None
    communities: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    truth: Outcome | None = None

    def _summary(self) -> Summary:
        columns = outcomes_of(self)
        tables = [
            outcome_table("Outbreak risk", columns),
            *group_tables({"Sample": self.sample, "Everyone": self.population}),
        ]
        if self.self_check:
            tables.append(self_check_table(self.self_check))
        where = "If there are" if self.ends else "Among all"
        first = risk_sentence(self.population, f"{where} {self.population.people} people")
        second = f"The {self.sample.people} who wore a sensor would alone have suggested "
        second += _briefly(self.sample)
        if self.ends:
            second = (
                f"With {self.ends[0].people} people it is {_briefly(self.ends[0])}; t{second[1:]}"
            )
        return Summary("Outbreak risk for the whole population", f"{first} {second}.", tables)


def _briefly(outcome: Outcome) -> str:
    if not np.isfinite(outcome.p_large):
        return percent(outcome.prevalence, 0)
    if not outcome.p_large:
        return "no large outbreak"
    chance, size = percent(outcome.p_large, 0), percent(outcome.mean_large_size, 0)
    return f"a chance of {chance} and a size of {size}"


def outcomes_of(result: Estimate) -> dict[str, Outcome]:
    """An estimate's outcomes, under the names that tables and figures give them."""
    whole = {f"Population of {end.people}": end for end in result.ends}
    truth = {"Truth": result.truth} if result.truth else {}
    return {"Sample": result.sample, **(whole or {"Whole population": result.population}), **truth}


def _ends(value: Any, what: str) -> list[Any]:
    if not isinstance(value, tuple | list):
        return [value]
    if len(value) != 2 or not all(np.isreal(end) for end in value) or not value[0] < value[1]:
        raise InputError(f"a range for the {what} is its low end and then its high end: {value}")
    return list(value)


def estimate(
    sample: ContactNetwork,
    model: Model,
    *,
    missing: Mapping[str, int] | None = None,
    population: int | Sequence[int] | None = None,
    participation: float | Sequence[float] | None = None,
    method: str = DEFAULT_METHOD,
    runs: int | None = None,
    reconstructions: int | None = None,
    bootstrap: int = DEFAULT_REPLICATES,
    self_check: bool = True,
    engine: str = "auto",
    large: float = 0.2,
    transmissions: bool = False,
    **running: Unpack[Running],
) -> Estimate:
    """Estimate the risk for everyone, assuming random participation within each group.

    The missing people are those of the roster, unless one of the first three options is given.

    Args:
        missing: The number of missing people in each group.
        population: Everyone's number, or a ``(low, high)`` range.
        participation: The share who wore a sensor, or a ``(low, high)`` range.
        method: How to reconstruct; see ``reconstruct``.
        runs: Epidemics on the sample, and as many on the whole population.
        reconstructions: How many reconstructions those runs are spread over.
        bootstrap: Replicates behind the 90% intervals; 0 for none.
        self_check: Also hide more of the sample, and report how well it is recovered.
        engine, large, transmissions, running: As for ``simulate``.
    """
    experiment = plan_experiment(
        sample, model, engine, large, Detail(True, CURVES_KEPT, transmissions)
    )
    method, bootstrap = check_method(method), check_replicates(bootstrap)
    runs = experiment.count_runs(runs)
    reconstructions = count_reconstructions(experiment, runs, reconstructions)
    _require_missing(sample, missing, population, participation)
    completed = [
        add_missing(sample, missing=missing, population=total, participation=share)
        for total in _ends(population, "population")
        for share in reversed(_ends(participation, "participation"))
    ]
    spaces = [Workspace(network, method) for network in completed]
    largest, ends, doubts = spaces[-1], [], spaces[-1].reconstructor.warnings()

    with Runner(running) as runner:
        experiment = calibrated(runner, largest, experiment, reconstructed=True)
        for space in spaces:
            parts, failures = run_reconstructed(runner, space, experiment, runs, reconstructions)
            values = pooled(parts, experiment, reconstructed=True)
            intervals, trouble = bootstrap_intervals(
                runner, space, experiment, runs, bootstrap, values
            )
            people = space.network.population
            ends.append(
                outcome_of(parts, experiment, people, reconstructed=True, intervals=intervals)
            )
            doubts += failures + trouble
        parts = run_as_is(runner, largest, experiment, runs, "Sample")
        alone = outcome_of(parts, experiment, largest.network.population)
        check = run_self_check(runner, largest, experiment, runs) if self_check else None

    doubts += self_check_doubts(check) + doubts_about_outcomes(alone, *ends)
    warn_caller(doubts)
    settings = {
        **experiment.parameters(),
        **{"missing": missing, "population": population, "participation": participation},
        **{
            "method": method,
            "runs": runs,
            "reconstructions": reconstructions,
            "bootstrap": bootstrap,
        },
    }
    assumptions = population_assumptions(completed, experiment, method, runs, reconstructions)
    notes = largest.reconstructor.notes()
    return Estimate(
        sample=alone,
        population=ends[-1],
        ends=tuple(ends) if len(ends) > 1 else (),
        self_check=check,
        communities=_communities(largest),
        **record(largest.network, runner.seed, settings, assumptions, notes, doubts),
    )


def _require_missing(sample: ContactNetwork, *options: object) -> None:
    people = sample.population
    stated = people.complete or any(option is not None for option in options)
    if not (stated or people.missing.any() or people.surrogates.any()):
        raise InputError(
            "nobody is known to be missing; say who is with --roster (listing everyone), "
            "--missing, --population or --participation. If everyone took part, use simulate"
        )


def _communities(workspace: Workspace) -> dict[str, tuple[str, ...]]:
    found, people = workspace.reconstructor.communities, workspace.network.population
    if found is None:
        return {}
    members: list[list[str]] = [[] for _ in range(found.max() + 1)]
    for person, community in zip(np.flatnonzero(people.participants), found, strict=True):
        members[community].append(people.labels[person])
    return {f"community {k + 1}": tuple(labels) for k, labels in enumerate(members)}
