"""The Matsumoto schools' influenza season of 2014-15 (Endo et al. 2021).

Matsumoto has no sensor data, so each school is made from the sizes of its classes.
"""

import os
from functools import cache
from pathlib import Path

import polars as pl

import epimend as em

DATA = Path(os.environ["EPIMEND_DATA"])
CALENDAR = {
    "term": "2014-10-01:2015-02-28",
    "closed": "2014-12-27:2015-01-07",
    "outside": DATA / "matsumoto_city_weekly.csv",
}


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


def site_of(school: int) -> em.ContactNetwork:
    classes = pl.DataFrame([*rolls(school).items()], ["group", "people"], orient="row")
    return em.site_like("primary-school", roster=classes)
