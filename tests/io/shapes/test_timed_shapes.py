"""Events, device logs, step numbers, archives and graphs, against the contacts they hold."""

import io
import tarfile
import tempfile
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from builders import networks
from checks import refused
from hypothesis import given, settings

import epimend as em

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
MONDAY = datetime(2024, 3, 4)


def contacts(network):
    """(i, j, start, end) in seconds from the first."""
    frame = em.to_frame(network).with_columns(pl.col("start", "end") - pl.min("start"))
    return sorted((*sorted(row[:2]), *row[2:]) for row in frame.rows())


def lines(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [[header], *rows])


def stamps(rows):
    return [(t, i, j) for i, j, start, end in rows for t in range(start + 20, end + 1, 20)]


def written(seconds, form="%a %d %b %Y %H:%M:%S"):
    return (MONDAY + timedelta(seconds=seconds)).strftime(form)


def as_stamps(rows):
    return {"c.csv": lines("time,i,j", [(written(t), i, j) for t, i, j in stamps(rows)])}, {}


def as_ends(rows):
    return {"c.csv": lines("i,j,end,duration", [(i, j, b, b - a) for i, j, a, b in rows])}, {}


def as_events(rows):
    events = [x for i, j, a, b in rows for x in ((a, i, j, "up"), (b, j, i, "down"))]
    return {"c.csv": lines("time,i,j,event", events[::-1])}, {}


def as_logs(rows):
    seen = [x for i, j, *times in rows for x in ((i, j, *times), (j, i, *times))]
    files = {
        f"{own}.csv": lines("peer,start,end", [row[1:] for row in seen if row[0] == own])
        for own in {row[0] for row in seen}
    }
    return files, {}


def as_daily_files(rows):
    days = {written(t, "%Y_%m_%d") for t, _, _ in stamps(rows)} | {"2024_03_01"}
    first = [("08:00:00", "0", "0")]  # A self-contact, so that there are always two days.
    dated = [(written(t, "%Y_%m_%d"), written(t, "%T"), i, j) for t, i, j in stamps(rows)]
    on = {day: [row[1:] for row in dated if row[0] == day] for day in days}
    return {f"list_{day}.csv": lines("time,i,j", on[day] or first) for day in days}, {}


