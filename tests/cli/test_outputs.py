"""A busy --out, and a disk that fills. A lock binds two holders in one process as in two."""

import errno
import fcntl
import os
from pathlib import Path

import pytest
from builders import small_sample
from typer.testing import CliRunner

import epimend as em
from epimend.base.files import write_files
from epimend.cli import session
from epimend.cli.main import app

SIMULATE = "simulate contacts.csv --beta 6e-4/s --mu 4e-6/s --runs 20 --out new/results"
CONVERT = "convert contacts.csv --out new/copy.parquet"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    em.write_contacts(small_sample(), "contacts.csv")


def run(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False)


@pytest.mark.parametrize("line", [SIMULATE, CONVERT])
@pytest.mark.usefixtures("undrawn")
def test_a_second_run_into_a_busy_output_is_refused_before_it_reads(line, monkeypatch):
    read, others = session.read, []

    def read_meanwhile(*given):
        monkeypatch.setattr(session, "read", lambda *given: pytest.fail("the second run began"))
        others.extend(run(line + flag) for flag in ("", " --force"))
        return read(*given)

    monkeypatch.setattr(session, "read", read_meanwhile)
    assert run(line).exit_code == 0
    assert [other.exit_code for other in others] == [2, 2]
    assert all("another run of epimend is writing new/" in other.stderr for other in others)
    assert Path(line.split()[-1]).exists()
    assert not list(Path("new").rglob(".*"))


@pytest.mark.parametrize("line", [SIMULATE, CONVERT])
def test_a_run_that_fails_at_once_leaves_no_folder(line):
    assert run(line.replace("contacts.csv", "absent.csv")).exit_code == 2
    assert not Path("new").exists()


def fail_with(number):
    def fail(*given):
        raise OSError(number, os.strerror(number))

    return fail


def test_a_file_system_without_locks_is_still_written_to(monkeypatch):
    monkeypatch.setattr(fcntl, "flock", fail_with(errno.ENOSYS))
    assert run(CONVERT).exit_code == 0
    assert [path.name for path in Path("new").iterdir()] == ["copy.parquet"]


@pytest.mark.usefixtures("undrawn")
def test_a_disk_that_fills_at_the_end_keeps_the_answer_and_the_work(monkeypatch):
    with monkeypatch.context() as full:
        full.setattr(os, "fsync", fail_with(errno.ENOSPC))
        failed = run(SIMULATE)
    error, kept = failed.stderr.splitlines()[-2:]
    assert (failed.exit_code, error.endswith("No space left on device")) == (2, True)
    assert kept.startswith("The finished work is kept in")
    assert [path.name for path in Path("new/results").iterdir()] == [".unfinished"]
    again = run(SIMULATE)
    assert "Resuming" in again.stderr
    assert again.stdout == failed.stdout != ""


def test_ctrl_c_between_two_files_leaves_neither_behind(monkeypatch):
    replace = Path.replace

    def interrupted(draft, target):
        monkeypatch.setattr(Path, "replace", replace)
        replace(draft, target)
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_files({Path("new/a"): b"1", Path("new/b"): b"2"}, force=False)
    assert {x.name: x.read_bytes() for x in Path("new").iterdir()} == {"a": b"1", "b": b"2"}


def test_the_readmes_first_command_runs_and_may_share_its_folders_name_with_the_disease(undrawn):
    readme = (Path(__file__).parents[2] / "README.md").read_text("utf-8")
    line = next(x for x in readme.splitlines() if x.startswith("epimend estimate "))
    quick = "--population 46 --runs 60 --reconstructions 2 --bootstrap 0 --workers 1"
    done = run(f"{line.removeprefix('epimend ')} {quick}")
    assert done.exit_code == 0, done.output
    assert em.load_result("measles").parameters["model"]["vaccinated"] == 0.85
