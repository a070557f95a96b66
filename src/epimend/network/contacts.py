"""The temporal contact network."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from ..base.arrays import Floats, Ints, frozen, stable_order
from ..base.errors import InputError
from .additions import Additions
from .likeness import Likeness
from .population import MISSING, Population
from .provenance import Provenance
from .schedule import Schedule
from .timelines import Copies, Timelines
from .totals import Totals
from .wear import Wear


@dataclass(frozen=True, eq=False, repr=False)
class ContactNetwork:
    """Who met whom, and when. Immutable; get one from ``read_contacts``.

    Link ``k`` joins people ``first[k] < second[k]`` and has timeline ``k``. Links are sorted by
    their ends. A missing person has no link. Without ``wear``, every sensor worked throughout.
    With ``totals``, the times of the contacts are unknown, and the timelines only hold their sums.
    ``present`` says when each person was on site. Anyone that it does not list always was, and it
    has no row for the system. ``added`` only marks some contacts as surrogates, for export. A site
    with no sensors has no links, and says what it is ``like``.
    """

    population: Population
    schedule: Schedule
    first: Ints
    second: Ints
    timelines: Timelines
    provenance: Provenance = field(default_factory=Provenance)
    wear: Wear | None = None
    totals: Totals | None = None
    present: Wear | None = None
    added: Additions | None = None
    like: Likeness | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "first", frozen(self.first, np.int32))
        object.__setattr__(self, "second", frozen(self.second, np.int32))

    @property
    def n_links(self) -> int:
        return len(self.first)

    @property
    def n_contacts(self) -> int:
        return int(self.timelines.offsets[-1])

    @property
    def weights(self) -> Floats:
        """Seconds of contact on each link."""
        return self.timelines.weights * float(self.schedule.resolution)

    @property
    def reconstructed(self) -> bool:
        """Whether any of its people or times have surrogate contacts."""
        return bool(self.population.surrogates.any() or (self.wear and self.wear.filled))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, ContactNetwork)
            and (self.population, self.schedule) == (other.population, other.schedule)
            and np.array_equal(self.first, other.first)
            and np.array_equal(self.second, other.second)
            and (self.timelines, self.wear) == (other.timelines, other.wear)
            and (self.totals, self.present, self.like) == (other.totals, other.present, other.like)
        )

    def __repr__(self) -> str:
        if self.like:
            return f"ContactNetwork({self.population!r}, like {self.like.credit})"
        timing = (
            f"{self.totals.shape} without times" if self.totals else f"{self.n_contacts} contacts"
        )
        return (
            f"ContactNetwork({self.population!r}, {self.n_links} links, "
            f"{timing}, period {self.schedule.period_text()})"
        )


def require_times(network: ContactNetwork, purpose: str) -> None:
    """Refuse to let placeholders pass for contacts."""
    if network.totals:
        kind = "diaries" if network.totals.reports else "totals"
        raise InputError(
            f"{purpose} needs the times of contacts, which {kind} lack. Use reconstruct to draw "
            "one set of timelines; estimate, compare and threshold draw many by themselves"
        )


def pair_keys(one: Ints, other: Ints, people: int) -> Ints:
    """One integer for each unordered pair, rising in the order that links are stored."""
    return np.minimum(one, other).astype(np.int64) * people + np.maximum(one, other)


def from_contacts(
    population: Population, schedule: Schedule, one: Ints, other: Ints, starts: Ints, ends: Ints
) -> ContactNetwork:
    """A network from contacts between distinct people, in any order and direction, in ticks."""
    keys, timelines = Timelines.merge(pair_keys(one, other, len(population)), starts, ends)
    first, second = np.divmod(keys, len(population))
    return ContactNetwork(population, schedule, first, second, timelines)


def with_links(
    network: ContactNetwork, one: Ints, other: Ints, timelines: Timelines, which: Ints | None = None
) -> ContactNetwork:
    """``network`` with only these links, which are distinct pairs in any order and direction.

    Link ``k`` gets timeline ``which[k]``, or timeline ``k`` without ``which``.
    """
    order = stable_order(pair_keys(one, other, len(network.population)))
    return replace(
        network,
        first=np.minimum(one, other)[order],
        second=np.maximum(one, other)[order],
        timelines=Copies(timelines, order if which is None else which[order]),
    )


def with_contacts(
    network: ContactNetwork, one: Ints, other: Ints, starts: Ints, ends: Ints, *, only: bool = False
) -> ContactNetwork:
    """``network`` with these contacts as well as its own, or with ``only`` these.

    They may come in any order and direction, and are joined where they touch or overlap.
    """
    size, lines = len(network.population), network.timelines
    own = pair_keys(network.first, network.second, size)[: 0 if only else None]
    keys, link = np.unique(np.append(own, pair_keys(one, other, size)), return_inverse=True)
    link = link[len(own) :] if only else np.append(link[lines.owners], link[len(own) :])
    if not only:
        starts, ends = np.append(lines.starts, starts), np.append(lines.ends, ends)
    # All links on one axis, end to end. A start that follows the previous end opens a contact.
    width = int(ends.max(initial=0)) + 1
    starts, ends = np.sort(link * width + starts), np.sort(link * width + ends)
    opens = starts > np.append(-1, ends[:-1])
    starts, ends = starts[opens], ends[np.roll(opens, -1)]
    offsets = np.searchsorted(starts, np.arange(len(keys) + 1) * width)
    base = np.repeat(np.arange(len(keys)) * width, np.diff(offsets))
    first, second = np.divmod(keys, size)
    timelines = Timelines(offsets, starts - base, ends - base)
    return replace(network, first=first, second=second, timelines=timelines)


def hiding(network: ContactNetwork, hidden: np.ndarray) -> ContactNetwork:
    """``network`` as it would have been recorded had the people in a mask worn no sensor."""
    kept = np.flatnonzero(~(hidden[network.first] | hidden[network.second]))
    return replace(
        network,
        population=network.population.with_status(hidden, MISSING),
        first=network.first[kept],
        second=network.second[kept],
        timelines=network.timelines.take(kept),
    )


def without_missing(network: ContactNetwork) -> ContactNetwork:
    """The network of the people with contacts on record, taken as a whole population."""
    people = network.population
    kept = np.flatnonzero(people.present)
    used, group = np.unique(people.group[kept], return_inverse=True)
    index = np.where(people.present, np.cumsum(people.present) - 1, -1)
    population = Population(
        tuple(people.labels[k] for k in kept),
        tuple(people.group_names[k] for k in used),
        group,
        people.status[kept],
        vaccinated=None if people.vaccinated is None else people.vaccinated[kept],
    )
    return renumbered(network, population, index)


def renumbered(network: ContactNetwork, population: Population, index: Ints) -> ContactNetwork:
    """The same contacts in another population, where person ``k`` is ``index[k]``."""
    return replace(
        network,
        population=population,
        first=index[network.first],
        second=index[network.second],
        wear=network.wear and network.wear.renumbered(index),
        totals=network.totals and network.totals.renumbered(index),
        present=network.present and network.present.renumbered(index),
        added=network.added and network.added.renumbered(index),
    )


def noting(
    network: ContactNetwork, notes: Iterable[str] = (), warnings: Iterable[str] = ()
) -> ContactNetwork:
    """``network`` with more notes and warnings in its provenance."""
    return replace(network, provenance=network.provenance.adding(notes, warnings))


def sum_by_person(network: ContactNetwork, per_link: np.ndarray | None = None) -> np.ndarray:
    """Each person's total of a quantity over their links; their degree without ``per_link``."""
    size = len(network.population)
    return np.bincount(network.first, per_link, size) + np.bincount(network.second, per_link, size)


