"""The stage that draws bursty timelines for totals, keeping each one exactly.

A total is cut into contacts of Pareto length. They are shared among the days by a Pólya urn, so a
pair's shares of them are Dirichlet with parameters in proportion to a[i, d] × a[j, d], the daily
factors of ``attendance.py``, and with mean κ. Within a day they follow after Pareto pauses.

Totals cannot show how bursty a place is. Each draw therefore takes all these parameters from one
public data set, chosen at random, and many draws span the differences between places.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, Ints, offsets_of
from ...base.errors import InputError
from ...base.limits import check_limit
from ...base.units import DAY
from ...network.contacts import ContactNetwork, sum_by_person
from ...network.days import link_days, weekday_at
from ...network.observation import gaps_of
from ...network.schedule import Schedule
from ...network.timelines import Timelines
from ...network.wear import Spells
from .. import priors
from ..attendance import absence_given_totals, new_factors
from ..priors import Priors
from ..recipe import Stage

# The shortest contact, and the shortest pause, in the sensor data that the priors come from.
SHORTEST = 20.0
# The daily factor on a day away. It is not 0, since a pair that shares no day must still meet.
_AWAY = 1e-3
# A bin up to this long is not cut into days.
_LONG = 1.1 * DAY


def _daily_factors(
    network: ContactNetwork, days: int, setting: Priors, rng: np.random.Generator
) -> Floats:
    """By person and day, from the model of attendance. Each has half of the day effect, in logs."""
    absence = absence_given_totals(sum_by_person(network), network.population.group, setting, rng)
    factors = new_factors(absence, 1 / setting.mean("daily_variance"), days, rng) + _AWAY
    return factors * rng.lognormal(0, setting.mean("day_sd") / 2, days)


def _on_open_days(clock: Schedule, open_days: tuple[int, ...] | None) -> Schedule:
    if open_days is None:
        return clock
    kept = np.isin(weekday_at(clock, clock.starts), open_days)
    return replace(clock, starts=clock.starts[kept], ends=clock.ends[kept]) if kept.any() else clock


def _slots(edges: Ints, used: Ints, day: float) -> tuple[Ints, Ints, Ints]:
    """Cut the used bins into days: each bin's first slot, the slots' edges, and their columns."""
    lengths, counts = np.diff(edges), np.ones(len(edges) - 1, np.int64)
    long = used[lengths[used] > day * _LONG / DAY]
    counts[long] = np.ceil(lengths[long] / day - 1e-9)
    first, owner = offsets_of(counts), np.repeat(np.arange(len(counts)), counts)
    starts = edges[owner] + np.rint((np.arange(len(owner)) - first[owner]) * day).astype(np.int64)
    shared = counts[owner] > 1
    return first, np.append(starts, edges[-1]), np.where(shared, np.cumsum(shared), 0)


def draw_timelines(
    network: ContactNetwork,
    rng: np.random.Generator,
    open_days: tuple[int, ...] | None = None,
    setting: Priors | None = None,
) -> ContactNetwork:
    """The same totals, in contacts. They keep to the active hours and wear times if they fit."""
    from ...base.draws import new_state
    from .burst_kernels import Laws, OpenTimes, Scratch, Sums, draw_bursts

    totals, clock, size = network.totals, network.schedule, len(network.population)
    assert totals is not None
    if not totals.covered:
        raise InputError(
            "the risk depends on how long these totals were gathered over; say that with "
            "--covers, such as 10d"
        )
    if not network.n_links:
        return replace(network, totals=None)
    cells, day = link_days(network, totals.edges), DAY / clock.resolution
    first, edges, column = _slots(totals.edges, np.unique(cells.day), day)
    check_limit("SURROGATE_CONTACTS", size * int(column.max()), "person-days")
    clock = _on_open_days(clock, open_days if column.any() else None)
    closed = np.append(-1, clock.ends), np.append(clock.starts, clock.span + 1)
    shut = closed[0] < closed[1]
    closed_hours = Spells(np.array([0, shut.sum()]), closed[0][shut], closed[1][shut])
    times = OpenTimes(first, edges, column, closed_hours, gaps_of(network))

    setting, ticks = setting or priors.PUBLIC.of_one_setting("concentration", rng), cells.ticks
    factors = _daily_factors(network, int(column.max()) + 1, setting, rng)
    one, other = (end[cells.link].astype(np.int64) for end in (network.first, network.second))
    sums = Sums(cells.link, one, other, cells.day, ticks)
    laws = Laws(
        SHORTEST / clock.resolution,
        *(float(setting.mean(x)) for x in ("contact_tail", "pause_tail", "concentration")),
    )

    slots, most = int(np.diff(first).max()), int(DAY / SHORTEST)
    by_slot = (np.empty(slots, kind) for kind in (np.int64, np.int64, float, float))
    work = Scratch._make([*by_slot, np.empty(most, np.int64), np.empty(most)])
    state, room = new_state(rng), len(ticks) + int(ticks.sum() / max(2 * laws.shortest, 1))
    while True:
        check_limit("SURROGATE_CONTACTS", room, "drawn contacts")
        out = Spells(np.zeros(network.n_links + 1, np.int64), *np.empty((2, room), np.int64))
        if draw_bursts(times, sums, factors, laws, state.copy(), work, out):
            break
        room *= 2
    count = out.offsets[-1]
    lines = Timelines(out.offsets, out.starts[:count], out.ends[:count])
    return replace(network, schedule=clock, timelines=lines, totals=None)


class UnknownTimes(Stage):
    @property
    def needed(self) -> bool:
        return self.sample.totals is not None

    def __call__(self, network: ContactNetwork, rng: np.random.Generator) -> ContactNetwork:
        return draw_timelines(network, rng, self.recipe.open_days)

    def notes(self) -> list[str]:
        return [
            "The data has no times of contacts, so timelines were drawn afresh for each "
            "reconstruction. Each keeps every total, in bursts like those of one public data set."
        ]
