import numpy as np
from builders import network_of, networks
from hypothesis import given
from hypothesis import strategies as st

from epimend.base.accelerate import kernel
from epimend.network.days import days_of, days_with_contact
from epimend.network.observation import observed_with, parts_of
from epimend.network.wear import SYSTEM, Wear
from epimend.network.wear_kernels import NEVER, next_gap_on_site

spells = st.lists(
    st.tuples(st.integers(SYSTEM, 1), st.integers(-50, 9000), st.integers(0, 5000)), max_size=6
)


def ticks_of(network, links, starts, ends):
    rows = zip(network.first[links], network.second[links], starts, ends, strict=True)
    return {(i, j, t) for i, j, start, end in rows for t in range(start, end)}


@given(networks(), spells)
def test_a_tick_is_observed_when_both_sensors_and_the_system_are_on(network, rows):
    def on(who, tick):
        own = [start <= tick < start + length for k, start, length in rows if k == who]
        return any(own) or not own

    person, starts, lengths = np.array(rows, np.int64).reshape(-1, 3).T
    everything = ticks_of(network, *parts_of(network)[:3])
    sample = observed_with(network, Wear(person, starts, starts + lengths))
    expected = {(i, j, t) for i, j, t in everything if on(i, t) and on(j, t) and on(SYSTEM, t)}
    assert ticks_of(sample, *parts_of(sample)[:3]) == expected


def test_days_turn_in_the_night_whatever_the_clock():
    """Busy from 20:00 to 04:00 on its clock, as a school in New Zealand is in Unix time."""
    rows = [
        (0, 1 + day, day * 4320 + t, day * 4320 + t + 9)
        for day in (0, 1)
        for t in range(3600, 5040, 20)
    ]
    network = network_of(rows)
    met, _ = days_with_contact(network)
    assert 4320 * 0.4 < days_of(network).start % 4320 < 4320 * 0.6
    assert met[1:].sum(axis=1).tolist() == [1, 1]


def test_a_gap_on_site_leaves_out_the_times_when_either_is_away():
    gaps = Wear([0], [0], [10]).gaps(2, 100)
    away = Wear([0, 1, 1], [0, 20, 50], [90, 30, 100]).gaps(2, 100)
    walk = kernel(next_gap_on_site.py_func)
    found = [walk(gaps, away, 0, 1, time) for time in (0, 25, 30, 90)]
    assert found == [(20, 30), (25, 30), (50, 90), (NEVER, NEVER)]
