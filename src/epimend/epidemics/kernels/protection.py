"""Measures that are settled in advance: vaccines, less mixing, masks, ventilation and rotas."""

from __future__ import annotations

import math

from ...base.accelerate import inline, subroutine
from ...base.draws import below, substream, uniform
from .absences import off_by_rota
from .finding import takes_part
from .stays import own_key, stay_at
from .world import (
    MASKS,
    MIXING,
    ROTA,
    VACCINATION,
    VENTILATION,
    Measures,
    Run,
    World,
    draw_for,
    in_force,
    next_switch,
)

# Names a draw, apart from those of any measure.
_FAILED_DOSE = 2**30 + 2


@subroutine
def assign_doses_and_turns(measures: Measures, world: World, run: Run) -> None:
    """Choose this run's vaccinated, and give each group's members their turns in equal numbers.

    The doses are for those there at the start. A turn in a rota stays with the place.
    """
    state = world.aside
    for k in range(measures.first[VACCINATION], measures.first[VACCINATION + 1]):
        state[0], doses, size = (
            substream(~run.key, k),
            measures.rules[k]["count"],
            measures.units[k, -1],
        )
        for place in range(size):
            dosed = uniform(state) * (size - place) < doses
            world.lot[k, measures.members[k, place]] = dosed
            doses -= dosed
    for k in range(measures.first[ROTA], measures.first[ROTA + 1]):
        rule, state[0] = measures.rules[k], substream(~run.key, -1 - k + measures.first[ROTA])
        turn = below(state, rule["high"] - rule["low"])
        for unit in range(measures.units.shape[1] - 1):
            size = measures.units[k, unit + 1] - measures.units[k, unit]
            for place in range(size):
                other = below(state, place + 1)
                world.order[place] = world.order[other]
                world.order[other] = measures.members[k, measures.units[k, unit] + place]
            for place in range(size):
                person, world.lot[k, world.order[place]] = world.order[place], 0
                if takes_part(
                    measures, run, ROTA, k, person, stay_at(world.stays, person, run.start).occupant
                ):
                    turn = (turn + 1) % (rule["high"] - rule["low"])
                    world.lot[k, person] = int(measures.lists[rule["low"] + turn])


@inline
def vaccine_factors(
    measures: Measures, world: World, run: Run, person: int, time: float
) -> tuple[float, float, float]:
    """On someone's susceptibility, and on their infectiousness and symptoms if infected then."""
    susceptibility = infectiousness = symptoms = 1.0
    for k in range(measures.first[VACCINATION], measures.first[VACCINATION + 1]):
        rule, dosed = measures.rules[k], world.lot[k, person] > 0
        occupant = stay_at(world.stays, person, time).occupant
        if occupant:
            dosed = takes_part(measures, run, VACCINATION, k, person, occupant)
        if dosed and in_force(rule, run, time):
            susceptibility *= rule["susceptibility"]
            infectiousness, symptoms = (
                infectiousness * rule["infectiousness"],
                symptoms * rule["symptoms"],
            )
    return susceptibility, infectiousness, symptoms


@subroutine
def is_vaccinated(measures: Measures, world: World, run: Run, person: int, now: float) -> bool:
    """Before the run, or by a measure. It shares its draw with ``immune_before``."""
    key, share = (
        own_key(run.key, stay_at(world.stays, person, now).occupant),
        measures.vaccinated[person],
    )
    protected = share * measures.take
    # Of those whom no vaccine made immune, some had one that failed.
    if (
        draw_for(key, 1, person) < protected
        or draw_for(key, _FAILED_DOSE, person) * (1 - protected) < share - protected
    ):
        return True
    return bool(vaccine_factors(measures, world, run, person, now)[0] < 1)


@inline
def _through_masks(
    measures: Measures, world: World, run: Run, source: int, target: int, time: float
) -> float:
    chance = 1.0
    for k in range(measures.first[MASKS], measures.first[MASKS + 1]):
        rule = measures.rules[k]
        if in_force(rule, run, time):
            for person, left in (
                (source, rule["infectiousness"]),
                (target, rule["susceptibility"]),
            ):
                occupant = stay_at(world.stays, person, time).occupant
                chance *= left if takes_part(measures, run, MASKS, k, person, occupant) else 1.0
    return chance


@inline
def through_ventilation(measures: Measures, run: Run, person: int, time: float) -> float:
    """The share of attempts through the air of someone's room that ventilation leaves."""
    chance = 1.0
    for k in range(measures.first[VENTILATION], measures.first[VENTILATION + 1]):
        if measures.unit[k, person] >= 0 and in_force(measures.rules[k], run, time):
            chance *= measures.rules[k]["share"]
    return chance


@inline
def let_through(
    measures: Measures, world: World, run: Run, source: int, target: int, time: float, close: bool
) -> tuple[float, float]:
    """The share of attempts that all but ventilation let through, and when that may change.

    Keeping groups apart stops only ``close`` contact, and not the air that they share.
    """
    chance, change = vaccine_factors(measures, world, run, target, time)[0], math.inf
    chance *= _through_masks(measures, world, run, source, target, time)
    for k in range(measures.first[VACCINATION], measures.first[MASKS + 1]):
        change = min(change, next_switch(measures.rules[k], run, time))
    for k in range(measures.first[MIXING], measures.first[MIXING + 1]):
        apart = measures.group[source] != measures.group[target]
        aimed = max(measures.unit[k, source], measures.unit[k, target]) >= 0
        if close and apart and aimed and in_force(measures.rules[k], run, time):
            chance *= measures.rules[k]["share"]
    if measures.first[ROTA] < measures.first[ROTA + 1]:
        for person in (source, target):
            off, turn = off_by_rota(measures, world, run, person, time)
            chance, change = chance * (not off), min(change, turn)
    return chance, change
