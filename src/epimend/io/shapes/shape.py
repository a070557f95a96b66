"""What every shape of data offers to the one path that reads them all."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from ..cells.times import Clock
from ..contacts.grid import Ticks
from ..contacts.steps import StepClock
from ..ledger import Ledger
from ..rows.gathered import Measure, Rows
from ..rows.roles import CONTACTS, Layout
from ..tables.table import Expectation


class Shape:
    """The reader calls these methods in the order that they stand here.

    In a ``reported`` shape, only those under ``i`` observed anything. A ``timed`` one gives the
    contacts' real times. ``silent`` has the paths of files that hold no rows, and
    ``cut_in_time`` says that ``--where`` keeps only some times.
    """

    name: ClassVar[str]
    expect: ClassVar[Expectation] = CONTACTS
    reported: ClassVar[bool] = False
    timed: ClassVar[bool] = True

    def __init__(self, clock: Clock, ledger: Ledger) -> None:
        self.clock, self.ledger = clock, ledger
        self.silent: list[str] = []
        self.cut_in_time = False

    @property
    def stated(self) -> bool:
        """Whether the user named this shape."""
        return self.clock.options.shape == self.name

    def fits(self, layout: Layout) -> bool:
        """Whether a table leaves no doubt that it has this shape. It asks if it only might."""
        raise NotImplementedError

    def complete(self, layouts: Sequence[Layout]) -> None:
        """Give a column to each role that the shape needs, and to no other."""
        raise NotImplementedError

    def measure(self, layout: Layout) -> Measure | None:
        """What reads the rows' ``values``, if they have any."""
        return None

    def check(self, rows: Rows, layouts: Sequence[Layout]) -> None:
        """Refuse, or warn of, rows that make no sense in this shape. Labels are still as read."""

    def ticks(self, rows: Rows, steps: StepClock | None) -> Ticks:
        """The rows on a grid, one to one. Rows may be joined or cut first."""
        raise NotImplementedError
