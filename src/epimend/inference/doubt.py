"""What cannot be known, as other settings of a study: the ends of ranges, and a fit's draws.

Each is simulated beside the middle setting, on the same random draws, which shows how far it moves
each figure. The settings share one budget of runs and reconstructions, so another range adds noise
but little time. ``averaging.py`` takes the mean over all of them.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import product
from typing import Any

import numpy as np

from ..base.errors import ReconstructionError
from ..base.seeds import derive_seed
from ..epidemics.engines import IndexedNetwork
from ..epidemics.model_checks import DRAWN
from ..epidemics.models import Model
from ..epidemics.r0 import OutOfReach
from ..execution.runner import Runner
from ..surrogates.recipe import Recipe
from ..surrogates.shares import Shares
from .calibration import Calibrator
from .experiment import LEAST_ENSEMBLE, Batch, Experiment, split
from .scales import Scale
from .workspace import Workspace

# Whatever is given for the missing people's activity, the answer is also shown for these.
_ACTIVITIES = (0.5, 0.7, 1.0, 1.5, 2.0)
# So many of a fit's draws are simulated: two lie beyond each end of a 90% interval.
_DRAWS = 40
# All settings together get this many times the study's runs, and as many reconstructions as it.
_RUN_BUDGET = 3
# Up to so many ranges, every combination of their ends is tried. Beyond, as many combinations are.
_ALL_CORNERS = 4
_LEAST_NETWORKS, _MOST_NETWORKS = 3, 12


@dataclass(frozen=True)
class Setting:
    """One value for each quantity that can be in doubt."""

    r0: float | None
    introductions: float
    airborne: float | None
    missing_activity: float | None
    unrecorded: Shares | None
    generation_time: float | None
    immune: float
    dispersion: float | None
    common_source_cases: int | None
    airborne_site: float | None
    vaccinated: float | None

    def experiment(self, middle: Experiment) -> Experiment:
        return middle.with_model(**{name: getattr(self, name) for name in DRAWN})

    def with_values(self, **values: Any) -> Setting:
        if cases := values.get("common_source_cases"):
            values["common_source_cases"] = round(cases)
        return replace(self, **values)

    def recipe(self, middle: Recipe) -> Recipe:
        return replace(middle, activity=self.missing_activity, unrecorded=self.unrecorded)

    def order(self) -> list[Any]:
        return [getattr(self, x.name) or 0 for x in fields(self)]


@dataclass(frozen=True)
class Doubt:
    """``ranges`` has the two ends of each quantity that was given as a range.

    ``posterior`` has a fit's draws, in order of R0. The ``examples`` are shown, but widen no
    interval.
    """

    middle: Setting
    ranges: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    posterior: tuple[Setting, ...] = ()
    examples: tuple[Setting, ...] = ()

    @classmethod
    def of(
        cls,
        model: Model,
        recipe: Recipe = Recipe(),
        activity: Sequence[float] = (),
        unrecorded: Sequence[Shares] = (),
    ) -> Doubt:
        """``activity`` and ``unrecorded`` hold no value, one, or the two ends of a range."""
        level = recipe.activity or (float(np.sqrt(np.prod(activity))) if activity else None)
        disease = {name: getattr(model, name) for name in DRAWN}
        middle = Setting(**disease, missing_activity=level, unrecorded=recipe.unrecorded)
        given = {**model.ranges, "missing_activity": activity, "unrecorded": unrecorded}
        ranges = {name: ends for name, ends in given.items() if ends and len(ends) > 1}
        examples = [replace(middle, missing_activity=x) for x in _ACTIVITIES if recipe.activity]
        joint = zip(*model.draws.values(), strict=True)
        draws = (middle.with_values(**dict(zip(model.draws, x, strict=True))) for x in joint)
        return cls(middle, ranges, tuple(sorted(draws, key=Setting.order)), tuple(examples))

    @property
    def draws(self) -> tuple[Setting, ...]:
        return evenly_among(self.posterior, min(len(self.posterior), _DRAWS))

    @property
    def ends(self) -> list[Setting]:
        """Each range's ends with the rest at their middle, and combinations of ends."""
        alone = [{name: end} for name, ends in self.ranges.items() for end in ends]
        together = [
            {name: ends[k] for (name, ends), k in zip(self.ranges.items(), corner, strict=True)}
            for corner in _corners(len(self.ranges))
        ]
        return list(dict.fromkeys(replace(self.middle, **x) for x in alone + together if x))

    @property
    def quarters(self) -> list[Setting]:
        """Inside the disease's own ranges, since cases averted can peak between the ends."""
        return [
            self.between([place if name == own else 0.5 for name in self.ranges])
            for own in sorted({"r0", "airborne", "airborne_site", "vaccinated"} & set(self.ranges))
            for place in (0.25, 0.75)
        ]

    @property
    def settings(self) -> list[Setting]:
        stated = [self.middle, *self.ends, *self.quarters, *self.draws]
        return list(dict.fromkeys([*stated, *self.examples]))

    def between(self, places: Sequence[float]) -> Setting:
        """With each range at a place from 0 to 1, where a half is its middle."""
        values: dict[str, Any] = {}
        for (name, ends), place in zip(self.ranges.items(), places, strict=True):
            if place != 0.5:
                value = np.asarray(Scale.of_range(name, ends).at(place)).tolist()
                values[name] = tuple(value) if isinstance(value, list) else value
        return replace(self.middle, **values)


