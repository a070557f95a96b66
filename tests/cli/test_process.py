"""What only a real process shows: imports, signals, and an installed wheel."""

import json
import os
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest
from builders import small_sample

import epimend as em

PROGRAM = [sys.executable, "-m", "epimend"]
ROOT = Path(__file__).parents[2]


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "epimend", "estimate", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "polars", "matplotlib", "scipy"}


def test_every_public_name_exists():
    assert all(getattr(em, name).__doc__ for name in em.__all__)


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None
        time.sleep(0.01)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_command_resumes_to_the_same_result(tmp_path, stop):
    em.write_contacts(small_sample(), tmp_path / "contacts.csv")
    line = "estimate contacts.csv --beta 6e-4/s --mu 4e-6/s --json --out results"
    options = {"cwd": tmp_path, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A shell that runs the tests in the background hands down an ignored SIGINT.
    hear = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen([*PROGRAM, *line.split()], **options, **hear) as process:
        wait_for(lambda: len(list(tmp_path.glob("results/.unfinished/*.npz"))) > 3, process)
        process.send_signal(stop)
        said = process.communicate()[1]
    if stop == signal.SIGINT:
        assert (process.returncode, said.splitlines()[-1]) == (
            130,
            "Stopped. Run the same command again to resume.",
        )
    assert [path.name for path in (tmp_path / "results").iterdir()] == [".unfinished"]

    done = subprocess.run([*PROGRAM, *line.split()], **options, check=True)
    assert "Resuming" in done.stderr
    resumed = json.loads(done.stdout)
    fresh = em.estimate(
        em.read_contacts(tmp_path / "contacts.csv"), em.SIR(6e-4, 4e-6), seed=resumed["seed"]
    )
    assert resumed["population"] == fresh.to_dict()["population"]


ENDLESS = """
import os, signal, threading
import epimend as em
from builders import complete
signal.signal(signal.SIGINT, signal.default_int_handler)
options = {{"runs": 32, "workers": 1, "engine": "{}"}}
em.simulate(complete(5), em.SIS(1e-3, 1e-3), **options)
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    em.simulate(complete(5), em.SIS(1e-3, 1e-16), **options)
except KeyboardInterrupt:
    print("heard")
"""


@pytest.mark.parametrize("engine", ["gillespie", "event"])
def test_ctrl_c_reaches_inside_one_endless_sis_run(engine):
    """Python waits for its threads at exit, so this ends only if the kernel itself stops."""
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests")}
    command = [sys.executable, "-c", ENDLESS.format(engine)]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=120)
    assert done.stdout == "heard\n"


def test_the_wheel_holds_every_source_file(tmp_path):
    build = [
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target",
        "wheel",
        "--directory",
        tmp_path,
    ]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*-py3-none-any.whl")
    files = (path for path in (ROOT / "src").rglob("*") if path.is_file())
    wanted = {x.relative_to(ROOT / "src").as_posix() for x in files if "__pycache__" not in x.parts}
    assert wanted <= set(zipfile.ZipFile(wheel).namelist())
