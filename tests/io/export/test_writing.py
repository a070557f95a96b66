"""What is written reads back the same, and nothing is lost by writing it."""

import io
import json
import os
from dataclasses import replace

import networkx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from builders import network_of, networks
from checks import refused
from hypothesis import given, settings
from hypothesis import strategies as st

from epimend.base.errors import EpimendWarning, InputError
from epimend.base.files import check_outputs, spreadsheet_csv, write_files
from epimend.io.export.frames import roster_frame, to_frame, to_networkx
from epimend.io.export.writer import write_contacts
from epimend.io.reader import read_contacts
from epimend.network.contacts import from_contacts, hiding, noting
from epimend.network.population import SURROGATE, Population

pytestmark = pytest.mark.filterwarnings("error")

FORMATS = ["tij", "csv", "parquet", "taco"]
AWKWARD = [
    *["=1+1", "'=1+1", "'a", "a", "A", "007", "7", "7.0", "a b", "a%20b", " a", "#x", "%", "NA"],
    *["-1", "a,b", 'a"b', "a;b", "a\nb", "\t", "id", "total", "é", "", "2024-01-01", "08:00", "i"],
]


def relabelled(network, labels, group_names):
    people, lines = network.population, network.timelines
    groups = [group_names[k] for k in people.group]
    population, index = Population.of(labels[: len(people)], groups, people.status)
    one, other = index[network.first][lines.owners], index[network.second][lines.owners]
    return from_contacts(population, network.schedule, one, other, lines.starts, lines.ends)


@st.composite
def written_networks(draw):
    network = draw(networks())
    size = len(network.population)
    masks = st.lists(st.sampled_from([False, False, False, True]), min_size=size, max_size=size)
    people = network.population.with_status(np.array(draw(masks)), SURROGATE)
    resolution = draw(st.sampled_from([20.0, 1.0, 0.1, 300.0]))
    schedule = replace(
        network.schedule,
        origin=draw(st.sampled_from([0.0, -40.0, 1385982000.0, 1710000000.25])),
        resolution=resolution,
        period=draw(st.sampled_from([None, network.schedule.span * resolution, 1e7])),
    )
    text = st.sampled_from(AWKWARD) | st.text(max_size=4)
    labels = draw(st.lists(text, min_size=size, max_size=size, unique=True))
    groups = draw(st.lists(text, min_size=3, max_size=3, unique=True))
    network = relabelled(replace(network, population=people, schedule=schedule), labels, groups)
    return hiding(network, np.array(draw(masks)))


@pytest.fixture
def mended():
    """Person 2 is a surrogate, 3 is isolated and 4 is missing."""
    contacts = [(0, 1, 0, 3), (0, 1, 5, 6), (1, 2, 3, 6)]
    network = network_of(contacts, groups=list("AABBB"), missing=[4], period="weeks")
    people = network.population.with_status(np.arange(5) == 2, SURROGATE)
    return noting(replace(network, population=people), ["Reconstructed with seed 7."])


@pytest.mark.parametrize("suffix", FORMATS)
@settings(max_examples=12)
@given(network=written_networks())
def test_write_then_read(tmp_path, suffix, network):
    path, roster = tmp_path / f"a.{suffix}", tmp_path / "people.csv"
    write_contacts(network, path, roster=roster, force=True)
    assert read_contacts(path) == network
    assert read_contacts(path, roster=roster) == network


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("roster", ["people.csv", "people.tsv.gz", "people.parquet"])
def test_every_awkward_label(tmp_path, suffix, roster):
    size = len(AWKWARD)
    ring = [(k, (k + 1) % size, k, k + 2) for k in range(size)]
    groups = [label or "none" for label in AWKWARD]
    network = relabelled(network_of(ring, groups=[str(k) for k in range(size)]), AWKWARD, groups)
    write_contacts(network, tmp_path / f"a.{suffix}", roster=tmp_path / roster)
    assert read_contacts(tmp_path / f"a.{suffix}", roster=tmp_path / roster) == network


