"""Remember how something was read, so that a saved study can read it again."""

from __future__ import annotations

import functools
import inspect
import os
import weakref
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar, cast

from .files import home_expanded
from .options import SHARED, SITE_KINDS

_Function = TypeVar("_Function", bound=Callable[..., Any])
# The keywords whose values are files or folders.
FILE_KEYS = ("source", "contacts", "data", *(x for x in SHARED if SHARED[x].kind.is_input))
# By identity, so that a changed copy is not taken for what was read.
_CALLS: dict[int, dict[str, Any]] = {}


class FileName(str):
    """A file's name alone, which is all that a result shows. ``path`` says where it is."""

    path: Path

    @classmethod
    def of(cls, path: str | os.PathLike[str]) -> FileName:
        whole = home_expanded(path).absolute()
        name = cls(whole.name)
        name.path = whole
        return name


def names_file(key: str, value: object) -> bool:
    """Whether a keyword's value stands for a file. Some keywords also take a word.

    >>> names_file("clock", "steps.csv"), names_file("clock", "active")
    (True, False)
    """
    words = {"clock": ("active",), "like": SITE_KINDS}.get(key, ())
    return value is not None and not (isinstance(value, str) and value in words)


def with_file_names(arguments: Mapping[str, Any]) -> dict[str, Any] | None:
    """A call's arguments, or None if one that should be a file is something else."""
    found = dict(arguments)
    for key in FILE_KEYS:
        if names_file(key, found.get(key)):
            value = found[key]
            several = isinstance(value, list | tuple)
            paths = value if several else [value]
            if not all(isinstance(x, str | os.PathLike) and x != "-" for x in paths):
                return None
            found[key] = [*map(FileName.of, paths)] if several else FileName.of(value)
    return found


def remembered(function: _Function) -> _Function:
    """Make the arguments behind each thing that ``function`` returns known to ``call_of``."""

    @functools.wraps(function)
    def call(*args: Any, **keywords: Any) -> Any:
        made = function(*args, **keywords)
        if arguments := with_file_names(
            inspect.signature(function).bind(*args, **keywords).arguments
        ):
            _CALLS[id(made)] = arguments
            weakref.finalize(made, _CALLS.pop, id(made), None)
        return made

    return cast(_Function, call)


def call_of(made: object) -> dict[str, Any] | None:
    return _CALLS.get(id(made))
