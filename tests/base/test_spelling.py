"""An error names an option as its user wrote it: a flag, a keyword or a key."""

import ast
import pickle
import re
import tomllib
from pathlib import Path

import pytest
from builders import small_sample
from typer.testing import CliRunner

import epimend as em
from epimend.base.option_kinds import FLAG, KEYWORD
from epimend.base.spelling import respelled
from epimend.cli.main import app

STUDY = '[data]\ncontacts = "c.csv"\n{data}\n[disease]\nmu = "1/d"\n{disease}\n[study]\n{study}'


@pytest.fixture
def error_of(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    em.write_contacts(small_sample(), "c.csv")

    def run(*words):
        done = CliRunner().invoke(app, words)
        assert done.exit_code == 2
        return done.stderr

    return run


@pytest.mark.parametrize(
    ("table", "name", "value"),
    [
        ("data", "active_hours", "junk"),  # Found on reading the contacts.
        ("disease", "admitted_infected", 0.1),  # On building the disease.
        ("study", "open_days", "junk"),  # On checking the options.
        ("study", "missing_activity", 50),  # On planning.
    ],
)
def test_one_fault_is_named_in_three_ways(error_of, table, name, value):
    flag = "--" + name.replace("_", "-")
    assert flag in error_of("estimate", "c.csv", "--r0", "2", "--mu", "1/d", flag, str(value))

    tables = {"data": "", "disease": "r0 = 2\n", "study": ""}
    tables[table] += f"{name} = {value!r}"
    Path("s.toml").write_text(STUDY.format(**tables))
    with pytest.raises(em.InputError) as from_file:
        em.run_study("s.toml")

    given = {x: {name: value} if x == table else {} for x in tables}
    with pytest.raises(em.InputError) as from_python:
        em.estimate(
            em.read_contacts("c.csv", **given["data"]),
            em.SIR(r0=2, mu="1/d", **given["disease"]),
            **given["study"],
        )
    copied = pickle.loads(pickle.dumps(from_file.value))
    for text in (error_of("run", "s.toml"), str(copied), str(from_python.value)):
        assert name in text
        assert "--" not in text


def test_a_study_file_s_bad_option_has_its_line_and_the_flags_beside_it_stay_flags(error_of):
    Path("s.toml").write_text(STUDY.format(data="", disease="r0 = 2", study="runs = 0"))
    assert "s.toml, line 8: `runs`" in error_of("run", "s.toml")
    Path("s.toml").write_text(STUDY.format(data="", disease="r0 = 2", study=""))
    assert "--workers" in error_of("run", "s.toml", "--workers", "0")


@pytest.mark.parametrize(
    ("advice", "name", "value"),
    [
        ("--open-days Mon-Fri", "open_days", "Mon-Fri"),
        ("--extend auto", "extend", "auto"),
        ("--term 2024-10-01:2025-02-28", "term", "2024-10-01:2025-02-28"),
        ("--r0 1.5:3", "r0", [1.5, 3]),
        ("--first-cases 1", "first_cases", 1),
        ("--ignore-ids=-1,-2", "ignore_ids", "-1,-2"),
        ("--stay PAT=7d", "stay", {"PAT": "7d"}),
        ("--where 'kind == a'", "where", "kind == a"),
    ],
)
def test_advice_can_be_pasted_into_python_or_a_study_file(advice, name, value):
    keyword, key = (
        respelled(f"(give {advice}).", KEYWORD, in_file=x).removeprefix("(give ").removesuffix(").")
        for x in (False, True)
    )
    assert eval(f"dict({keyword})") == tomllib.loads(key) == {name: value}


def test_other_text_is_left_alone():
    text = "a--term.csv has the id --junk; see x/--runs"
    assert respelled(text, KEYWORD) == respelled(text, FLAG, in_file=True) == text


def test_every_flag_that_a_message_names_has_a_keyword():
    left = set()
    for path in Path(em.__file__).parent.rglob("*.py"):
        if not {"cli", "report", "base"} & set(path.parts[-4:-1]):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.Constant) and isinstance(node.value, str):
                    left |= set(re.findall(r"--[a-z][\w-]*", respelled(node.value, KEYWORD)))
    assert left <= {"--out", "--templates", "--help"}  # Python has nothing like these.
