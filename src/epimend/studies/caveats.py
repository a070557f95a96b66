"""Reasons to trust an answer less, as the warnings that its result records."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np

from ..base.seeds import stream
from ..base.units import DAY, WEEK, format_duration
from ..epidemics.models import Model
from ..epidemics.presets import implausible_r0, preset_doubts
from ..epidemics.site import site_doubts
from ..inference.experiment import Experiment
from ..inference.failures import OFTEN, SURVIVORS
from ..inference.outcome import Outcome
from ..inference.selfcheck import WORRYING_ERROR, SelfCheck
from ..inference.trials import Cell
from ..inference.workspace import Workspace
from ..network.contacts import ContactNetwork
from ..network.population import Population
from ..network.repetition import closed_days, idle_share, visitors
from ..surrogates.places import Places
from ..surrogates.recipe import Recipe
from ..surrogates.reconstruction import with_times

_NOTICEABLE = 0.03
_IDLE, _VISITING = 0.07, 0.1
_ENDEMIC_GENERATIONS = 15
REPEATING = "Repeating the recording probably hides risk, as the same people meet for ever"
REPLAY = (
    "This replays the fitted disease from the start. It does not continue from the cases seen, so "
    "it is no forecast."
)
_BY_BETA = (
    "The disease is given by its transmission rate, so the answer rests on how much contact the "
    "borrowed recording had. That differs over twentyfold between sites. Give --r0, or fit it to "
    "cases."
)
# At a β that gives an even chance within so many seconds, nearly every contact infects.
_AT_ONCE = 60.0
# R0 for which one introduction says little: it neither dies at once, nor often takes off.
NEAR_ONE = (0.5, 1.3)
_LONG = 4 * WEEK
_HEADLINES = {
    "p_large": "the chance of a large outbreak",
    "mean_large_size": "the size of a large outbreak",
    "prevalence": "the prevalence",
}
_TERM_HEADLINES = {"mean_size": "the share infected"}


def dies_out(outcome: Outcome, mu: float) -> bool:
    """Whether SIS lasts too few generations for its level to be called endemic."""
    return outcome.persistence_seconds * mu < _ENDEMIC_GENERATIONS


def doubts_about_outcomes(model: Model, *outcomes: Outcome) -> list[str]:
    """The last outcome is the answer, and any others are shown beside it."""
    doubts, main = [], outcomes[-1]
    if any(outcome.stationary is False for outcome in outcomes):
        doubts.append(
            "The prevalence was still drifting when it was recorded, so it is only approximate."
        )
    if dies_out(main, model.mu):
        doubts.append(
            "This infection is not endemic: it is below its threshold, or close to it. The "
            "prevalence describes only the rare runs that have not yet died out."
        )
    if model.duration and main.unfinished > _NOTICEABLE:
        doubts.append(
            f"{main.unfinished:.0%} of runs were still spreading when they were cut off at "
            f"{format_duration(model.duration)}. Chances and sizes count infections up to then, "
            "and would be higher with a longer --duration."
        )
    if crowded := [
        x for x in outcomes if x.stationary is None and model.first_cases > x.large * x.people
    ]:
        doubts.append(
            f"Among {crowded[-1].people} people, the first cases alone are more than "
            f"{100 * main.large:g}%, so every outbreak counts as large even if nobody else is "
            "infected. Raise --large, or lower --first-cases."
        )
    if model.r0 is not None and (model.first_group is not None or model.first_ids):
        doubts.append(
            "R0 was calibrated for a first case drawn from everyone. The first cases chosen here "
            "may infect more people than that, or fewer."
        )
    return doubts


def doubts_about_disease(model: Model, r0: float, people: Population) -> list[str]:
    """``r0`` is what the disease amounts to among ``people``."""
    doubts = implausible_r0(model, r0) + preset_doubts(model) + site_doubts(people, model)
    doubts += _vaccine_doubts(model, people)
    if model.r0 and model.beta and (even := math.log(2) / model.beta) < _AT_ONCE:
        doubts.append(
            f"The transmission rate is so large that it means nothing: for an R0 of {r0:.3g}, "
            f"{format_duration(even, 2)} of contact gives an even chance of infection. People meet "
            "too few others here for close contact to carry this disease, so measures that shorten "
            "or filter contact will seem to do little. See --airborne, or allow for contact that "
            "the sensors missed."
        )
    return doubts


def _vaccine_doubts(model: Model, people: Population) -> list[str]:
    listed = people.vaccinated is not None
    if model.vaccinated and model.vaccine_take is None:
        return [
            "The vaccine is taken to make everyone who had it immune, which none does. Give "
            "--vaccine-take."
        ]
    if model.vaccinated is not None:
        return ["--vaccinated replaces the roster's column on vaccination."] * listed
    if model.vaccine_take is None:
        return [
            "The roster says who is vaccinated, but that is not used. If the vaccine is against "
            "this disease, give --vaccine-take."
        ] * listed
    return [
        "Nobody is taken to be vaccinated. Give --vaccinated, or a roster with that column."
    ] * (not listed)


def notes_about_disease(model: Model, r0: float) -> list[str]:
    if model.from_outside or model.reinfects or not NEAR_ONE[0] <= r0 <= NEAR_ONE[1]:
        return []
    return [
        f"With an R0 of {r0:.2g}, most single introductions die out, and cases add up from many. "
        "A whole term is the more useful question: give --introductions, such as 1/w, and --term "
        "or --duration."
    ]


def doubts_about_recording(
    network: ContactNetwork, experiment: Experiment, new_days: int | None, mends: bool
) -> list[str]:
    """``new_days`` is the length with those. A study that ``mends`` fills the places of groups with
    a stay."""
    places, term = tuple(experiment.model.stay), experiment.model.from_outside
    clock, doubts = network.schedule, []
    if network.like:
        return [_BY_BETA] * (experiment.model.r0 is None and bool(experiment.model.beta))
    if clock.period is None:
        return [
            "With --period none, outbreaks start at a random time and are cut off when the "
            "contacts end. Those still spreading then would have grown larger."
        ]
    if not new_days and (idle := idle_share(network)) > _IDLE:
        doubts.append(
            f"The {format_duration(clock.span_seconds)} recording repeats every "
            f"{format_duration(clock.period)}, and the hours between count as empty. If they are "
            f"usually busy, that leaves out about {idle:.0%} of all contact and lowers the risk. "
            "--period span drops them, and --extend fills them in an estimate."
        )
    if not experiment.week.holds:
        doubts += doubts_about_weekends(network, new_days, term)
    doubts += _doubts_about_visitors(network, places)
    if places and not mends and not network.reconstructed:
        doubts += Places(network, places, timed=not network.totals).left_empty()
    return doubts


def doubts_about_weekends(network: ContactNetwork, new_days: int | None, term: bool) -> list[str]:
    """For contacts that repeat as they are, with no regard to the weekday."""
    period = new_days * DAY if new_days else network.schedule.period or 0.0
    if not period % WEEK:
        return []
    every = f"The contacts repeat every {format_duration(period)}"
    if closed := closed_days(with_times(network, Recipe(), stream(0, "timelines"))):
        remedy = "an --extend of whole weeks" if new_days else "--period weeks"
        return [
            f"{every}, which is not a whole number of weeks, and {closed} of the recorded days had "
            "no contact. If those are weekends, some are lost at each repeat, which raises the "
            f"risk, or they come too often. Give {remedy}, or --open-days Mon-Fri."
        ]
    if term and not new_days:
        return [
            f"{every}, so this term has no regular weekends. If the place closes then, give "
            "--open-days Mon-Fri."
        ]
    return []


def _doubts_about_visitors(network: ContactNetwork, places: Collection[str]) -> list[str]:
    """Once some groups have a stay, only a group that comes and goes more than they do is suspect.

    The user has then said who is replaced, and staff seen for a single shift do come back.
    """
    people, brief = network.population, visitors(network)
    rates = people.group_sizes(brief) / np.maximum(people.group_sizes(people.present), 1)
    replaced = np.array([name in places for name in people.group_names])
    brief &= (rates > rates[replaced].max(initial=0))[people.group]
    theirs = network.weights[brief[network.first] | brief[network.second]].sum()
    share = theirs / network.weights.sum() if theirs else 0.0
    if share <= _VISITING or brief.sum() <= _VISITING * people.present.sum():
        return []
    group = people.group_names[people.group_sizes(brief).argmax()]
    return [
        f"{brief.sum()} people, with {share:.0%} of all contact time, were seen only briefly. If "
        "they are visitors or patients who left, the simulation brings them back for ever, "
        "infected or immune, where new people would come. To replace them, give their group's "
        f"length of stay, such as --stay {group}=7d. If they work shifts, give those with "
        "--present. --period none follows the recording once. Intervals were too narrow in such "
        "data."
    ]


def self_check_doubts(check: SelfCheck | None) -> list[str]:
    if check is None:
        return []
    doubts, failed = [], check.reconstructed.failure_rate
    if failed > OFTEN:
        doubts.append(
            f"The self-check failed: {failed:.0%} of its reconstructions could not be made, so "
            f"this sample is close to the method's limit. {SURVIVORS}"
        )
    if check.reconstructed.error > WORRYING_ERROR or not (doubts or check.reconstructed.error >= 0):
        doubts.append(
            "The self-check went badly: with more of the sample hidden, reconstruction did not "
            "bring back the sample's own outbreaks. The estimate may be off by more than its "
            "interval says."
        )
    return doubts


def validation_doubts(cells: Sequence[Cell]) -> list[str]:
    worst: dict[str, float] = {}
    for cell in cells:
        worst[cell.method] = max(worst.get(cell.method, 0.0), cell.failure_rate)
    return [
        f"Method {method} failed on up to {share:.0%} of a row's samples. Its errors are for the "
        "other samples alone, which are the easier ones, so they may flatter it."
        for method, share in worst.items()
        if share > OFTEN
    ]


def repeating_hides_risk(workspace: Workspace) -> bool:
    """Whether the study repeats a recording that is short enough for that to matter."""
    clock = workspace.network.schedule
    repeats = clock.period and not (workspace.recipe.extend or workspace.network.like)
    return bool(repeats and clock.span_seconds < _LONG)


def repeating_doubts(repeated: Outcome | None, extended: Outcome | None) -> list[str]:
    """For a study that repeats its recording. ``extended`` is a rough trial of new days."""
    if repeated is None or extended is None:
        return [
            f"{REPEATING}. In public data, repeating 2 to 4 days made outbreaks too small by about "
            "a tenth of the population. Give --extend auto to add new days."
        ]
    gains = []
    for name, words in (_TERM_HEADLINES if repeated.is_term else _HEADLINES).items():
        before, after = getattr(repeated, name), getattr(extended, name)
        noise = math.hypot(*(np.nan_to_num(getattr(x, f"{name}_se")) for x in (repeated, extended)))
        if after - before > max(_NOTICEABLE, 2 * noise):
            gains.append(f"{words} from {before:.0%} to about {after:.0%}")
    if not gains:
        return []
    return [
        f"{REPEATING}. A quick trial of new days raised {' and '.join(gains)}. Give --extend auto."
    ]
