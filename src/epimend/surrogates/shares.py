"""The value of ``--unrecorded``: how much of all true contact time the sensors could not record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..base.errors import InputError, check_choice, check_share
from ..base.ranges import ends_of
from ..network.population import Population

# Within groups, and between them.
Shares = tuple[float, float]
KINDS = ("within", "between")
UnrecordedValue = float | str | Sequence[float] | Mapping[str, float | str | Sequence[float]]
_FORMS = "0.25, 0.1:0.3 or within=0.2,between=0.6"


def unrecorded_ends(value: UnrecordedValue | None, people: Population) -> tuple[Shares, ...]:
    """No shares, one pair of them, or the low and the high pair of a range.

    A kind of contact that ``value`` does not name was recorded in full.
    """
    if value is None:
        return ()
    named = _by_kind(value) if isinstance(value, str) and "=" in value else value
    if isinstance(named, Mapping):
        if not named:
            raise InputError(f"--unrecorded names no share; write it like {_FORMS}")
        for kind in named:
            check_choice(kind, KINDS, "kind of --unrecorded contact")
        within, between = (_ends(named.get(kind, 0), f"--unrecorded {kind}") for kind in KINDS)
        if between[1] and not people.has_groups:
            raise InputError(
                "--unrecorded gives a share between groups, but the data has no groups; give a "
                "roster with groups, or one share for all contact, such as --unrecorded 0.25"
            )
    else:
        within = between = _ends(named, "--unrecorded")
    low, high = zip(within, between, strict=True)
    return (low,) if low == high else (low, high)


def middle_of(ends: Sequence[Shares]) -> Shares | None:
    """Halfway between the ends that ``unrecorded_ends`` gives."""
    if not ends:
        return None
    low, high = ends[0], ends[-1]
    return round((low[0] + high[0]) / 2, 12), round((low[1] + high[1]) / 2, 12)


def exact_shares(value: UnrecordedValue | None, people: Population) -> Shares | None:
    """The shares to lose on purpose, which cannot be a range. None if nothing is to be lost."""
    ends = unrecorded_ends(value, people)
    if len(ends) > 1:
        raise InputError("to make the gap on purpose, --unrecorded takes a share and not a range")
    return ends[0] if ends and any(ends[0]) else None


def shares_text(shares: Shares) -> str:
    """A phrase such as "25% of all contact time"."""
    within, between = (f"{100 * share:.3g}%" for share in shares)
    if within == between:
        return f"{within} of all contact time"
    return f"{within} of the contact time within groups and {between} of that between them"


def _by_kind(text: str) -> dict[str, str]:
    named: dict[str, str] = {}
    for item in text.split(","):
        kind, equals, share = (part.strip() for part in item.partition("="))
        if not equals:
            raise InputError(f"cannot read {text!r} in --unrecorded; write it like {_FORMS}")
        if kind in named:
            raise InputError(f"--unrecorded gives {kind!r} twice")
        named[kind] = share
    return named


def _ends(value: Any, what: str) -> tuple[float, float]:
    ends = ends_of(value, what, check_share)
    if not ends:
        raise InputError(f"{what} names no share; write it like {_FORMS}")
    if 1 in ends:
        raise InputError(
            f"{what} cannot be 1: with none of the contact recorded, there is nothing to learn "
            "from. Give a smaller share"
        )
    return ends[0], ends[-1]
