"""Readings that make no sense are refused or warned of, and sound ones are left alone."""

import itertools

import numpy as np
import pytest
from checks import refused

from epimend import EpimendWarning, InputError, describe

pytestmark = pytest.mark.filterwarnings("error::epimend.EpimendWarning")
PAIRS = list(itertools.combinations(range(1, 9), 2))
WEIGHTS = (20 * np.random.default_rng(1).geometric(0.1, len(PAIRS))).tolist()
EDGES = "".join(f"{i} {j} {w}\n" for (i, j), w in zip(PAIRS, WEIGHTS, strict=True))


@pytest.mark.parametrize("header", ["", "id1 id2 time\n", "a b seconds\n", "who whom amount\n"])
@pytest.mark.parametrize("flags", [{}, {"time_unit": "1s"}, {"resolution": "20s"}])
def test_a_time_that_each_pair_has_once_is_a_weight(read, header, flags):
    with refused(r"each pair has only one.*--shape totals"):
        read(header + EDGES, **flags)


def test_the_shape_settles_that_doubt_either_way(read):
    assert read(EDGES, shape="totals", covers="1d").weights.sum() == sum(WEIGHTS)
    assert read(EDGES, shape="stamps").weights.sum() == 20 * len(PAIRS)
    with pytest.warns(EpimendWarning, match="does not look like times"):
        read(EDGES, columns="i,j,t")


def test_time_stamps_are_no_totals(read, text_of):
    with pytest.raises(InputError, match="'t' looks like time stamps"):
        read(text_of(header="t i j"), covers="30d")


def test_a_list_of_durations_is_no_list_of_times(read):
    rng = np.random.default_rng(2)
    rows = zip(rng.choice(PAIRS, 400), np.floor(rng.pareto(1, 400) + 1).clip(1, 300), strict=True)
    with pytest.raises(InputError, match="smallest values"):
        read("".join(f"{i} {j} {int(w)}\n" for (i, j), w in rows), time_unit="20s")


@pytest.mark.parametrize("name", ["distance", "rssi", "score", "id"])
def test_a_column_named_as_something_else_is_never_the_time(read, name):
    rows = "".join(f"p{k % 3},p{k % 3 + 1},{20 * k}\n" for k in range(1, 30))
    with pytest.raises(InputError, match=r"no weights|cannot tell"):
        read(f"source,target,{name}\n{rows}")


def test_an_unfamiliar_time_column_is_not_passed_over(read):
    with pytest.raises(InputError, match="cannot tell"):
        read("from;to;at;length\na;b;2024-03-04 09:00:00;60\nb;c;2024-03-05 09:10:00;30\n")


def test_ids_that_look_like_times(read):
    rows = [f"{k % 3},{1_700_000_000 + 900 * k},{1_700_000_300 + 900 * k}" for k in range(9)]
    with pytest.raises(InputError, match="look like clock times"):
        read("\n".join(["a,b,time", *rows]))
    with pytest.warns(EpimendWarning) as caught:
        read("\n".join(rows), columns="i,j,t")
    assert "look like clock times" in str(caught[0].message)


def test_long_ids_are_not_times(read, text_of):
    assert read(text_of(lambda t, i, j: f"{t} 20190000{i} 20190000{j}", "t i j")).n_links == 6


SCANS = "scanner,seen,start,duration\n" + "".join(
    f"{i},tag-{j},{1_700_000_000 + 600 * k},120\n"
    for k, (i, j) in enumerate(itertools.permutations(range(1, 5), 2))
)


def test_id_columns_that_share_nobody(read):
    flags = {"columns": "i=scanner,j=seen", "shape": "intervals"}
    with pytest.warns(EpimendWarning, match="share nobody.*badge"):
        read(SCANS, **flags)
    roster = "id,badge\n" + "".join(f"{k},tag-{k}\n" for k in range(1, 5))
    network = read(SCANS, roster, **flags)
    assert (network.population.labels, network.n_links) == (("1", "2", "3", "4"), 6)


def test_a_column_of_ones_and_zeros_in_turn_needs_a_shape(read):
    text = "t,i,j,state\n" + "".join(f"{100 * k},a,b,{1 - k % 2}\n" for k in range(8))
    with refused("--shape events"):
        read(text)
    assert read(text, shape="events").weights.sum() == 400
    assert read(text, shape="stamps").weights.sum() == 800


def test_skipping_a_column_of_events_does_not_make_stamps(read):
    text = "".join(f"{100 * k} a b {'down' if k % 2 else 'up'}\n" for k in range(8))
    with refused("--shape events"):
        read(text, columns="t,i,j,_")
    assert read(text, columns="t,i,j,_", shape="events").weights.sum() == 400


def test_a_flag_that_does_not_alternate_is_left_alone(read, text_of, clean):
    assert read(text_of(lambda t, i, j: f"{t},{i},{j},{i % 2}", "t,i,j,indoors")) == clean


def steps(hours):
    rows = [k for k in range(1, 3 * 288) if k // 12 % 24 in hours]
    return "step,i,j\n" + "".join(f"{k},p{k % 5},p{k % 5 + 1}\n" for k in rows)


@pytest.mark.parametrize("flags", [{}, {"shape": "stamps"}, {"resolution": "5min"}])
def test_days_with_no_night(read, flags):
    with pytest.warns(EpimendWarning, match="No night shows.*--clock"):
        read(steps(range(24)), time_unit="5min", **flags)
    assert len(read(steps(range(7, 22)), time_unit="5min", **flags).schedule.starts) == 3


@pytest.mark.parametrize("scale", [1, 300_000])
def test_a_resolution_leaves_the_unit_of_times_in_doubt(read, scale):
    text = "t,i,j\n" + "".join(f"{k * scale},a,{j}\n" for k in range(1, 4) for j in "bc")
    with pytest.warns(EpimendWarning, match="give --time-unit"):
        read(text, resolution="5min")


def test_a_filter_on_one_column_leaves_another_noted(read, text_of, said):
    network = read(text_of("{t},{i},{j},1,5", "t,i,j,distance,weight"), where="distance<2")
    assert "whatever it has under 'weight';" in said(network)


def test_contact_time_lost_to_overlaps(read):
    rows = [f"a,{j},{3600 * h},{d}" for j in "bc" for h in (9, 10) for d in (20, 40, 60)]
    text = "\n".join(["i,j,start,duration", *rows])
    with pytest.warns(EpimendWarning, match="50% of the stated contact time.*--shape totals"):
        read(text, duration_unit="s")
    assert describe(read(text, shape="totals")).contact_seconds == 480
    with pytest.warns(EpimendWarning, match="50% of the stated contact time"):
        assert read(text, shape="intervals").weights.sum() == 240


def test_both_ends_and_copies_of_a_contact_are_no_overlap(read):
    rows = [f"{a},{b},{600 * k},{600 * k + 60}" for k in range(6) for a, b in ("ab", "ba", "ab")]
    assert read("\n".join(["i,j,start,end", *rows])).weights.sum() == 360


def test_first_and_last_times_with_a_total(read):
    rows = [f"a,p{k},{20 * k},{40_000 + 20 * k},{20 * 3**k}" for k in range(6)]
    text = "\n".join(["i,j,first_seen,last_seen,duration", *rows])
    with pytest.warns(EpimendWarning, match="'duration' contradicts"):
        read(text)
    assert read(text, shape="totals", covers="1d").weights.sum() == 20 * 364
