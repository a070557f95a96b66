import numpy as np
import pytest
from builders import small_sample

from epimend.inference.intervals import _interval


def half_width(replicates):
    low, high = _interval(0.5, 0.0, replicates, 0 * replicates, small_sample().population)
    assert (low + high) / 2 == pytest.approx(0.5)
    return (high - low) / 2


def test_a_bias_that_the_bootstrap_sees_counts_twice_as_much_as_scatter():
    scattered, biased = 0.5 + np.tile([-0.02, 0.02], 20), np.full(40, 0.52)
    assert half_width(biased) == pytest.approx(2 * half_width(scattered))
