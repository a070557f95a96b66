"""Figures, tables, methods and references, as a manuscript needs them."""

import re
import shutil
import subprocess
from dataclasses import replace

import polars as pl
import pytest
from builders import network_of, small_sample, small_school
from checks import refused
from typer.testing import CliRunner

import epimend as em
from epimend.cli.main import app
from epimend.epidemics.presets import PRESETS
from epimend.io.datasets import DATASETS
from epimend.report.manuscript.methods import as_text, methods_text
from epimend.report.manuscript.references import DATA_WORKS, PRESET_WORKS, references_for, works

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
MODEL = em.SIR(6e-4, 4e-6)
QUICK = {"runs": 40, "reconstructions": 2, "bootstrap": 0, "self_check": False, "seed": 1}


@pytest.fixture(scope="module")
def estimate():
    return em.estimate(small_sample(), MODEL, **QUICK | {"runs": 400, "bootstrap": 10})


@pytest.fixture(scope="module")
def small():
    """With no groups, so that it has few figures."""
    return em.simulate(network_of([(0, 1, 0, 5), (1, 2, 3, 9)]), MODEL, runs=20, seed=1)


def cited(result):
    return set(re.findall(r"^@\w+\{(\w+)", references_for(methods_text(result), "1"), re.M))


def test_a_table_is_the_saved_one(estimate, tmp_path, monkeypatch):
    monkeypatch.setattr("epimend.report.saving.charts_of", lambda _: [])
    saved = [x for x in em.save_result(estimate, tmp_path) if x.suffix == ".csv"]
    assert len(saved) > 4
    for path in saved:
        frame = estimate.table(name=path.stem)
        assert frame.equals(pl.read_csv(path, schema=frame.schema))
    whole = estimate.table("groups").filter(network="whole population")
    found = [x.attack_rate_interval for x in estimate.population.groups.values()]
    assert whole.select("attack_rate_low", "attack_rate_high").rows() == found
    assert estimate.table().equals(estimate.table("summary"))


def test_a_figure_has_the_groups_rates_and_intervals(estimate):
    axes, groups = estimate.plot(name="groups").axes[0], estimate.population.groups
    shown = [groups[label.get_text()] for label in axes.get_yticklabels()]
    assert [bar.get_width() for bar in axes.containers[-1]] == [x.attack_rate for x in shown]
    assert [tuple(x.get_xdata()) for x in axes.lines] == [x.attack_rate_interval for x in shown]


@pytest.mark.parametrize(("part", "offered"), [("table", "summary, runs"), ("plot", "sizes")])
def test_an_unknown_name_is_answered_with_the_known_ones(small, part, offered):
    with refused(f"'size'; it has {offered}"):
        getattr(small, part)(name="size")


