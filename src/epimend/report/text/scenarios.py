"""A comparison of scenarios, in words."""

from __future__ import annotations

import math

from ...base.units import format_duration
from ...inference.intervals import Interval
from ...inference.steps import CLOSED_DAYS
from ...studies.comparison import BASELINE, Comparison, Difference, Effect
from .blocks import BRACKETS, NOTHING, Summary, Table, amount, number, percent
from .checks import self_check_table
from .disease import disease_sentence, term_hint
from .doubts import ranking_sentence, sensitivity_tables
from .outcomes import group_tables, outcome_table, risk_sentence
from .risk import steps_tables

LOSSES = {"person_days_lost": "Person-days lost", "open_days_lost": "Open days lost"}


def _bounds(difference: Effect | Difference) -> Interval:
    """Of its cases averted: the interval, or failing that what simulation noise alone allows."""
    value, noise = difference.cases_averted, 2 * difference.cases_averted_se
    return difference.cases_averted_interval or (value - noise, value + noise)


def days_lost(result: Comparison) -> str:
    """The count that a decision turns on: open days, unless they are all or were not counted."""
    effects = [x.population for x in result.scenarios.values()]
    fewer = any(x.open_days_lost < x.person_days_lost * (1 - 1e-6) for x in effects)
    return "open_days_lost" if fewer else "person_days_lost"


def _verdict(result: Comparison) -> str:
    """Names a winner only if its lead over every other option is clear."""
    options = {name: x.population for name, x in result.scenarios.items() if name != BASELINE}
    best = max(options, key=lambda name: options[name].cases_averted)
    if not _bounds(options[best])[0] > 0:
        return "None of the options clearly averts any cases."
    behind = {x.against for x in result.differences if x.scenario == best and _bounds(x)[0] > 0}
    behind |= {x.scenario for x in result.differences if x.against == best and _bounds(x)[1] < 0}
    if not result.differences:  # Saved by a release that had none.
        behind = {name for name, x in options.items() if _bounds(x)[1] < _bounds(options[best])[0]}

    def gain(name: str) -> str:
        effect, lost = options[name], days_lost(result)
        cases, days = (amount(effect, x, "likely ") for x in ("cases_averted", lost))
        tests = f" and {number(effect.tests)} tests" * (effect.tests > 0)
        where = " on open days" * (lost == "open_days_lost")
        return f"{cases} cases, at a cost of {days} person-days away{where}{tests}"

    if len(options) == 1:
        return f'"{best}" averts {gain(best)}.'
    if tied := [name for name in options if name != best and name not in behind]:
        level = "; ".join(f'"{name}" averts {gain(name)}' for name in (best, *tied))
        return f"No option clearly averts the most. {level}."
    basis = "" if options[best].cases_interval else ", judged by simulation noise alone"
    return f'Of the options, "{best}" averts the most{basis}: {gain(best)}.'


def _differences_table(result: Comparison) -> list[Table]:
    lost = days_lost(result)
    rows = [
        [x.scenario, x.against, amount(x, "cases_averted"), amount(x, lost)]
        for x in result.differences
        if x.against != BASELINE
    ]
    header = ["Scenario", "Against", "More cases averted", f"More {LOSSES[lost].lower()}"]
    note = "Paired differences. One whose interval holds 0 could go either way."
    return [Table("One option against another", header, rows, note)] if rows else []


def comparison_summary(result: Comparison) -> Summary:
    base, model = result.scenarios[BASELINE], result.parameters["model"]
    whole = base.population
    within = f" within {format_duration(model['duration'])}" if model["duration"] else ""
    again = " (counting reinfections)" * (model["name"] in ("sis", "sirs"))
    answer = (
        f"With no measures, each introduction leads on average to {whole.cases:.0f} cases{again}"
        f"{within} among {whole.people} people, with a {percent(whole.p_large, 0)} chance of a "
        "large outbreak."
    )
    if whole.is_term:
        answer = risk_sentence(result, whole, f"With no measures and {whole.people} people")
    sentences = [disease_sentence(result), answer, _verdict(result), ranking_sentence(result)]
    answer = " ".join(filter(None, [*sentences, term_hint(result)]))
    main = [_table(result, "Whole population", "population"), *_costs_table(result)]
    main += sensitivity_tables(result.sensitivity, list(result.scenarios))
    if base.sample_calibrated:
        alone = _table(result, "What the sample alone would have said at this R0", "baseline")
    elif model["r0"] is not None:
        alone = _table(
            result, "The sample at the same transmission rate, and so another R0", "baseline"
        )
    else:
        alone = _table(result, "What the sample alone would have said", "baseline")
    measures = [[name, "; ".join(x.measures)] for name, x in result.scenarios.items() if x.measures]
    sides = {"Sample": base.baseline, "Everyone": whole}
    others = [
        *_differences_table(result),
        alone,
        Table("The scenarios", ["Scenario", "Measures"], measures),
        outcome_table("Risk with no measures", sides),
        *steps_tables(result.steps, model["r0"] is not None),
        *group_tables(sides, ", with no measures"),
    ]
    others += [self_check_table(result.self_check)] if result.self_check else []
    return Summary("Measures against an outbreak, compared", answer, main + others, len(main))


def _table(result: Comparison, title: str, side: str) -> Table:
    effects, lost = (
        {name: getattr(x, side) for name, x in result.scenarios.items()},
        days_lost(result),
    )
    base = effects[BASELINE]
    rows = [
        [
            name,
            number(x.caught_inside) if base.is_term else percent(x.p_large),
            number(x.cases),
            amount(x, "cases_averted"),
            amount(x, lost),
        ]
        for name, x in effects.items()
    ]
    first = "Caught inside" if base.is_term else "Chance large"
    note = "Means for the term." if base.is_term else "Means for each introduction."
    note += " Days lost are person-days that a measure keeps people away, not days of illness."
    if side != "population" and result.parameters.get("extend_seconds"):
        same = any(step.name == CLOSED_DAYS for step in result.steps)
        note += f" The recording only repeats here{', with the same closed days' * same}."
    header = ["Scenario", first, "Cases", "Cases averted", LOSSES[lost]]
    return Table(title, header, rows, note + BRACKETS * bool(base.cases_interval))


def _costs_table(result: Comparison) -> list[Table]:
    effects = {name: x.population for name, x in result.scenarios.items() if name != BASELINE}
    rows = [
        [
            name,
            number(x.person_days_lost),
            number(x.tests),
            percent(x.p_detected, 0),
            format_duration(x.detection_seconds, 2) if x.p_detected else NOTHING,
            number(x.detection_cases),
        ]
        for name, x in effects.items()
        if math.isfinite(x.tests) and (x.person_days_lost or x.tests or x.p_detected)
    ]
    header = ["Scenario", "Calendar days lost", "Tests", "A case found", "After", "Cases by then"]
    note = "The last two columns are for the first case found, in the runs that find one."
    return [Table("Costs and detection", header, rows, note)] if rows else []
