"""What a reconstruction is asked to do, and what each of its stages offers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.options import DEFAULT_METHOD
from ..network.contacts import ContactNetwork


@dataclass(frozen=True)
class Recipe:
    """The choices behind a reconstruction, already checked.

    ``extend`` is the length, in seconds, up to which new days are made. ``open_days`` are the
    weekdays that have contacts, numbered as in ``network.days``; None leaves that to the data.
    Without ``people``, the missing people stay missing. ``activity`` is their mean contact time
    over the participants'; None makes them like their group's. ``unrecorded`` is the share of all
    true contact time that sensors could not record, within groups and between them. ``places``
    names the groups whose members stand for places, such as beds, that are always in use.
    ``borrowing``, from 0 to 1, scales the share of its links' timelines that a group borrows.
    """

    method: str = DEFAULT_METHOD
    extend: float | None = None
    open_days: tuple[int, ...] | None = None
    people: bool = True
    activity: float | None = None
    unrecorded: tuple[float, float] | None = None
    places: tuple[str, ...] = ()
    borrowing: float = 1.0


class Stage:
    """Fills one kind of gap in ``sample``, and never changes what was observed."""

    def __init__(self, sample: ContactNetwork, recipe: Recipe) -> None:
        self.sample, self.recipe = sample, recipe

    @property
    def needed(self) -> bool:
        """Whether the sample has this gap."""
        raise NotImplementedError

    def __call__(self, network: ContactNetwork, rng: np.random.Generator) -> ContactNetwork:
        """Draw a filling. ``network`` is the sample, after the stages before this one."""
        raise NotImplementedError

    def notes(self) -> list[str]:
        """What the stage assumed."""
        return []

    def warnings(self) -> list[str]:
        """Why the sample may be too thin for it."""
        return []
