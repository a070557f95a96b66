"""Times on site for what was not recorded: new days, and missing people."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..base.arrays import Floats, Ints, Mask, offsets_of
from ..network.contacts import ContactNetwork, pair_keys, sum_by_person, with_contacts, with_links
from ..network.days import days_of, days_with_contact
from ..network.observation import away_of, parts_of, ticks_on_site
from ..network.wear import Wear
from .unrecorded import nearby_starts

# Limits on the effort to move a contact: partners to try, and times to try with each.
_PARTNERS, _TIMES = 30, 12


def works_shifts(network: ContactNetwork) -> Mask:
    """For each group, whether most of its listed members came more than once."""
    people, present = network.population, network.present or Wear.throughout()
    visits = np.bincount(present.person, minlength=len(people))
    return 2 * people.group_sizes(visits > 1) > people.group_sizes(visits > 0)


def _known_until(network: ContactNetwork, present: Wear) -> Ints:
    """For each person, the tick up to which their times on site are taken as stated.

    That is the end of the recording, or later if most of their group's rota goes on. Stays that
    go on do not count, since nobody has listed those who were admitted afterwards.
    """
    people, span = network.population, network.schedule.span
    last = np.full(len(people), span)
    np.maximum.at(last, present.person, present.ends)
    listed, until = np.unique(present.person), np.full(len(people.group_names), span)
    for group in np.flatnonzero(works_shifts(network)):
        until[group] = np.median(last[listed[people.group[listed] == group]])
    return until[people.group]


def _part(present: Wear, since: Ints | int, until: Ints | int, later: int = 0) -> Ints:
    """The spells between two ticks, moved ``later``, as three rows: person, start and end."""
    starts, ends = np.maximum(present.starts, since), np.minimum(present.ends, until)
    return np.array([present.person, starts + later, ends + later])[:, starts < ends]


def continued_shifts(network: ContactNetwork, days: int, open_days: tuple[int, ...]) -> Wear:
    """The times on site over so many days from the start of the recording.

    On each new open day, everyone comes as they did on one recorded day: of the same weekday if
    there is one, and otherwise each in turn. That keeps the teams and the staffing of every hour.
    """
    present, span, calendar = network.present, network.schedule.span, days_of(network)
    assert present is not None
    met, edges = days_with_contact(network)
    busy, day = np.flatnonzero(met.any(axis=0)), round(calendar.length)
    # The hours that the first and last day lack are like those of the day next to them.
    whole_days = Wear(
        *np.hstack(
            [
                _part(present, 0, span),
                _part(present, edges[0] + day, min(day, span), -day),
                _part(present, max(span - day, 0), edges[-1] - day, day),
            ]
        )
    )
    end = max(math.ceil(days * calendar.length), span)
    recorded, edges = len(edges) - 1, calendar.edges(calendar.count(end))
    copies, turn = [_part(whole_days, span, end)], 0
    for new in range(recorded, len(edges) - 1):
        if (calendar.weekday + new) % 7 not in open_days:
            continue
        alike = busy[busy % 7 == new % 7]
        source = alike[new // 7 % len(alike)] if len(alike) else busy[turn % len(busy)]
        turn += not len(alike)
        since, until = edges[source], edges[source + 1]
        copies.append(_part(whole_days, since, until, edges[new] - since))
    copied, known = Wear(*np.hstack(copies)), np.minimum(_known_until(network, present), end)
    spells = [_part(present, 0, known[present.person]), _part(copied, known[copied.person], end)]
    return Wear(*np.hstack(spells)).listing(present.person)


def onto_shifts(drawn: ContactNetwork, rng: np.random.Generator, thinned: bool) -> ContactNetwork:
    """Give missing people times on site, and move their surrogate contacts into those.

    If ``thinned``, those stated to be there less than the participants also meet less.
    """
    shares = _relative_time_on_site(drawn) if thinned else np.ones(len(drawn.population))
    drawn = _busiest_stay_longest(replace(drawn, present=_dealt_shifts(drawn, rng)), rng)
    kept = np.flatnonzero(rng.random(drawn.n_links) < shares[drawn.first] * shares[drawn.second])
    drawn = with_links(drawn, drawn.first[kept], drawn.second[kept], drawn.timelines, kept)
    return _moved_on_site(drawn, rng)


def _relative_time_on_site(network: ContactNetwork) -> Floats:
    """For missing people, their group's mean time on site over its participants', up to 1."""
    people, present, ticks = network.population, network.present, ticks_on_site(network)
    assert present is not None

    def group_mean(values: Floats | Ints, among: Mask) -> Floats:
        total = np.bincount(people.group, values * among)
        return (total / np.maximum(people.group_sizes(among), 1))[people.group]

    usual = group_mean(ticks, people.participants)
    stated = np.isin(np.arange(len(people)), present.person) & (usual > 0)
    ratio = group_mean(np.where(stated, ticks / np.maximum(usual, 1), 1), people.surrogates)
    return np.where(people.surrogates, np.minimum(ratio, 1), 1)


def _dealt_shifts(network: ContactNetwork, rng: np.random.Generator) -> Wear:
    """Missing people who are not listed take the times of their group's participants, in turn."""
    people, present = network.population, network.present
    assert present is not None
    unlisted = np.setdiff1d(np.flatnonzero(people.surrogates), present.person)
    models = unlisted.copy()
    for group in np.unique(people.group[unlisted]):
        own = people.group[unlisted] == group
        if len(mates := np.flatnonzero(people.participants & (people.group == group))):
            models[own] = np.resize(rng.permutation(mates), own.sum())
    low, high = (np.searchsorted(present.person, models, side) for side in ("left", "right"))
    heir = np.repeat(np.arange(len(models)), high - low)
    spell = low[heir] + np.arange(len(heir)) - offsets_of(high - low)[heir]
    return present.adding(unlisted[heir], present.starts[spell], present.ends[spell])


