"""Which column of a contact table plays which role."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from ...base.errors import InputError
from ..cells.dates import WORKBOOK_TIME
from ..cells.headings import (
    CONTACT_NAMES,
    GROUP_PAIRS,
    NAMED_NAMES,
    PEOPLE_PAIRS,
    REPORTER_NAMES,
    TOTAL_NAMES,
    given_roles,
    is_no_time,
    plain,
    role_of,
    split_unit,
)
from ..cells.times import kind_of
from ..ledger import Ledger, listed
from ..tables.table import Expectation, Table
from .guessing import guess_roles

Roles = dict[str, int]

TIME_ROLES = ("time", "start", "end", "duration", "date")
_EXAMPLES = (
    "--columns, by position (t,i,j or i,j,start,end or i,j,weight) or by name (time=When,i=A,j=B)"
    ", and what a row is with --shape"
)


def _is_header(cells: Sequence[str]) -> bool:
    roles = {role_of(cell, CONTACT_NAMES) for cell in cells} - {None, "event"}
    roles |= {"weight" for cell in cells if {"i", "j"} <= roles and plain(cell) in TOTAL_NAMES}
    names = set(map(plain, cells))
    reports = not (names.isdisjoint(REPORTER_NAMES) or names.isdisjoint(NAMED_NAMES))
    if reports or (tuple(map(plain, cells)) in PEOPLE_PAIRS and names != {"a", "b"}):
        return True
    numbers = any(re.match(r"[-+]?\d", cell) for cell in cells)
    return len(roles) >= (3 if numbers else 2) and not roles.isdisjoint((*TIME_ROLES, "weight"))


CONTACTS = Expectation("contacts", 3, "--sheet", _is_header)


@dataclass
class Layout:
    """A table and its columns by role, which a shape then completes.

    ``date`` is to be added to the times, whereas ``day`` only serves to check them. ``stated`` has
    the roles that the user gave, ``by_name`` as ``role=column``. ``skipped`` has their ``_``,
    and ``filtered`` the columns that ``--where`` reads.
    """

    table: Table
    roles: Roles
    stated: frozenset[str]
    by_name: bool
    skipped: frozenset[int]
    guessed: bool = False
    filtered: set[int] = field(default_factory=set)

    @property
    def spare(self) -> list[int]:
        """The columns that have no role yet, and hold something."""
        taken = {*self.roles.values(), *self.skipped}
        taken |= {int(k) for added in self.table.added for k in added.meta.root_names()}
        return [k for k in range(self.table.width) if k not in taken and len(self.cells(k))]

    @property
    def has_people(self) -> bool:
        return {"i", "j"} <= self.roles.keys()

    def name(self, column: int) -> str:
        return self.table.header[column] if self.table.header else ""

    def cells(self, column: int) -> pl.Series:
        """A sample of a column, without its empty cells."""
        cells = self.table.sample[str(column)]
        return cells.filter(cells != "")

    def named(self, names: Sequence[str]) -> int | None:
        """The spare column with the earliest of some names."""
        spare = [(k, {plain(self.name(k)), split_unit(self.name(k))[0]}) for k in self.spare]
        return next((k for name in names for k, spellings in spare if name in spellings), None)

    def unclear(self, what: str) -> InputError:
        return _unclear(self.table, what)

    def share_values(self, columns: Sequence[int]) -> bool:
        """Whether these are two columns that name some of the same people."""
        if len(columns) != 2:
            return False
        one, other = (set(self.cells(k)) for k in columns)
        return 10 * len(one & other) > len(one | other)

    def find_people(self, ledger: Ledger) -> None:
        """Take them from the only two columns left, if those share values."""
        others = [k for k in self.spare if self.name(k)]
        if len(others) > 2:
            others = [k for k in others if not is_no_time(self.name(k))]
        if not {"i", "j"} & self.roles.keys() and self.share_values(others):
            self.roles["i"], self.roles["j"] = others
            ledger.notes.append(f"The people were read from {listed(map(self.name, others))}.")

    def guess(self, ledger: Ledger, without: Sequence[int] = ()) -> None:
        """Find a time and two people from the content, leaving some columns out of it."""
        table = self.table
        named = {role: k for role, k in self.roles.items() if k not in without}
        sample = table.sample.with_columns(pl.lit("").alias(str(k)) for k in without)
        roles = guess_roles(sample, table.header)
        if (
            roles is None
            or (named and not self.share_values([roles["i"], roles["j"]]))
            or any(roles.get(role) != k for role, k in named.items())
        ):
            raise self.unclear("the time and the two people")
        self.roles.update(roles)
        self.note_guess(ledger)

    def note_guess(self, ledger: Ledger) -> None:
        table, self.guessed = self.table, True
        by_position = {k: "t" if role == "time" else role for role, k in self.roles.items()}
        order = ",".join(by_position.get(k, "_") for k in range(table.width - len(table.added)))
        lack = f"the unfamiliar header {listed(table.header)}" if table.header else "no header"
        ledger.notes.append(f"With {lack}, columns were read as {order}; --columns changes that.")


def lay_out(table: Table, given: dict[str, str] | list[str]) -> Layout:
    """The roles that the user gave, and those that usual names show."""
    if table.sample.is_empty() and not table.record:
        raise InputError(f"{table.name} is empty: it holds no contacts")
    roles = given_roles(table, given, CONTACT_NAMES, "--columns")
    stated, skipped = frozenset(roles), frozenset[int]()
    if isinstance(given, dict):
        skipped = _graph_lengths(table) - set(roles.values())
        _add_named(table, roles, skipped)
    else:
        words = [*map(plain, given), *[""] * (table.width - len(given))]
        skipped = frozenset(k for k, word in enumerate(words) if word in ("", "skip"))
    if ("group_i" in roles) != ("group_j" in roles):
        raise InputError("--columns must give both group_i and group_j, or neither")
    return Layout(table, roles, stated, isinstance(given, dict), skipped)


def _unclear(table: Table, what: str) -> InputError:
    row = listed(table.header or table.sample.row(0), 12)
    first = f"its columns are {row}" if table.header else f"it has no header, and starts {row}"
    return InputError(
        f"{table.name}: cannot tell which columns hold {what}; {first}. Say which with {_EXAMPLES}"
    )


def _graph_lengths(table: Table) -> frozenset[int]:
    """A ``length`` that is 1 / ``weight``, as from ``to_networkx``, is no length of time."""
    columns = {name: k for k, name in enumerate(table.header or ())}
    if not {"length", "weight"} <= columns.keys():
        return frozenset()
    length, weight = (
        table.sample[str(columns[name])].cast(pl.Float64, strict=False).to_numpy()
        for name in ("length", "weight")
    )
    return frozenset([columns["length"]] * bool((abs(length * weight - 1) < 1e-6).all()))


def _add_named(table: Table, roles: Roles, skipped: frozenset[int]) -> None:
    """Fill the roles that the user left open with the columns that have their usual names."""
    taken = {*roles.values(), *skipped}
    free = {k: name for k, name in enumerate(table.header or []) if k not in taken}
    _add_pair(table, roles, free, ("i", "j"), PEOPLE_PAIRS)
    _add_pair(table, roles, free, ("group_i", "group_j"), GROUP_PAIRS)
    closed = {"start"} if "time" in roles else {"time"} if "start" in roles else set()
    stated_date, stated_length = "date" in roles, bool({"end", "duration"} & roles.keys())
    for role in TIME_ROLES:
        if stated_length and {"time", "start"} & roles.keys():
            closed |= {"end", "duration"}
        found = [k for k, name in free.items() if role_of(name, CONTACT_NAMES) == role]
        if found and role not in roles and role not in closed:
            roles[role] = _best(table, role, found)
    if "date" in roles and not stated_date:
        moment = roles.get("start", roles.get("time"))
        date = roles.pop("date")
        if moment is None and kind_of(table.sample[str(date)]) == "date":
            roles["time"] = date
        elif moment is not None:
            cells = table.sample[str(moment)]
            undated = kind_of(cells) == "clock" or cells.str.contains(WORKBOOK_TIME).all()
            roles["date" if undated else "day"] = date


def _add_pair(
    table: Table,
    roles: Roles,
    free: dict[int, str],
    pair: tuple[str, str],
    usual: list[tuple[str, str]],
) -> None:
    names = [plain(name) for name in table.header or []]
    for spellings in usual:
        if all(name in names for name in spellings):
            found = {role: names.index(name) for role, name in zip(pair, spellings, strict=True)}
            if all(roles.get(role, k if k in free else None) == k for role, k in found.items()):
                if any(names.count(name) > 1 for name in spellings):
                    raise _unclear(table, "the people, since a name is used twice")
                roles.update(found)
                return


def _best(table: Table, role: str, found: list[int]) -> int:
    """The column to use of several with usual names: the first by name that holds whole times."""
    header, usual = table.header or [], list(CONTACT_NAMES[role])

    def rank(k: int) -> tuple[bool, int]:
        name = plain(header[k]) if plain(header[k]) in usual else split_unit(header[k])[0]
        return kind_of(table.sample[str(k)]) in (None, "clock"), usual.index(name)

    ranks = sorted((rank(k), k) for k in found)
    if len(ranks) > 1 and plain(header[ranks[0][1]]) == plain(header[ranks[1][1]]):
        raise _unclear(table, f"the {role}, since a name is used twice")
    return ranks[0][1]
