"""Study files: what is saved repeats the result, and what is wrong is named."""

import tomllib
from datetime import timedelta

import pytest
from builders import small_sample, small_school
from checks import refused
from typer.testing import CliRunner

import epimend as em
from epimend.cli.main import app

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
QUICK = {"runs": 200, "reconstructions": 2, "bootstrap": 0, "self_check": False}
HEAD = '[data]\ncontacts = "data/c.csv"\nroster = "data/r.csv"\n[disease]\npreset = "influenza"\n'
RICH = em.SEIR(
    r0=(1.5, 2),
    latent_period=123456.789,
    infectious_period=em.Distribution("weibull", "3d", "36h"),
    presymptomatic_period="fixed:90min",
    presymptomatic_infectiousness=0.3,
    susceptibility={"1A": 0.5},
    immune=0.1,
    dispersion=0.4,
    introductions_by_group={"1B": 1e-6},
    duration=timedelta(days=20),
)
PLANS = {
    'Say "when".now': [em.Isolation(delay=0), em.Isolation(delay="1d", groups=["1A"], end="9d")],
    "Année": [
        em.Testing(weekdays="Mon-Tue", isolation="5d", false_positives=0.01),
        em.GroupTesting(after=["1d", "4d"]),
        em.GroupClosure(cases=2, duration="1w", units={"Year 1": ["1A", "1B"]}),
    ],
}
STUDIES = {
    "simulate": lambda x: em.simulate(x, em.SIR(4e-4, 4e-6, first_group="1A"), runs=200),
    "estimate": lambda x: em.estimate(x, em.preset("covid-19", asymptomatic=0), **QUICK),
    "compare": lambda x: em.compare(x, RICH, PLANS, extend=864000, **QUICK),
    "validate": lambda x: em.validate(x, em.SI(1e-4), drop=[{"1A": 0.5}], runs=100, resamplings=2),
    "threshold": lambda x: em.threshold(x, mu=2e-5, beta=[1e-3, 2e-3, 3e-3], replicates=2),
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "data").mkdir()
    em.write_contacts(small_sample(), tmp_path / "data/c.csv", roster=tmp_path / "data/r.csv")
    return tmp_path


def cli(*words):
    return CliRunner().invoke(app, list(map(str, words)))


def numbers(result):
    return {
        k: x for k, x in result.to_dict().items() if k not in ("command", "inputs", "parameters")
    }


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.usefixtures("undrawn")
def test_a_saved_study_file_repeats_its_result(name, folder):
    first = STUDIES[name](em.read_contacts(folder / "data/c.csv", roster=folder / "data/r.csv"))
    em.save_result(first, folder / "out")
    assert numbers(em.run_study(folder / "out/study.toml")) == numbers(first)
    assert em.load_result(folder / "out").to_dict(full=True) == first.to_dict(full=True)
    for saved in ("study.toml", "result.json", "report.html"):
        assert folder.name not in (folder / "out" / saved).read_text("utf-8")


def test_a_network_changed_in_python_is_not_taken_for_its_file(folder):
    changed = em.resample(em.read_contacts(folder / "data/c.csv"), drop=0.5, seed=1)
    first = em.simulate(changed, em.SIR(9e-4, 4e-6), runs=100)
    em.save_result(first, folder / "out")
    with pytest.raises(em.InputError, match=r"contacts\.parquet"):
        em.run_study(folder / "out/study.toml")
    em.write_contacts(changed, folder / "out/contacts.parquet")
    assert em.run_study(folder / "out/study.toml").sizes.tolist() == first.sizes.tolist()


@pytest.mark.usefixtures("undrawn")
def test_init_then_run_from_another_folder(folder, monkeypatch):
    monkeypatch.chdir(folder / "data")
    flags = ["--roster", "r.csv", "--introductions", "1/w", "--duration", "4w"]
    assert cli("init", "c.csv", *flags, "--out", "../study.toml").exit_code == 0
    text = (folder / "study.toml").read_text("utf-8")
    assert "48 participants and 32 missing" in text
    assert "ASSUMED: the disease" in text
    assert tomllib.loads(text)["study"]["extend"] == "auto"
    assert cli("init", "c.csv", "--out", "../study.toml").exit_code == 2
    (folder / "study.toml").write_text(text.replace("[study]", "[study]\nruns=100\nbootstrap=0"))
    done = cli("run", folder / "study.toml", "--out", folder / "out")
    assert done.exit_code == 0, done.output
    page = (folder / "out/report.html").read_text("utf-8")
    assert "caught inside" in page
    assert "Endo et al." in page
    assert "an introduction" not in page
    assert "one introduction" not in page


@pytest.mark.usefixtures("undrawn")
def test_a_report_names_no_folder(folder, monkeypatch):
    words = ["simulate", f"{folder}/data/c.csv", f"--roster={folder}/data/r.csv", "--runs", "50"]
    words += ["--beta", "0.001/s", "--mu", "1/d", "--out", f"{folder}/out"]
    monkeypatch.setattr("sys.argv", ["epimend", *words])
    assert cli(*words).exit_code == 0
    page = (folder / "out/report.html").read_text("utf-8")
    assert "epimend simulate c.csv --roster=r.csv --runs 50 --beta 0.001/s" in page
    assert folder.name not in page


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("latent_perod = '2d'", "did you mean 'latent_period'"),
        ("[study]\nextnd = 'auto'", "did you mean 'extend'"),
        ("[stdy]\nruns = 5", "did you mean 'study'"),
        ("runs = 5", r"runs belongs under \[study\]"),
        ("duration = 90", "has no unit"),
        ("[study]\nself_check = 'no'", "true or false"),
        ("[study]\nruns = 'many'", "a number"),
        ("r0 = 2026-01-01", "a number"),
        ("[scenarios.A.isolaton]\ndelay = '1d'", "did you mean 'isolation'"),
        ("[scenarios.A.isolation]\ndelay = '1d'\ncomplience = 1", "did you mean 'compliance'"),
        ("[scenarios.A.group_testing]\nafter = [1, 4]", "has no unit"),
        ("[scenarios.A.tracing]", "needs isolation, testing or a closure"),
        ("[study]\nextend = 'none'\n[scenarios.A.telework]\ndays = 1", "whole weeks"),
        ("introductions = '1/w'", "needs --duration"),
    ],
)
def test_a_fault_is_named(text, message, folder):
    (folder / "study.toml").write_text(HEAD + text)
    with refused(message):
        em.run_study(folder / "study.toml")


def test_a_preset_shows_which_values_are_its_own():
    model = em.preset("influenza", r0=2, infectious_period="5d")
    assert (model.beta, model.r0, model.asymptomatic) == (None, 2, 1 / 3)
    rows = repr(em.simulate(small_school(), model, runs=50)).splitlines()
    assert any(row.startswith("Infectious ") and "given for this study" in row for row in rows)
    assert any(row.startswith("Latent ") and "Gemmetto et al." in row for row in rows)
