"""Whose each case is: its group, and whether it was listed before."""

from __future__ import annotations

import numpy as np
import polars as pl

from ...base.arrays import Ints, Mask
from ...base.errors import InputError
from ...io.cells.labels import by_loose_form, loose
from ...io.side.accounting import codes_of, says
from ...io.side.cases import Cases
from ...network.population import Population

UNKNOWN, _UNLISTED = -1, -2


def _places(labels: pl.Series, known: tuple[str, ...]) -> Ints:
    """Where each label is among the known ones, seen through what spreadsheets do to it."""
    place = {label: k for k, label in enumerate(known)} | {"": UNKNOWN}
    alike = {form: place[x[0]] for form, x in by_loose_form(known).items() if len(x) == 1}
    distinct = labels.unique()
    found = [place.get(x, alike.get(loose(x), _UNLISTED)) for x in distinct]
    return labels.replace_strict(distinct, found, return_dtype=pl.Int64).to_numpy().copy()


def _refuse(cases: Cases, unlisted: Mask, what: str, remedy: str) -> None:
    if (rows := np.flatnonzero(unlisted)).size:
        others = f", as are {len(rows) - 1} more" * (len(rows) > 1)
        line = cases.lines[rows[0]]
        raise InputError(f"{cases.name}, line {line}: {what} is unknown{others}; {remedy}")


def _stated_groups(cases: Cases, people: Population, notes: list[str]) -> Ints:
    if cases.groups is None or not people.has_groups:
        if cases.groups is not None:
            notes.append(f"The contacts have no groups, so those in {cases.name} were not used.")
        return np.full(len(cases.counts), UNKNOWN)
    stated = _places(cases.groups, people.group_names)
    label = cases.groups[int(np.argmax(stated == _UNLISTED))]
    remedy = f"the groups are {', '.join(people.group_names[:30])}"
    _refuse(cases, stated == _UNLISTED, f"the group {label!r}", remedy)
    return stated


def _people(cases: Cases, people: Population, stated: Ints, notes: list[str]) -> Ints | None:
    """Each case's place in the roster. None if its ids are only the list's own."""
    if cases.ids is None:
        return None
    person, guessed = _places(cases.ids, people.labels), bool(cases.id_heading)
    both = (person >= 0) & (stated >= 0)
    differ = np.count_nonzero(people.group[person[both]] != stated[both])
    agree = both.any() and not differ
    numbering = says(cases.id_heading, "case") or (cases.numbered and len(person) < len(people))
    strangers = not np.any(person >= 0) and (np.any(stated >= 0) or says(cases.id_heading, "name"))
    if guessed and (strangers or (numbering and not agree) or 2 * differ > max(both.sum(), 2)):
        notes.append(
            f"The ids or names in {cases.name} are not the roster's, and only tell cases apart. If "
            "they are the roster's, give --cases-columns id=NAME."
        )
        return None
    remedy = "list everyone in --roster, or leave such ids blank and give those cases' group"
    _refuse(cases, (person == _UNLISTED) & (stated < 0), "the id", remedy)
    if unlisted := np.count_nonzero(person == _UNLISTED):
        notes.append(f"{unlisted} cases are not in the roster, and count in their stated group.")
    if differ:
        notes.append(f"{differ} cases have another group in the roster, which was the one used.")
    return person


def identify(
    cases: Cases, people: Population, again: bool, notes: list[str], listed: bool
) -> tuple[Ints, Mask, dict[str, str]]:
    """Each entry's group, whether it counts, and the columns' roles as they turned out.

    With ``again``, someone can fall ill on more than one day.
    """
    stated, roles = _stated_groups(cases, people, notes), dict(cases.columns)
    person = _people(cases, people, stated, notes) if listed else None
    if cases.ids is None:
        return stated, np.ones(len(stated), bool), roles
    day = np.where(cases.timed, cases.periods.first, np.iinfo(np.int64).max)
    group, labels = stated, cases.ids
    if person is None:  # Two people can share a name, and two classes a case's number.
        roles = {name: "label" if role == "id" else role for name, role in roles.items()}
        again |= not says(cases.id_heading, "case id")
    else:
        group = np.where((person >= 0) & people.has_groups, people.group[person.clip(0)], stated)
        labels = pl.Series(person).cast(pl.String).zip_with(pl.Series(person >= 0), labels + " ")
    order, counted = np.argsort(day, kind="stable"), (cases.ids == "").to_numpy().copy()
    keys = codes_of(labels, group, day * again)[order]
    counted[order[np.unique(keys, return_index=True)[1]]] = True
    if not counted.all():
        lines = ", ".join(map(str, cases.lines[~counted][:10]))
        notes.append(
            f"{cases.name} lists the same person twice or more. Only the first onset counts, so "
            f"{np.count_nonzero(~counted)} rows were left out (lines {lines})."
        )
    return group, counted, roles
