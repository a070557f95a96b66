"""A network's statistics, all together."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.plain import plain
from ..base.units import format_duration
from .contacts import ContactNetwork, pair_keys
from .days import link_days
from .observation import unworn_share
from .statistics import (
    AMONG,
    activity_timeline,
    clustering_and_transitivity,
    contact_durations,
    contact_time_matrix,
    contacts_per_link,
    degrees,
    density,
    intercontact_durations,
    link_density_matrix,
    link_weights,
)
from .totals import gather_cells

MOST_GROUPS_IN_MATRICES = 100


@dataclass(frozen=True)
class Spread:
    """A distribution in a few numbers, all None if it is empty. ``sd`` divides by ``count``."""

    count: int
    mean: float | None = None
    sd: float | None = None
    min: float | None = None
    median: float | None = None
    p90: float | None = None
    max: float | None = None

    @classmethod
    def of(cls, values: np.ndarray) -> Spread:
        if not len(values):
            return cls(0)
        quantiles = np.quantile(values, [0, 0.5, 0.9, 1]).tolist()
        return cls(len(values), float(values.mean()), float(values.std()), *quantiles)


@dataclass(frozen=True, eq=False, repr=False)
class Description:
    """A network in numbers.

    ``people`` and ``groups`` count everyone; the statistics leave missing people out. Density and
    the distributions have the keys "all", "within" and "between" (groups). Times are in seconds,
    and windows and activity edges count from the start of the recording. The matrices follow the
    order of ``groups``, and are None for more than 100 groups.

    ``timing`` is "recorded", "totals" or "diary". The last two have no times, so ``contacts``
    counts each pair once in each bin, and the distributions that need times are empty. A diary's
    links and contacts are all those reported, whereas its statistics are among its respondents.
    """

    people: int
    participants: int
    missing: int
    surrogates: int
    links: int
    contacts: int
    contact_seconds: float
    groups: Mapping[str, int]
    participants_by_group: Mapping[str, int]
    resolution_seconds: float
    span_seconds: float
    period_seconds: float | None
    activity_windows: tuple[tuple[float, float], ...]
    density: Mapping[str, float]
    clustering: float
    transitivity: float
    degrees: Mapping[str, Spread]
    link_weights: Mapping[str, Spread]
    contact_durations: Mapping[str, Spread]
    intercontact_durations: Mapping[str, Spread]
    contacts_per_link: Mapping[str, Spread]
    link_density_matrix: Floats | None
    contact_time_matrix: Floats | None
    activity_timeline: Mapping[str, Floats]
    rows: Mapping[str, int]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    inputs: Mapping[str, str]
    unworn_share: float = 0.0
    timing: str = "recorded"

    def to_dict(self) -> dict[str, Any]:
        """Every field as plain JSON values, with None for whatever is undefined."""
        return plain(self)

    def __repr__(self) -> str:
        return (
            f"Description({self.people} people in {len(self.groups)} "
            f"group{'s' * (len(self.groups) != 1)}, {self.participants} participants, "
            f"{self.links} links, {self.contacts} contacts over "
            f"{format_duration(self.span_seconds)}, density {self.density['all']:.3g})"
        )


def _amounts(network: ContactNetwork) -> tuple[int, int, float]:
    """Links, contacts and seconds. Of two reports of one contact, the longer counts."""
    totals = network.totals
    if totals and (said := totals.reports):
        keys = pair_keys(said.reporter, said.named, len(network.population))
        cells = gather_cells(keys, said.bin, np.rint(said.seconds).astype(np.int64), np.maximum)
        return len(np.unique(keys)), len(cells.key), float(cells.ticks.sum())
    contacts = len(link_days(network, totals.edges).link) if totals else network.n_contacts
    ticks = int(network.timelines.weights.sum())
    return network.n_links, contacts, ticks * float(network.schedule.resolution)


def describe(network: ContactNetwork) -> Description:
    """Count a network's people, links and contacts, and summarise its structure and timing."""
    people, clock, source = network.population, network.schedule, network.provenance

    def summaries(measure: Callable[[ContactNetwork, str], np.ndarray]) -> dict[str, Spread]:
        return {among: Spread.of(measure(network, among)) for among in AMONG}

    def timed(measure: Callable[[ContactNetwork, str], np.ndarray]) -> dict[str, Spread]:
        return dict.fromkeys(AMONG, Spread(0)) if network.totals else summaries(measure)

    def by_group(counts: np.ndarray) -> dict[str, int]:
        return dict(zip(people.group_names, counts.tolist(), strict=True))

    few = len(people.group_names) <= MOST_GROUPS_IN_MATRICES
    omitted = f"Contact matrices are left out for more than {MOST_GROUPS_IN_MATRICES} groups."
    mean_local, closed_share = clustering_and_transitivity(network)
    edges, under_way = activity_timeline(network)
    windows = np.column_stack([clock.starts, clock.ends]) * float(clock.resolution)
    links, contacts, seconds = _amounts(network)
    return Description(
        people=len(people),
        participants=int(people.participants.sum()),
        missing=int(people.missing.sum()),
        surrogates=int(people.surrogates.sum()),
        links=links,
        contacts=contacts,
        contact_seconds=seconds,
        groups=by_group(people.group_sizes()),
        participants_by_group=by_group(people.group_sizes(people.participants)),
        resolution_seconds=clock.resolution,
        span_seconds=clock.span_seconds,
        period_seconds=clock.period,
        activity_windows=tuple(map(tuple, windows.tolist())),
        density={among: density(network, among) for among in AMONG},
        clustering=mean_local,
        transitivity=closed_share,
        degrees=summaries(degrees),
        link_weights=summaries(link_weights),
        contact_durations=timed(contact_durations),
        intercontact_durations=timed(intercontact_durations),
        contacts_per_link=timed(contacts_per_link),
        link_density_matrix=link_density_matrix(network) if few else None,
        contact_time_matrix=contact_time_matrix(network) if few else None,
        activity_timeline={"edges_seconds": edges, "contacts_under_way": under_way},
        rows=dict(source.rows),
        notes=source.notes if few else (*source.notes, omitted),
        warnings=source.warnings,
        inputs=dict(source.inputs),
        unworn_share=0.0 if network.reconstructed else unworn_share(network),
        timing=network.totals.shape if network.totals else "recorded",
    )
