"""The record in a written network: everything that its contact rows cannot say."""

from __future__ import annotations

import json
import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.errors import InputError, LimitError
from ..base.units import DAY
from ..base.version import __version__
from ..network.additions import Additions
from ..network.contacts import ContactNetwork
from ..network.population import MISSING, PARTICIPANT, SURROGATE, Population
from ..network.schedule import Schedule
from ..network.wear import SYSTEM, Wear
from ..network.zones import Zone

FORMAT_VERSION = 3
PARQUET_KEY = "epimend"
STATUS_NAMES = {PARTICIPANT: "participant", MISSING: "missing", SURROGATE: "surrogate"}
_PREFIX = "# epimend "
_ITEMS_PER_LINE = 100


@dataclass(frozen=True)
class Record:
    """A written network's people, schedule and notes, and the ticks of contact in its rows."""

    population: Population
    schedule: Schedule
    contact_ticks: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    wear: Wear | None
    present: Wear | None
    added: Additions | None


def _fields(network: ContactNetwork) -> dict[str, Any]:
    people, clock, provenance = network.population, network.schedule, network.provenance
    recent = clock.zone or network.present or network.added
    return {
        # The lowest that holds the network, so that earlier releases read what they can.
        "format_version": 3 if recent else 2 if network.wear else 1,
        "epimend_version": __version__,
        "origin": float(clock.origin),
        "resolution": float(clock.resolution),
        "span": int(clock.span),
        "period": None if clock.period is None else float(clock.period),
        "dated": bool(clock.dated),
        "windows_inferred": bool(clock.inferred),
        "complete": bool(people.complete),
        "n_people": len(people),
        "n_windows": len(clock.starts),
        "contact_ticks": int((network.timelines.ends - network.timelines.starts).sum()),
        "inputs": dict(provenance.inputs),
        "notes": list(provenance.notes),
        "warnings": list(provenance.warnings),
        "windows": np.column_stack([clock.starts, clock.ends]).tolist(),
        "people": [
            [label, people.group_names[group], STATUS_NAMES[status]]
            for label, group, status in zip(
                people.labels, people.group.tolist(), people.status.tolist(), strict=True
            )
        ],
        **_spell_fields("wear", network.wear),
        **_spell_fields("present", network.present),
        **_added_fields(network.added),
        **({"zone": clock.zone.name, "zone_offsets": [*clock.zone.offsets]} if clock.zone else {}),
    }


def _spell_fields(key: str, spells: Wear | None) -> dict[str, Any]:
    if spells is None:
        return {}
    rows = np.column_stack([spells.person, spells.starts, spells.ends]).tolist()
    return {f"{key}_filled": spells.filled, f"n_{key}": len(rows), key: rows}


def _spells(key: str, fields: dict[str, Any]) -> Wear | None:
    if f"n_{key}" not in fields:
        return None
    person, starts, ends = np.array(fields.get(key, []), np.int64).reshape(-1, 3).T
    _require(len(person) == fields[f"n_{key}"] and np.all(starts <= ends))
    _require(np.all((person >= SYSTEM) & (person < fields["n_people"])))
    return Wear(person, starts, ends, bool(fields[f"{key}_filled"]))


def _added_fields(added: Additions | None) -> dict[str, Any]:
    return {} if added is None else {"n_added": len(added.rows), "added": added.rows.tolist()}


def _added(fields: dict[str, Any]) -> Additions | None:
    if "n_added" not in fields:
        return None
    rows = np.array(fields.get("added", []), np.int64).reshape(-1, 4)
    _require(len(rows) == fields["n_added"] and np.all(rows[:, 2] < rows[:, 3]))
    _require(np.all((rows[:, :2] >= 0) & (rows[:, :2] < fields["n_people"])))
    return Additions(rows)


def record_json(network: ContactNetwork) -> str:
    """The record as one JSON object."""
    return json.dumps(_fields(network))


def record_comments(network: ContactNetwork) -> str:
    """The record as comment lines of bounded length, each a JSON object."""
    fields = _fields(network)
    lists = {key: value for key, value in fields.items() if isinstance(value, list)}
    objects = [{key: value for key, value in fields.items() if key not in lists}]
    for key, items in lists.items():
        starts = range(0, len(items), _ITEMS_PER_LINE)
        objects += [{key: items[start : start + _ITEMS_PER_LINE]} for start in starts]
    text = "".join(f"{_PREFIX}{json.dumps(part)}\n" for part in objects)
    # A spreadsheet cuts these lines into cells too, and none may start a formula.
    return re.sub(r"[=;]|,(?! )", lambda match: f"\\u{ord(match[0]):04x}", text)


