"""The tables given beside the contacts of one read: the roster, wear times, presence and clock."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..base.calls import names_file
from ..base.errors import InputError
from ..base.files import home_expanded, split_part
from .cells.headings import CONTACT_NAMES, role_of
from .cells.times import Clock, OtherClockError
from .contacts.steps import STEPS
from .ledger import Ledger
from .options import Columns
from .people.roster import PEOPLE, Roster
from .people.spells import PRESENT, WEAR, Names, Stated, open_spells, read_spells
from .tables.opening import open_one
from .tables.table import Expectation, Table
from .tables.unpacking import File, read_files

_EXPECTED = {
    "roster": PEOPLE,
    "wear": WEAR.expectation(),
    "present": PRESENT.expectation(),
    "clock": STEPS.expectation(),
}


@dataclass
class SideFiles:
    """``files`` and ``columns`` are by keyword. ``opened`` has the files' checksums."""

    files: dict[str, File | Table]
    columns: Mapping[str, Columns | None]
    encoding: str | None
    opened: Ledger

    @classmethod
    def open(
        cls,
        given: Mapping[str, Any],
        columns: Mapping[str, Columns | None],
        sources: list[Any],
        encoding: str | None,
    ) -> SideFiles:
        for key, value in columns.items():
            if value is not None and not names_file(key, given[key]):
                raise InputError(f"--{key}-columns names the columns of a file; give --{key} too")
        opened = Ledger()
        files = {
            key: open_one(_located(source, sources), _unlike_others(key), opened)
            for key, source in given.items()
            if names_file(key, source)
        }
        return cls(files, columns, encoding, opened)

    def spells(
        self, key: str, roster: Roster | None, names: Names, clock: Clock, ledger: Ledger
    ) -> list[Stated]:
        """The ``wear`` or ``present`` times in the roster, and those in a file of their own."""
        side, found = {"wear": WEAR, "present": PRESENT}[key], []
        if roster and key in roster.spells:
            try:
                found.append(read_spells(roster.spells[key], names, clock, ledger))
            except OtherClockError as error:
                if not (key == "present" and roster.presence_by_name):
                    raise
                ledger.warnings.append(
                    f"The roster's times on site were not used: {error.message}."
                )
        if key in self.files:
            source, columns = self.files[key], self.columns[key]
            table = open_spells(source, side, columns, names.people, ledger, self.encoding)
            found.append(read_spells(table, names, clock, ledger))
        return [stated for stated in found if len(stated.person)]


def _unlike_others(key: str) -> Expectation:
    """For telling this table from the others in an archive, whose headers it partly shares."""

    def is_header(cells: Sequence[str]) -> bool:
        roles = {role_of(cell, CONTACT_NAMES) for cell in cells}
        other = {"i", "j"} <= roles or (key == "roster" and {"start", "end"} <= roles)
        return _EXPECTED[key].is_header(cells) and not other

    return replace(_EXPECTED[key], is_header=is_header)


def _located(source: Any, sources: list[Any]) -> Any:
    """A name that is no file may be that of a member of the contacts' archive."""
    if not isinstance(source, str | os.PathLike) or source == "-":
        return source
    path = home_expanded(source)
    if _is_there(path):
        return source
    for archive in sources:
        if isinstance(archive, str | os.PathLike) and _is_there(home_expanded(archive)):
            members = read_files(os.fsdecode(archive), Ledger())
            named = [x.path for x in members if Path(x.path).name == path.name and x.name != x.path]
            if len(named) == 1 < len(members):
                return Path(archive, named[0])
    return source


def _is_there(path: Path) -> bool:
    try:
        return split_part(path)[0].exists()
    except OSError:
        return False
