"""Where each value of a preset disease came from."""

from __future__ import annotations

from typing import Any

from ...epidemics.distributions import Distribution
from ...epidemics.generation import STAGES
from ...epidemics.presets import PRESETS
from ...studies.result import Result
from .blocks import Place, TextTable
from .disease import capitalised, strength_name

_LABELS = {
    "r0": "R0",
    "beta": "Transmission rate, per second of contact",
    "latent_period": "Latent",
    "presymptomatic_period": "Infectious before symptoms",
    "presymptomatic_infectiousness": "  infectiousness then",
    "infectious_period": "Infectious",
    "asymptomatic": "Share without symptoms",
    "asymptomatic_infectiousness": "  their infectiousness",
    "immune": "Share immune",
    "airborne_site": "Share of R0 through the site's air",
    "vaccine_take": "Chance that the vaccine takes",
}


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return str(Distribution(**value))
    return " to ".join(f"{x:.3g}" for x in (value if isinstance(value, list) else [value]))


def preset_tables(result: Result) -> list[TextTable]:
    """Empty unless the disease is a preset."""
    model = result.parameters.get("model")
    if not isinstance(model, dict) or model.get("preset") not in PRESETS:
        return []
    values, source = dict(model), PRESETS[model["preset"]].source
    values |= {
        x: model.get(f"{x}_range") or model.get(x) or None
        for x in ("r0", "immune", "airborne_site", "vaccine_take")
    }
    if model["presymptomatic_period"] is None:
        values["presymptomatic_infectiousness"] = None
    if not (model["asymptomatic"] or model.get("asymptomatic_by_group")):
        values["asymptomatic_infectiousness"] = None
    origins = dict.fromkeys(model["from_preset"], f"{source.split(',')[0]} et al.")
    origins |= {k: x for k, x in PRESETS[model["preset"]].origins.items() if k in origins}
    origins |= (
        {"r0": "fitted to cases"} if result.kind == "fit" or "r0" in model.get("draws", ()) else {}
    )
    origins |= {"beta": "calibrated to R0"} if model["r0"] else {}
    if model.get("generation_time"):
        origins |= {
            x: f"{origins.get(x, 'as given')}; stretched to the generation time" for x in STAGES
        }
    labels = _LABELS | {"r0": capitalised(strength_name(result))}
    rows = [
        [label, _shown(values[name]), origins.get(name, "given for this study")]
        for name, label in labels.items()
        if values[name] is not None
    ]
    return [
        TextTable(
            f"The disease: {model['preset']}",
            ["", "Value", "Source"],
            rows,
            f"{source}. {PRESETS[model['preset']].describes}",
            Place.METHOD,
        )
    ]
