"""A network's description as text, and as a file."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ...base.files import write_files
from ...base.units import format_duration
from ...base.version import __version__
from ...network.description import Description
from ...studies.result import FORMAT_VERSION
from .blocks import NOTHING, TextTable
from .reading import curve_table, reading_sentence, reading_tables

_MOST_GROUPS = 30
_DISTRIBUTIONS = {
    "degrees": "Degree",
    "link_weights": "Link weight (s)",
    "contact_durations": "Contact duration (s)",
    "intercontact_durations": "Inter-contact duration (s)",
    "contacts_per_link": "Contacts per link",
}


def _number(value: float | None) -> str:
    if value is None or value != value:
        return NOTHING
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def description_tables(found: Description) -> list[TextTable]:
    grouped = len(found.groups) > 1
    kinds = ("all", "within", "between") if grouped else ("all",)
    who = (
        f"{found.participants} participants, {found.missing} missing, {found.surrogates} surrogates"
    )
    within, between = (_number(found.density[kind]) for kind in ("within", "between"))
    densities = f" ({within} within groups, {between} between)"
    what = {"totals": "Totals", "diary": "Reported contacts"}.get(found.timing, "Contacts")
    facts = {
        "Links": str(found.links),
        what: f"{found.contacts}, lasting {found.contact_seconds:.12g} s in all",
        "Resolution": format_duration(found.resolution_seconds),
        "Span": format_duration(found.span_seconds),
        "Period": format_duration(found.period_seconds) if found.period_seconds else "none",
        "Activity windows": str(len(found.activity_windows)),
        "Density": _number(found.density["all"]) + densities * grouped,
        "Clustering": _number(found.clustering),
        "Transitivity": _number(found.transitivity),
    }
    if found.unworn_share:
        facts["Sensors off"] = f"about {found.unworn_share:.0%} of the time"
    spreads = [
        [
            label if kind == "all" else f"  {kind} groups",
            *map(_number, (x.mean, x.median, x.p90, x.max)),
        ]
        for name, label in _DISTRIBUTIONS.items()
        for kind in kinds
        for x in [getattr(found, name)[kind]]
        if found.timing == "recorded" or name in ("degrees", "link_weights")
    ]
    tables = [
        TextTable("", ["People", f"{found.people} ({who})"], list(facts.items())),
        TextTable("", ["Rows", ""], [[reason, str(count)] for reason, count in found.rows.items()]),
        TextTable("", ["", "Mean", "Median", "90%", "Max"], spreads),
    ]
    if grouped:
        rows = [
            [name, str(size), str(found.participants_by_group[name])]
            for name, size in found.groups.items()
        ]
        more = f"and {len(rows) - _MOST_GROUPS} more groups" * (len(rows) > _MOST_GROUPS)
        tables.append(TextTable("", ["Group", "People", "Participants"], rows[:_MOST_GROUPS], more))
    for title, matrix in (
        ("Link density", found.link_density_matrix),
        ("Seconds per pair", found.contact_time_matrix),
    ):
        if matrix is not None and 1 < len(found.groups) <= 10:
            rows = [
                [name, *map(_number, row)] for name, row in zip(found.groups, matrix, strict=True)
            ]
            tables.append(TextTable("", [title, *found.groups], rows))
    return tables


def description_text(contacts: Description | None, found: Mapping[str, Any]) -> str:
    """``found`` may have a ``reading`` of cases, and an ``outside`` curve."""
    parts = [] if contacts is None else [x.text() for x in description_tables(contacts)]
    if reading := found.get("reading"):
        groups = [[name, str(count)] for name, count in reading["by_group"].items()]
        tables = [*reading_tables(reading), TextTable("By group", ["Group", "Cases"], groups)]
        parts += [reading_sentence(reading), *(x.text() for x in tables if x.rows)]
    if outside := found.get("outside"):
        parts.append(curve_table("The outside curve", outside["periods"], "value").text())
    return "\n\n".join(parts)


def save_description(
    found: Mapping[str, Any], folder: Path, force: bool, inputs: Iterable[Path]
) -> None:
    saved = {"format_version": FORMAT_VERSION, "version": __version__, **found}
    write_files(
        {folder / "description.json": json.dumps(saved).encode()}, force=force, inputs=inputs
    )
