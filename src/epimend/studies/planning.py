"""Settle a study's calendar, its reconstruction and what is in doubt, before any work."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..base.errors import InputError
from ..base.ranges import ends_of
from ..base.seeds import stream
from ..base.units import WEEK, WEEKDAYS, Duration, format_duration
from ..epidemics.measures import follows_weekdays
from ..inference.doubt import Doubt
from ..inference.experiment import Experiment
from ..inference.workspace import Workspace
from ..network.contacts import ContactNetwork
from ..surrogates.recipe import DEFAULT_METHOD, Recipe
from ..surrogates.reconstruction import check_missing, recipe_for, with_times
from ..surrogates.shares import UnrecordedValue, unrecorded_ends
from ..surrogates.time.rhythm import Rhythm
from ..surrogates.time.settings import extension, monday_of, open_weekdays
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
    network: ContactNetwork, experiment: Experiment, open_days: OpenDays
) -> tuple[Experiment, list[str]]:
    """The experiment with its weekdays tied to the recording's, and any warning about them."""
    if not (experiment.model.term or experiment.scenarios):
        return experiment, []
    timed = with_times(network, Recipe(), stream(0, "timelines"))
    experiment = replace(experiment, monday=monday_of(timed, open_days))
    if not experiment.model.term:
        return experiment, []
    if network.schedule.period is None:
        raise InputError("--term needs contacts that repeat, so it does not go with --period none")
    if open_days is not None or not network.n_links:
        return replace(experiment, open_days=open_weekdays(open_days or "Mon-Sun", timed)), []
    rhythm = Rhythm(timed)
    guessed = set(rhythm.open_days()) - rhythm.busy_weekdays()
    days = f"{len(guessed)} days of the week"
    if network.schedule.dated:
        days = ", ".join(WEEKDAYS[day] for day in sorted(guessed))
    warning = (
        f"The recording does not show {days}, so the term has contacts then as on any other day. "
        "If the place is closed at weekends, give --open-days Mon-Fri."
    )
    return replace(experiment, open_days=rhythm.open_days()), [warning] * bool(guessed)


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
    experiment, warnings = on_calendar(sample, experiment, open_days)
    extended = extension(extend, sample, infectious) is not None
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
        recipe = replace(recipe, open_days=experiment.open_days)
    if extended and sample.schedule.dated:  # The new days give this warning themselves.
        warnings = []
    recipe = _in_whole_weeks(sample, experiment, recipe)
    check_missing(sample, recipe)
    activity = tuple(round(x, 6) for x in ends_of(missing_activity, "--missing-activity"))
    unknown = default_activity(sample) if recipe.method == DEFAULT_METHOD else None
    shares = unrecorded_ends(unrecorded, sample.population)
    doubt = Doubt.of(model, recipe, activity or unknown or (), shares)
    return Plan(experiment, Workspace(sample, recipe), doubt, activity, warnings)
