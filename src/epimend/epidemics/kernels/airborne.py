"""A case's attempts to infect its group mates through the air.

They are one Poisson process along the case's room time, and each falls on a random mate. So the
cost follows the attempts, whatever the size of the room. Only the next attempt is in the queue.
"""

from __future__ import annotations

import numpy as np

from ...base.accelerate import inline
from ...base.draws import exponential, substream, uniform
from .protection import through_ventilation
from .rooms import Rooms, is_in_with, mate_of, room_time, time_of
from .spreading import chance_of
from .world import AIR, Disease, Measures, Run, World, schedule


@inline
def start_air(rooms: Rooms | None, world: World, number: int) -> None:
    """Give a new case's attempts a random stream of their own, from when it is infectious."""
    case = world.cases[np.uint64(number)]
    if rooms is not None and rooms.person[case["person"]]["rate"] > 0:
        case["air_state"] = substream(np.uint64(case["key"]), -1)
        case["room_time"] = room_time(rooms, case["person"], case["onset"])


@inline
def plan_air(
    rooms: Rooms | None,
    disease: Disease,
    measures: Measures | None,
    world: World,
    run: Run,
    number: int,
    now: float,
) -> None:
    """Queue the case's next attempt that only someone's being sent home could stop."""
    if rooms is None:
        return
    case, state = world.cases[np.uint64(number)], world.aside
    person = case["person"]
    rate = rooms.person[person]["rate"] * case["strength"] * disease.most_susceptible
    if not rate > 1e-100:
        return
    state[0] = case["air_state"]
    while True:
        case["room_time"] += exponential(state) / rate
        time = max(time_of(rooms, person, case["room_time"]), now, case["onset"])
        if time >= case["until"]:
            return
        # Every attempt takes the same draws, so that scenarios stay paired.
        mate, draw = mate_of(rooms, person, uniform(state)), uniform(state)
        at_risk = world.person[mate]["immune_until"] <= time < world.deadline[mate]
        if not (at_risk and is_in_with(rooms, mate, person, time)):
            continue
        chance = chance_of(disease, measures, world, run, case, mate, time, False)[0]
        if measures is not None:
            chance *= through_ventilation(measures, run, person, time)
        if draw < chance:
            case["air_state"] = state[0]
            schedule(world, time, AIR, number, mate)
            return
