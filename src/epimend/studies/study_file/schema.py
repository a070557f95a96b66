"""Check a value from TOML against the type of the keyword that it sets."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import tomlkit

from ...base.errors import InputError
from ...base.ranges import read_range
from ...base.units import Duration, Rate

# The kinds of value in TOML, with how a message asks for each.
_FLAG, _TEXT, _NUMBER = "true or false", "text in quotes", "a number"
_LIST, _TABLE, _DATE = "a list", "a table", "a date"
_DURATION, _RATE = 'a duration in quotes, such as "3d"', 'a rate in quotes, such as "2/w"'
_CONTAINERS = ("builtins", "collections.abc")
_SIMPLE = {bool: _FLAG, str: _TEXT, int: _NUMBER, float: _NUMBER, date: _DATE}


def as_toml(value: Any) -> str:
    """A value as it would stand in the file, short enough for a message."""
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(key).as_string()} = {as_toml(x)}" for key, x in value.items())
        text = f"{{ {', '.join(pairs)} }}"
    elif isinstance(value, list):
        text = f"[{', '.join(map(as_toml, value))}]"
    else:
        text = tomlkit.item(value).as_string()
    return text if len(text) <= 60 else text[:57] + "..."


def _choices(hint: Any) -> Iterator[tuple[str, Any]]:
    """Each kind of value that a type admits, with the type of a list's or a table's items."""
    origin, arguments = get_origin(hint), get_args(hint)
    base = origin or hint
    if hint is Any:
        yield from ((kind, Any) for kind in (_TEXT, _NUMBER, _LIST, _TABLE))
    elif hint in (Duration, Rate):
        yield _DURATION if hint == Duration else _RATE, None
    elif origin in (Union, UnionType, Annotated):
        for member in arguments[: 1 if origin is Annotated else None]:
            yield from _choices(member)
    elif origin is Literal:
        yield from ((_SIMPLE[type(x)], None) for x in arguments)
    elif base in _SIMPLE:
        yield _SIMPLE[base], None
    elif isinstance(base, type) and issubclass(base, Mapping):
        yield _TABLE, arguments[1] if arguments else Any
    elif isinstance(base, type) and base.__module__ in _CONTAINERS and issubclass(base, Iterable):
        yield _LIST, arguments[0] if arguments else Any


def _kinds(hint: Any) -> set[str]:
    """All that it admits, also inside lists and tables."""
    found = list(_choices(hint))
    inner = (_kinds(item) for _, item in found if item not in (None, Any))
    return {kind for kind, _ in found}.union(*inner)


def holds_rates(hint: Any) -> bool:
    return _RATE in _kinds(hint)


def holds_durations(hint: Any) -> bool:
    return _DURATION in _kinds(hint)


def checked(value: Any, hint: Any, name: str, *, inside: bool = False) -> Any:
    """The argument for a keyword of this type. Its own function then checks the meaning."""
    choices = list(_choices(hint))
    kinds = {kind for kind, _ in choices}
    with_unit = bool(kinds & {_DURATION, _RATE})

    def items(kind: str) -> Any:
        return Union[tuple(item for found, item in choices if found == kind)]  # noqa: UP007

    if isinstance(value, bool):
        if _FLAG in kinds:
            return value
    elif isinstance(value, list):
        if _LIST in kinds:
            return [checked(x, items(_LIST), f"each item of {name}", inside=True) for x in value]
    elif isinstance(value, dict):
        if _TABLE in kinds:
            return {
                key: checked(x, items(_TABLE), f"{name}.{key}", inside=True)
                for key, x in value.items()
            }
    elif isinstance(value, date):
        if kinds & {_DATE, _TEXT, _DURATION}:
            return value.isoformat()
    elif isinstance(value, str):
        if with_unit or kinds & {_TEXT, _DATE}:
            return value
        if _LIST in kinds and ":" in value:
            with contextlib.suppress(ValueError):
                return checked(read_range(value), hint, name)
    elif not isinstance(value, time):
        if isinstance(value, int) and value.bit_length() > 256:
            raise InputError(f"{name} is too large: {as_toml(value)}")
        if with_unit:  # As text, a bare number is refused for its lack of a unit.
            return value if value == 0 else str(value)
        if _NUMBER in kinds:
            return value
        if inside and _TEXT in kinds:  # Such as the group 1, in a list of groups.
            return str(value)
    if kinds == {_LIST} and not isinstance(value, list | dict):
        return [checked(value, items(_LIST), name, inside=True)]
    wanted = " or ".join(dict.fromkeys(kind for kind, _ in choices))
    quoted = isinstance(value, str) and re.fullmatch(r"[\d.]+|true|false", value)
    remedy = "; leave out the quotes" if quoted and kinds & {_NUMBER, _FLAG} else ""
    raise InputError(f"{name} takes {wanted}, not {as_toml(value)}{remedy}")
