"""Any model and any measures, event by event.

Without measures, ``measures`` is None, and the compiler leaves out all that concerns them.
"""

from __future__ import annotations

import math

import numpy as np

from ...base.accelerate import inline, kernel, subroutine
from ...base.arrays import Ints
from ...base.draws import exponential, substream, uniform
from .absences import count_absence
from .attempts import lap_of_attempt
from .cases import (
    FOUND_AFTER,
    FOUND_CASES,
    IMPORTED,
    NOBODY,
    START,
    Log,
    draw_first_case,
    record,
)
from .finding import count_tests, false_alarm, isolate, plan_discovery, plan_false_alarm, swab
from .pieces import Pieces, partner_of, step_of
from .polling import stopped
from .protection import deal_lots, vaccine_factors
from .queue import pop
from .reacting import react, swab_group, trace_contacts
from .spreading import draw_attempts, draw_course, immune_before, offer
from .term import after_outside_wait, start_of_run
from .world import (
    ABSENCES,
    ATTEMPT,
    DETAIL_BITS,
    DETECT,
    FALSE_ALARM,
    FALSE_RESULT,
    FIRST_CASE,
    FULL,
    IMPORT,
    NEXT_CASE,
    QUEUED,
    RESUME,
    ROTA,
    ROUND,
    SEED,
    SUBJECT_BITS,
    SWAB,
    TESTING,
    TRACE,
    UNTIL_RECOVERY,
    Disease,
    Measures,
    Run,
    World,
    schedule,
)


@inline
def _plan_import(disease: Disease, world: World, run: Run, now: float) -> None:
    """Queue the outside world's next attempt. These have a random stream of their own."""
    rates = disease.imports
    wait = exponential(world.outside) / rates[-1] if len(rates) else math.inf
    time = after_outside_wait(disease.term, run.start, now, wait)
    if time < run.end:
        place, low, left = uniform(world.outside) * rates[-1], 0, len(rates) - 1
        while left:
            half = left >> 1
            low += (left - half) * (rates[low + half] <= place)
            left = half
        schedule(world, time, IMPORT, low, int(uniform(world.outside) * 2**DETAIL_BITS))


@inline
def _imported(
    disease: Disease,
    measures: Measures | None,
    world: World,
    run: Run,
    person: int,
    draw: int,
    now: float,
) -> bool:
    """Whether the outside world's attempt succeeds. Being at home does not protect from it."""
    _plan_import(disease, world, run, now)
    chance = 1.0
    if measures is not None:
        chance = vaccine_factors(measures, world, run, person, now)[0]
    immune = now < world.person[person]["immune_until"] or immune_before(disease, run, person)
    return bool(not immune and draw < chance * 2**DETAIL_BITS)


@subroutine
def _act(
    people: Pieces,
    measures: Measures,
    world: World,
    run: Run,
    kind: int,
    subject: int,
    k: int,
    now: float,
) -> None:
    """Any event of rule ``k``."""
    length = measures.rules[k]["length"]
    if kind == SWAB:
        swab(measures, world, run, k, subject, now)
    elif kind == FALSE_ALARM:
        false_alarm(measures, world, run, k, subject, now)
    elif kind == TRACE:
        trace_contacts(people, measures, world, run, k, subject, now)
    elif kind == ROUND:
        swab_group(measures, world, run, k, subject, now)
    elif kind == FALSE_RESULT:
        isolate(measures, world, run, subject, now, now + length)
        react(measures, world, run, subject, now)
    else:
        case = world.cases[subject]
        if kind != DETECT:
            until = case["recovered"] if length == UNTIL_RECOVERY else now + length
            isolate(measures, world, run, case["person"], now, until)
        if not case["found"]:
            case["found"] = 1
            if not world.tallies[FOUND_CASES]:
                world.tallies[FOUND_AFTER] = now - run.start
                world.tallies[FOUND_CASES] = world.counts[NEXT_CASE]
            react(measures, world, run, case["person"], now)


@subroutine
def _open_measures(measures: Measures, world: World, run: Run) -> None:
    for k in range(world.waits.shape[0]):
        for unit in range(world.waits.shape[1]):
            world.waits[k, unit, 0] = world.waits[k, unit, 1] = 0.0
    deal_lots(measures, world, run)
    for k in range(measures.first[TESTING], measures.first[TESTING + 1]):
        plan_false_alarm(measures, world, run, k)


@subroutine
def _close_measures(measures: Measures, world: World, run: Run, until: float) -> None:
    """Count what went on regardless of cases, and let everyone back."""
    count_tests(measures, world, run, until)
    for person in range(len(world.person) * (measures.first[ROTA] < measures.first[ROTA + 1])):
        count_absence(measures, world, run, person, run.start, until, True)
    for entry in range(world.counts[ABSENCES]):
        row = world.person[world.absences[entry]["person"]]
        row["away_until"], row["isolated_until"], row["absence"] = 0.0, 0.0, 0


@inline
def _free_from(measures: Measures | None, world: World, source: int, person: int) -> float:
    """The earliest time, as far as is known, at which one could infect the other."""
    row = world.person[np.uint64(person)]
    if measures is None:
        return float(row["immune_until"])
    return float(max(row["immune_until"], row["away_until"], world.person[source]["away_until"]))


