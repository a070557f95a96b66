"""What an option is, and the kinds of value that it can take."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from inspect import Parameter
from pathlib import Path
from typing import Any

from .errors import InputError, check_choice, check_count, check_share
from .limits import check_size
from .ranges import above_zero, read_range
from .units import parse_weekdays

REQUIRED = Parameter.empty
LEAST_REPLICATES = 10
# The ways in, whose spellings differ: --open-days Mon-Fri, open_days="Mon-Fri", open_days = "…".
FLAG, KEYWORD, KEY = "flag", "keyword", "key"


class Default(str):
    """A default that can be told from the same word when it is given, so that a fit's can stand."""


class DefaultShare(float):
    """The same for a number."""


@dataclass(frozen=True)
class Kind:
    """``read`` turns a flag's text into the keyword's value, and is None if there is no flag.

    ``check`` refuses a bad value, by the name that it is given. Without one, that is left to the
    code that reads the file or builds the disease. A flag that ``repeats`` gives a list. An
    ``is_input`` names a file of data, which no output may replace.
    """

    placeholder: str = ""
    read: Callable[[str], Any] | None = str
    check: Callable[[Any, str], Any] | None = None
    choices: tuple[str, ...] = ()
    repeats: bool = False
    is_input: bool = False


@dataclass(frozen=True)
class Option:
    """``example`` is a value as it follows the flag. If ``ranged``, LOW:HIGH is taken too.

    ``default_by`` has any other default for a ``FLAG`` or a ``KEY``. An option with no ``help``
    is accepted but not listed.
    """

    kind: Kind
    help: str
    example: str = ""
    default: Any = None
    ranged: bool = False
    default_by: Mapping[str, Any] = field(default_factory=dict)
    alias: str = ""


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def defaults_by(way: str, options: Mapping[str, Option]) -> dict[str, Any]:
    """The defaults that flags, or keys, have in place of the keywords' own."""
    return {name: x.default_by[way] for name, x in options.items() if way in x.default_by}


def _items(text: str, read: Callable[[str], Any] = str) -> list[Any]:
    return [read(item.strip()) for item in text.split(",")]


def _floats(text: str) -> float | list[float]:
    found = read_range(text)
    return [*map(float, found)] if isinstance(found, list) else float(found)


def _by_group(text: str, read: Callable[[str], Any]) -> dict[str, Any]:
    values = {}
    for name, _, value in (map(str.strip, item.rpartition("=")) for item in _items(text)):
        if not name or name in values:
            raise InputError(f"it names the group {name!r} twice" if name else "a group is missing")
        values[name] = read(value)
    return values


def _drops(text: str) -> list[Any]:
    return [_by_group(text, _floats)] if "=" in text else _items(text, _floats)


def _one_drop(text: str) -> Any:
    (share,) = _drops(text)
    return share


def _check_switch(value: Any, flag: str) -> None:
    if isinstance(value, str) or value not in (True, False, None):
        raise InputError(f"{flag} is either on or off, so it cannot be {value!r}")


def _check_replicates(value: Any, flag: str) -> None:
    if 0 < check_size(value, flag, 0) < LEAST_REPLICATES:
        raise InputError(f"{flag} needs {LEAST_REPLICATES} or more, or 0 for no intervals")


def one_of(*choices: str) -> Kind:
    return Kind("NAME", str, lambda x, flag: check_choice(str(x).lower(), choices, flag), choices)


def size(least: int = 1) -> Kind:
    """A count that has an upper limit under the option's name, in ``limits``."""
    return Kind("N", read_range, partial(check_size, least=least))


def listed(placeholder: str, read: Callable[[str], Any] = str) -> Kind:
    return Kind(placeholder, partial(_items, read=read))


NO_FLAG, SWITCH = Kind(read=None), Kind("", str, _check_switch)
INPUT, TOML = Kind("FILE", is_input=True), Kind("FILE", Path)
OUTPUT, FOLDER = Kind("PATH", Path), Kind("DIR", Path)
NAME, TIME, RATE, DATES = Kind("NAME"), Kind("TIME"), Kind("RATE"), Kind("DATES")
ROLES, WEEKDAYS = Kind("ROLES"), Kind("DAYS", str, parse_weekdays)
COUNT, NUMBER = Kind("N", read_range, check_count), Kind("NUMBER", _floats, above_zero)
SHARE, SHARES = Kind("SHARE", _floats, check_share), listed("SHARES", _floats)
REPLICATES = Kind("N", read_range, _check_replicates)
DROP, DROPS = Kind("SHARE", _one_drop), Kind("SHARES", _drops)
COUNTS_BY_GROUP = Kind("A=N,B=N", partial(_by_group, read=read_range))
FACTORS_BY_GROUP = Kind("A=X,B=Y", partial(_by_group, read=_floats))
RATES_BY_GROUP = Kind("GROUP=RATE", partial(_by_group, read=str))
TIMES_BY_GROUP = Kind("GROUP=TIME", partial(_by_group, read=str))
