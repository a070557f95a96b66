from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import epimend as em
from epimend.network.days import days_of, weekday_at

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
PAIRS = ["1,2", "1,3", "2,3", "3,4", "2,4", "1,4"]


def table(first, days, hours, zone, spell=lambda time: int(time.timestamp())):
    start = datetime.fromisoformat(first).replace(tzinfo=ZoneInfo(zone))
    times = [start + timedelta(days=day, hours=hour) for day in range(days) for hour in hours]
    return "i,j,start,end\n" + "".join(
        f"{PAIRS[k % 6]},{spell(time)},{spell(time + timedelta(minutes=10))}\n"
        for k, time in enumerate(times)
    )


def local(seconds, zone):
    return [datetime.fromtimestamp(x, ZoneInfo(zone)) for x in seconds]


@pytest.mark.parametrize("spelled", [False, True])
def test_open_days_are_local_ones(read, spelled):
    zone = "Pacific/Auckland"
    text = table("2024-03-04", 5, range(9, 15), zone, *[datetime.isoformat] * spelled)
    sample = read(text, timezone=None if spelled else zone)
    whole = em.reconstruct(sample, extend="42d", open_days="Mon-Fri", seed=1)
    assert {x.weekday() for x in local(em.to_frame(whole)["start"], zone)} == {0, 1, 2, 3, 4}
    assert "--open-days leaves out" not in " ".join(whole.provenance.warnings)


@pytest.mark.parametrize(("first", "hours"), [("2024-10-25", 25), ("2024-03-29", 23)])
def test_days_end_at_local_midnight_across_a_clock_change(read, first, hours):
    network = read(table(first, 4, [9, 15], "Europe/Paris"), timezone="Europe/Paris")
    clock, days = network.schedule, days_of(network)
    edges = days.edges(days.count(clock.span))
    assert (np.diff(edges) * clock.resolution / 3600).tolist() == [24, 24, hours, 24]
    assert weekday_at(clock, edges).tolist() == [4, 5, 6, 0, 1]
    assert weekday_at(clock, edges - 1).tolist() == [3, 4, 5, 6, 0]


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_a_written_file_keeps_its_zone(read, tmp_path, suffix, zone):
    text = table("2024-10-25", 4, [9, 15], "Europe/Paris", datetime.isoformat)
    em.write_contacts(read(text, timezone=zone), tmp_path / f"a.{suffix}")
    again = em.read_contacts(tmp_path / f"a.{suffix}")
    hours = again.schedule.local_at(again.timelines.starts) % 86400 / 3600
    assert set(hours.tolist()) == {9, 15}


def test_intervals_around_the_hour_that_comes_twice(read):
    spans = [("02:50", "02:10"), ("02:55", "03:05"), ("01:45", "02:15"), ("02:20", "02:25")]
    rows = [f"{x},2024-10-27 {a},2024-10-27 {b}" for x, (a, b) in zip(PAIRS, spans, strict=False)]
    network = read("\n".join(["i,j,start,end", *rows]), timezone="Europe/Paris")
    assert (network.weights / 60).tolist() == [20, 10, 30, 5]


def test_the_hour_that_comes_twice(read, said):
    def starts(*times):
        rows = [f"2024-10-27 {time},{pair}" for time, pair in zip(times, PAIRS, strict=False)]
        network = read("\n".join(["t,i,j", *rows]), timezone="Europe/Paris", resolution="10min")
        return np.diff(em.to_frame(network)["start"]).tolist(), said(network)

    gaps, text = starts("01:20", "02:20", "03:20")
    assert (gaps, "The first, in summer time" in text) == ([3600, 7200], True)
    gaps, text = starts("01:50", "02:50", "02:10", "03:10")
    assert (gaps, "order of the rows" in text) == ([3600, 1200, 3600], True)


@pytest.mark.parametrize("period", ["days", "weeks", "7d"])
def test_a_week_across_a_clock_change_repeats_weekly(read, tmp_path, period):
    text = table("2024-10-23", 7, [9], "Europe/Paris") + "1,2,1730273400,1730274000\n"
    network = read(text, timezone="Europe/Paris", period=period)
    assert (network.schedule.period, network.schedule.span_seconds) == (604800, 604800 + 2400)
    em.write_contacts(network, tmp_path / "a.csv")
    assert em.read_contacts(tmp_path / "a.csv") == network
