"""Contact in places that the sensors did not cover: adding it, and losing it on purpose.

The user says how much contact time went unrecorded, and it is made up with copies of recorded
*pieces*. A piece is one pair's contacts in the same two hours of every day, as a canteen has them.
Who gets a copy follows from leaving that piece out, as in Good and Turing's estimate of unseen
species: had it been missed, its pair would have shown only the rest of its contact time. So the
copy goes to a pair that shows about that much, or, if there is no rest, to a pair with no link yet.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, Mask, offsets_of
from ..base.limits import check_limit
from ..base.seeds import stream
from ..base.units import DAY, HOUR
from ..network.contacts import ContactNetwork, pair_keys, with_contacts
from ..network.days import LinkDays, days_of, link_days
from ..network.observation import while_on_site
from ..network.schedule import Schedule
from ..network.wear import Wear
from .recipe import Stage
from .shares import Shares, shares_text

_WITHIN, _BETWEEN = 0, 1
_KIND_TEXT = ("within groups", "between groups")
# About as long as a midday break.
_SLOT_SECONDS = 2 * HOUR
# A copy is this near in time to its original: clear of it, but in the same part of the day.
_NEAR_SECONDS, _NEAR_TICKS = HOUR, 3
# Copies that overlap add less than their length. More are made until only this share is lacking.
_TOLERANCE = 0.005
# Limits on the effort: rounds of copying, and tries to find each copy a pair.
_ROUNDS, _TRIES = 30, 6


def kinds_of(network: ContactNetwork) -> Ints:
    """For each link, 0 if it lies within a group and 1 if between two."""
    group = network.population.group
    return (group[network.first] != group[network.second]).astype(np.int64)


def ticks_by_kind(network: ContactNetwork) -> Floats:
    """All contact time within groups, and between them."""
    if not network.n_links:
        return np.zeros(2)
    return np.bincount(kinds_of(network), network.timelines.weights, 2).astype(float)


def _meetings_of(network: ContactNetwork) -> LinkDays:
    days = days_of(network)
    return link_days(network, days.edges(days.count(network.schedule.span)))


class _Ties:
    """Everyone's links in order of contact time: row ``2 * person + kind`` of one flat table."""

    def __init__(self, network: ContactNetwork, rng: np.random.Generator) -> None:
        ticks = np.tile(network.timelines.weights, 2)
        person = np.append(network.first, network.second).astype(np.int64)
        row = 2 * person + np.tile(kinds_of(network), 2)
        position = self._position(row, ticks, rng)
        order = np.argsort(position)
        self.position, self.elapsed = position[order], offsets_of(ticks[order])
        self.partner = np.append(network.second, network.first)[order]
        self.offsets = offsets_of(np.bincount(row, minlength=2 * len(network.population)))

    @staticmethod
    def _position(row: Ints, ticks: Ints, rng: np.random.Generator) -> Floats:
        """Rises with the row, and within it with log(ticks). Equal times fall in random order."""
        return 128.0 * row + np.log(ticks + rng.random(len(ticks)) - 0.5)

    def as_close_as(self, person: Ints, kind: int, ticks: Ints, rng: np.random.Generator) -> Ints:
        """The partner with whom each person's contact time is nearest to ``ticks``."""
        row = 2 * person + kind
        wanted = self._position(row, ticks, rng)
        above = np.searchsorted(self.position, wanted)
        sides = np.clip([above - 1, above], self.offsets[row], self.offsets[row + 1] - 1)
        below_is_nearer = np.less(*np.abs(self.position[sides] - wanted))
        return self.partner[np.where(below_is_nearer, *sides)]

    def friend_of(self, person: Ints, rng: np.random.Generator) -> Ints:
        """A group mate, in proportion to their time together. Without any, the person itself."""
        low, high = (self.elapsed[self.offsets[2 * person + k]] for k in (0, 1))
        moment = low + (rng.random(len(person)) * (high - low)).astype(np.int64)
        entry = np.searchsorted(self.elapsed[:-1], moment, "right") - 1
        return np.where(low < high, self.partner[entry], person)


class _Pieces(NamedTuple):
    """Piece ``k`` of some ``link`` is the contacts ``offsets[k]:offsets[k + 1]``.

    Each contact has its ``day``, start and end.
    """

    link: Ints
    offsets: Ints
    day: Ints
    starts: Ints
    ends: Ints


