"""A network ready to simulate, and the choice of engine."""

from __future__ import annotations

from ..network.contacts import ContactNetwork
from ..network.errors import InputError, check_choice
from ..network.lazy import lazy
from .index import Pieces, by_person, by_step
from .models import Model, is_plain

ENGINES = ("auto", "event", "gillespie")
# What one attempt costs the event engine, in looks at a step or a piece by temporal Gillespie.
_ATTEMPT_COST = 10.0


class Stage:
    """A network with its contact indexes, each built on first use and shared between threads."""

    def __init__(self, network: ContactNetwork, ticks: int | None = None) -> None:
        self.network = network
        self.ticks = ticks

    @lazy
    def people(self) -> Pieces:
        return by_person(self.network, self.ticks)

    @lazy
    def steps(self) -> Pieces:
        return by_step(self.network, self.ticks)[0]


def choose_engine(
    engine: str, network: ContactNetwork, model: Model, interventions: bool = False
) -> str:
    """``event`` or ``gillespie``. For ``auto`` that is the one with the lower expected cost."""
    plain = is_plain(model) and not interventions
    if check_choice(engine, ENGINES, "engine") == "gillespie" and not plain:
        raise InputError(
            "the gillespie engine runs plain SIR and SIS only (exponential recovery, no group "
            "factors, duration or interventions); use --engine event"
        )
    if engine != "auto":
        return engine
    # For SIR the event engine at worst looks at the pieces of the infectious alone.
    if not (plain and model.reinfects and model.beta):
        return "event"
    clock = network.schedule
    ticks = float(network.timelines.weights.sum())
    attempts = 2 * model.beta * clock.resolution * ticks
    recoveries = model.mu * (clock.period or clock.span_seconds) * network.population.present.sum()
    prevalence = max(0.0, 1 - recoveries / max(attempts, 1e-300))
    return "event" if _ATTEMPT_COST * attempts * prevalence < ticks + clock.span else "gillespie"