def fingerprint(network: ContactNetwork) -> str:
    """A SHA-256 of everything in the network that a result can depend on."""
    people, clock, lines = network.population, network.schedule, network.timelines
    header: tuple[object, ...] = (
        people.labels,
        people.group_names,
        clock.resolution,
        clock.span,
        clock.period,
    )
    header += (clock.origin, clock.dated, *[clock.zone] * bool(clock.zone))
    digest = hashlib.sha256(repr((*header, network.n_links, len(clock.starts))).encode())
    for array in (people.group, people.status, clock.starts, clock.ends):
        digest.update(array.data)
    for array in (network.first, network.second, lines.offsets, lines.starts, lines.ends):
        digest.update(array.data)
    if wear := network.wear:
        digest.update(np.concatenate([wear.person, wear.starts, wear.ends, [wear.filled]]).data)
    if network.totals:
        digest.update(network.totals.content())
    if network.like:
        digest.update(repr(network.like).encode())
    if people.vaccinated is not None:
        digest.update(people.vaccinated.data)
    if present := network.present:
        digest.update(b"present")
        digest.update(np.concatenate([present.person, present.starts, present.ends]).data)
    return digest.hexdigest()


def require_network(network: object, *, or_site: bool = False) -> ContactNetwork:
    if not isinstance(network, ContactNetwork):
        raise InputError(f"expected a network from read_contacts, not {type(network).__name__}")
    if network.like and not or_site:
        raise InputError(
            "this needs recorded contacts, and a site with no sensors has none. Use reconstruct to "
            "draw one set of contacts for it"
        )
    return network
