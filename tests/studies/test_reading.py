"""One outbreak, written in many layouts, is read as that outbreak or draws a question."""

import json
import re
import shlex
from collections import Counter
from datetime import date, timedelta
from itertools import accumulate
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from builders import small_sample
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import epimend as em
from epimend.cli.main import app
from epimend.network.population import Population
from epimend.studies.case_files import readings
from epimend.studies.study_file.writing import study_text

START, TERM = date(2024, 10, 7), "2024-10-07:2025-01-26"  # Sixteen weeks from a Monday.
GROUPS = ("1A", "1B", "2A")


@pytest.fixture
def describe(tmp_path, monkeypatch):
    """The JSON for a file with this text, or the message of its refusal."""
    monkeypatch.chdir(tmp_path)
    Path("r.csv").write_text("id,group\n" + "".join(f"{k},{GROUPS[k % 3]}\n" for k in range(300)))

    def run(text, flags="", kind="cases"):
        Path("x.csv").write_text(text if isinstance(text, str) else "\n".join(text))
        term = "" if re.search("--term|--duration", flags) else f"--term {TERM}"
        line = f"describe --roster r.csv --{kind} x.csv {term} {flags} --json"
        done = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
        return done.stderr if done.exit_code else json.loads(done.stdout)

    return run


def day(k):
    return START + timedelta(k)


def spans(found):
    """The cases of each period that has any, by its first and last day of the term."""
    return {
        tuple((date.fromisoformat(x[end]) - START).days for end in ("first", "last")): x["cases"]
        for x in found["reading"]["periods"]
        if x["cases"]
    }


def daily(cases):
    return sorted(Counter(k for k, _ in cases).items())


