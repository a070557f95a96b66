"""Compile the kernels that the usual studies need, by running tiny ones."""

from __future__ import annotations

import warnings
from typing import Any

from ..base.errors import EpimendWarning
from ..epidemics.measures import Isolation
from ..epidemics.models import SEIR, SIR, SIS
from ..surrogates.reconstruction import reconstruct
from ..surrogates.resampling import resample
from ..surrogates.synthetic import synthetic_school
from .questions.compare import compare
from .questions.estimate import estimate
from .questions.simulate import simulate


def compile_kernels() -> None:
    """The paper's methods, totals and very large networks have more, compiled on first use."""
    sample = resample(synthetic_school(seed=1, people=60, classes=3), drop=0.3, unworn=0.1, seed=1)
    tiny: dict[str, Any] = {"runs": 32, "seed": 1}
    mended: dict[str, Any] = tiny | {"reconstructions": 1, "bootstrap": 0, "self_check": False}
    term: dict[str, Any] = {"r0": 1.5, "latent_period": "2d", "infectious_period": "3d"}
    term |= {"introductions": "1/w", "duration": "20d"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EpimendWarning)
        for extend in ("none", "6w"):
            estimate(sample, SIR(r0=2, infectious_period="3d"), extend=extend, **mended)
        for air in (None, 0.3):
            compare(sample, SEIR(**term, airborne=air), {"Stay": Isolation(delay="1d")}, **mended)
        simulate(reconstruct(sample, seed=1), SIS(r0=2, infectious_period="3d"), **tiny)


if __name__ == "__main__":
    compile_kernels()
