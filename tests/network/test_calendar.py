"""Laying a recording out in weeks."""

import numpy as np
from builders import networks
from hypothesis import given
from hypothesis import strategies as st

from epimend.base.units import WEEK, WEEKDAYS
from epimend.network.calendar import week_of
from epimend.network.days import cut_by_day, days_of


def by_day(network, days, count):
    """Each day's contacts, as (pair, time of day, length)."""
    edges = days._replace(clock=None).edges(count)
    met, found = cut_by_day(network.timelines, edges), {}
    for k, (link, day) in enumerate(zip(met.link, met.day, strict=True)):
        pair, rows = (network.first[link], network.second[link]), slice(*met.offsets[k : k + 2])
        spells = zip(met.starts[rows] - edges[day], (met.ends - met.starts)[rows], strict=True)
        found.setdefault(day, set()).update((pair, *spell) for spell in spells)
    return found


@given(networks(), st.sets(st.sampled_from(WEEKDAYS), min_size=1))
def test_open_days_have_a_recorded_day_s_contacts_and_no_other_day_has_any(network, names):
    week, days = week_of(network, sorted(names), term=True), days_of(network)
    weekly = week.lay_out(network)
    count = 7 * int(weekly.schedule.period / WEEK)
    recorded, laid_out = by_day(network, days, 7), by_day(weekly, days, count)
    assert weekly.schedule.period % WEEK == 0
    assert set(laid_out) == {x for x in range(count) if (days.weekday + x) % 7 in week.open_days}
    for day, contacts in laid_out.items():
        assert contacts == recorded[day] if day in recorded else contacts in recorded.values()
    assert np.all(weekly.weights > 0)
