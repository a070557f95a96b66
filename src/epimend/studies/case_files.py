"""Read a site's cases for a fit, or show how they and an outside curve are read without one."""

from __future__ import annotations

import math
from collections.abc import Mapping
from datetime import date
from typing import Any

from ..base.errors import InputError
from ..base.plain import plain
from ..base.units import DAY, parse_duration
from ..epidemics.calendar import Calendar, calendar_from, time_hints
from ..inference.fitting.observed import Observed, observed_cases
from ..io.cells.headings import parse_columns
from ..io.ledger import Ledger
from ..io.options import parse_zone
from ..io.people.roster import ROSTER_ROLES, read_roster
from ..io.side.cases import Cases, read_cases
from ..io.side.outside import read_outside
from ..io.side.periods import TimeHints
from ..network.population import Population


def cases_of(asked: Mapping[str, Any], people: Population | None, hints: TimeHints) -> Cases:
    options = {name: asked.get(f"cases_{name}") for name in ("columns", "where", "counts")}
    groups = people.group_names if people is not None and people.has_groups else ()
    return read_cases(asked["cases"], **options, hints=hints, groups=groups)


def people_of_roster(asked: Mapping[str, Any], ledger: Ledger) -> Population:
    """For a site with no contacts to go with it."""
    given = parse_columns(asked.get("roster_columns"), ROSTER_ROLES, "--roster-columns")
    options = {name: asked.get(f"roster_{name}") for name in ("sheet", "where")}
    roster = read_roster(
        asked["roster"], given, (), (), ledger, encoding=asked.get("encoding"), **options
    )
    groups = dict(zip(roster.labels, roster.groups or roster.labels, strict=True))
    return Population.of(list(groups), roster.groups and list(groups.values()))[0]


def _spanning(cases: Cases) -> Calendar:
    first, last = int(cases.periods.first.min()), int(cases.periods.last.max())
    if cases.periods.dated:
        return Calendar(last - first + 1, date.fromordinal(first).isoformat())
    return Calendar(last + 1)


def _observed(cases: Cases, people: Population | None, calendar: Calendar) -> Observed:
    """With nobody listed, the groups are the file's own."""
    known = people is not None
    if people is None:
        names = [] if cases.groups is None else sorted(set(cases.groups) - {""})
        people = Population.of([f"\0{k}" for k in range(len(names) or 1)], names or None)[0]
    return observed_cases(cases, people, calendar, reinfects=False, turnover=False, listed=known)


def readings(asked: Mapping[str, Any], people: Population | None, zone: Any) -> dict[str, Any]:
    """JSON values: the ``reading`` of any cases, any ``outside`` curve, and remarks on both."""
    order, ledger = asked.get("date_order"), Ledger()
    if people is None and asked.get("roster") is not None:
        people = people_of_roster(asked, ledger)
    length = asked.get("duration") and parse_duration(asked["duration"], "--duration")
    calendar = calendar_from(asked.get("term"), (), None, length, date_order=order)
    calendar = calendar or (Calendar(math.ceil(length / DAY)) if length else None)
    hints = time_hints(
        calendar, order, asked.get("weeks"), zone or parse_zone(asked.get("timezone"))
    )
    found: dict[str, Any] = {"notes": list(ledger.provenance().notes), "warnings": ledger.warnings}
    if asked.get("cases") is not None:
        cases = cases_of(asked, people, hints)
        observed = _observed(cases, people, calendar or _spanning(cases))
        found["reading"] = plain(observed.reading)
        found["notes"] += observed.notes
        found["warnings"] += observed.warnings
    elif any(name.startswith("cases_") for name in asked):
        raise InputError("the options for reading cases need --cases")
    if asked.get("outside") is not None:
        options = {x: asked.get(f"outside_{x}") for x in ("columns", "where", "counts", "gaps")}
        curve = read_outside(asked["outside"], **options, hints=hints)
        name = (lambda day: date.fromordinal(day).isoformat()) if curve.periods.dated else int
        rows = zip(curve.periods.first, curve.periods.last, curve.values.tolist(), strict=True)
        periods = [{"first": name(a), "last": name(b), "value": x} for a, b, x in rows]
        found["outside"] = {"periods": periods}
        found["notes"] += curve.notes
    return found
