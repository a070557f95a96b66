"""Time stamps and intervals: rows that say outright when a contact was."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...base.errors import InputError
from ..cells.headings import plain
from ..contacts.grid import Ticks, intervals_on_grid, stamps_on_grid
from ..contacts.steps import StepClock
from ..ledger import listed
from ..rows.gathered import Rows
from ..rows.roles import Layout
from . import sense
from .dated_files import date_by_name
from .shape import Shape

_TELLING = re.compile("dur|length|weight|count|dist|rssi|signal|prox|^end|end$|stop|second|minute")
NO_WEIGHTS = (
    "An edge list with no weights says who met but not for how long, and the risk depends on that. "
    "Add a column of each pair's total contact time, or the times of the contacts"
)


def check_width(layout: Layout) -> None:
    if (table := layout.table).width < 3:
        advice = f". {NO_WEIGHTS}. For one log of each device, give --shape device"
        raise InputError(
            f"{table.name}, {table.row_word} {table.header_line + 1}: a contact needs a time and "
            f"two people, but rows have {table.width} field{'s' * (table.width != 1)}"
            + advice
            * (table.width == 2)
        )


def is_interval(layout: Layout) -> bool:
    """Whether the columns give two of a start, an end and a duration."""
    roles = {"start" if role == "time" else role for role in layout.roles}
    return len(roles & {"start", "end", "duration"}) > 1


class Timed(Shape):
    """What the shapes with real times share."""

    def complete(self, layouts: Sequence[Layout]) -> None:
        for layout in layouts:
            check_width(layout)
            for role in ("weight", "event"):
                layout.roles.pop(role, None)
            self.find_columns(layout)
        date_by_name(layouts, self.ledger)

    def find_columns(self, layout: Layout) -> None:
        raise NotImplementedError

    def check(self, rows: Rows, layouts: Sequence[Layout]) -> None:
        sense.check_ids_are_not_times(rows, layouts, self.clock, self.ledger)
        sense.check_shared_clock(rows, self.clock, self.ledger)

    def ticks(self, rows: Rows, steps: StepClock | None) -> Ticks:
        if steps:
            steps.apply(rows, self.clock, self.ledger)
        on_grid = stamps_on_grid if rows.ends is None else intervals_on_grid
        ticks = on_grid(rows, self.clock, self.ledger)
        if not steps:
            sense.check_nights(ticks, self.clock, self.ledger)
        return ticks


class Stamps(Timed):
    name = "stamps"

    def fits(self, layout: Layout) -> bool:
        return True

    def find_columns(self, layout: Layout) -> None:
        roles = layout.roles
        if self.stated:
            if "time" not in roles and "start" in roles:
                roles["time"] = roles["start"]
            for role in ("start", "end", "duration"):
                roles.pop(role, None)
        if "time" in roles:
            layout.find_people(self.ledger)
        if layout.by_name and not layout.stated and not {"time", "i"} <= roles.keys():
            layout.guess(self.ledger)
        if not ("time" in roles and layout.has_people) or "start" in roles:
            raise layout.unclear("a time (or a start with an end or duration) and two people")

    def check(self, rows: Rows, layouts: Sequence[Layout]) -> None:
        super().check(rows, layouts)
        if not self.stated:
            sense.check_times_are_not_weights(rows, layouts, self.clock, self.ledger)
        unused = [x.name(k) for x in layouts for k in sorted({*x.spare, *x.skipped} - x.filtered)]
        unused = [name for name in dict.fromkeys(unused) if _TELLING.search(plain(name))]
        if unused:
            self.ledger.notes.append(
                f"Each row counts as one step of contact, whatever it has under {listed(unused)}; "
                "--where filters by a column, and --columns can name a duration."
            )


class Intervals(Timed):
    name = "intervals"

    def fits(self, layout: Layout) -> bool:
        return is_interval(layout)

    def find_columns(self, layout: Layout) -> None:
        if is_interval(layout):
            layout.find_people(self.ledger)
        if not (is_interval(layout) and layout.has_people):
            raise layout.unclear("two people and two of a start, an end and a duration")
        if "time" in layout.roles:
            layout.roles.setdefault("start", layout.roles.pop("time"))

    def check(self, rows: Rows, layouts: Sequence[Layout]) -> None:
        super().check(rows, layouts)
        sense.check_overlaps(rows, self.ledger)
        if not self.stated:
            sense.check_durations_agree(layouts[0], self.clock, self.ledger)
            sense.check_starts_are_not_hours(rows, layouts[0], self.ledger)
