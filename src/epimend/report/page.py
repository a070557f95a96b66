"""The self-contained HTML report."""

from __future__ import annotations

import base64
import json
import os
import re
import shlex
from collections.abc import Sequence
from pathlib import Path

import jinja2

from ..studies.result import Result
from .figures.contents import Chart
from .text.blocks import Place
from .text.summary import summary_of

# A range in a table, which must not break across lines.
_RANGE = re.compile(r"(\(?[-<>]?[\d.,e+-]+%? to [-<>]?[\d.,e+-]+%?\)?)")


def _without_folders(command: str) -> str:
    """A report is sent to others, so it names files but not where they are kept."""

    def bare(word: str) -> str:
        flag, mark, value = word.partition("=") if word.startswith("--") else ("", "", word)
        path = Path(value).expanduser() if value.startswith("~/") else Path(value)
        return flag + mark + (path.name if path.is_absolute() or os.path.exists(path) else value)  # noqa: PTH110

    return shlex.join(map(bare, shlex.split(command)))


def page(result: Result, charts: Sequence[tuple[Chart, bytes]]) -> str:
    """The report for a result and its charts, each with its SVG."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("epimend.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    summary = summary_of(result)
    tables = {place: [x for x in summary.tables if x.place == place] for place in Place}
    sections: dict[Place, dict[str, list[tuple[str, str]]]] = {place: {} for place in Place}
    for chart, svg in charts:
        figure = chart.caption, base64.b64encode(svg).decode()
        sections[chart.place].setdefault(chart.section, []).append(figure)
    return environment.get_template("report.html").render(
        result=result,
        summary=summary,
        tables=tables,
        unbroken=_RANGE.split,
        sections=sections,
        command=result.command and _without_folders(result.command),
        parameters=json.dumps(result.parameters, indent=2, ensure_ascii=False),
    )
