"""Sort all pairs of people into blocks, each of which has one kind of tie.

Ordinary groups, such as classes, have ties *within* them, in their *grade*, and with the *rest* of
the site. With no grades, the last two are one kind, *between*. Groups with a role, such as patients
or teachers, are not like the others, and have a kind of tie for each pair of roles.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from ...base.arrays import Ints
from ...network.population import Population

ORDINARY, STAFF, PATIENTS = "ordinary", "staff", "patients"
# In order: "nursing staff" are nurses.
_ROLES = {
    PATIENTS: "pat|pats|(in)?patients?|residents?|beds?",
    "nurses": "nur|nurses?|nursing|hcas?|carers?|aides?",
    "doctors": "med|medical|medics?|doctors?|physicians?",
    STAFF: "staff|teachers?|adults?|adm|admin|administration",
}


def role_of(group: str) -> str:
    """
    >>> role_of("Nursing staff"), role_of("PAT"), role_of("Media")
    ('nurses', 'patients', 'ordinary')
    """
    words = re.findall(r"[^\W\d_]+", group.casefold())
    found = (role for role, names in _ROLES.items() if any(re.fullmatch(names, x) for x in words))
    return next(found, ORDINARY)


def roles_of(groups: Sequence[str], known: Collection[str]) -> list[str]:
    """As far as a recording with the ``known`` roles has them.

    Where that has no ordinary group, as on a ward, the others are patients if no group is, and else
    staff. That is unless no name shows a role at all.
    """
    roles = [role if (role := role_of(name)) in known else ORDINARY for name in groups]
    if ORDINARY in known or set(roles) == {ORDINARY}:
        return roles
    guess = STAFF if PATIENTS in roles else PATIENTS
    other = guess if guess in known else max(known)
    return [other if role == ORDINARY else role for role in roles]


def grades_from_names(groups: Sequence[str]) -> list[str] | None:
    """
    >>> grades_from_names(["1A", "1B", "Year 2 b", "Teachers"]), grades_from_names(["1A", "Oak"])
    (['1', '1', '2', 'Teachers'], None)
    """
    found = [
        name if role_of(name) != ORDINARY else match and match[1]
        for name in groups
        for match in [re.fullmatch(r"(?:[^\W\d]+ ?)?(\d{1,2}|[KR])[ ./-]?[^\W\d]", name.strip())]
    ]
    return [*map(str, found)] if all(found) else None


class Block(NamedTuple):
    """The pairs of someone in ``one`` and someone in ``other``, or within ``one`` if that is None.

    Two people of ``one`` with the same ``unit`` are not a pair of this block.
    """

    ties: str
    one: Ints
    other: Ints | None = None
    unit: Ints | None = None

    @property
    def pool(self) -> int:
        """The possible partners p of ``Ties``: everyone else in the block."""
        return len(self.one) + (0 if self.other is None else len(self.other)) - 1

    @property
    def pairs(self) -> int:
        if self.other is not None:
            return len(self.one) * len(self.other)
        sizes = np.ones(len(self.one)) if self.unit is None else np.bincount(self.unit)
        return int(len(self.one) ** 2 - np.sum(sizes**2)) // 2


def _split(people: Ints, labels: Ints) -> list[Ints]:
    order = np.argsort(labels[people], kind="stable")
    return np.split(people[order], np.flatnonzero(np.diff(labels[people][order])) + 1)


def _ordinary(people: Ints, group: Ints, grade: Ints, kinds: Collection[str]) -> Iterator[Block]:
    if "between" not in kinds:  # The recording had one group, so groups mean nothing.
        yield Block("within", people)
        return
    yield from (Block("within", members) for members in _split(people, group))
    if {"grade", "rest"} <= set(kinds) and 1 < len(set(grade[people])) < len(set(group[people])):
        yield from (Block("grade", x, unit=group[x]) for x in _split(people, grade))
        yield Block("rest", people, unit=grade[people])
    else:
        yield Block("between", people, unit=group[people])


def blocks_of(
    people: Population, roles: Sequence[str], grades: Sequence[int], kinds: Collection[str]
) -> list[Block]:
    """Those that have any pairs. Of the ties between groups, only these ``kinds`` are used."""
    role, found = np.array(roles)[people.group], list[Block]()
    members = {name: np.flatnonzero(role == name) for name in sorted(set(roles))}
    for one, other in combinations_with_replacement(members, 2):
        if one == other == ORDINARY:
            found += _ordinary(members[one], people.group, np.array(grades)[people.group], kinds)
        else:
            found.append(
                Block(f"{one} and {other}", members[one], None if one == other else members[other])
            )
    return [block for block in found if block.pairs]
