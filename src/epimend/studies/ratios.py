"""Every reported statistic is a ratio of two sums, so one piece of code pools them all."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from ..network.arrays import Arrays, Floats
from ..network.units import DAY
from .experiment import Experiment

_Value = TypeVar("_Value")
Terms = Mapping[str, tuple[np.ndarray, np.ndarray]]


def scenario(part: Mapping[str, _Value], number: int) -> dict[str, _Value]:
    """One scenario's arrays, under their plain names."""
    prefix = f"{number}/"
    return {name.removeprefix(prefix): x for name, x in part.items() if name.startswith(prefix)}


def _outbreak_terms(part: Arrays, experiment: Experiment) -> Terms:
    sizes = part["sizes"]
    large, every = sizes > experiment.large, np.ones(len(sizes))
    found = {
        "p_large": (large, every),
        "mean_large_size": (sizes * large, large),
        "mean_size": (sizes, every),
    }
    if experiment.model.reinfects:
        found["prevalence"] = (part["final_prevalence"], part["final_prevalence"] > 0)
    return found


def terms(part: Arrays, experiment: Experiment) -> Terms:
    """Each statistic's numerator and denominator in each run."""
    if experiment.endemic:
        return {"prevalence": (part["prevalence"] * part["runs"], part["runs"])}
    if not experiment.scenarios:
        return _outbreak_terms(part, experiment)
    found: dict[str, tuple[np.ndarray, np.ndarray]] = {}
    for k in range(len(experiment.scenarios)):
        own, every = scenario(part, k), np.ones(len(part["0/sizes"]))
        effects = {
            **_outbreak_terms(own, experiment),
            "cases": (own["cases"], every),
            "cases_averted": (part["0/cases"] - own["cases"], every),
            "person_days_lost": (own["lost_seconds"] / DAY, every),
        }
        found |= {f"{k}/{name}": pair for name, pair in effects.items()}
    return found


def sums(parts: Sequence[Arrays], experiment: Experiment) -> Floats:
    """Indexed by part, statistic (in the order of ``terms``), then numerator or denominator."""
    return np.array(
        [[(np.sum(x), np.sum(y)) for x, y in terms(part, experiment).values()] for part in parts],
        float,
    )


def ratio_with_variance(rows: Floats) -> tuple[Floats, Floats]:
    """The pooled ratio of independent rows, and its variance by the delta method.

    The last axis is numerator and denominator. What cannot be known is NaN.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        total = rows.sum(axis=0)
        ratio = total[..., 0] / total[..., 1]
        used = np.count_nonzero(rows[..., 1], axis=0)
        scatter = np.sum((rows[..., 0] - ratio * rows[..., 1]) ** 2, axis=0) / total[..., 1] ** 2
        return ratio, np.where(used > 1, scatter * used / (used - 1), np.nan)


def pooled(
    parts: Sequence[Arrays], experiment: Experiment, *, reconstructed: bool
) -> dict[str, tuple[float, float]]:
    """Each statistic and its standard error. Runs on one reconstruction are not independent."""
    by_part = [terms(part, experiment) for part in parts]
    between = ratio_with_variance(sums(parts, experiment))[1]
    found = {}
    for k, name in enumerate(by_part[0]):
        rows = np.concatenate([np.column_stack(part[name]) for part in by_part]).astype(float)
        value, variance = ratio_with_variance(rows)
        if experiment.endemic:
            variance = np.mean([part["prevalence_se"] ** 2 for part in parts]) / len(parts)
        if reconstructed:
            variance = np.fmax(variance, between[k])
        found[name] = float(value), float(np.sqrt(variance))
    return found
