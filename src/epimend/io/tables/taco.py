"""The ``.taco`` files of the tacoma package, read as a table."""

from __future__ import annotations

import json
import math
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from ...base.errors import InputError
from ...base.limits import check_limit
from ..ledger import shown
from ..options import parse_unit
from ..record import record_from_json
from .columnar import typed_table
from .table import Table

RECORD_MARK = "epimend "
_Contact = tuple[int, int, float, float]


def taco_table(name: str, data: bytes, time_unit: float | None) -> Table:
    """The contacts of a taco, with times in seconds unless ``time_unit`` overrides its own."""
    try:
        taco = json.loads(data)
        labels = _labels(taco, name)
        if taco["type"] not in ("edge_lists", "edge_changes"):
            raise ValueError(f"its type is {shown(taco['type'])}, not edge_lists or edge_changes")
        read = _from_lists if taco["type"] == "edge_lists" else _from_changes
        times, contacts = read(taco, len(labels))
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"{name} is JSON but not a taco: it lacks the key {error}") from None
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{name} is not a valid taco: {error}") from None
    notes = str(taco.get("notes"))
    written = notes.startswith(RECORD_MARK + "{")
    record = record_from_json(notes.removeprefix(RECORD_MARK), name) if written else None
    unit = 1.0 if time_unit else _own_unit(taco.get("time_unit"), name)
    one, other, starts, ends = np.array(contacts, float).reshape(-1, 4).T
    names = pl.Series(labels, dtype=pl.String)
    columns = [names.gather(one.astype(int)), names.gather(other.astype(int)), starts, ends]
    frame = pl.DataFrame(dict(zip("0123", columns, strict=True)))
    frame = frame.with_columns(pl.col("2", "3") * unit)
    header = ["i", "j", *(["start", "end"] if time_unit else ["start_s", "end_s"])]
    table = typed_table(name, header, frame.lazy(), frame.height, record)
    table.row_word, table.people = "contact", labels
    table.extent = (repr(times[0] * unit), repr(times[-1] * unit))
    return table


def _own_unit(text: object, name: str) -> float:
    try:
        return parse_unit(str(text or "?"), "its time_unit") or 1.0
    except InputError:
        raise InputError(
            f"{name} has no time_unit that can be read ({shown(text)}); give one with "
            "--time-unit, such as 1s or 20s"
        ) from None


def _labels(taco: dict[str, Any], name: str) -> list[str]:
    size, named = taco["N"], taco.get("int_to_node") or {}
    if not isinstance(size, int) or size < 0:
        raise ValueError(f"N is {shown(size)}, not a number of nodes")
    check_limit("PEOPLE", size, f"people in {name}")
    labels = [str(named.get(str(k), k)) for k in range(size)]
    "".join(labels).encode()  # Fails on anything but valid text.
    if len(set(labels)) < size:
        raise ValueError("int_to_node gives two nodes the same label")
    return labels


def _times(values: list[Any]) -> list[float]:
    times = [float(value) for value in values]
    if not all(map(math.isfinite, times)) or any(a > b for a, b in pairwise(times)):
        raise ValueError("its times do not rise from the first to tmax")
    return times


def _pairs(edges: list[Any], size: int) -> list[tuple[int, int]]:
    for edge in edges:
        if len(edge) != 2 or not all(type(node) is int and 0 <= node < size for node in edge):
            raise ValueError(f"the edge {shown(edge)} is not two nodes from 0 to N - 1")
    return [(min(edge), max(edge)) for edge in edges]


def _from_lists(taco: dict[str, Any], size: int) -> tuple[list[float], list[_Contact]]:
    times = _times([*taco["t"], taco["tmax"]])
    if len(taco["edges"]) != len(taco["t"]):
        raise ValueError("t and edges differ in length")
    return times, [
        (*pair, start, end)
        for (start, end), edges in zip(pairwise(times), taco["edges"], strict=True)
        for pair in _pairs(edges, size)
        if end > start
    ]


def _from_changes(taco: dict[str, Any], size: int) -> tuple[list[float], list[_Contact]]:
    times = _times([taco["t0"], *taco["t"], taco["tmax"]])
    if not len(taco["t"]) == len(taco["edges_in"]) == len(taco["edges_out"]):
        raise ValueError("t, edges_in and edges_out differ in length")
    since = dict.fromkeys(_pairs(taco["edges_initial"], size), times[0])
    contacts = []
    for time, opened, closed in zip(times[1:], taco["edges_in"], taco["edges_out"], strict=False):
        for pair in _pairs(closed, size):
            if pair not in since:
                raise ValueError(f"the edge {list(pair)} ends at t = {time:g} but never began")
            contacts.append((*pair, since.pop(pair), time))
        for pair in _pairs(opened, size):
            if pair in since:
                raise ValueError(f"the edge {list(pair)} begins at t = {time:g} but never ended")
            since[pair] = time
    contacts += [(*pair, start, times[-1]) for pair, start in since.items()]
    return times, [contact for contact in contacts if contact[3] > contact[2]]
