"""``--help``, with what most users need, and ``--help-all``, with every flag in groups."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any

import typer
from typer.core import TyperCommand

from ..base.options import GROUPS

_START, _OWN = "Start here", "Settings"
_TITLES = {name: title for title, group in GROUPS.values() for name in group}


def _show_all(ctx: typer.Context, asked: bool) -> None:
    if asked:
        ctx.meta["help_all"] = True
        typer.echo(ctx.get_help())
        raise typer.Exit


HELP_ALL = typer.Option("--help-all", callback=_show_all, is_eager=True, help="Show every flag.")


def _title(flag: Any, first: Sequence[str]) -> str:
    if flag.param_type_name == "argument" or flag.name in first:
        return _START
    if not first:
        return "Options"
    return "Output" if flag.name.startswith("help") else _TITLES.get(flag.name, _OWN)


def grouped_help(first: Sequence[str], example: str) -> type[TyperCommand]:
    """The class of a command whose short help has the flags ``first``, or all if there is none."""

    class Grouped(TyperCommand):
        usage_example = example

        def format_options(self, ctx: Any, formatter: Any) -> None:
            everything = ctx.meta.get("help_all") or not first
            sections: dict[str, list] = {x: [] for x in (_START, _OWN, *_TITLES.values())}
            order = {name: k for k, name in enumerate(first)}
            for flag in sorted(self.get_params(ctx), key=lambda x: order.get(x.name or "", -1)):
                if record := flag.get_help_record(ctx):
                    # Typer writes an argument's Python type after its name.
                    name, text = re.sub(r" <.*>$", "", record[0]), record[1]
                    row = name, text if everything else re.sub(r"(?<=\.) +[A-Z].*", "", text)
                    sections.setdefault(_title(flag, first), []).append(row)
            for title, rows in sections.items():
                if rows and (everything or title == _START):
                    with formatter.section(title):
                        formatter.write_dl(rows)
            if example:
                with formatter.section("Example"):
                    formatter.write(_shell_lines(example, formatter.width))
            if not everything:
                formatter.write("\n--help-all lists every flag.\n")

        def collect_usage_pieces(self, ctx: Any) -> list[str]:
            return [re.sub("[{}]", "", piece) for piece in super().collect_usage_pieces(ctx)]

    return Grouped


def _shell_lines(line: str, width: int) -> str:
    """Broken only before flags, so that it can be pasted."""
    bound = re.sub(r" (?!--)", "\0", line)
    lines = textwrap.wrap(bound, width - 8, break_long_words=False, break_on_hyphens=False)
    return "  " + " \\\n      ".join(lines).replace("\0", " ") + "\n"
