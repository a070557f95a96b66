"""``--help`` in groups, with what a newcomer needs first."""

import re
from typing import Any

from typer.core import TyperCommand

from .options import Disease, Estimating, Mending, Reading, Study, Who, Writing

_FIRST = (
    "roster",
    "cases",
    "detected",
    "disease",
    "r0",
    "extend",
    "introductions",
    "term",
    "duration",
    "scenarios",
    "out",
)
_TITLES: dict[str, tuple[type, ...]] = {
    "Who is missing": (Who,),
    "Mending": (Mending,),
    "The disease": (Disease,),
    "Effort": (Estimating,),
    "Running and output": (Study, Writing),
    "Reading, if the guesses are wrong": (Reading,),
}
_START, _OWN = "Start here", "Settings"


def _title(name: str) -> str:
    if name in _FIRST:
        return _START
    if name in ("engine", "runs", "large"):
        return "Effort"
    if name in ("help", "transmissions"):
        return "Running and output"
    homes = (
        title for title, groups in _TITLES.items() for x in groups if name in x.__annotations__
    )
    return next(homes, _OWN)


class GroupedCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {x: [] for x in (_START, _OWN, *_TITLES)}
        order = {name: k for k, name in enumerate(_FIRST)}
        for flag in sorted(self.get_params(ctx), key=lambda x: order.get(x.name or "", -1)):
            if record := flag.get_help_record(ctx):
                # Typer writes an argument's Python type after its name.
                row = re.sub(r" <.*>$", "", record[0]), record[1]
                is_argument = flag.param_type_name == "argument"
                sections[_START if is_argument else _title(flag.name or "")].append(row)
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [re.sub("[{}]", "", piece) for piece in super().collect_usage_pieces(ctx)]
