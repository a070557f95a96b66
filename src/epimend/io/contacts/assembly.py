"""From rows and a population to a network with its schedule."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Ints
from ...base.units import MINUTE, Duration
from ...network.contacts import ContactNetwork, pair_keys
from ...network.population import Population
from ...network.schedule import Schedule, infer_windows, resolve_period
from ..cells.times import LOCAL, Clock
from ..ledger import OVERLAPPING, READ, Ledger
from ..record import Record
from ..rows.gathered import Rows
from .grid import Ticks
from .hours import Hours, with_bins, with_hours
from .merging import merge_rows


def assemble(
    rows: Rows,
    ticks: Ticks,
    population: Population,
    index: Ints,
    record: Record | None,
    clock: Clock,
    hours: Hours | None,
    period: Duration | None,
    ledger: Ledger,
) -> ContactNetwork:
    """The network. ``index`` places each label in the population, and the rest is used up."""
    keys = pair_keys(index[rows.one], index[rows.other], len(population))
    del rows.one, rows.other
    keys, lines = merge_rows(keys, ticks.starts, ticks.ends, Ledger() if ticks.totals else ledger)
    totals = ticks.totals and ticks.totals.renumbered(index)
    origin, resolution, stamped = ticks.origin, ticks.resolution, ticks.ends is None
    del ticks.starts, ticks.ends
    if record:
        schedule = record.schedule
        filtered = any("--where" in reason for reason in ledger.rows)
        if not filtered and (lines.ends - lines.starts).sum() != record.contact_ticks:
            ledger.warnings.append(
                "The file does not hold the contact time that epimend wrote in it: it was cut "
                "short or edited since."
            )
    elif totals:
        whole = np.array([0]), totals.edges[-1:]
        schedule = Schedule(origin, resolution, int(whole[1][0]), *whole, None, clock.dated, False)
    else:
        windows = infer_windows(lines.starts, lines.ends, resolution)
        span = max(int(lines.ends.max()), ticks.span)
        schedule = Schedule(origin, resolution, span, *windows, None, clock.dated)
        repeats = ledger.rows[OVERLAPPING] / ledger.rows[READ]
        if stamped and clock.from_text and resolution == MINUTE and repeats > 0.1:
            ledger.warnings.append(
                "Date-times are in whole minutes and many rows repeat. If a spreadsheet dropped "
                "the seconds, contact time is overstated: export the file again with seconds."
            )
    if schedule.dated and (clock.options.zone is not None or not record):
        given = clock.options.zone
        schedule = replace(schedule, zone=clock.zone if given is None else given)
    if period is not None or not record:
        rule = "days" if period is None else period
        seconds = resolve_period(rule, schedule.span_seconds, schedule.local_span_seconds)
        schedule = replace(schedule, period=seconds)
    if totals:
        schedule = with_bins(schedule, totals, lines, hours, ledger)
    elif hours:
        _note_zone(schedule, clock, ledger)
        schedule = with_hours(schedule, lines, hours, ledger)
    first, second = np.divmod(keys, len(population))
    network = ContactNetwork(population, schedule, first, second, lines, totals=totals)
    if record and (record.wear or record.present or record.added):
        place = {label: k for k, label in enumerate(population.labels)}
        moved = np.array([place[label] for label in record.population.labels])
        wear, present = (x and x.renumbered(moved) for x in (record.wear, record.present))
        added = record.added and record.added.renumbered(moved)
        network = replace(network, wear=wear, present=present, added=added)
    return network


def _note_zone(schedule: Schedule, clock: Clock, ledger: Ledger) -> None:
    """Say what hours of the day were taken to mean, where nothing else does."""
    if not schedule.dated:
        ledger.notes.append("For --active-hours, time 0 was taken to be midnight.")
    elif not schedule.zone and clock.options.zone is None and LOCAL not in clock.kinds:
        ledger.notes.append("--active-hours was read in UTC; --timezone changes that.")
