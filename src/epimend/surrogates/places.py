"""People who stand for a place, such as a bed, that is in use before they come and after they go.

An engine with stays replaces each occupant in turn. If the place also kept the empty days around
the recorded occupant, that absence would count twice. So those days become unobserved time.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Ints, Mask
from ..base.errors import InputError, check_choice
from ..base.lazy import lazy
from ..network.contacts import ContactNetwork
from ..network.days import days_with_contact
from ..network.observation import ticks_on_site, worn_on_site
from ..network.population import Population
from ..network.wear import Wear
from .shifts import works_shifts

# The user is warned where the number of places is off by more than this factor.
_TOO_MANY = 1.1


def check_places(places: str | Sequence[str] | None, people: Population) -> tuple[str, ...]:
    """The names of groups, each once and in the population's order."""
    if isinstance(places, str):
        places = [name.strip() for name in places.split(",")]
    try:
        names = {str(name) for name in places or ()}
    except TypeError:
        raise InputError(f"places are named by their groups, not {places!r}") from None
    for name in sorted(names):
        check_choice(name, people.group_names, "group")
    return tuple(name for name in people.group_names if name in names)


class Places:
    """The members of ``groups`` as places. Groups that work shifts keep their shifts."""

    def __init__(self, sample: ContactNetwork, groups: Collection[str], *, timed: bool) -> None:
        self.sample, self.timed = sample, timed
        named = np.array([name in groups for name in sample.population.group_names])
        self.groups = np.flatnonzero(named & ~works_shifts(sample))
        self.members: Mask = np.isin(sample.population.group, self.groups)

    @lazy
    def stays(self) -> Wear:
        """When each participant occupied their place.

        Where that is not stated, it is the days from their first contact to their last.
        """
        sample, occupants = self.sample, self.members & self.sample.population.participants
        stated = (sample.present or Wear.throughout()).only(occupants)
        if not (self.timed and occupants.any() and sample.n_links):
            return stated
        met, edges = days_with_contact(sample)
        who = np.setdiff1d(np.flatnonzero(occupants & met.any(axis=1)), stated.person)
        first, after = met[who].argmax(axis=1), met.shape[1] - met[who, ::-1].argmax(axis=1)
        return stated.adding(who, edges[first], edges[after])

    @lazy
    def _occupied(self) -> Ints:
        """Each person's active ticks in their place."""
        return ticks_on_site(replace(self.sample, present=self.stays))

    @property
    def needed(self) -> bool:
        if not self.members.any():
            return False
        stated = self.sample.present is not None and self.members[self.sample.present.person].any()
        return bool(stated or self._occupied.min() < self.sample.schedule.active_offsets[-1])

    def in_use(self, network: ContactNetwork) -> ContactNetwork:
        """With every place on site throughout, but observed only during its occupant's stay."""
        if not self.needed:
            return network
        others = network.present and network.present.only(~self.members)
        return replace(
            network,
            wear=worn_on_site(replace(network, present=self.stays)),
            present=others if others and len(others.person) else None,
        )

    def _occupancy(self, group: int | np.integer) -> tuple[int, int, float]:
        """A group's participants, the most that were there at once, and their mean number."""
        people, clock = self.sample.population, self.sample.schedule
        own = (people.group == group) & people.participants
        stays = self.stays.only(own)
        arrivals, departures = (np.sort(x.clip(0, clock.span)) for x in (stays.starts, stays.ends))
        there = np.searchsorted(arrivals, arrivals, "right") - np.searchsorted(
            departures, arrivals, "right"
        )
        throughout = own.sum() - len(np.unique(stays.person))
        mean = self._occupied[own].sum() / clock.active_offsets[-1]
        return int(own.sum()), int(there.max(initial=0) + throughout), float(mean)

    def notes(self) -> list[str]:
        notes = []
        for group in self.groups:
            count, _, mean = self._occupancy(group)
            if mean < count:
                notes.append(
                    f"Each of the {count} participants in "
                    f"{self.sample.population.group_names[group]} stands for a place that is "
                    f"always in use. Their stays cover {mean / count:.0%} of the recording, and "
                    "the rest was filled in with contacts like theirs."
                )
        return notes

    def warnings(self) -> list[str]:
        doubts = []
        for group in self.groups:
            count, most, _ = self._occupancy(group)
            if count > _TOO_MANY * most > 0:
                doubts.append(
                    f"The {count} participants in {self.sample.population.group_names[group]} "
                    f"count as {count} places, but at most {most} of them were there at once. If "
                    f"they shared {most} places, the admissions and everyone else's contact with "
                    f"them are about {count / most:.2g} times too high. To avoid that, give those "
                    "who followed each other in one place the same id."
                )
        return doubts

    def left_empty(self) -> list[str]:
        """Warnings for a study that has stays, but takes the recording as it is."""
        doubts = []
        for group in self.groups:
            count, _, mean = self._occupancy(group)
            if count > _TOO_MANY * mean:
                name = self.sample.population.group_names[group]
                doubts.append(
                    f"The recorded stays in {name} cover only {mean / count:.0%} of the recording. "
                    "For the rest, their places have an occupant but no contacts, which lowers "
                    f"the risk. estimate and compare fill that time, as does reconstruct "
                    f"--places {name}."
                )
        return doubts
