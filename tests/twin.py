"""A plain twin of the general engine, written from the docs: everyone is looked at every hour.

It shares no code with the engine. Arrays have a row for each run and a column for each person.
Times are in hours from the start of a run, and the network is a week of hours from a Monday.
"""

from collections import deque
from datetime import date

import numpy as np

import epimend as em

HOUR, WEEK = 3600, 168
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


class Twin:
    def __init__(self, meetings, on_site, groups, model, measures, runs, seed):
        """``meetings[hour, i, j]`` says who is in contact, and ``on_site[hour, i]`` who is in their
        group's room. Stages and stays must be gamma distributed."""
        self.on_site = on_site
        self.meetings, self.names, self.model = meetings, np.array(list(groups)), model
        self.measures, self.rng = measures, np.random.default_rng(seed)
        self.shape = (runs, len(groups))
        self.first_hour = self.rng.integers(WEEK, size=runs)
        calendar = model.calendar
        self.closed_days, self.outside_curve = (), ()
        if calendar:
            self.closed_days, self.outside_curve = calendar.closed, calendar.outside
        if model.term:
            self.first_hour[:] = 24 * date.fromisoformat(model.term[:10]).weekday()
        self.same_group = self.names[:, None] == self.names
        self.onset, self.symptoms, self.recovery = (self.filled(np.inf) for _ in range(3))
        self.isolated_until, self.closed_until = self.filled(0.0), self.filled(0.0)
        self.silent, self.found, self.power = (
            self.filled(False),
            self.filled(False),
            self.filled(1.0),
        )
        self.immune = self.chance(self.by_group(model.immune_by_group, model.immune))
        self.presence = deque([self.filled(True)] * WEEK, WEEK)
        self.memory = [self.prepare(measure) for measure in measures]
        names = ("imported", "lost", "lost_open", "tests", "found_hours", "found_cases")
        names += ("cases", "by_air", "admissions", "caught_in_stays")
        self.totals = {name: np.zeros(runs) for name in names}
        # Places have changed hands for ten weeks before a run starts.
        self.has_stay = np.isin(self.names, list(model.stay))
        self.came = self.filled(-np.inf)
        self.leaves = self.filled(np.where(self.has_stay, -10.0 * WEEK, np.inf))
        self.leaves += self.rng.random(self.shape) * WEEK
        while (gone := self.leaves <= 0).any():
            self.draw_stays(gone)
        self.newcomers = self.filled(False)

    def filled(self, value):
        return np.full(self.shape, value)

    def chance(self, share):
        return self.rng.random(self.shape) < share

    def by_group(self, values, otherwise):
        return np.array([values.get(name, otherwise) for name in self.names])

    def aimed(self, measure):
        return np.isin(self.names, measure.groups) | (not measure.groups)

    def holds(self, measure, time):
        return (measure.start <= time * HOUR) & (time * HOUR < (measure.end or np.inf))

    def each(self, *kinds):
        pairs = zip(self.measures, self.memory, strict=True)
        return [(measure, memory) for measure, memory in pairs if isinstance(measure, kinds)]

    def prepare(self, measure):
        """What a measure settles at the start, and what it has to remember."""
        aimed, runs = self.aimed(measure), self.shape[0]
        share = getattr(measure, "coverage", 1)
        memory = {"takers": aimed & self.chance(share), "due": self.filled(np.inf)}
        order = np.where(aimed, self.rng.random(self.shape), 2)
        if isinstance(measure, em.Vaccination):
            memory["takers"] = order.argsort().argsort() < round(share * aimed.sum())
        elif isinstance(measure, em.Rotation):
            ranks = (order + np.unique(self.names, return_inverse=True)[1]).argsort().argsort()
            memory["turn"] = (ranks + self.rng.integers(60, size=(runs, 1))) % measure.cohorts
        elif isinstance(measure, em.Telework):
            memory["away"] = self.rng.random((*self.shape, 5)).argsort() < measure.days
        elif isinstance(measure, em.Testing):
            memory["phase"] = self.rng.random((runs, 1)) * (measure.interval or 0) / HOUR
        elif isinstance(measure, em.GroupTesting):
            memory["began"] = self.filled(-np.inf)
        elif isinstance(measure, em.GroupClosure):
            memory |= {"reports": [], "until": self.filled(0.0)}
        return memory

    def vaccine(self, name, time):
        factor = self.filled(1.0)
        for measure, memory in self.each(em.Vaccination):
            factor *= 1 - getattr(measure, name) * memory["takers"] * self.holds(measure, time)
        return factor

    def lengths(self, stage, count):
        if stage is None:
            return np.zeros(count)
        return self.rng.gamma((stage.mean / stage.sd) ** 2, stage.sd**2 / stage.mean, count) / HOUR

    def courses(self, count, under_way):
        """Hours from now to the end of each stage. One ``under_way`` is any that began in the last
        three weeks and has not ended."""
        model, found = self.model, np.zeros((0, 3))
        stages = (model.latent_period, model.presymptomatic_period, model.infectious_period)
        while len(found) < count:
            ends = np.cumsum([self.lengths(stage, count) for stage in stages], axis=0).T
            ends -= under_way * 3 * WEEK * self.rng.random((count, 1))
            found = np.vstack([found, ends[ends[:, 2] > 0]])
        return found[:count].T

    def draw_stays(self, gone):
        self.came[gone] = self.leaves[gone]
        for group, stay in self.model.stay.items():
            own = gone & (self.names == group)
            self.leaves[own] += self.lengths(stay, own.sum())

    def admit(self, time):
        """Whoever's stay ends at about this hour gives way to someone with no history."""
        model = self.model
        self.newcomers = new = self.leaves < time + 0.5
        if not new.any():
            return
        self.draw_stays(new)
        self.came[new] = time
        self.totals["admissions"] += new.sum(axis=1)
        self.onset[new] = self.symptoms[new] = self.recovery[new] = np.inf
        self.isolated_until[new], self.found[new] = 0, False

        def afresh(share):
            return self.rng.random(new.sum()) < np.broadcast_to(share, self.shape)[new]

        self.immune[new] = afresh(self.by_group(model.immune_by_group, model.immune))
        for measure, memory in self.each(object):
            memory["due"][new] = np.inf
            if not isinstance(measure, em.Rotation | em.Telework):
                memory["takers"][new] = afresh(
                    getattr(measure, "coverage", 1) * self.aimed(measure)
                )
        infected = new.copy()
        infected[new] = afresh(model.admitted_infected or 0)
        self.totals["imported"] += infected.sum(axis=1)
        self.infect(infected, time, under_way=True)

    def infect(self, who, time, under_way=False):
        model, count = self.model, who.sum()
        self.totals["cases"] += who.sum(axis=1)
        self.onset[who], self.symptoms[who], self.recovery[who] = time + self.courses(
            count, under_way
        )
        shows = 1 - self.by_group(model.asymptomatic_by_group, model.asymptomatic)
        shows = shows * self.vaccine("efficacy_symptoms", time)
        self.silent[who] = self.rng.random(count) >= shows[who]
        power = self.by_group(model.infectiousness, 1) * self.vaccine(
            "efficacy_infectiousness", time
        )
        k = model.dispersion
        self.power[who] = power[who] * (self.rng.gamma(k, 1 / k, count) if k else 1)
        for measure, memory in self.each(em.Isolation, em.GroupClosure):
            share = getattr(measure, "compliance", None) or getattr(measure, "detection", 0)
            due = np.maximum(self.symptoms + measure.delay / HOUR, time)
            seen = who & ~self.silent & self.aimed(measure) & self.holds(measure, due)
            seen[who] &= self.rng.random(count) < share
            memory["due"][seen] = due[seen]

    def isolate(self, who, time, length):
        until = self.recovery if length is None else time + length / HOUR
        self.isolated_until = np.maximum(self.isolated_until, np.where(who, until, 0))

    def swab(self, measure, memory, who, time):
        who = who & memory["takers"] & (self.isolated_until <= time)
        if not who.any():
            return
        self.totals["tests"] += who.sum(axis=1)
        ill = (self.onset <= time) & (time < self.recovery)
        early, silent = measure.sensitivity_presymptomatic, measure.sensitivity_asymptomatic
        positive = np.select(
            [~ill, time < self.symptoms, self.silent],
            [measure.false_positives, early or measure.sensitivity, silent or measure.sensitivity],
            measure.sensitivity,
        )
        who &= self.chance(positive) & np.isinf(memory["due"])
        memory["due"][who] = time + measure.delay / HOUR
        memory["true"] = np.where(who, ill, memory.get("true", False))

    def test(self, time, clock):
        for measure, memory in self.each(em.Testing):
            if measure.on_admission:
                due = self.newcomers
            elif measure.weekdays:
                hours = [24 * DAYS.index(day) + measure.hour for day in measure.weekdays]
                due = np.isin(clock, hours)[:, None]
            else:
                due = (time - memory["phase"]) % (measure.interval / HOUR) < 1
            self.swab(measure, memory, due & self.holds(measure, time), time)
        for measure, memory in self.each(em.GroupTesting):
            due = np.isin(time - memory["began"], np.array(measure.after) / HOUR)
            self.swab(measure, memory, due, time)

    def find(self, time):
        """Those who are newly found, rightly or not."""
        cases, others = self.filled(False), self.filled(False)
        for measure, memory in self.each(
            em.Isolation, em.GroupClosure, em.Testing, em.GroupTesting
        ):
            due = memory["due"] < time + 0.5
            memory["due"][due] = np.inf
            if isinstance(measure, em.Isolation):
                due &= (time < self.recovery) | (measure.duration is not None)
                self.isolate(due, time, measure.duration)
            elif not isinstance(measure, em.GroupClosure):
                self.isolate(due, time, measure.isolation)
            true = memory.get("true", np.True_)
            cases, others = cases | due & true, others | due & ~true
        first = cases.any(axis=1) & (self.totals["found_cases"] == 0)
        self.totals["found_hours"][first] = time
        self.totals["found_cases"][first] = self.totals["cases"][first]
        new, self.found = cases & ~self.found, self.found | cases
        return new | others

    def close(self, measure, memory, found, time):
        unit = self.same_group | (measure.units == "site")
        for names in measure.units.values() if isinstance(measure.units, dict) else ():
            unit |= np.outer(*[np.isin(self.names, names)] * 2)
        counted = self.same_group if measure.trigger == "group" else unit
        found = found & self.aimed(measure) & (memory["until"] <= time)
        runs = np.flatnonzero(found.any(axis=1))
        reported = memory.setdefault("reported", self.filled(-np.inf))
        reported[found] = time
        recent = reported[runs] > time - min((measure.within or np.inf) / HOUR, 1e9)
        full = (recent.astype(int) @ counted >= measure.cases) & found[runs]
        closing = self.filled(False)
        closing[runs] = (full @ unit) & self.aimed(measure)
        reported[closing], memory["until"][closing] = -np.inf, time + measure.duration / HOUR
        self.closed_until = np.maximum(self.closed_until, memory["until"])

    def trace(self, measure, memory, found, time, clock):
        runs, cases = np.nonzero(found)
        hours = np.zeros((len(runs), self.shape[1]))
        for back in range(1, round(measure.lookback / HOUR) + 1):
            there = self.presence[-back] & (self.came <= time - back)
            met = self.meetings[(clock[runs] - back) % WEEK, cases]
            hours += met & there[runs] & there[runs, cases][:, None]
        close = (hours * HOUR > measure.contact) & (self.rng.random(hours.shape) < measure.coverage)
        rows, people = np.nonzero(close & self.aimed(measure))
        memory.setdefault("calls", {})[time + measure.delay / HOUR] = runs[rows], people

    def react(self, found, time, clock):
        for measure, memory in self.each(em.GroupClosure, em.Tracing, em.GroupTesting):
            heeded = found & self.holds(measure, time)
            if isinstance(measure, em.GroupClosure):
                self.close(measure, memory, heeded, time)
            elif isinstance(measure, em.Tracing):
                self.trace(measure, memory, heeded, time, clock)
                called = self.filled(False)
                called[memory["calls"].pop(time, ([], []))] = True
                called &= self.came <= time - measure.delay / HOUR
                self.isolate(called, time, measure.duration)
            else:
                free = time - memory["began"] >= max(measure.after) / HOUR
                memory["began"][(heeded @ self.same_group) & free] = time

    def present(self, time, hour):
        there, day = (self.isolated_until <= time) & (self.closed_until <= time), hour // 24
        for measure, memory in self.each(em.Rotation, em.Telework):
            if isinstance(measure, em.Rotation):
                turn = day * 24 * HOUR // measure.turn % measure.cohorts
                away = memory["turn"] != turn[:, None]
            else:
                away = memory["away"][np.arange(len(day)), :, np.minimum(day % 7, 4)]
                away &= (day % 7 < 5)[:, None]
            there &= ~(away & memory["takers"] & self.holds(measure, time))
        return there

    def through_air(self, shed, time, clock):
        if not self.model.airborne:
            return 0
        inside, mates = self.on_site[clock], self.same_group.sum(axis=0) - 1
        rate = self.model.airborne_rate / mates
        for measure, _ in self.each(em.Ventilation):
            rate = rate * (1 - measure.reduction * self.aimed(measure) * self.holds(measure, time))
        return (shed * inside) @ self.same_group * inside * rate

    def transmit(self, time, clock, there):
        model, size = self.model, self.shape[1]
        stage = np.where(self.silent, model.asymptomatic_infectiousness, 1)
        stage = np.where(time < self.symptoms, model.presymptomatic_infectiousness, stage)
        shed = stage * self.power * there * (self.onset <= time) * (time < self.recovery)
        exposed = there * self.by_group(model.susceptibility, 1)
        for measure, memory in self.each(em.Masks):
            worn = memory["takers"] * self.holds(measure, time)
            shed = shed * (1 - measure.efficacy_infectiousness * worn)
            exposed = exposed * (1 - measure.efficacy * worn)
        runs = np.flatnonzero(shed.any(axis=1) & self.meetings.any(axis=(1, 2))[clock])
        passed = np.ones((size, size))
        for measure, _ in self.each(em.ReducedMixing):
            aimed = self.aimed(measure)
            cut = ~self.same_group & (aimed[:, None] | aimed) & self.holds(measure, time)
            passed *= 1 - measure.reduction * cut
        force = self.filled(0.0)
        force[runs] = np.einsum("ri,rij->rj", shed[runs], self.meetings[clock[runs]] * passed)
        air = self.through_air(shed, time, clock) * exposed
        force = force * model.beta * exposed + air
        outside = self.by_group(model.introductions_by_group, 0) / self.same_group.sum(axis=0)
        outside = outside + model.introductions / size
        if self.outside_curve:
            outside = outside * self.outside_curve[int(time // 24)]
        rate = (force + outside) * HOUR * self.vaccine("efficacy", time)
        new = self.chance(-np.expm1(-rate)) & np.isinf(self.onset) & ~self.immune
        if new.any():
            cause = self.rng.random(self.shape) * (force + outside)
            self.totals["imported"] += (new & (cause >= force)).sum(axis=1)
            self.totals["by_air"] += (new & (cause < air)).sum(axis=1)
            self.totals["caught_in_stays"] += (new & (cause < force) & self.has_stay).sum(axis=1)
            self.infect(new, time)

    def run(self):
        """Each run's totals."""
        if self.model.first_cases:
            ranks = self.rng.random(self.shape).argsort().argsort()
            self.infect(ranks < self.model.first_cases, 0)
            self.totals["imported"] += self.model.first_cases
        for time in range(round(self.model.duration / HOUR)):
            hour = self.first_hour + time
            clock = hour % WEEK
            self.admit(time)
            self.test(time, clock)
            self.react(self.find(time), time, clock)
            there = self.present(time + 0.5, hour)
            is_open = time // 24 not in self.closed_days
            away = (~there).sum(axis=1)
            there &= is_open
            self.presence.append(there)
            self.totals["lost"] += away
            self.totals["lost_open"] += away * (clock < 120) * is_open
            self.transmit(time + 0.5, clock, there)
        return self.totals
