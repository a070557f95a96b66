"""Name an option as the user wrote it. Messages are written with flags, and respelled here."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Iterator
from typing import Any

from .errors import EpimendError
from .option_kinds import FLAG, KEY, Option
from .options import OWN, RUNNING, SAVING, SHARED

_KNOWN = {name: x for own in OWN.values() for name, x in own.items()} | SHARED
# A flag, and the next word without the punctuation after it.
_WORD = r"""'[^']*'|"[^"]*"|(?!--|\()\S+?(?=[.,;:)]*(?:\s|$))"""
_FLAG = re.compile(rf"""(?<![\w/.-])--([a-z][a-z0-9-]*)([ =](?:{_WORD}))?""")
_NO_KEYWORD = ("out", "json", "quiet", "templates", "roster_out")
_NO_KEY = {*RUNNING, *SAVING} - {"seed"}


def value_text(found: Option, text: str, way: str) -> str:
    """A value that follows a flag, as Python or TOML has it."""
    if way == FLAG:
        return text
    value: Any = text.strip("'\"")
    with contextlib.suppress(ValueError):
        value = found.kind.read(value) if found.kind.read else value
    return json.dumps(
        value, separators=(", ", " = " if way == KEY else ": "), ensure_ascii=False, default=str
    )


def respelled(message: str, way: str, *, in_file: bool = False) -> str:
    """For a user of flags or of keywords. Options that came from a study file become keys.

    >>> respelled("--closed needs --term; give --extend auto.", "keyword")
    '`closed` needs `term`; give extend="auto".'
    >>> respelled("try --stay PAT=7d, or fewer --workers", FLAG, in_file=True)
    'try stay = {"PAT" = "7d"}, or fewer --workers'
    """

    def respell(match: re.Match[str]) -> str:
        name, after = match[1].replace("-", "_"), match[2] or ""
        own = KEY if in_file and name not in _NO_KEY else way
        if own == FLAG or name not in _KNOWN or name in _NO_KEYWORD:
            return match[0]
        found, word = _KNOWN[name], after[1:]
        name = "preset" if name == "disease" else name
        is_prose = not word or (word.isalpha() and word.islower())
        if is_prose and word not in found.kind.choices:
            return f"`{name}`{after}"
        return name + (" = " if own == KEY else "=") + value_text(found, word, own)

    return _FLAG.sub(respell, message)


@contextlib.contextmanager
def from_study_file() -> Iterator[None]:
    """Errors within name their options as keys."""
    try:
        yield
    except EpimendError as error:
        error.in_file = True
        raise
