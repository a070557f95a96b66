"""A network ready to simulate, and the choice of engine."""

from __future__ import annotations

from ..base.errors import InputError
from ..base.lazy import lazy
from ..network.calendar import Week
from ..network.contacts import ContactNetwork, require_times
from .index import IndexByPerson, by_step, ticks_per_step
from .kernels.contact_index import Index
from .models import Model, is_plain


class IndexedNetwork:
    """A network with its contact indexes, each built on first use and shared between threads."""

    def __init__(self, network: ContactNetwork, ticks: int | None = None) -> None:
        require_times(network, "simulating")
        self.network = network
        self.ticks = ticks
        self._weekly: dict[Week, IndexedNetwork] = {}

    def on(self, week: Week) -> IndexedNetwork:
        """The network as that calendar lays it out."""
        if week.holds and week not in self._weekly:
            self._weekly[week] = IndexedNetwork(week.lay_out(self.network), self.ticks)
        return self._weekly[week] if week.holds else self

    @lazy
    def _mirrored(self) -> IndexByPerson:
        return IndexByPerson(self.network, self.ticks, mirrored=True)

    @lazy
    def _narrow(self) -> IndexByPerson:
        return IndexByPerson(self.network, self.ticks, mirrored=False)

    @property
    def people(self) -> Index:
        return self._mirrored.built()

    @property
    def partners(self) -> Index:
        """As ``people``, but without mirrors, which the general engine does not need."""
        return self._narrow.built()

    @lazy
    def steps(self) -> Index:
        return by_step(self.network, self.ticks)


def choose_engine(
    engine: str, network: ContactNetwork, model: Model, interventions: bool = False
) -> str:
    """``event`` or ``gillespie``. ``auto`` takes the latter for plain SIS at high rates."""
    plain = is_plain(model) and not interventions
    if engine == "gillespie" and not plain:
        raise InputError(
            "the gillespie engine runs plain SIR and SIS only (exponential recovery, no group "
            "factors, duration or interventions); use --engine event"
        )
    if engine != "auto":
        return engine
    if not (plain and model.reinfects and model.beta and network.n_links):
        return "event"
    event, gillespie = _sis_costs(network, model.beta, model.mu)
    return "event" if event <= gillespie else "gillespie"


def _sis_costs(network: ContactNetwork, beta: float, mu: float) -> tuple[float, float]:
    """Of one case on each engine. The constants are rough nanoseconds; only their ratios matter."""
    clock, ticks = network.schedule, ticks_per_step(network)
    pieces = float(network.timelines.weights.sum()) / ticks
    people = int(network.population.present.sum())
    laps = 1 / (mu * (clock.period or clock.span_seconds))
    attempts = beta * clock.resolution * ticks * 2 * pieces / people * laps
    prevalence = max(1 - 1 / attempts, 1 / people)
    sweep = (7 * clock.span / ticks + pieces) * laps / people
    per_event = 120 + 4 * pieces * ticks / float(clock.active_offsets[-1])
    return 150 + 20 * attempts, per_event + sweep / prevalence