@pytest.mark.parametrize("name", ["a.dat.gz", "a.csv.bz2", "a.taco.xz", "a.zip", "a.parquet"])
def test_names_notes_and_period(tmp_path, mended, name):
    write_contacts(mended, tmp_path / name)
    again = read_contacts(tmp_path / name)
    assert again == mended
    assert again.provenance.notes == ("Reconstructed with seed 7.",)
    assert again.population.complete
    assert read_contacts(tmp_path / name, period="none").schedule.period is None


def test_other_tools_can_read_the_text_formats(tmp_path, mended):
    write_contacts(mended, tmp_path / "a.tij")
    write_contacts(mended, tmp_path / "a.out", format="csv")
    assert np.loadtxt(tmp_path / "a.tij")[:4].tolist() == [
        [20, 0, 1],
        [40, 0, 1],
        [60, 0, 1],
        [80, 1, 2],
    ]
    table = pd.read_csv(tmp_path / "a.out", comment="#")
    assert table.to_numpy().tolist()[1] == [1, 2, 60, 120, True]


def test_no_cell_of_a_written_csv_is_a_formula(tmp_path, mended):
    network = relabelled(mended, ["=1+1", "@a", "-2", "+b", "x,=1"], ["=A1", "y;=2"])
    write_contacts(network, tmp_path / "a.csv", roster=tmp_path / "b.csv")
    for name in ("a.csv", "b.csv"):
        options = {"names": range(40), "dtype": str, "skipinitialspace": True}
        cells = pd.read_csv(tmp_path / name, **options).to_numpy().ravel()
        assert not [cell for cell in cells if str(cell).startswith(tuple("=+-@"))]


def test_a_changed_file_is_noticed(tmp_path, mended, read):
    write_contacts(mended, tmp_path / "a.tij")
    content = (tmp_path / "a.tij").read_text()
    with pytest.warns(EpimendWarning, match="cut short or edited"):
        read(content.removesuffix("120 1 2\n"))
    for changed, message in [
        (content.replace('"format_version": 1', '"format_version": 4'), "newer epimend"),
        (content.replace('"people"', '"folk"'), "damaged"),
        (content + content, "joins several"),
        (content + "9000 0 1\n", "line 12: this time does not fit"),
        (content + "20 0 4\n", "'4' did not take part"),
    ]:
        with pytest.raises(InputError, match=message):
            read(changed)
    with pytest.raises(InputError, match="surrogate"):
        read(content, roster="id,participated\n0,y\n1,y\n2,y\n3,y\n4,n\n")
    assert read(content, roster="id\n0\n1\n2\n3\n4\n") == mended


def test_frames(mended):
    for kind in ("polars", "pandas"):
        frames = to_frame(mended, kind), roster_frame(mended, kind)
        assert read_contacts(frames[0], roster=frames[1], period="weeks") == mended
    assert to_frame(mended).row(0) == ("0", "1", 0, 60, False)
    with pytest.warns(EpimendWarning, match="surrogate"):
        read_contacts(to_frame(mended))
    observed = read_contacts(
        to_frame(mended).filter(~pl.col("surrogate")), roster=roster_frame(mended)
    )
    assert observed.population.missing.tolist() == [False, False, True, False, True]


def test_networkx(mended):
    graph = to_networkx(mended)
    assert list(graph) == ["0", "1", "2", "3"]
    assert graph.nodes["2"] == {"group": "B", "surrogate": True}
    assert graph.edges["0", "1"] == {"weight": 80, "length": 1 / 80, "contacts": 2}


def test_shortest_paths_follow_strong_ties():
    graph = to_networkx(network_of([(0, 1, 0, 50), (1, 2, 0, 50), (0, 2, 0, 1)]))
    assert networkx.shortest_path(graph, "0", "2", weight="length") == ["0", "1", "2"]


def test_a_written_taco_has_every_key(tmp_path, mended):
    write_contacts(mended, tmp_path / "a.taco")
    taco = json.loads((tmp_path / "a.taco").read_text())
    assert "seed 7" in taco.pop("notes")
    assert taco == {
        "type": "edge_changes",
        "N": 4,
        "t0": 0,
        "tmax": 120,
        "time_unit": "s",
        "int_to_node": {"0": "0", "1": "1", "2": "2", "3": "3"},
        "edges_initial": [[0, 1]],
        "t": [60, 100],
        "edges_in": [[[1, 2]], [[0, 1]]],
        "edges_out": [[[0, 1]], []],
    }


