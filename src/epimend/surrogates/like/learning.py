"""Learn a profile from a complete recording."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...base.arrays import Floats, Ints
from ...base.seeds import stream
from ...base.units import HOUR
from ...network.contacts import ContactNetwork
from ...network.likeness import Profile, Ties
from ...network.rhythm import Rhythm
from .blocks import ORDINARY, Block, blocks_of, role_of
from .links import ABOVE, NO_TIES, Links, draw_links, shares_at
from .stage import never_closes

_EVERY_KIND, _NO_GRADES = ("grade", "rest", "between"), ("between",)
_R0S, _PEOPLE_DRAWN = (1.3, 2.0, 3.0), 10_000
_ACTIVITIES, _CIRCLES = (
    (0.0, 0.15, 0.25, 0.35, 0.45, 0.55, 0.7, 0.9, 1.2),
    (0.0, 1.5, 3.0, 4.5, 6.0, 9.0),
)


def _links_in(block: Block, links: Links, people: int) -> Ints:
    side, unit = np.zeros(people, np.int64), np.arange(people)
    side[block.one] = 1
    if block.other is not None:
        side[block.other] = 2
    if block.unit is not None:
        unit[block.one] = block.unit
    inside = side[links.one] * side[links.other] == (1 if block.other is None else 2)
    return np.flatnonzero(inside & (unit[links.one] != unit[links.other]))


def _ties(blocks: Sequence[Block], links: Links, people: int) -> Ties:
    """So that these blocks get as many links, and as much time, as they had."""
    chosen = np.concatenate([_links_in(block, links, people) for block in blocks])
    if not len(chosen):
        return NO_TIES
    seconds, ends = links.seconds_a_day[chosen], np.append(links.one[chosen], links.other[chosen])
    pairs, pools = np.transpose([(block.pairs, block.pool) for block in blocks])
    count = min(len(chosen), pairs.sum() - 0.5)
    partners = brentq(lambda x: pairs @ -np.expm1(-x / pools) - count, 1e-9, 1e9)
    # The effective number of partners, (Σ w)² / Σ w², which a few strong ties dominate.
    totals, squares = (np.bincount(ends, np.tile(seconds, 2) ** k) for k in (1, 2))
    close = np.sum(totals**2) / np.sum(squares)
    time = seconds.sum() / np.sum(pairs / pools * -np.expm1(-pools / close))
    quantiles = tuple(np.quantile(seconds, 1 - ABOVE))
    mean = shares_at(quantiles, (np.arange(2000) + 0.5) / 2000).mean()
    return Ties(partners, float(close), float(time), tuple(float(x / mean) for x in quantiles))


def outbreak_sizes(links: Links, people: int, draws: int, rng: np.random.Generator) -> Floats:
    """The mean size at each of three R0s, by percolation: a link of weight w passes an infection on
    with chance 1 − exp(−β w), and an outbreak is its first case's component."""
    seconds, chances, sizes = links.seconds_a_day, rng.random((draws, len(links.one))), []
    for r0 in _R0S:
        wanted = min(r0 * people / 2, 0.9 * len(seconds))
        beta = brentq(
            lambda x, n: -np.expm1(-x * seconds).sum() - n, 0, 9 / seconds.min(), (wanted,)
        )
        draw, link = np.nonzero(chances < -np.expm1(-beta * seconds))
        ends = links.one[link] + draw * people, links.other[link] + draw * people
        graph = coo_array((np.ones(len(link)), ends), (draws * people,) * 2)
        components = np.bincount(connected_components(graph, directed=False)[1])
        sizes.append(np.sum(components**2.0) / draws / people**2)
    return np.array(sizes)


def _with_scores(
    profile: Profile, network: ContactNetwork, blocks: list[Block], links: Links
) -> Profile:
    """The weights on activity and circles whose outbreaks are nearest to the recording's."""
    people = network.population
    draws = math.ceil(_PEOPLE_DRAWN / max(len(people), 100))
    real = outbreak_sizes(links, len(people), 10 * draws, stream(0, "like"))

    def misfit(tried: Profile, networks: int) -> float:
        rngs = (stream(0, "like", k) for k in range(networks))
        found = [
            outbreak_sizes(draw_links(people, blocks, tried, x), len(people), draws, x)
            for x in rngs
        ]
        return float(np.sum(((np.mean(found, axis=0) - real) / _R0S) ** 2))

    # A coarse grid first, and then its best few again with more networks.
    grid = [replace(profile, activity=x, circles=y) for x in _ACTIVITIES for y in _CIRCLES]
    return min(sorted(grid, key=lambda x: misfit(x, 1))[:6], key=lambda x: misfit(x, 6))


def _open_days(rhythm: Rhythm, hours: Floats) -> tuple[int, ...]:
    """As recorded if that shows a whole week. Otherwise weekends are open only if nights are."""
    if rhythm.recorded >= 7 and rhythm.sample.schedule.dated:
        return rhythm.open_days()
    always = rhythm.recorded >= 7 and len(rhythm.open_days()) == 7
    return tuple(range(7 if always or never_closes(hours) else 5))


def learn(network: ContactNetwork, source: str, grades: Sequence[int]) -> Profile:
    """``grades`` has a number for each group. The hours start when the recording's days do."""
    people, rhythm = network.population, Rhythm(network)
    days = float(rhythm.whole[rhythm.level > 0].sum())
    links = Links(network.first, network.second, network.weights / days)
    roles = [role_of(name) for name in people.group_names]
    # Classes are learned from the ordinary groups, or with under two of those from all.
    plain = roles if roles.count(ORDINARY) > 1 else [ORDINARY] * len(roles)
    by_kind: dict[str, list[Block]] = {}
    for own, kinds in ((plain, _NO_GRADES), (plain, _EVERY_KIND), (roles, _EVERY_KIND)):
        found = blocks_of(people, own, grades, kinds)
        for name in {block.ties for block in found} - set(by_kind):
            by_kind[name] = [block for block in found if block.ties == name]
    ties = {name: _ties(by_kind[name], links, len(people)) for name in sorted(by_kind)}

    lines = network.timelines
    hour = (lines.starts - rhythm.days.start) * network.schedule.resolution // HOUR % 24
    lengths = lines.ends - lines.starts
    hours: Floats = np.bincount(hour.astype(np.int64), lengths, 24) / lengths.sum()
    if network.schedule.resolution > HOUR:  # Such data has no hours.
        hours = np.full(24, 1 / 24)
    ordinary, sizes = np.equal(plain, ORDINARY), people.group_sizes()
    profile = Profile(
        source,
        ties,
        activity=0.0,
        circles=0.0,
        hours=tuple(hours.tolist()),
        open_days=_open_days(rhythm, hours),
        days=days,
        people=len(people),
        group_size=round(float(np.median(sizes[ordinary]))),
        groups_per_grade=round(ordinary.sum() / len(set(np.array(grades)[ordinary]))),
        roles={x: int(sizes[np.equal(roles, x)].sum()) for x in sorted(set(roles))},
    )
    return _with_scores(profile, network, blocks_of(people, roles, grades, ties), links)
