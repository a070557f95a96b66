"""Graphs as tables of their edges: networkx objects, and GEXF, GraphML and GML files."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from ...base.errors import InputError
from ...base.limits import check_limit
from ..ledger import Ledger
from .columnar import typed_table
from .gexf import read_gexf
from .table import Table

_GROUP_NAMES = ("group", "class", "classname", "department", "household", "ward", "role", "status")
_OWN_KEYS = ("i", "j", "id", "label", "spells")


def is_graph(source: object) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(source, networkx.Graph)


def graph_table(graph: Any, name: str, ledger: Ledger) -> Table:
    """A networkx graph. Its checksum is that of its nodes and edges as text."""
    table, frame = _table(dict(graph.nodes.data()), list(_rows(graph)), (), name, ledger)
    content = repr((table.header, table.people, table.groups)) + frame.write_csv()
    ledger.add_input("graph", hashlib.sha256(content.encode()).hexdigest())
    return table


def graph_file_table(
    name: str, text: str, kind: str, ends: str | None, joined: bool, ledger: Ledger
) -> Table:
    """A label is only for display, so it stands for a numbered node just in ``joined`` files."""
    if "<!ENTITY" in text:
        raise InputError(f"{name} defines XML entities, which are not read; export it again")
    namings = ("label", "name") if kind == "gml" else ("name", "id", *["label"] * joined)
    try:
        if kind == "gexf":
            nodes, rows, extent, zone = read_gexf(text, name, _GROUP_NAMES, ends, ledger)
        else:
            graph, extent, zone = _parsed(name, text, kind), (None, None), None
            nodes, rows = dict(graph.nodes.data()), list(_rows(graph))
    except InputError:
        raise
    except (SyntaxError, LookupError, TypeError, ValueError, RuntimeError, OverflowError) as error:
        raise InputError(f"{name} is not valid {kind.upper()} ({error}); export it again") from None
    # In GML an id is never more than a position.
    numbered = kind == "gml" or are_positions([*map(str, nodes)])
    table = _table(nodes, rows, namings if numbered else (), name, ledger)[0]
    table.extent, table.zone = extent, zone
    return table


def _parsed(name: str, text: str, kind: str) -> Any:
    try:
        import networkx
    except ImportError:
        raise InputError(
            f"{name} is a graph, which needs the graph extra: pip install '.[graph]' in "
            "epimend's folder"
        ) from None
    try:
        if kind == "gml":
            return networkx.parse_gml(text, label="id")
        graph = networkx.parse_graphml(text.lstrip())
    except networkx.NetworkXError as error:
        raise ValueError(error) from None
    for part, items in (("node", graph.nodes.data()), ("edge", graph.edges.data())):
        for *_, data in items:  # networkx reads GraphML's defaults, but does not apply them.
            data.update(graph.graph.get(f"{part}_default", {}) | data)
    return graph


def are_positions(labels: list[str]) -> bool:
    """Whether ids only count the nodes: 0, 1, 2 or 1, 2, 3, or n0, n1, n2 as igraph writes."""
    bare, size = {label.removeprefix("n") for label in labels}, len(labels)
    return size > 1 and any(bare == {*map(str, range(k, k + size))} for k in (0, 1))


def _rows(graph: Any) -> Iterator[dict[str, Any]]:
    """A row for each edge, or for each of its spells. An open end is that of the graph."""
    for one, other, data in graph.edges(data=True):
        row = {str(key): value for key, value in data.items() if key not in _OWN_KEYS}
        spells = data.get("spells")
        if not spells and {"start", "end"} & data.keys() and "duration" not in data:
            spells = [(data.get("start"), data.get("end"))]
        row = {"i": one, "j": other, **row}
        if not spells:
            yield row
        for spell in spells or ():
            for side, time in zip(("start", "end"), spell, strict=True):
                row[side] = graph.graph.get(side) if time in (None, "") else time
            yield dict(row)


def _table(
    attributes: Mapping[Any, Mapping[Any, Any]],
    rows: list[dict[str, Any]],
    namings: tuple[str, ...],
    name: str,
    ledger: Ledger,
) -> tuple[Table, pl.DataFrame]:
    """People get the first of the ``namings`` that tells all nodes apart, or else their id."""
    check_limit("PEOPLE", len(attributes), f"people in {name}")
    nodes = [{str(key).casefold(): x for key, x in data.items()} for data in attributes.values()]
    labels = {node: str(node) for node in attributes}
    for key in namings:
        names = ["" if node.get(key) is None else str(node[key]) for node in nodes]
        if all(names) and len(set(names)) == len(names) and names != [*labels.values()]:
            labels = dict(zip(labels, names, strict=True))
            rows = [row | {end: labels[row[end]] for end in "ij"} for row in rows]
            if key != "label":
                ledger.notes.append(f"The nodes are only numbered, so their {key!r} is their id.")
            break
    header = list(dict.fromkeys(["i", "j", *(key for row in rows for key in row)]))
    cells = {
        str(k): [None if (cell := row.get(key)) is None else str(cell) for row in rows]
        for k, key in enumerate(header)
    }
    frame = pl.DataFrame(cells, schema=dict.fromkeys(cells, pl.String))
    table = typed_table(name, header, frame.lazy(), frame.height)
    table.row_word, table.people = "edge", [*labels.values()]
    if len(set(table.people)) < len(nodes):
        raise InputError(f"{name} has two nodes whose labels are the same as text")
    for key in _GROUP_NAMES:
        if nodes and all(node.get(key) not in (None, "") for node in nodes):
            table.groups = [str(node[key]) for node in nodes]
            ledger.notes.append(f"The nodes' {key!r} was read as their group.")
            break
    else:
        if some := next((x for x in _GROUP_NAMES if any(node.get(x) for node in nodes)), None):
            ledger.notes.append(f"Only some nodes have a {some!r}, so it was not read as a group.")
    if any(str(node.get("surrogate")).lower() == "true" for node in nodes):
        ledger.warnings.append(f"{name} has surrogates, who were all taken as participants.")
    return table, frame