@pytest.mark.parametrize(("kind", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_figures_come_in_the_format_asked_for_and_always_alike(small, tmp_path, kind, start):
    one, other = (em.save_result(small, tmp_path / x, figures=kind) for x in "ab")
    assert not [path for path in one if path.suffix == ".png"]
    assert (tmp_path / "a" / f"sizes.{kind}").read_bytes().startswith(start)
    assert [x.read_bytes() for x in one] == [x.read_bytes() for x in other]


def test_a_bad_format_writes_nothing(small, tmp_path):
    with refused("png.*svg.*pdf"):
        em.save_result(small, tmp_path / "a", figures="jpg")
    assert not (tmp_path / "a").exists()


def test_the_flag_checks_its_own_files_first_and_names_those_of_another_format(tmp_path):
    (tmp_path / "c.txt").write_text("20 a b\n40 b c\n60 a c\n")
    words = ["simulate", str(tmp_path / "c.txt"), "--beta", "1/min", "--mu", "1/d", "--runs", "5"]

    def run(*more):
        return CliRunner().invoke(app, [*words, "--figures", "svg", *map(str, more)])

    assert run().exit_code != 0
    (out := tmp_path / "out").mkdir()
    for name in ("sizes.svg", "sizes.png"):
        (out / name).write_text("mine")
    assert run("--out", out).exit_code != 0
    assert (out / "sizes.svg").read_text() == "mine"
    assert "sizes.png" in run("--out", out, "--force").stderr
    assert (out / "sizes.svg").read_text().startswith("<?xml")


CHANGES = {
    "method": ({"method": "wst"}, "method wst", "stand-in"),
    "new days": ({"extend": "9d"}, "new days, to 9 d", None),
    "runs": ({"runs": 1234}, "1,234 runs", "40 runs"),
    "seed": ({"seed": 77}, "seed 77", "seed 1."),
    "bootstrap": ({"bootstrap": 12}, "12 replicates", "No intervals"),
    "self-check": ({"self_check": True}, "verdict", None),
    "unrecorded": ({"unrecorded": 0.2}, "out of the sensors' reach", None),
    "engine": ({"engine": "gillespie"}, "@vestergaard2015temporal", "event-driven"),
}


@pytest.mark.parametrize(("options", "gained", "lost"), CHANGES.values(), ids=CHANGES)
def test_the_methods_change_when_the_study_does(options, gained, lost):
    before, after = (
        methods_text(em.estimate(small_sample(), MODEL, **QUICK | x, workers=1))
        for x in ({}, options)
    )
    assert (gained in before, gained in after) == (False, True)
    assert lost is None or (lost in before, lost in after) == (True, False)


def test_only_what_was_used_is_described_and_cited(estimate):
    plain = em.simulate(small_sample(), em.preset("covid-19"), runs=5, seed=1)
    assert cited(plain) == {"epimend", "genois2015compensating", "contreras2022impact"}
    assert "32 people with no data were left out" in methods_text(plain)
    assert "## Reconstruction" not in methods_text(plain)
    assert "48 of 80 people in 4 groups" in methods_text(estimate)
    assert cited(estimate) - cited(plain) == {
        key for name, keys in DATA_WORKS.items() if name != "baboons" for key in keys
    }
    unworn = em.estimate(em.resample(small_school(), unworn=0.3, seed=1), MODEL, **QUICK)
    assert unworn.data.mended == ("unworn time",)
    assert "missing people" not in methods_text(unworn)


def test_public_data_is_known_by_its_checksum_and_the_version_is_the_results(small):
    digest = next(iter(DATASETS["baboons"].sha256.values()))
    found = replace(small, inputs={"renamed.gz": digest}, version="0.1.7")
    assert cited(found) - cited(small) == {"gelardi2020measuring"}
    assert "epimend 0.1.7" in methods_text(found)
    assert "version 0.1.7" in references_for(methods_text(found), found.version)


def test_every_data_set_and_preset_has_its_works_and_they_agree():
    entries = works()
    for keys, sources in (
        (DATA_WORKS, {k: x.citation for k, x in DATASETS.items()}),
        (PRESET_WORKS, {k: x.source for k, x in PRESETS.items()}),
    ):
        assert set(keys) == set(sources)
        for name, source in sources.items():
            for key, citation in zip(keys[name], source.split(";"), strict=True):
                volume, page, year = re.search(
                    r"(?:(\d+)(?:\(\d+\))?, (\w+)|edition)\s+\((\d+)\)", citation
                ).groups()
                fields = dict(re.findall(r"(\w+) = \{(\w+)", entries[key]))
                assert [*map(fields.get, ("volume", "pages", "year"))] == [volume, page, year]


def test_no_id_is_written_and_users_words_stay_text():
    name = "[@x](http://a) <b>*1* $2$"
    groups = [name] * 3 + ["B"] * 3
    sample = network_of([(0, 1, 0, 5), (1, 3, 0, 5), (3, 4, 0, 5)], groups=groups, missing=[2, 5])
    marked = replace(sample.population, labels=tuple(f"secret{k}" for k in range(6)))
    model = em.SIR(1e-3, 1e-4, first_ids=["secret1"])
    found = em.compare(
        replace(sample, population=marked), model, {name: em.Masks(efficacy=0.5)}, **QUICK
    )
    text = methods_text(found)
    assert "secret" not in text
    assert name not in text
    assert text.count(as_text(name)) == 2
    assert "x" not in cited(found)


@pytest.mark.skipif(not shutil.which("pandoc"), reason="pandoc is not installed")
def test_pandoc_finds_every_citation(estimate, tmp_path):
    text = methods_text(estimate) + as_text("[@x](http://a) <b>*1* $2$")
    (tmp_path / "r.bib").write_text(references_for(text, "1"), "utf-8")
    command = [
        "pandoc",
        "--citeproc",
        "--bibliography",
        tmp_path / "r.bib",
        "-t",
        "plain",
        "--wrap=none",
    ]
    done = subprocess.run(
        [*command, "--fail-if-warnings"],
        input=text,
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    assert "[@x](http://a) <b>*1* $2$" in done.stdout
    assert "Compensating for Population Sampling" in done.stdout
