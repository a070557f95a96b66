"""Time in every usual form, the grid, the schedule and the period."""

import random
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from checks import refused

from epimend.base.errors import EpimendWarning, InputError
from epimend.io.contacts.merging import merge_rows
from epimend.io.ledger import Ledger
from epimend.network.timelines import Timelines

pytestmark = pytest.mark.filterwarnings("error")

MIDNIGHT = datetime(2024, 3, 12, tzinfo=UTC)
UNIX = int(MIDNIGHT.timestamp())


def dated(form, start=MIDNIGHT, joint=","):
    return lambda t, i, j: joint.join([f"{start + timedelta(seconds=t):{form}}", str(i), str(j)])


def same_contacts(one, other):
    return one.timelines == other.timelines and np.array_equal(one.weights, other.weights)


@pytest.mark.parametrize(
    "form",
    [
        dated("%Y-%m-%d %H:%M:%S"),
        dated("%Y-%m-%d %H:%M:%S", joint=" "),
        dated("%Y-%m-%dT%H:%M:%S.000Z"),
        dated("%Y-%m-%dT%H:%M:%S+02:00", MIDNIGHT + timedelta(hours=2)),
        dated("%Y/%m/%d %H:%M:%S UTC"),
        dated("%d/%m/%Y %H:%M:%S"),
        dated("%d.%m.%y %H:%M:%S"),
        dated("%m/%d/%Y %I:%M:%S %p"),
        dated("%d-%b-%Y %H:%M:%S"),
        dated('"%B %d, %Y %H:%M:%S"'),
        dated("%Y%m%d%H%M%S"),
        lambda t, i, j: f"{UNIX + t},{i},{j}",
        lambda t, i, j: f"{(UNIX + t) * 1000},{i},{j}",
        lambda t, i, j: f"{(UNIX + t) * 10**9},{i},{j}",
        lambda t, i, j: f'"{UNIX + t:,}",{i},{j}',
    ],
)
def test_dated_times(read, text_of, clean, form):
    network = read(text_of(form))
    assert same_contacts(network, clean)
    assert network.schedule.dated
    assert network.schedule.origin == UNIX + 28800


def test_dates_that_fit_both_orders(read, text_of, clean):
    content = text_of(dated("%d/%m/%Y %H:%M:%S", datetime(2024, 3, 4)), "time,i,j")
    with refused(r"line 2.*--date-order"):
        read(content)
    assert same_contacts(read(content, date_order="day-first"), clean)
    with pytest.raises(InputError, match=r"day first.*month first"):
        read("time,i,j\n13/01/2024 08:00,a,b\n01/14/2024 08:00,a,b\n")
    with pytest.raises(InputError, match="line 3"):
        read("time,i,j\n2024-02-28 08:00,a,b\n2024-02-30 08:00,a,b\n")


def test_date_and_time_in_two_columns(read, text_of, clean):
    assert same_contacts(read(text_of(dated("%d/%m/%Y,%H:%M:%S"), "Date,Time,i,j")), clean)


def test_times_that_restart_each_day(read, text_of, clean):
    content = text_of(lambda t, i, j: f"{t // 86400},{t % 86400},{i},{j}", "day,t,i,j")
    with refused("--columns date=1"):
        read(content)
    assert read(content, columns="date=1") == clean
    with pytest.warns(EpimendWarning, match="one day"):
        read(text_of(dated("%H:%M:%S")))


def test_zones(read):
    mixed = "time,i,j\n2024-03-31 01:59:40,a,b\n2024-03-31T01:00:00Z,a,b\n"
    with refused("--timezone"):
        read(mixed)
    assert read(mixed, timezone="Europe/Paris").weights.tolist() == [40]
    with pytest.raises(InputError, match=r"line 4.*clocks change"):
        read(mixed + "2024-03-31 02:30:00,a,b\n", timezone="Europe/Paris")


