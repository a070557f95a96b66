"""Scenarios from a TOML file."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..base.errors import InputError, check_choice
from ..base.plain import as_list
from ..epidemics.measures import MEASURES, Measure, check_measures
from .study_file.values import (
    arguments_from,
    keywords_of,
    read_toml,
    table_from,
    without_defaults,
)

_EXAMPLE = "[Vaccinate.vaccination], with coverage = 0.5 and efficacy = 0.9 on the next lines"


class Scenarios(dict[str, tuple[Measure, ...]]):
    """Scenarios by name. ``inputs`` maps the name of their file to its SHA-256."""

    inputs: dict[str, str]


def read_scenarios(path: str | os.PathLike[str]) -> Scenarios:
    """Read a file in which each table ``[scenario.kind]`` is one intervention of one scenario.

    For several of one kind, write ``[[scenario.kind]]`` above each.
    """
    document, inputs = read_toml(Path(path))
    if not document:
        raise InputError(f"{path} holds no scenario; write one like {_EXAMPLE}")
    try:
        return scenarios_from(document, inputs)
    except InputError as error:
        raise InputError(f"{path}, {error.message}") from None


def read_measures(path: str | os.PathLike[str]) -> tuple[Measure, ...]:
    """One set of measures: a file of tables such as ``[isolation]``, or of a single scenario."""
    if str(path).lower() == "none" and not Path(path).exists():
        return ()
    document, _ = read_toml(Path(path))
    if len(document) == 1 and not set(document) & set(MEASURES):
        (document,) = document.values()
    try:
        if not (isinstance(document, dict) and document):
            raise InputError('write each measure as a table, such as [isolation] with delay = "1d"')
        return measures_from(document)
    except InputError as error:
        raise InputError(f"{path}: {error.message}") from None


def measures_from(given: Any) -> tuple[Measure, ...]:
    """From measures, or from a table with the settings of each kind."""
    if isinstance(given, Mapping):
        given = [_measure(kind, x) for kind in given for x in as_list(given[kind])]
    return check_measures(() if given is None else given)


def _measure(name: str, settings: Any) -> Measure:
    kind = MEASURES[check_choice(name, MEASURES, "intervention")]
    if not isinstance(settings, dict):
        raise InputError(f"write {name} as one table, like {_EXAMPLE}")
    return kind(**arguments_from(settings, keywords_of(kind), name))


def scenarios_from(document: Mapping[str, Any], inputs: dict[str, str]) -> Scenarios:
    scenarios = Scenarios()
    scenarios.inputs = inputs
    for name, kinds in document.items():
        try:
            if not isinstance(kinds, dict):
                raise InputError(f"write each intervention as a table like {_EXAMPLE}")
            scenarios[name] = tuple(_measure(k, x) for k in kinds for x in as_list(kinds[k]))
        except InputError as error:
            raise InputError(f"scenario {name!r}: {error.message}") from None
    return scenarios


def scenario_tables(scenarios: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """What ``scenarios_from`` reads back, from the scenarios of a result's parameters."""

    def table(kind: str, settings: Any) -> Any:
        if isinstance(settings, list):
            return [table(kind, x) for x in settings]
        keywords = keywords_of(MEASURES[kind])
        return table_from(without_defaults(settings, keywords), keywords)

    return {
        name: {kind: table(kind, x) for kind, x in kinds.items()}
        for name, kinds in scenarios.items()
        if kinds
    }