def weekly(cases):
    return [(7 * w, sum(k // 7 == w for k, _ in cases)) for w in range(16)]


def by_group(cases, k):
    return [cases.count((k, group)) for group in GROUPS]


def running(rows):
    return zip([k for k, _ in rows], accumulate(n for _, n in rows), strict=True)


# Each gives a file's lines, from the (day, group) of each case.
BY_DAY = {
    "list": lambda x: ["onset,group", *(f"{day(k)},{g}" for k, g in x)],
    "names": lambda x: (
        ["N,Name,Form,Age,Date,Onset date (d/m/y)"]
        + [
            f"{n},Kid {n},{g},{6 + n % 4},26/01/2025,{day(k):%d %b %Y}"
            for n, (k, g) in enumerate(x, 1)
        ]
    ),
    "case numbers": lambda x: [
        "ID,Class,Onset",
        *(f"{n},{g},{day(k)}" for n, (k, g) in enumerate(x, 1)),
    ],
    "twice": lambda x: (
        ["case_id,onset,group"] + [f"K{n},{day(k)},{g}" for n, (k, g) in enumerate(x)] * 2
    ),
    "year and class": lambda x: ["Year,Class,Onset", *(f"{g[0]},{g[1]},{day(k)}" for k, g in x)],
    "not all cases": lambda x: [
        "onset,group,is_case",
        f"{day(9)},1A,no",
        *(f"{day(k)},{g},yes" for k, g in x),
    ],
    "no year": lambda x: ["date,new cases", *(f"{day(k):%d-%b},{n}" for k, n in daily(x))],
    "three columns": lambda x: [
        "Year,Month,Day,New cases",
        *(f"{day(k):%Y,%m,%d},{n}" for k, n in daily(x)),
    ],
    "cumulative": lambda x: [
        "date,cumulative cases",
        *(f"{day(k)},{n}" for k, n in running(daily(x))),
    ],
    "total and new": lambda x: (
        ["date,total cases,new cases"]
        + [
            f"{day(k)},{total},{n}"
            for (k, n), (_, total) in zip(daily(x), running(daily(x)), strict=True)
        ]
    ),
    "wide": lambda x: (
        ["date,1A,1B,2A,Total"]
        + [f"{day(k)},{','.join(str(n or '') for n in by_group(x, k))},{n}" for k, n in daily(x)]
    ),
    "subtotals": lambda x: (
        ["date,group,new cases"]
        + [
            f"{day(k)},{g},{n}"
            for k, total in daily(x)
            for g, n in zip([*GROUPS, ""], [*by_group(x, k), total], strict=True)
        ]
    ),
    "kinds": lambda x: (
        ["date,kind,new cases"]
        + [
            f"{day(k)},{g},{n}"
            for k, total in daily(x)
            for g, n in (("pupil", total - 1), ("staff", 1), ("all", total))
        ]
    ),
}
BY_WEEK = {
    "mondays": lambda x: ["date,new cases", *(f"{day(k)},{n}" for k, n in weekly(x))],
    "one a day late": lambda x: [
        "date,new cases",
        *(f"{day(k + (k == 35))},{n}" for k, n in weekly(x)),
    ],
    "ending": lambda x: ["W/E,New cases", *(f"{day(k + 6)},{n}" for k, n in weekly(x))],
    "iso": lambda x: ["week,new cases", *(f"{day(k):%G-W%V},{n}" for k, n in weekly(x))],
    "numbers": lambda x: ["Epi week,new cases", *(f"{day(k):%V},{n}" for k, n in weekly(x))],
    "calendar year": lambda x: [
        "year,week,new cases",
        *(f"{day(k):%Y,%V},{n}" for k, n in weekly(x)),
    ],
    "from and to": lambda x: [
        "from,to,new cases",
        *(f"{day(k)},{day(k + 6)},{n}" for k, n in weekly(x)),
    ],
    "list by week": lambda x: ["onset_week,group", *(f"{day(k - k % 7)},{g}" for k, g in x)],
}
# Two onsets on neighbouring days, so that no outbreak looks weekly by chance.
outbreaks = st.lists(
    st.tuples(st.integers(0, 111), st.sampled_from(GROUPS)), min_size=2, max_size=25
).map(lambda x: sorted([*x, (40, "1A"), (41, "1B")]))


@settings(max_examples=10, phases=[Phase.generate])
@given(outbreaks)
def test_one_outbreak_in_any_layout(tmp_path, cases):
    people = Population.of([f"p{k}" for k in range(300)], GROUPS * 100)[0]
    for layouts, length in ((BY_DAY, 1), (BY_WEEK, 7)):
        expected = Counter((k - k % length, k - k % length + length - 1) for k, _ in cases)
        for name, layout in layouts.items():
            (tmp_path / "x.csv").write_text("\n".join(layout(cases)))
            found = readings({"cases": tmp_path / "x.csv", "term": TERM}, people, None)
            assert spans(found) == expected, name
            groups = {g: n for g, n in found["reading"]["by_group"].items() if n}
            assert groups in ({}, Counter(g for _, g in cases)), name
            assert bool(groups) == bool(re.search("group|Form|Class|1A", layout(cases)[0])), name
            assert "Kid" not in json.dumps(found)


@pytest.mark.parametrize(
    ("text", "flags", "totals"),
    [
        ("date,cases|2024-10-14,1|2024-10-15,2|2024-10-16,4|2024-10-17,7", "", [7, 14]),
        ("onset,Result|2024-10-14,positive|2024-10-15,negative|2024-10-17,", "", [2]),
        ("onset,School|2024-10-14,Oak|2024-10-15,Elm|2024-10-17,Oak", "", [2]),
        ("date,Pupils ill,Staff ill|2024-10-14,7,0|2024-10-15,2,1", "", [9, 2]),
        ("date,Off|2024-10-14,7|2024-10-15,2", "", [9, 2]),
        ("date,Seen by nurse|2024-10-14,2024-10-17|2024-10-14,2024-10-18", "", [2]),
        ("onset" + "|0" * 12 + "|5|9", "--duration 20d", [2, 14]),
    ],
)
def test_a_question_s_advice_gives_each_meaning(describe, text, flags, totals):
    question = describe(text.split("|"), flags)
    advice = re.findall(r"""--cases-[a-z]+ (?:"[^"]*"|[\w=]+)""", question)
    assert [describe(text.split("|"), f"{flags} {x}")["reading"]["cases"] for x in advice] == totals


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("Month,Cases|Nov 2024,9|Dec 2024,4", "", {(25, 54): 9, (55, 85): 4}),
        ("year,month,cases|2024,11,9|2025,1,4", "", {(25, 54): 9, (86, 116): 4}),
        (
            "date,cases|2024-10-07,2|2024-10-21,5|2024-11-04,1",
            "",
            {(0, 13): 2, (14, 27): 5, (28, 41): 1},
        ),
        (
            "from,to,cases|2024-10-07,2024-10-09,2|2024-10-10,2024-10-20,5",
            "",
            {(0, 2): 2, (3, 13): 5},
        ),
        ("Week,Start,End,Cases|1,2024-10-07,2024-10-13,2", "", {(0, 6): 2}),
        ("Year,Month,Date,Cases|2024,10,8,2", "", {(1, 1): 2}),
        ("Date,Days since onset|2024-10-08,2|2024-10-08,5", "", {(1, 1): 2}),
        ("year,week,cases|2024,42,2|2024,43,1", "--weeks mmwr", {(6, 12): 2, (13, 19): 1}),
        (
            "onset|2024-10-13T22:30:00Z|2024-11-03T22:30:00Z",
            "--timezone Europe/Paris",
            {(7, 7): 1, (27, 27): 1},
        ),
        (
            "onset|2024-10-11 00:00:00|2024-12-11 00:00:00|13/11/2024",
            "",
            {(34, 34): 1, (36, 36): 1, (37, 37): 1},
        ),
        ("onset|2024-11-12|13/11/2024|2024-11-10", "", {(34, 34): 1, (36, 36): 1, (37, 37): 1}),
        ("onset|04/11|05/11", "", {(28, 28): 1, (29, 29): 1}),
    ],
)
def test_each_row_covers_its_own_period(describe, text, flags, expected):
    assert spans(describe(text.split("|"), flags)) == expected


def line_list_with(more):
    """Four cases, and one more column: its header and its cells, between bars."""
    rows = ["onset,group", "2024-10-14,1A", "2024-10-14,1B", "2024-10-16,1A", "2024-10-19,2A"]
    return [f"{a},{b}" for a, b in zip(rows, more.split("|"), strict=True)]


@pytest.mark.parametrize(
    "more",
    [
        "Severity|2|1|3|2",
        "Days ill|2|1|3|2",
        "Age|7|8|7|9",
        "No|101|105|107|120",
        "Year|3|4|3|5",
        "PCR|positive|not done|positive|not tested",
        "Location|bed 1|bed 2|bed 7|bed 9",
        "Vaccination status|no|yes|no|no",
        "End|2024-10-20|2024-10-21|2024-10-22|2024-10-29",
    ],
)
def test_a_line_list_s_own_details_change_nothing(describe, more):
    found = describe(line_list_with(more))
    assert spans(found) == {(7, 7): 2, (9, 9): 1, (12, 12): 1}
    assert list(found["reading"]["columns"].values()) == ["onset", "group", "unused"]


@pytest.mark.parametrize(
    "more",
    [
        "Number|3|4|6|2",
        "Household cases|0|2|1|0",
        "Absent|3|4|6|2",
        "Sick|yes|no|no|yes",
        "Diagnosis|flu|flu|norovirus|flu",
    ],
)
def test_a_column_that_could_change_the_count_is_asked_about(describe, more):
    question = describe(line_list_with(more))
    assert more.partition("|")[0] in question
    assert "--cases-" in question


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("date,kind,Off|2024-10-14,pupil,4|2024-10-14,staff,1", "cases=Off"),
        (
            "ID,Onset,No. of cases|1,2024-10-14,4|2,2024-10-15,3|3,2024-10-17,3",
            "cases=No. of cases",
        ),
        ("week,new cases|1,3|2,5|3,1", "--weeks"),
        ("week,Year 1,Year 2|2024-10-07,1,0|2024-10-14,2,3", "cases=Year 1+Year 2"),
    ],
)
def test_weeks_and_columns_with_two_meanings_draw_a_question(describe, text, flag):
    assert flag in describe(text.split("|"))


