"""Numbers that may be in doubt: one value, or a range written "0.1:0.3" or ``(0.1, 0.3)``."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from .errors import InputError, check_number

above_zero = partial(check_number, zero=False)


def read_number(text: str) -> int | float:
    """Raises ValueError for any other text.

    >>> read_number("500"), read_number("0.6"), read_number("25%")
    (500, 0.6, 0.25)
    """
    text = text.strip()
    if text.endswith("%"):
        return float(f"{text[:-1]}e-2")
    return int(text) if text.lstrip("+-").isdigit() else float(text)


def read_range(text: str) -> int | float | list[int | float]:
    """A number, or the ends of a range, not yet checked. Raises ValueError for any other text."""
    ends = [read_number(end) for end in text.split(":")]
    return ends if len(ends) > 1 else ends[0]


def ends_of(
    value: Any,
    what: str,
    check: Callable[[Any, str], Any] = above_zero,
    read: Callable[[str], Any] = read_range,
) -> tuple:
    """No value, one, or the low and the high end of a range. Each has passed ``check``.

    >>> ends_of(None, "--r0"), ends_of(2, "--r0"), ends_of("2:3", "--r0"), ends_of([2, 2], "--r0")
    ((), (2.0,), (2.0, 3.0), (2.0,))
    """
    if value is None:
        return ()
    try:
        given = read(value) if isinstance(value, str) else value
    except ValueError:
        raise InputError(f"cannot read {value!r} in {what}; write a number, or LOW:HIGH") from None
    ends = [check(end, what) for end in (given if isinstance(given, list | tuple) else [given])]
    if len(ends) not in (1, 2) or ends[0] > ends[-1]:
        raise InputError(f"a range for {what} is its low end and then its high end, not {value!r}")
    return tuple(dict.fromkeys(ends))