@inline
def _one_run(
    people: Pieces,
    disease: Disease,
    measures: Measures | None,
    world: World,
    run: Run,
    log: Log,
    flag: Ints,
) -> float:
    """Work through the queue. Returns when the last case recovers, or -1 if cut short."""
    counts, last = world.counts, run.start
    while counts[QUEUED]:
        now, event, counts[QUEUED] = pop(world.queue, counts[QUEUED])
        kind, detail = event >> SUBJECT_BITS + DETAIL_BITS, event & 2**DETAIL_BITS - 1
        subject = event >> DETAIL_BITS & 2**SUBJECT_BITS - 1
        person, source, number, again = subject, NOBODY, subject, -1.0
        if kind == ATTEMPT:
            source = world.cases[np.uint64(subject)]["person"]
            piece = np.uint64(people.offsets[source] + detail)
            person = partner_of(people, piece)
            free = _free_from(measures, world, source, person)
            if free == math.inf:
                continue
            infects = now >= free
            again = free if not infects or disease.reinfects else -1.0
        elif kind == IMPORT:
            infects = _imported(disease, measures, world, run, person, detail, now)
            world.tallies[IMPORTED] += infects
        else:
            infects = kind == SEED
        if kind > IMPORT:
            # False alarms alone do not keep a run going.
            if measures is not None and now < (
                last if kind == FALSE_ALARM and run.end == math.inf else run.end
            ):
                _act(people, measures, world, run, kind, subject, detail, now)
        elif infects:
            number = counts[NEXT_CASE]
            if counts[FIRST_CASE] + number == len(log.people):
                return -1.0
            draw_course(people, disease, measures, world, run, number, person, now)
            case, counts[NEXT_CASE] = world.cases[np.uint64(number)], number + 1
            record(
                log,
                counts[FIRST_CASE] + number,
                person,
                source,
                now,
                case["onset"],
                case["recovered"],
            )
            log.symptoms[counts[FIRST_CASE] + number] = (
                math.inf if case["silent"] else case["symptoms"]
            )
            world.deadline[np.uint64(person)] = math.inf if disease.reinfects else -1.0
            last = max(last, case["recovered"])
            if measures is not None and len(measures.rules):
                plan_discovery(measures, world, run, number)
        noted = draw_attempts(people, world, number, now) if infects or kind == RESUME else 0
        _offer_all(
            people, disease, measures, world, run, number, noted, subject, detail, now, again
        )
        if counts[FULL] or stopped(flag):
            return -1.0
    return last


@inline
def _offer_all(
    people: Pieces,
    disease: Disease,
    measures: Measures | None,
    world: World,
    run: Run,
    number: int,
    noted: int,
    earlier: int,
    detail: int,
    now: float,
    again: float,
) -> None:
    """Offer a case's noted attempts. With ``again``, the ``earlier`` one retries its piece."""
    for k in range(noted + (again >= 0)):
        who = number if k < noted else earlier
        if k < noted:
            piece = np.uint64(world.noted.piece[k])
            step = world.noted.lap[k] + step_of(people, piece)
            time, free = step + world.noted.into[k], now
        else:
            piece = np.uint64(people.offsets[world.cases[np.uint64(who)]["person"]] + detail)
            step = lap_of_attempt(people, piece, now) + step_of(people, piece)
            time, free = -now, max(again, now)
        offer(people, disease, measures, world, run, who, piece, step, time, free)


@kernel
def run_general(
    people: Pieces,
    disease: Disease,
    measures: Measures | None,
    candidates: Ints,
    first_cases: int,
    key: np.uint64,
    first_run: int,
    log: Log,
    world: World,
    flag: Ints,
) -> int:
    """Simulate runs into ``log`` and return how many finished before the space ran out."""
    counts, shared = world.counts, world.outside
    for number in range(len(log.tallies)):
        shared[0] = run_key = substream(key, first_run + number)
        start = start_of_run(disease.term, uniform(shared), people.start_range)
        run = Run(run_key, start, start + disease.horizon)
        counts[ABSENCES], counts[NEXT_CASE], counts[FIRST_CASE] = 0, 0, log.offsets[number]
        world.tallies[START] = start
        for _ in range(first_cases):
            person = draw_first_case(candidates, world.deadline, shared)
            world.deadline[person] = -1.0
            schedule(world, start, SEED, person, 0)
        _plan_import(disease, world, run, start)
        if measures is not None:
            _open_measures(measures, world, run)
        last = _one_run(people, disease, measures, world, run, log, flag)
        if last < 0:
            return number
        if measures is not None:
            _close_measures(measures, world, run, run.end if run.end < math.inf else last)
        for past in range(counts[NEXT_CASE]):
            person = world.cases[past]["person"]
            world.person[person]["immune_until"], world.person[person]["episodes"] = 0.0, 0
            world.deadline[person] = math.inf
        for column in range(len(world.tallies)):
            log.tallies[number, column], world.tallies[column] = world.tallies[column], 0.0
        log.offsets[number + 1] = counts[FIRST_CASE] + counts[NEXT_CASE]
    return len(log.tallies)
