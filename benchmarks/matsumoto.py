"""The Matsumoto schools' influenza season of 2014-15 (Endo et al. 2021), with Lyon's contacts.

Matsumoto has no sensor data. Each school gets a roster of its own classes, in which Lyon's pupils
are the participants of the class of the same name, and everyone else is missing.
"""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl

import epimend as em
from epimend.network.contacts import hiding, renumbered, without_missing
from epimend.network.population import MISSING, PARTICIPANT, Population

DATA = Path(os.environ["EPIMEND_DATA"])
CALENDAR = {
    "term": "2014-10-01:2015-02-28",
    "closed": "2014-12-27:2015-01-07",
    "outside": DATA / "matsumoto_city_weekly.csv",
}
MENDING = {"extend": "auto", "open_days": "Mon-Fri"}


@cache
def pupils() -> pl.DataFrame:
    return pl.read_csv(DATA / "matsumoto_pupils.csv.gz")


def rolls(school: int) -> dict[str, int]:
    """Each class's size. The weights make up for pupils who did not answer."""
    classes = pupils().filter(school=school).group_by("class").agg(pl.col("weight").sum())
    return {name: round(size) for name, size in classes.sort("class").iter_rows()}


def schools(least: int = 0) -> list[int]:
    numbers = pupils()["school"].unique().sort()
    return [school for school in numbers if sum(rolls(school).values()) > least]


def cases_of(school: int) -> pl.DataFrame:
    return pupils().filter(school=school).select("onset", group="class").drop_nulls()


def sample_of(school: int) -> em.ContactNetwork:
    """A Lyon class that is larger than its namesake loses pupils at random."""
    lyon, roll, rng = em.load_dataset("primary"), rolls(school), np.random.default_rng(school)
    kept = np.zeros(len(lyon.population), bool)
    for k, name in enumerate(lyon.population.group_names):
        members = rng.permutation(np.flatnonzero(lyon.population.group == k))
        kept[members[: roll.get(name, 0)]] = True
    lyon = without_missing(hiding(lyon, ~kept))
    groups = [lyon.population.group_names[k] for k in lyon.population.group]
    others = [name for name, size in roll.items() for _ in range(size - groups.count(name))]
    people, index = Population.of(
        [*lyon.population.labels, *(f"pupil-{k}" for k in range(len(others)))],
        groups + others,
        [PARTICIPANT] * len(groups) + [MISSING] * len(others),
        complete=True,
    )
    whole = renumbered(lyon, people, index[: len(groups)])
    return replace(whole, provenance=replace(whole.provenance, notes=()))