def test_the_printed_curve_has_rows_of_one_length(describe):
    describe(["Name,onset", *(f"Kid {k},{day(k)}" for k in (0, 1, 6, 7, 30))])
    text = CliRunner().invoke(app, ["describe", "--cases", "x.csv"]).output
    assert re.findall(r"^\S+ to \S+ +(\d+) *(#*)$", text, re.MULTILINE) == [
        (str(n), "#" * n) for n in (3, 1, 0, 0, 1)
    ]
    assert "Kid" not in text


def test_the_options_for_reading_are_saved_and_repeat_the_fit(tmp_path):
    em.write_contacts(small_sample(), tmp_path / "c.csv")
    weeks = [
        f"{place},2024,{41 + k},{n * (k + 1)}"
        for k in range(5)
        for place, n in (("N", 2), ("S", 9))
    ]
    (tmp_path / "x.csv").write_text("\n".join(["region,year,week,cases", *weeks]))
    reading = {"outside_where": "region=S", "outside_counts": "running", "weeks": "mmwr"}
    model = em.SIR(
        r0=1, mu="0.3/d", term="2024-10-06:2024-11-09", outside=tmp_path / "x.csv", **reading
    )
    assert model.calendar.outside == (1,) * 35
    options = {
        "cases_where": "region=N",
        "cases_counts": "running",
        "runs": 2000,
        "reconstructions": 1,
    }
    found = em.fit(
        em.read_contacts(tmp_path / "c.csv"), model, tmp_path / "x.csv", **options, seed=1
    )
    assert (found.cases, found.reading.first) == (10, "2024-10-06")
    (tmp_path / "s.toml").write_text(study_text(found.study, tmp_path, {}))
    assert em.run_study(tmp_path / "s.toml").r0 == found.r0
    assert found.model.calendar.outside == model.calendar.outside


