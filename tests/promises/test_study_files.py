"""Study files that a release read, or wrote, still ask the same question."""

import json
from pathlib import Path

import pytest
from promises import surface
from promises.test_releases import assert_holds

import epimend as em

FILES = sorted(Path(__file__).parent.glob("*/*study.toml"))


@pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")
@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_study_files_run_with_the_same_settings_and_keys(path):
    then = json.loads((path.parent / "result-study.json").read_text())
    now = em.run_study(path).to_dict(full=True)
    del then["parameters"]["model"]["beta"]  # It is calibrated on seeded reconstructions.
    del then["inputs"]
    assert_holds(now["parameters"], then["parameters"])
    assert surface.keys(then) - surface.keys(now) == set()
