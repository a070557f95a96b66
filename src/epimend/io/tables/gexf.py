"""GEXF 1.1 to 1.3: its nodes, and a row for each edge or each of an edge's times."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ...base.errors import InputError
from ..ledger import Ledger, shown

Cells = dict[str, str]

_FORMATS = ("integer", "long", "int", "double", "float", "date", "datetime", "timestamp")
_WHOLE, _DAY = re.compile(r"[-+]?\d+"), re.compile(r"\d{4}-\d\d-\d\d")
_LISTED_INTERVAL = re.compile(r"([\[(])\s*([^,]+?)\s*,\s*([^\])]+?)\s*([\])])")
_AMOUNTS = ("weight", "duration")


class Gexf(NamedTuple):
    """``nodes`` has each one's attributes by id. ``extent`` is the graph's own start and end."""

    nodes: dict[str, Cells]
    rows: list[Cells]
    extent: tuple[str | None, str | None]
    zone: str | None


class _Spell(NamedTuple):
    """``[start, end)``, where None is an open end; or else one ``stamp``."""

    start: str | None = None
    end: str | None = None
    stamp: str | None = None


class _Times:
    """GEXF includes both ends. That adds a step where time is discrete: integers, and dates."""

    def __init__(self, graph: Element, as_written: bool) -> None:
        self.format, self.as_written = graph.get("timeformat", "double").lower(), as_written
        if self.format not in _FORMATS:
            raise ValueError(f"its timeformat is {shown(graph.get('timeformat'))}")
        self.lengthened = False

    def after(self, time: str) -> str:
        """The next step, or the same time if time is continuous."""
        if self.as_written:
            return time
        if self.format in ("integer", "long", "int") and _WHOLE.fullmatch(time):
            self.lengthened = True
            return str(int(time) + 1)
        if self.format == "date" and _DAY.fullmatch(time) and not time.startswith("9999"):
            self.lengthened = True
            return str(date.fromisoformat(time) + timedelta(days=1))
        return time

    def own(self, element: Element) -> list[_Spell]:
        """The times in an element's own XML attributes."""
        given = {key: text.strip() for key, text in element.attrib.items() if text.strip()}
        if "intervals" in given:
            found = _LISTED_INTERVAL.findall(given["intervals"])
            if not found and given["intervals"] != "<empty>":
                raise ValueError(f"cannot read intervals={shown(given['intervals'])}")
            return [
                _Spell(a if opens == "[" else self.after(a), self.after(b) if closes == "]" else b)
                for opens, a, b, closes in found
            ]
        if stamps := given.get("timestamps", given.get("timestamp")):
            times = [x.strip() for x in re.split("[,;]", stamps.strip("<>[] "))]
            days = self.format == "date" and not self.as_written
            return [
                _Spell(x, self.after(x)) if days and _DAY.fullmatch(x) else _Spell(stamp=x)
                for x in times
                if x not in ("", "empty")
            ]
        start = self.after(given["startopen"]) if "startopen" in given else given.get("start")
        end = self.after(given["end"]) if "end" in given else given.get("endopen")
        return [] if start is None and end is None else [_Spell(start, end)]

    def of(self, element: Element) -> list[_Spell]:
        spells = [*element.findall("spells/spell"), *element.findall("slices/slice")]
        return [x for spell in spells for x in self.own(spell) or [_Spell()]] or self.own(element)


class _Attributes:
    """The declared attributes of nodes or of edges. Values stay text, whatever their type."""

    def __init__(self, graph: Element, kind: str) -> None:
        self.kind = kind
        found = graph.findall(f"attributes[@class='{kind}']/attribute")
        self.titles = {x.get("id"): x.get("title") or x.get("id", "") for x in found}
        self.lists = {self.titles[x.get("id")] for x in found if "list" in x.get("type", "")}
        self.defaults = {
            self.titles[x.get("id")]: default.strip()
            for x in found
            if (default := x.findtext("default")) is not None
        }
        self.changing: set[str] = set()

    def of(self, element: Element) -> Cells:
        values: Cells = {}
        for cell in element.findall("attvalues/attvalue"):
            key, value = cell.get("for", cell.get("id", "")), cell.get("value", "")
            title = self.titles.get(key, key)
            # Two equal weights for different times are two amounts, and not one.
            if title in values and (values[title] != value or title.casefold() in _AMOUNTS):
                self.changing.add(title)
            values[title] = value
        return self.defaults | values

    def settle(self, rows: list[Cells], needed: tuple[str, ...], name: str) -> None:
        """Leave out those with several values, or refuse them if they are ``needed``."""
        for title in sorted(self.changing | self.lists):
            if title.casefold() in needed and title in self.changing:
                raise InputError(
                    f"{name}: the {self.kind}s' {title!r} changes over time, which is not read; "
                    f"export one value for each {self.kind}, or a table with one row for each time"
                )
            for row in rows:
                row.pop(title, None)


