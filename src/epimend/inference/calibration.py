"""The rates for many settings of one disease, on one network."""

from __future__ import annotations

from dataclasses import replace

from ..base.seeds import stream
from ..epidemics.engines import IndexedNetwork
from ..epidemics.models import changed
from ..epidemics.r0 import Exposures, draw_exposures, needs_rates, with_rates_in_reach
from .experiment import CALIBRATION_DRAWS, Experiment

# For a setting that cannot share the middle's exposures. Its R0 is then within about 2%.
_FEW_DRAWS = 4000


class Calibrator:
    """Exposures depend on the stages and the dispersion alone, so other settings share them."""

    def __init__(self, indexed: IndexedNetwork, middle: Experiment, key: int, number: int) -> None:
        self.network, self.middle = indexed.on(middle.week).network, middle.model
        self.key, self.number = key, number
        self._drawn: dict[tuple[float | None, float | None], Exposures] = {}

    def exposures(self, experiment: Experiment) -> Exposures:
        model, middle = experiment.model, self.middle
        if (course := (model.generation_time, model.dispersion)) not in self._drawn:
            usual = course == (middle.generation_time, middle.dispersion)
            self._drawn[course] = draw_exposures(
                self.network,
                changed(model, airborne=middle.airborne, airborne_site=middle.airborne_site),
                CALIBRATION_DRAWS if usual else _FEW_DRAWS,
                stream(self.key, "calibrate", self.number),
            )
        return self._drawn[course]

    def exact(self, experiment: Experiment) -> Experiment:
        """Raises OutOfReach if no rate gives its R0."""
        if not needs_rates(experiment.model):
            return experiment
        return experiment.calibrated_by([self.exposures(experiment)])

    def in_reach(self, experiment: Experiment) -> Experiment:
        """For a drawn R0, which can be a little more than this one network can give."""
        if not needs_rates(experiment.model):
            return experiment
        model = with_rates_in_reach(experiment.model, self.exposures(experiment))
        return replace(experiment, model=model)
