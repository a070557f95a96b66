"""Up and down events: one row when a contact begins, and another when it ends."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl

from ...base.arrays import Floats
from ..cells.headings import plain
from ..cells.times import kind_of
from ..contacts.grid import Ticks
from ..contacts.steps import StepClock
from ..ledger import Ledger
from ..rows.gathered import Measure, Rows
from ..rows.roles import Layout
from .dated_files import date_by_name
from .shape import Shape
from .timed import Timed, check_width, is_interval


def _signs(pairs: str) -> dict[str, int]:
    return {
        w: sign for pair in pairs.split() for w, sign in zip(pair.split("/"), (1, -1), strict=True)
    }


_CLEAR = _signs(
    "up/down start/end begin/stop started/ended connect/disconnect connected/disconnected "
    "linkup/linkdown connup/conndown found/lost onset/terminus add/remove added/removed"
)
# These could as well say something else about each time stamp.
_ALL = _CLEAR | _signs("on/off in/out enter/exit join/leave open/close 1/0 +1/-1 +/- true/false")


def _read(cells: pl.Series, words: dict[str, int]) -> pl.Series:
    text = cells.cast(pl.String).str.to_lowercase().str.replace_all(r"[\s_]|[.,]0+$", "")
    return text.replace_strict(words, default=None, return_dtype=pl.Int8)


def _column_of(layout: Layout, words: dict[str, int]) -> int | None:
    """The one that says up and down, and hardly anything else. Even a skipped one does that."""
    stated = layout.roles.get("event")
    if stated is not None and layout.by_name:
        return stated
    found = []
    for k in [*layout.spare, *sorted(layout.skipped), *([] if stated is None else [stated])]:
        signs = _read(layout.cells(k)[:2000], words)
        if signs.null_count() < 0.25 * len(signs) and signs.drop_nulls().n_unique() == 2:
            found.append(k)
    return min(found, key=lambda k: k != stated and plain(layout.name(k)) != "event", default=None)


def _alternates(layout: Layout, column: int) -> bool:
    """Whether a column has two words, and early in the file each pair has one, then the other."""
    cells = layout.cells(column)
    if cells.n_unique() != 2 or (kind_of(cells) and _read(cells, _ALL).null_count()):
        return False
    i, j, word = (str(k) for k in (layout.roles["i"], layout.roles["j"], column))
    rows = next(layout.table.chunks(map(int, (i, j, word)), Ledger()))
    up = pl.col(word) == rows[word][0]
    turns = rows.select(up != up.shift().over(i, j).fill_null(False)).to_series()
    return rows.select((~up).sum()).item() >= 3 and turns.sum() >= 0.9 * len(turns)


class Events(Timed):
    name = "events"

    def fits(self, layout: Layout) -> bool:
        if is_interval(layout):
            return False
        clear = _column_of(layout, _ALL if "event" in layout.roles else _CLEAR)
        if clear is not None and clear not in layout.skipped:
            return True
        timed = layout.has_people and "time" in layout.roles
        spare = [*layout.spare, *sorted(layout.skipped)] if timed else []
        if (column := next((k for k in spare if _alternates(layout, k)), None)) is not None:
            raise layout.table.fault_in(
                column,
                "this has two values in turn for each pair. If they mark where contacts begin and "
                "end, give --shape events; if each row is one step of contact, --shape stamps",
            )
        return False

    def complete(self, layouts: Sequence[Layout]) -> None:
        for layout in layouts:
            check_width(layout)
            roles = layout.roles
            found = (roles.get("event"), _column_of(layout, _CLEAR), _column_of(layout, _ALL))
            if (column := next((k for k in found if k is not None), None)) is None:
                raise layout.unclear("the events, up and down")
            roles["event"] = column
            if "start" in roles:
                roles.setdefault("time", roles.pop("start"))
            if "time" in roles:
                layout.find_people(self.ledger)
            if layout.table.width == 5 and set(layout.cells(1)) == {"CONN"} and len(roles) == 1:
                roles |= {"time": 0, "i": 2, "j": 3}  # The ONE simulator's layout.
            elif layout.stated <= {"event"} and not {"time", "i"} <= roles.keys():
                layout.guess(self.ledger, without=[column])
            if not ("time" in roles and layout.has_people) or is_interval(layout):
                raise layout.unclear("a time, two people and an event")
        date_by_name(layouts, self.ledger)

    def measure(self, layout: Layout) -> Measure:
        column = layout.roles["event"]

        def signs(chunk: pl.DataFrame) -> Floats:
            found = _read(chunk[str(column)], _ALL)
            message = "{} is neither up nor down; mend that row, or skip it with --where"
            layout.table.refuse(chunk, column, found.is_null(), message)
            return found.to_numpy().astype(float)

        return signs

    def ticks(self, rows: Rows, steps: StepClock | None) -> Ticks:
        _pair_up(rows, self)
        return super().ticks(rows, steps)


def _pair_up(rows: Rows, shape: Shape) -> None:
    """Turn events into intervals. A pair is in contact from an up until the next down."""
    ledger, total = shape.ledger, len(rows)
    if shape.clock.options.ends == "inclusive":
        raise rows.fault(0, "a contact ends at its down event; leave out --ends inclusive")
    since, until = rows.starts.min(), rows.starts.max()
    assert rows.values is not None
    rows.take(np.lexsort((rows.values, rows.starts, rows.keys())))
    keys = rows.keys()
    if _is_two_sided(rows):  # Both ends log a pair's events, so each end's are paired up apart.
        rows.take(np.argsort(rows.keys(directed=True), kind="stable"))
        keys = rows.keys(directed=True)
    fresh = np.diff(keys, prepend=-1) != 0
    moment = fresh | (np.diff(rows.starts, prepend=0) != 0)
    distinct = moment | (np.diff(rows.values, prepend=0) != 0)
    net = np.add.reduceat(rows.values * distinct, np.flatnonzero(moment))
    kept = np.flatnonzero(moment)[net != 0]
    ledger.count("repeated events", total - distinct.sum())
    ledger.count("up and down at one time", 2 * np.sum(net == 0))
    if not len(kept) or np.all(rows.values > 0) or np.all(rows.values < 0):
        raise rows.fault(0, "no up is followed by a down; if rows are stamps, give --shape stamps")
    up, fresh = net[net != 0] > 0, np.diff(keys[kept], prepend=-1) != 0
    turn = fresh | (up != np.roll(up, 1))
    ledger.count("events out of turn", np.sum(~turn))
    # Had the down before a second up been logged, the pair could have parted at any time since.
    since_last = np.diff(rows.starts[kept], prepend=0)
    bridged, second_ups, second_downs = since_last[~turn & up].sum(), ~turn & up, ~turn & ~up
    kept, up, fresh = kept[turn], up[turn], fresh[turn]
    times, unclosed, unopened = rows.starts[kept], up & np.roll(fresh, -1), fresh & ~up
    starts = np.where(unopened, since, times)
    ends = np.where(unclosed, until, np.where(up, np.roll(times, -1), times))
    real = (up | unopened) & (ends > starts)
    whole = max(np.sum((ends - starts)[real]), 1e-9)
    if second_ups.any():
        ledger.judge(
            bridged / whole,
            f"{second_ups.sum():,} events were an up for a pair already up, and were passed over. "
            f"If a down was lost there, {bridged / whole:.0%} of all contact time "
            f"({bridged:,.0f} s) is guessed, and probably overstated.",
        )
    if second_downs.any():
        share = second_downs.sum() / (second_downs.sum() + real.sum())
        ledger.judge(
            share,
            f"{second_downs.sum():,} events were a down for a pair already down, and were passed "
            f"over. If an up was lost there, about {share:.0%} of all contact time is missing.",
        )
    if guessed := float(np.sum((ends - starts)[unclosed | unopened])):
        ledger.judge(
            guessed / whole,
            f"{unclosed.sum():,} contacts have no down and {unopened.sum():,} no up. They were "
            f"taken to run to the last event, or from the first, which gives {guessed / whole:.1%} "
            "of all contact time.",
        )
    rows.take(kept[real])
    rows.starts, rows.ends, rows.values = starts[real], ends[real], None


def _is_two_sided(rows: Rows) -> bool:
    """Whether events take turns better within each direction than within each pair."""
    assert rows.values is not None

    def out_of_turn(keys: np.ndarray, signs: Floats) -> int:
        before = np.where(np.diff(keys, prepend=-1) != 0, -1, np.roll(signs, 1))
        return int(np.sum(signs == before))

    order = np.argsort(directed := rows.keys(directed=True), kind="stable")
    return out_of_turn(directed[order], rows.values[order]) < out_of_turn(rows.keys(), rows.values)