def test_step_numbers(read, text_of, clean):
    def steps(t, i, j):
        return f"{t // 20} {i} {j}"

    assert read(text_of(steps), time_unit="20s") == clean
    assert read("t i j\n0 a b\n4 a b\n", time_unit="5min").weights.tolist() == [600]
    with pytest.warns(EpimendWarning, match="--time-unit"):
        read(text_of(steps))
    with refused("--time-unit"):
        read(text_of(steps, "step i j"))


def test_milliseconds_from_any_origin(read, text_of, clean):
    assert read(text_of("{t}000 {i} {j}", "time_ms i j")) == clean
    assert read(text_of("{t}000 {i} {j}"), time_unit="ms") == clean
    with refused("--time-unit 1ms"):
        read(text_of("{t}000 {i} {j}"))


def test_spreadsheet_day_numbers(read, text_of, clean):
    content = text_of(lambda t, i, j: f"{45363 + t / 86400:.8f},{i},{j}", "time,i,j")
    with refused("--time-unit 1d"):
        read(content)
    assert same_contacts(read(content, time_unit="1d", resolution="20s"), clean)


def test_a_mark_that_could_be_decimal_or_thousands(read, text_of, clean):
    content = text_of(lambda t, i, j: f"{t:,};{i};{j}".replace(",", "."), "t;i;j")
    with refused("--decimal"):
        read(content)
    assert read(content, decimal="comma") == clean


@pytest.mark.parametrize("step", [0.5, 5, 60, 300])
def test_the_resolution_is_detected(read, text_of, clean, step):
    content = text_of(lambda t, i, j: f"{t / 20 * step - 7} {i} {j}", "t i j")
    network = read(content, time_unit="1s")
    assert (network.schedule.resolution, network.timelines) == (step, clean.timelines)


def test_a_few_stamps_off_the_grid(read, text_of, clean):
    network = read(text_of().replace("28820", "28813").replace("29140", "29141.5"))
    assert network == clean
    assert network.provenance.rows["moved onto the time grid"] == 2


@pytest.mark.parametrize("shift", [lambda i, j: i * j % 9, lambda i, j: random.random() * 3])
def test_stamps_with_no_common_grid_need_a_resolution(read, text_of, clean, shift):
    random.seed(1)
    content = text_of(lambda t, i, j: f"{t + shift(i, j):.3f} {i} {j}", "t i j")
    with refused("--resolution"):
        read(content)
    assert read(content, resolution="20s").weights.tolist() == clean.weights.tolist()


def test_too_few_stamps(read, said):
    with refused("--resolution"):
        read("20 a b\n20 b c\n")
    assert read("20 a b\n", resolution="20s").weights.tolist() == [20]
    assert "--resolution" in said(read("20 a b\n100 b c\n"))


def test_minutes_that_lost_their_seconds(read, text_of):
    with pytest.warns(EpimendWarning, match="overstated"):
        read(text_of(dated("%Y-%m-%d %H:%M")))


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("i,j,start,end", lambda t, i, j: f"{i},{j},{t - 20},{t}"),
        ("t,i,j,duration", lambda t, i, j: f"{t - 20},{i},{j},20"),
        ("onset,i,j,duration_ms", lambda t, i, j: f"{t - 20},{i},{j},20000"),
        ("start,i,j,duration", lambda t, i, j: f"{t - 20},{i},{j},0:00:20"),
    ],
)
def test_intervals(read, text_of, clean, header, form):
    assert read(text_of(form, header)) == clean


def test_intervals_get_the_coarsest_exact_grid(read):
    network = read("i,j,start,end\na,b,3,48\nb,a,18,63\nb,c,33,48\n")
    assert (network.schedule.origin, network.schedule.resolution) == (3, 15)
    assert network.weights.tolist() == [60, 15]
    assert network.provenance.rows["duplicate or overlapping"] == 1


