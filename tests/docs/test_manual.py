"""The manual's examples and notebook run, and its reference leaves nothing out."""

import doctest
import importlib.util
import inspect
import re
from dataclasses import fields
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import epimend as em
from epimend.base.option_kinds import flag_of
from epimend.base.options import SHARED
from epimend.epidemics.measures import MEASURES

DOCS = Path(__file__).parents[2] / "docs"
_spec = importlib.util.spec_from_file_location("reference", DOCS / "site" / "reference.py")
reference = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(reference)
EXAMPLES = (DOCS / "api" / "examples.md").read_text("utf-8")


def run(sections, **names):
    test = doctest.DocTestParser().get_doctest("\n## ".join(sections), names, "examples", None, 0)
    failed, tried = doctest.DocTestRunner().run(test)
    assert tried > 0
    assert not failed


@pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run([x for x in EXAMPLES.split("\n## ") if "folder=data" not in x])


def test_the_examples_on_public_data_run(data_dir):
    run([x for x in EXAMPLES.split("\n## ") if "folder=data" in x], em=em, data=data_dir)


@pytest.mark.parametrize("name", [x for x in em.__all__ if inspect.isfunction(getattr(em, x))])
def test_every_function_has_an_example_that_calls_it(name):
    assert f"em.{name}(" in reference.examples_in(DOCS / "api")[name]


@pytest.mark.parametrize("name", em.__all__)
def test_every_name_has_a_page_that_describes_its_parameters(name):
    page, thing = reference.name_page(name, DOCS / "api"), getattr(em, name)
    assert f"(python/{reference.page_name(name)}.md)" in reference.python_page(DOCS / "api")
    if inspect.isfunction(thing):
        assert f"epimend.{name}(" in page
        for key, x in inspect.signature(thing).parameters.items():
            assert f"| `{'seed' if key == 'running' else key}` | " in page
            assert x.default is x.empty or f"{key}={x.default!r}" in page


def test_every_setting_of_a_measure_is_explained():
    explained = set(re.findall(r"`(\w+)", (DOCS / "measures.md").read_text("utf-8")))
    assert {x.name for kind in MEASURES.values() for x in fields(kind)} <= explained


def test_the_commands_page_has_every_flag():
    page = reference.commands_page(DOCS / "api")
    assert "## epimend datasets fetch" in page
    assert all(f"`{flag_of(name)}" in page for name, x in SHARED.items() if x.kind.read)


def test_the_notebook_runs_and_draws_its_plots(tmp_path):
    notebook = nbformat.read(DOCS / "walkthrough.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [x for cell in notebook.cells for x in cell.get("outputs", ())]
    assert sum("image/png" in x.get("data", ()) for x in outputs) == 4
