"""What a study assumed, as the lines that its result records."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..base.units import DAY, WEEK, format_duration
from ..epidemics.models import Model
from ..epidemics.presets import PRESETS
from ..inference.analysis import Budget
from ..inference.doubt import Doubt
from ..inference.experiment import Experiment
from ..inference.workspace import Workspace
from ..network.contacts import ContactNetwork
from ..surrogates.shares import shares_text

_DRAWN = {
    "totals": "drawn in bursts that keep each pair's total, for the sample too",
    "diary": "drawn from diaries, with unreported contacts added, for the sample too",
}


def _term_assumptions(model: Model) -> dict[str, str]:
    rates = {"everyone": model.introductions, **model.introductions_by_group}
    tries = " and ".join(f"{x * WEEK:.3g} a week among {who}" for who, x in rates.items() if x)
    varies = model.calendar and model.calendar.outside
    when = "on average, following the outside curve" if varies else "steadily and at random"
    term = f"{format_duration(model.duration or 0)} from a random time, with no holidays"
    return {
        "Term": f"{term}; infections after it are not counted",
        "Introductions": f"{tries}, {when}; the immune escape them" if tries else "none",
    } | ({} if model.first_cases else {"First cases": "none"})


def _calendar_assumptions(experiment: Experiment) -> dict[str, str]:
    model, calendar = experiment.model, experiment.model.calendar
    if calendar is None or not model.term:
        return {}
    closed = ", ".join(model.closed).replace(":", " to ")
    holidays = f"closed on {closed}, when illness, tests and introductions go on"
    return {
        "Term": f"{calendar.span_text()} ({calendar.days} days), with contacts on "
        f"{len(experiment.open_days or range(7))} days a week; "
        f"{holidays if closed else 'no holidays'}; infections after it are not counted",
        "Period": "the recorded days repeat, week by week, on the open days",
    }


def disease_assumptions(experiment: Experiment) -> dict[str, str]:
    model = experiment.model
    if model.first_ids:
        first = ", ".join(model.first_ids)
    else:
        first = f"{model.first_cases} at random"
        first += f" in {model.first_group}" if model.first_group is not None else ""
    when = "as the term starts" if model.term else "at a random time in the period"
    lines = {"Disease": repr(model)}
    if model.preset:
        lines["Preset"] = f"{model.preset}. {PRESETS[model.preset].describes}"
    lines["First cases"] = f"{first}, {when}"
    if model.from_outside:
        lines |= _term_assumptions(model)
    lines |= _calendar_assumptions(experiment)
    if not experiment.endemic:
        lines["Large outbreak"] = f"more than {100 * experiment.large:g}% of those simulated"
    if model.reinfects and not experiment.endemic:
        lines["Reinfection"] = "cases count every infection, and sizes count each person once"
    if model.r0_range:
        lines["R0"] = (
            f"figures are for {model.r0:g}, and intervals hold those at both ends of its range"
        )
    if model.draws:
        lines["Fit"] = (
            "the disease was fitted to cases; figures are for the fit's medians, and intervals "
            "include its doubt"
        )
    return lines


def doubt_assumptions(doubt: Doubt) -> dict[str, str]:
    """For a study that reconstructs."""
    ends = doubt.ranges.get("unrecorded") or filter(None, [doubt.middle.unrecorded])
    shares = ", or up to ".join(map(shares_text, ends))
    lines = {
        "Unrecorded contact": f"{shares} took place where sensors could not record, and was added"
        if shares
        else "none. All close contact is taken to be where the sensors could record it, and none "
        "in a yard, a canteen or a bus that they missed. No sample can reveal whether that is so; "
        "see --unrecorded"
    }
    if set(doubt.ranges) - {"r0"}:
        lines["Ranges"] = (
            "figures are for their middles, and intervals hold those at all their ends"
        )
    return lines


def missing_text(networks: Sequence[ContactNetwork], activity: Sequence[float] = ()) -> str:
    """Who is missing from one sample, under one or two assumptions about the population."""
    people = networks[-1].population
    if not people.missing.any():
        return "nobody"
    counts = " to ".join(str(network.population.missing.sum()) for network in networks)
    totals = " to ".join(str(len(network.population)) for network in networks)
    text = f"{counts} of {totals} people"
    if len(networks) == 1 and 1 < len(people.group_names) <= 12:
        by_group = zip(people.group_names, people.group_sizes(people.missing), strict=True)
        text += f" ({', '.join(f'{name} {count}' for name, count in by_group)})"
    if activity:
        return (
            f"{text}, taken to have {' to '.join(f'{x:g}' for x in activity)} times the "
            "participants' contact time. A sample cannot reveal that number"
        )
    return (
        f"{text}, taken to be missing at random{' within each group' * people.has_groups}. A "
        "sample cannot reveal whether they are more or less sociable; see --missing-activity"
    )


def _days(workspace: Workspace) -> int | None:
    return workspace.reconstructor.time.days if workspace.recipe.extend else None


def time_assumptions(workspace: Workspace) -> dict[str, str]:
    """Replaces the period, if there are new days."""
    days, clock, totals = _days(workspace), workspace.network.schedule, workspace.network.totals
    drawn = {"Timing": _DRAWN[totals.shape]} if totals else {}
    if days is None:
        return drawn
    then = "which then repeat" if clock.period else "after which transmission stops"
    recording = format_duration(clock.span_seconds)
    return drawn | {"Period": f"the {recording} recording and new days make {days} d, {then}"}


def recipe_parameters(workspace: Workspace, extend: object, open_days: object) -> dict[str, Any]:
    days = _days(workspace)
    return {
        "method": workspace.recipe.method,
        "extend": extend if isinstance(extend, str) else days and f"{days}d",
        "extend_seconds": days and days * DAY,
        "open_days": open_days,
    }


def population_assumptions(
    spaces: Sequence[Workspace], experiment: Experiment, budget: Budget, activity: Sequence[float]
) -> dict[str, str]:
    """For a study that simulates on a sample and on its reconstructions."""
    networks, method = [space.network for space in spaces], spaces[-1].recipe.method
    lines = {"Missing": missing_text(networks, activity), **disease_assumptions(experiment)}
    if experiment.model.r0 is not None:
        lines["Beta"] = (
            f"calibrated to R0 on {'each' if len(spaces) > 1 else 'the'} whole population, and "
            "afresh in each replicate behind the intervals"
        )
    lines["Method"] = f"{method}, {budget.runs} runs over {budget.reconstructions} reconstructions"
    return lines | time_assumptions(spaces[-1])
