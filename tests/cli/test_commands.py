import hashlib
import json
import shlex
import sys

import pytest
from builders import small_sample
from typer.testing import CliRunner

import epimend as em
from epimend.cli.main import app

DISEASE = "--beta 0.0006/s --mu 4e-6/s"
QUICK = "--runs 100 --bootstrap 0 --no-self-check --seed 1"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command line in a folder that holds a sample's contacts and two rosters."""
    monkeypatch.chdir(tmp_path)
    em.to_frame(small_sample()).write_csv("contacts.csv")
    roster = em.roster_frame(small_sample())
    roster.select("id", "group", "participated").write_csv("people.csv")
    roster.filter("participated").select("id", "group").write_csv("wearers.csv")

    def invoke(line, **options):
        monkeypatch.setattr(sys, "argv", ["epimend", *shlex.split(line)])
        return CliRunner().invoke(app, sys.argv[1:], catch_exceptions=False, **options)

    return invoke


def test_estimate_prints_both_sides_and_what_it_assumed(run):
    out = run(f"estimate contacts.csv --roster people.csv {DISEASE} {QUICK}").stdout
    for text in (
        "Sample  Whole population",
        "Missing: 32 of 80",
        "Period: 5 d",
        "Schedule: 5",
        "standin",
        "Seed: 1",
    ):
        assert text in out


@pytest.mark.parametrize(
    ("who", "people"),
    [
        ("--roster people.csv", 80),
        ("--roster wearers.csv --population 70", 70),
        ("--roster wearers.csv --participation 0.5", 96),
        ("--participation 50%:80%", 96),
        (f"--roster wearers.csv --missing '{small_sample().population.group_names[0]}=5'", 53),
    ],
)
def test_every_way_to_say_who_is_missing(run, who, people):
    found = json.loads(run(f"estimate contacts.csv {who} {DISEASE} {QUICK} --json").stdout)
    assert (found["sample"]["people"], found["population"]["people"]) == (48, people)


@pytest.mark.usefixtures("undrawn")
def test_json_has_the_promised_keys_and_equals_python(run, tmp_path):
    line = f"estimate contacts.csv --roster people.csv {DISEASE} --runs 100 --bootstrap 10"
    found = json.loads(run(f"{line} --json --out results").stdout)
    assert {"runs", "p_large", "mean_large_size", "mean_size", "people"} <= set(found["sample"])
    assert (
        len(found["population"]["p_large_interval"])
        == len(found["population"]["mean_large_size_interval"])
        == 2
    )
    assert (found["format_version"], found["version"]) == (1, em.__version__)
    assert (
        found["inputs"]["people.csv"]
        == hashlib.sha256((tmp_path / "people.csv").read_bytes()).hexdigest()
    )
    assert found["command"] == f"epimend {line} --seed {found['seed']}"

    sample = em.read_contacts("contacts.csv", roster="people.csv")
    ours = em.estimate(sample, em.SIR(6e-4, 4e-6), runs=100, bootstrap=10, seed=found["seed"])
    assert ours.to_dict()["population"] == found["population"]
    assert len((tmp_path / "results/runs.csv").read_text().splitlines()) == 201
    assert not (tmp_path / "results/.unfinished").exists()
    assert "--force" in run(f"{line} --out results").stderr


def test_describe_and_simulate_read_standard_input(run, tmp_path):
    text = (tmp_path / "contacts.csv").read_text()
    described = json.loads(run("describe - --json", input=text).stdout)
    assert (described["links"], described["period_seconds"]) == (small_sample().n_links, 5 * 86400)
    assert (
        f"Links             {small_sample().n_links}"
        in run("describe contacts.csv --roster people.csv").stdout
    )
    found = json.loads(run(f"simulate - --model sis {DISEASE} --runs 32 --json", input=text).stdout)
    assert 0 < found["prevalence"] < 1


