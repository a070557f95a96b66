"""Each folder here was written by a release, through ``surface.py``. Never edit one."""

import json
from pathlib import Path

import pytest
from promises import surface
from typer.testing import CliRunner

import epimend as em
from epimend.cli.main import app

HERE = Path(__file__).parent


def releases(part):
    """Runs a test on each release that recorded this part."""
    folders = sorted(path.parent for path in HERE.glob(f"*/{part}.json"))
    assert folders
    return pytest.mark.parametrize("release", folders, ids=lambda path: path.name)


def promised(release, part):
    return json.loads((release / f"{part}.json").read_text())


def assert_holds(now, then, path=""):
    """``now`` may have more keys than ``then``, but nothing else may differ."""
    if isinstance(then, dict):
        for key, item in then.items():
            assert key in now, f"{path}/{key} is lost"
            assert_holds(now[key], item, f"{path}/{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), path
        for new, old in zip(now, then, strict=True):
            assert_holds(new, old, path)
    else:
        assert now == (pytest.approx(then, rel=1e-12) if isinstance(then, float) else then), path


@releases("arguments")
def test_calls_that_worked_still_bind(release):
    for name, then in promised(release, "arguments").items():
        now = surface.signature(getattr(em, name))
        for argument, (position, _) in then.items():
            assert argument in now, f"{name} lost {argument}"
            assert position in (None, now[argument][0]), f"{name} moved {argument}"
        required = [{x for x, (_, needed) in found.items() if needed} for found in (now, then)]
        assert required[0] <= required[1], name


@releases("defaults")
def test_arguments_keep_their_defaults(release):
    for name, then in promised(release, "defaults").items():
        then.pop("version", None)  # A result gets that of the release that makes it.
        assert_holds(surface.defaults(getattr(em, name)), then, name)


@releases("study-keys")
def test_study_files_keep_their_keys(release):
    now = surface.study_file_keys()
    for question, tables in promised(release, "study-keys").items():
        for table, then in tables.items():
            assert set(then) <= set(now[question][table]), (question, table)


@releases("attributes")
def test_classes_keep_their_attributes(release):
    for name, then in promised(release, "attributes").items():
        assert set(then) <= set(surface.attributes(getattr(em, name))), name


@releases("flags")
def test_commands_keep_their_flags(release):
    now = surface.flags()
    for command, then in promised(release, "flags").items():
        assert set(then) <= set(now[command]), command


@pytest.mark.parametrize("command", surface.COMMANDS)
def test_commands_keep_their_json_keys(command, tmp_path):
    """Every release was asked about the same sample, so one run answers for all."""
    now = surface.printed_keys(command, HERE / "c3bea20", tmp_path)
    for release in HERE.glob("*/keys.json"):
        then = promised(release.parent, "keys").get(command, ())
        assert set(then) - now == set(), release.parent.name


@pytest.mark.parametrize("suffix", surface.NETWORK_FORMATS)
@releases("networks")
def test_networks_open_whole(release, suffix):
    saved = {name: x for name, x in promised(release, "networks").items() if name.endswith(suffix)}
    assert saved
    for name, then in saved.items():
        with pytest.warns(em.EpimendWarning, match="sample is too small"):
            network = em.read_contacts(release / name)
        assert_holds(surface.contents(network), then)


@releases("result-estimate")
def test_results_open_whole_and_can_be_shown(release, tmp_path, undrawn):
    saved = sorted(release.glob("result-*.json"))
    assert len(saved) >= 6
    for path in saved:
        result = em.load_result(path)
        assert_holds(result.to_dict(full=True), promised(release, path.stem))
        assert repr(result)
        assert tmp_path / path.stem / "result.json" in em.save_result(result, tmp_path / path.stem)


@releases("result-fit")
def test_a_saved_fit_is_still_a_disease(release):
    then = promised(release, "result-fit")
    flags = ["--disease", str(release / "result-fit.json"), "--runs", "4", "--json"]
    done = CliRunner().invoke(app, ["simulate", str(release / "sample.csv"), *flags])
    model = json.loads(done.stdout)["parameters"]["model"]
    assert (model["r0"], model["term"]) == (then["r0"], then["disease"]["term"])
