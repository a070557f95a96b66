"""The text of flags, as the values that the library takes."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ..base.errors import InputError
from ..base.ranges import read_range
from .options import Disease, Mending, Reading, Who

if TYPE_CHECKING:
    from ..epidemics.models import Model

_Number = TypeVar("_Number", int, float, str)


def items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]


def _number(text: str, kind: Callable[[str], _Number], flag: str, example: str) -> _Number:
    try:
        if kind is float and text.strip().endswith("%"):
            return kind(f"{text.strip()[:-1]}e-2")
        return kind(text)
    except ValueError:
        raise InputError(
            f"cannot read {text!r} in {flag}; write it like {flag} {example}"
        ) from None


def by_group(
    text: str | None, kind: Callable[[str], _Number], flag: str, example: str
) -> dict[str, _Number] | None:
    if text is None:
        return None
    values: dict[str, _Number] = {}
    for item in items(text):
        name, _, value = (part.strip() for part in item.rpartition("="))
        if not name:
            raise InputError(f"{flag} takes a value for each group, like {flag} {example}")
        if name in values:
            raise InputError(f"{flag} names the group {name!r} twice")
        values[name] = _number(value, kind, flag, example)
    return values


def who_is_missing(who: Who, *, ranges: bool = False) -> dict[str, Any]:
    found: dict[str, Any] = {"missing": by_group(who.missing, int, "--missing", "A=3,B=5")}
    for name, kind, example in (("population", int, "500"), ("participation", float, "0.6")):
        if (text := getattr(who, name)) is not None:
            ends = tuple(_number(end, kind, f"--{name}", example) for end in text.split(":"))
            if len(ends) > 1 and not ranges:
                raise InputError(f"only estimate takes a range for --{name}; give one value here")
            found[name] = ends if len(ends) > 1 else ends[0]
    return found


def drops(text: str) -> list[Any]:
    """Shares such as 0.2,0.4, or one share for each group such as A=0.1,B=0.7."""
    if "=" in text:
        return [by_group(text, float, "--drop", "A=0.1,B=0.7")]
    return numbers(text, float, "--drop", "0.4")


def doubtful(text: str | None, flag: str, example: str) -> float | list[float] | None:
    """A number, or the ends of a range."""
    return None if text is None else _number(text, read_range, flag, example)  # type: ignore


def mending_of(mending: Mending) -> dict[str, Any]:
    activity = doubtful(mending.missing_activity, "--missing-activity", "1.5")
    return vars(mending) | {"missing_activity": activity, "extend": mending.extend or "none"}


def disease_values(disease: Disease, reading: Reading) -> dict[str, Any]:
    values = dict(vars(disease))
    values["date_order"] = reading.date_order
    values["preset"] = values.pop("disease")
    for name in ("susceptibility", "infectiousness"):
        values[name] = by_group(values[name], float, f"--{name}", "A=0.5,B=2")
    values["stay"] = by_group(disease.stay, str, "--stay", "PAT=7d")
    values["airborne"] = doubtful(disease.airborne, "--airborne", "0.5")
    values["r0"] = doubtful(disease.r0, "--r0", "2.5")
    values["first_ids"] = None if disease.first_ids is None else items(disease.first_ids)
    return values


def model_of(disease: Disease, reading: Reading) -> Model:
    from ..studies.diseases import disease_from

    return disease_from(disease_values(disease, reading))


def disease_files(disease: Disease) -> list[Path]:
    """Those that no output may replace."""
    saved_fit = [Path(disease.disease) / "result.json"] if disease.disease else []
    return saved_fit + ([Path(disease.outside)] if disease.outside else [])


def numbers(text: str, kind: Callable[[str], _Number], flag: str, example: str) -> list[_Number]:
    return [_number(item, kind, flag, example) for item in items(text)]
