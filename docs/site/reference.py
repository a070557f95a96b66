"""The reference pages, from the code's signatures and docstrings, and the table of options.

The examples are in ``api/examples.md``, which the tests run.
"""

import inspect
import re
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import typer

import epimend as em
from epimend.base.arguments import meanings
from epimend.cli.main import app
from epimend.epidemics.measures import Measure

_SECTIONS = (
    "Networks",
    "Studies",
    "Diseases",
    "Measures",
    "Statistics",
    "What comes back",
    "Errors",
)
_WIDTH = 88


def _prose(thing: Any) -> str:
    return re.split(r"\n+(?:>>> |Args:\n)", inspect.getdoc(thing) or "")[0].strip()


def is_called(thing: Any) -> bool:
    """Whether users call it, and do not only get it back."""
    return inspect.isfunction(thing) or issubclass(thing, em.Model | Measure | em.Distribution)


def signature_of(name: str) -> str:
    """As it would be written in Python, with defaults and without types."""
    found = inspect.signature(getattr(em, name))
    bare = [x.replace(annotation=x.empty) for x in found.parameters.values()]
    line = f"epimend.{name}{inspect.Signature(bare)}"
    returns = getattr(found.return_annotation, "__name__", found.return_annotation)
    returns = f" -> {returns}" if inspect.isfunction(getattr(em, name)) else ""
    if len(line + returns) <= _WIDTH:
        return line + returns
    parts = [*map(str, bare)]
    if keywords := [k for k, x in enumerate(bare) if x.kind is x.KEYWORD_ONLY]:
        parts.insert(keywords[0], "*")
    return "\n".join([f"epimend.{name}(", *(f"    {x}," for x in parts), f"){returns}"])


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


def name_page(name: str, folder: Path) -> str:
    """A parameter that nothing describes is an error."""
    thing = getattr(em, name)
    lines = [f"# `{name}`", ""]
    is_kind_of_model = inspect.isclass(thing) and em.Model in thing.__bases__
    if is_called(thing) and not is_kind_of_model:
        lines += ["```python", signature_of(name), "```", ""]
    lines += [_prose(thing), ""]
    if is_kind_of_model:
        lines += [f"It takes the parameters of [`Model`]({page_name('Model')}.md).", ""]
    elif _section_of(thing) == "Measures":
        lines += ["[Measures](../measures.md#kinds) explains each setting.", ""]
    elif is_called(thing):
        rows = [(f"`{key}`", text) for key, text in meanings(thing).items()]
        lines += _table(("parameter", "meaning"), rows)
    elif is_dataclass(thing):
        names = [x.name for x in fields(thing) if not x.name.endswith(("_se", "_interval"))]
        names += [k for k, x in inspect.getmembers(thing) if isinstance(x, property)]
        lines += [f"Attributes: {', '.join(f'`{x}`' for x in names)}.", ""]
    if example := examples_in(folder).get(name):
        lead = "It goes on from [the invented office](../python.md#the-examples)."
        lines += ["## Example", "", lead, "", example, ""]
    return "\n".join(lines)


def page_name(name: str) -> str:
    """Some file systems would take ``Estimate`` and ``estimate`` for one name."""
    return name if name.islower() else f"class-{name}"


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
    lead, _, examples = start.strip().partition("\n\n")
    lines, pages = ["# Python reference", "", lead], []
    for section in _SECTIONS:
        names = [
            x for x in sorted(em.__all__, key=str.lower) if _section_of(getattr(em, x)) == section
        ]
        pages += [f"python/{page_name(name)}" for name in names]
        rows = [
            (
                f"[`{x}`](python/{page_name(x)}.md)",
                re.split(r"(?<=\.)\s", _prose(getattr(em, x)))[0],
            )
            for x in names
        ]
        rows = [(link, " ".join(text.split())) for link, text in rows]
        lines += ["", f"## {section}", "", *_table(("name", "summary"), rows)]
    lines += ["## The examples", "", examples, "", "```{toctree}", ":hidden:", "", *pages, "```"]
    return "\n".join(lines)


def _commands(command: Any, path: str) -> Iterator[str]:
    for name, inner in getattr(command, "commands", {}).items():
        if hasattr(inner, "commands"):
            yield from _commands(inner, f"{path} {name}")
            continue
        prose, _, verbatim = inspect.cleandoc(inner.help or "").partition("\b")
        yield from (f"## {path} {name}", "", prose.strip(), "")
        yield from ["```text", verbatim.strip(), "```", ""] * bool(verbatim)
        yield from ["```sh", inner.usage_example, "```", ""] * bool(inner.usage_example)
        context = inner.context_class(inner)
        records = filter(None, (x.get_help_record(context) for x in inner.params))
        rows = [(f"`{re.sub(r' <.*>$', '', flag)}`", text) for flag, text in records]
        yield from _table(("flag", "meaning"), rows)


def commands_page(folder: Path) -> str:
    lead = "`epimend COMMAND --help-all` prints the same. Each flag is also a keyword in Python."
    return "\n".join(
        ["# Commands", "", lead, "", *_commands(typer.main.get_command(app), "epimend")]
    )
