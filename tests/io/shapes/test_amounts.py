"""Reading totals and diaries."""

import numpy as np
import polars as pl
import pytest
from checks import refused

import epimend as em
from epimend.network.days import link_days

pytestmark = pytest.mark.filterwarnings("error::epimend.EpimendWarning")
EDGES = "source,target,weight\nann,bo,600\nann,cy,20\nbo,cy,1800\ncy,di,40\n"


def cells(network):
    """(link, hour at which the bin starts, seconds)."""
    edges, step = network.totals.edges, network.schedule.resolution
    met = link_days(network, edges)
    hours = (network.schedule.origin + edges[met.day] * step) / 3600
    return list(zip(met.link.tolist(), hours.tolist(), (met.ticks * step).tolist(), strict=True))


def test_totals_are_described_as_stated(read):
    found = em.describe(read(EDGES, covers="3d"))
    assert (found.people, found.links, found.contact_seconds) == (4, 4, 2460)
    assert (found.timing, found.period_seconds) == ("totals", 3 * 86400)
    assert found.contact_durations["all"].count == 0
    assert np.allclose(found.activity_timeline["contacts_under_way"], 2460 / (3 * 86400))


def test_totals_for_an_unknown_time_can_be_described_but_not_drawn(read):
    with pytest.warns(em.EpimendWarning, match="--covers"):
        network = read(EDGES)
    assert em.describe(network).contact_seconds == 2460
    with refused("--covers"):
        em.reconstruct(network)


@pytest.mark.parametrize(
    ("header", "flags", "seconds"),
    [
        ("i,j,minutes", {}, 60),
        ("i,j,total_duration_min", {}, 60),
        ("i,j,count", {"duration_unit": "5s"}, 5),
        ("i,j,contact_time", {}, 1),
        ("i,j,x", {"columns": "weight=x", "time_unit": "2s"}, 2),
    ],
)
def test_the_unit_of_totals(read, header, flags, seconds):
    text = EDGES.replace("source,target,weight", header)
    assert read(text, covers="3d", **flags).weights.sum() == 2460 * seconds


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target\na,b\nb,c\n", "no weights"),
        ("source,target,kind\na,b,x\nb,c,y\n", "no weights"),
        ("source,target,weight\na,b,1\nb,c,1\n", "no weights"),
        ("i,j,count\na,b,30\nb,c,7\n", "a count is no time"),
        ("i,j,weight\na,b,1\nb,c,4\nc,d,2\nb,a,3\n", "--shape diary"),
        ("i,j,weight\na,b,600\nb,c,90000\n", r"line 3: the pair .* has 1.042 d of contact in 1 d"),
        ("i,j,weight\na,b,600\nb,c,-20\n", "line 3: cannot read '-20'"),
        ("t,i,j,weight\n20,a,b,600\n40,a,b,20\n", "do not fall on whole days or hours"),
    ],
)
def test_totals_that_make_no_sense(read, text, message):
    with refused(message):
        read(text, covers="1d")


def test_small_weights_may_be_steps(read):
    with pytest.warns(em.EpimendWarning, match="--duration-unit"):
        read("i,j,weight\na,b,1\nb,c,14\nc,d,2\n", covers="1d", shape="totals")


def test_totals_from_both_ends_count_once_if_they_agree(read):
    mirrored = EDGES + "bo,ann,600\ncy,ann,20\ncy,bo,1800\ndi,cy,40\n"
    assert read(mirrored, covers="1d") == read(EDGES, covers="1d")
    with pytest.warns(em.EpimendWarning, match="both directions"):
        assert read(EDGES + "bo,ann,60\ncy,bo,40\n", covers="1d").weights.sum() == 2560
    with pytest.warns(em.EpimendWarning, match="more than once"):
        read(EDGES * 2, covers="1d")


@pytest.mark.parametrize(
    ("header", "times", "hours"),
    [
        ("day,weight", ["1", "3"], [24, 72]),
        ("date,duration", ["1970-01-02", "1970-01-04"], [24, 72]),
        ("day,hour,duration", ["1,9", "2,8"], [33, 56]),
        ("day,hour,duration", ["1,33", "2,56"], [33, 56]),
        ("date,hour,weight", ["1970-01-02,9", "1970-01-03,8"], [33, 56]),
        ("date,time,weight", ["1970-01-02,09:00", "1970-01-02,10:00"], [33, 34]),
        ("time,weight", ["1970-01-02 09:00", "1970-01-02 10:00"], [33, 34]),
    ],
)
def test_totals_for_each_day_or_hour(read, header, times, hours):
    rows = [f"a,b,{times[0]},20", f"a,b,{times[0]},40", f"a,b,{times[1]},600"]
    flags = {"covers": "1d"} if hours == [24, 72] else {}
    network = read("\n".join([f"i,j,{header}", *rows]), **flags)
    assert cells(network) == [(0, hours[0], 60), (0, hours[1], 600)]
    assert len(network.schedule.starts) == (1 if hours == [33, 34] else 2)


def test_daily_totals_when_the_clocks_change(read):
    text = "i,j,date,weight\n" + "".join(f"a,b,2024-03-{day},{day}0\n" for day in (29, 30, 31))
    network = read(text + "a,b,2024-04-01,20\n", timezone="Europe/Paris")
    assert (np.diff(network.totals.edges) * network.schedule.resolution / 3600).tolist() == [
        24,
        24,
        23,
        24,
    ]


