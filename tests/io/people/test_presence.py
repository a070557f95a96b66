"""Times on site, side tables in their own words, and recordings longer than their contacts."""

import json
import zipfile
from dataclasses import replace

import pytest
from checks import refused

import epimend as em
from epimend.network.additions import Additions

pytestmark = pytest.mark.filterwarnings("error::epimend.EpimendWarning")
CONTACTS = """i,j,start,end
a,b,2024-03-04 09:00,2024-03-04 10:00
a,c,2024-03-04 11:00,2024-03-04 12:00
b,c,2024-03-05 13:00,2024-03-05 14:00
"""


def hours(network, field="present"):
    """Each spell in hours from 4 March."""
    spells, clock = getattr(network, field), network.schedule
    starts, ends = ((clock.local_at(x) - 1709510400) / 3600 for x in (spells.starts, spells.ends))
    names = [network.population.labels[k] for k in spells.person]
    return list(zip(names, starts.tolist(), ends.tolist(), strict=True))


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("id,start,end\na,2024-03-03 22:00,2024-03-04 12:00\nNA,NA,NA\n", None),
        ("Patient;Admitted;Discharged\na;3 Mar 2024 22:00;4 Mar 2024 12:00\n", None),
        ("staff,date,in,out\na,2024-03-03,22:00,12:00\n", None),
        ("id,start,end\na,45354.9166666667,45355.5\n", None),
        ("Went,Who,Came\n2024-03-04 12:00,a,2024-03-03 22:00\n", "id=Who,start=Came,end=Went"),
        ("2024-03-04 12:00,a,2024-03-03 22:00\n", "end,id,start"),
    ],
)
def test_times_on_site_in_any_spelling(read, file_of, text, columns):
    network = read(CONTACTS, present=file_of(text), present_columns=columns)
    assert (hours(network), network.wear) == ([("a", -2, 12)], None)
    assert any(note.startswith("file0.txt gave the times") for note in network.provenance.notes)


def test_unknown_names_are_answered_with_the_flag(read, file_of):
    wear = file_of("Tag,Given,Back\na,2024-03-04 08:00,2024-03-04 12:00\n")
    with refused('--wear-columns "id=Tag,start=Given,end=Back"'):
        read(CONTACTS, wear=wear)
    roster = "id,badge\na,t1\nb,t2\nc,a\n"  # The badge a is worn by c.
    text = CONTACTS.replace("a,", "t1,").replace("b,", "t2,").replace("c,", "a,")
    with pytest.warns(em.EpimendWarning, match="outside the wear times"):
        network = read(
            text, roster, roster_columns="id,badge", wear=wear, wear_columns="id,start,end"
        )
    assert hours(network, "wear")[0] == ("c", 8, 12)


@pytest.mark.parametrize("still", ["", "NA", "still in", "9999-12-31", "unknown"])
def test_the_roster_can_hold_admissions(read, still):
    roster = f"id,admitted,discharged\na,2024-03-01,2024-03-04\nb,,\nc,2024-03-04,{still}\n"
    assert hours(read(CONTACTS, roster)) == [("a", -72, 24), ("c", 0, 38)]


def test_roster_columns_that_are_no_times_on_site_do_no_harm(read):
    assert read(CONTACTS, "id,admitted\na,yes\nb,no\nc,no\n", roster_columns="id").present is None
    with pytest.warns(em.EpimendWarning, match="times on site were not used"):
        network = read("i,j,start,end\na,b,0,60\n", "id,admitted\na,2024-03-01\nb,2024-03-02\n")
    assert network.present is None


def test_a_discharge_before_admission_is_refused_with_its_line(read):
    with pytest.raises(em.InputError, match=r"line 3: .*discharged, before"):
        read(CONTACTS, "id,admitted,discharged\na,,\nb,2024-03-05,2024-03-02\nc,,\n")


def test_a_contact_while_away_is_counted_and_kept(read, file_of):
    present = file_of("id,start,end\na,2024-03-04 08:00,2024-03-04 10:00\n")
    with pytest.warns(em.EpimendWarning, match=r"1 contact lies .*\(1 h in all\), when .* away"):
        network = read(CONTACTS, present=present)
    assert (hours(network), network.n_contacts) == ([("a", 8, 10), ("a", 11, 12)], 3)