def _pieces_of(network: ContactNetwork, met: LinkDays, rng: np.random.Generator) -> _Pieces:
    """Links cut by time of day. If one part would hold most contact, by day, or else by contact."""
    link, day = (np.repeat(x, np.diff(met.offsets)) for x in (met.link, met.day))
    slots = met.starts * (network.schedule.resolution / _SLOT_SECONDS) + rng.random()
    lengths = met.ends - met.starts
    for part in (slots.astype(np.int64) % int(DAY / _SLOT_SECONDS), day, np.arange(len(day))):
        if 2 * np.bincount(part, lengths).max() <= lengths.sum():
            break
    key = link * (part.max() + 1) + part
    order = np.argsort(key, kind="stable")
    offsets = np.append(np.flatnonzero(np.diff(key[order], prepend=-1)), len(key))
    return _Pieces(
        link[order[offsets[:-1]]], offsets, *(x[order] for x in (day, met.starts, met.ends))
    )


class _Copier:
    """Draws copies of one network's pieces."""

    def __init__(self, network: ContactNetwork, rng: np.random.Generator) -> None:
        self.network, self.ties, self.total = network, _Ties(network, rng), ticks_by_kind(network)
        met = _meetings_of(network)
        self.pieces = pieces = _pieces_of(network, met, rng)
        self.ticks = np.add.reduceat(pieces.ends - pieces.starts, pieces.offsets[:-1])
        self.kind = kinds_of(network)[pieces.link]
        self.rest = network.timelines.weights[pieces.link] - self.ticks
        self.people = np.column_stack([network.first, network.second]).astype(np.int64)
        self.keys = pair_keys(network.first, network.second, len(network.population))
        # Someone who met nobody on a day is taken to have been away.
        self.came = np.zeros((len(network.population), met.day.max() + 1), bool)
        self.came[self.people[met.link], met.day[:, None]] = True

    def copies(self, kind: int, ticks: int, rng: np.random.Generator) -> Ints:
        """Contacts of up to so many ticks in all, as four rows: two people, a start and an end."""
        pieces, chosen = self.pieces, rng.permutation(np.flatnonzero(self.kind == kind))
        # Those who are away lose some, so twice as much is drawn, and cut to length afterwards.
        chosen = chosen[: np.searchsorted(np.cumsum(self.ticks[chosen]), 2 * ticks) + 1]
        counts = pieces.offsets[chosen + 1] - pieces.offsets[chosen]
        copy = np.repeat(np.arange(len(chosen)), counts)
        contact = (pieces.offsets[chosen] - offsets_of(counts)[:-1])[copy] + np.arange(len(copy))
        one, other = self._pairs(chosen, kind, rng)[copy].T
        day, starts, ends = pieces.day[contact], pieces.starts[contact], pieces.ends[contact]
        lengths = (ends - starts) * (self.came[one, day] & self.came[other, day])
        lengths = np.diff(np.minimum(offsets_of(lengths), ticks))
        starts = nearby_starts(self.network.schedule, starts, ends, rng.random(len(chosen))[copy])
        return np.array([one, other, starts, starts + lengths])[:, lengths > 0]

    def _pairs(self, chosen: Ints, kind: int, rng: np.random.Generator) -> Ints:
        """Each copy keeps one of its people, who gets a partner that came on its first day.

        If no try finds one, the copy stays with its own pair.
        """
        pairs, waiting = self.people[self.pieces.link[chosen]], np.arange(len(chosen))
        for _ in range(_TRIES):
            side, piece = rng.integers(2, size=len(waiting)), chosen[waiting]
            kept, partner = pairs[waiting, side], pairs[waiting, 1 - side]
            rest = self.rest[piece]
            known = rest > 0
            partner[known] = self.ties.as_close_as(kept[known], kind, rest[known], rng)
            partner[~known] = self.ties.friend_of(partner[~known], rng)
            suits = self.came[partner, self.pieces.day[self.pieces.offsets[piece]]]
            suits[~known] &= self._are_strangers(kept[~known], partner[~known])
            pairs[waiting[suits]] = np.column_stack([kept, partner])[suits]
            waiting = waiting[~suits]
        return pairs

    def _are_strangers(self, one: Ints, other: Ints) -> Mask:
        keys = pair_keys(one, other, len(self.network.population))
        found = self.keys[np.searchsorted(self.keys[:-1], keys)]
        return (found != keys) & (one != other)


