import zipfile
from datetime import date, datetime

import polars as pl
import pytest
import xlsxwriter
from checks import refused

from epimend.base.errors import InputError
from epimend.base.files import check_outputs
from epimend.io.side.cases import read_cases
from epimend.io.side.dates import read_dates
from epimend.io.side.outside import read_outside

MONDAY = date(2024, 10, 14).toordinal()


@pytest.mark.parametrize(
    "text",
    [
        *["2024-10-14", "14/10/2024", "10/14/24", "14 Oct 2024", "October 14th, 2024", "20241014"],
        *["Mon 14.10.2024", "2024-W42", date(2024, 10, 14), datetime(2024, 10, 14, 9)],
    ],
)
def test_a_typed_date_in_any_spelling(text):
    assert read_dates([text], "--term") == [date(2024, 10, 14)]


def test_typed_dates_that_are_unclear():
    with refused(r"'03/04/2024' in --term .* --date-order"):
        read_dates(["03/04/2024"], "--term")
    with refused("cannot read '2024-02-30' in --term"):
        read_dates(["2024-02-30"], "--term")
    assert read_dates(["03/04/2024"], "--term", "month-first") == [date(2024, 3, 4)]


@pytest.mark.parametrize(
    "text",
    [
        "week,cases\n2024-10-21,1.5\n2024-10-14,3\n",
        "2024-10-14,3\n2024-10-21,1.5\n",
        "Town report\n\nSemaine;Grippe\n14/10/2024;3\n21/10/2024;1,5\nNA;NA\n;\n",
        "When,Flu\n14 Oct 2024,3\n21 Oct 2024,1.5\n",
        "week,n\n2024-W42,3\n2024-W43,1.5\n",
        "year,week,rate\n2024,42,3\n2024,43,1.5\n",
        "week ending,cases\n2024-10-20,3\n2024-10-27,1.5\n",
        "date,cases\n45579,3\n45586,1.5\n",
        '"","date","x"\n"1",20241014,3\n"2",20241021,1.5\n',
    ],
)
def test_an_outside_curve_in_any_layout(file_of, text):
    curve = read_outside(file_of(text))
    assert curve.periods.dated
    assert (curve.periods.first.tolist(), curve.values.tolist()) == ([MONDAY, MONDAY + 7], [3, 1.5])


def test_a_frame_with_day_numbers_and_its_own_names():
    frame = pl.DataFrame({"a": [0, 7], "b": [1, 2], "c": [5.0, 6.0]})
    with refused("--outside-columns"):
        read_outside(frame)
    curve = read_outside(frame, columns="date=a,value=c")
    assert (curve.periods.dated, curve.periods.first.tolist(), curve.values.tolist()) == (
        False,
        [0, 7],
        [5, 6],
    )


@pytest.mark.parametrize(
    ("read", "row", "message"),
    [
        (read_outside, "2024-10-21,-1", "negative"),
        (read_outside, "2024-10-21,many", "no number"),
        (read_outside, "2024-10-14,2", "listed twice"),
        (read_outside, "soon,2", "as a date"),
        (read_cases, "2024-10-21,-1", "negative"),
        (read_cases, "2024-10-21,0.5", "whole number"),
        (read_cases, "2024-10-21,few", "no count"),
        (read_cases, "2024-10-14,2", "second count"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(file_of, read, row, message):
    with pytest.raises(InputError, match=f"line 3: .*{message}"):
        read(file_of(f"date,cases\n2024-10-14,3\n{row}\n"))


def test_a_line_list_leaves_out_those_who_stayed_well(file_of):
    text = "ID,Class,Date of onset\n7,A,15 Oct 2024\n8,A,\n9,B,don't know\n,NA,14 Oct 2024\n6,B,\n"
    cases = read_cases(file_of(text))
    assert (cases.ids.to_list(), cases.groups.to_list()) == (["7", "9", ""], ["A", "B", ""])
    assert cases.periods.first[cases.timed].tolist() == [MONDAY + 1, MONDAY]
    assert (cases.is_line_list, cases.lines.tolist()) == (True, [2, 4, 5])
    assert "no onset (2)" in cases.warnings[0]


@pytest.mark.parametrize(
    "text", ["onset\n3\n3\n5\n", "Onset\n\n3\n3\n5\n", "id,onset\na,3\nb,3\nc,5"]
)
def test_a_line_list_of_day_numbers(file_of, text):
    cases = read_cases(file_of(text))
    assert (cases.periods.dated, cases.periods.first.tolist(), cases.counts.sum()) == (
        False,
        [3, 3, 5],
        3,
    )


def test_counts_by_week_and_group(file_of):
    cases = read_cases(file_of("date,group,cases\n2024-10-14,A,2\n2024-10-14,B,0\n2024-10-21,A,1"))
    assert (cases.periods.step, cases.is_line_list, cases.counts.tolist()) == (7, False, [2, 0, 1])


def test_counts_under_an_unknown_name_are_not_taken_for_a_line_list(file_of):
    path = file_of("date,Off\n2024-10-14,4\n2024-10-15,2\n")
    with refused('--cases-columns "cases=Off"'):
        read_cases(path)
    assert read_cases(path, columns="cases=Off").counts.tolist() == [4, 2]


def test_a_member_of_an_archive_or_a_sheet(tmp_path):
    with zipfile.ZipFile(tmp_path / "s.zip", "w") as archive:
        archive.writestr("data/a.csv", "date,cases\n2024-10-14,1\n")
        archive.writestr("data/b.csv", "date,cases\n2024-10-14,2\n")
    with xlsxwriter.Workbook(tmp_path / "s.xlsx") as book:
        for count, title in enumerate(("First", "Second"), 1):
            sheet = book.add_worksheet(title)
            sheet.write_row(0, 0, ["date", "cases"])
            sheet.write_row(1, 0, ["2024-10-14", count])
    for whole, part in (("s.zip", "b.csv"), ("s.xlsx", "Second")):
        assert read_cases(tmp_path / whole / part).counts.tolist() == [2]
        with pytest.raises(InputError, match=f"{whole}/"):
            read_cases(tmp_path / whole)
        with pytest.raises(InputError, match=f"has no .*{part}"):
            read_cases(tmp_path / whole / "other")
        with pytest.raises(InputError, match="is an input"):
            check_outputs([tmp_path / whole], force=True, inputs=[tmp_path / whole / part])


@pytest.mark.parametrize("many", ['"1,200"', "1.200", "1 200"])
def test_counts_with_thousands_marks_and_a_total(file_of, many):
    cases = read_cases(file_of(f"date,cases\n2024-10-14,3\n2024-10-15,{many}\nTotal,1203\n"))
    assert cases.counts.tolist() == [3, 1200]
