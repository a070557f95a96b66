"""Stages for a sample that says when people were on site. Nothing is filled in while they are away.

Each wraps a stage that knows only of wear times. To that stage, time away is time unobserved, so
it learns how people meet while they are there.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.lazy import lazy
from ..network.contacts import ContactNetwork
from ..network.observation import on_site_for_contacts, while_on_site, worn_on_site
from ..network.wear import Wear
from .places import Places
from .recipe import Recipe, Stage
from .shifts import continued_shifts, onto_shifts
from .time.stage import MissingTime


class Wrapping(Stage):
    """By default, does and says what ``inner`` does."""

    def __init__(self, inner: Stage) -> None:
        super().__init__(inner.sample, inner.recipe)
        self.inner = inner

    @property
    def needed(self) -> bool:
        return self.inner.needed

    def notes(self) -> list[str]:
        return self.inner.notes()

    def warnings(self) -> list[str]:
        return self.inner.warnings()


class TimelinesOnSite(Wrapping):
    """Timelines for totals keep to the times on site. A total that does not fit is kept whole."""

    def __call__(self, network: ContactNetwork, rng: np.random.Generator) -> ContactNetwork:
        drawn = self.inner(replace(network, wear=worn_on_site(network)), rng)
        return on_site_for_contacts(replace(drawn, wear=network.wear))


class PeopleOnSite(Wrapping):
    """Missing people get shifts, and their contacts fall within them."""

    def __call__(self, network: ContactNetwork, rng: np.random.Generator) -> ContactNetwork:
        drawn = self.inner(network, rng)
        if network.present is None:
            return drawn
        return onto_shifts(drawn, rng, thinned=self.recipe.activity is None)

    def notes(self) -> list[str]:
        note = (
            "Missing people whose times on site are not given took those of a participant of "
            "their group. They have contacts only while on site."
        )
        return self.inner.notes() + [note] * (self.sample.present is not None)


class TimeOnSite(Wrapping):
    """Fills unworn time on site, new days, and the times when a place had no recorded occupant.

    ``timed`` says that the sample's times are real, and not drawn for totals.
    """

    def __init__(self, sample: ContactNetwork, recipe: Recipe, *, timed: bool = True) -> None:
        self.plain = MissingTime(sample, recipe)
        super().__init__(self.plain)
        self.places = Places(sample, recipe.places, timed=timed)

    @property
    def needed(self) -> bool:
        return self.inner.needed or self.places.needed

    def _as_unworn(self, network: ContactNetwork) -> ContactNetwork:
        """With time away as time unworn, and with shifts for any new days."""
        if network.present is None:
            return network
        present = network.present
        if days := self.plain.days:
            present = continued_shifts(network, days, self.plain.open_days)
        return replace(network, wear=worn_on_site(network), present=present)

    @lazy
    def _in_use(self) -> ContactNetwork:
        return self.places.in_use(self.sample)

    @lazy
    def filler(self) -> MissingTime:
        """The stage that draws the contacts."""
        seen = self._as_unworn(self._in_use)
        return self.plain if seen is self.sample else MissingTime(seen, self.recipe)

    def __call__(self, network: ContactNetwork, rng: np.random.Generator) -> ContactNetwork:
        cached = network is self.sample
        network = self._in_use if cached else self.places.in_use(network)
        drawn = self.filler(self.filler.sample if cached else self._as_unworn(network), rng)
        if drawn.present is None:
            return drawn
        wear = (network.wear or Wear.throughout()).recorded_within(network.schedule.span)
        return while_on_site(replace(drawn, wear=replace(wear, filled=True)))

    def notes(self) -> list[str]:
        notes = self.inner.notes() + self.places.notes()
        if self._in_use.present is not None:
            notes.append(
                "Nothing was filled in while people were away."
                + " On each new day, everyone is on site as on one of the recorded days."
                * bool(self.plain.days)
            )
        return notes

    def warnings(self) -> list[str]:
        return self.inner.warnings() + self.places.warnings()
