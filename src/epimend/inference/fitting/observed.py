"""The cases that were seen, counted by group and by day or week of the term."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Ints, Mask
from ...base.errors import InputError
from ...epidemics.calendar import Calendar, days_in
from ...io.cells.labels import by_loose_form, loose
from ...io.side.cases import Cases
from ...network.population import Population

_UNKNOWN = -1


@dataclass(frozen=True)
class Observed:
    """``counts`` has a row for each group, then one for the cases whose group is not known.

    Its column ``k`` is for the ``days`` days from day ``first_day + k * days`` of the term.
    """

    counts: Ints
    first_day: int
    days: int
    notes: tuple[str, ...]

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    @property
    def ungrouped_share(self) -> float:
        return float(self.counts[-1].sum() / self.total)


def _places(labels: tuple[str, ...], known: tuple[str, ...]) -> list[int | None]:
    """Where each label is among the known ones, seen through what spreadsheets do to it."""
    place = {label: k for k, label in enumerate(known)} | {"": _UNKNOWN}
    alike = {form: place[x[0]] for form, x in by_loose_form(known).items() if len(x) == 1}
    return [place.get(label, alike.get(loose(label))) for label in labels]


def _matched(cases: Cases, column: str, known: tuple[str, ...], remedy: str) -> Ints:
    labels = getattr(cases, f"{column}s")
    if labels is None:
        return np.full(len(cases.days), _UNKNOWN)
    places = _places(labels, known)
    if None in places:
        row, others = places.index(None), places.count(None) - 1
        raise InputError(
            f"{cases.name}, line {cases.lines[row]}: the {column} {labels[row]!r} is unknown"
            f"{f', as are {others} more' * bool(others)}; {remedy}"
        )
    return np.array(places, np.int64)


def _groups(cases: Cases, people: Population, notes: list[str]) -> tuple[Ints, Ints]:
    """Each row's person and group, where known."""
    remedy = "list everyone in --roster, or leave such ids blank and give those cases' group"
    person = _matched(cases, "id", people.labels, remedy)
    if not people.has_groups:
        if cases.groups is not None:
            notes.append(f"The contacts have no groups, so those in {cases.name} were not used.")
        return person, np.full(len(person), _UNKNOWN)
    remedy = f"the groups are {', '.join(people.group_names[:30])}"
    stated = _matched(cases, "group", people.group_names, remedy)
    group = np.where(person >= 0, people.group[person], stated)
    if differ := np.count_nonzero((stated >= 0) & (stated != group)):
        notes.append(f"{differ} cases have another group in the roster, which was the one used.")
    return person, group


def _first_listings(cases: Cases, person: Ints, again: bool, notes: list[str]) -> Mask:
    """Which rows count. With ``again``, someone can fall ill on more than one day."""
    order = np.argsort(cases.days, kind="stable")
    keys = np.column_stack([person, cases.days * again])[order]
    kept = person < 0
    kept[order[np.unique(keys, axis=0, return_index=True)[1]]] = True
    if not kept.all():
        lines = ", ".join(map(str, cases.lines[~kept][:10]))
        notes.append(
            f"{cases.name} lists the same person twice or more. Only the first onset counts, so "
            f"{np.count_nonzero(~kept)} rows were left out (lines {lines})."
        )
    return kept


def _check_within_term(cases: Cases, day: Ints, days: int, calendar: Calendar) -> Mask:
    inside = (day + days > 0) & (day < calendar.days)
    if (strays := np.flatnonzero(~inside & (cases.counts > 0))).size:
        when, others = calendar.name(int(day[strays[0]])), len(strays) - 1
        raise InputError(
            f"{cases.name}, line {cases.lines[strays[0]]}: {when} is outside the term, "
            f"{calendar.span_text()}{f', as are {others} more rows' * bool(others)}; lengthen "
            "the term, or remove such cases"
        )
    return inside


def _check_not_too_many(counts: Ints, people: Population, name: str) -> None:
    if counts.sum() > len(people):
        raise InputError(
            f"{name} has {counts.sum()} cases, but there are only {len(people)} people. Counts "
            "must be of new cases, not running totals; and say who is missing, with --roster or "
            "--population"
        )
    sizes, found = people.group_sizes(), counts[:-1].sum(axis=1)
    for group in np.flatnonzero(found > sizes)[:1]:
        raise InputError(
            f"{name} has {found[group]} cases in {people.group_names[group]}, which has only "
            f"{sizes[group]} people; list everyone in --roster, or give --missing"
        )


def observed_cases(
    cases: Cases, people: Population, calendar: Calendar, *, reinfects: bool, turnover: bool
) -> Observed:
    """With reinfection or ``turnover``, there can be more cases than people."""
    notes, days = list(cases.notes), 7 if cases.weekly else 1
    if not cases.counts.any():
        raise InputError(f"{cases.name} holds no cases, so there is nothing to fit")
    day = days_in(calendar, cases.days, cases.dated, cases.name)
    inside = _check_within_term(cases, day, days, calendar)
    person, group = _groups(cases, people, notes)
    kept = inside & _first_listings(cases, person, reinfects or turnover, notes)
    first_day = -(-int(day[0]) % days)
    column = (day[kept] - first_day) // days
    counts = np.zeros((len(people.group_names) + 1, -(-(calendar.days - first_day) // days)), int)
    np.add.at(counts, (group[kept], column), cases.counts[kept])
    if not (reinfects or turnover):
        _check_not_too_many(counts, people, cases.name)
    if not cases.is_line_list and (absent := counts.shape[1] - len(set(column.tolist()))):
        unit = "weeks" if cases.weekly else "days"
        notes.append(f"{cases.name} has no row for {absent} {unit} of the term: they had no cases.")
    if counts[:-1].any() and (spared := np.flatnonzero(~counts[:-1].any(axis=1))).size:
        names = ", ".join(people.group_names[k] for k in spared[:10]) + ", ..." * (len(spared) > 10)
        notes.append(f"No case is in {names}. The fit takes it that cases there were looked for.")
    return Observed(counts, first_day, days, tuple(notes))