def test_doubtful_intervals(read):
    content = "i,j,start,end\na,b,20,60\nb,c,40,40\n"
    with refused(r"line 3.*--ends"):
        read(content)
    assert read(content, ends="inclusive").weights.tolist() == [60, 20]
    assert read(content, ends="exclusive").weights.tolist() == [40]
    with pytest.raises(InputError, match=r"line 4.*before it starts"):
        read(content + "a,c,80,60\n")
    milliseconds = f"i,j,start,duration\na,b,{UNIX}000,20\n"
    with refused("--duration-unit"):
        read(milliseconds)
    assert read(milliseconds, duration_unit="s").weights.tolist() == [20]


@pytest.mark.parametrize("stray", [0, UNIX + 10**8, 1e300])
def test_a_stray_time_is_reported(read, text_of, stray):
    content = text_of(lambda t, i, j: f"{UNIX + t} {i} {j}")
    with refused(r"line 31.*--strays"):
        read(f"{content}{stray} 11 12\n")
    assert read(f"{content}{stray} 11 12\n", strays="drop") == read(content)


def test_a_stray_time_can_be_kept(read, text_of):
    with pytest.warns(EpimendWarning, match="counts towards the period"):
        network = read(text_of() + f"{10**8} 11 12\n", strays="keep")
    assert network.schedule.period > 10**8 - 86400


@pytest.mark.parametrize(
    ("period", "seconds"),
    [(None, 172800), ("weeks", 604800), ("span", 87960), ("none", None), ("3d", 259200)],
)
def test_period(read, text_of, period, seconds):
    assert read(text_of(), period=period).schedule.period == seconds


def windows(network):
    clock = network.schedule
    return (np.column_stack([clock.starts, clock.ends]) * 20 + clock.origin % 86400).tolist()


def test_windows_are_inferred_or_given(read, text_of, clean):
    assert windows(clean) == [[28800, 30360], [115200, 116760]]
    network = read(text_of(), active_hours="07:00-09:00,10:00-11:30")
    assert windows(network) == [[28800, 32400], [36000, 41400], [111600, 116760]]
    assert not network.schedule.inferred
    assert windows(read(text_of(), active_hours="22:00-09:00")) == [[28800, 32400], [79200, 116760]]


def test_days_without_contacts_have_no_window(read):
    content = "t i j\n30000 a b\n30020 a b\n202800 a b\n"
    assert len(windows(read(content, active_hours="8-18"))) == 2


def test_hours_are_local(read, text_of):
    unix = text_of(lambda t, i, j: f"{UNIX + t} {i} {j}")
    expected = [[28800, 32400], [115200, 116760]]
    assert windows(read(unix, active_hours="9-10", timezone="Europe/Paris")) == expected
    zoned = text_of(dated("%Y-%m-%dT%H:%M:%S+01:00", MIDNIGHT + timedelta(hours=1)))
    assert windows(read(zoned, active_hours="9-10")) == expected
    with refused("--timezone"):
        read(unix, active_hours="9-10")
    with pytest.warns(EpimendWarning, match="outside --active-hours"):
        read(unix, active_hours="08:10-10:00")


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("active_hours", "8 to 5"),
        ("active_hours", "08:00-25:00"),
        ("resolution", "20"),
        ("time_unit", "-1s"),
        ("timezone", "Mars/Base"),
        ("date_order", "ymd"),
        ("encoding", "klingon"),
        ("strays", "hide"),
    ],
)
def test_bad_options_name_their_flag(read, text_of, option, value):
    with refused("--" + option.replace("_", "-")):
        read(text_of(), **{option: value})


@pytest.mark.parametrize(("key_size", "tick_size"), [(1, 1), (2**50, 2**20), (2**50, 2**54)])
def test_fast_merging_agrees_with_the_model(key_size, tick_size):
    rng = np.random.default_rng(1)
    keys, starts = rng.integers(0, 30, 400) * key_size, rng.integers(0, 60, 400) * tick_size
    ends = starts + rng.integers(1, 5, 400) * tick_size
    expected_keys, expected = Timelines.merge(keys, starts, ends)
    found_keys, found = merge_rows(keys, starts, ends, Ledger())
    assert found == expected
    assert found_keys.tolist() == expected_keys.tolist()
