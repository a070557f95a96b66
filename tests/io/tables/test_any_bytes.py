"""Whatever the bytes, the reader gives a sound network or an EpimendError."""

import contextlib
import functools
import tempfile
from pathlib import Path

import pytest
from builders import network_of
from hypothesis import given, settings
from hypothesis import strategies as st

from epimend.base.errors import EpimendError
from epimend.io.export.writer import write_contacts
from epimend.io.reader import read_contacts
from epimend.io.side.cases import read_cases
from epimend.io.side.outside import read_outside

pytestmark = pytest.mark.filterwarnings("error", "ignore::epimend.EpimendWarning")

CONTACTS = b"t,i,j\n20,1,2\n40,1,2\n40,2,3\n100,1,3\n"
WORDS = [
    *["t", "i", "j", "start", "end", "duration", "date", "day", "id", "group", "participated"],
    *["0", "1", "2", "3", "20", "40", "-1", "1.5", "1,234", "1e308", "1e-9", "9" * 20, "nan", ""],
    *["2024-01-02", "2024-01-02 08:00:00", "01/02/2024 8:00", "0000-01-01T00:00+99:99", "08:00"],
    *["a", "é", "²", "yes", "no", '"', '"a b"', "#", "%", "{}", "\xa0", "1710000000000"],
    *["NA", "inf", "9999-12-31", "*", "2024-W02", "45300.5", "2024-10-27 02:30", "23:50"],
]
cells = st.sampled_from(WORDS)
tables = st.builds(
    lambda head, rows, mark: "\n".join(mark.join(row) for row in [head.split(), *rows]).encode(),
    st.sampled_from(["", "t i j", "start end i j", "i j t duration", "date t i j", "id group"]),
    st.integers(1, 5).flatmap(
        lambda n: st.lists(st.lists(cells, min_size=n, max_size=n), max_size=4)
    ),
    st.sampled_from(", ;\t"),
)


@functools.cache
def sound_files():
    network = network_of([(0, 1, 0, 3), (1, 2, 2, 9)], people=4)
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"a.{end}") for end in ("tij", "csv", "taco", "parquet", "gz", "zip")]
        for path in paths:
            write_contacts(network, path)
        return [CONTACTS, b"id,group\n1,A\n2,A\n3,B\n", *(path.read_bytes() for path in paths)]


@st.composite
def damaged_files(draw):
    data = draw(st.sampled_from(sound_files()))
    start = draw(st.integers(0, len(data)))
    patch = draw(st.binary(max_size=2) | cells.map(str.encode))
    return data[:start] + patch + data[start + draw(st.sampled_from([0, 1, len(patch), 9999])) :]


@settings(max_examples=120)
@given(data=st.binary(max_size=60) | tables | damaged_files(), as_roster=st.booleans())
def test_any_bytes(file_of, data, as_roster):
    path = file_of(data, "any")
    source, roster = (file_of(CONTACTS, "sound"), path) if as_roster else (path, None)
    with contextlib.suppress(EpimendError):
        network = read_contacts(source, roster=roster)
        lines = network.timelines
        assert (network.first < network.second).all()
        assert ((lines.starts >= 0) & (lines.starts < lines.ends)).all()
        assert (lines.ends <= network.schedule.span).all()


HEADS = {
    "wear": ["id start end", "id date start end", "id start duration", ""],
    "present": ["id admitted discharged"],
    "roster": ["id admitted discharged"],
    "clock": ["step time", "step date time", ""],
    "cases": ["onset", "id onset group", "date cases", "year week cases"],
    "outside": ["date value", ""],
    "source": ["i j start end", "date i j start end", "respondent contact", "x 1 2", "i j weight"],
}


@st.composite
def headed_tables(draw):
    key = draw(st.sampled_from(sorted(HEADS)))
    head = draw(st.sampled_from(HEADS[key])).split()
    row = st.tuples(st.sampled_from("123") | cells, *[cells] * ((len(head) or 2) - 1))
    return key, "\n".join(map(",".join, [head, *draw(st.lists(row, min_size=1, max_size=3))]))


@settings(max_examples=200)
@given(table=headed_tables(), dated=st.booleans())
def test_any_cells_under_a_sound_header(file_of, table, dated):
    key, path = table[0], file_of(table[1], "any")
    stamps = "t,i,j\n2024-01-02 08:00,1,2\n2024-01-02 08:01,2,3\n" if dated else CONTACTS
    with contextlib.suppress(EpimendError):
        if key == "cases":
            assert (read_cases(path).counts >= 0).all()
        elif key == "outside":
            assert (read_outside(path).values >= 0).all()
        else:
            given = {"source": file_of(stamps, "sound"), key: path}
            network = read_contacts(**given, timezone="Europe/Paris")
            assert (network.timelines.ends <= network.schedule.span).all()
