"""An estimate on a synthetic school, beside the truth that a real study never has."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, Unpack

import polars as pl

from ...base.arguments import Arguments, documented
from ...base.options import DEFAULT_METHOD
from ...base.seeds import stream
from ...base.units import DAY
from ...epidemics.models import SIR
from ...epidemics.presets import preset
from ...execution.runner import Runner, Running
from ...inference.outcome import Outcome, outcome_fields
from ...io.export.frames import roster_frame, seconds_at, to_frame
from ...network.contacts import ContactNetwork
from ...surrogates.resampling import Gaps, resample
from ...surrogates.synthetic import synthetic_school
from ..caveats import REPEATING
from ..finish import repeatable
from .estimate import Estimate, estimate
from .simulate import simulate

HIDDEN = 0.4
MODEL = SIR(beta="0.0004/s", infectious_period="3d")
ALL_GAPS = Gaps(0.3, unworn=0.2, keep_days=3)
TEMPLATES = ("contacts.csv", "people.csv", "scenarios.toml", "cases.csv", "town.csv", "wear.csv")
# The truth behind cases.csv, and the share of cases with symptoms that are in it.
SEASON: dict[str, Any] = {
    "r0": 1.1,
    "introductions": "1/w",
    "term": "2024-10-01:2025-02-28",
    "closed": "2024-12-21:2025-01-05",
}
REPORTED = 0.7
_SCENARIOS = """\
# Each table is [name of the scenario.kind of intervention].

["Vaccinate half".vaccination]
coverage = 0.5
efficacy = 0.8

["Stay home when ill".isolation]
delay = "1d"
compliance = 0.7

["Test twice a week".testing]
interval = "3.5d"
sensitivity = 0.8

["Close classes".closure]
cases = 2
duration = "7d"
detection = 0.7
delay = "1d"

["Keep classes apart".mixing]
reduction = 0.8
"""


def demo_school(seed: int, all_gaps: bool = False) -> tuple[ContactNetwork, ContactNetwork]:
    """The whole school, and the part of it that wore a sensor."""
    school = synthetic_school(seed=seed)
    return school, resample(school, **vars(ALL_GAPS if all_gaps else Gaps(HIDDEN)), seed=seed)


@documented
def demo(
    *,
    method: str = DEFAULT_METHOD,
    runs: int | None = None,
    all_gaps: bool = False,
    **running: Unpack[Running],
) -> Estimate:
    """Generate a school, hide 40% of it, and estimate its risk. The result has a ``truth``.

    With ``all_gaps``, 30% are hidden, 20% of days are unworn, and 3 of its 5 days are kept.
    """
    asked = Arguments("demo", locals())
    running["seed"] = seed = Runner(running).seed
    school, sample = demo_school(seed, all_gaps)
    extend = school.schedule.period if all_gaps else None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", REPEATING)
        result = estimate(sample, MODEL, method=method, extend=extend, runs=runs, **running)
    whole = simulate(school, MODEL, runs=runs, curves=True, **running)
    truth = Outcome(**outcome_fields(whole))
    note = "Each seed gives another school. About one 90% interval in ten misses the truth."
    # This school's truth is its own five days over and over, so repeating them hides nothing.
    doubts = tuple(x for x in result.warnings if not x.startswith(REPEATING))
    result = replace(result, truth=truth, notes=(*result.notes, note), warnings=doubts)
    return repeatable(result, asked)


def _season(school: ContactNetwork, seed: int) -> list[str]:
    """The cases that were reported in one simulated season, and the town's weekly cases."""
    weeks = [date(2024, 9, 30) + timedelta(weeks=k) for k in range(22)]
    town = [round(2 + 400 * math.exp(-(((k - 15) / 4) ** 2))) for k in range(22)]
    model = preset("seasonal-influenza", **SEASON, outside=dict(zip(weeks, town, strict=True)))
    options: dict[str, Any] = {"open_days": "Mon-Fri", "transmissions": True, "seed": seed}
    found = simulate(school, model, runs=1, **options).transmissions
    assert found is not None
    assert model.calendar is not None
    onsets = found.infectious_seconds // DAY
    with_symptoms = REPORTED * (1 - model.asymptomatic)
    seen = stream(seed, "reported").random(len(onsets)) < with_symptoms
    seen &= onsets < model.calendar.days
    people = school.population
    cases = {
        "onset": [model.calendar.date(day) for day in onsets[seen]],
        "group": [people.group_names[k] for k in people.group[found.person[seen]]],
    }
    tables = (
        pl.DataFrame(cases).sort("onset", "group"),
        pl.DataFrame({"week": weeks, "cases": town}),
    )
    return [table.write_csv() for table in tables]


def template_files(seed: int, all_gaps: bool = False) -> dict[str, bytes]:
    """The demo's sample as the plain files that a user would bring."""
    school, sample = demo_school(seed, all_gaps)
    contacts = to_frame(sample).select("start", "end", "i", "j").sort("start", maintain_order=True)
    roster = roster_frame(sample).select("id", "group", "participated")
    texts = [contacts.write_csv(), roster.write_csv(), _SCENARIOS, *_season(school, seed)]
    if wear := sample.wear:
        worn = sample.population.participants[wear.person] & (wear.person >= 0)
        times = {
            name: seconds_at(sample.schedule, x[worn])
            for name, x in (("start", wear.starts), ("end", wear.ends))
        }
        texts.append(
            pl.DataFrame({"id": roster["id"].gather(wear.person[worn]), **times}).write_csv()
        )
    return {name: text.encode() for name, text in zip(TEMPLATES, texts, strict=False)}
