import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from epimend.base.arrays import drawn_between, largest_first, stable_order


@given(st.lists(st.integers(0, 5) | st.integers(0, 2**62), max_size=20))
def test_orders_are_those_of_a_stable_sort(keys):
    keys = np.array(keys, np.int64)
    assert np.array_equal(stable_order(keys), np.argsort(keys, kind="stable"))
    assert np.array_equal(largest_first(keys), np.argsort(-keys, kind="stable"))


def test_numbers_are_drawn_evenly_within_their_own_range():
    single, wide = drawn_between(
        np.array([4, 10]), np.array([5, 17]), np.random.default_rng(1), 7000
    )
    assert set(single) == {4}
    assert set(wide) == set(range(10, 17))
    assert chisquare(np.bincount(wide - 10)).pvalue > 1e-4
