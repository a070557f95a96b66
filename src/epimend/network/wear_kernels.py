"""Compiled walks along the times when a pair of people could not be observed."""

from __future__ import annotations

import numpy as np

from ..base.accelerate import inline, kernel
from ..base.arrays import Ints, Mask
from .wear import Spells

NEVER = 2**62


@inline
def next_spell(spells: Spells, row: int | np.int64, time: int) -> tuple[int, int]:
    """What is left at ``time`` of the row's first interval that is not over."""
    low, high = spells.offsets[row], spells.offsets[row + 1]
    while low < high:
        middle = (low + high) >> 1
        if spells.ends[middle] <= time:
            low = middle + 1
        else:
            high = middle
    if low == spells.offsets[row + 1]:
        return NEVER, NEVER
    return max(spells.starts[low], time), spells.ends[low]


@inline
def next_gap(gaps: Spells, one: int, other: int, time: int) -> tuple[int, int]:
    """The next whole stretch in which either person's sensor, or the system, was off."""
    rows, start = (np.int64(one), np.int64(other), np.int64(len(gaps.offsets) - 2)), NEVER
    for row in rows:
        start = min(start, next_spell(gaps, row, time)[0])
    end, before = start, -1
    while end != before:
        before = end
        for row in rows:
            opens, closes = next_spell(gaps, row, end)
            if opens == end:
                end = closes
    return start, end


@inline
def next_gap_on_site(
    gaps: Spells, away: Spells, one: int, other: int, time: int
) -> tuple[int, int]:
    """The next whole stretch in which a pair was unobserved although neither was ``away``."""
    opens, closes = next_gap(gaps, one, other, time)
    while len(away.starts) and opens < NEVER:
        leaves, returns = next_gap(away, one, other, opens)
        if leaves > opens:
            return opens, min(closes, leaves)
        opens, closes = next_gap(gaps, one, other, returns)
    return opens, closes


@kernel
def cut_contacts(
    gaps: Spells, first: Ints, second: Ints, lines: Spells, parts: Ints, unseen: Mask
) -> int:
    """Cut contacts where gaps open or close. Returns how many parts there are, room or not.

    The rows of ``parts`` get each one's link, start and end.
    """
    count = 0
    for link in range(len(first)):
        opens = closes = 0
        for contact in range(lines.offsets[link], lines.offsets[link + 1]):
            time = lines.starts[contact]
            while time < lines.ends[contact]:
                if closes <= time:
                    opens, closes = next_gap(gaps, first[link], second[link], time)
                end = min(lines.ends[contact], closes if opens <= time else opens)
                if count < len(unseen):
                    parts[0, count], parts[1, count], parts[2, count] = link, time, end
                    unseen[count] = opens <= time
                time, count = end, count + 1
    return count
