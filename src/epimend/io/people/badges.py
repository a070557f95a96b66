"""Contacts that name badges, which the roster maps to their wearers."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import polars as pl

from ...base.errors import InputError
from ..cells.blanks import NO_VALUE
from ..cells.headings import plain
from ..cells.labels import loose
from ..cells.times import kind_of
from ..ledger import Ledger, shown
from ..rows.gathered import Rows

if TYPE_CHECKING:
    from .roster import Roster


def _is_badge(name: str) -> bool:
    return bool(re.search("badge|tag$|tagid|sensor|device|rfid|beacon|^mac", plain(name)))


def _filled(cells: pl.Series) -> pl.Series:
    return cells.filter(~cells.str.to_lowercase().is_in(list(NO_VALUE)))


def prefer_wearers(
    rows: pl.DataFrame, roles: dict[str, int], header: list[str], candidates: list[int]
) -> None:
    """Badges serve as ids, unless some people have none or have several."""
    people = [k for k in candidates if not _is_badge(header[k]) and (rows[str(k)] != "").all()]
    if len(people) == 1 and _is_badge(header[roles["id"]]):
        badges, wearers = rows[str(roles["id"])], rows[str(people[0])]
        several = badges.n_unique() / 2 < wearers.n_unique() < badges.n_unique()
        # Two people can share a name.
        if len(_filled(badges)) < len(badges) or (several and plain(header[people[0]]) != "name"):
            roles["badge"], roles["id"] = roles["id"], people[0]


def find_badges(
    columns: dict[int, pl.Series],
    header: list[str],
    candidates: list[int],
    ids: list[str],
    seen: set[str],
    ledger: Ledger,
) -> dict[str, int]:
    """The role of the column, if any, that holds labels ``seen`` in contacts and not in ``ids``."""
    unlisted, hits = seen.difference(ids), {}
    for k, cells in columns.items():
        named = k in candidates or _is_badge(header[k])
        if not (named or unlisted) or _filled(cells).n_unique() < 0.9 * len(_filled(cells)):
            continue
        forms = [*map(loose, cells)]
        found = len(unlisted.intersection(forms))
        # Small numbers would match by chance, so a column of those must be named for what it is.
        if found and (named or (found == len(unlisted) > 1 and kind_of(cells) is None)):
            hits[k] = found
        elif _is_badge(header[k]) and forms != ids and seen.issubset(forms):
            ledger.notes.append(
                f"The contacts were taken to name people, though they fit {shown(header[k])} too; "
                f"if they name those, give --roster-columns id={header[k]}."
            )
    return {"badge": max(hits, key=hits.__getitem__)} if hits else {}


def map_badges(rows: Rows, roster: Roster, ledger: Ledger) -> None:
    """Rename each badge to its wearer. Someone who had two badges has two rows in the roster."""
    wearers: dict[str, str] = {}
    for k, (person, badge) in enumerate(zip(roster.labels, roster.badges or (), strict=True)):
        if badge.casefold() not in NO_VALUE and wearers.setdefault(loose(badge), person) != person:
            raise InputError(
                f"{roster.places[k]}: the badge {shown(badge)} is also "
                f"{shown(wearers[loose(badge)])}'s. A badge that changed hands needs a new id in "
                "the contacts from then on"
            )
    people, forms = set(map(loose, roster.labels)), [*map(loose, rows.labels)]
    if any(form in people and form not in wearers for form in forms):
        for k, form in enumerate(forms):
            if form in people and loose(wearers.get(form, form)) != form:
                raise rows.fault_at_label(
                    k,
                    f"the contacts name both people and badges, and {shown(rows.labels[k])} could "
                    f"be that person or the badge of {shown(wearers[form])}; make them differ",
                )
    if count := sum(form in wearers for form in forms):
        ledger.notes.append(f"{count:,} badges were mapped to their wearers through the roster.")
        rows.relabel([wearers.get(form, x) for form, x in zip(forms, rows.labels, strict=True)])
