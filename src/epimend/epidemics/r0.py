"""The cases that a random first case causes among susceptibles (R0), and how soon they come.

Both are means over *pairs*: a first case with a drawn course, and one partner. A partner who gets
the dose d by contact, a through the room's air and s through the site's is infected with chance
1 − exp(−β d − α a − γ s). Each route's share of R0 is what it adds to those before it.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, joined, rounded_in_turn
from ..base.errors import InputError
from ..network.contacts import ContactNetwork
from ..network.folding import within_period
from ..network.timelines import Timelines
from .air import on_site, roommates, share_of_air, time_together
from .disease import asymptomatic_by_person, factors_by_person
from .distributions import Distribution, draw, draw_ongoing
from .kernels.doses import contact_until
from .models import Model, changed
from .site import air_rates, stay_groups

_GOLDEN = (math.sqrt(5) - 1) / 2
# In seconds of contact: any less is rounding error.
_NO_DOSE = 1e-9
# The most that is asked of a route, as a share of all the people that it could reach.
_REACH = 0.99
# R0 is saturated at this share of the people met: nearly every contact infects, however brief.
_SATURATED = 0.98


class OutOfReach(InputError):
    """People meet too few others for any transmission rate to give that R0."""


class Exposures(NamedTuple):
    """Doses that first cases give, weighted so that contacts alone give R0 = Σ w (1 − e^(−β dose)).

    With an airborne share, the same partners also get ``air_doses``, and ``mate_doses`` are those
    through the air for group mates at large. The ``site_doses`` are through the site's air: for
    those partners, for those group mates, and for anyone.
    """

    doses: Floats
    weights: Floats
    air_doses: Floats
    mate_doses: Floats
    mate_weights: Floats
    site_doses_of_partners: Floats
    site_doses_of_mates: Floats
    site_doses: Floats
    site_weights: Floats


class Offspring(NamedTuple):
    """Per first case: the people that it infects, and the sum of the seconds that each took."""

    cases: float
    seconds: float


class _Pairs(NamedTuple):
    """First cases, each with one partner, and how many such pairs each stands for.

    ``infected`` is the tick of the case's infection. ``ticks`` are three: when it becomes
    infectious, its symptoms, and its recovery, all within the time that both people stay.
    ``dose_per_tick`` is for the two stages between those.
    """

    source: Ints
    target: Ints
    weight: Floats
    infected: Floats
    ticks: Floats
    dose_per_tick: Floats


class _Route:
    """The doses that pairs get along one route, on which pair ``k`` has timeline ``rows[k]``."""

    def __init__(
        self,
        network: ContactNetwork,
        pairs: _Pairs,
        lines: Timelines,
        rows: Ints,
        factor: Floats | None = None,
    ) -> None:
        lines, which = lines.as_copies()
        self.clock, self.lines, self.rows = network.schedule, lines, which[rows]
        self.infected, self.dose_per_tick = pairs.infected, pairs.dose_per_tick
        if factor is not None:
            self.dose_per_tick = self.dose_per_tick * factor[:, None]
        self.period = (self.clock.period or 1e300) / self.clock.resolution
        self.before, self.contact = lines.ticks_before, pairs.ticks.copy()
        contact_until(lines.offsets, lines.ends, self.before, self.period, self.rows, self.contact)
        self.early, self.late = (np.diff(self.contact, axis=1) * self.dose_per_tick).T
        self.doses = (self.early + self.late) * (self.early + self.late > _NO_DOSE)

    def _tick_of(self, rows: Ints, contact: Floats) -> Floats:
        """When a timeline's contact so far reaches an amount: the inverse of ``contact_until``."""
        low, high, before = self.lines.offsets[rows], self.lines.offsets[rows + 1], self.before
        laps, rest = np.divmod(contact, before[high] - before[low])
        place = before[low] + rest
        within = np.searchsorted(before, place.astype(np.int64), "right") - 1
        within = np.clip(within, low, high - 1)
        repeats = laps * self.period if self.clock.period else 0
        return self.lines.starts[within] + place - before[within] + repeats

    def first_success(self, rate: float, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The chance that this route infects each partner, and a draw of the seconds it takes."""
        chance, seconds = -np.expm1(-rate * self.doses), np.zeros(len(self.doses))
        k = np.flatnonzero(chance > 0)
        # The dose at which the partner is infected, given that they are: a truncated exponential.
        dose = -np.log1p(-rng.random(len(k)) * chance[k]) / rate
        stage = ((dose >= self.early[k]) & (self.late[k] > 0)).astype(np.int64)
        more = (dose - stage * self.early[k]) / self.dose_per_tick[k, stage]
        ticks = self._tick_of(self.rows[k], self.contact[k, stage] + more)
        seconds[k] = (ticks - self.infected[k]) * self.clock.resolution
        return chance, seconds


def _within_stays(
    network: ContactNetwork, model: Model, pairs: _Pairs, rng: np.random.Generator
) -> _Pairs:
    """End each course when its case leaves, and keep one of those who have the partner's place.

    That is whoever has it at a random time of the course, and the weight makes up for the others.
    """
    people, ticks, weight = network.population, pairs.ticks.copy(), pairs.weight.copy()
    stays = [*zip(stay_groups(people, model), model.stay.values(), strict=True)]
    for group, stay in stays:
        k = np.flatnonzero(people.group[pairs.source] == group)
        left = draw_ongoing(stay, rng, len(k)) * rng.random(len(k)) / network.schedule.resolution
        ticks[k] = np.minimum(ticks[k], (pairs.infected[k] + left)[:, None])
    span = ticks[:, 2] - ticks[:, 0]
    for group, stay in stays:
        k = np.flatnonzero((people.group[pairs.target] == group) & (span > 0))
        length = draw_ongoing(stay, rng, len(k)) / network.schedule.resolution
        came = ticks[k, 0] + rng.random(len(k)) * span[k] - rng.random(len(k)) * length
        ticks[k] = np.clip(ticks[k], came[:, None], (came + length)[:, None])
        weight[k] *= span[k] / np.maximum(ticks[k, 2] - ticks[k, 0], _NO_DOSE)
    return pairs._replace(ticks=ticks, weight=weight)


def _draw_courses(
    network: ContactNetwork,
    model: Model,
    source: Ints,
    target: Ints,
    weight: Floats,
    rng: np.random.Generator,
) -> _Pairs:
    people, clock, size = network.population, network.schedule, len(source)

    def stage(length: Distribution | None) -> Floats:
        return draw(length, rng, size) / clock.resolution if length else np.zeros(size)

    # The draws for one link, or for one person's room, start evenly over the period.
    infected = (rng.random() + _GOLDEN * np.arange(size)) % 1
    infected *= (clock.period or clock.span_seconds) / clock.resolution
    ticks = np.empty((size, 3))
    ticks[:, 0] = infected + stage(model.latent_period)
    ticks[:, 1] = ticks[:, 0] + stage(model.presymptomatic_period)
    ticks[:, 2] = ticks[:, 1] + stage(model.infectious_period)

    strength = factors_by_person(people, model.infectiousness, "infectiousness")[source]
    strength *= factors_by_person(people, model.susceptibility, "susceptibility")[target]
    if model.dispersion:
        strength *= rng.gamma(model.dispersion, 1 / model.dispersion, size)
    silent = rng.random(size) < asymptomatic_by_person(people, model)[source]
    early = strength * model.presymptomatic_infectiousness
    late = strength * np.where(silent, model.asymptomatic_infectiousness, 1)
    dose_per_tick = np.column_stack([early, late]) * clock.resolution
    pairs = _Pairs(source, target, weight, infected, ticks, dose_per_tick)
    return _within_stays(network, model, pairs, rng) if model.stay else pairs


def _on_links(
    network: ContactNetwork, model: Model, count: int, rng: np.random.Generator
) -> tuple[_Pairs, _Route]:
    """Pairs that have contacts, and their doses by contact."""
    lines, simulated = network.timelines, network.population.present.sum()
    # Heavy links carry most transmission, so they are drawn more often and count for less.
    favour = np.sqrt(lines.weights)
    total = favour.sum()
    links = np.repeat(
        np.arange(network.n_links), rounded_in_turn(favour * count / (total or 1), rng.random())
    )
    flipped = (np.arange(len(links)) + rng.integers(2)) % 2
    source = np.where(flipped, network.second[links], network.first[links])
    target = np.where(flipped, network.first[links], network.second[links])
    weight = 2 * total / max(len(links), 1) / simulated / favour[links]
    pairs = _draw_courses(network, model, source, target, weight, rng)
    return pairs, _Route(network, pairs, lines, links)


def _in_rooms(
    network: ContactNetwork,
    model: Model,
    count: int,
    rng: np.random.Generator,
    *,
    site: bool = False,
) -> _Pairs:
    """Everyone equally often as the first case, each time with a random group mate, or with anyone
    at the ``site``."""
    rooms = roommates(network.population.without_groups() if site else network.population)
    times = rounded_in_turn(np.full(len(rooms.members), count / len(rooms.members)), rng.random())
    source = np.repeat(rooms.members, times * (rooms.mates[rooms.members] > 0))
    rank = rng.integers(rooms.mates[source])
    target = rooms.members[rooms.first[source] + rank + (rank >= rooms.rank[source])]
    return _draw_courses(network, model, source, target, rooms.mates[source] / count, rng)


def _air(network: ContactNetwork, pairs: _Pairs, *, site: bool = False) -> _Route:
    people = network.population
    lines, rows = time_together(on_site(network), pairs.source, pairs.target)
    if site:
        return _Route(network, pairs, lines, rows, np.full(len(rows), 1 / max(len(people) - 1, 1)))
    are_mates = people.group[pairs.source] == people.group[pairs.target]
    return _Route(network, pairs, lines, rows, are_mates * share_of_air(people)[pairs.source])


def draw_exposures(
    network: ContactNetwork, model: Model, count: int, rng: np.random.Generator
) -> Exposures:
    """From ``count`` first cases for each route, each with one partner."""
    none, network = np.zeros(0), within_period(network)
    found = Exposures(*[none] * len(Exposures._fields))
    if model.infectious_period is None:
        return found
    pairs, contact = _on_links(network, model, count, rng)
    met = contact.doses > 0
    found = found._replace(doses=contact.doses[met], weights=pairs.weight[met])
    if not model.through_air:
        return found
    mates = _in_rooms(network, model, count * bool(model.airborne), rng)
    doses = _air(network, mates).doses if model.airborne else none
    found = found._replace(
        air_doses=_air(network, pairs).doses[met] if model.airborne else 0 * found.doses,
        mate_doses=doses[doses > 0],
        mate_weights=mates.weight[doses > 0],
    )
    if not model.airborne_site:
        return found
    anyone = _in_rooms(network, model, count, rng, site=True)
    shared = _air(network, anyone, site=True).doses
    return found._replace(
        site_doses_of_partners=_air(network, pairs, site=True).doses[met],
        site_doses_of_mates=_air(network, mates, site=True).doses[doses > 0]
        if len(doses)
        else none,
        site_doses=shared[shared > 0],
        site_weights=anyone.weight[shared > 0],
    )


def _either(
    one: tuple[Floats, Floats], other: tuple[Floats, Floats], rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The chance that either route infects a partner, and a draw of the seconds it takes."""
    chance = one[0] + other[0] - one[0] * other[0]
    draw = rng.random(len(chance)) * chance
    times = (
        np.where(draw < one[0], one[1], np.inf),
        np.where(draw >= chance - other[0], other[1], np.inf),
    )
    return chance, np.minimum(*times)


def _added(
    pairs: _Pairs, own: tuple[Floats, Floats], wider: tuple[Floats, Floats] | None
) -> Offspring:
    """A partner whom a ``wider`` route reaches too was counted there, and can only be sooner."""
    (chance, seconds), (both, then) = own, wider or (np.zeros(1), np.zeros(1))
    seconds = (1 - both) * seconds + both * np.minimum(seconds - then, 0)
    cases = pairs.weight * chance
    return Offspring(float(np.sum(cases * (1 - both))), float(cases @ seconds))


def draw_offspring(
    network: ContactNetwork, model: Model, count: int, rng: np.random.Generator
) -> Offspring:
    """At the model's rates. R0 is ``cases``, and the generation time is ``seconds / cases``."""
    if model.infectious_period is None:
        return Offspring(0.0, 0.0)
    network, (room, site) = within_period(network), air_rates(model)

    def by_room(pairs: _Pairs) -> tuple[Floats, Floats] | None:
        return _air(network, pairs).first_success(room, rng) if room else None

    def by_site(pairs: _Pairs) -> tuple[Floats, Floats] | None:
        return _air(network, pairs, site=True).first_success(site, rng) if site else None

    pairs, contact = _on_links(network, model, count, rng)
    by_contact, parts = contact.first_success(model.beta or 0.0, rng), []
    if room and (own := by_room(mates := _in_rooms(network, model, count, rng))):
        parts.append(_added(mates, own, by_site(mates)))
    if site and (own := by_site(anyone := _in_rooms(network, model, count, rng, site=True))):
        parts.append(_added(anyone, own, None))
    one, other = by_room(pairs), by_site(pairs)
    parts.append(
        _added(pairs, by_contact, _either(one, other, rng) if one and other else one or other)
    )
    return Offspring(*np.sum(parts, axis=0).tolist())


def _rate_for(cases: float, doses: Floats, weights: Floats) -> float:
    """The x for which Σ w (1 − e^(−x dose)) is ``cases``."""
    # The sum is concave in x, so Newton's method rises to the root from 0 without overshooting.
    rate, step, escaped, most = 0.0, math.inf, weights, weights.sum()
    while cases > 0 and step > 1e-7 * rate:
        step = (cases - most + escaped.sum()) / np.sum(escaped * doses)
        rate += step
        escaped = weights * np.exp(-rate * doses)
    return float(rate)


def beta_for(r0: float, doses: Floats, weights: Floats) -> float:
    """The transmission rate with which contacts alone give ``r0``."""
    most = float(weights.sum())
    if r0 > 0 and r0 >= _REACH * most:
        raise OutOfReach(
            f"R0 = {r0:g} is out of reach: a first case meets only {most:.3g} people on average "
            "while infectious. Lower --r0, lengthen the infectious period, or let more pass "
            "through the air with --airborne-site"
        )
    return _rate_for(r0, doses, weights)


def _air_rate_for(cases: float, beta: float, drawn: Exposures) -> float:
    """The rate with which the air adds ``cases``: its own, less those that contact reaches too."""
    shared = drawn.air_doses > 0
    by_contact = drawn.weights[shared] * -np.expm1(-beta * drawn.doses[shared])
    weights = np.append(drawn.mate_weights, -by_contact)
    most = max(float(weights.sum()), 0.0)
    if cases > 0 and cases >= _REACH * most:
        raise OutOfReach(
            f"the air cannot add {cases:.3g} to R0: while infectious, a first case shares its "
            f"group's room with only {most:.3g} people on average whom contact would not infect. "
            "Lower --airborne, or the disease's strength"
        )
    return _rate_for(cases, np.append(drawn.mate_doses, drawn.air_doses[shared]), weights)


def _site_rate_for(cases: float, beta: float, room: float, drawn: Exposures) -> float:
    """The same for the site's air, less those that the room's air or contact reaches too."""
    by_room = drawn.mate_weights * -np.expm1(-room * drawn.mate_doses)
    by_contact = drawn.weights * -np.expm1(-beta * drawn.doses) * np.exp(-room * drawn.air_doses)
    doses = np.concatenate(
        [drawn.site_doses, drawn.site_doses_of_mates, drawn.site_doses_of_partners]
    )
    weights = np.concatenate([drawn.site_weights, -by_room, -by_contact])[doses > 0]
    if cases > 0 and cases >= _REACH * (most := max(float(weights.sum()), 0.0)):
        raise OutOfReach(
            f"the site's air cannot add {cases:.3g} to R0: while infectious, a first case shares "
            "it "
            f"with only {most:.3g} people on average whom nothing else would infect. Lower "
            "--airborne-site, or the disease's strength"
        )
    return _rate_for(cases, doses[doses > 0], weights)


def needs_rates(model: Model) -> bool:
    """Whether its β, or its rate through the air, depends on the network."""
    # With the air alone and no R0, the rate found earlier is all that states the strength.
    return model.r0 is not None or 0 < model.through_air < 1


def with_rates(model: Model, by_network: Sequence[Exposures]) -> Model:
    """The model ready to run, with the rates that give its R0 and its airborne share.

    The exposures, one for each network, may have been drawn for any other R0, and for any other
    airborne share above zero.
    """
    drawn, count = joined(by_network), len(by_network)
    drawn = drawn._replace(
        **{x: getattr(drawn, x) / count for x in drawn._fields if "weights" in x}
    )
    share = model.through_air
    if model.r0 is None:
        beta = model.beta or 0.0
        r0 = float(drawn.weights @ -np.expm1(-beta * drawn.doses)) / (1 - share)
    else:
        r0, beta = model.r0, beta_for(model.r0 * (1 - share), drawn.doses, drawn.weights)
    room = _air_rate_for(model.airborne * r0, beta, drawn) if model.airborne else None
    site = model.airborne_site and _site_rate_for(
        model.airborne_site * r0, beta, room or 0.0, drawn
    )
    return changed(model, beta=beta, airborne_rate=room, airborne_site_rate=site or None)


def with_rates_in_reach(model: Model, drawn: Exposures) -> Model:
    """As ``with_rates`` on one network, but an R0 that is too high for it is lowered."""
    if model.r0 is not None:
        by_contact = 1 - model.through_air
        most = _SATURATED * drawn.weights.sum() / by_contact if by_contact else math.inf
        for r0 in min(model.r0, most) * 0.95 ** np.arange(200):  # The air has a limit too.
            with contextlib.suppress(OutOfReach):
                return with_rates(changed(model, r0=float(r0)), [drawn])
    return with_rates(model, [drawn])
