"""Keywords to and from TOML. What each may hold follows from its type."""

from __future__ import annotations

import functools
import hashlib
import inspect
import tomllib
from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from ...base.errors import InputError, check_choice
from ...base.plain import plain
from ...base.units import DAY, HOUR, MINUTE, WEEK
from ...epidemics.distributions import Distribution
from .schema import checked, holds_durations, holds_rates
from .slips import explain, line_of

Keywords = Mapping[str, inspect.Parameter]
_UNITS = {"d": DAY, "h": HOUR, "min": MINUTE}


class SettingError(InputError):
    """A fault in one ``key`` of a ``table``, whose line can then be looked up."""

    def __init__(self, message: str, table: str, key: str) -> None:
        super().__init__(message)
        self.table, self.key = table, key


def keywords_of(function: Callable[..., Any], *but: str) -> Keywords:
    """A function's keywords, with their annotations as types."""
    found = _signature(function).parameters.items()
    return {name: x for name, x in found if name not in but and x.kind != x.VAR_KEYWORD}


@functools.cache
def _signature(function: Callable[..., Any]) -> inspect.Signature:
    unknown: dict[str, Any] = {}
    while True:
        try:
            return inspect.signature(function, eval_str=True, locals=unknown)
        except NameError as error:  # A class that is imported only for type checkers.
            unknown[str(error.name)] = object


def read_toml(path: Path) -> tuple[dict[str, Any], dict[str, str]]:
    """The document, and its SHA-256 under its name."""
    content, text = _content(path)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}, {explain(text, error)}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} has a number too long, or lists nested too deeply") from None
    return document, {path.name: hashlib.sha256(content).hexdigest()}


def _content(path: Path) -> tuple[bytes, str]:
    try:
        content = path.read_bytes()
        utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = content.decode("utf-16" if utf16 else "utf-8-sig")
        return content, text.replace("\r\n", "\n").replace("\r", "\n")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text; save it with that encoding") from None


def placed(error: InputError, path: Path) -> InputError:
    """An error with the file's name before it, and its line if one setting caused it."""
    cause: BaseException | None = error
    while cause is not None and not isinstance(cause, SettingError):
        cause = cause.__context__
    line = cause and line_of(_content(path)[1], cause.table, cause.key)
    return InputError(f"{path}{f', line {line}' if line else ''}: {error.message}")


def _each(value: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _each(item, change) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_each(item, change) for item in value]
    return change(value)


def arguments_from(table: Any, keywords: Keywords, what: str) -> dict[str, Any]:
    """A table of a file, checked against the keywords that it may hold."""
    if not isinstance(table, dict):
        raise InputError(f"write {what} as a table, with each setting on a line below it")
    arguments = {}
    for name, value in table.items():
        try:
            check_choice(name, keywords, f"{what} setting")
            arguments[name] = checked(value, keywords[name].annotation, name)
        except InputError as error:
            raise SettingError(error.message, what, name) from None
    if absent := [
        name for name, x in keywords.items() if x.default is x.empty and name not in table
    ]:
        raise InputError(f"{what} needs {' and '.join(absent)}")
    return arguments


def _duration(value: Any) -> Any:
    """In the largest unit, up to days, in which it is short and reads back exactly."""
    if isinstance(value, Distribution):
        lengths = [_duration(x) for x in (value.mean, value.sd) if x is not None]
        return ":".join([value.kind] * (value.kind != "exponential") + lengths)
    if isinstance(value, str | date):
        return str(value)
    seconds = value.total_seconds() if isinstance(value, timedelta) else float(value)
    for unit, size in _UNITS.items():
        if size <= seconds * 10 and float(f"{seconds / size:.3g}") * size == seconds:
            return f"{seconds / size:.3g}{unit}"
    return f"{seconds!r}".removesuffix(".0") + "s"


def _rate(value: Any) -> str:
    if isinstance(value, str):
        return value
    weekly = f"{value * WEEK:.3g}"
    return f"{weekly}/w" if float(weekly) / WEEK == value else f"{float(value)!r}/s"


def table_from(arguments: Mapping[str, Any], keywords: Keywords) -> dict[str, Any]:
    """What ``arguments_from`` reads back. Durations and rates get their units."""
    table = {}
    for name, keyword in keywords.items():
        if (value := arguments.get(name)) is not None:
            rate, duration = holds_rates(keyword.annotation), holds_durations(keyword.annotation)
            table[name] = _each(value, _rate if rate else _duration if duration else plain)
    return table


def without_defaults(arguments: Mapping[str, Any], keywords: Keywords) -> dict[str, Any]:
    listed = functools.partial(_each, change=lambda item: item)
    found = {name: listed(x) for name, x in arguments.items() if name in keywords}
    return {k: x for k, x in found.items() if x not in (listed(keywords[k].default), [], {})}
