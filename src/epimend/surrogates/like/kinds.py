"""The kinds of site that need no recording. ``tools/fit_kinds.py`` writes ``kinds.json``."""

from __future__ import annotations

import json
from dataclasses import replace
from importlib.resources import files
from typing import Any

from ...io.datasets import DATASETS
from ...network.likeness import Profile, Ties
from .blocks import ORDINARY

# Each kind's public recording, and what that was.
KINDS = {
    "primary-school": ("primary", "a primary school in Lyon"),
    "secondary-school": ("thiers13", "a high school in Marseille"),
    "office": ("invs13", "an office building near Paris"),
    "conference": ("sfhh", "a conference in Nice"),
    "ward": ("hospital", "a geriatric ward in Lyon"),
}


def _profile(saved: dict[str, Any]) -> Profile:
    found: dict[str, Any] = {k: tuple(x) if isinstance(x, list) else x for k, x in saved.items()}
    found["ties"] = {k: Ties(x[0], x[1], x[2], tuple(x[3:])) for k, x in saved["ties"].items()}
    return Profile(**found)


def profiles() -> dict[str, Profile]:
    saved = json.loads(files(__package__).joinpath("kinds.json").read_text("utf-8"))
    return {kind: _profile(x) for kind, x in saved.items()}


def credit(kind: str) -> str:
    source, place = KINDS[kind]
    return f"{place} (SocioPatterns; {DATASETS[source].citation.split(',')[0]})"


def other_profiles(own: Profile, grouped: bool) -> list[Profile]:
    """What else a site might be like, on its own days. With groups, it needs a recording with some.

    A ward's roles do not carry over to classes, so there its groups count as ordinary ones.
    """
    found = []
    for other in profiles().values():
        lacks_groups = grouped and "between" in own.ties and "between" not in other.ties
        if other.source == own.source or lacks_groups:
            continue
        as_classes = ORDINARY in own.roles and ORDINARY not in other.roles
        roles = {ORDINARY: other.people} if as_classes else other.roles
        found.append(replace(other, open_days=own.open_days, roles=roles))
    return found