def test_tacos_from_elsewhere(read):
    common = {"N": 4, "tmax": 4, "time_unit": "min", "notes": "", "int_to_node": {"0": "z"}}
    lists = {"type": "edge_lists", "t": [0, 1, 3], "edges": [[[0, 1]], [[1, 0], [1, 2]], [[1, 2]]]}
    changes = {"type": "edge_changes", "t0": 0, "edges_initial": [[0, 1]], "t": [1, 3]}
    changes |= {"edges_in": [[[1, 2]], []], "edges_out": [[], [[0, 1]]]}
    network = read(json.dumps(common | lists))
    assert network == read(json.dumps(common | changes, indent=1))
    assert network.population.labels == ("1", "2", "3", "z")
    assert network.weights.tolist() == [180, 180]
    assert read(json.dumps(common | lists), time_unit="20s").weights.tolist() == [60, 60]
    for fault, message in [
        ({"time_unit": ""}, "--time-unit"),
        ({"N": 2}, "not two nodes"),
        ({"t": [3, 1]}, "do not rise"),
        ({"edges_initial": []}, "never began"),
    ]:
        with refused(message):
            read(json.dumps(common | changes | fault))


def test_inputs_are_never_replaced(file_of, text_of, tmp_path):
    source, roster = file_of(text_of()), file_of("id\n11\n12\n13\n14\n")
    network = read_contacts(source, roster=roster)
    for path, roster_path in [(source, None), (tmp_path / "new.tij", roster)]:
        with pytest.raises(InputError, match="is an input"):
            write_contacts(network, path, roster=roster_path, force=True)
    assert source.read_text() == text_of()
    assert not (tmp_path / "new.tij").exists()


def test_both_files_or_neither(tmp_path, mended, file_of):
    for roster, message in [(file_of("x"), "--force"), (tmp_path / "a.csv", "two outputs")]:
        with refused(message):
            write_contacts(mended, tmp_path / "a.csv", roster=roster)
    with pytest.raises(InputError, match="format"):
        write_contacts(mended, tmp_path / "a.xlsx")
    assert [path.name for path in tmp_path.iterdir()] == ["file0.txt"]


def test_links_to_an_input_are_the_input(tmp_path, file_of):
    source = file_of("data")
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    for name in ("soft", "hard", f"new/../{source.name}"):
        with pytest.raises(InputError, match="is an input"):
            write_files({tmp_path / name: b""}, force=True, inputs=[source])
    for path, message in [(tmp_path, "folder"), (source / "below", "not a folder")]:
        with pytest.raises(InputError, match=message):
            check_outputs([path], force=True)


def test_folders_and_permissions(tmp_path, file_of):
    private, new = file_of("old"), tmp_path / "a" / "b" / "new"
    usual = private.stat().st_mode
    private.chmod(0o600)
    write_files({new: b"1", private: b"2"}, force=True)
    assert (new.read_bytes(), new.stat().st_mode) == (b"1", usual)
    assert (private.read_bytes(), private.stat().st_mode & 0o777) == (b"2", 0o600)


def test_a_failed_write_leaves_everything_as_it_was(tmp_path, file_of, monkeypatch):
    old, calls = file_of("old"), []

    def fill_up(descriptor):
        calls.append(descriptor)
        if len(calls) == 2:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_up)
    with pytest.raises(InputError, match="No space"):
        write_files({old: b"new", tmp_path / "other": b"new"}, force=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_spreadsheet_csv_keeps_labels_as_text():
    frame = pl.DataFrame({"=x": ["=1+1", " @a", "b", None], "n": [-1, 2, 3, 4]})
    assert pl.read_csv(io.BytesIO(spreadsheet_csv(frame))).to_dict(as_series=False) == {
        "'=x": ["'=1+1", "' @a", "b", None],
        "n": [-1, 2, 3, 4],
    }
