"""How long each stage of a case lasts."""

from __future__ import annotations

import math

from ...base.accelerate import inline, subroutine
from ...base.arrays import Floats, Ints
from ...base.draws import exponential, normal, uniform
from ..distributions import EXPONENTIAL, FIXED, GAMMA, LOGNORMAL, WEIBULL


@inline
def gamma(shape: float, state: Ints) -> float:
    """Marsaglia and Tsang's method (2000), with their squeeze."""
    boost = math.exp(-exponential(state) / shape) if shape < 1 else 1.0
    mode = (shape + 1 if shape < 1 else shape) - 1 / 3
    width = 1 / math.sqrt(9 * mode)
    while True:
        z, chance = normal(state), uniform(state)
        root, square = 1 + z * width, z * z
        cube = root * root * root
        if cube > 0 and (
            chance < 1 - 0.0331 * square * square
            or math.log(chance) < square / 2 + mode * (1 - cube + math.log(cube))
        ):
            return boost * mode * cube


@inline
def stage_length(stages: Floats, stage: int, state: Ints) -> float:
    kind, scale, shape = stages[stage, 0], stages[stage, 1], stages[stage, 2]
    if kind == FIXED:
        return scale
    if kind == EXPONENTIAL:
        return scale * exponential(state)
    if kind == GAMMA:
        return scale * gamma(shape, state)
    if kind == LOGNORMAL:
        return scale * math.exp(shape * normal(state))
    return scale * exponential(state) ** (1 / shape)


@subroutine
def ongoing_length(stages: Floats, stage: int, state: Ints) -> float:
    """As ``distributions.draw_ongoing``: the whole length of a stage that is under way."""
    kind, scale, shape = stages[stage, 0], stages[stage, 1], stages[stage, 2]
    if kind == FIXED:
        return float(scale)
    if kind == EXPONENTIAL:
        return float(scale * (exponential(state) + exponential(state)))
    if kind == LOGNORMAL:
        return float(scale * math.exp(shape * (shape + normal(state))))
    drawn = gamma(1 + 1 / shape if kind == WEIBULL else shape + 1, state)
    return float(scale * (drawn ** (1 / shape) if kind == WEIBULL else drawn))
