"""Null models: the same network with some of its correlations destroyed."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arguments import checked, documented
from ..base.arrays import offsets_of
from ..base.errors import InputError, ReconstructionError
from ..base.seeds import resolve_seed, stream
from ..network.contacts import (
    ContactNetwork,
    noting,
    pair_keys,
    require_network,
    require_times,
    with_links,
)
from ..network.statistics import links_among
from .paper.timeline_builders import Alternating, subsets


@documented
def shuffle(network: ContactNetwork, *, kind: str, seed: int | None = None) -> ContactNetwork:
    """A shuffled copy, with the same people, schedule and period.

    - "link" keeps the links and the set of timelines, and so the activity timeline.
    - "time" keeps the links. Their timelines, and so their weights, are drawn as in method WT.
    - "cm" keeps the timelines within each group and each pair of groups, and so both contact
      matrices and the activity timeline.
    - "cm-time" is "cm" and then "time": it keeps the link-density matrix.
    """
    require_network(network)
    kind = checked("kind", kind, "shuffle")
    require_times(network, "shuffling")
    seed = resolve_seed(seed)
    rng = stream(seed, "shuffle")
    if network.n_links:
        for step in kind.split("-"):
            network = {"link": _deal, "time": _retime, "cm": _rewire}[step](network, rng)
    notes = [f"The network was {kind}-shuffled (seed {seed})."]
    notes += ["Its wear times no longer apply, and were dropped."] * (network.wear is not None)
    if network.present is not None:
        notes.append("Its times on site no longer apply, and were dropped.")
    return noting(replace(network, wear=None, present=None, added=None), notes)


def _deal(network: ContactNetwork, rng: np.random.Generator) -> ContactNetwork:
    return replace(network, timelines=network.timelines.take(rng.permutation(network.n_links)))


def _retime(network: ContactNetwork, rng: np.random.Generator) -> ContactNetwork:
    builder = Alternating.observed_timing(network, links_among(network, "all"))
    try:
        return replace(network, timelines=builder.build(network.n_links, rng))
    except ReconstructionError:
        cause = (
            "no pair met twice within one activity window"
            if builder.lacks_gaps
            else "its timelines do not fit into the active hours"
        )
        raise InputError(
            f"cannot shuffle this network in time: {cause}; "
            "give wider --active-hours, or use the link or cm shuffle"
        ) from None


def _rewire(network: ContactNetwork, rng: np.random.Generator) -> ContactNetwork:
    people = network.population
    sizes = people.group_sizes(people.present)
    present = np.flatnonzero(people.present)
    members = present[np.argsort(people.group[present], kind="stable")]
    block = pair_keys(people.group[network.first], people.group[network.second], len(sizes))
    links = rng.permutation(network.n_links)
    links = links[np.argsort(block[links], kind="stable")]
    blocks, counts = np.unique(block, return_counts=True)
    a, b = np.divmod(blocks, len(sizes))
    pairs = np.where(a == b, sizes[a] * (sizes[a] - 1) // 2, sizes[a] * sizes[b])

    a, b = np.repeat(a, counts), np.repeat(b, counts)
    other, one = np.divmod(subsets(counts, pairs, rng), sizes[a])
    # Within a group, pairs are numbered round a ring: by distance, then by first member.
    other = np.where(a == b, (one + other + 1) % sizes[a], other)
    start = offsets_of(sizes)
    return with_links(
        network, members[start[a] + one], members[start[b] + other], network.timelines, links
    )
