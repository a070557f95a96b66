"""Small networks for tests, written by hand or drawn by Hypothesis."""

import functools

import numpy as np
from hypothesis import strategies as st

from epimend.network.contacts import from_contacts
from epimend.network.population import MISSING, PARTICIPANT, Population
from epimend.network.schedule import Schedule, infer_windows, resolve_period
from epimend.surrogates.resampling import resample
from epimend.surrogates.synthetic import synthetic_school


def network_of(contacts, *, people=None, groups=None, missing=(), resolution=20.0, period="span"):
    """A network from (i, j, start tick, end tick) rows. Person k has the label str(k)."""
    one, other, starts, ends = np.array(contacts, np.int64).reshape(-1, 4).T
    size = people or (len(groups) if groups else int(max(one.max(), other.max())) + 1)
    status = [MISSING if k in missing else PARTICIPANT for k in range(size)]
    population, _ = Population.of([str(k) for k in range(size)], groups, status)
    span = int(ends.max())
    windows = infer_windows(starts, ends, resolution)
    schedule = Schedule(0.0, resolution, span, *windows, resolve_period(period, span * resolution))
    return from_contacts(population, schedule, one, other, starts, ends)


@st.composite
def networks(draw, max_people=12, max_groups=3):
    """Networks of participants over up to three days, with nights."""
    size = draw(st.integers(2, max_people))
    groups = draw(st.lists(st.sampled_from("ABCDEF"[:max_groups]), min_size=size, max_size=size))
    contact = st.tuples(
        st.integers(0, size - 1),
        st.integers(1, size - 1),
        st.integers(0, 2),
        st.integers(0, 200),
        st.integers(1, 10),
    )
    rows = [
        (i, (i + step) % size, day * 4320 + tick, day * 4320 + tick + length)
        for i, step, day, tick, length in draw(st.lists(contact, min_size=1, max_size=60))
    ]
    first = min(row[2] for row in rows)
    rows = [(i, j, start - first, end - first) for i, j, start, end in rows]
    return network_of(rows, groups=groups, period="days")


def static(pairs, **options):
    """A network whose pairs are always in contact."""
    return network_of([(i, j, 0, 10) for i, j in pairs], **options)


def complete(size, **options):
    return static([(i, j) for j in range(size) for i in range(j)], **options)


@functools.cache
def small_school():
    return synthetic_school(seed=1, people=80, classes=4)


@functools.cache
def small_sample():
    return resample(small_school(), drop=0.4, seed=1)
