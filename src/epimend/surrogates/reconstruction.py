"""Build surrogate contacts for the missing people, by any of the methods."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from ..network.arrays import Ints
from ..network.contacts import ContactNetwork, noting
from ..network.errors import InputError, check_choice
from ..network.lazy import lazy
from ..network.missing import NOBODY_MISSING, add_missing
from ..network.population import SURROGATE
from ..network.provenance import warn_caller
from ..network.seeds import resolve_seed, stream
from .adequacy import doubts_about
from .paper import PAPER_METHODS

DEFAULT_METHOD = "standin"
METHODS = (DEFAULT_METHOD, *PAPER_METHODS)


def check_method(method: object) -> str:
    return check_choice(str(method).lower(), METHODS, "method")


class Reconstructor:
    """One method applied to one sample. Call it to draw a whole population."""

    def __init__(self, sample: ContactNetwork, method: str) -> None:
        if sample.population.surrogates.any():
            raise InputError(
                "this network is already reconstructed; simulate it, or start from the sample"
            )
        self.sample, self.method = sample, check_method(method)

    @lazy
    def communities(self) -> Ints | None:
        """Each participant's community, if the method found some to use in place of groups."""
        people = self.sample.population
        if self.method != DEFAULT_METHOD or people.has_groups or not people.missing.any():
            return None
        from .communities import find_communities

        return find_communities(self.sample)

    @lazy
    def _draw(self) -> Callable[[np.random.Generator], ContactNetwork]:
        if self.method in PAPER_METHODS:
            return partial(PAPER_METHODS[self.method], self.sample)
        from .communities import grouped_by
        from .standin import StandIn

        found = self.communities
        return StandIn(self.sample if found is None else grouped_by(self.sample, found))

    def __call__(self, rng: np.random.Generator) -> ContactNetwork:
        people = self.sample.population
        if not people.missing.any():
            return self.sample
        return replace(self._draw(rng), population=people.with_status(people.missing, SURROGATE))

    def notes(self) -> list[str]:
        """What the method assumed about groups."""
        people = self.sample.population
        if self.method != DEFAULT_METHOD or people.has_groups or not people.missing.any():
            return []
        if self.communities is None:
            return ["There are no group labels, and the sample shows no clear communities."]
        sizes = np.bincount(self.communities).tolist()
        shown = ", ".join(map(str, sizes[:20])) + ", ..." * (len(sizes) > 20)
        return [
            f"There are no group labels, so {len(sizes)} communities found in the sample served "
            f"as groups ({shown} participants), with missing people spread in proportion."
        ]

    def warnings(self) -> list[str]:
        return doubts_about(self.sample, borrows=self.method == DEFAULT_METHOD)


def reconstruct(
    sample: ContactNetwork,
    *,
    method: str = DEFAULT_METHOD,
    missing: Mapping[str, int] | None = None,
    population: int | None = None,
    participation: float | None = None,
    seed: int | None = None,
) -> ContactNetwork:
    """One possible whole population: the sample, unchanged, plus surrogate contacts.

    ``method`` is "standin", or one of the paper's: "0", "w", "ws", "wt", "wst" and
    "wst-transitivity". The missing people are those of the roster, or are given by group
    (``missing``), by everyone's number (``population``) or by the share who took part.
    """
    seed = resolve_seed(seed)
    sample = add_missing(
        sample, missing=missing, population=population, participation=participation
    )
    builder = Reconstructor(sample, method)
    whole = builder(stream(seed, "reconstruct", 0))
    note = (
        f"{whole.population.surrogates.sum()} missing people have surrogate contacts "
        f"(method {builder.method}, seed {seed})."
    )
    doubts = builder.warnings() if sample.population.missing.any() else [NOBODY_MISSING]
    warn_caller(doubts)
    return noting(whole, [*builder.notes(), note], doubts)
