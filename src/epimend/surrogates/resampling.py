"""Make gaps on purpose: hide people, days, worn time and meetings."""

from __future__ import annotations

import heapq
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..base.arguments import documented
from ..base.arrays import Floats, Ints, Mask, apportion, offsets_of
from ..base.errors import InputError, check_choice, check_count, check_share
from ..base.seeds import resolve_seed, stream
from ..network.contacts import (
    ContactNetwork,
    hiding,
    noting,
    require_network,
    require_times,
    sum_by_person,
)
from ..network.population import Population
from .losing_time import between, run_of_days, switched_off_outside, with_unworn_days
from .shares import Shares, UnrecordedValue, exact_shares, shares_text
from .unrecorded import losing_meetings

SCHEMES = {
    "random": "uniformly at random",
    "group": "at random within each group",
    "active": "favouring the more active",
    "quiet": "favouring the less active",
    "friends": "in clusters of friends",
}
CLUSTER_SIZE = 5


@dataclass(frozen=True)
class Gaps:
    """What to take out of a network. The fields are the options of ``resample``."""

    drop: float | Mapping[str, float] = 0.0
    by: str = "random"
    unworn: float = 0.0
    keep_days: int | None = None
    # Seeds are derived from the repr, and a gap's seed does not depend on this.
    unrecorded: Shares | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if check_share(self.unworn, "--unworn") == 1:
            raise InputError("--unworn 1 would leave no contact at all; give a smaller share")
        if self.keep_days is not None:
            check_count(self.keep_days, "--keep-days")

    @property
    def in_time(self) -> bool:
        return bool(self.unworn or self.keep_days)

    def make(
        self, network: ContactNetwork, rng: np.random.Generator
    ) -> tuple[ContactNetwork, ContactNetwork]:
        """The sample as a study would have it, and the same on the whole network's clock."""
        if self.in_time or self.unrecorded or (network.totals and network.totals.reports):
            require_times(network, "making gaps")
        hidden = choose_hidden(network, self.drop, self.by, rng)
        kept = run_of_days(network, self.keep_days, rng) if self.keep_days else None
        sample = with_unworn_days(network, self.unworn, rng) if self.unworn else network
        if self.unrecorded:
            sample = losing_meetings(sample, self.unrecorded, rng)
        sample = hiding(sample, hidden)
        if kept is None:
            return sample, sample
        return between(sample, *kept), switched_off_outside(sample, *kept)


@documented
def resample(
    network: ContactNetwork,
    *,
    drop: float | Mapping[str, float] | None = None,
    by: str = "random",
    unworn: float = 0.0,
    keep_days: int | None = None,
    unrecorded: UnrecordedValue | None = None,
    seed: int | None = None,
) -> ContactNetwork:
    """The network as a study with gaps would have recorded it.

    Hidden people become missing people, and a group that ``drop`` does not name loses nobody.
    Unrecorded time goes in random meetings, each being all of one pair's contacts on one day.
    """
    require_network(network)
    seed, lost = resolve_seed(seed), exact_shares(unrecorded, network.population)
    gaps = Gaps(0.0 if drop is None else drop, by, unworn, keep_days, lost)
    if drop is None and unrecorded is None and not gaps.in_time:
        raise InputError("say what to take out, with --drop, --unworn, --keep-days or --unrecorded")
    if (gaps.in_time or lost) and network.wear and network.wear.filled:
        raise InputError("this network's time is already reconstructed; start from the sample")
    sample = gaps.make(network, stream(seed, "resample"))[0]
    present = network.population.present.sum()
    shares = ", with a share given for each group" if isinstance(drop, Mapping) else ""
    done = [
        f"{present - sample.population.present.sum()} of {present} people were hidden, "
        f"{SCHEMES[by]}{shares}" * (drop is not None),
        f"Sensors were switched off on a random {unworn:.0%} of person-days" * bool(unworn),
        f"Only {keep_days} of the days with contacts were kept" * bool(keep_days),
        lost and f"Random meetings were removed, with about {shares_text(lost)}",
    ]
    return noting(sample, [f"{text} (seed {seed})." for text in done if text])


