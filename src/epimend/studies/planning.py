"""Settle a study's calendar, its reconstruction and what is in doubt, before any work."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..base.errors import InputError
from ..base.ranges import ends_of
from ..base.seeds import stream
from ..base.units import WEEK, Duration, format_duration
from ..epidemics.measures import follows_weekdays
from ..inference.doubt import Doubt
from ..inference.experiment import Experiment
from ..inference.workspace import Workspace
from ..network.calendar import week_of
from ..network.contacts import ContactNetwork
from ..surrogates.recipe import DEFAULT_METHOD, Recipe
from ..surrogates.reconstruction import check_missing, recipe_for, with_times
from ..surrogates.shares import UnrecordedValue, unrecorded_ends
from ..surrogates.time.extension import extension
from ..surrogates.untimed.diaries import default_activity

OpenDays = str | Sequence[str] | None


@dataclass(frozen=True)
class Plan:
    """``activity`` is the missing people's, as given. ``warnings`` are about the calendar."""

    experiment: Experiment
    workspace: Workspace
    doubt: Doubt
    activity: tuple[float, ...]
    warnings: list[str]


def on_calendar(
    network: ContactNetwork, experiment: Experiment, open_days: OpenDays, new_days: bool = False
) -> tuple[Experiment, list[str]]:
    """The experiment with its weekdays tied to the recording's, and any warning about them."""
    if not (experiment.model.term or experiment.scenarios or new_days):
        return experiment, []
    timed = with_times(network, Recipe(), stream(0, "timelines"))
    week = week_of(timed, open_days, term=bool(experiment.model.term), new_days=new_days)
    return replace(experiment, week=week), list(week.warnings)


def _follows_weekdays(experiment: Experiment) -> bool:
    return any(follows_weekdays(x) for measures in experiment.scenarios for x in measures)


def check_whole_weeks(network: ContactNetwork, experiment: Experiment) -> None:
    """For a network that repeats as it is."""
    period = network.schedule.period
    if _follows_weekdays(experiment) and not experiment.model.term and period and period % WEEK:
        raise InputError(
            "telework and tests on weekdays need contacts that repeat in whole weeks, and these "
            f"repeat every {format_duration(period)}; give --extend auto, --term or --period weeks"
        )


def _in_whole_weeks(sample: ContactNetwork, experiment: Experiment, recipe: Recipe) -> Recipe:
    """So that weekdays keep their meaning when the contacts repeat."""
    if not recipe.extend:
        check_whole_weeks(sample, experiment)
    elif _follows_weekdays(experiment) or experiment.model.term:
        longest = max(recipe.extend, sample.schedule.span_seconds)
        return replace(recipe, extend=math.ceil(longest / WEEK) * WEEK)
    return recipe


def plan_study(
    sample: ContactNetwork,
    experiment: Experiment,
    *,
    method: str,
    extend: Duration | None,
    open_days: OpenDays,
    missing_activity: float | Sequence[float] | None,
    unrecorded: UnrecordedValue | None,
) -> Plan:
    """For a ``sample`` that already lists its missing people."""
    model, infectious = experiment.model, experiment.infectious_seconds
    extended = extension(extend, sample, infectious) is not None
    experiment, warnings = on_calendar(sample, experiment, open_days, extended)
    recipe = recipe_for(
        sample,
        method,
        extend,
        open_days if extended or not model.term else None,
        infectious,
        missing_activity,
        unrecorded=unrecorded,
        places=tuple(model.stay),
    )
    if model.term and open_days is not None:
        recipe = replace(recipe, open_days=experiment.week.open_days)
    recipe = _in_whole_weeks(sample, experiment, recipe)
    check_missing(sample, recipe)
    activity = tuple(round(x, 6) for x in ends_of(missing_activity, "--missing-activity"))
    unknown = default_activity(sample) if recipe.method == DEFAULT_METHOD else None
    shares = unrecorded_ends(unrecorded, sample.population)
    doubt = Doubt.of(model, recipe, activity or unknown or (), shares)
    return Plan(experiment, Workspace(sample, recipe), doubt, activity, warnings)
