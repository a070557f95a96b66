"""For the person who decides: what was asked, how sure the answer is, and what would change it."""

from __future__ import annotations

from ...base.units import format_duration
from ...inference.outcome import Outcome
from ...inference.selfcheck import SelfCheck
from ...studies.result import DiseaseResult, has_no_sensors
from .blocks import term_text
from .checks import self_check_verdict

_UNSHOWN = {
    "generation_time": "the generation time (--generation-time)",
    "immune": "the share immune (--immune)",
    "airborne": "the share through the air (--airborne)",
    "dispersion": "superspreading (--dispersion)",
}


def occasion(result: DiseaseResult, outcome: Outcome) -> str:
    """What is simulated, as the end of a question."""
    model = result.parameters["model"]
    if model.get("term"):
        length = term_text(model["term"])
    else:
        length = f"over {format_duration(model['duration'])}" if model["duration"] else ""
    if model.get("common_source") is not None:
        return f"{length}, after a common source infects {model['common_source_cases']} of them"
    if outcome.is_term:
        return f"{length}, as infections keep arriving from outside"
    first = "one person brings" if model["first_cases"] == 1 else "some people bring"
    return f"{length} if {first} the infection in".strip()


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def how_sure(result: DiseaseResult, outcome: Outcome, check: SelfCheck | None = None) -> list[str]:
    model = result.parameters["model"]
    if not (outcome.mean_size_interval or outcome.prevalence_interval):
        lead = "No ranges were worked out for these figures, so take them as rough."
    else:
        site = has_no_sensors(result)
        causes = [
            "how kinds of site differ" if site else "what the study happened to record"
        ] * bool(result.parameters.get("bootstrap"))
        causes += ["the doubt in the fit"] * bool(model.get("draws"))
        causes += ["the ranges that were stated"] * bool(
            model.get("r0_range") or model.get("airborne_range") or "Ranges" in result.assumptions
        )
        over = ", and over all that is in doubt" * bool(outcome.average)
        lead = (
            f"The figures are averages over many simulations{over}. Each range in brackets is "
            "meant to "
            "hold the true average in nine studies out of ten, allowing for "
            f"{_listed(['simulation noise', *causes])}. A single "
            f"{'term' if outcome.is_term else 'outbreak'} can fall far outside it."
        )
    return [lead, *([self_check_verdict(check)] if check else [])]


def what_would_change_it(result: DiseaseResult) -> list[str]:
    """What was taken as known, although the contacts cannot show it."""
    settings, model = result.parameters, result.parameters["model"]
    found = []
    if not (model.get("r0_range") or "r0" in model.get("draws", ())):
        found.append(
            "How easily the disease spreads matters most, and was taken as known. A range for R0 "
            "(--r0), or a fit to real cases (epimend fit), would bring that doubt in."
        )
    if model.get("draws"):
        found.append(
            "The fit describes one past outbreak, under whatever people did then that it was not "
            "told of. If they already stayed at home when ill, that measure adds less than shown."
        )
        fixed = [
            x
            for name, x in _UNSHOWN.items()
            if name not in model["draws"] and not model.get(f"{name}_range")
        ]
        found += [
            f"Cases rarely show these, and the fit took them as known: {_listed(fixed or [''])}. "
            "They can change the answer, so fit again with a range for each."
        ] * bool(fixed)
    missing = result.assumptions.get("Missing", "nobody") != "nobody"
    if has_no_sensors(result):
        found.append(
            "People here were taken to mix as they did at the recorded site. A sensor study of "
            "your own would show whether they do."
        )
    elif missing and not settings.get("missing_activity") and "Timing" not in result.assumptions:
        found.append(
            "People who did not take part were taken to be as sociable as those who did. If they "
            "are more so, the result moves (--missing-activity)."
        )
    if not settings.get("unrecorded"):
        found.append(
            "All close contact was taken to be where the sensors could record it. Contact in a "
            "yard, a canteen or a bus would join groups that seem apart (--unrecorded)."
        )
    if (
        model.get("airborne") is None
        and model.get("airborne_site") is None
        and model["infectious_period"]
    ):
        found.append(
            "Nothing was taken to pass through the air of a shared room. If it does, tracing "
            "contacts misses more cases, and ventilation becomes an option (--airborne)."
        )
    return found
