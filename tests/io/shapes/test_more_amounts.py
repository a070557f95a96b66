"""Adjacency matrices, totals from both badges, and diaries without durations."""

import pandas as pd
import pytest

import epimend as em

pytestmark = pytest.mark.filterwarnings("error::epimend.EpimendWarning")


@pytest.mark.parametrize(
    "text",
    [
        ",1,2,3\n1,0,600,40\n2,600,0,0\n3,40,0,0\n",
        "id;3;1;2\n1;40;NA;600\n2;0;600;NA\n3;NA;40;0\n",
        '"","X1","X2","X3"\n"1",0,600,40\n"2",600,0,0\n"3",40,0,0\n',
        '"1" "2" "3"\n"1" 0 600 40\n"2" 600 0 0\n"3" 40 0 0\n',
        ",1,2,3\n1,,600,40\n2,,,\n3,,,\n",
        "1,2,3\n0,600,40\n600,0,0\n40,0,0\n",
        "3,2,1,\n40,600,0,1\n0,0,600,2\n0,0,40,3\n",
        ",1,2,3,Total,Remark,\n1,0,600,40,640,ok,\n2,600,0,0,600,,\n3,40,0,0,40,,\nTotal,640,600,40,,,\n",
        "0 600 40\n600 0 0\n40 0 0\n",
    ],
)
def test_an_adjacency_matrix(read, text):
    assert read(text, covers="1d") == read("i,j,weight\n1,2,600\n1,3,40\n", covers="1d")


def test_a_matrix_keeps_someone_who_met_nobody():
    frame = pd.DataFrame([[0, 90, 0], [90, 0, 0], [0, 0, 0]], list("abc"), list("abc"))
    network = em.read_contacts(frame, covers="1d")
    assert (network.population.labels, network.weights.tolist()) == (tuple("abc"), [90])


BOTH = "time,i,j,duration\n" + "".join(
    f"2024-03-04 {hour}:00,{row}\n"
    for hour in (10, 11)
    for row in ("a,b,3000", "b,a,2980", "a,c,140")
)


@pytest.mark.parametrize(("rule", "seconds"), [(None, 2990), ("max", 3000), ("min", 2980)])
def test_totals_logged_by_both_badges(read, rule, seconds):
    assert read(BOTH, shape="totals", combine=rule).weights.tolist() == [2 * seconds, 280]


def test_hourly_totals_are_not_taken_for_intervals_in_silence(read):
    with pytest.warns(em.EpimendWarning, match="starts on the hour.*--shape totals"):
        read(BOTH)
    with pytest.raises(em.InputError, match="h of contact in 1 h"):
        read(BOTH, combine="sum")


@pytest.mark.parametrize(
    ("header", "end"), [("respondent,contact", ""), ("Me,You", ""), ("i,j,duration", ",NA")]
)
def test_a_diary_without_durations(read, header, end):
    text = "\n".join([header, *(pair + end for pair in ("1,2", "2,1", "2,3", "3,4"))])
    with pytest.warns(em.EpimendWarning, match="no durations.*--duration-unit"):
        read(text, shape="diary")
    found = em.describe(read(text, shape="diary", duration_unit="20min"))
    assert (found.participants, found.missing, found.links, found.contact_seconds) == (
        3,
        1,
        3,
        3600,
    )


def test_a_duration_that_is_not_known(read):
    rows = "a,b,<5 min\nb,a,<5 min\na,c,{}\n"
    with pytest.warns(em.EpimendWarning, match="median"):
        found = [read("i,j,duration\n" + rows.format(x)) for x in ("", "Don't know", "DK")]
    assert found[0] == found[1] == found[2]


def test_a_matrix_of_reports_has_rows_only_for_respondents(read):
    text = ",A,B,C,D\nA,0,10,5,0\nB,20,0,0,5\n"
    found = em.describe(read(text, shape="diary", duration_unit="min"))
    assert (found.participants, found.missing, found.contact_seconds) == (2, 2, 1800)
