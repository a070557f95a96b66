"""A new question is one module and one entry. The one here is that of the page on development."""

import importlib.util
import json
import re
import sys
from pathlib import Path

import pytest
import typer
from builders import small_school
from typer.testing import CliRunner

import epimend as em
from epimend.cli.main import command_of
from epimend.studies import registry

PAGE = (Path(__file__).parents[2] / "docs" / "development.md").read_text("utf-8")
pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")


@pytest.fixture
def question(monkeypatch):
    code, entry = re.findall(r"```python\n(.*?)```", PAGE.partition("## Add a question")[2], re.S)
    name = "epimend.studies.questions.fizzle"
    module = importlib.util.module_from_spec(importlib.util.spec_from_loader(name, None))
    monkeypatch.setitem(sys.modules, name, module)
    exec(code, vars(module))
    added = eval(entry, vars(registry))
    monkeypatch.setitem(registry.QUESTIONS, added.name, added)
    return added


@pytest.mark.usefixtures("undrawn")
def test_a_new_question_gets_a_command_a_report_and_a_study_file(question, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    em.write_contacts(small_school(), "contacts.csv")
    app = typer.Typer()
    command_of(question).add_to(app)
    line = "contacts.csv --beta 0.0003/s --mu 4e-6/s --runs 300 --seed 1 --json --out out"
    printed = json.loads(CliRunner().invoke(app, line.split(), catch_exceptions=False).stdout)
    sizes = em.simulate(small_school(), em.SIR(3e-4, 4e-6), runs=300, seed=1).sizes
    assert 0 < printed["p_alone"] == pytest.approx((sizes * 80 < 1.5).mean())
    assert f"{printed['p_alone']:.4g}" in repr(em.load_result("out"))
    assert "p_alone" in Path("out/summary.csv").read_text()
    assert em.run_study("out/study.toml").p_alone == printed["p_alone"]


def test_every_question_and_its_result_are_public():
    for name, question in registry.QUESTIONS.items():
        assert getattr(em, name) is question.function
        assert getattr(em, question.result.__name__) is question.result
