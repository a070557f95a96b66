"""Put the times on site on a network's grid, and check them against its contacts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.units import DAY, HOUR
from ...network.contacts import ContactNetwork
from ...network.wear import SYSTEM
from ..ledger import Ledger, people_text
from ..people.spells import Stated
from .spell_checks import Wording, covering_contacts, on_grid

_LONGEST_SHIFT = 14 * HOUR
# At least this share of the active hours around a shift lies outside it: half, for 12-hour shifts.
_OFF_SHIFT = 0.3
_AWAY = Wording(
    "the times on site",
    "They list when people were there",
    "when someone was away",
    "Such contacts were kept, and both people count as on site then.",
)


def with_presence(
    network: ContactNetwork, stated: Sequence[Stated], ledger: Ledger
) -> ContactNetwork:
    present = covering_contacts(network, on_grid(stated, network.schedule), _AWAY, ledger)
    ledger.notes.append(
        f"{' and '.join(x.name for x in stated)} gave the times on site of "
        f"{people_text(len(np.unique(present.person)))}. They count as away at all other times."
    )
    return replace(network, present=present)


def warn_of_shifts(network: ContactNetwork, stated: Sequence[Stated], ledger: Ledger) -> None:
    """Short wear times, while others go on meeting, are probably hours at work."""
    clock, wear = network.schedule, on_grid(stated, network.schedule)
    own = (wear.person != SYSTEM) & (wear.ends > 0) & (wear.starts < clock.span)
    person, starts, ends = wear.person[own], wear.starts[own], wear.ends[own]
    middle, half_day = (starts + ends) // 2, round(DAY / 2 / clock.resolution)
    around = clock.to_active(middle + half_day) - clock.to_active(middle - half_day)
    within = clock.to_active(ends) - clock.to_active(starts)
    short = (ends - starts) * clock.resolution <= _LONGEST_SHIFT
    shifts = np.bincount(person, short & (within < (1 - _OFF_SHIFT) * around))
    workers = shifts > np.bincount(person) / 2
    regulars, everyone = np.sum(workers & (shifts > 1)), network.population.participants.sum()
    if regulars >= max(2, len(np.unique(person)) / 5) or workers.sum() > max(2, everyone / 2):
        ledger.warnings.append(
            f"The wear times in {' and '.join(x.name for x in stated)} look like shifts for "
            f"{people_text(workers.sum())}. Contacts will be filled in for their hours off, as if "
            "they had been there without a sensor. If they were away, give these times as "
            "--present in place of --wear."
        )
