import numpy as np
from builders import network_of
from hypothesis import given
from hypothesis import strategies as st

from epimend.network.days import daily_degrees, days_with_contact, link_days

CONTACTS = st.tuples(st.integers(0, 2), st.integers(3, 5), st.integers(0, 150), st.integers(1, 80))


@given(st.lists(CONTACTS, min_size=1, max_size=40))
def test_a_contact_counts_on_every_day_that_it_touches(rows):
    contacts = [(i, j, start, start + length) for i, j, start, length in rows]
    network = network_of(contacts, resolution=3600.0)
    met, edges = days_with_contact(network)
    degrees = daily_degrees(network, link_days(network, edges), len(edges) - 1)
    assert np.array_equal(met, degrees > 0)
