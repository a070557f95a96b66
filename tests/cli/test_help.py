"""--help fits a screen, and --help-all has every flag."""

import re
import shlex

import pytest
import typer
from promises import surface
from typer.testing import CliRunner

from epimend.cli.main import app

COMMANDS = {k: x for k, x in typer.main.get_command(app).commands.items() if k != "datasets"}
UNLISTED = {"compare": {"--engine"}, "threshold": {"--model"}}


def shown(*words):
    done = CliRunner().invoke(app, words, terminal_width=80)
    assert done.exit_code == 0
    return done.output


@pytest.mark.parametrize("name", COMMANDS)
def test_help_fits_a_screen_and_its_example_is_a_valid_command(name):
    text = shown(name, "--help")
    assert len(text.splitlines()) <= 30
    if name != "compile":
        example = text.partition("Example:\n")[2].partition("\n\n")[0].replace("\\\n", "")
        program, command, *words = shlex.split(example)
        assert (program, command) == ("epimend", name)
        COMMANDS[name].make_context(name, words)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_all_has_every_flag(name):
    flags = {x for x in surface.flags()[f"epimend {name}"] if x.startswith("--")}
    text = shown(name, "--help-all" if "--help-all" in flags else "--help")
    rows = " ".join(re.findall(r"^  (-[\w-]+(?:(?:,| /) -[\w-]+)*)", text, re.MULTILINE))
    assert flags - set(re.findall(r"--[\w-]+", rows)) == UNLISTED.get(name, set())
