"""Fill what a study did not observe. Every study gets its stages from here."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..base.errors import InputError
from ..base.ranges import ends_of
from ..base.seeds import resolve_seed, stream
from ..base.units import Duration
from ..network.calendar import week_of
from ..network.contacts import ContactNetwork, noting
from ..network.missing import NOBODY_MISSING, add_missing
from ..network.observation import marking_additions, on_site_for_contacts
from ..network.provenance import warn_caller
from ..network.wear import SYSTEM, Wear
from .people import MissingPeople
from .places import check_places
from .presence import PeopleOnSite, TimelinesOnSite, TimeOnSite
from .recipe import DEFAULT_METHOD, Recipe, Stage, check_method
from .shares import UnrecordedValue, middle_of, unrecorded_ends
from .time.extension import extension
from .time.stage import MissingTime
from .unrecorded import UnrecordedContact
from .untimed.diaries import NamedOthers, Unreported
from .untimed.timelines import UnknownTimes


def with_times(sample: ContactNetwork, recipe: Recipe, rng: np.random.Generator) -> ContactNetwork:
    """The sample as recorded, with timelines drawn if it has none. No other gap is filled."""
    for stage in (Unreported(sample, recipe), TimelinesOnSite(UnknownTimes(sample, recipe))):
        if stage.needed:
            sample = stage(sample, rng)
    return sample


class Reconstructor:
    """The stages that one sample needs, in order. Call it to draw a whole network."""

    def __init__(self, sample: ContactNetwork, recipe: Recipe) -> None:
        if sample.reconstructed:
            raise InputError(
                "this network is already reconstructed; simulate it, or start from the sample"
            )
        if not sample.totals:
            sample = on_site_for_contacts(sample)
        timed = with_times(sample, recipe, stream(0, "timelines"))
        diaries, times = Unreported(sample, recipe), TimelinesOnSite(UnknownTimes(sample, recipe))
        self.people = MissingPeople(timed, recipe)
        self._time = TimeOnSite(timed, recipe, timed=not sample.totals)
        order: list[Stage] = [times, self._time, PeopleOnSite(self.people)]
        if diaries.needed:  # They name missing people, who must be there to get new days too.
            named = TimelinesOnSite(NamedOthers(diaries))
            order = [diaries, times, PeopleOnSite(self.people), named, self._time]
        order.append(UnrecordedContact(timed, recipe))
        self.sample, self.stages = sample, [stage for stage in order if stage.needed]

    @property
    def time(self) -> MissingTime:
        """The stage that draws unworn time and new days."""
        return self._time.filler

    def __call__(self, rng: np.random.Generator) -> ContactNetwork:
        network = self.sample
        for stage in self.stages:
            network = stage(network, rng)
        return network

    def notes(self) -> list[str]:
        return [note for stage in self.stages for note in stage.notes()]

    def warnings(self) -> list[str]:
        return [warning for stage in self.stages for warning in stage.warnings()]


def recipe_for(
    sample: ContactNetwork,
    method: str,
    extend: Duration | None,
    open_days: str | Sequence[str] | None,
    infectious: float = 0.0,
    missing_activity: float | Sequence[float] | None = None,
    *,
    unrecorded: UnrecordedValue | None = None,
    places: str | Sequence[str] | None = None,
) -> Recipe:
    """The options of every study that reconstructs, checked. ``auto`` needs ``infectious``.

    A range of ``missing_activity`` gives its geometric mean, and one of ``unrecorded`` its middle.
    """
    length = extension(extend, sample, infectious)
    shares = middle_of(unrecorded_ends(unrecorded, sample.population))
    groups = check_places(places, sample.population)
    if open_days is not None and length is None and not (sample.wear or sample.totals or groups):
        raise InputError("--open-days says which new days have contacts, so it needs --extend")
    method, ends = check_method(method), ends_of(missing_activity, "--missing-activity")
    if ends and method != DEFAULT_METHOD:
        raise InputError(f"--missing-activity needs the method {DEFAULT_METHOD}")
    if ends and not 0.05 <= ends[0] <= ends[-1] <= 20:
        raise InputError("--missing-activity is a ratio from 0.05 to 20, such as 1.5")
    activity = round(math.sqrt(ends[0] * ends[-1]), 6) if ends else None
    weekdays = None
    if open_days is not None:
        timed = with_times(sample, Recipe(), stream(0, "timelines"))
        weekdays = week_of(timed, open_days).open_days
    return Recipe(method, length, weekdays, activity=activity, unrecorded=shares, places=groups)


def check_missing(sample: ContactNetwork, recipe: Recipe) -> None:
    if recipe.activity is not None and not sample.population.missing.any():
        raise InputError("--missing-activity describes the missing people, but nobody is missing")


def one_activity(value: float | None) -> float | None:
    if len(ends_of(value, "--missing-activity")) > 1:
        raise InputError(
            "only estimate and compare take a range for --missing-activity; give one value"
        )
    return value


def reconstruct(
    sample: ContactNetwork,
    *,
    method: str = DEFAULT_METHOD,
    missing: Mapping[str, int] | None = None,
    population: int | None = None,
    participation: float | None = None,
    extend: Duration | None = "none",
    open_days: str | Sequence[str] | None = None,
    missing_activity: float | None = None,
    unrecorded: UnrecordedValue | None = None,
    places: str | Sequence[str] | None = None,
    seed: int | None = None,
) -> ContactNetwork:
    """One possible whole network: the sample, unchanged, plus surrogate contacts.

    They fill the sample's unworn time, any new days, and the missing people. Those are the
    roster's, or are given by one of ``missing``, ``population`` and ``participation``. Totals and
    diaries get timelines as well.

    Args:
        method: For missing people: "standin", or one of the paper's: "0", "w", "ws", "wt", "wst"
            and "wst-transitivity".
        missing: The number of missing people in each group.
        population: Everyone's number.
        participation: The share who wore a sensor.
        extend: Continue the recording with new days up to this length, such as "60d" or "auto".
        open_days: The weekdays that have contacts, such as "Mon-Fri". By default, all but those
            that the recording covers and finds empty.
        missing_activity: The missing people's mean contact time over the participants'. By
            default they are like the participants of their own group.
        unrecorded: The share of all true contact time that took place where sensors could not
            record: 0.25, or {"within": 0.2, "between": 0.6} for contact within and between
            groups. A range such as "0.1:0.3" gives its middle.
        places: Groups whose members each stand for a place that is always in use, such as a bed.
            They get contacts before they came and after they left. Give this for a network to
            simulate with ``stay``; the studies that reconstruct take it from the model.
    """
    seed, activity = resolve_seed(seed), one_activity(missing_activity)
    recipe = recipe_for(
        sample, method, extend, open_days, 0.0, activity, unrecorded=unrecorded, places=places
    )
    sample = add_missing(
        sample, missing=missing, population=population, participation=participation
    )
    check_missing(sample, recipe)
    builder = Reconstructor(sample, recipe)
    whole = builder(stream(seed, "reconstruct", 0))
    note = (
        f"{whole.population.surrogates.sum()} missing people have surrogate contacts "
        f"(method {recipe.method}, seed {seed})."
    )
    if builder.stages and not builder.people.needed:
        note = f"Nobody is known to be missing. Surrogate contacts were drawn with seed {seed}."
    doubts = builder.warnings() if builder.stages else [NOBODY_MISSING]
    warn_caller(doubts)
    if sample.totals:  # No contact was observed at its time, so all are marked as surrogates.
        whole = replace(whole, wear=Wear(np.array([SYSTEM]), np.array([0]), np.array([0]), True))
    elif any(recipe.unrecorded or ()):
        whole = marking_additions(whole, sample)
    ranged = len(unrecorded_ends(unrecorded, sample.population)) > 1
    middle = ["One network cannot show a range, so it has the middle of --unrecorded."] * ranged
    return noting(whole, [*builder.notes(), *middle, note], doubts)