def _busiest_stay_longest(network: ContactNetwork, rng: np.random.Generator) -> ContactNetwork:
    """Swap links among a group's missing people, so that more time on site means more contact."""
    people, index = network.population, np.arange(len(network.population))
    missing = rng.permutation(np.flatnonzero(people.surrogates))
    by_contact, by_time = (
        missing[np.lexsort((amount[missing], people.group[missing]))]
        for amount in (sum_by_person(network, network.weights), ticks_on_site(network))
    )
    index[by_contact] = by_time
    return with_links(network, index[network.first], index[network.second], network.timelines)


class _Mover:
    """Finds new times for contacts. It draws them near those on site, which keeps the rhythm."""

    def __init__(self, network: ContactNetwork, starts: Ints, ends: Ints) -> None:
        clock, away = network.schedule, away_of(network)
        self.clock, self.starts = clock, starts
        self.latest = np.maximum(clock.ends[clock.window_of(starts)], ends)
        # Everyone's times away lie on one axis, end to end.
        self.width = clock.span + 1
        base = np.repeat(np.arange(len(away.offsets) - 1), np.diff(away.offsets)) * self.width
        self.leaves, self.returns = base + away.starts, base + away.ends

    def _on_site(self, person: Ints, starts: Ints, ends: Ints) -> Mask:
        left = np.searchsorted(self.leaves, person * self.width + ends)
        return left == np.searchsorted(self.returns, person * self.width + starts, "right")

    def new_starts(self, one: Ints, other: Ints, lengths: Ints, rng: np.random.Generator) -> Ints:
        """For each contact, a start at which both of its people are there; -1 if none is found."""
        found, waiting = np.full(len(one), -1), np.flatnonzero(one != other)
        for _ in range(_TIMES):
            choice = rng.integers(len(self.starts), size=len(waiting))
            starts, ends = self.starts[choice], self.starts[choice] + lengths[waiting]
            starts = nearby_starts(self.clock, starts, ends, rng.random(len(waiting)))
            ends = starts + lengths[waiting]
            fits = ends <= self.latest[choice]
            for person in (one, other):
                fits[fits] = self._on_site(person[waiting[fits]], starts[fits], ends[fits])
            found[waiting[fits]], waiting = starts[fits], waiting[~fits]
        return found


def _another(side: Ints, person: Ints, rng: np.random.Generator) -> Ints:
    """For each person, a random one on the same ``side``."""
    members, offsets = np.argsort(side, kind="stable"), offsets_of(np.bincount(side))
    return members[rng.integers(offsets[side[person]], offsets[side[person] + 1])]


def _moved_on_site(network: ContactNetwork, rng: np.random.Generator) -> ContactNetwork:
    """Move each contact of someone who is away to a time when both of its people are there.

    If the two hardly overlap, the missing person keeps the link, and the other's place is taken by
    a group mate. At first that must be someone new to them, and missing or not as the other was.
    """
    links, starts, ends, away = parts_of(replace(network, wear=network.present))
    if away.all():
        return with_contacts(network, *np.zeros((4, 0), np.int64), only=True)
    people, pairs = network.population, np.array([network.first, network.second], np.int64)
    missing, partners = np.where(people.surrogates[pairs[0]], pairs, pairs[::-1])
    one, other, lengths = missing[links], partners[links], ends - starts
    mover, waiting = _Mover(network, starts[~away], ends[~away]), np.flatnonzero(away)
    taken = pair_keys(missing, partners, len(people))[np.unique(links[~away])]
    for attempt in range(_PARTNERS):
        starts[waiting] = mover.new_starts(one[waiting], other[waiting], lengths[waiting], rng)
        moved, waiting = waiting[starts[waiting] >= 0], waiting[starts[waiting] < 0]
        if not len(waiting):
            break
        taken = np.union1d(taken, pair_keys(one[moved], other[moved], len(people)))
        stuck, strict = np.unique(links[waiting]), attempt < _PARTNERS // 2
        mates = _another(2 * people.group + people.surrogates * strict, partners[stuck], rng)
        if strict:
            keys = pair_keys(missing[stuck], mates, len(people))
            repeated = ~np.isin(np.arange(len(keys)), np.unique(keys, return_index=True)[1])
            mates = np.where(repeated | np.isin(keys, taken), missing[stuck], mates)
        other[waiting] = mates[np.searchsorted(stuck, links[waiting])]
    contacts = np.delete([one, other, starts, starts + lengths], waiting, axis=1)
    return with_contacts(network, *contacts, only=True)
