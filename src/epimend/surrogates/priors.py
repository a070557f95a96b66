"""What public sensor data says about the parameters that one sample cannot settle.

``priors.json`` has each data set's own estimates, as ``tools/fit_priors.py`` writes them. A prior
is their mean and standard deviation, so leaving a data set out is leaving out its row.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import numpy as np

from ..base.arrays import Floats


@dataclass(frozen=True)
class Priors:
    """``estimates`` are by data set, then by parameter. A data set may lack some."""

    estimates: Mapping[str, Mapping[str, Any]]

    def _values(self, name: str) -> Floats:
        return np.array([own[name] for own in self.estimates.values() if name in own], float)

    def mean(self, name: str) -> Any:
        return self._values(name).mean(axis=0)

    def sd(self, name: str) -> Any:
        return self._values(name).std(axis=0, ddof=1)

    def of_one_setting(self, name: str, rng: np.random.Generator) -> Priors:
        """Those of a single data set, drawn from among those that have the parameter ``name``."""
        chosen = rng.choice([key for key, own in self.estimates.items() if name in own])
        return Priors({chosen: self.estimates[chosen]})

    def without(self, data_set: str) -> Priors:
        return Priors({key: own for key, own in self.estimates.items() if key != data_set})


PUBLIC = Priors(json.loads(files(__package__).joinpath("priors.json").read_text("utf-8")))
