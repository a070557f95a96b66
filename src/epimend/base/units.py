"""Rates and durations. Text carries a unit; a Python number means seconds, or per second."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import timedelta
from typing import Annotated

from .errors import InputError, check_number

# The marks let a study file tell these from other keywords that take text or a number.
Duration = Annotated[float | str | timedelta, "duration"]
Rate = Annotated[float | str, "rate"]

MINUTE = 60.0
HOUR = 3600.0
DAY = 86400.0
WEEK = 7 * DAY
_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKDAYS = tuple(name[:3].title() for name in _NAMES)

_SECONDS = {
    name: seconds
    for names, seconds in [
        ("ms millisecond milliseconds", 1e-3),
        ("s sec secs second seconds", 1.0),
        ("min mins minute minutes", MINUTE),
        ("h hr hrs hour hours", HOUR),
        ("d day days", DAY),
        ("w wk week weeks", WEEK),
    ]
    for name in names.split()
}
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"


def _split(text: str, joint: str, what: str, example: str) -> tuple[float, float]:
    """The number in ``text`` and the length of its unit in seconds."""
    match = re.fullmatch(rf"{_NUMBER}\s*(?:{joint}\s*([a-z]+))?", text.strip().lower())
    if match is None:
        raise InputError(f"cannot read {what} {text!r}; write it like {example}")
    number, unit = match.groups()
    if unit not in _SECONDS:
        fault = "has no unit" if unit is None else "has an unknown unit"
        raise InputError(
            f"{what} {text!r} {fault}; write it like {example} (units: ms, s, min, h, d, w)"
        )
    return float(number), _SECONDS[unit]


def parse_duration(value: Duration, what: str = "duration", *, zero: bool = False) -> float:
    """A duration in seconds.

    >>> parse_duration("1.5h")
    5400.0
    """
    seconds = value.total_seconds() if isinstance(value, timedelta) else value
    if isinstance(seconds, str):
        number, unit = _split(seconds, "", what, "20s, 5min or 3d")
        seconds = number * unit
    return check_number(seconds, what, zero=zero, given=value)


def parse_rate(value: Rate, what: str = "rate", *, zero: bool = True) -> float:
    """A rate per second.

    >>> parse_rate("3/min")
    0.05
    """
    rate = value
    if isinstance(rate, str):
        number, unit = _split(rate, "/", what, "0.0004/s or 0.3/d")
        rate = number / unit
    return check_number(rate, what, zero=zero, given=value)


def format_duration(seconds: float, digits: int = 4) -> str:
    """A duration for people to read, in the largest unit that fits.

    >>> format_duration(129600)
    '1.5 d'
    """
    units = (("d", DAY), ("h", HOUR), ("min", MINUTE))
    unit, size = next((pair for pair in units if seconds >= pair[1]), ("s", 1.0))
    rounded = float(f"{seconds / size:.{digits}g}")
    return f"{rounded:g} {unit}"


def parse_weekdays(value: str | Sequence[str], what: str) -> tuple[int, ...]:
    """Weekdays from Monday as 0.

    >>> parse_weekdays("Sun-Tue, friday", "--open-days")
    (0, 1, 4, 6)
    """
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    found: set[int] = set()
    for part in text.lower().split(","):
        ends = [word.strip() for word in re.split("[-–]", part)]
        days = [
            k for x in ends for k, name in enumerate(_NAMES) if len(x) > 1 and name.startswith(x)
        ]
        if len(days) != len(ends) or len(ends) > 2:
            raise InputError(
                f"cannot read {what} {text!r}; write it like Mon-Fri or Mon,Tue,Thu "
                f"(days: {', '.join(WEEKDAYS)})"
            )
        found |= {(days[0] + k) % 7 for k in range((days[-1] - days[0]) % 7 + 1)}
    return tuple(sorted(found))