def record_from_comments(data: bytes, name: str) -> Record | None:
    """The record in the comment lines of a text file, if it has one."""
    marker = _PREFIX.encode() + b"{"
    fields: dict[str, Any] = {}
    position = data.find(marker)
    if position < 0:
        return None
    while position >= 0:
        end = data.find(b"\n", position) + 1 or len(data)
        for key, value in _parsed(data[position + len(_PREFIX) : end].decode(), name).items():
            if isinstance(value, list) and isinstance(fields.setdefault(key, []), list):
                fields[key] += value
            elif key in fields:
                raise InputError(
                    f"{name} joins several networks written by epimend, each with its own people "
                    "and schedule; read them one at a time"
                )
            else:
                fields[key] = value
        position = data.find(marker, end)
    return _checked(fields, name)


def record_from_json(text: str, name: str) -> Record:
    return _checked(_parsed(text, name), name)


def _damaged(name: str) -> InputError:
    return InputError(
        f"{name}: the record of people and schedule that epimend wrote in this file is damaged, "
        "perhaps by a spreadsheet or a cut-off copy; write the file again"
    )


def _parsed(text: str, name: str) -> dict[str, Any]:
    try:
        return dict(json.JSONDecoder().raw_decode(text)[0])
    except (ValueError, TypeError, RecursionError):
        raise _damaged(name) from None


def _checked(fields: dict[str, Any], name: str) -> Record:
    version = fields.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{name} has format_version {version}, but epimend {__version__} reads up to "
            f"{FORMAT_VERSION}; upgrade to a newer epimend"
        )
    try:
        _require(version in range(1, FORMAT_VERSION + 1))
        return Record(
            _population(fields),
            _schedule(fields),
            int(fields["contact_ticks"]),
            tuple(map(str, fields.get("notes", ()))),
            tuple(map(str, fields.get("warnings", ()))),
            _spells("wear", fields),
            _spells("present", fields),
            _added(fields),
        )
    except LimitError:
        raise
    except (KeyError, TypeError, ValueError, OverflowError, OSError):
        raise _damaged(name) from None


def _require(condition: object) -> None:
    if not condition:
        raise ValueError


def _population(fields: dict[str, Any]) -> Population:
    labels, groups, states = zip(*fields["people"], strict=True)
    _require(len(labels) == fields["n_people"])
    "".join((*labels, *groups)).encode()  # Fails on anything but valid text.
    codes = {text: status for status, text in STATUS_NAMES.items()}
    status = [codes[state] for state in states]
    return Population.of(labels, groups, status, complete=bool(fields["complete"]))[0]


def _schedule(fields: dict[str, Any]) -> Schedule:
    origin, resolution, span = float(fields["origin"]), float(fields["resolution"]), fields["span"]
    period = None if fields["period"] is None else float(fields["period"])
    windows = np.array(sorted(fields.get("windows", [])), np.int64).reshape(-1, 2)
    _require(isinstance(span, int) and 0 < span < 2**62 and 0 < len(windows) == fields["n_windows"])
    _require(abs(origin) < 1e15 and resolution > 0 and resolution * span < 1e12)
    _require((np.diff([0, *windows.ravel().tolist(), span]) >= 0).all())
    dated, inferred = bool(fields["dated"]), bool(fields["windows_inferred"])
    starts, ends = windows.T
    clock = Schedule(origin, resolution, span, starts, ends, period, dated, inferred, _zone(fields))
    shortest = min(clock.span_seconds, clock.local_span_seconds) * (1 - 1e-9)
    _require(period is None or 0 < shortest <= period < math.inf)
    return clock


def _zone(fields: dict[str, Any]) -> Zone:
    offsets = tuple((float(since), float(x)) for since, x in fields.get("zone_offsets", ()))
    _require(all(abs(offset) < DAY for _, offset in offsets))
    zone = Zone(str(fields.get("zone", "")), offsets)
    zone.offset_at(0)  # Fails on an unknown name.
    return zone
