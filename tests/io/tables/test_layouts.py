"""Files that differ in form give the same network, or a message that says where and why."""

import bz2
import gzip
import hashlib
import io
import lzma
import sys
import zipfile

import pandas as pd
import polars as pl
import pytest
import xlsxwriter
from checks import refused

from epimend.base.errors import EpimendWarning, InputError, LimitError
from epimend.io.reader import read_contacts

pytestmark = pytest.mark.filterwarnings("error")


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for k, row in enumerate(rows):
                sheet.write_row(k, 0, row)
    return buffer.getvalue()


def test_a_stamp_closes_one_step_of_contact(read):
    network = read("t i j\n120 a b\n140 b a\n200 a b\n200 b c\n")
    assert (network.schedule.origin, network.schedule.resolution) == (100, 20)
    assert network.timelines.starts.tolist() == [0, 4, 4]
    assert network.timelines.ends.tolist() == [2, 5, 5]
    assert network.weights.tolist() == [60, 20]


@pytest.mark.parametrize(
    ("header", "form"),
    [
        (None, "{t}\t{i}\t{j}"),
        (None, "  {t}   {i} \t{j}  "),
        (None, "{t},{i},{j},"),
        (None, "{t}, {i}, {j}"),
        (None, "{t},0;{i};{j}"),
        (None, "{t},0 {i} {j}"),
        (None, "{t}.0,{i}.0,{j}"),
        (None, "{t:.18e} {i:.18e} {j:.18e}"),
        (None, "{i} {j} {t}"),
        (None, "{i} {j} 1 {t}"),
        (None, "{t} {i} {j} 1"),
        (None, "{t} {j} {i}\n\n# a comment"),
        (None, "{t},{i},{j}\n,,"),
        ("% sym unweighted\n% 30 4 4", "{i} {j} 1 {t}"),
        ("# j t i", "{j} {t} {i}"),
        ("Contacts at the office\n", "{t} {i} {j}"),
        ("sep=;\nTime;ID1;ID2", "{t};{i};{j}"),
        ("Export,,\nMade:,2024-01-02,\n\nSource,Target,Timestamp", "{i},{j},{t}"),
        ('"","t","i","j"', '"7","{t}","{i}","{j}"'),
        ('"t" "i" "j"', '"row{t}" {t} {i} {j}'),
        ("t|user_a|user_b|note", "{t}|{i}|{j}|"),
        ("t,i,j,note", '{t},{i},{j},"one, ""two""\nthree"'),
        ("t,i,j,note", '{t},{i},{j},5" tall'),
        ("Moment,Wer,Wen", "{t},{i},{j}"),
        (",0,1,2", "5,{t},{i},{j}"),
        ("time (s)\tPerson 1\tPerson 2\t\t", "{t}\t{i}\t{j}\t\t"),
    ],
)
def test_layouts(read, text_of, clean, header, form):
    assert read(text_of(form, header)) == clean


@pytest.mark.parametrize(
    "pack",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.rstrip().encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: gzip.compress(text.encode()),
        lambda text: bz2.compress(text.encode()),
        lambda text: lzma.compress(text.encode()),
        lambda text: zipped({"d/": "", "d/a.csv": text, "__MACOSX/._a.csv": "\0", ".DS_Store": ""}),
    ],
)
def test_encodings_and_archives(read, text_of, clean, pack):
    assert read(pack(text_of("{t},{i},{j}", "t,i,j"))) == clean


def test_a_code_page_is_noted_or_given(read, said):
    guessed = read("20 Zoé Al\n40 Al Zoé\n".encode("cp1252"))
    assert guessed.population.labels == ("Al", "Zoé")
    assert "--encoding" in said(guessed)
    given = read("20 Юля Al\n40 Al Юля\n".encode("cp1251"), encoding="cp1251")
    assert given.population.labels == ("Al", "Юля")
    with refused(r"line 2.*--encoding"):
        read("20 Zoé Al\n".encode() + "40 Zoé Al\n".encode("cp1252"))


def test_accents_composed_or_not_are_one_person(read):
    assert read("20 Zo\u00e9 Al\n40 Al Zoe\u0301\n").population.labels == ("Al", "Zo\u00e9")


def test_chunks_change_nothing(read, text_of, clean, monkeypatch):
    monkeypatch.setattr("epimend.io.tables.delimited.body.CHUNK_BYTES", 50)
    assert read(text_of('{t},{i},{j},"a\nb"', "t,i,j,note")) == clean
    with pytest.raises(InputError, match="line 31:"):
        read(text_of() + "x 11 12\n")


def test_a_guess_is_noted(read, text_of, said):
    assert "i,j,_,t" in said(read(text_of("{i} {j} 1 {t}")))
    assert not said(read(text_of(header="t i j")))


