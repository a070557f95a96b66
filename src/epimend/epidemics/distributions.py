"""How long a stage of a disease lasts."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError, check_choice
from ..base.units import Duration, format_duration, parse_duration

KINDS = ("fixed", "exponential", "gamma", "weibull", "lognormal")
FIXED, EXPONENTIAL, GAMMA, WEIBULL, LOGNORMAL = range(len(KINDS))
_SPREADS = (1e-3, 10.0)


@dataclass(frozen=True, init=False)
class Distribution:
    """The length of a stage: fixed, exponential, gamma, weibull or lognormal.

    The last three take a standard deviation. Models also accept the text ``kind:mean:sd``, and
    a plain duration, which is the mean of an exponential.

    Args:
        kind: "fixed", "exponential", "gamma", "weibull" or "lognormal".
        mean, sd: Durations, such as "3d".

    >>> Distribution("gamma", mean="3d", sd="1d") == as_distribution("gamma:3d:1d", "period")
    True
    """

    kind: str
    mean: float
    sd: float | None

    def __init__(self, kind: str, mean: Duration, sd: Duration | None = None) -> None:
        kind = check_choice(str(kind).strip().lower().replace("-", ""), KINDS, "distribution")
        seconds = parse_duration(mean, "the mean duration", zero=kind == "fixed")
        spread = None if sd is None else parse_duration(sd, "the standard deviation")
        if KINDS.index(kind) <= EXPONENTIAL and spread is not None:
            raise InputError(f"a standard deviation does not apply to the {kind} distribution")
        if KINDS.index(kind) > EXPONENTIAL and spread is None:
            raise InputError(f"{kind} needs a mean and a standard deviation, as in {kind}:3d:1d")
        if spread is not None and not _SPREADS[0] <= spread / seconds <= _SPREADS[1]:
            raise InputError(
                f"the standard deviation must be {_SPREADS[0]:g} to {_SPREADS[1]:g} times the "
                "mean; for none at all use fixed, as in fixed:3d"
            )
        for name, value in (("kind", kind), ("mean", seconds), ("sd", spread)):
            object.__setattr__(self, name, value)

    def stretched(self, factor: float) -> Distribution:
        return Distribution(self.kind, self.mean * factor, self.sd and self.sd * factor)

    @property
    def variance(self) -> float:
        return self.mean**2 if self.kind == "exponential" else (self.sd or 0.0) ** 2

    def __str__(self) -> str:
        spread = "" if self.sd is None else f", sd {format_duration(self.sd)}"
        return f"{format_duration(self.mean)} ({self.kind}{spread})"


def as_distribution(value: Distribution | Duration, what: str) -> Distribution:
    """Read any of the accepted spellings."""
    if isinstance(value, Distribution):
        return value
    if not (isinstance(value, str) and ":" in value):
        return Distribution("exponential", parse_duration(value, what))
    try:
        return Distribution(*value.split(":", 2))
    except InputError as error:
        raise InputError(f"{what} {value!r}: {error.message}") from None


def parameters(stage: Distribution) -> tuple[int, float, float]:
    """The kind's code, a scale in seconds, and a shape."""
    code = KINDS.index(stage.kind)
    if stage.sd is None:
        return code, stage.mean, 1.0
    ratio = 1 + (stage.sd / stage.mean) ** 2
    if code == GAMMA:
        return code, stage.mean * (ratio - 1), 1 / (ratio - 1)
    if code == LOGNORMAL:
        return code, stage.mean / math.sqrt(ratio), math.sqrt(math.log(ratio))
    from scipy.optimize import brentq

    shape = brentq(
        lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - math.log(ratio), 0.1, 1e4
    )
    return code, stage.mean / math.gamma(1 + 1 / shape), shape


def draw_ongoing(stage: Distribution, rng: np.random.Generator, size: int) -> Floats:
    """Whole durations of stages that are under way at a given moment, which favours long ones.

    Their density is x f(x) / mean, where f is that of the stage.
    """
    code, scale, shape = parameters(stage)
    if code == FIXED:
        return np.full(size, scale)
    if code == LOGNORMAL:
        return scale * rng.lognormal(shape**2, shape, size)
    if code == WEIBULL:
        return scale * rng.gamma(1 + 1 / shape, 1, size) ** (1 / shape)
    return scale * rng.gamma(shape + 1, 1, size)


def draw(stage: Distribution, rng: np.random.Generator, size: int) -> Floats:
    """Durations in seconds."""
    code, scale, shape = parameters(stage)
    if code == FIXED:
        return np.full(size, scale)
    if code == LOGNORMAL:
        return scale * rng.lognormal(0, shape, size)
    return scale * (rng.weibull(shape, size) if code == WEIBULL else rng.gamma(shape, 1, size))
