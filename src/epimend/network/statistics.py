"""Statistics of a contact network, over the people present: participants and surrogates.

``among`` picks the links: "all", those "within" a group, or those "between" groups. Times are in
seconds. A ratio over no possible pair is NaN.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats, Ints, Mask
from ..base.errors import InputError, check_choice, check_count
from .contacts import ContactNetwork, require_network, require_times, sum_by_person
from .days import link_days

AMONG = ("all", "within", "between")
_MOST_MATRIX_GROUPS = 10_000
_ROWS_AT_ONCE = 5_000


def links_among(network: ContactNetwork, among: str) -> Mask:
    """Which links are of the given kind."""
    require_network(network)
    if check_choice(among, AMONG, "kind of link") == "all":
        return np.ones(network.n_links, bool)
    group = network.population.group
    return (group[network.first] == group[network.second]) == (among == "within")


def density(network: ContactNetwork, among: str = "all") -> float:
    """The share of possible pairs that have a link."""
    links = int(links_among(network, among).sum())
    sizes = network.population.group_sizes(network.population.present)
    everyone, within = math.comb(int(sizes.sum()), 2), int((sizes * (sizes - 1)).sum()) // 2
    pairs = {"all": everyone, "within": within, "between": everyone - within}[among]
    return links / pairs if pairs else math.nan


def degrees(network: ContactNetwork, among: str = "all") -> Ints:
    """Each present person's number of links."""
    counts = sum_by_person(network, links_among(network, among))
    return counts[network.population.present].astype(np.int64)


def link_weights(network: ContactNetwork, among: str = "all") -> Floats:
    """Each link's total time in contact."""
    return network.weights[links_among(network, among)]


def contacts_per_link(network: ContactNetwork, among: str = "all") -> Ints:
    """Each link's number of contacts."""
    require_times(network, "counting contacts")
    return network.timelines.counts[links_among(network, among)]


def contact_durations(network: ContactNetwork, among: str = "all") -> Floats:
    """The length of each contact."""
    require_times(network, "measuring contacts")
    lines = network.timelines
    chosen = np.repeat(links_among(network, among), lines.counts)
    return (lines.ends - lines.starts)[chosen] * float(network.schedule.resolution)


def intercontact_durations(
    network: ContactNetwork, among: str = "all", *, within_windows: bool = False
) -> Floats:
    """The time from the end of each contact to the start of the same link's next.

    Args:
        within_windows: Leave out those that reach outside one activity window, as overnight.
    """
    gaps = gaps_between_contacts(network, links_among(network, among), within_windows)
    return gaps * float(network.schedule.resolution)


def gaps_between_contacts(network: ContactNetwork, links: Mask, within_windows: bool) -> Ints:
    """The inter-contact durations of some links, in ticks."""
    require_times(network, "measuring the gaps between contacts")
    lines, schedule = network.timelines, network.schedule
    follows = np.repeat(links, lines.counts)
    follows[lines.offsets[:-1]] = False
    later = np.flatnonzero(follows)
    ended, resumed = lines.ends[later - 1], lines.starts[later]
    if not within_windows:
        return resumed - ended
    window = schedule.window_of(resumed)
    return (resumed - ended)[(ended > schedule.starts[window]) & (resumed < schedule.ends[window])]


def clustering(network: ContactNetwork) -> float:
    """The mean over people of the share of their neighbours' pairs that are linked.

    Someone with fewer than two neighbours counts as 0.
    """
    return clustering_and_transitivity(network)[0]


def transitivity(network: ContactNetwork) -> float:
    """The share of two-link paths whose ends are linked; 0 if there is no such path."""
    return clustering_and_transitivity(network)[1]


def clustering_and_transitivity(network: ContactNetwork) -> tuple[float, float]:
    """Both measures from one count of the triangles."""
    if not network.n_links:
        return 0.0, 0.0
    degree = degrees(network)
    triplets = degree * (degree - 1) // 2
    triangles = _triangles(network)[network.population.present]
    local = triangles / np.maximum(triplets, 1)
    return float(local.mean()), float(triangles.sum() / max(triplets.sum(), 1))


