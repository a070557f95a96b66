"""A comparison of scenarios, in words."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ...base.units import format_duration
from ...inference.intervals import Interval
from ...inference.steps import CLOSED_DAYS
from ...studies.questions.compare import NO_MEASURES, Comparison, Difference, Effect
from .blocks import BRACKETS, NOTHING, Place, Summary, TextTable, amount, number, percent, sentences
from .checks import self_check_table
from .disease import disease_sentence, term_hint
from .doubts import ranking_sentence, sensitivity_tables
from .guidance import how_sure, occasion, what_would_change_it
from .outcomes import group_tables, outcome_table, risk_sentence
from .risk import steps_tables


def _bounds(difference: Effect | Difference) -> Interval:
    """Of its cases averted: the interval, or failing that what simulation noise alone allows."""
    value, noise = difference.cases_averted, 2 * difference.cases_averted_se
    return difference.cases_averted_interval or (value - noise, value + noise)


def effects_of(result: Comparison) -> dict[str, Effect]:
    """In the whole population, and over all that is in doubt. The baseline is first."""
    return {name: x.population.overall for name, x in result.scenarios.items()}


def options_of(result: Comparison) -> dict[str, Effect]:
    return {name: x for name, x in effects_of(result).items() if name != result.baseline}


def as_things_are(result: Comparison) -> str:
    return "with no measures" if result.baseline == NO_MEASURES else "with the measures in force"


def days_lost(result: Comparison) -> str:
    """The count that a decision turns on: open days, unless they are all or were not counted."""
    effects = [x.population for x in result.scenarios.values()]
    fewer = any(x.open_days_lost < x.person_days_lost * (1 - 1e-6) for x in effects)
    return "open_days_lost" if fewer else "person_days_lost"


def _included(result: Comparison, name: str) -> str | None:
    """The strongest other option whose measures are all part of this one."""
    least, own = (set(result.scenarios[x].measures) for x in (result.baseline, name))
    parts = [x for x, other in result.scenarios.items() if least < set(other.measures) < own]
    return max(parts, key=lambda x: effects_of(result)[x].cases_averted, default=None)


def _verdict(result: Comparison) -> str:
    """Names a winner only if its lead over every other option is clear."""
    options = {name: x for name, x in options_of(result).items() if name != NO_MEASURES}
    differences = [x.overall for x in result.differences]
    best = max(options, key=lambda name: options[name].cases_averted)
    if not _bounds(options[best])[0] > 0:
        return "None of the options clearly averts any cases."
    behind = {x.against for x in differences if x.scenario == best and _bounds(x)[0] > 0}
    behind |= {x.scenario for x in differences if x.against == best and _bounds(x)[1] < 0}
    if not result.differences:  # Saved by a release that had none.
        behind = {name for name, x in options.items() if _bounds(x)[1] < _bounds(options[best])[0]}

    def gain(name: str) -> str:
        effect, lost = options[name], days_lost(result)
        costs = [f"{number(getattr(effect, lost))} days of absence"] * (getattr(effect, lost) > 0)
        costs += [f"{number(effect.tests)} tests"] * (effect.tests > 0)
        price = f", for {' and '.join(costs)} in all" * bool(costs)
        return f"{amount(effect, 'cases_averted', 'likely ')} cases{price}"

    credit = ""
    if part := _included(result, best):
        alone = number(options[part].cases_averted)
        credit = f' "{best}" includes "{part}", which averts {alone} by itself.'
    if len(options) == 1:
        return f'"{best}" averts {gain(best)}.'
    if tied := [name for name in options if name != best and name not in behind]:
        level = "; ".join(f'"{name}" averts {gain(name)}' for name in (best, *tied))
        return f"No option clearly averts the most. {level}.{credit}"
    basis = "" if options[best].cases_interval else ", judged by simulation noise alone"
    return f'Of the options, "{best}" averts the most{basis}: {gain(best)}.{credit}'


def _differences_table(result: Comparison) -> list[TextTable]:
    lost = days_lost(result)
    rows = [
        [f"{x.scenario}, against {x.against}", amount(x, "cases_averted"), amount(x, lost)]
        for x in (difference.overall for difference in result.differences)
        if x.against != result.baseline
    ]
    header = ["Option", "More cases averted", "More days of absence"]
    note = "A difference whose range holds 0 could go either way."
    return [TextTable("One option against another", header, rows, note)] if rows else []


def _without_measures(result: Comparison) -> str:
    whole, model = effects_of(result)[result.baseline], result.parameters["model"]
    given = as_things_are(result).capitalize()
    if whole.is_term:
        return risk_sentence(result, whole, f"{given} and {whole.people} people")
    within = f" within {format_duration(model['duration'])}" if model["duration"] else ""
    again = " (counting reinfections)" * (model["name"] in ("sis", "sirs"))
    return (
        f"{given}, each introduction leads on average to {number(whole.cases)} "
        f"cases{again}{within} among {whole.people} people, with a {percent(whole.p_large, 0)} "
        "chance of a large outbreak."
    )


def _sample_table(result: Comparison) -> TextTable:
    base = result.scenarios[result.baseline]
    title = "What the sample alone would have said"
    if base.sample_calibrated:
        title += " at this R0"
    elif result.parameters["model"]["r0"] is not None:
        title = "The sample at the same transmission rate, and so another R0"
    note = f"These counts are among {base.sample.people} people, not {base.population.people}. "
    note *= base.sample.people != base.population.people
    if result.parameters.get("extend_seconds"):
        same = any(step.name == CLOSED_DAYS for step in result.steps)
        note += f"The recording only repeats here{', with the same closed days' * same}. "
    if base.population.average:
        averted = (
            f"{number(x.population.cases_averted)} ({name})"
            for name, x in result.scenarios.items()
            if name != result.baseline
        )
        note += (
            "They are for the middle of what is in doubt, where among everyone the cases averted "
            f"are {', '.join(averted)}. "
        )
    sample = {name: x.baseline for name, x in result.scenarios.items()}
    return _table(result, title, sample, Place.METHOD, note)


def comparison_summary(result: Comparison) -> Summary:
    base, model = result.scenarios[result.baseline], result.parameters["model"]
    whole = base.population
    mended = len(result.steps) > 1
    tables = [
        _table(result, "The options, side by side", effects_of(result), Place.ANSWER),
        *sensitivity_tables(result, list(result.scenarios)),
        *_differences_table(result),
        *_costs_table(result),
        outcome_table(f"Risk {as_things_are(result)}", {"Everyone": whole.overall}),
        *group_tables({"Everyone": whole.overall}, f", {as_things_are(result)}"),
        *([_sample_table(result)] if mended else []),
        *steps_tables(result.steps, model["r0"] is not None, base.baseline),
        *([self_check_table(result.self_check)] if result.self_check else []),
    ]
    return Summary(
        "Measures against an outbreak, compared",
        sentences(
            _without_measures(result), _verdict(result), ranking_sentence(result), term_hint(result)
        ),
        tables,
        question=f"Which option averts the most cases among {whole.people} people "
        f"{occasion(result, whole)}, and at what cost?",
        disease=disease_sentence(result),
        options={name: x.measures for name, x in result.scenarios.items() if x.measures},
        sure=how_sure(result, whole, result.self_check),
        unknowns=what_would_change_it(result),
    )


def _table(
    result: Comparison, title: str, effects: Mapping[str, Effect], place: Place, note: str = ""
) -> TextTable:
    base, lost = effects[result.baseline], days_lost(result)
    rows = [
        [
            name,
            number(x.cases),
            number(x.caught_inside) if base.is_term else percent(x.p_large),
            amount(x, "cases_averted"),
            amount(x, lost),
        ]
        for name, x in effects.items()
    ]
    second = "Caught inside" if base.is_term else "Chance of a large outbreak"
    note += "Averages for the term." if base.is_term else "Averages for each introduction."
    note += (
        " Days of absence add up, over all people, the "
        f"{'open' if lost == 'open_days_lost' else 'calendar'} days on which a measure keeps them "
        "away: 30 people away for 5 such days make 150. Illness as such is not counted."
    )
    header = ["Option", "Cases", second, "Cases averted", "Days of absence"]
    return TextTable(title, header, rows, note + BRACKETS * bool(base.cases_interval), place)


def _costs_table(result: Comparison) -> list[TextTable]:
    rows = [
        [
            name,
            number(x.person_days_lost),
            number(x.tests),
            percent(x.p_detected, 0),
            format_duration(x.detection_seconds, 2) if x.p_detected else NOTHING,
            number(x.detection_cases),
        ]
        for name, x in effects_of(result).items()
        if math.isfinite(x.tests) and (x.person_days_lost or x.tests or x.p_detected)
    ]
    header = ["Option", "Absence in calendar days", "Tests", "Chance that a case is found"]
    header += ["Time until the first is found", "Cases by then"]
    note = "The last two columns are for the simulations in which a case is found."
    return [TextTable("Costs and detection", header, rows, note)] if rows else []
