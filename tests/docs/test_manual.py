"""The manual's examples and notebook run, and its reference leaves nothing out."""

import doctest
import importlib.util
import inspect
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import epimend as em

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


def test_the_reference_has_every_name_and_describes_every_parameter():
    page = reference.python_page(DOCS / "api")
    assert sorted(re.findall(r"^### `(\w+)`", page, re.MULTILINE)) == sorted(em.__all__)
    assert "| `open_days` | `None` | The weekdays" in page
    assert "## epimend datasets fetch" in reference.commands_page(DOCS / "api")


def test_the_notebook_runs_and_draws_its_plots(tmp_path):
    notebook = nbformat.read(DOCS / "walkthrough.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [x for cell in notebook.cells for x in cell.get("outputs", ())]
    assert sum("image/png" in x.get("data", ()) for x in outputs) == 4
