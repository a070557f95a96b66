"""From what people reported to what sensors would have recorded.

Pairs in which both kept a diary show the chance ε that a contact is reported, by capture and
recapture. Each report then stands for (1 − ε)² / 2ε contacts that neither end reported. That still
misses those too brief for either to recall, and reported durations are far longer than time face
to face. So brief contacts are added, and a pair whose two reports average Y seconds gets

    sensed seconds ~ Gamma(mean = floor + share × Y).

These values come from the one day on which Thiers13 had diaries as well as sensors.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, Ints, offsets_of, rounded_in_turn
from ...base.lazy import lazy
from ...network.contacts import ContactNetwork, pair_keys, with_links
from ...network.totals import Reports, Totals, gather_cells, placeholder_lines
from .. import priors
from ..recipe import Stage
from .timelines import draw_timelines

# The contact time of those who kept no diary, over the respondents', is unknown and taken to lie in
# this range. In Thiers13 it was 0.65 on the day of the diaries, and 0.85 on the other days.
UNKNOWN_ACTIVITY = (0.5, 1.0)
UNKNOWN_ACTIVITY_WARNING = (
    "The diaries hardly name anyone who kept none, so they cannot show how sociable those are. "
    "They were taken to have from 0.5 to 1 times the respondents' contact time. The intervals of "
    "estimate and compare span that range, and anything else is for its middle. If you know "
    "better, give --missing-activity."
)
# An assumption, since only one study is at hand: the standard deviation between places of the log
# of the sensed time for one report.
DURATION_DOUBT = 0.5
# Each length's chance of being reported is pulled towards that of all by this many reports. Below
# the least chance, recapture would multiply the contacts without bound.
_PRIOR_REPORTS, _LEAST_CHANCE = 10.0, 0.15
# With under this share of the expected reports of missing people, those seem to have been removed.
_REMOVED = 0.15
# The usual classes of duration in diaries end at these seconds.
_LENGTHS = np.array([300.0, 900.0, 3600.0])
# The steps from a named person to an unreported one, on each try at finding a free pair.
_WALKS = (1, 1, 2, 2, 3, 3, 4, 5)


def _mean_sensed(reported: Floats) -> Floats:
    floor, share = (priors.PUBLIC.mean(name) for name in ("sensed_floor", "sensed_share"))
    return np.minimum(floor + share * reported, 2 * reported)


def reporting_chances(said: Reports, contact: Ints) -> Floats:
    """ε for each class of duration: how often the other end reported the same ``contact``."""
    length, mutual = np.searchsorted(_LENGTHS, said.seconds), np.bincount(contact)[contact] == 2
    overall = (mutual.sum() + 1) / (len(mutual) + 2)
    agreed, made = (np.bincount(length, x, len(_LENGTHS) + 1) for x in (mutual, None))
    return np.maximum((agreed + _PRIOR_REPORTS * overall) / (made + _PRIOR_REPORTS), _LEAST_CHANCE)


def unreported_per_report(said: Reports, contact: Ints) -> Floats:
    chance = reporting_chances(said, contact)[np.searchsorted(_LENGTHS, said.seconds)]
    return (1 - chance) ** 2 / (2 * chance)


def default_activity(sample: ContactNetwork) -> tuple[float, float] | None:
    """The range that stands in for ``--missing-activity``, if the sample calls for one.

    Diaries do if people are missing and are hardly ever named, as when a study publishes only the
    reports between respondents. Nothing then shows how sociable the others are.
    """
    people, said = sample.population, sample.totals and sample.totals.reports
    if not said or not people.missing.any():
        return None
    seen, missing = (people.group_sizes(x) for x in (people.participants, people.missing))
    of_missing = people.missing[said.named]
    expected = (missing / np.maximum(seen - 1, 1))[people.group[said.named[~of_missing]]].sum()
    return None if of_missing.sum() > _REMOVED * expected else UNKNOWN_ACTIVITY


class Unreported(Stage):
    """Gives the respondents' totals with each other, as sensors would have had them."""

    @property
    def needed(self) -> bool:
        return bool(self.sample.totals and self.sample.totals.reports)

    @property
    def _totals(self) -> Totals:
        assert self.sample.totals is not None
        return self.sample.totals

    def reports(self, *, among_respondents: bool) -> Reports:
        said = self._totals.reports
        assert said is not None
        said = said.where(np.lexsort((said.bin, said.named, said.reporter)))
        return said.where(self.sample.population.participants[said.named] == among_respondents)

    def _keys(self, one: Ints, other: Ints, bins: Ints) -> Ints:
        return pair_keys(one, other, len(self.sample.population)) * len(self._totals.edges) + bins

    @lazy
    def _among_respondents(self) -> tuple[Reports, Ints]:
        """Those reports, and the contact that each is of."""
        said = self.reports(among_respondents=True)
        return said, np.unique(self._keys(*said[:3]), return_inverse=True)[1]

    def chance_of(self, reported: Floats) -> Floats:
        """That one end reports a contact of this length."""
        return reporting_chances(*self._among_respondents)[np.searchsorted(_LENGTHS, reported)]

    def _forgotten(self, said: Reports, rng: np.random.Generator) -> Reports:
        """Each joins a reporter to a friend of the friend named, or to someone further along."""
        missed = unreported_per_report(*self._among_respondents)
        alike, brief = (
            np.repeat(np.arange(len(missed)), rounded_in_turn(x * missed, rng.random()))
            for x in (1, priors.PUBLIC.mean("brief_contacts"))
        )
        new = said.where(np.append(alike, brief))
        new.seconds[len(alike) :] = np.minimum(new.seconds[len(alike) :], _LENGTHS[0] / 2)
        ends = np.append(said.reporter, said.named)
        friends = np.append(said.named, said.reporter)[np.argsort(ends, kind="stable")]
        offsets = offsets_of(np.bincount(ends))
        taken, waiting = self._keys(*said[:3]), np.ones(len(new.named), bool)
        for steps in _WALKS:
            rows = np.flatnonzero(waiting)
            reached = new.named[rows]
            for _ in range(steps):
                reached = friends[rng.integers(offsets[reached], offsets[reached + 1])]
            keys = self._keys(new.reporter[rows], reached, new.bin[rows])
            free = np.zeros(len(keys), bool)
            free[np.unique(keys, return_index=True)[1]] = True
            free &= (reached != new.reporter[rows]) & ~np.isin(keys, taken)
            new.named[rows[free]], waiting[rows[free]] = reached[free], False
            taken = np.append(taken, keys[free])
        return new.where(~waiting)

    def as_totals(self, said: Reports, rng: np.random.Generator) -> ContactNetwork:
        """The sample with only these contacts, each as long as sensors might have found it."""
        sample, edges, size = self.sample, self._totals.edges, len(self.sample.population)
        # A missing person's own report is unknown, and would have agreed as often as any.
        ends = 1 + sample.population.missing[said.named] * self.chance_of(said.seconds)
        keys = pair_keys(said.reporter, said.named, size)
        cells = gather_cells(keys, said.bin, np.rint(said.seconds * ends / 2).astype(np.int64))
        variance = priors.PUBLIC.mean("sensed_variance")
        factor = rng.gamma(1 / variance, variance, len(cells.key))
        ticks = np.rint(_mean_sensed(cells.ticks * 1.0) * factor / sample.schedule.resolution)
        # No pair is face to face for over half of the active hours, unless it says so.
        half = np.diff(sample.schedule.to_active(edges))[cells.bin] // 2
        most = np.maximum(half, cells.ticks // sample.schedule.resolution)
        ticks = np.maximum(np.minimum(ticks, most), 1).astype(np.int64)
        keys, lines = placeholder_lines(cells._replace(ticks=ticks), edges)
        first, second = np.divmod(keys, size)
        return replace(sample, first=first, second=second, timelines=lines, totals=Totals(edges))

    def __call__(self, network: ContactNetwork, rng: np.random.Generator) -> ContactNetwork:
        said = self.reports(among_respondents=True)
        both = zip(said, self._forgotten(said, rng), strict=True)
        return self.as_totals(Reports(*(np.append(*columns) for columns in both)), rng)

    def notes(self) -> list[str]:
        said, contact = self._among_respondents
        added = (1 + priors.PUBLIC.mean("brief_contacts")) * unreported_per_report(said, contact)
        return [
            f"Where both kept a diary, a report was matched by the other's "
            f"{self.chance_of(said.seconds).mean():.0%} of the time, so up to "
            f"{added.sum():.0f} unreported contacts were added to the "
            f"{len(np.unique(contact))} reported between respondents."
        ]

    def warnings(self) -> list[str]:
        minutes = _mean_sensed(np.array(3600.0)) / 60
        return [
            "An answer from diaries is rougher than one from sensors. Brief contacts were added, "
            f"and a reported hour became about {minutes:.0f} min face to face, "
            "with values from one school that may not fit here. --r0 depends on them less than "
            "--beta does."
        ]


def _share_to_keep(network: ContactNetwork, ends: Ints, activity: float) -> float:
    """The share s of surrogate links, at most all, that leaves the missing people that activity.

    With T[k] the contact time on links that have k missing ``ends``, it solves
    s (T[1] + 2 T[2]) / missing = activity × (2 T[0] + s T[1]) / respondents.
    """
    time, missing = np.bincount(ends, network.weights, 3), network.population.surrogates.mean()
    odds = activity * missing / (1 - missing)
    wanted, offered = 2 * odds * time[0], (1 - odds) * time[1] + 2 * time[2]
    return float(wanted / offered) if offered > wanted else 1.0


class NamedOthers(Stage):
    """Sets the missing people's surrogate links by what respondents reported of them."""

    def __init__(self, diaries: Unreported) -> None:
        super().__init__(diaries.sample, diaries.recipe)
        self.diaries = diaries

    @property
    def needed(self) -> bool:
        missing = self.recipe.people and bool(self.sample.population.missing.any())
        return self.diaries.needed and missing

    @lazy
    def _are_named(self) -> bool:
        return default_activity(self.sample) is None

    @lazy
    def _reports(self) -> tuple[Reports, Reports]:
        inner, outer = (self.diaries.reports(among_respondents=x) for x in (True, False))
        return inner, outer

    def __call__(self, network: ContactNetwork, rng: np.random.Generator) -> ContactNetwork:
        (inner, outer), people = self._reports, network.population
        ends = people.surrogates[network.first] * 1 + people.surrogates[network.second]
        mixed, unreported = ends == 1, np.ones(network.n_links)
        share = 1.0
        if not self._are_named:
            middle = math.sqrt(math.prod(UNKNOWN_ACTIVITY))
            share = _share_to_keep(network, ends, self.recipe.activity or middle)
        if self._are_named and mixed.any():
            # The reports of missing people, were they like those of respondents.
            scale = mixed.sum() / np.sum(ends == 0) / 2
            share = min(outer.seconds.sum() / (scale * inner.seconds.sum()), 1)
            reported = network.weights[mixed] / priors.PUBLIC.mean("sensed_share")
            chance = self.diaries.chance_of(reported)
            unreported[mixed] = 1 - chance * scale * len(inner.named) / chance.sum()
        if self._are_named and self.recipe.activity is not None:
            share = 1
        known = draw_timelines(self.diaries.as_totals(outer, rng), rng, self.recipe.open_days)
        keys, own = (pair_keys(x.first, x.second, len(people)) for x in (network, known))
        drawn = (rng.random(len(keys)) < share * unreported) & ~np.isin(keys, own)
        kept = np.flatnonzero(drawn | (ends == 0))
        return with_links(
            network,
            np.append(network.first[kept], known.first),
            np.append(network.second[kept], known.second),
            network.timelines.followed_by(known.timelines),
            np.append(kept, network.n_links + np.arange(known.n_links)),
        )

    def warnings(self) -> list[str]:
        if self._are_named or self.recipe.activity is not None:
            return []
        return [UNKNOWN_ACTIVITY_WARNING]