def test_the_row_numbers_of_counts_are_nobody_s_ids(describe):
    found = describe(["id,date,cases", "1,2024-10-14,4", "2,2024-10-15,3", "3,2024-10-17,3"])
    assert (found["reading"]["cases"], found["reading"]["by_group"]) == (10, {})


def test_ids_that_disagree_with_the_stated_groups_are_case_numbers(describe):
    rows = [f"{k},2A,2024-10-14" for k in (30, 12, 7)]
    assert describe(["ID,Class,Onset", *rows])["reading"]["by_group"] == {"1A": 0, "1B": 0, "2A": 3}
    stated = describe(["ID,Class,Onset", *rows], "--cases-columns id=ID")
    assert stated["reading"]["by_group"] == {"1A": 2, "1B": 1, "2A": 0}


def test_the_days_beyond_the_months_that_were_counted_are_not_observed(describe):
    notes = describe(["month,cases", "2024-11,3", "2024-12,9"])["notes"]
    assert sum(f"on {25 + 26} days" in note for note in notes) == 1


def test_a_fit_takes_onsets_in_the_contacts_time_zone():
    frame = em.to_frame(small_sample()).with_columns(
        pl.from_epoch(pl.col("start", "end") + 1709510400)
    )
    sample = em.read_contacts(frame, timezone="Asia/Tokyo")
    cases = pl.DataFrame({"onset": ["2024-10-13T20:00:00Z", "2024-10-15T10:00:00Z"]})
    model = em.SIR(r0=1, mu="0.3/d", term="2024-10-07:2024-10-20")
    found = em.fit(sample, model, cases, runs=2000, reconstructions=1, seed=1).reading
    assert (found.first, found.last) == ("2024-10-14", "2024-10-15")


def test_nothing_wraps_round_the_term(describe):
    assert "outside the term" in describe(["week,cases", "2024-10-14,1", "2024-09-25,7"])


def test_every_column_and_row_is_accounted_for(describe):
    rows = [
        "Pupil name,Class,Onset,Status,Notes",
        "Kim,1A,2024-10-14,probable,x",
        "Lee,1B,unknown,probable,",
    ]
    found = describe(
        [*rows, "Max,1B,2024-10-15,negative,"], "--cases-where 'status not in negative'"
    )["reading"]
    assert (found["cases"], found["undated"], found["by_group"]) == (
        2,
        1,
        {"1A": 1, "1B": 1, "2A": 0},
    )
    assert list(found["columns"].values())[1:] == ["group", "onset", "condition", "unused"]


@pytest.mark.parametrize(
    ("text", "flags", "values"),
    [
        ("Date,Epi week,Positive|2024-10-07,41,1%|2024-10-14,42,2.5%", "", [1, 2.5]),
        ("date,cumulative cases|2024-10-07,1|2024-10-14,4|2024-10-21,6", "", [1, 3, 2]),
        ("date;rate|2024-10-07;1|2024-10-14;1.125", "", [1, 1.125]),
        ("date;cases|2024-10-07;800|2024-10-14;1.125", "", [800, 1125]),
        (
            "week,cases|2024-10-07,1|2024-10-28,9",
            "--outside-gaps zero --term 2024-10-01:2024-11-05",
            [0, 1, 0, 0, 9, 0],
        ),
        ("week,cases|2024-10-07,1|2024-10-28,9", "--outside-gaps unknown", [1, 9]),
        (
            "region,age,week,value|N,child,2024-W41,1|N,total,2024-W41,3|S,total,2024-W41,8",
            "--outside-where region=N",
            [3],
        ),
        (
            "date,cases|"
            + "|".join(f"{day(k)},{10 if k < 7 else 70}" for k in (3, 4, 5, 6, 7, 14, 21, 28)),
            "",
            [10] * 8,
        ),
    ],
)
def test_an_outside_curve(describe, text, flags, values):
    found = describe(text.split("|"), flags, "outside")
    assert [x["value"] for x in found["outside"]["periods"]] == values
    if flags:
        assert flags.split()[0] in describe(text.split("|"), "", "outside")