def _triangles(network: ContactNetwork) -> Ints:
    """The triangles that each person is in."""
    require_network(network)
    from scipy.sparse import csr_array

    # Pointing each link at its better-connected end keeps hubs from costing their degree squared.
    size, degree = len(network.population), sum_by_person(network)
    swap = degree[network.first] > degree[network.second]
    low = np.where(swap, network.second, network.first)
    high = np.where(swap, network.first, network.second)
    up = csr_array((np.ones(len(low), np.int64), (low, high)), shape=(size, size))
    down = up.T.tocsr()
    triangles = np.zeros(size, np.int64)
    for start in range(0, size, _ROWS_AT_ONCE):
        rows = slice(start, min(start + _ROWS_AT_ONCE, size))
        lowest_to_highest = (up[rows] @ up).multiply(up[rows])
        middle_to_highest = (down[rows] @ up).multiply(up[rows])
        triangles[rows] += lowest_to_highest.sum(axis=1) + middle_to_highest.sum(axis=1)
        triangles += lowest_to_highest.sum(axis=0)
    return triangles


def link_density_matrix(network: ContactNetwork) -> Floats:
    """Links per possible pair, for each two groups in the order of ``group_names``."""
    return _per_pair(network, None)


def contact_time_matrix(network: ContactNetwork) -> Floats:
    """Seconds of contact per possible pair, for each two groups in the order of ``group_names``."""
    return _per_pair(network, network.weights)


def _per_pair(network: ContactNetwork, per_link: Floats | None) -> Floats:
    require_network(network)
    people = network.population
    sizes = people.group_sizes(people.present)
    groups = len(sizes)
    if groups > _MOST_MATRIX_GROUPS:
        raise InputError(
            f"{groups:,} groups are too many for a contact matrix; "
            f"merge them into {_MOST_MATRIX_GROUPS:,} or fewer"
        )
    cell = people.group[network.first].astype(np.int64) * groups + people.group[network.second]
    totals = np.bincount(cell, per_link, groups**2).reshape(groups, groups)
    ordered_pairs = np.outer(sizes, sizes) - np.diag(sizes)
    undefined = np.full((groups, groups), np.nan)
    return np.divide(totals + totals.T, ordered_pairs, out=undefined, where=ordered_pairs > 0)


def cosine_similarity(one: ArrayLike, other: ArrayLike) -> float:
    """The cosine of the angle between two matrices. NaN cells count as 0; all zeros give NaN.

    Args:
        one, other: Matrices of one shape, such as ``link_density_matrix`` gives.

    >>> cosine_similarity([[3, 0], [0, 4]], [[1, 0], [0, 0]])
    0.6
    """
    a, b = (np.nan_to_num(np.asarray(matrix, float)) for matrix in (one, other))
    if a.shape != b.shape:
        raise InputError(
            f"cannot compare matrices of shapes {a.shape} and {b.shape}; "
            "take both from networks with the same groups"
        )
    norm = float(np.linalg.norm(a) * np.linalg.norm(b))
    return float((a * b).sum()) / norm if norm else math.nan


def activity_timeline(network: ContactNetwork, bins: int = 200) -> tuple[Floats, Floats]:
    """Edges of at most ``bins`` bins, and the mean number of contacts under way in each.

    Edges are seconds from the start of the recording. Bins are whole ticks; the last may be short.
    Totals keep their own bins.

    Args:
        bins: The most bins to cut the recording into.
    """
    require_network(network)
    span, lines = network.schedule.span, network.timelines
    if network.totals:
        edges = network.totals.edges
        cells = link_days(network, edges)
        sums = np.bincount(cells.day, cells.ticks, len(edges) - 1)
        return edges * float(network.schedule.resolution), sums / np.diff(edges)
    width = max(1, -(-span // check_count(bins, "the number of bins")))
    edges = np.append(np.arange(0, span, width), span)
    ticks = np.zeros(len(edges))
    for sign, times in ((1, lines.starts), (-1, lines.ends)):
        index, late = np.divmod(times, width)
        passed = np.cumsum(np.bincount(index, minlength=len(edges)))
        ticks += sign * (passed * width - np.bincount(index, late, len(edges)))
    return edges * float(network.schedule.resolution), ticks[:-1] / np.diff(edges)


def common_ties(network: ContactNetwork, strength: Floats) -> Floats:
    """For each link, the sum over its ends' common neighbours of the product of two strengths."""
    from .gathering import sum_over_triangles

    size = len(network.population)
    sums, starts = np.zeros(network.n_links), np.searchsorted(network.first, np.arange(size + 1))
    sum_over_triangles(starts, network.second, strength.astype(float), np.full(size, -1), sums)
    return sums