def as_steps(rows):
    """The clock skips every hour that has no contact."""
    hours = sorted({t // 3600 for t, _, _ in stamps(rows)})
    counted = [t for hour in hours for t in range(3600 * hour, 3600 * hour + 3600, 20)]
    step = {t: k for k, t in enumerate(counted, 1)}
    table = pl.DataFrame({"step": list(step.values()), "time": list(map(written, counted))})
    text = lines("step,i,j", [(step[t], i, j) for t, i, j in stamps(rows)])
    return {"c.csv": text}, {"clock": table}


def as_gexf(rows):
    edges = "".join(
        f'<edge source="{i}" target="{j}"><spells><spell start="{a}" end="{b}"/></spells></edge>'
        for i, j, a, b in rows
    )
    graph = f'<graph mode="dynamic" timeformat="integer"><edges>{edges}</edges></graph>'
    return {"c.gexf": f'<gexf xmlns="http://gexf.net/1.3" version="1.3">{graph}</gexf>'}, {}


@pytest.mark.parametrize(
    "write", [as_stamps, as_ends, as_events, as_logs, as_daily_files, as_steps, as_gexf]
)
@settings(max_examples=12)
@given(networks())
def test_any_network_reads_back_as_itself(write, network):
    files, options = write(contacts(network))
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        roster = em.roster_frame(network)
        found = em.read_contacts(folder, roster=roster, resolution="20s", **options)
    assert replace(found, schedule=replace(found.schedule, origin=0.0)) == network


def test_the_one_simulators_events(read):
    text = "0.5 CONN 1 2 up\n10 CONN 2 3 up\n30.5 CONN 1 2 down\n40 CONN 3 2 down\n"
    assert contacts(read(text)) == [("1", "2", 0, 30), ("2", "3", 9.5, 39.5)]


def test_events_that_both_ends_logged_give_their_union(read):
    text = "t,i,j,event\n0,a,b,up\n10,b,a,up\n100,a,b,down\n120,b,a,down\n"
    assert contacts(read(text)) == [("a", "b", 0, 120)]


def test_events_that_lack_a_partner_are_reported(read):
    text = "t,i,j,type\n0,a,b,up\n20,a,b,up\n40,c,d,down\n60,a,b,down\n80,b,c,up\n100,a,b,down\n"
    network = read(text)
    assert contacts(network) == [("a", "b", 0, 60), ("b", "c", 80, 100), ("c", "d", 0, 40)]
    assert network.provenance.rows["events out of turn"] == 2
    assert "1 contacts have no down and 1 no up" in network.provenance.warnings[-1]


def test_an_unknown_event_is_refused_with_its_line(read):
    with pytest.raises(em.InputError, match=r"line 4: 'maybe'.*neither up nor down"):
        read("t,i,j,event\n0,a,b,up\n20,a,b,down\n30,a,b,maybe\n40,a,b,up\n60,a,b,down\n")


def test_one_log_of_sightings(file_of):
    rows = [(5, 0, 0), (6, 100, 700), (5, 900, 1500), (8, 2000, 2000)]
    text = "".join(f"{j} {a + 10**9} {b + 10**9}\n" for j, a, b in rows)
    network = em.read_contacts(file_of(text, "4.dat"))
    assert (network.population.labels, network.n_links) == (("4", "5", "6", "8"), 3)
    assert "--resolution" in " ".join(network.provenance.warnings)
    assert em.read_contacts(file_of(text, "4.dat"), resolution="100s").weights.sum() == 1600


def test_a_log_with_no_dates_needs_its_shape(file_of):
    path = file_of("".join(f"{k % 3} {900 * k} {900 * k + 60}\n" for k in range(12)), "9.dat")
    with refused("--shape device"):
        em.read_contacts(path)
    assert em.read_contacts(path, shape="device").weights.tolist() == [240] * 3


def test_logs_are_matched_to_peers_and_an_empty_one_is_a_participant(file_of, tmp_path):
    file_of("time,peer\n20,2\n40,2\n60,77\n", "logs/node_01.csv")
    file_of("time,peer\n40,1\n80,78\n", "logs/node_02.csv")
    file_of("", "logs/node_03.csv")
    roster = file_of("id\n1\n2\n3\n", "logs/people.csv")
    network = em.read_contacts(tmp_path / "logs", shape="device", roster=roster, unlisted="drop")
    assert network.population.participants.tolist() == [True] * 3
    assert contacts(network) == [("1", "2", 0, 40)]
    assert network.provenance.rows["with an id not in the roster"] == 2


NO_NIGHTS = "step,i,j\n" + "".join(f"{k},p{k % 2},p2\n" for k in range(1, 13))


@pytest.mark.parametrize("first", [0, 1])
def test_steps_that_count_only_active_hours(read, first):
    text = "step,i,j\n" + "".join(f"{k},p{k % 2},p2\n" for k in range(first, first + 12))
    network = read(text, time_unit="4h", active_hours="07:00-23:00", clock="active")
    clock = network.schedule
    assert (clock.origin, clock.period, network.weights.sum()) == (7 * 3600, 3 * 86400, 48 * 3600)
    assert np.column_stack([clock.starts, clock.ends]).tolist() == [[0, 4], [6, 10], [12, 16]]
    assert not network.provenance.warnings


def test_an_interval_of_steps_is_cut_at_the_night(read, file_of):
    table = file_of("".join(f"{k},2024-03-0{4 + k // 2} {9 + k % 2}:00\n" for k in range(4)))
    found = contacts(read("i,j,start,end\na,b,1,4\n", clock=table))
    assert found == [("a", "b", 0, 3600), ("a", "b", 23 * 3600, 25 * 3600)]


def test_a_step_that_the_clock_lacks_is_refused(read, file_of):
    table = file_of("step,time\n" + "".join(f"{k},{written(300 * k)}\n" for k in range(1, 12)))
    with refused("line 13: --clock has no time"):
        read(NO_NIGHTS, clock=table)


def tarred(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, text in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(text)
            archive.addfile(info, io.BytesIO(text.encode()))
    return buffer.getvalue()


def test_a_tar_archive_of_daily_files(read, text_of, clean):
    rows = text_of().splitlines(keepends=True)
    data = tarred({"./a/1.txt": "".join(rows[:15]), "a/2.txt": "".join(rows[15:]), "README": "x"})
    assert read(data) == clean
    with pytest.raises(em.InputError, match="cut short"):
        read(data[:1024])


def test_a_bad_file_in_an_archive_is_named(read):
    with pytest.raises(em.InputError, match=r"b\.txt in .*line 3"):
        read(tarred({"a.txt": "t i j\n20 a b\n", "b.txt": "t i j\n40 a b\n60 a\n80 a b\n"}))


def test_gexf_of_any_version_with_open_ends(read):
    edges = (
        '<edge id="1" source="a" target="b" start="20" endopen="60"/>'
        '<edge id="1" source="a" target="b"><slices><slice start="100"/></slices></edge>'
    )
    graph = f'<graph end="140"><nodes><node id="c"/></nodes><edges>{edges}</edges></graph>'
    network = read(f'<?xml version="1.0"?>\n<gexf version="1.1">{graph}</gexf>')
    assert contacts(network) == [("a", "b", 0, 40), ("a", "b", 80, 120)]
    assert network.population.labels == ("a", "b", "c")
    with pytest.raises(em.InputError, match="not valid GEXF"):
        read(f"<gexf>{graph[:-20]}")


@pytest.mark.parametrize(
    "form",
    [
        "%a, %d %b %Y %H:%M:%S",
        "%a %b %d %H:%M:%S %Y",
        "%A, %B %d, %Y %I:%M:%S %p",
        "%a %Y-%m-%d %T",
    ],
)
def test_dates_with_weekdays(read, text_of, clean, form):
    network = read(text_of(lambda t, i, j: f"{written(t, form)};{i};{j}", "time;i;j"))
    assert contacts(network) == contacts(clean)
    assert network.schedule.origin == 1709510400 + clean.schedule.origin


def test_a_weekday_that_contradicts_its_date_is_refused(read):
    with pytest.raises(em.InputError, match="line 3: cannot read 'Wed 05"):
        read("time,i,j\nMon 04 Mar 2024 07:00:00,a,b\nWed 05 Mar 2024 07:00:00,a,b\n")


@pytest.mark.parametrize("system", [{}, {"date_1904": True}])
@pytest.mark.parametrize("form", ["[h]:mm:ss", "mm:ss"])
def test_workbook_durations_and_date_systems(tmp_path, system, form):
    book = pytest.importorskip("xlsxwriter").Workbook(tmp_path / "c.xlsx", system)
    sheet = book.add_worksheet()
    sheet.write_row(0, 0, ["i", "j", "date", "start", "duration"])
    for k, seconds in enumerate([80, 30 * 3600], 1):
        sheet.write_row(k, 0, ["a", f"p{k}"])
        day = MONDAY + timedelta(days=k)
        sheet.write_datetime(k, 2, day, book.add_format({"num_format": "yyyy-mm-dd"}))
        sheet.write_number(k, 3, 0.375, book.add_format({"num_format": "hh:mm"}))
        sheet.write_number(k, 4, seconds / 86400, book.add_format({"num_format": form}))
    book.close()
    network = em.read_contacts(tmp_path / "c.xlsx")
    assert contacts(network) == [("a", "p1", 0, 80), ("a", "p2", 86400, 86400 + 30 * 3600)]
    assert network.schedule.origin == 1709510400 + 86400 + 9 * 3600


def test_a_header_above_an_empty_last_column(read, text_of, clean):
    text = text_of("{t},{i},{j},", "time,wearer,peer,comment")
    assert read(text, columns="time=time,i=wearer,j=peer") == clean


def test_an_end_by_another_name_with_a_duration(read):
    network = read("time,i,j,duration\n100,a,b,60\n300,b,c,20\n", columns="end=time")
    assert (network.schedule.origin, network.weights.tolist()) == (40, [60, 20])
