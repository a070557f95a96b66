"""The stage that fills unworn time and adds new days."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...base.arrays import Ints
from ...base.lazy import lazy
from ...base.limits import check_limit
from ...base.seeds import stream
from ...base.units import DAY
from ...network.calendar import named
from ...network.contacts import ContactNetwork, sum_by_person
from ...network.observation import unworn_share
from ...network.population import PARTICIPANT
from ...network.rhythm import Rhythm
from ..recipe import Stage

if TYPE_CHECKING:
    from .model import TimeModel

_MOSTLY_UNWORN = 0.6
_WEEKEND = {5, 6}


def groups_of(network: ContactNetwork) -> Ints:
    """The labels, or else communities, over which people with no link are spread."""
    from ..standin.communities import find_communities

    people = network.population
    found = None if people.has_groups else find_communities(network)
    if found is None:
        return people.group.astype(np.int64)
    group, linked = np.zeros(len(people), np.int64), sum_by_person(network) > 0
    group[people.participants] = found
    group[~linked] = stream(0, "unlinked").choice(group[linked], int(np.sum(~linked)))
    return np.unique(group, return_inverse=True)[1]


class MissingTime(Stage):
    @property
    def needed(self) -> bool:
        return self.recipe.extend is not None or self.sample.wear is not None

    @property
    def days(self) -> int | None:
        """The length of the network to draw, if the recording is to be extended."""
        if self.recipe.extend is None:
            return None
        return math.ceil(
            max(self.recipe.extend, self.sample.schedule.local_span_seconds) / DAY - 1e-9
        )

    @lazy
    def rhythm(self) -> Rhythm:
        return Rhythm(self.sample)

    @property
    def open_days(self) -> tuple[int, ...]:
        return self.recipe.open_days or self.rhythm.open_days()

    def _learn(self, network: ContactNetwork) -> TimeModel:
        from .model import TimeModel

        rhythm = self.rhythm if network is self.sample else Rhythm(network)
        cells = len(network.population) * max(self.days or 0, rhythm.recorded)
        check_limit("SURROGATE_CONTACTS", max(cells, (self.days or 0) * 10_000), "person-days")
        return TimeModel(rhythm, groups_of(network), self.open_days, self.days)

    @lazy
    def model(self) -> TimeModel:
        return self._learn(self.sample)

    def __call__(self, network: ContactNetwork, rng: np.random.Generator) -> ContactNetwork:
        if network is self.sample:
            return self.model(rng)
        people = network.population  # Any surrogates get time as the participants do.
        seen = replace(network, population=people.with_status(people.surrogates, PARTICIPANT))
        return replace(self._learn(seen)(rng), population=people)

    def notes(self) -> list[str]:
        notes, clock = [], self.sample.schedule
        if self.sample.wear is not None:
            notes.append(
                f"Sensors were off for about {unworn_share(self.sample):.0%} of the participants' "
                "time. It was filled in, taking them to have been about as usual."
            )
        if self.days is not None:
            closed = set(range(7)) - set(self.open_days)
            week = f"No contacts fall on {named(closed)}" if closed else "Every day has contacts"
            if closed and not clock.dated:
                week = f"{len(closed)} days in every 7 have no contacts"
            notes.append(
                f"The recording was continued with new days, to {self.days} days in all. "
                f"{week}; --open-days changes that."
            )
        return notes

    def warnings(self) -> list[str]:
        rhythm, doubts = self.rhythm, []
        busy = rhythm.busy_weekdays()
        if self.days and np.sum(rhythm.whole[rhythm.level > 0]) < 1.5 and self.days > 1:
            doubts.append(
                "One day cannot show which ties last and who is often away, so the new days rest "
                "on values from other studies. The answer is rough, and probably still too low."
            )
        if unworn_share(self.sample) > _MOSTLY_UNWORN:
            doubts.append("Sensors were off for most of the time, so most contacts are guessed.")
        days = self.days or rhythm.recorded
        guessed = _WEEKEND & set(self.open_days) & set(rhythm.weekdays(days).tolist())
        if self.sample.schedule.dated and not self.recipe.open_days and guessed - busy:
            doubts.append(
                f"The recording does not cover {named(guessed - busy)}, which got contacts like "
                "any other day. If the place is closed then, give --open-days Mon-Fri."
            )
        return doubts
