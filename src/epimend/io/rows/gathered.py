"""The rows of contact tables as flat arrays, with those that do not count taken out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from ...base.arrays import Floats, Ints, Mask
from ...base.errors import InputError
from ...base.units import DAY
from ...network.contacts import pair_keys
from ..cells.blanks import NO_VALUE
from ..cells.times import Clock
from ..cells.vocabulary import Vocabulary
from ..ledger import READ, Ledger, listed
from ..tables.table import LINE, Table
from .filters import Condition, RowFilter, kept_rows
from .moments import Moments
from .roles import Layout

_SAMPLE = 200_000
_INTERVALS = "starts and ends"
# Turns a chunk into the number that a shape needs from each row.
Measure = Callable[[pl.DataFrame], Floats]


@dataclass
class Rows:
    """Contacts between ``labels[one]`` and ``labels[other]``, in seconds. Stamps have no ``ends``.

    ``labels`` also has those seen only in rows that were taken out: they wore a sensor too.
    ``groups`` holds each (label index, group) found. ``places`` numbers the rows across all
    files, and ``files`` has the place before each file's first line. ``values`` has what a shape
    measures: seconds of contact, or 1 for up and -1 for down. Rows with no time start at 0.
    ``reporters``, where only those observed anything, marks the labels seen under ``i``.
    ``extent`` is from when to when the files say that they recorded.
    """

    one: Ints
    other: Ints
    starts: Floats
    ends: Floats | None
    places: Ints
    labels: list[str]
    groups: set[tuple[int, str]] = field(default_factory=set)
    files: list[tuple[int, str]] = field(default_factory=list)
    values: Floats | None = None
    reporters: Mask | None = None
    extent: tuple[float, float] | None = None

    def __len__(self) -> int:
        return len(self.one)

    def fault(self, row: int, message: str) -> InputError:
        place = int(self.places[row])
        base, name = next(file for file in reversed(self.files) if file[0] < place)
        return InputError(f"{name} {place - base}: {message}")

    def file_of_each(self) -> Ints:
        return np.searchsorted([base for base, _ in self.files], self.places) - 1

    def fault_at_label(self, label: int, message: str) -> InputError:
        """An error at the first row that names someone."""
        found = np.flatnonzero((self.one == label) | (self.other == label))
        return self.fault(int(found[0]), message) if len(found) else InputError(message)

    def in_contact(self) -> Mask:
        """Which labels appear in a row."""
        seen = np.zeros(len(self.labels), bool)
        seen[self.one] = seen[self.other] = True
        return seen

    def drop(self, unwanted: Mask, reason: str, ledger: Ledger) -> None:
        if unwanted.any():
            ledger.count(reason, unwanted.sum())
            self.take(~unwanted)

    def take(self, which: Ints | Mask) -> None:
        """Keep these rows, in this order."""
        for name in ("one", "other", "starts", "ends", "places", "values"):
            if (values := getattr(self, name)) is not None:
                setattr(self, name, values[which])

    def some_pairs(self) -> slice | Ints:
        """All rows of a sample of the pairs."""
        if len(self) <= _SAMPLE:
            return slice(None)
        return np.flatnonzero((self.one + self.other) % (len(self) // _SAMPLE + 1) == 1)

    def keys(self, which: slice | Ints = slice(None), *, directed: bool = False) -> Ints:
        """One integer for each row's pair."""
        one, other = self.one[which], self.other[which]
        if directed:
            return one.astype(np.int64) * len(self.labels) + other
        return pair_keys(one, other, len(self.labels))

    def relabel(self, names: list[str | None]) -> None:
        """Give each label a new name. Equal names become one person, and None is nobody."""
        index = {name: k for k, name in enumerate(dict.fromkeys(n for n in names if n is not None))}
        new = np.array([-1 if name is None else index[name] for name in names], np.int32)
        if len(index) < len(names):
            self.one, self.other = new[self.one], new[self.other]
            self.groups = {(int(new[k]), group) for k, group in self.groups if new[k] >= 0}
            if self.reporters is not None:
                self.reporters = np.isin(np.arange(len(index)), new[self.reporters])
        self.labels = list(index)


def read_rows(
    layouts: Sequence[tuple[Layout, Measure | None]],
    conditions: list[Condition],
    clock: Clock,
    ledger: Ledger,
    *,
    reported: bool = False,
) -> Rows:
    """All tables of a study as one set of rows. ``reported`` asks for their ``reporters``."""
    kinds = {_kind(layout): layout.table.name for layout, _ in layouts}
    if len(kinds) > 1:
        found = " but ".join(f"{name} has {kind}" for kind, name in kinds.items())
        raise InputError(f"{found}; the files of one study must have the same kind of row")
    gatherer = _Gatherer(conditions, clock, ledger, reported)
    for layout, measure in layouts:
        gatherer.add(layout, measure)
    clock.unit = gatherer.unit
    one, other, places = (gatherer.joined(name) for name in ("i", "j", LINE))
    starts = gatherer.joined("start")
    ends = gatherer.joined("end") if _INTERVALS in kinds else None
    labels = gatherer.people.labels
    rows = Rows(one, other, starts, ends, places, labels, gatherer.groups, gatherer.files)
    if gatherer.stated:
        rows.extent = min(gatherer.stated), max(gatherer.stated)
    if ends is not None and len(rows):
        _close_open_ends(rows, ledger)
    if layouts[0][1] is not None:
        rows.values = gatherer.joined("value")
    if reported:
        rows.reporters = np.isin(np.arange(len(labels)), gatherer.joined("reporter"))
    return rows


