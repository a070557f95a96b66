"""What every result carries: its settings, its inputs, and what was assumed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any, ClassVar

import numpy as np

from ..network.arrays import Floats
from ..network.contacts import ContactNetwork
from ..network.measures import activity_timeline, contact_time_matrix, link_density_matrix
from ..network.plain import BULK, plain
from ..network.version import __version__
from .experiment import Experiment
from .summary import Summary

FORMAT_VERSION = 1
_MOST_GROUPS_DRAWN = 30


@dataclass(frozen=True, eq=False, repr=False)
class Overview:
    """The observed contacts, as the report draws them. Times count from the recording's start."""

    groups: tuple[str, ...]
    link_density: Floats
    contact_seconds: Floats
    edges_seconds: Floats
    contacts_under_way: Floats
    windows_seconds: Floats
    period_seconds: float | None

    @classmethod
    def of(cls, network: ContactNetwork) -> Overview:
        people, clock = network.population, network.schedule
        drawn = 1 < len(people.group_names) <= _MOST_GROUPS_DRAWN
        return cls(
            people.group_names if drawn else (),
            link_density_matrix(network) if drawn else np.zeros(0),
            contact_time_matrix(network) if drawn else np.zeros(0),
            *activity_timeline(network, 400),
            np.column_stack([clock.starts, clock.ends]) * float(clock.resolution),
            clock.period,
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The base of every study's result. ``inputs`` maps each input's name to its SHA-256."""

    kind: ClassVar[str]

    version: str = __version__
    seed: int
    parameters: Mapping[str, Any]
    inputs: Mapping[str, str]
    assumptions: Mapping[str, str]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    command: str | None = None
    overview: Overview | None = field(default=None, metadata=BULK)

    def _summary(self) -> Summary:
        raise NotImplementedError

    def to_dict(self, *, full: bool = False) -> dict[str, Any]:
        """Plain JSON values. ``full`` adds every run's values and the data behind the figures."""
        return {"format_version": FORMAT_VERSION, "kind": self.kind, **plain(self, bulk=full)}

    def _remarks(self) -> list[str]:
        return [
            *(f"Warning: {warning}" for warning in self.warnings),
            *(f"{name}: {text}" for name, text in self.assumptions.items()),
            *self.notes,
        ]

    def __repr__(self) -> str:
        summary = self._summary()
        tables = (table.text() for table in summary.tables)
        return "\n\n".join([summary.answer, *tables, "\n".join(self._remarks())])

    def _repr_html_(self) -> str:
        summary = self._summary()
        tables = "".join(table.html() for table in summary.tables)
        remarks = "".join(f"<li>{escape(remark)}</li>" for remark in self._remarks())
        # The two classes keep notebooks from reading a label's dollar signs as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{escape(summary.answer)}'
            f"</strong></p>{tables}<ul>{remarks}</ul></div>"
        )


def summary_of(result: Result) -> Summary:
    return result._summary()


def record(
    network: ContactNetwork,
    seed: int,
    parameters: Mapping[str, Any],
    assumptions: Mapping[str, str],
    notes: Iterable[str] = (),
    warnings: Iterable[str] = (),
    *,
    overview: bool = True,
) -> dict[str, Any]:
    """The fields of ``Result`` for a study of ``network``."""
    source, clock = network.provenance.adding(notes, warnings), network.schedule
    timing = {"period_seconds": clock.period, "resolution_seconds": clock.resolution}
    return {
        "seed": seed,
        "parameters": plain({**parameters, **timing}),
        "inputs": dict(source.inputs),
        "assumptions": {
            **assumptions,
            "Period": clock.period_text(),
            "Schedule": clock.windows_text(),
            "Seed": str(seed),
        },
        "notes": source.notes,
        "warnings": source.warnings,
        "overview": Overview.of(network) if overview else None,
    }


def missing_text(networks: Sequence[ContactNetwork]) -> str:
    """Who is missing from one sample, under one or two assumptions about the population."""
    people = networks[-1].population
    if not people.missing.any():
        return "nobody"
    counts = " to ".join(str(network.population.missing.sum()) for network in networks)
    totals = " to ".join(str(len(network.population)) for network in networks)
    text = f"{counts} of {totals} people"
    if len(networks) == 1 and 1 < len(people.group_names) <= 12:
        by_group = zip(people.group_names, people.group_sizes(people.missing), strict=True)
        text += f" ({', '.join(f'{name} {count}' for name, count in by_group)})"
    return text + ", taken to be missing at random" + " within each group" * people.has_groups


def population_assumptions(
    networks: Sequence[ContactNetwork],
    experiment: Experiment,
    method: str,
    runs: int,
    reconstructions: int,
) -> dict[str, str]:
    """For a study that simulates on a sample and on its reconstructions."""
    lines = {"Missing": missing_text(networks), **experiment.assumptions()}
    if experiment.model.r0 is not None:
        lines["Beta"] = (
            f"calibrated on the population of {len(networks[-1].population)}, and held at that "
            "value for every other figure"
        )
    lines["Method"] = f"{method}, {runs} runs over {reconstructions} reconstructions"
    return lines