def read_gexf(
    text: str, name: str, groups: tuple[str, ...], ends: str | None, ledger: Ledger
) -> Gexf:
    """``groups`` are the node attributes that matter. With ``ends``, times stay as written."""
    root = ElementTree.fromstring(text.lstrip())
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if (graph := root.find("graph")) is None:
        raise ValueError("it has no graph")
    elements = {node.attrib["id"]: node for node in graph.findall("nodes/node")}
    if any("pid" in x.attrib or x.find("nodes/node") is not None for x in elements.values()):
        raise InputError(
            f"{name} has a hierarchy of nodes, which is not read: a parent would count as a "
            "person. Export only the people, with their group as an attribute"
        )
    times, attributes = _Times(graph, ends is not None), _Attributes(graph, "node")
    nodes = {key: {"label": x.get("label", "")} | attributes.of(x) for key, x in elements.items()}
    attributes.settle([*nodes.values()], groups, name)
    lives = {key: spells for key, node in elements.items() if (spells := times.of(node))}
    whole = (times.own(graph) or [_Spell()])[0]
    rows = list(_rows(graph, times, lives, whole, name))
    for row in rows:
        for end in "ij":
            nodes.setdefault(row[end], {})
    if times.lengthened and any("end" in row for row in rows):
        ledger.notes.append(
            "GEXF includes the last step or day of each spell; --ends exclusive leaves it out."
        )
    if lives:
        ledger.notes.append(
            f"The nodes' own times in {name} only close open ends. If they say when people were "
            "on site, give them as --present."
        )
    timed = any("start" in row for row in rows)
    return Gexf(nodes, rows, whole[:2] if timed else (None, None), graph.get("timezone"))


def _rows(
    graph: Element, times: _Times, lives: dict[str, list[_Spell]], whole: _Spell, name: str
) -> Iterator[Cells]:
    edges, attributes = graph.findall("edges/edge"), _Attributes(graph, "edge")
    cells = [
        {key: x.attrib[key] for key in ("weight", "kind") if key in x.attrib} | attributes.of(x)
        for x in edges
    ]
    attributes.settle(cells, _AMOUNTS, name)
    weighted, spells = any("weight" in row for row in cells), [times.of(edge) for edge in edges]
    sliced = graph.get("mode") == "slice" and whole != _Spell()
    timed = sliced or any(spells)
    stamped = {x.stamp is not None for own in spells for x in own}
    if len(stamped) > 1:
        raise InputError(f"{name} mixes timestamps and intervals; export it with one of them")
    for edge, row, own in zip(edges, cells, spells, strict=True):
        one, other = edge.attrib["source"], edge.attrib["target"]
        row = {**({"weight": "1"} if weighted else {}), **row, "i": one, "j": other}
        if not timed:
            yield row
        elif sliced and weighted and not own:  # A total for the time of the slice.
            yield row | {"time": whole.stamp or whole.start or ""}
        elif not own and True in stamped:
            raise InputError(f"{name}: the edge {one}, {other} has no timestamp, though others do")
        else:
            bounds = [_lifetime(lives[node]) for node in (one, other) if node in lives]
            yield from (row | _as_cells(x, [whole, *bounds]) for x in own or [whole])


def _order(time: str) -> tuple[float, str]:
    try:
        return float(time), ""
    except ValueError:
        return 0.0, time


def _lifetime(spells: list[_Spell]) -> _Spell:
    starts, ends = [x.start for x in spells if x.start], [x.end for x in spells if x.end]
    return _Spell(
        min(starts, key=_order) if len(starts) == len(spells) else None,
        max(ends, key=_order) if len(ends) == len(spells) else None,
    )


def _as_cells(spell: _Spell, bounds: list[_Spell]) -> Cells:
    """An open end lies where the graph, or the first of the edge's nodes, ends."""
    if spell.stamp is not None:
        return {"time": spell.stamp}
    return {
        "start": spell.start
        or max((x.start for x in bounds if x.start), key=_order, default="-inf"),
        "end": spell.end or min((x.end for x in bounds if x.end), key=_order, default="inf"),
    }
