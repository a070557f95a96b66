"""The model of unobserved time: fit it to a sample, then draw from its posterior predictive.

One draw takes five steps:

1. Who is there on each day, and how active (``attendance.py``).
2. Each link's rate of meeting λ (``ties.py``).
3. The ties that the recording missed (``unseen_ties.py``).
4. A factor on all rates, so that the recorded days are typical ones (``donors.py``).
5. Meetings, each a copy of an observed link's day (``filling_kernels.py``).
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.draws import new_state
from ...base.limits import check_limit
from ...base.units import DAY
from ...network.contacts import ContactNetwork, pair_keys
from ...network.observation import away_of, gaps_of
from ...network.rhythm import Rhythm
from ...network.schedule import Schedule
from ...network.timelines import Timelines
from ...network.wear import Spells, Wear
from .. import priors
from ..attendance import Attendees, choose
from .cover_kernels import GUIDES_PER_DAY, Timetable
from .donors import calibration, match_donors
from .filling_kernels import USUAL_DAY, Donors, Ties, fill_timelines
from .recording import Recording
from .ties import LOG_RATES, STEP, rate_posteriors
from .unseen_ties import unseen_ties


def lay_out_days(
    rhythm: Rhythm, open_days: tuple[int, ...], days: int | None
) -> tuple[Ints, Schedule, Timetable]:
    """The recorded day that each day takes after (-1 if closed), and the hours of them all."""
    clock = rhythm.sample.schedule
    span = max(int((days or 0) * rhythm.days.length + 1e-6), clock.span)
    count = rhythm.days.count(span)
    templates = rhythm.templates(count, open_days)
    period = days * DAY if days and clock.period else clock.period
    schedule = rhythm.schedule(templates, span, period)
    windows = np.array([0, len(schedule.starts)]), schedule.starts.copy(), schedule.ends.copy()
    elapsed = rhythm.elapsed(templates)
    marks = np.ceil(elapsed * GUIDES_PER_DAY).astype(np.int64)
    timetable = Timetable(
        days=np.minimum(rhythm.days.edges(count), span),
        recorded=min(rhythm.recorded, count),
        start=rhythm.days.start,
        width=rhythm.days.length / rhythm.bins,
        elapsed=elapsed,
        guide=np.repeat(
            np.arange(len(marks), dtype=np.uint32), np.diff(marks, append=marks[-1] + 2)
        ),
        gaps=gaps_of(rhythm.sample, span),
        away=away_of(rhythm.sample, span),
        windows=Spells(*windows),
    )
    return templates, schedule, timetable


def propensity(people: Attendees, recorded_share: float) -> Floats:
    """Each person's share of the unseen ties, up to a factor.

    On the recorded days it is θ ** (1 / η), since degree grows as the number of ties ** η. Part of
    being busy does not last, so the power falls to 1 with ``recorded_share``, which is ψ.
    """
    return people.sociability ** (1 + recorded_share * (1 / priors.PUBLIC.mean("accumulation") - 1))


class TimeModel:
    """Fitted to one sample. ``group`` has its labels or communities, and ``days`` the length of
    the network to draw, if that is to be longer than the sample."""

    def __init__(
        self, rhythm: Rhythm, group: Ints, open_days: tuple[int, ...], days: int | None
    ) -> None:
        self.sample = rhythm.sample
        templates, self.schedule, timetable = lay_out_days(rhythm, open_days, days)
        self.recording = recording = Recording(self.sample, timetable, group)
        self.attendance = recording.attendance(priors.PUBLIC)
        self.evidence = recording.evidence(self.attendance)
        busy = len(np.unique(recording.met.day))
        self.posterior = rate_posteriors(self.evidence, priors.PUBLIC, busy)
        self.places = recording.places()
        effects = self.attendance.day_effects[np.minimum(templates, recording.days - 1)]
        self.day_effects = np.where(templates >= 0, effects, 0)

    def __call__(self, rng: np.random.Generator) -> ContactNetwork:
        recording, evidence = self.recording, self.evidence
        people = self.attendance.draw(len(self.day_effects), rng)
        logs = LOG_RATES[choose(self.posterior, rng)]
        logs += rng.uniform(-STEP / 2, STEP / 2, len(logs))
        ties = self._with_unseen(np.exp(logs), people, rng)
        donors = match_donors(
            recording.met,
            self.places,
            evidence.kind[evidence.link],
            logs[evidence.link] + np.log(evidence.exposure),
        )
        return self._filled(self._calibrated(ties, people, donors, rng), people, donors, rng)

    def _with_unseen(self, rates: Floats, people: Attendees, rng: np.random.Generator) -> Ties:
        """The observed links and the unseen ties. Rates that fall on one pair add up."""
        sample, recording, size = self.sample, self.recording, len(self.sample.population)

        def exposure(one: Ints, other: Ints) -> Floats:
            effects = self.attendance.day_effects
            return recording.exposure(one, other, effects, people.factors).sum(axis=1)

        days = self.day_effects.sum()
        shares = propensity(people, self.day_effects[: recording.days].sum() / days)
        new = unseen_ties(recording, rates, shares, exposure, days, rng)
        keys = pair_keys(
            np.append(sample.first, new.one), np.append(sample.second, new.other), size
        )
        keys, pair = np.unique(keys, return_inverse=True)
        link = np.full(len(keys), -1)
        link[pair[: sample.n_links]] = np.arange(sample.n_links)
        one, other = np.divmod(keys, size)
        summed = np.bincount(pair, np.append(rates, new.rate)).astype(float)
        return Ties(one, other, link, recording.kind_of(one, other), summed)

    def _calibrated(
        self, ties: Ties, people: Attendees, donors: Donors, rng: np.random.Generator
    ) -> Ties:
        """With rates scaled so that a replicate of the recording, in which everyone's days are
        drawn afresh, is expected to have the recorded contact time within and between groups."""
        shape, rates = self.attendance.shape, ties.rate.copy()
        for kind in np.unique(self.recording.kind).tolist():
            own = np.flatnonzero(ties.kind == kind)
            one, other = ties.one[own], ties.other[own]
            expected = self.recording.observed(one, other) * self.day_effects[: self.recording.days]
            factors = rng.gamma(shape, 1 / shape, (len(own) + 1, self.recording.days))
            expected *= factors[1:] * factors[:-1]  # Each serves two pairs, to save draws.
            expected *= rates[own, None]
            both_there = (1 - people.absence[one]) * (1 - people.absence[other])
            weights = np.broadcast_to(both_there[:, None], expected.shape)
            wanted = self.sample.timelines.weights[self.recording.kind == kind].sum()
            rates[own] *= calibration(donors, kind, expected, weights, wanted)
        return ties._replace(rate=rates)

    def _filled(
        self, ties: Ties, people: Attendees, donors: Donors, rng: np.random.Generator
    ) -> ContactNetwork:
        sample, lines = self.sample, self.sample.timelines
        seen = Spells(lines.offsets, lines.starts, lines.ends)
        given = self.recording.timetable, ties, people.factors, self.day_effects, donors, seen
        # A first guess at the number of contacts. If it is too low, the same draw is made again.
        growth = self.day_effects.sum() / np.median(self.evidence.total)
        state, room = new_state(rng), int(sample.n_contacts * (1 + growth)) + 1000
        usual_days = np.full(len(self.day_effects), -1, USUAL_DAY)
        while True:
            check_limit("SURROGATE_CONTACTS", room - sample.n_contacts, "surrogate contacts")
            out = Spells(np.zeros(len(ties.rate) + 1, np.int64), *np.empty((2, room), np.int64))
            if fill_timelines(*given, state.copy(), usual_days, out):
                break
            room *= 2
        met, count = np.flatnonzero(np.diff(out.offsets)), out.offsets[-1]
        offsets = np.append(out.offsets[met], count)
        wear = (sample.wear or Wear.throughout()).recorded_within(sample.schedule.span)
        return replace(
            sample,
            schedule=self.schedule,
            first=ties.one[met],
            second=ties.other[met],
            timelines=Timelines(offsets, out.starts[:count], out.ends[:count]),
            wear=replace(wear, filled=True),
        )