@pytest.mark.parametrize(
    "form",
    [
        "{t} {i} {j} 40",
        "{i} {j} {t} 1{t}",
        "{t} 1{t} {i} {j}",
        "{t} 1{t} p{i} p{j}",
        "{i} {j} 20 {t}",
    ],
)
def test_an_unnamed_column_that_may_be_a_length_is_asked_about(read, text_of, form):
    with refused("--columns"):
        read(text_of(form))


def test_an_unclear_order_is_asked_about(read):
    with refused("--columns"):
        read("1 2 3\n2 3 1\n3 1 2\n1 3 2\n")


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        (None, "_,j,t,i"),
        ("w,x,y,z", "skip,j,time,i"),
        ("w,x,y,z", "time=Y,i=z,j=x"),
        (None, {"t": 3, "i": 4, "j": 2}),
        ("w,j,y,i", "time=y"),
    ],
)
def test_columns_as_given(read, text_of, clean, header, columns):
    assert read(text_of("9,{j},{t},{i}", header), columns=columns) == clean


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("time=when", "lacks"),
        ("t,i", "cannot tell"),
        ("i,j,t", "elsewhere"),
        ("t,i,j,k", "4 columns"),
        ("time=t,who=i", "unknown role"),
        ("i=i,j=i", "two roles"),
    ],
)
def test_wrong_columns(read, text_of, columns, message):
    with pytest.raises(InputError, match=message):
        read(text_of(header="t i j"), columns=columns)


@pytest.mark.parametrize("line", [1, 5, 31])
@pytest.mark.parametrize(
    "row", ["28900 11", "28900 11 12 13", "2x900 11 12", "inf 11 12", "28900 NA 12"]
)
def test_a_bad_row_is_refused_with_its_line(file_of, text_of, row, line):
    lines = text_of().splitlines()
    lines.insert(line - 1, row)
    with pytest.raises(InputError, match=rf"bad\.dat, line {line}:"):
        read_contacts(file_of("\n".join(lines), "bad.dat"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"# nothing\n\n", "empty"),
        (b"t,i,j\n", "empty"),
        (b"1 2\n3 4\n", "2 fields"),
        (b"t,i,j\n20,a,b\n40,,b\n", "line 3: no id"),
        (b"t,i,j\n20,a,b\n#N/A,a,b\n", "line 3"),
        (b't,i,j\n20,a,b\n40,"a,b\n60,a,b\n', "line 3: a quote"),
        (b"t,i,j\n20,1.23457E+11,5\n40,5,6\n", "rounded"),
        (b"t,i,j\n1.38598E+09,a,b\n1.38599E+09,a,b\n", "rounded"),
        (b"t,person_a,distance\n20,1,0.5\n40,2,1.5\n", "--columns"),
        (b"20 a b\n40 b c\nabc a b\n60 a c\n", "line 3"),
        (b"t,i,j\n20,a,a\n", "1 self-contact"),
        (b"start,i,j\n20,a,b\n40,a,b\n", "--columns"),
        (gzip.compress(b"20 a b\n" * 99)[:-9], "cut short"),
        (zipped({"a.csv": "", "b.csv": ""}), "all empty"),
        (b"\x89PNG\r\n\x1a\n\0\0", "binary"),
        (b"PAR1 and no more", "damaged"),
        (b'{"a": 1}', "not a taco"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(read, content, message):
    with refused(message):
        read(content)


def test_sources_that_are_not_files(tmp_path):
    for source, message in [
        (tmp_path, "folder"),
        (tmp_path / "x", "no such"),
        (3, "int"),
        ([], "no"),
    ]:
        with pytest.raises(InputError, match=message):
            read_contacts(source)


def test_labels_that_start_like_comments(read, text_of):
    network = read(text_of("#{i},#{j},{t}", "i,j,t"), roster="id\n#11\n#12\n#13\n#14\n#15\n")
    assert (network.weights.sum(), len(network.population)) == (600, 5)


def test_every_row_is_accounted_for(read, text_of, clean, said):
    extra = "t i j\n28820 12 11\n28820 11 11\n28820 11 -1\n# end\n"
    network = read(text_of(header="t i j") + extra, ignore_ids="-1,-2")
    assert network == clean
    assert network.provenance.rows == {
        "read": 33,
        "blank or comment": 1,
        "repeated header": 1,
        "with an ignored id": 1,
        "self-contact": 1,
        "duplicate or overlapping": 1,
        "joined to the step before": 18,
    }
    assert "1 self-contact" in said(network)


def test_where(read, text_of, clean):
    content = text_of("{t};{i};{j};1,5;A", "t;i;j;distance_m;room")
    content += "28840;11;14;2,25;A\n28860;11;14;NA;A\n28880;11;14;1;B\n"
    network = read(content, where="distance_m<=2 and Room == 'a'")
    assert network == clean
    assert network.provenance.rows["filtered out by --where"] == 2
    assert network.provenance.rows["with no value for --where"] == 1
    with pytest.raises(InputError, match=r"line 35.*'far'"):
        read(content + "28900;11;14;far;A\n", where="distance_m<=2")


@pytest.mark.parametrize(
    "where", ["", "t", "t<1 or t>2", "__import__('os')", "t<x", "d<2", "1<t<2"]
)
def test_where_refuses_what_it_cannot_parse(read, text_of, where):
    with refused("--where"):
        read(text_of(header="t i j"), where=where)


def test_several_files_are_one_study(file_of, text_of, clean):
    lines = text_of().splitlines(keepends=True)
    paths = [file_of("".join(lines[:15]), "a/day.dat"), file_of("".join(lines[15:]), "b/day.dat")]
    network = read_contacts(paths)
    assert network == clean
    digests = [hashlib.sha256(path.read_bytes()).hexdigest() for path in paths]
    assert network.provenance.inputs == dict(zip(["day.dat", "day.dat (2)"], digests, strict=True))
    with pytest.warns(EpimendWarning, match="share one clock"):
        read_contacts([paths[0], paths[0]])
    with pytest.raises(InputError, match=r"other\.dat, line 2"):
        read_contacts([paths[0], file_of("t i j\n200000 11 NA\n", "other.dat")])


def test_standard_input(text_of, clean, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text_of().encode())))
    assert read_contacts("-") == clean


