"""GEXF by its specification, JSON lines, and formats that are only named."""

import gzip

import pytest

import epimend as em

pytestmark = pytest.mark.filterwarnings("error::epimend.EpimendWarning")
NODES = '<node id="a"/><node id="b"/><node id="c"/>'


def gexf(graph, *edges, nodes=NODES, attributes=""):
    """Each edge is its XML attributes, then perhaps | and its content."""
    parts = [(other, *edge.partition("|")[::2]) for other, edge in zip("bc", edges, strict=False)]
    xml = "".join(f'<edge source="a" target="{x}" {own}>{inner}</edge>' for x, own, inner in parts)
    body = f"{attributes}<nodes>{nodes}</nodes><edges>{xml}</edges>"
    return f'<gexf xmlns="http://gexf.net/1.3"><graph {graph}>{body}</graph></gexf>'


@pytest.mark.parametrize(
    ("graph", "edge", "seconds"),
    [
        ('timeformat="integer"', 'start="2" end="5"', 4),
        ('timeformat="integer"', 'start="2" end="2"', 1),
        ('timeformat="integer"', 'start="2" endopen="5"', 3),
        ('timeformat="integer"', 'startopen="2" end="5"', 3),
        ('timeformat="integer"', 'intervals="&lt;[1, 2]; (4, 8)&gt;"', 5),
        ('timeformat="double"', 'start="2" end="5"', 3),
        ("", '|<spells><spell start="1" end="2.5"/><spell start="4" end="5"/></spells>', 2.5),
        ('timeformat="date"', 'start="2024-02-28" end="2024-03-01"', 3 * 86400),
        ('timeformat="date"', 'timestamps="&lt;[2024-02-28, 2024-03-01]&gt;"', 2 * 86400),
        ('mode="slice" timeformat="integer" start="3" end="6"', "", 4),
        (
            'timeformat="dateTime" timezone="Europe/London"',
            'start="2024-10-27T00:30:00" end="2024-10-27T02:30:00"',
            3 * 3600,
        ),
    ],
)
def test_gexf_times(read, graph, edge, seconds):
    assert read(gexf(graph, edge)).weights.tolist() == [seconds]


def test_gexf_ends_can_be_overruled_and_timestamps_are_stamps(read):
    text = gexf('timeformat="integer"', 'start="20" end="60"')
    assert read(text, ends="exclusive").weights.tolist() == [40]
    text = gexf('timerepresentation="timestamp"', 'timestamps="[20.0, 40.0]"', 'timestamp="80.0"')
    assert read(text).weights.tolist() == [40, 20]


def test_gexf_open_ends_and_the_length_of_the_recording(read):
    graph = 'timeformat="date" start="2024-03-01" end="2024-03-07"'
    nodes = NODES.replace('"c"', '"c" end="2024-03-04"')
    network = read(gexf(graph, 'start="2024-03-03"', 'start="2024-03-03"', nodes=nodes))
    assert (network.weights / 86400).tolist() == [5, 2]
    assert network.schedule.period == 7 * 86400


def test_gexf_defaults_and_types(read):
    attributes = (
        '<attributes class="node"><attribute id="g" title="class" type="byte"><default>1</default>'
        '</attribute><attribute id="x" title="x" type="listbigdecimal"/></attributes>'
    )
    nodes = NODES.replace(
        '"c"/>', '"c"><attvalues><attvalue for="g" value="2"/></attvalues></node>'
    )
    text = gexf("", 'weight="4"', "", nodes=nodes, attributes=attributes)
    found = em.describe(read(text, duration_unit="1min", covers="1d"))
    assert (found.groups, found.contact_seconds) == ({"1": 2, "2": 1}, 300)


CHANGING = (
    '|<attvalues><attvalue for="weight" value="1" end="3"/><attvalue for="weight" value="2"/>'
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gexf("", CHANGING + "</attvalues>"), "'weight' changes over time"),
        (gexf("", "", nodes=NODES.replace('"b"', '"b" pid="c"')), "hierarchy"),
        (gexf("", 'timestamp="1"', 'start="1" end="2"'), "mixes timestamps and intervals"),
        (gexf('timeformat="moon"', ""), "timeformat is 'moon'"),
        ('{"t": 20, "i": 1, "j": 2}\n{"t": 40,\n', "line 2: not valid JSON"),
        (b"<stata_dta><header>\0", "Stata.*CSV"),
        (b"\x72\x02\x01\x00\x03\x00", "Stata.*CSV"),
        (b"$FL2@(#) SPSS\0", "SPSS.*CSV"),
        (gzip.compress(b"X\n\0\0\0\3\0\4", mtime=0), "R file.*write.csv"),
        (gzip.compress(b"RDX3\nX\n\0\0", mtime=0), "R workspace.*write.csv"),
    ],
    ids=range(10),
)
def test_what_is_not_read_is_named(read, text, message):
    with pytest.raises(em.InputError, match=message):
        read(text)


def test_json_rows(read, text_of, clean):
    lines = text_of('{{"j": "{j}", "t": {t}, "i": {i}, "raw": [1]}}')
    assert read(lines) == read("[" + ",\n".join(lines.splitlines()) + "]") == clean