def evenly_among(ordered: Sequence[Setting], count: int) -> tuple[Setting, ...]:
    """So that few draws cover the whole range of R0."""
    return tuple(ordered[int((k + 0.5) * len(ordered) / count)] for k in range(count))


def _corners(ranges: int) -> list[tuple[int, ...]]:
    """Which end each range takes. With many, any two still meet in all four ways equally often."""
    if ranges <= _ALL_CORNERS:
        return list(product((0, 1), repeat=ranges))
    count = max(2**_ALL_CORNERS, 2 ** ranges.bit_length())
    # Columns of a Hadamard matrix. The odd ones come first, so that all high ends meet too.
    columns = sorted(range(1, count), key=lambda column: column % 2 == 0)[:ranges]
    return [tuple((row & column).bit_count() % 2 for column in columns) for row in range(count)]


@dataclass(frozen=True)
class _SettingsTask:
    """Some settings on one network. The ``optional`` and the ``drawn`` may be out of reach."""

    experiment: Experiment
    settings: tuple[Setting, ...]
    optional: tuple[Setting, ...]
    drawn: tuple[Setting, ...]
    reconstructed: bool
    runs: range
    seed: int
    number: int


def _trial(workspace: Workspace, task: _SettingsTask) -> tuple[Batch | None, ...]:
    draw = workspace.whole if task.reconstructed else workspace.recorded
    try:
        network = draw(task.seed, task.number)
    except ReconstructionError:
        return (None,) * len(task.settings)
    indexed, key = IndexedNetwork(network), derive_seed(task.seed, "doubt")
    rates = Calibrator(indexed, task.experiment, key, task.number)

    def run(setting: Setting) -> Batch | None:
        with contextlib.suppress(*[OutOfReach] * (setting in task.optional)):
            calibrated = rates.in_reach if setting in task.drawn else rates.exact
            return calibrated(setting.experiment(task.experiment)).run(indexed, task.runs, key)
        return None

    return tuple(map(run, task.settings))


def _by_recipe(settings: Iterable[Setting], middle: Recipe) -> dict[Recipe, list[Setting]]:
    found: dict[Recipe, list[Setting]] = {}
    for setting in settings:
        found.setdefault(setting.recipe(middle), []).append(setting)
    return found


def run_settings(
    runner: Runner,
    workspace: Workspace,
    experiment: Experiment,
    doubt: Doubt,
    runs: int,
    reconstructions: int,
) -> dict[Setting, list[Batch]]:
    """Runs for each setting. With no ``reconstructions``, they are on the network as it is."""
    settings = doubt.settings
    if len(settings) == 1:
        return {}
    recipes = _by_recipe(settings, workspace.recipe)
    least = LEAST_ENSEMBLE if experiment.endemic else 1
    each = max(min(_RUN_BUDGET * runs // len(settings), runs), least)
    networks = int(np.clip(reconstructions // len(recipes), _LEAST_NETWORKS, _MOST_NETWORKS))
    parts = split(each, min(networks, each // least))
    optional = tuple(x for x in doubt.examples if x not in (doubt.middle, *doubt.ends))
    found: dict[Setting, list[Batch]] = {}
    for recipe, own in recipes.items():
        space = workspace if recipe == workspace.recipe else Workspace(workspace.network, recipe)
        shared = experiment.lean(), tuple(own), optional, doubt.draws, reconstructions > 0
        tasks = [_SettingsTask(*shared, x, runner.seed, k) for k, x in enumerate(parts)]
        results = runner.map("What is in doubt", _trial, space, tasks)
        for setting, batches in zip(own, zip(*results, strict=True), strict=True):
            if done := [batch for batch in batches if batch]:
                found[setting] = done
    if any(x not in found for x in settings if x not in optional):
        raise ReconstructionError("no reconstruction succeeded at one end of the ranges given")
    return found