def _close_open_ends(rows: Rows, ledger: Ledger) -> None:
    """A contact with no end runs to the last time, and one with no start from the first."""
    assert rows.ends is not None
    if np.isfinite(rows.starts.min()) and np.isfinite(rows.ends.max()):
        return
    guessed = np.isinf(rows.starts) | np.isinf(rows.ends)
    known = np.concatenate([rows.starts, rows.ends, rows.extent or []])
    known = known[np.isfinite(known)]
    if not len(known) or known.min() == known.max():
        raise rows.fault(0, "no contact has both a start and an end; check --columns")
    rows.starts, rows.ends = (x.clip(known.min(), known.max()) for x in (rows.starts, rows.ends))
    lengths = rows.ends - rows.starts
    share = lengths[guessed].sum() / max(lengths.sum(), 1e-9)
    ledger.notes.append(
        f"Contacts with no end or no start ({guessed.sum():,}) were taken to run to the last time "
        "in the data, or from the first."
    )
    ledger.judge(
        share, f"{share:.1%} of all contact time is in contacts whose ends were left open."
    )
    rows.drop(guessed & (lengths == 0), "of zero length", ledger)


def _kind(layout: Layout) -> str:
    if "time" in layout.roles:
        return "time stamps"
    return _INTERVALS if {"start", "end"} & layout.roles.keys() else "no times"


def _type_of(name: str) -> type:
    return np.float64 if name in ("start", "end", "value") else np.int32


class _Gatherer:
    """Turns chunk after chunk into arrays, so that only one chunk is ever held as text."""

    def __init__(
        self, conditions: list[Condition], clock: Clock, ledger: Ledger, reported: bool
    ) -> None:
        self.conditions, self.clock, self.ledger = conditions, clock, ledger
        self.people, self.reported = Vocabulary(), reported
        self.parts: dict[str, bytearray] = defaultdict(bytearray)
        self.groups: set[tuple[int, str]] = set()
        self.files: list[tuple[int, str]] = []
        self.last_place = 0
        self.stated: list[float] = []
        self.unit: float | None = None

    def keep(self, name: str, values: np.ndarray) -> None:
        """A buffer grows in place, whereas joining pieces would need twice the memory."""
        self.parts[name] += np.ascontiguousarray(values, _type_of(name)).data.cast("B")

    def joined(self, name: str) -> np.ndarray:
        return np.frombuffer(self.parts.pop(name, bytearray()), _type_of(name))

    def add(self, layout: Layout, measure: Measure | None) -> None:
        table, roles = layout.table, layout.roles
        clock, ledger, base = self.clock, self.ledger, self.last_place
        self.files.append((base, f"{table.name}, {table.row_word}"))
        filters = [
            RowFilter(table, x, clock.date_order, clock.options.decimal, "--where")
            for x in self.conditions
        ]
        times = Moments(layout, clock, ledger)
        self.stated += times.extent()
        if moment := times.moment:
            self.unit = moment.unit if moment.kind == "number" and moment.unit >= 1 else None
        named = self.people.code(pl.Series(table.people, dtype=pl.String))
        self.groups |= set(zip(named.tolist(), table.groups, strict=False))
        days, groups = [], []
        for chunk in table.chunks([*roles.values(), *(f.column for f in filters)], ledger):
            ledger.count(READ, chunk.height)
            self.last_place = base + chunk[LINE][-1]
            one, other = (self.people.code(chunk[str(roles[k])]) for k in "ij")
            chunk = chunk.with_columns(i=one, j=other)
            if self.reported:
                self.keep("reporter", np.unique(one))
            if "group_i" in roles:
                for k in "ij":
                    group = pl.col(str(roles[f"group_{k}"])).cast(pl.String).alias("group")
                    groups.append(chunk.select(pl.col(k).alias("id"), group).unique())
                groups = [pl.concat(groups).unique()]
            if filters and (chunk := chunk.filter(kept_rows(filters, chunk, ledger))).is_empty():
                continue
            starts, ends = times.read(chunk)
            if ends is not None:
                self.keep("end", ends)
            if measure is not None:
                self.keep("value", measure(chunk))
            if "day" in roles:
                dated = pl.DataFrame({"day": chunk[str(roles["day"])], "t": starts})
                days.append(dated.group_by("day").agg(low=pl.min("t"), high=pl.max("t")))
            self.keep("start", starts)
            self.keep(LINE, chunk[LINE].to_numpy().astype(np.int32) + base)
            for k in "ij":
                self.keep(k, chunk[k].to_numpy())
        self.groups |= {row for part in groups for row in part.drop_nulls().iter_rows() if row[1]}
        if days:
            _check_days(table, roles["day"], pl.concat(days))
        if not table.record and min(roles["i"], roles["j"]) == 0:
            _check_comment_marks(table, self.people.labels)


def _check_days(table: Table, column: int, parts: pl.DataFrame) -> None:
    """Refuse times that start again each day, which would fold all days into one."""
    days = parts.group_by("day").agg(pl.min("low"), pl.max("high")).drop_nulls().sort("low")
    low, high = days["low"].to_numpy(), days["high"].to_numpy()
    if len(low) > 1 and high.max() - low[0] <= DAY and (low[1:] < high[:-1]).any():
        raise table.fault_in(
            column,
            f"times seem to start again each day; to add the day to them, give --columns "
            f"date={column + 1}",
        )


def _check_comment_marks(table: Table, labels: list[str]) -> None:
    marks = tuple(table.comment_marks)
    marked = [
        label for label in labels if label.startswith(marks) and label.casefold() not in NO_VALUE
    ]
    if marked:
        raise InputError(
            f"{table.name}: labels such as {listed(marked, 2)} make a line that starts with one "
            "look like a comment; put the time in the first column"
        )