def test_frames_and_parquet(rows, clean, tmp_path):
    frame = pl.DataFrame(rows, schema=["t", "i", "j"], orient="row")
    frame.with_columns(extra=pl.concat_list("i", "j")).write_parquet(tmp_path / "a.parquet")
    table = pd.DataFrame(rows, columns=["Time", "i", "j"])
    for source in [
        frame,
        [frame[:7], frame[7:].lazy().with_columns(pl.col("i").cast(pl.Float64))],
        tmp_path / "a.parquet",
        pd.DataFrame(rows),
        table.set_index("Time").astype({"i": "category", "j": "Int64"}),
        table.assign(Time=pd.to_datetime(table["Time"], unit="s")),
        table.assign(Time=pd.to_datetime(table["Time"], unit="s", utc=True)),
    ]:
        assert read_contacts(source) == clean
    with pytest.raises(InputError, match="row 3: no id"):
        read_contacts(table.assign(i=table["i"].where(table.index != 2)))


def test_workbooks(read, rows, clean):
    contacts = [["Contacts"], [], ["t", "i", "j"], *rows]
    assert read(workbook({"Data": contacts, "Empty": []})) == clean
    assert read(workbook({"Data": [[f"{t},{i},{j}"] for t, i, j in rows]})) == clean
    both = workbook({"People": [["id"], [11], [12], [13], [14]], "Data": contacts})
    assert read(both, roster=both) == clean
    twice = workbook({"Mon": contacts[:9], "Tue": contacts})
    assert read(twice, sheet="tue") == read(twice, sheet="2") == clean
    with refused("--sheet"):
        read(twice)
    with pytest.raises(InputError, match="row 35:"):
        read(workbook({"Data": [[], *contacts, ["soon", 11, 12]]}))


def test_workbook_with_date_and_time_apart(read, rows, clean):
    moments = [(pd.Timestamp(1710028800 + t, unit="s"), i, j) for t, i, j in rows]
    cells = [[moment.date(), moment.time(), i, j] for moment, i, j in moments]
    network = read(workbook({"Data": [["date", "time", "i", "j"], *cells]}))
    assert network.timelines == clean.timelines


def test_workbook_dates_keep_their_seconds(read, rows, clean):
    dated = [[pd.Timestamp(1710028800 + t, unit="s").to_pydatetime(), i, j] for t, i, j in rows]
    assert read(workbook({"Data": [["time", "i", "j"], *dated]})).timelines == clean.timelines


@pytest.mark.parametrize(
    ("name", "value", "pack"),
    [
        ("BYTES", 300, bytes),
        ("BYTES", 300, gzip.compress),
        ("BYTES", 300, lambda data: zipped({"a": data})),
        ("LINE_LENGTH", 8, bytes),
        ("PEOPLE", 3, bytes),
    ],
)
def test_limits(read, text_of, monkeypatch, name, value, pack):
    monkeypatch.setenv(f"EPIMEND_MAX_{name}", str(value))
    with pytest.raises(LimitError, match=f"EPIMEND_MAX_{name}"):
        read(pack(text_of().encode()))