def nearby_starts(clock: Schedule, starts: Ints, ends: Ints, shift: Floats) -> Ints:
    """New starts, from the earliest (``shift`` 0) to the latest (1) in the same activity window."""
    reach, window = max(int(_NEAR_SECONDS / clock.resolution), _NEAR_TICKS), clock.window_of(starts)
    earliest = np.clip(clock.starts[window], starts - reach, starts)
    latest = np.clip(clock.ends[window] - (ends - starts), starts, starts + reach)
    return earliest + (shift * (latest - earliest + 1)).astype(np.int64)


def with_unrecorded(
    network: ContactNetwork, shares: Shares, rng: np.random.Generator
) -> ContactNetwork:
    """``network`` with its contact time of each kind multiplied by 1 / (1 − share)."""
    total = ticks_by_kind(network)
    if not total.any():
        return network
    wanted = np.rint(total / (1 - np.array(shares)))
    added = network.n_contacts * (wanted.sum() / total.sum() - 1)
    check_limit("SURROGATE_CONTACTS", added, "surrogate contacts")
    enough, copier = wanted - _TOLERANCE * (wanted - total), _Copier(network, rng)
    for _ in range(_ROUNDS):
        if np.all(total >= enough):
            break
        # No piece is copied twice in a round, and new ties have their own copies in later ones.
        if np.any(np.minimum(total - copier.total, wanted - total) > copier.total / 4):
            copier = _Copier(network, rng)
        lacking = np.minimum(wanted - total, copier.total).astype(np.int64)
        new = [copier.copies(kind, lacking[kind], rng) for kind in (_WITHIN, _BETWEEN)]
        network = while_on_site(with_contacts(network, *np.concatenate(new, axis=1)))
        total = ticks_by_kind(network)
    return network


class UnrecordedContact(Stage):
    """The last stage, so that missing people and new days have their share as well."""

    @property
    def shares(self) -> Shares:
        return self.recipe.unrecorded or (0.0, 0.0)

    @property
    def needed(self) -> bool:
        return any(self.shares)

    def __call__(self, network: ContactNetwork, rng: np.random.Generator) -> ContactNetwork:
        wear = (network.wear or Wear.throughout()).recorded_within(network.schedule.span)
        return replace(with_unrecorded(network, self.shares, rng), wear=replace(wear, filled=True))

    def notes(self) -> list[str]:
        return [
            f"As stated, {shares_text(self.shares)} took place where sensors could not record. It "
            "was added, taking people to keep the same kind of company there as elsewhere."
        ]

    def warnings(self) -> list[str]:
        recorded = ticks_by_kind(self.sample)
        whole = ticks_by_kind(with_unrecorded(self.sample, self.shares, stream(0, "unrecorded")))
        doubts = []
        for kind in range(1 + self.sample.population.has_groups):
            stated, words = self.shares[kind], _KIND_TEXT[kind]
            if stated and not recorded[kind]:
                doubts.append(
                    f"No contact {words} was recorded, so none was added: --unrecorded multiplies "
                    "what there is. If such contact took place, the risk is higher."
                )
            elif whole[kind] + 1 < 0.95 * recorded[kind] / (1 - stated):
                doubts.append(
                    f"People are already in contact for so much of the time that the unrecorded "
                    f"share {words} came to only {1 - recorded[kind] / whole[kind]:.0%}, not "
                    f"{stated:.0%}. Check the share, or give wider --active-hours."
                )
        return doubts


def losing_meetings(
    network: ContactNetwork, shares: Shares, rng: np.random.Generator
) -> ContactNetwork:
    """``network`` without random meetings, as near to these shares of its time as they come.

    A meeting is all of one pair's contacts on one day.
    """
    if not network.n_links:
        return network
    met = _meetings_of(network)
    ticks, kinds, kept = met.ticks, kinds_of(network)[met.link], np.ones(len(met.link), bool)
    for kind, share in enumerate(shares):
        queue = rng.permutation(np.flatnonzero(kinds == kind))
        lost = offsets_of(ticks[queue])
        kept[queue[: np.argmin(np.abs(lost - share * lost[-1]))]] = False
    links, own = (np.repeat(x, np.diff(met.offsets)) for x in (met.link, kept))
    people = network.first[links[own]], network.second[links[own]]
    return with_contacts(network, *people, met.starts[own], met.ends[own], only=True)
