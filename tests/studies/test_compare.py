import numpy as np
import pytest
from builders import small_sample

import epimend as em

MODEL = em.SEIR(8e-4, latent_period="1d", infectious_period="3d")


def test_scenarios_are_paired_on_the_sample_and_the_population():
    scenarios = {
        "nothing": em.ReducedMixing(reduction=0),
        "everyone": [em.Vaccination(coverage=1, efficacy=1)],
        "isolate": [em.Isolation(delay="1d")],
    }
    found = em.compare(small_sample(), MODEL, scenarios, runs=600, seed=1).scenarios
    base, isolate = found["No measures"], found["isolate"].population
    for side in ("sample", "population"):
        assert np.array_equal(getattr(found["nothing"], side).sizes, getattr(base, side).sizes)
        assert getattr(found["everyone"], side).cases_averted == pytest.approx(
            getattr(base, side).cases - 1
        )
    assert found["nothing"].population.cases_averted_interval == (0, 0)
    assert found["isolate"].sample.cases_averted < isolate.cases_averted
    assert (
        0
        < isolate.cases_averted_interval[0]
        < isolate.cases_averted
        < isolate.cases_averted_interval[1]
    )
    assert 0 < isolate.person_days_lost_interval[0] < isolate.person_days_lost


def test_a_file_gives_the_typed_objects(tmp_path):
    path = tmp_path / "plans.toml"
    path.write_text(
        '\ufeff["a b".isolation]\ndelay = "1d"\n["a b".mixing]\nreduction = 0.5\n', "utf-8"
    )
    assert em.read_scenarios(path) == {
        "a b": (em.Isolation(delay=86400), em.ReducedMixing(reduction=0.5))
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no scenario"),
        ("[a", "line 1: write"),
        ("a = 1", "as a table"),
        ("[a.gloves]", "vaccination, isolation"),
        ("[a.isolation]\ndelay = 2", "no unit"),
        ("[a.isolation]\ndelai = '2d'", "delay, compliance"),
        ("[a.vaccination]\ncoverage = 0.5", "needs efficacy"),
        ("[a.vaccination]\ncoverage = 50\nefficacy = 1", "from 0 to 1"),
        ("[a.vaccination]\ncoverage = 1\nefficacy = 1\ngroups = ['9Z']", "unknown group"),
        ("['No measures'.mixing]\nreduction = 1", "baseline"),
    ],
)
def test_bad_scenarios_are_refused(tmp_path, text, message):
    (tmp_path / "plans.toml").write_text(text)
    with pytest.raises(em.InputError, match=message):
        em.compare(small_sample(), MODEL, em.read_scenarios(tmp_path / "plans.toml"))
