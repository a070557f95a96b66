import pickle

import numpy as np
import pytest
from builders import networks
from checks import timelines_of
from hypothesis import given
from hypothesis import strategies as st

from epimend.network.timelines import Copies, Timelines


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 30), st.integers(1, 8)), max_size=25))
def test_merging_gives_the_runs_of_covered_ticks(rows):
    keys, starts, lengths = np.array(rows, np.int64).reshape(-1, 3).T
    found, lines = Timelines.merge(keys, starts, starts + lengths)
    assert found.tolist() == sorted(set(keys))
    for key, line, weight in zip(found, timelines_of(lines), lines.weights, strict=True):
        ticks = {t for k, start, length in rows if k == key for t in range(start, start + length)}
        assert [start for start, _ in line] == sorted(t for t in ticks if t - 1 not in ticks)
        assert [end for _, end in line] == sorted(t + 1 for t in ticks if t + 1 not in ticks)
        assert weight == len(ticks)


@given(networks(), st.data())
def test_taking_and_joining_act_as_on_lists(network, data):
    lines, plain = network.timelines, timelines_of(network.timelines)
    which = data.draw(st.lists(st.integers(0, len(lines) - 1)))
    joined = lines.followed_by(lines.take(np.array(which, np.int64)))
    assert timelines_of(joined) == plain + [plain[k] for k in which]


def test_timelines_are_read_only():
    lines = Timelines(np.array([0, 2, 3]), np.array([0, 4, 1]), np.array([1, 6, 2]))
    assert lines.owners.tolist() == [0, 0, 1]
    with pytest.raises(ValueError, match="read-only"):
        lines.starts[0] = 1


@given(networks(), st.data())
def test_copies_answer_as_if_they_were_written_out(network, data):
    copies = network.timelines
    for _ in range(2 * bool(network.n_links)):
        which = data.draw(st.lists(st.integers(0, len(copies) - 1), min_size=1, max_size=9))
        plain = [timelines_of(copies)[k] for k in which]
        copies, contacts = Copies(copies, np.array(which)), [x for line in plain for x in line]
        most = data.draw(st.integers(1, 12))
        some = list(zip(*copies.some_contacts(most), strict=True))
        assert some == contacts[:: len(contacts) // most + 1]
        assert copies.weights.tolist() == [sum(b - a for a, b in line) for line in plain]
        assert timelines_of(pickle.loads(pickle.dumps(copies))) == plain
