"""Fitting a disease to cases, from the file to a later study."""

import functools
import json
import re
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from builders import small_sample, small_school
from checks import refused
from typer.testing import CliRunner

import epimend as em
from epimend.base.units import DAY, WEEK
from epimend.cli.main import app

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
STAGES = {"latent_period": "gamma:2d:0.5d", "infectious_period": "gamma:2d:1d"}
TERM = {**STAGES, "term": "2024-10-01:2024-12-09"}
QUICK = {"open_days": "Mon-Fri", "runs": 6000, "reconstructions": 3, "seed": 1}


def line_list(model, seed):
    found = em.simulate(
        small_school(), model, open_days="Mon-Fri", runs=1, transmissions=True, seed=seed
    )
    rows = found.transmissions.to_frame().filter(pl.col("infectious_seconds") < 70 * DAY)
    days = (rows["infectious_seconds"] // DAY).to_list()
    onsets = [date(2024, 10, 1) + timedelta(days=x) for x in days]
    return pl.DataFrame({"id": rows["person"], "onset": onsets})


@functools.cache
def season():
    return line_list(em.SEIR(r0=1.5, introductions="1/w", **TERM), 1)


@functools.cache
def fitted():
    return em.fit(small_sample(), em.SEIR(r0=5, **TERM), season(), detected=(0.8, 1), **QUICK)


def test_the_fit_tells_spread_inside_from_introductions():
    inside = line_list(em.SEIR(r0=3, introductions="0.5/w", **TERM), 2)
    outside = line_list(em.SEIR(r0=0.3, introductions="6/w", **TERM), 2)
    spread, imports = (
        em.fit(small_sample(), em.SEIR(r0=1, **TERM), x, **QUICK) for x in (inside, outside)
    )
    assert spread.r0_interval[0] < 3 < spread.r0_interval[1]
    assert imports.introductions_interval[0] < 6 / WEEK < imports.introductions_interval[1]
    assert imports.r0_interval[1] < spread.r0_interval[0]
    assert imports.introductions_interval[0] > spread.introductions_interval[1]
    assert imports.caught_inside_share < 0.5 < spread.caught_inside_share


def test_the_fit_ignores_the_models_own_strength_and_the_number_of_workers():
    model = em.SEIR(beta="1/s", introductions="9/w", **TERM)
    other = em.fit(small_sample(), model, season(), detected=(0.8, 1), workers=1, **QUICK)
    assert other.r0_interval == fitted().r0_interval
    assert "was ignored" in " ".join(other.notes)
    assert "seasonal peak" in " ".join(other.warnings)


def test_fewer_cases_seen_mean_more_infections():
    cases = pl.DataFrame({"onset": [date(2024, 10, 3) + timedelta(days=3 * k) for k in range(20)]})
    # The quick effort leaves each fitted rate a third in doubt, which is too much for a ratio.
    effort = QUICK | {"runs": 24_000}
    whole, quarter = (
        em.fit(small_sample(), em.SEIR(r0=1, **TERM), cases, detected=x, **effort)
        for x in (1, 0.25)
    )
    sizes = [
        em.simulate(small_school(), x.model, open_days="Mon-Fri", runs=500, seed=1).cases
        for x in (whole, quarter)
    ]
    assert sizes[1] > 1.5 * sizes[0]


def test_measures_in_force_mean_a_stronger_disease():
    stay = em.Isolation(delay="12h")
    found = em.fit(
        small_sample(), em.SEIR(r0=1, **TERM), season(), detected=(0.8, 1), measures=stay, **QUICK
    )
    assert found.r0 > 1.5 * fitted().r0


def test_a_single_outbreak_in_day_numbers_has_no_introductions():
    cases = line_list(em.SEIR(r0=4, first_cases=3, **TERM), 3)
    days = cases.select(onset=(pl.col("onset") - date(2024, 10, 1)).dt.total_days())
    model = em.SEIR(r0=1, first_cases=3, duration="70d", **STAGES)
    found = em.fit(small_sample(), model, days, **QUICK | {"open_days": None})
    assert found.introductions == found.model.introductions == 0
    assert found.model.first_cases == 3
    assert found.r0_interval[0] > 1.5


def test_weekly_counts_give_about_the_same_fit():
    weeks = season().group_by(date=pl.col("onset").dt.truncate("1w")).agg(cases=pl.len())
    found = em.fit(small_sample(), em.SEIR(r0=1, **TERM), weeks, detected=(0.8, 1), **QUICK)
    assert (found.cases, sum(found.curve.observed)) == (len(season()),) * 2
    assert found.r0_interval[0] < fitted().r0 < found.r0_interval[1]
    assert not found.groups


def test_it_says_when_it_has_failed():
    def warnings(cases, r0=1):
        return " ".join(em.fit(small_sample(), em.SEIR(r0=r0, **TERM), cases, **QUICK).warnings)

    meal = pl.DataFrame({"onset": ["2024-11-05"] * 40})
    assert re.search("cannot reproduce .*onset_spread", warnings(meal))
    assert "cannot reproduce" not in " ".join(fitted().warnings)
    narrow = em.fit(small_sample(), em.SEIR(r0=(1.4, 1.6), **TERM), season(), **QUICK)
    assert "R0: its posterior is mostly the prior" in " ".join(narrow.warnings)
    assert "These cases say little about R0" in repr(narrow)
    burst = line_list(em.SEIR(r0=5, introductions="0.5/w", **TERM), 2)
    assert "R0 sits at the prior's edge, 1.5" in warnings(burst, r0=(0.2, 1.5))


def test_a_saved_fit_holds_no_ids_and_feeds_a_decision(tmp_path):
    names = {path.name for path in em.save_result(fitted(), tmp_path / "fitted")}
    assert {"fitted_cases.png", "groups.png", "posterior.png", "checks.csv"} <= names
    again = em.load_result(tmp_path / "fitted")
    assert again.to_dict(full=True) == fitted().to_dict(full=True)
    em.write_contacts(small_school(), tmp_path / "c.csv")

    def simulated(*flags):
        words = ["simulate", tmp_path / "c.csv", "--disease", tmp_path / "fitted", "--json", *flags]
        done = CliRunner().invoke(app, [*map(str, words), "--runs", "1000", "--seed", "1"])
        assert done.exit_code == 0, done.output
        return json.loads(done.stdout)

    found = simulated()
    assert found["r0"] == pytest.approx(fitted().r0)
    assert np.ptp(found["cases_interval"]) > 20 * found["cases_se"]
    assert simulated("--r0", "2", "--introductions", "1/w")["cases_interval"] is None
    assert simulated("--duration", "30d")["parameters"]["model"]["term"] is None


def test_ids_are_matched_and_not_kept(tmp_path):
    contacts = em.to_frame(small_sample()).select(
        "start", "end", pl.format("secret{}", "i").alias("i"), pl.format("secret{}", "j").alias("j")
    )
    roster = em.roster_frame(small_sample()).with_columns(id=pl.format("secret{}", "id"))
    cases = season().with_columns(id=pl.format("SECRET{} ", "id"))
    sample = em.read_contacts(contacts, roster=roster.select("id", "group", "participated"))
    found = em.fit(sample, em.SEIR(r0=1, **TERM), pl.concat([cases, cases.head(1)]), **QUICK)
    assert found.cases == len(cases)
    assert "same person twice" in " ".join(found.notes)
    assert "secret" not in json.dumps(found.to_dict(full=True)).lower()


@pytest.mark.usefixtures("undrawn")
def test_a_study_file_fits_first_and_a_saved_fit_repeats(tmp_path):
    em.write_contacts(small_sample(), tmp_path / "c.csv")
    season().write_csv(tmp_path / "cases.csv")
    text = """
        [data]
        contacts = "c.csv"
        [disease]
        preset = "seasonal-influenza"
        term = [2024-10-01, 2024-12-09]
        cases = "cases.csv"
        detected = [0.8, 1]
        measures = { isolation = { delay = "1d" } }
        [study]
        extend = "none"
        open_days = "Mon-Fri"
        seed = 1
        runs = 2000
        reconstructions = 2
    """
    (tmp_path / "fit.toml").write_text('question = "fit"\n' + text)
    found = em.run_study(tmp_path / "fit.toml")
    em.save_result(found, tmp_path / "fitted")
    assert em.run_study(tmp_path / "fitted/study.toml").r0 == found.r0
    (tmp_path / "risk.toml").write_text(text + "bootstrap = 0\nself_check = false")
    risk = em.run_study(tmp_path / "risk.toml")
    assert found.r0_interval[0] < risk.r0 < found.r0_interval[1]
    assert "a fitted effective R" in repr(risk)
    assert "cases.csv" in risk.inputs


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ({"onset": ["2024-10-05"], "id": ["nobody"]}, "line 2: the id is unknown"),
        ({"onset": ["2024-10-05"], "group": ["9Z"]}, "the group '9Z' is unknown; the groups are"),
        ({"onset": ["2024-10-05", "2025-10-05"]}, "line 3: 2025-10-05 is outside the term"),
        ({"date": ["2024-10-05"], "cases": [-1]}, "negative"),
        ({"date": ["2024-10-05"], "cases": [81]}, "81 cases, but there are only 80 people"),
        ({"date": ["2024-10-05"], "cases": [40], "group": ["1A"]}, "40 cases in 1A"),
        ({"date": ["2024-10-05"], "cases": [0]}, "no cases"),
    ],
)
def test_bad_cases_are_refused(rows, message, tmp_path):
    pl.DataFrame(rows).write_csv(tmp_path / "cases.csv")
    with pytest.raises(em.InputError, match=message):
        em.fit(small_sample(), em.SEIR(r0=1, **TERM), tmp_path / "cases.csv")


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (em.SEIR(r0=1, **STAGES), {}, "--term"),
        (em.SI(1e-4, duration="9d"), {}, "SI model"),
        (em.SEIR(r0=1, **STAGES, duration="70d"), {}, "has dates, so give --term"),
        (em.SEIR(r0=1, **TERM), {"detected": 1.5}, "--detected"),
        (em.SEIR(r0=1, **TERM), {"detected": 0}, "--detected"),
    ],
)
def test_bad_settings_are_refused(model, options, message):
    with refused(message):
        em.fit(small_sample(), model, season(), **options)
