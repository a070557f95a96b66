"""A disease's keywords, checked and turned into the fields of its ``Model``, topic by topic."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

from ..base.arguments import checked
from ..base.calls import FileName
from ..base.errors import InputError, check_choice, check_count, check_number, check_share
from ..base.option_kinds import flag_of
from ..base.ranges import above_zero, ends_of
from ..base.units import DAY, parse_duration, parse_rate
from .calendar import calendar_from
from .distributions import Distribution, as_distribution

Fields = dict[str, Any]
Check = Callable[[Any, str], Any]
OUTSIDE_READING = ("outside_columns", "outside_where", "outside_counts", "outside_gaps")
_NEEDS_LENGTH = "needs --duration, such as 90d, or the dates of a --term"


def checked_fields(given: SimpleNamespace) -> Fields:
    """``given`` has the keywords, and the model's ``name`` and ``stages``."""
    return _strength(given) | _stages(given) | _people(given) | _term(given) | _first_cases(given)


def _each(given: SimpleNamespace, **checks: Check) -> Fields:
    """Keywords that may be None."""
    values = vars(given)
    return {k: None if values[k] is None else x(values[k], flag_of(k)) for k, x in checks.items()}


def _by_group(given: SimpleNamespace, **checks: Check) -> Fields:
    found = {}
    for name, check in checks.items():
        values, flag = vars(given)[name], flag_of(name)
        if values is not None and not isinstance(values, Mapping):
            raise InputError(f"{flag} must give a value for each group, by its name")
        found[name] = {str(g): check(x, f"{flag} of {g}") for g, x in (values or {}).items()}
    return found


def _refuse(given: SimpleNamespace, *names: str) -> None:
    for name in names:
        if vars(given)[name] is not None:
            raise InputError(f"{flag_of(name)} does not apply to the {given.name} model")


def _strength(given: SimpleNamespace) -> Fields:
    if (given.beta is None) == (given.r0 is None):
        raise InputError("give either --beta (such as 0.0004/s) or --r0 (such as 2.5)")
    if "infectious_period" not in given.stages:
        _refuse(given, "mu", "r0", "presymptomatic_period")
        if given.airborne is not None:
            raise InputError("--airborne is a share of R0, and the SI model has no R0")
    r0, air = ends_of(given.r0, "--r0"), ends_of(given.airborne, "--airborne", check_share)
    if given.beta is not None and 1 in air:
        raise InputError(
            "with --beta, contacts give a part of R0, so the airborne share must be below 1. For "
            "the air alone, give --r0"
        )
    found = _each(given, beta=parse_rate)
    for name, ends in (("r0", r0), ("airborne", air)):
        found[name] = sum(ends) / len(ends) if ends else None
        found[f"{name}_range"] = ends if len(ends) > 1 else None
    return found | {"draws": _draws(given.draws, by_r0=len(r0) == 1, imports=_imports(given))}


def _stages(given: SimpleNamespace) -> Fields:
    if given.mu is not None:
        if given.infectious_period is not None:
            raise InputError("--mu and --infectious-period say the same thing; give only one")
        if (rate := parse_rate(given.mu, "--mu")) == 0:
            raise InputError("--mu must be above zero; for no recovery, use the SI model")
        given.infectious_period = Distribution("exponential", 1 / rate)
    names = ("infectious_period", "latent_period", "immune_period")
    _refuse(given, *(name for name in names if name not in given.stages))
    for name in given.stages:
        if vars(given)[name] is None:
            other = " or --mu (such as 4e-6/s)" * (name == "infectious_period")
            raise InputError(f"the {given.name} model needs {flag_of(name)} (such as 3d){other}")
    early = check_number(given.presymptomatic_infectiousness, "--presymptomatic-infectiousness")
    if early != 1 and given.presymptomatic_period is None:
        raise InputError("--presymptomatic-infectiousness needs --presymptomatic-period")
    lengths = _each(given, **dict.fromkeys([*names, "presymptomatic_period"], as_distribution))
    return lengths | {"presymptomatic_infectiousness": early}


