"""Each folder here was written by a release, through ``surface.py``. Never edit one."""

import json
from pathlib import Path

import pytest
from promises import surface

import epimend as em

RELEASES = [path.parent for path in Path(__file__).parent.glob("*/flags.json")]
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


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


def test_calls_that_worked_still_bind(release):
    for name, then in promised(release, "arguments").items():
        now = surface.signature(getattr(em, name))
        for argument, (position, _) in then.items():
            assert argument in now, f"{name} lost {argument}"
            assert position in (None, now[argument][0]), f"{name} moved {argument}"
        required = [{x for x, (_, needed) in found.items() if needed} for found in (now, then)]
        assert required[0] <= required[1], name


def test_classes_keep_their_attributes(release):
    for name, then in promised(release, "attributes").items():
        assert set(then) <= set(surface.attributes(getattr(em, name))), name


def test_commands_keep_their_flags(release):
    now = surface.flags()
    for command, then in promised(release, "flags").items():
        assert set(then) <= set(now[command]), command


@pytest.mark.parametrize("command", surface.COMMANDS)
def test_commands_keep_their_json_keys(release, command, tmp_path):
    then = set(promised(release, "keys")[command])
    assert then - surface.printed_keys(command, release, tmp_path) == set()


@pytest.mark.parametrize("suffix", surface.NETWORK_FORMATS)
def test_networks_open_whole(release, suffix):
    saved = {name: x for name, x in promised(release, "networks").items() if name.endswith(suffix)}
    assert saved
    for name, then in saved.items():
        with pytest.warns(em.EpimendWarning, match="sample is too small"):
            network = em.read_contacts(release / name)
        assert_holds(surface.contents(network), then)


def test_results_open_whole_and_can_be_shown(release, tmp_path):
    saved = sorted(release.glob("result-*.json"))
    assert len(saved) >= 6
    for path in saved:
        result = em.load_result(path)
        assert_holds(result.to_dict(full=True), promised(release, path.stem))
        assert repr(result)
        assert tmp_path / path.stem / "result.json" in em.save_result(result, tmp_path / path.stem)
