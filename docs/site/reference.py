"""The reference pages, from the code's signatures, docstrings and flags.

Parameters that many functions share are described once, in ``api/parameters.toml``. The examples
are in ``api/examples.md``, which the tests run.
"""

import inspect
import re
import tomllib
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import typer

import epimend as em
from epimend.cli.main import app
from epimend.epidemics.measures import Measure


def _split(thing: Any) -> tuple[str, dict[str, str]]:
    """A docstring's prose, and what its Args say of each parameter."""
    text = re.split(r"\n+>>> ", inspect.getdoc(thing) or "")[0]
    prose, _, rest = text.partition("\nArgs:\n")
    listed, *after = re.split(r"\n\n(?=\S)", rest, maxsplit=1)
    found = {}
    for names, meaning in re.findall(
        r"^    (\w[\w, ]*): (.*(?:\n        .*)*)", listed, re.MULTILINE
    ):
        found |= dict.fromkeys(names.split(", "), " ".join(meaning.split()))
    return "\n\n".join([prose.strip(), *after]), found


def is_called(thing: Any) -> bool:
    """Whether users call it, and do not only get it back."""
    return inspect.isfunction(thing) or issubclass(thing, em.Model | Measure | em.Distribution)


def parameters_of(name: str, folder: Path) -> list[tuple[str, str, str]]:
    """Each one's name, default and meaning. A parameter that nothing describes is an error."""
    thing, shared = (
        getattr(em, name),
        tomllib.loads((folder / "parameters.toml").read_text("utf-8")),
    )
    kind = "measures" if inspect.isclass(thing) and issubclass(thing, Measure) else "functions"
    own = {k: x for k, x in _split(thing)[1].items() if not x.startswith(("As for", "How to"))}
    meanings = _split(thing)[1] | shared[kind] | own | shared.get(name, {})
    rows = []
    for key, x in inspect.signature(thing).parameters.items():
        if key == "running":
            rows += [(option, "None", text) for option, text in shared["running"].items()]
        else:
            default = "" if x.kind is x.VAR_KEYWORD else "required"
            rows.append((key, default if x.default is x.empty else repr(x.default), meanings[key]))
    return rows


def examples_in(folder: Path) -> dict[str, str]:
    """By public name. Several names can share one example."""
    sections = (folder / "examples.md").read_text("utf-8").split("\n## ")[1:]
    return {
        name: body.strip()
        for heading, _, body in (section.partition("\n") for section in sections)
        for name in heading.split(", ")
    }


def _table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> list[str]:
    def line(cells: tuple[str, ...]) -> str:
        return "| " + " | ".join(x.replace("|", "\\|") for x in cells) + " |"

    return [line(header), "|---" * len(header) + "|", *map(line, rows), ""]


def _entry(name: str, folder: Path) -> Iterator[str]:
    thing = getattr(em, name)
    yield from (f"### `{name}`", "", _split(thing)[0], "")
    if inspect.isclass(thing) and issubclass(thing, em.Model) and thing is not em.Model:
        yield from ("It takes the parameters of [`Model`](#model).", "")
    elif is_called(thing):
        rows = [
            (f"`{key}`", default if default in ("", "required") else f"`{default}`", meaning)
            for key, default, meaning in parameters_of(name, folder)
        ]
        yield from _table(("parameter", "default", "meaning"), rows)
    elif is_dataclass(thing):
        names = [x.name for x in fields(thing) if not x.name.endswith(("_se", "_interval"))]
        names += [k for k, x in inspect.getmembers(thing) if isinstance(x, property)]
        yield from (f"Attributes: {', '.join(f'`{x}`' for x in names)}.", "")
    yield from (examples_in(folder).get(name, ""), "")


def _section_of(thing: Any) -> str:
    if inspect.isfunction(thing):
        return {
            "studies": "Studies",
            "report": "Studies",
            "epidemics": "Diseases",
            "network": "Statistics",
        }.get(thing.__module__.split(".")[1], "Networks")
    if issubclass(thing, Exception):
        return "Errors"
    if issubclass(thing, Measure):
        return "Measures"
    return "Diseases" if is_called(thing) else "What comes back"


def python_page(folder: Path) -> str:
    start = (folder / "examples.md").read_text("utf-8").split("\n## ")[0].partition("\n")[2]
    lines = ["# Python reference", start]
    order = (
        "Networks",
        "Studies",
        "Diseases",
        "Measures",
        "Statistics",
        "What comes back",
        "Errors",
    )
    for section in order:
        lines += ["", f"## {section}", ""]
        for name in sorted(em.__all__, key=str.lower):
            if _section_of(getattr(em, name)) == section:
                lines += _entry(name, folder)
    return "\n".join(lines)


def _commands(command: Any, path: str) -> Iterator[str]:
    for name, inner in getattr(command, "commands", {}).items():
        if hasattr(inner, "commands"):
            yield from _commands(inner, f"{path} {name}")
            continue
        prose, _, example = inspect.cleandoc(inner.help or "").partition("\b")
        yield from (f"## {path} {name}", "", prose.strip(), "")
        yield from ["```sh", example.strip(), "```", ""] * bool(example)
        context = inner.context_class(inner)
        records = filter(None, (x.get_help_record(context) for x in inner.params))
        rows = [(f"`{re.sub(r' <.*>$', '', flag)}`", text) for flag, text in records]
        yield from _table(("flag", "meaning"), rows)


def commands_page(folder: Path) -> str:
    lead = "`epimend COMMAND --help` prints the same. Each flag is also a keyword in Python."
    return "\n".join(
        ["# Commands", "", lead, "", *_commands(typer.main.get_command(app), "epimend")]
    )
