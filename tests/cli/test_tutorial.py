import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

import epimend as em
from epimend.cli.main import app

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.md"


def test_the_tutorial_runs_and_its_conclusion_holds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"```sh\n(.*?)```", TUTORIAL.read_text("utf-8"), re.DOTALL)
    assert len(commands) == 4
    for command in commands:
        done = CliRunner().invoke(app, shlex.split(command.replace("\\\n", " "))[1:])
        assert done.exit_code == 0, done.output
    assert (tmp_path / "risk/report.html").exists()
    found = em.load_result("decision").scenarios
    testing, closing = (found[name].population for name in ("Test twice a week", "Close classes"))
    assert testing.cases_averted > 0.85 * closing.cases_averted
    assert testing.person_days_lost < closing.person_days_lost / 5