@pytest.mark.parametrize(
    ("line", "same"),
    [
        ("reconstruct --method wst --seed 1", lambda x: em.reconstruct(x, method="wst", seed=1)),
        (
            "resample --drop 0.2 --by friends --seed 1",
            lambda x: em.resample(x, drop=0.2, by="friends", seed=1),
        ),
        ("shuffle --kind cm-time --seed 1", lambda x: em.shuffle(x, kind="cm-time", seed=1)),
        ("convert", lambda x: x),
    ],
)
def test_written_networks_read_back(run, line, same):
    assert (
        run(
            f"{line} contacts.csv --roster people.csv --period weeks --out a.tij --roster-out a.csv"
        ).exit_code
        == 0
    )
    expected = same(em.read_contacts("contacts.csv", roster="people.csv", period="weeks"))
    assert em.read_contacts("a.tij", roster="a.csv") == expected


def test_validate_and_threshold(run):
    found = json.loads(
        run(f"validate contacts.csv {DISEASE} --drop 0.2,0.3 --methods wt --runs 20 --json").stdout
    )
    assert [(x["drop"], x["method"]) for x in found["cells"]] == [
        (f, m) for f in (0.2, 0.3) for m in ("none", "wt")
    ]
    out = run(
        "threshold contacts.csv --population 60 --infectious-period 3d --replicates 2 --seed 1"
    ).stdout
    assert "lasts 3 d" in out
    assert "Whole population" in out


def test_datasets_show_licence_and_citation(run, data_dir, monkeypatch):
    assert "Vanhems" in run("datasets list").stdout
    monkeypatch.setenv("EPIMEND_DATA", str(data_dir))
    assert run("datasets fetch sfhh").stdout.startswith(
        f"{data_dir / 'SFHH_tij.dat.gz'}\nLicence: CC0"
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("describe bad.dat", "bad.dat, line 3"),
        ("describe empty.dat", "empty.dat"),
        ("describe nowhere.dat", "nowhere.dat"),
        ("simulate contacts.csv --beta 0.0004 --mu 1/d", "no unit; write it like 0.0004/s"),
        ("simulate contacts.csv --beta -0.0004/s --mu 1/d", "cannot be negative"),
        (f"simulate contacts.csv {DISEASE} --period 1d", "shorter than the recording"),
        (f"simulate contacts.csv {DISEASE} --workers 0", "workers"),
        (f"simulate contacts.csv {DISEASE} --seed -1", "seed"),
        (f"simulate contacts.csv {DISEASE} --out contacts.csv", "is a file"),
        (f"estimate contacts.csv {DISEASE} --population 10", "smaller than the sample"),
        (f"estimate contacts.csv {DISEASE} --population 90 --participation 0.5", "only one"),
        (f"estimate contacts.csv {DISEASE} --roster people.csv --population 90", "roster lists 80"),
        (f"estimate contacts.csv {DISEASE} --participation 63", "from 0 to 1"),
        (f"estimate contacts.csv {DISEASE} --missing A:3", "--missing A=3,B=5"),
        ("reconstruct contacts.csv --population 90:99 --out a.csv", "one value for --population"),
        (
            "resample contacts.csv --drop 0.4 --out contacts.csv --force",
            "inputs are never replaced",
        ),
    ],
)
def test_bad_input_exits_2_with_one_message(run, tmp_path, line, message):
    (tmp_path / "bad.dat").write_text("20 1 2\n40 1 2\nsixty 1 3\n80 2 3\n100 1 2\n")
    (tmp_path / "empty.dat").touch()
    result = run(f"{line} --quiet")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert result.stderr.count("\n") == 1


def test_the_date_order_holds_for_a_measure_in_flags_and_in_a_study_file(run, tmp_path):
    (tmp_path / "plans.toml").write_text('[Masks.masks]\nefficacy = 0.3\nstart = "04/11/2024"')
    study = (
        f"contacts.csv --roster people.csv {DISEASE} --scenarios plans.toml --extend none "
        "--term 2024-10-28:2024-11-10 --date-order day-first"
    )
    found = json.loads(run(f"compare {study} {QUICK} --json").stdout)
    assert found["parameters"]["scenarios"]["Masks"]["masks"]["start"] == "2024-11-04"
    run(f"init {study}")
    path = tmp_path / "study.toml"
    rough = "[study]\nruns = 8\nbootstrap = 0\nself_check = false"
    path.write_text(path.read_text().replace("[study]", rough))
    found = json.loads(run("run study.toml --json").stdout)
    assert found["parameters"]["scenarios"]["Masks"]["masks"]["start"] == "2024-11-04"
