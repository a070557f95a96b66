"""The reader's options, checked once before any file is opened."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from zoneinfo import ZoneInfo

from ..base.errors import InputError, check_choice
from ..base.units import DAY, HOUR, MINUTE, Duration, parse_duration
from ..network.zones import Zone

Columns = str | Sequence[str] | Mapping[str, str | int]

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
_DATE_ORDERS = {
    **dict.fromkeys((DAY_FIRST, "dmy", "day"), DAY_FIRST),
    **dict.fromkeys((MONTH_FIRST, "mdy", "month"), MONTH_FIRST),
}
_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_SMALL_UNITS = {"us": 1e-6, "µs": 1e-6, "ns": 1e-9}


@dataclass(frozen=True)
class Options:
    """How to read contact rows. Units and the resolution are in seconds; None means detect."""

    time_unit: float | None
    duration_unit: float | None
    resolution: float | None
    ignore_ids: frozenset[str]
    date_order: str | None
    decimal: str | None
    zone: Zone | None
    ends: str | None
    strays: str
    shape: str = "auto"
    covers: float | None = None
    combine: str | None = None


def parse_unit(value: Duration | None, what: str) -> float | None:
    """Seconds in a unit such as ``5min``, or a bare ``ms``."""
    if isinstance(value, str):
        bare = value.strip().lower()
        if bare.removeprefix("1") in _SMALL_UNITS:
            return _SMALL_UNITS[bare.removeprefix("1")]
        if bare.isalpha():
            value = f"1{bare}"
    return None if value is None else parse_duration(value, what)


def parse_resolution(value: Duration | None) -> float | None:
    seconds = None if value is None else parse_duration(value, "--resolution")
    if seconds is not None and not 1e-6 <= seconds <= 1e9:
        raise InputError(f"--resolution must lie between a microsecond and 30 years, not {value!r}")
    return seconds


def parse_ids(value: str | int | Iterable[str | int] | None) -> frozenset[str]:
    """Labels from ``"-1,-2"``, a number, or a list of either."""
    if value is None or value == "":
        return frozenset()
    parts: Iterable[Any] = value if isinstance(value, Iterable) else [value]
    parts = value.split(",") if isinstance(value, str) else parts
    return frozenset(str(part).strip().replace("−", "-") for part in parts)


def parse_date_order(value: str | None) -> str | None:
    return value and _DATE_ORDERS[check_choice(value, _DATE_ORDERS, "--date-order")]


def parse_decimal(value: str | None) -> str | None:
    return value and _DECIMALS[check_choice(value, _DECIMALS, "--decimal")]


def parse_zone(value: str | None) -> Zone | None:
    """A time zone from a name such as ``Europe/Paris`` or an offset such as ``+01:00``."""
    if value is None:
        return None
    try:
        if match := re.fullmatch(r"(?:UTC|GMT)?([-+])(\d\d?):?(\d\d)?", value.strip()):
            offset = int(match[2]) * HOUR + int(match[3] or 0) * MINUTE
            if offset < DAY:
                return Zone(offsets=((0.0, -offset if match[1] == "-" else offset),))
        name = ZoneInfo(value.strip()).key
        return Zone("" if name == "UTC" else name)
    except (KeyError, ValueError, OSError, AttributeError):
        raise InputError(
            f"unknown --timezone {value!r}; write it like Europe/Paris, UTC or +01:00"
        ) from None


def check_encoding(value: str | None) -> str | None:
    try:
        if value is not None:
            "a".encode(value)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"unknown --encoding {value!r}; write it like cp1252 or utf-16") from None
    return value
