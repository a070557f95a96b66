"""A few numbers for how people meet at a site, and a site that is taken to be like it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Ties:
    """One kind of tie, such as that between classmates, for someone with p possible partners.

    They meet p (1 − exp(−``partners`` / p)) of them, for ``seconds`` × (1 − exp(−p / ``close``)) a
    day in all. ``quantiles`` are those of a link's share of that time, over its mean.
    """

    partners: float
    close: float
    seconds: float
    quantiles: tuple[float, ...]


@dataclass(frozen=True)
class Profile:
    """What was learned from the recording ``source``. It holds nobody's contacts.

    ``activity`` and ``circles`` weigh how much a tie's strength follows its two people's activity,
    and their being in one circle of friends. ``hours`` has the contact in each hour from midnight,
    and ``open_days`` count from Monday. The rest describes the recording: its ``days`` with
    contacts, its ``people``, its usual ``group_size`` and ``groups_per_grade``, and the people in
    each of its ``roles``.
    """

    source: str
    ties: Mapping[str, Ties]
    activity: float
    circles: float
    hours: tuple[float, ...]
    open_days: tuple[int, ...]
    days: float
    people: int
    group_size: int
    groups_per_grade: int
    roles: Mapping[str, int]


@dataclass(frozen=True)
class Likeness:
    """``kind`` is empty for the user's own recording. ``grades`` has a number for each group,
    or is empty if they are unknown. ``credit`` says whose contacts were used.
    """

    kind: str
    credit: str
    profile: Profile
    grades: tuple[int, ...]
