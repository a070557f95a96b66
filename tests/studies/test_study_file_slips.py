"""A slip in a study file gets its line and its fix, and no value ends in a traceback."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epimend as em
from epimend.epidemics.measures import MEASURES
from epimend.studies.networks import network_from
from epimend.studies.study_file.reading import read_study, tables_of
from epimend.studies.study_file.values import keywords_of

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
HEAD = '[data]\ncontacts = "c.csv"\n[disease]\nr0 = 2\nmu = "1/d"\n'


@pytest.fixture
def study(tmp_path):
    (tmp_path / "c.csv").write_text("i,j,start,end\n1,2,0,600\n2,3,600,1800\n1,3,3600,4200\n")

    def write(text):
        (tmp_path / "s.toml").write_text(text, "utf-8")
        return tmp_path / "s.toml"

    return write


@pytest.mark.parametrize(
    ("line", "fix"),
    [
        ("latent_period = 3d", 'write latent_period = "3d"'),
        ("latent period: 3d  # days", 'write latent_period = "3d"'),
        ("latent_period = “3d”", 'write latent_period = "3d"'),
        ('latent_period = "3d', 'write latent_period = "3d"'),
        (r'outside = "C:\Users\a.csv"', 'as outside = "C:/Users/a.csv", or put it in single'),
        (r'outside = "data\new.csv"', "with / in place of"),
        ("immune = .5", "write immune = 0.5"),
        ("immune = 0,5", "write immune = 0.5"),
        ("immune = 50%", "write immune = 0.5"),
        ("x = True", "write x = true"),
        ("x = None", "remove the line"),
        ("first_ids = (1, a)", 'write first_ids = [1, "a"]'),
        ("first_ids = [1, 2", "write first_ids = [1, 2]"),
        ('susceptibility = {"A": 0.5}', 'write susceptibility = { "A" = 0.5 }'),
        ("[scenarios.Stay home.isolation]", 'write [scenarios."Stay home".isolation]'),
        ("[data]", "move these keys into the first [data]"),
        ("r0 = 3", "r0 is set twice"),
        ("immune = true", "immune takes a number or a list, not true"),
        ("susceptibility = { A = [1] }", "susceptibility.A takes a number, not [1]"),
        ("imune = 1", "did you mean 'immune'"),
        ("runs = 5", "belongs under [study]"),
    ],
)
def test_a_slip_gets_its_line_and_its_fix(study, line, fix):
    with pytest.raises(em.InputError, match=r"s\.toml, line 6: ") as caught:
        read_study(study(f"{HEAD}{line}\n\n[study]\nseed = 1\n"))
    assert fix in str(caught.value)


@pytest.mark.parametrize(
    ("value", "message"),
    [("[]", "line 2: contacts names no file"), ('"~$x.xlsx"', "no such file.* is x.xlsx")],
)
def test_contacts_that_name_no_file(study, value, message):
    with pytest.raises(em.InputError, match=message):
        em.run_study(study(HEAD.replace('"c.csv"', value)))


def test_bare_dates_and_the_order_of_the_data(study):
    text = HEAD.replace("[disease]", 'date_order = "day-first"\n[disease]')
    text += 'introductions = "1/w"\nterm = [2024-10-01, 2024-12-20]\nclosed = "01/11/2024"\n'
    expected = em.SIR(
        r0=2, mu="1/d", introductions="1/w", term="2024-10-01:2024-12-20", closed="2024-11-01"
    )
    assert read_study(study(text)).settings["model"].calendar == expected.calendar


SCALARS = [
    *['""', '"a"', '"3d"', '"1/d"', '"0:0"', '"1:2"', '"~x"', '"\\u0000"', '"none"', '"²"', "true"],
    *["0", "1", "-1", "0.5", "inf", "nan", "1e308", "9" * 400, "2024-01-01", "08:00:00"],
]
VALUES = [*SCALARS, *(f"[{x}]" for x in SCALARS), *(f"{{ all = {x} }}" for x in SCALARS)]
VALUES += ["[]", "{}", "[[]]", "[{}]", "[1, 2]", '["a", "b"]', "[1, 2, 3]"]
PLACES = [
    *((x, key) for x, keys in tables_of("compare").items() for key in keys),
    *((f"scenarios.A.{x}", key) for x, kind in MEASURES.items() for key in keywords_of(kind)),
]


def with_setting(table, key, value):
    tables = {"data": {"contacts": '"c.csv"'}, "disease": {"r0": "2", "infectious_period": '"3d"'}}
    tables.setdefault(table, {})[key] = value
    return "".join(
        f"[{name}]\n" + "".join(f"{k} = {x}\n" for k, x in keys.items())
        for name, keys in tables.items()
    )


@settings(max_examples=400)
@given(place=st.sampled_from(PLACES), value=st.sampled_from(VALUES))
def test_no_value_ends_in_a_traceback(study, place, value):
    with contextlib.suppress(em.EpimendError):
        plan = read_study(study(with_setting(*place, value)))
        if place[0] == "data":
            assert network_from(plan.contacts, plan.reading).n_contacts


@settings(max_examples=150)
@given(
    at=st.integers(0, len(HEAD)),
    cut=st.integers(0, 3),
    patch=st.text("[]{}\"'\\=.,:#\n a1(", max_size=4),
)
def test_any_damage_is_named_with_the_file(study, at, cut, patch):
    try:
        assert read_study(study(HEAD[:at] + patch + HEAD[at + cut :])).contacts
    except em.InputError as error:
        assert "s.toml" in str(error)  # noqa: PT017
