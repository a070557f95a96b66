"""How an answer moves with what is in doubt, in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...base.units import DAY, WEEK, format_duration
from ...inference.sensitivity import Variation
from ...studies.questions.compare import Comparison
from ...studies.questions.estimate import Estimate
from ...studies.questions.simulate import Simulation
from .blocks import Place, TextTable, number, percent
from .disease import capitalised, strength_name
from .outcomes import headline_labels

# For each quantity that can be given as a range: its name in a table, and on an axis.
QUANTITIES = {
    "missing_activity": (
        "Missing activity",
        "Missing people's contact time over the participants'",
    ),
    "r0": ("R0", "R0"),
    "airborne": ("Airborne share", "Share of R0 that passes through the air"),
    "unrecorded": ("Unrecorded share", "Share of contact time that was not recorded"),
    "generation_time": ("Generation time", "Generation time, in days"),
    "immune": ("Immune share", "Share of people who are immune"),
    "airborne_site": ("Site-wide air", "Share of R0 that passes through the whole site's air"),
    "vaccinated": ("Vaccinated", "Share of people who are vaccinated"),
    "dispersion": ("Dispersion", "Dispersion k: lower is more superspreading"),
}
_NAMES = {
    "r0": "R0",
    "introductions": "Introductions a week",
    "common_source_cases": "Common source",
} | {name: short for name, (short, _) in QUANTITIES.items()}


def level_of(found: object, quantity: str) -> float:
    """As one number, for an axis: the mean of two unrecorded shares."""
    return float(np.mean(getattr(found, quantity) or 0)) / (
        DAY if quantity == "generation_time" else 1
    )


def _shown(variation: Variation, quantity: str) -> str:
    value = getattr(variation, quantity)
    if quantity == "unrecorded":
        return " and ".join(dict.fromkeys(percent(x, 0) for x in value))
    if quantity == "generation_time":
        return format_duration(value, 2)
    if quantity in ("airborne", "immune", "airborne_site", "vaccinated"):
        return percent(value, 0)
    return f"{value * WEEK:.2g}" if quantity == "introductions" else f"{value:.3g}"


def _in_doubt(variations: Sequence[Variation]) -> list[str]:
    return [name for name in _NAMES if len({getattr(x, name) for x in variations}) > 1]


def along(variations: Sequence[Variation], quantity: str) -> list[Variation]:
    """Those that have every other quantity at its middle."""

    def others(variation: Variation) -> tuple[object, ...]:
        return tuple(getattr(variation, name) for name in QUANTITIES if name != quantity)

    # Results of release 1ce4965 do not mark their middle.
    usual = Counter(map(others, [x for x in variations if x.middle] or variations)).most_common(1)
    return [x for x in variations if others(x) == usual[0][0]]


def sensitivity_tables(
    result: Comparison | Estimate | Simulation, scenarios: Sequence[str] = ()
) -> list[TextTable]:
    """Empty if nothing is in doubt. ``scenarios`` names the cases averted, after the baseline."""
    if not (variations := result.sensitivity):
        return []
    doubts, labels = _in_doubt(variations), headline_labels(variations[0])
    rows = [
        [
            *(_shown(x, name) for name in doubts),
            *(percent(getattr(x, name)) for name in labels),
            *map(number, x.cases_averted[1:]),
        ]
        for x in variations
    ]
    notes = {
        "missing_activity": "Missing activity is the missing people's contact time over the "
        "participants'. A sample cannot reveal it.",
        "unrecorded": "Where there are two unrecorded shares, they are within and between groups.",
    }
    note = [notes[name] for name in doubts if name in notes]
    note += ["The fit's rows are its middle, and its lowest and highest tenths."] * bool(
        result.parameters["model"].get("draws")
    )
    note += [f'Shares and chances are for "{name}".' for name in scenarios[:1]]
    averted = (f"Averted by {name}" for name in scenarios[1:])
    names = _NAMES | {"r0": capitalised(strength_name(result))}
    header = [*(names[name] for name in doubts), *labels.values(), *averted]
    return [
        TextTable(
            "How the answer moves with what is in doubt", header, rows, " ".join(note), Place.CHANGE
        )
    ]


def ranking_sentence(result: Comparison) -> str:
    """Whether the option that averts the most does so throughout the doubt that was stated."""
    names = list(result.scenarios)
    stated = [x for x in result.sensitivity if not x.example]
    middle = next((x for x in stated if x.middle), None)
    if middle is None or len(stated) < 2 or len(names) < 3:
        return ""

    def differences(variation: Variation) -> list[str]:
        return [x for x in _in_doubt(stated) if getattr(variation, x) != getattr(middle, x)]

    if upsets := [x for x in stated if x.overtakes]:
        upset = min(upsets, key=lambda x: len(differences(x)))
        where = " and ".join(
            f"{strength_name(result) if x == 'r0' else _NAMES[x].lower()} at {_shown(upset, x)}"
            for x in differences(upset)
        )
        return (
            f"The best option changes within the doubt: with {where}, "
            f'"{names[upset.overtakes or 0]}" averts the most.'
        )
    if len({int(np.argmax(x.cases_averted[1:])) for x in stated}) > 1:
        return "Within the doubt that was stated, the leading options draw level."
    best = names[1 + int(np.argmax(middle.cases_averted[1:]))]
    return f'"{best}" stays ahead throughout the doubt that was stated.'