@pytest.mark.parametrize("suffix", ["csv", "parquet", "taco"])
def test_a_written_file_keeps_presence_and_additions(read, tmp_path, suffix):
    network = read(CONTACTS, "id,admitted,discharged\na,2024-03-01,2024-03-04\nb,,\nc,,\n")
    network = replace(network, added=Additions([[0, 1, 0, 1]]))
    em.write_contacts(network, tmp_path / f"a.{suffix}")
    again = em.read_contacts(tmp_path / f"a.{suffix}")
    assert (again, again.added) == (network, network.added)


def test_wear_times_that_look_like_shifts(read, file_of):
    contacts, shifts, school = ["i,j,start,end"], ["id,date,start,end"], ["id,date,start,end"]
    for day in ("2024-03-04", "2024-03-05"):
        for team, opens in (("ab", 6), ("cd", 14)):
            shifts += [f"{x},{day},{opens}:00,{opens + 8}:00" for x in team]
            school += [f"{x},{day},6:00,22:00" for x in team]
            contacts += [
                f"{team[0]},{team[1]},{day} {opens + k:02}:00,{day} {opens + k:02}:30"
                for k in range(8)
            ]
    text, path = "\n".join(contacts), file_of("\n".join(shifts), "rota.csv")
    with pytest.warns(em.EpimendWarning, match="rota.csv look like shifts for 4 .*--present"):
        read(text, wear=path)
    read(text, wear=file_of("\n".join(school)))
    assert read(text, present=path).n_contacts == 32


def test_the_system_may_record_for_longer_than_its_contacts(read, file_of):
    wear = file_of("id,start,end\n*,2024-03-02,2024-03-08\n")
    network, plain = read(CONTACTS, wear=wear), read(CONTACTS)
    assert network.schedule.period == 7 * 86400
    assert em.to_frame(network).equals(em.to_frame(plain))
    assert read(CONTACTS, wear=wear, period="3d").schedule.period == 3 * 86400
    assert read(CONTACTS, wear=wear, where="start<2024-03-05").schedule.period == 86400
    everyone = "".join(f"{x},2024-03-02,2024-03-08\n" for x in "abc")
    with pytest.warns(em.EpimendWarning, match="--period 7d"):
        read(CONTACTS, wear=file_of(everyone))


def test_a_taco_says_how_long_it_recorded(read):
    taco = {"type": "edge_lists", "N": 2, "t": [0, 30, 31], "tmax": 72, "time_unit": "h"}
    network = read(json.dumps(taco | {"edges": [[], [[0, 1]], []]}))
    assert (network.schedule.period, network.weights.sum()) == (3 * 86400, 3600)


@pytest.mark.parametrize("roster", ["s.zip", "s.zip/people.csv", "people.csv"])
def test_a_roster_in_the_contacts_archive(tmp_path, monkeypatch, roster):
    monkeypatch.chdir(tmp_path)
    with zipfile.ZipFile("s.zip", "w") as archive:
        archive.writestr("met.csv", CONTACTS)
        archive.writestr("people.csv", "id,class\na,A\nb,A\nc,B\nd,B\nNA,NA\n")
    found = em.describe(em.read_contacts("s.zip", roster=roster))
    assert (found.people, found.missing, found.links) == (4, 1, 3)
    with refused(r"--roster s.zip/people.csv"):
        em.read_contacts("s.zip")


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("step,time\n1,04 Mar 2024 09:00\n2,04 Mar 2024 09:30\n3,05 Mar 2024 09:00", {}),
        ("1,04 Mar 2024 09:00\n2,04 Mar 2024 09:30\n3,05 Mar 2024 09:00\nNA,NA", {}),
        ("step,time\n1,45355.375\n2,45355.3958333333\n3,45356.375", {}),
        ("step,time\n1,45355.375\n2,45355.3958333333\n3,45356.375", {"time_unit": "1d"}),
        (
            "Room,Nr,At\n7,1,2024-03-04 09:00\n7,2,2024-03-04 09:30\n7,3,2024-03-05 09:00",
            {"clock_columns": "step=Nr,time=At"},
        ),
    ],
)
def test_a_clock_in_any_spelling(read, file_of, rows, options):
    network = read("step,i,j\n1,a,b\n2,a,b\n3,b,c\n", clock=file_of(rows), **options)
    assert (network.weights.tolist(), network.schedule.span_seconds) == ([3600, 1800], 88200)


def test_empty_daily_files_are_days_of_the_recording(file_of):
    rows = {4: "", 5: "a,b,09:00,09:10\n", 6: "a,c,09:00,09:10\n", 7: ""}
    files = [file_of("i,j,start,end\n" + x, f"days/2024-03-0{k}.csv") for k, x in rows.items()]
    assert em.read_contacts(files[0].parent).schedule.period == 4 * 86400
