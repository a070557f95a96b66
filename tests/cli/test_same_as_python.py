"""A command gives the numbers that its function gives."""

import json

import pytest
from builders import network_of
from typer.testing import CliRunner

import epimend as em
from epimend.cli.main import app

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
PAIRS = [(i, j) for j in range(12) for i in range(j)]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command on contacts.csv, where twelve people all meet on each of three days."""
    monkeypatch.chdir(tmp_path)
    rows = [(i, j, 4320 * day, 4320 * day + 30 + i + j) for i, j in PAIRS for day in range(3)]
    em.to_frame(network_of(rows)).write_csv("contacts.csv")

    def invoke(command, flags):
        done = CliRunner().invoke(app, [command, "contacts.csv", "--json", *flags.split()])
        assert done.exit_code == 0, done.output
        return json.loads(done.stdout)

    return invoke


def test_describe_counts_the_missing_people(run):
    found = run("describe", "--participation 0.6")
    assert (found["people"], found["participants"], found["missing"]) == (20, 12, 8)


def test_convert_counts_what_it_wrote(run):
    found = run("convert", "--out copy.csv")
    assert (found["people"], found["links"], found["contacts"]) == (12, len(PAIRS), 3 * len(PAIRS))


@pytest.mark.parametrize(
    ("name", "value"), [("drop", 0.25), ("unworn", 0.3), ("keep_days", 2), ("unrecorded", 0.4)]
)
def test_resample_makes_the_same_gaps(run, name, value):
    found = run("resample", f"--{name.replace('_', '-')} {value} --seed 1 --out gaps.csv")
    same = em.resample(em.read_contacts("contacts.csv"), **{name: value}, seed=1)
    assert found["contacts"] == len(em.to_frame(same)) < 3 * len(PAIRS)


def test_fit_takes_the_share_detected(run, tmp_path):
    (tmp_path / "cases.csv").write_text("onset\n2\n3\n3\n9\n")
    disease = "--model sir --infectious-period 3d --duration 14d"
    effort = "--runs 2000 --reconstructions 2 --seed 1"
    found = run("fit", f"--cases cases.csv --detected 0.5:0.7 {disease} {effort}")
    assert 0.5 <= found["detected_interval"][0] < found["detected_interval"][1] <= 0.7