def choose_hidden(
    network: ContactNetwork, drop: float | Mapping[str, float], by: str, rng: np.random.Generator
) -> Mask:
    """Whom ``resample`` hides."""
    check_choice(by, SCHEMES, "way to drop people")
    people = network.population
    present = np.flatnonzero(people.present)
    stratum, quota = _quotas(people, drop, by, rng)
    if len(present) - quota.sum() < 2:
        raise InputError(
            f"dropping {quota.sum()} of {len(present)} people leaves fewer than two, "
            "so no contact could be recorded; drop a smaller share"
        )
    queue = _queue(network, present, by, rng)
    queue = queue[np.argsort(stratum[queue], kind="stable")]
    own = stratum[queue]
    place = np.arange(len(queue)) - np.searchsorted(own, own)
    hidden = np.zeros(len(people), bool)
    hidden[queue[place < quota[own]]] = True
    return hidden


def _quotas(
    people: Population, drop: float | Mapping[str, float], by: str, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """Each person's stratum, and how many to hide in each stratum."""
    sizes = people.group_sizes(people.present)
    if isinstance(drop, Mapping):
        index = {name: k for k, name in enumerate(people.group_names)}
        quota = np.zeros(len(sizes), np.int64)
        for name, share in drop.items():
            k = index[check_choice(str(name), index, "group")]
            quota[k] = round(check_share(share, f"the share to drop from {name}") * int(sizes[k]))
        return people.group, quota
    total = round(check_share(drop, "the share to drop") * int(sizes.sum()))
    if by != "group" or total == 0:
        return np.zeros(len(people), np.int32), np.array([total])
    # In a random order, so that ties in rounding do not always fall on the first groups.
    order = rng.permutation(len(sizes))
    return people.group, apportion(total, sizes[order])[np.argsort(order)]


def _queue(network: ContactNetwork, present: Ints, by: str, rng: np.random.Generator) -> Ints:
    """The present people, in the order that they drop out."""
    if by in ("active", "quiet"):
        activity = sum_by_person(network, network.weights)[present]
        rank = _ranks(activity if by == "active" else -activity)
        return present[np.argsort(rng.exponential(size=len(present)) / rank)]
    shuffled = rng.permutation(present)
    return _in_clusters(network, shuffled) if by == "friends" else shuffled


def _ranks(values: Floats) -> Floats:
    """Ranks from 1 upwards; equal values share their mean rank."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right") + 1) / 2


def _in_clusters(network: ContactNetwork, founders: Ints) -> Ints:
    """Everyone, cluster by cluster. A cluster grows along its strongest link to someone free."""
    person = np.concatenate([network.first, network.second])
    cost = -np.tile(network.timelines.weights, 2)
    order = np.argsort(person, kind="stable")
    friend, cost = np.concatenate([network.second, network.first])[order], cost[order]
    offsets = offsets_of(sum_by_person(network))
    # Ties between links go by the founders' random order, not by label.
    tie_break = np.zeros(len(network.population), np.int64)
    tie_break[founders] = np.arange(len(founders))
    free = np.ones(len(network.population), bool)
    queue: list[int] = []
    for founder in founders.tolist():
        frontier, full = [(0, 0, founder)], len(queue) + CLUSTER_SIZE
        while frontier and len(queue) < full:
            member = heapq.heappop(frontier)[2]
            if not free[member]:
                continue
            free[member] = False
            queue.append(member)
            links = np.arange(offsets[member], offsets[member + 1])
            links = links[free[friend[links]]]
            others = friend[links]
            frontier += zip(
                cost[links].tolist(), tie_break[others].tolist(), others.tolist(), strict=True
            )
            heapq.heapify(frontier)
    return np.array(queue, np.int64)
