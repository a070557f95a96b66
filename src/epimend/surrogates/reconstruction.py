"""Fill what a study did not observe. Every study gets its stages from here."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..base.arguments import Arguments, documented
from ..base.errors import InputError
from ..base.options import DEFAULT_METHOD, option
from ..base.seeds import resolve_seed, stream
from ..base.units import Duration, parse_weekdays
from ..network.calendar import Week, named, week_of
from ..network.contacts import ContactNetwork, noting
from ..network.missing import NOBODY_MISSING, add_missing
from ..network.observation import marking_additions, on_site_for_contacts
from ..network.provenance import warn_caller
from ..network.wear import SYSTEM, Wear
from .like.stage import MONDAY, WholeSite
from .people import MissingPeople
from .places import check_places
from .presence import PeopleOnSite, TimelinesOnSite, TimeOnSite
from .recipe import Recipe, Stage
from .shares import UnrecordedValue, middle_of, unrecorded_ends
from .time.extension import extension
from .time.stage import MissingTime
from .unrecorded import UnrecordedContact
from .untimed.diaries import NamedOthers, Unreported
from .untimed.timelines import UnknownTimes


def with_times(sample: ContactNetwork, recipe: Recipe, rng: np.random.Generator) -> ContactNetwork:
    """The sample as recorded, with timelines drawn if it has none. No other gap is filled."""
    if sample.like:  # It has nothing as recorded, so everything is drawn.
        return WholeSite(sample, recipe)(sample, rng)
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
        if sample.like:
            self._for_site(sample, recipe)
            return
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
        self.sample = sample
        self.stages: list[Stage] = [stage for stage in order if stage.needed]

    def _for_site(self, site: ContactNetwork, recipe: Recipe) -> None:
        """One stage draws its people, their times and any further weeks."""
        self.people, self._time = (
            MissingPeople(site, replace(recipe, people=False)),
            TimeOnSite(site, recipe),
        )
        self.sample, self.stages = site, [WholeSite(site, recipe)]
        if any(recipe.unrecorded or ()):
            self.stages.append(
                UnrecordedContact(with_times(site, recipe, stream(0, "timelines")), recipe)
            )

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


def week_for(sample: ContactNetwork, open_days: str | Sequence[str] | None, **uses: bool) -> Week:
    """``week_of`` for any sample. Totals get timelines first, on the open days if they can."""
    if sample.like:  # Its contacts are drawn on the open days, in whole weeks.
        stated = None if open_days is None else parse_weekdays(open_days, "--open-days")
        return Week(stated or sample.like.profile.open_days, MONDAY, stated=bool(stated))
    week = week_of(with_times(sample, Recipe(), stream(0, "timelines")), open_days, **uses)
    if sample.totals and week.stated:
        timed = with_times(sample, Recipe(open_days=week.open_days), stream(0, "timelines"))
        return week_of(timed, open_days, **uses)
    return week


def recipe_for(
    sample: ContactNetwork,
    asked: Arguments,
    week: Week,
    length: float | None,
    places: str | Sequence[str] | None,
) -> Recipe:
    """For a sample that lists its missing people, and gets new days up to ``length``.

    A range of ``missing_activity`` gives its geometric mean, and one of ``unrecorded`` its middle.
    """
    shares = unrecorded_ends(asked["unrecorded"], sample.population)
    if len(shares) > 1 and not option("unrecorded", asked.owner).ranged:
        raise InputError(f"{asked.owner} takes one value for --unrecorded, and not a range")
    groups, ends = check_places(places, sample.population), asked.ends("missing_activity")
    if sample.like and (ends or asked["method"] != DEFAULT_METHOD):
        flag = "--missing-activity" if ends else "--method"
        raise InputError(
            f"{flag} sets the missing people against participants, and --like has none"
        )
    if ends and asked["method"] != DEFAULT_METHOD:
        raise InputError(f"--missing-activity needs the method {DEFAULT_METHOD}")
    if ends and not 0.05 <= ends[0] <= ends[-1] <= 20:
        raise InputError("--missing-activity is a ratio from 0.05 to 20, such as 1.5")
    if ends and not sample.population.missing.any():
        raise InputError("--missing-activity describes the missing people, but nobody is missing")
    return Recipe(
        asked["method"],
        length,
        week.open_days if week.stated else None,
        activity=round(math.sqrt(ends[0] * ends[-1]), 6) if ends else None,
        unrecorded=middle_of(shares),
        places=groups,
    )


@documented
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
    diaries get timelines as well. A range for ``unrecorded`` gives its middle.
    """
    asked, seed = Arguments("reconstruct", locals()), resolve_seed(seed)
    sample = add_missing(
        sample, missing=missing, population=population, participation=participation
    )
    week = Week() if open_days is None else week_for(sample, open_days)
    recipe = recipe_for(sample, asked, week, extension(extend, sample, 0.0), places)
    if week.stated and not (
        recipe.extend or recipe.places or sample.wear or sample.totals or sample.like
    ):
        raise InputError("--open-days says which new days have contacts, so it needs --extend")
    builder = Reconstructor(sample, recipe)
    whole = builder(stream(seed, "reconstruct", 0))
    note = (
        f"{whole.population.surrogates.sum()} missing people have surrogate contacts "
        f"(method {recipe.method}, seed {seed})."
    )
    if sample.like:
        note = f"All {len(sample.population)} people have surrogate contacts (seed {seed})."
    elif builder.stages and not builder.people.needed:
        note = f"Nobody is known to be missing. Surrogate contacts were drawn with seed {seed}."
    doubts = builder.warnings() if builder.stages else [NOBODY_MISSING]
    if week.closes:
        doubts.append(
            f"--open-days leaves out {named(week.closes, sample.schedule.dated)}, but contacts "
            "were recorded then. They were kept; check the flag, and the time zone."
        )
    warn_caller(doubts)
    if sample.totals:  # No contact was observed at its time, so all are marked as surrogates.
        whole = replace(whole, wear=Wear(np.array([SYSTEM]), np.array([0]), np.array([0]), True))
    elif any(recipe.unrecorded or ()) and not sample.like:
        whole = marking_additions(whole, sample)
    ranged = len(unrecorded_ends(unrecorded, sample.population)) > 1
    middle = ["One network cannot show a range, so it has the middle of --unrecorded."] * ranged
    return noting(whole, [*builder.notes(), *middle, note], doubts)
