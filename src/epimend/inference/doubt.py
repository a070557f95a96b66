"""What cannot be known, as other settings of a study: the ends of ranges, and a fit's draws.

The answer itself is for the middle setting. Every other setting is simulated beside the middle
one, on the same random draws, which shows how far it moves each figure. The settings share one
budget of runs and reconstructions, so another range adds noise but little time.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import product
from typing import Any

import numpy as np

from ..base.errors import ReconstructionError
from ..base.seeds import derive_seed, stream
from ..epidemics.engines import IndexedNetwork
from ..epidemics.models import Model
from ..epidemics.r0 import OutOfReach
from ..execution.runner import Runner
from ..surrogates.recipe import Recipe
from ..surrogates.shares import Shares
from .experiment import LEAST_ENSEMBLE, Batch, Experiment, split
from .workspace import Workspace

# Whatever is given for the missing people's activity, the answer is also shown for these.
_ACTIVITIES = (0.5, 0.7, 1.0, 1.5, 2.0)
# So many of a fit's draws are simulated: two lie beyond each end of a 90% interval.
_DRAWS = 40
# All settings together get this many times the study's runs, and as many reconstructions as it.
_RUN_BUDGET = 3
_LEAST_NETWORKS, _MOST_NETWORKS = 3, 12


@dataclass(frozen=True)
class Setting:
    """One value for each quantity that can be in doubt."""

    r0: float | None
    introductions: float
    airborne: float | None
    missing_activity: float | None
    unrecorded: Shares | None

    def experiment(self, middle: Experiment) -> Experiment:
        values = {name: getattr(self, name) for name in ("r0", "introductions", "airborne")}
        return middle.with_model(**values)

    def recipe(self, middle: Recipe) -> Recipe:
        return replace(middle, activity=self.missing_activity, unrecorded=self.unrecorded)

    def order(self) -> list[Any]:
        return [getattr(self, x.name) or 0 for x in fields(self)]


@dataclass(frozen=True)
class Doubt:
    """``ranges`` has the two ends of each quantity that was given as a range.

    ``draws`` are a fit's, in order of R0. The ``examples`` are shown, but widen no interval.
    """

    middle: Setting
    ranges: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    draws: tuple[Setting, ...] = ()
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
        middle = Setting(model.r0, model.introductions, model.airborne, level, recipe.unrecorded)
        given = {
            "r0": model.r0_range,
            "airborne": model.airborne_range,
            "missing_activity": activity,
            "unrecorded": unrecorded,
        }
        ranges = {name: ends for name, ends in given.items() if ends and len(ends) > 1}
        examples = [replace(middle, missing_activity=x) for x in _ACTIVITIES if recipe.activity]
        return cls(middle, ranges, _thinned(middle, model.draws), tuple(examples))

    @property
    def ends(self) -> list[Setting]:
        """Each range's ends with the rest at their middle, and every combination of ends."""
        alone = [{name: end} for name, ends in self.ranges.items() for end in ends]
        together = [dict(zip(self.ranges, x, strict=True)) for x in product(*self.ranges.values())]
        return list(dict.fromkeys(replace(self.middle, **x) for x in alone + together if x))

    @property
    def quarters(self) -> list[Setting]:
        """Inside the disease's own ranges, since cases averted can peak between the ends."""
        return [
            self.between([place if name == own else 0.5 for name in self.ranges])
            for own in sorted({"r0", "airborne"} & set(self.ranges))
            for place in (0.25, 0.75)
        ]

    @property
    def settings(self) -> list[Setting]:
        stated = [self.middle, *self.ends, *self.quarters, *self.draws]
        return list(dict.fromkeys([*stated, *self.examples]))

    def between(self, places: Sequence[float]) -> Setting:
        """With each range at a place from 0 to 1, where a half is its middle."""
        values: dict[str, Any] = {}
        for (name, (low, high)), place in zip(self.ranges.items(), places, strict=True):
            if place != 0.5:
                value = np.add(low, place * np.subtract(high, low)).tolist()
                values[name] = tuple(value) if isinstance(value, list) else value
        return replace(self.middle, **values)


def _thinned(middle: Setting, draws: Mapping[str, Sequence[float]]) -> tuple[Setting, ...]:
    """Evenly along R0, so that few draws cover its whole range."""
    joint = [dict(zip(draws, x, strict=True)) for x in zip(*draws.values(), strict=True)]
    ordered = sorted((replace(middle, **x) for x in joint), key=Setting.order)
    count = min(len(ordered), _DRAWS)
    return tuple(ordered[int((k + 0.5) * len(ordered) / count)] for k in range(count))


@dataclass(frozen=True)
class _SettingsTask:
    """Some settings on one network. Those that are ``optional`` may be out of reach."""

    experiment: Experiment
    settings: tuple[Setting, ...]
    optional: tuple[Setting, ...]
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
    exposures = task.experiment.exposures_on([network], stream(key, "calibrate", task.number))

    def run(setting: Setting) -> Batch | None:
        with contextlib.suppress(*[OutOfReach] * (setting in task.optional)):
            own = setting.experiment(task.experiment).calibrated_by(exposures)
            return own.run(indexed, task.runs, key)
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
        tasks = [
            _SettingsTask(
                experiment.lean(), tuple(own), optional, reconstructions > 0, x, runner.seed, k
            )
            for k, x in enumerate(parts)
        ]
        results = runner.map("What is in doubt", _trial, space, tasks)
        for setting, batches in zip(own, zip(*results, strict=True), strict=True):
            if done := [batch for batch in batches if batch]:
                found[setting] = done
    if any(x not in found for x in settings if x not in optional):
        raise ReconstructionError("no reconstruction succeeded at one end of the ranges given")
    return found