def test_an_hours_total_can_run_a_little_over(read, said):
    rows = [f"a,b,1,{hour},{3700 if hour == 11 else 3000}" for hour in (9, 10, 11)]
    network = read("\n".join(["i,j,day,hour,duration", *rows]))
    assert [seconds for *_, seconds in cells(network)] == [3000, 3000, 3600, 100]
    assert "carried on" in said(network)


def test_daily_totals_in_files_named_by_date(file_of):
    files = [file_of(EDGES, f"d/2024-03-0{day}.csv") for day in (4, 5)]
    network = em.read_contacts(files[0].parent)
    assert (len(cells(network)), network.schedule.period) == (8, 2 * 86400)


def test_a_weight_beside_time_stamps_is_still_left_out(read, text_of, clean):
    text = text_of(lambda t, i, j: f"{i} {j} {t % 7 + 1} {t}")
    assert read("i j weight t\n" + text) == read(text, columns="i,j,weight,t") == clean


@pytest.mark.parametrize("kind", [None, "gexf", "graphml", "gml"])
def test_graphs(clean, tmp_path, kind):
    networkx = pytest.importorskip("networkx")
    source = graph = em.to_networkx(clean)
    graph.add_node("15", group="B")
    if kind:
        getattr(networkx, f"write_{kind}")(graph, source := tmp_path / "graph")
    network = em.read_contacts(source, covers="2d")
    assert network.weights.tolist() == clean.weights.tolist()
    assert network.population.labels == (*clean.population.labels, "15")
    assert network.population.group_sizes().tolist() == [1, 4]
    with pytest.raises(em.InputError, match="no weights"):
        em.read_contacts(networkx.path_graph(4))


def test_wear_times_with_totals(read, file_of):
    text = "i,j,day,weight\na,b,0,600\na,b,1,20\nb,c,1,40\n"
    with pytest.warns(em.EpimendWarning, match="1 totals are for a time when a sensor was off"):
        read(text, wear=file_of("id,start,end\na,0,1\n"))
    assert read(text, silent_days="unworn").wear.person.tolist() == [2]
    with refused("--silent-days needs"):
        read(EDGES, covers="3d", silent_days="unworn")


REPORTS = [("a", "b", 0), ("b", "a", 1), ("b", "c", 2), ("c", "x", 3), ("c", "a", 0)]


@pytest.mark.parametrize(
    ("classes", "flags"),
    [
        (["1", "2", "3", "4"], {}),
        (["<5 min", "5-15 min", "15 min - 1 h", ">1h"], {}),
        (["Less than 5 minutes", "5 to 15 minutes", "15–60 mins", "more than an hour"], {}),
        (["2.5", "10", "37.5", "120"], {"duration_unit": "min"}),
        (["0:02:30", "0:10:00", "0:37:30", "2:00:00"], {}),
    ],
)
def test_diaries(read, classes, flags):
    rows = [f"{i},{j},{classes[k]}" for i, j, k in REPORTS]
    network = read("\n".join(["respondent,contact,duration", *rows, "d,,"]), **flags)
    assert network.population.labels == ("a", "b", "c", "d", "x")
    assert network.population.missing.tolist() == [False] * 4 + [True]
    assert network.weights.tolist() == [600, 150, 2250]
    found = em.describe(network)
    assert (found.timing, found.links, found.contact_seconds) == ("diary", 4, 10200)


def test_a_roster_says_who_kept_a_diary(read):
    text = "".join(f"{i} {j} {k + 1}\n" for i, j, k in REPORTS)
    roster = "id,participated\na,yes\nb,yes\nc,yes\nx,{}\ny,no\n"
    for answer, links in (("yes", 4), ("no", 3)):
        assert read(text, roster.format(answer), shape="diary").n_links == links


def test_diaries_kept_on_different_days(read):
    rows = [f"{i},{j},2024-03-0{'abc'.index(i) + 4},{k + 1}" for i, j, k in REPORTS]
    network = read("\n".join(["reporter,named,date,duration", *rows]))
    assert (network.n_links, network.schedule.period) == (3, 86400)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([f"{k // 3},{100 + k},2" for k in range(12)], "no respondent is named"),
        ([f"{k},{(k + 1) % 30},2" for k in range(30)], "only 0 of 30 pairs name each other"),
        (["a,b,20", "b,a,45"], "--duration-unit"),
        (["a,b,<5 min", "b,a,a while", "a,c,>1 h"], "line 3: cannot read 'a while'"),
    ],
)
def test_diaries_that_make_no_network(read, rows, message):
    with refused(message):
        read("\n".join(["part_id,cont_id,duration_multi", *rows]))


@pytest.mark.parametrize(("lengths", "seconds"), [((0.01, 0.025), [100, 40]), ((60, 80), [60, 80])])
def test_a_graphs_length_is_no_duration(lengths, seconds):
    rows = {"source": ["a", "b"], "target": ["b", "c"], "weight": [100, 40], "length": lengths}
    network = em.read_contacts(pl.DataFrame(rows), covers="1d", duration_unit="s")
    assert network.weights.tolist() == seconds
