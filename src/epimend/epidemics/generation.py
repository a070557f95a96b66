"""A disease's generation time, as its stages alone give it, and stages stretched to another."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from .distributions import Distribution

_INFECTIOUS = ("presymptomatic_period", "infectious_period")
STAGES = ("latent_period", *_INFECTIOUS)


def generation_of(fields: Mapping[str, Any]) -> float:
    """In seconds: the latent period, plus the mean time into the infectious stages, E[T²] / 2 E[T].

    ``fields`` are a model's. On real contacts, closed days and running out of partners move it.
    """
    latent, stages = fields["latent_period"], [fields[x] for x in _INFECTIOUS if fields[x]]
    mean, variance = sum(x.mean for x in stages), sum(x.variance for x in stages)
    return float((latent.mean if latent else 0.0) + (mean + variance / (mean or 1)) / 2)


def stretched_to(seconds: float, fields: Mapping[str, Any]) -> dict[str, Distribution]:
    """The stages that must change for that generation time. All change by one factor."""
    if math.isclose(factor := seconds / generation_of(fields), 1):
        return {}
    return {name: fields[name].stretched(factor) for name in STAGES if fields[name]}
