"""Open ends, midnight and lost events, each judged by the contact time that it affects."""

import polars as pl
import pytest

import epimend as em

pytestmark = pytest.mark.filterwarnings("error::epimend.EpimendWarning")


@pytest.mark.parametrize(
    "end", ["", "NA", "Inf", "ongoing", "-1", "NULL", "1.7976931348623157E308"]
)
def test_an_open_end_runs_to_the_last_time(read, end):
    with pytest.warns(em.EpimendWarning, match="25.0% of all contact time"):
        network = read(f"i,j,start,end\na,b,0,600\nb,c,300,1500\na,c,900,{end}\n")
    assert network.weights.tolist() == [600, 600, 1200]


@pytest.mark.parametrize("end", ["NaT", "9999-12-31 00:00", "0000-00-00 00:00:00"])
def test_a_brief_open_contact_is_only_noted(read, said, end):
    rows = f"a,b,2024-03-04 09:00,2024-03-04 10:00\na,c,2024-03-04 09:59,{end}\n"
    network = read("i,j,start,end\n" + rows, timezone="Europe/Paris")
    assert (network.weights.tolist(), "no end" in said(network)) == ([3600, 60], True)


def test_a_frame_with_a_null_end_and_a_row_with_no_time_at_all(read):
    frame = pl.DataFrame({"i": [1, 1], "j": [2, 3], "start": [0, 980], "end": [1000, None]})
    assert em.read_contacts(frame).weights.tolist() == [1000, 20]
    with pytest.raises(em.InputError, match="line 3"):
        read("i,j,start,end\na,b,0,600\nb,c,NA,NA\nb,c,0,60\n")


def test_a_contact_that_passes_midnight(read):
    text = "date,i,j,start,end\n2024-10-26,a,b,23:50,00:20\n2024-10-26,a,c,23:00,04:00\n"
    assert read(text).weights.tolist() == [1800, 5 * 3600]
    assert read(text, timezone="Europe/Paris").weights.tolist() == [1800, 6 * 3600]
    with pytest.raises(em.InputError, match="line 4: the contact ends before"):
        read(text + "2024-10-26,b,c,10:00,09:50\n")


def test_one_lost_down_among_many_events(read):
    rows = [f"{200 * k + t},a,b,{x}" for k in range(40) for t, x in ((0, "up"), (100, "down"))]
    late = ["11900,a,c,up", "12000,a,c,down"]
    with pytest.warns(em.EpimendWarning, match=r"74% of all contact time \(11,900 s\)"):
        read("\n".join(["t,i,j,event", "0,a,c,up", *rows, *late]))
    assert read("\n".join(["t,i,j,event", *rows, "11880,a,c,up", *late])).weights[1] == 120


def test_a_column_of_ends_that_is_empty_is_no_open_end(read):
    with pytest.raises(em.InputError, match="column 'end': it holds no times"):
        read("i,j,start,end\na,b,0,\nb,c,60,\n")


def test_what_a_spreadsheet_does_to_dates_and_ids(read):
    rows = "date,i,j,start,end\n{0},{1},2,09:00,09:20\n{0},3,12,10:00,10:20\n"
    assert read(rows.format("45355", "1.2E+01")) == read(rows.format("2024-03-04", "12"))