def test_week_53_of_a_year_with_52_iso_weeks_is_an_mmwr_week(describe):
    found = describe(["year,week,cases", "2025,52,6", "2025,53,9", "2026,1,4"], "", "outside")
    assert [x["first"] for x in found["outside"]["periods"]] == [
        "2025-12-21",
        "2025-12-28",
        "2026-01-04",
    ]


CONTACTS = pl.DataFrame({"start": [0, 60], "end": [40, 100], "i": ["a", "b"], "j": ["b", "c"]})


def test_a_roster_s_year_and_class_make_one_group():
    roster = pl.DataFrame({"id": list("abcd"), "Year": [1, 1, 2, 2], "Class": list("ABAA")})
    for columns in (None, "group=Year+Class"):
        people = em.read_contacts(CONTACTS, roster=roster, roster_columns=columns).population
        assert (people.group_names, people.group_sizes().tolist()) == (GROUPS, [1, 1, 2])


def test_a_roster_s_leavers_draw_a_question():
    roster = pl.DataFrame({"id": list("abcde"), "group": "A", "Status": ["Active"] * 4 + ["Left"]})
    with pytest.raises(em.InputError, match='roster_where="Status in Active"'):
        em.read_contacts(CONTACTS, roster=roster)
    assert (
        len(em.read_contacts(CONTACTS, roster=roster, roster_where="Status in Active").population)
        == 4
    )


def test_a_date_and_a_time_of_admission_are_one_moment():
    rows = {"start": ["2024-03-04 08:00", "2024-03-06 15:00"], "i": "a", "j": "b"}
    contacts = pl.DataFrame(rows | {"end": ["2024-03-04 08:10", "2024-03-06 15:10"]})
    names = [f"{x} {y}" for x in ("Admission", "Discharge") for y in ("date", "time")]
    stay = pl.DataFrame(
        [["c", "2024-03-04", "14:30", "2024-03-06", "10:00"]], ["id", *names], orient="row"
    )
    people = pl.DataFrame({"id": list("abc")})
    for tables in (
        {"roster": people, "present": stay},
        {"roster": people.join(stay, "id", "left")},
    ):
        network = em.read_contacts(contacts, **tables)
        ticks = (network.present.ends - network.present.starts)[network.present.person == 2]
        assert ticks * network.schedule.resolution == 43.5 * 3600


def fit(rows, seed=1):
    model = em.SIR(r0=1, infectious_period="3d", term="2024-10-07:2024-12-01")
    return em.fit(
        small_sample(), model, pl.DataFrame(rows), runs=4000, reconstructions=2, seed=seed
    )


def test_a_week_that_nobody_observed_is_not_a_week_without_cases():
    """At two cases in each week that was observed, introductions are as if all had two."""
    weeks = [day(7 * k) for k in range(8)]
    unknown, none, steady = (fit({"week": weeks, "cases": [2, x] * 4}) for x in (None, 0, 2))
    assert [x.cases for x in unknown.reading.periods] == [2, None] * 4
    assert unknown.curve.starts == (0, 14, 28, 42)
    assert np.sqrt(none.introductions * steady.introductions) < unknown.introductions
    assert unknown.curve.fitted[2] == pytest.approx(2, abs=1)


def test_cases_with_no_date_count_in_the_fit():
    onsets = [str(day(k)) for k in range(3, 56, 6)]
    fits = [[fit({"onset": onsets + ["unknown"] * n}, seed) for n in (0, 18)] for seed in (1, 2, 3)]
    every = fits[0][1]
    assert (every.cases, every.reading.undated, sum(every.curve.observed)) == (27, 18, 9)
    assert every.checks["cases"].observed == 27
    # More cases can raise either of the two. So rough a fit scatters by 0.4 in this log.
    rises = [np.log(x.r0 * x.introductions / (y.r0 * y.introductions)) for y, x in fits]
    assert np.mean(rises) > np.log(1.3)
    assert every.curve.fitted[2].sum() < 14


def test_a_fit_to_months_is_saved_with_its_reading(tmp_path):
    found = fit({"month": ["2024-10", "2024-11"], "cases": [3, 9]})
    assert (found.curve.starts, found.curve.observed) == ((0, 25), (3, 9))
    em.save_result(found, tmp_path)
    assert em.load_result(tmp_path).reading == found.reading
    assert "Read 12 cases, from 2024-10-01 to 2024-11-30" in (tmp_path / "report.html").read_text()
