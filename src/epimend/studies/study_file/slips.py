"""Say where a file is not valid TOML, and how to mend the usual slips."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator

import tomlkit

_SETTING = re.compile(r"\s*(?:--)?([^=:<#\[]+?)\s*(?:=|:|<-)\s*(.*?)(?:\s+#.*)?\s*")
_WORDS = {"true": "true", "false": "false", "yes": "true", "no": "false"}


def explain(text: str, error: tomllib.TOMLDecodeError) -> str:
    """``line 6: write infectious_period = "3d"``, or else the line and the parser's own words."""
    lines = text.rstrip("\n").split("\n")
    cause, _, place = str(error).rpartition(" (at ")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    # A list that is never closed is noticed only on some later line.
    number = next((k for k in range(number, 0, -1) if _is_valid("\n".join(lines[: k - 1]))), number)
    line = lines[number - 1].strip()
    if _is_valid(line):
        return f"line {number}: {_clash(line) if line else cause}"
    if "\\" in line and (setting := _SETTING.fullmatch(line)) and setting[2].startswith('"'):
        path = setting[2].replace("\\\\", "\\").replace("\\", "/")
        if _is_valid(mended := f"{setting[1]} = {path}"):
            return f"line {number}: write the path with /, as {mended}, or put it in single quotes"
    for mended in _mendings(line):
        if _is_valid(mended):
            return f"line {number}: write {mended}" + ", with ordinary spaces" * ("\xa0" in line)
    if re.fullmatch(r"[^=]+=\s*(None|NULL|null|NA)?\s*(#.*)?", line):
        return f"line {number}: this has no value; give it one, or remove the line"
    usual = 'a setting is written like name = "text", name = 2 or name = [1, 2]'
    return f"line {number}: not valid TOML ({cause.lower()}); {usual}"


def _is_valid(text: str) -> bool:
    try:
        tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError):
        return False
    return True


def _clash(line: str) -> str:
    """For a line that is sound in itself."""
    if line.startswith("["):
        table = line.partition("#")[0].strip()
        several = f", or for several of one kind write [{table}] above each" * (
            table.count(".") > 0
        )
        return f"{table} is there twice; move these keys into the first {table}{several}"
    return f"{line.partition('=')[0].strip()} is set twice in this table; keep one of them"


def _mendings(line: str) -> Iterator[str]:
    """What the line may have meant, the likeliest first."""
    line = re.sub("[‘’]", "'", re.sub("[“”„]", '"', line)).replace("\xa0", " ")
    yield line
    if line.startswith("["):
        parts = line.partition("#")[0].strip("[] ").split(".")
        yield f"[{'.'.join(tomlkit.key(x.strip(chr(34) + ' ')).as_string() for x in parts)}]"
    elif line.startswith(("//", ";")):
        yield f"# {line.lstrip('/; ')}"
    elif setting := _SETTING.fullmatch(line):
        key = re.sub(r"[\s-]+", "_", setting[1])
        yield from (f"{key} = {value}" for value in _values(setting[2].rstrip(",;")))


def _values(text: str) -> Iterator[str]:
    yield text
    if text in ("", "None", "NULL", "null", "NA"):
        return
    if text.lower() in _WORDS:
        yield _WORDS[text.lower()]
    elif number := re.fullmatch(r"0*(\d*)(?:[.,](\d*))?", text):
        yield f"{number[1] or 0}" + (f".{number[2]}" if number[2] else "")
    elif share := re.fullmatch(r"(\d+(?:\.\d+)?) ?%", text):
        yield f"{float(share[1]) / 100:g}"
    elif text.startswith("{"):
        pairs = (re.split("[:=]", pair, maxsplit=1) for pair in text.strip("{} ").split(","))
        yield f"{{ {', '.join(f'{x[0].strip()} = {_first_valid(x[-1])}' for x in pairs)} }}"
    elif inner := re.fullmatch(r"(?:c?\(|\[)(.*?)[\])]?", text):
        yield f"[{', '.join(map(_first_valid, inner[1].split(',')))}]"
    else:
        yield tomlkit.item(text.strip("\"'").replace("\\", "/")).as_string()


def _first_valid(text: str) -> str:
    text = text.strip()[:200]
    return next((x for x in _values(text) if _is_valid(f"x = {x}")), text)


def line_of(text: str, table: str, key: str) -> int | None:
    """The one line that sets a key in a table whose heading ends in that name, if it is clear."""
    heading, found = "", []
    for number, line in enumerate(text.split("\n"), 1):
        if match := re.fullmatch(r"\s*\[+([^=]*?)\]+\s*(#.*)?\s*", line):
            heading = match[1].strip()
        elif re.match(rf"""\s*["']?{re.escape(key)}["']?\s*[=.]""", line):
            found += [number] * heading.endswith(table.strip("[]"))
    return found[0] if len(found) == 1 else None
