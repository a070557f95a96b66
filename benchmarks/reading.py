"""How the time to read a CSV file and its roster grows with ten times the people and rows."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from common import hardware, print_table, seconds

import epimend as em

ROWS_EACH, GROUP = 20, 50
CASES = {
    "stamps, numbers as ids": ("{}", ["t", "i", "j"], {}),
    "intervals, text as ids": ("person-{}", ["i", "j", "start", "end"], {}),
    "totals, text as ids": ("person-{}", ["i", "j", "weight"], {"covers": "5d"}),
    "intervals, no roster": ("{}", ["i", "j", "start", "end"], {"roster": None}),
}


def reading_time(people: int, label: str, columns: list[str], options: dict, tries: int) -> float:
    rng, count = np.random.default_rng(1), people * ROWS_EACH
    one = rng.integers(0, people, count)
    other = one // GROUP * GROUP + (one + rng.integers(1, 6, count)) % GROUP
    start = np.sort(86400 * rng.integers(0, 5, count) + 20 * rng.integers(1440, 3240, count))
    length = 20 * rng.geometric(0.4, count)
    times = {"t": start, "start": start, "end": start + length, "weight": length}
    rows = pl.DataFrame({"i": one, "j": other, **times})
    rows = rows.with_columns(pl.format(label, name).alias(name) for name in "ij")
    roster = pl.DataFrame({"id": np.arange(people), "group": np.arange(people) // GROUP})
    with tempfile.TemporaryDirectory() as folder:
        contacts, listing = Path(folder, "contacts.csv"), Path(folder, "people.csv")
        rows.select(columns).write_csv(contacts)
        roster.with_columns(id=pl.format(label, "id")).write_csv(listing)
        read = partial(em.read_contacts, contacts, **{"roster": listing} | options)
        return min(seconds(read) for _ in range(tries))


def row(name: str, people: int) -> list[object]:
    small = reading_time(people // 10, *CASES[name], tries=3)
    large = reading_time(people, *CASES[name], tries=3)
    return [name, f"{small:.2f}", f"{large:.1f}", f"{large / small:.1f} times"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("people", nargs="?", type=int, default=300_000, help="a multiple of 500")
    most = parser.parse_args().people
    print(hardware())
    sizes = [f"{n:,} people, {n * ROWS_EACH:,} rows (s)" for n in (most // 10, most)]
    print_table(["file", *sizes, "growth"], (row(name, most) for name in CASES))