def _people(given: SimpleNamespace) -> Fields:
    """How they differ."""
    silent = check_number(given.asymptomatic_infectiousness, "--asymptomatic-infectiousness")
    if silent != 1 and not (given.asymptomatic or given.asymptomatic_by_group):
        raise InputError("--asymptomatic-infectiousness applies only with --asymptomatic")
    return {
        "asymptomatic": check_share(given.asymptomatic, "--asymptomatic"),
        "asymptomatic_infectiousness": silent,
        "immune": check_share(given.immune, "--immune"),
        **_each(given, dispersion=above_zero),
        **_by_group(given, susceptibility=check_number, infectiousness=check_number),
        **_by_group(given, asymptomatic_by_group=check_share, immune_by_group=check_share),
    }


def _imports(given: SimpleNamespace) -> bool:
    return given.introductions is not None or bool(given.introductions_by_group)


def _term(given: SimpleNamespace) -> Fields:
    """How long a run lasts, and who arrives during it."""
    length, outside = _each(given, duration=parse_duration)["duration"], given.outside
    reading = {x: checked(x, vars(given)[x], "Model") for x in (*OUTSIDE_READING, "weeks")}
    if outside is None and (unused := [x for x in OUTSIDE_READING[1:] if reading[x]]):
        raise InputError(f"{flag_of(unused[0])} is for reading a curve, so it needs --outside")
    own = {name.removeprefix("outside_"): x for name, x in reading.items()}
    calendar = calendar_from(given.term, given.closed, outside, length, given.date_order, **own)
    if calendar and calendar.first_day:
        length = calendar.days * DAY
    if _imports(given) and length is None:
        raise InputError(f"--introductions {_NEEDS_LENGTH}")
    if given.admitted_infected is not None and not given.stay:
        raise InputError("--admitted-infected needs newcomers: give --stay, such as PAT=7d")
    if given.admitted_infected is not None and length is None:
        raise InputError(f"--admitted-infected {_NEEDS_LENGTH}")
    return reading | {
        "date_order": given.date_order,
        "duration": length,
        "calendar": calendar,
        "outside": FileName.of(outside) if isinstance(outside, str | os.PathLike) else None,
        "introductions": _each(given, introductions=parse_rate)["introductions"] or 0.0,
        **_each(given, admitted_infected=check_share),
        **_by_group(given, introductions_by_group=parse_rate, stay=_stay),
    }


def _first_cases(given: SimpleNamespace) -> Fields:
    count, group, labels = given.first_cases, given.first_group, given.first_ids
    ids = tuple(dict.fromkeys(map(str, [labels] if isinstance(labels, str | int) else labels)))
    if ids and (count is not None or group is not None):
        raise InputError("--first-ids names the first cases; drop --first-cases, --first-group")
    least = int(not _imports(given) and given.admitted_infected is None)
    usual = int(least or group is not None) if count is None else count
    return {
        "first_cases": len(ids) or check_count(usual, "--first-cases", least),
        "first_group": None if group is None else str(group),
        "first_ids": ids,
        "first_cases_given": bool(ids or count) or group is not None,
    }


def _stay(length: Any, what: str) -> Distribution:
    stay = as_distribution(length, what)
    above_zero(stay.mean, what)
    return stay


def _draws(
    draws: Mapping[str, Sequence[float]] | None, *, by_r0: bool, imports: bool
) -> dict[str, tuple[float, ...]]:
    if not draws:
        return {}
    if not isinstance(draws, Mapping) or not all(
        isinstance(x, Iterable) and not isinstance(x, str) for x in draws.values()
    ):
        raise InputError("draws must give a list of numbers for r0, introductions or both")
    checked = {
        check_choice(name, ("r0", "introductions"), "quantity in draws"): tuple(
            check_number(x, f"a draw of {name}", zero=False) for x in values
        )
        for name, values in draws.items()
    }
    if len({len(x) for x in checked.values()}) > 1 or not all(checked.values()):
        raise InputError("draws are joint, so each quantity needs the same number of them")
    for name, stated in (("r0", by_r0), ("introductions", imports)):
        if name in checked and not stated:
            raise InputError(f"draws of {name} need one value of {name} as their middle")
    return checked
