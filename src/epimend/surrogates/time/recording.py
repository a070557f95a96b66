"""A sample as the model of time sees it: who could be observed on each day, and who met."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Ints
from ...network.contacts import ContactNetwork
from ...network.days import daily_degrees, link_days
from ...network.statistics import common_ties
from ...network.wear import Spells
from ..attendance import Attendance
from ..priors import Priors
from .cover_kernels import Timetable, contact_places, observed_shares
from .ties import Evidence


class Recording:
    """``met`` has each link's days with contact. ``group`` has labels or communities."""

    def __init__(self, sample: ContactNetwork, timetable: Timetable, group: Ints) -> None:
        self.sample, self.timetable, self.group = sample, timetable, group
        self.days, self.met = timetable.recorded, link_days(sample, timetable.days)
        self.kind = self.kind_of(sample.first, sample.second)

    def kind_of(self, one: Ints, other: Ints) -> Ints:
        """0 for a pair within a group, and 1 for one between groups."""
        return (self.group[one] != self.group[other]).astype(np.int64)

    def observed(self, one: Ints, other: Ints) -> Floats:
        """By pair and recorded day, the share of the day's activity with both sensors working."""
        shares = np.empty((len(one), self.days))
        observed_shares(self.timetable, one.astype(np.int64), other.astype(np.int64), shares)
        return shares

    def exposure(self, one: Ints, other: Ints, day_effects: Floats, factors: Floats) -> Floats:
        """By pair and recorded day: x = observed share × w[d] × a[i, d] × a[j, d]."""
        factors = factors[:, : self.days]
        return self.observed(one, other) * day_effects * factors[one] * factors[other]

    def attendance(self, priors: Priors, rounds: int = 8) -> Attendance:
        """Someone observed for a share s of a day meets a share s ** η of that day's partners, as
        the same ones keep coming back. Of those, only the ones who wore a sensor are recorded."""
        participants, everyone = self.sample.population.participants, np.arange(len(self.group))
        worn = self.observed(everyone, everyone) * participants[:, None]
        partners = worn[participants].mean(axis=0) / worn.max(axis=0).clip(1e-9)
        observable = worn ** priors.mean("accumulation") * partners
        degrees = daily_degrees(self.sample, self.met, self.days)
        return Attendance(degrees, observable, self.group, priors, rounds)

    def evidence(self, attendance: Attendance) -> Evidence:
        sample, met = self.sample, self.met
        daily = self.exposure(
            sample.first, sample.second, attendance.day_effects, attendance.mean_factors()
        )
        # A pair that met had some exposure, even at an hour when hardly anyone else did.
        exposure = np.maximum(daily[met.link, met.day], 0.01)
        total = np.maximum(daily.sum(axis=1), np.bincount(met.link, exposure))
        common = common_ties(sample, np.sqrt(sample.timelines.weights / np.maximum(total, 0.5)))
        return Evidence(self.kind, common, total, met.link, exposure, met.ticks)

    def places(self) -> Floats:
        """How far through its pair's observed part of the day each contact starts, from 0 to 1."""
        met, places = self.met, np.empty(len(self.met.starts))
        one, other = (x[met.link].astype(np.int64) for x in (self.sample.first, self.sample.second))
        contacts = Spells(met.offsets, met.starts, met.ends)
        contact_places(self.timetable, one, other, met.day, contacts, places)
        return places
