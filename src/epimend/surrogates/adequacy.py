"""Plain words on when a sample is too thin to carry a reconstruction."""

from __future__ import annotations

import numpy as np

from ..network.contacts import ContactNetwork, sum_by_person

# Below these, the accuracy benchmark's errors and intervals grow too large to act on.
LOW_PARTICIPATION = 0.3
FEW_PARTICIPANTS = 25
FEW_DONORS = 3


def doubts_about(sample: ContactNetwork, *, borrows: bool) -> list[str]:
    """Warnings for a reconstruction. ``borrows`` says that thin groups lean on the others."""
    people = sample.population
    if not people.missing.any():
        return []
    doubts = []
    seen = int(people.participants.sum())
    if seen < LOW_PARTICIPATION * len(people) or seen < min(FEW_PARTICIPANTS, 0.8 * len(people)):
        low = seen < LOW_PARTICIPATION * len(people)
        doubts.append(
            f"{'Participation is too low' if low else 'The sample is too small'} for a useful "
            f"answer: only {seen} of {len(people)} people ({seen / len(people):.0%}) wore a "
            "sensor. Treat the result as a rough guess, and do not base a decision on it alone."
        )
    donors = people.group_sizes(sum_by_person(sample) > 0)
    thin = np.flatnonzero((donors < FEW_DONORS) & (people.group_sizes(people.missing) > 0))
    if people.has_groups and len(thin):
        sizes = people.group_sizes()
        listed = ", ".join(f"{people.group_names[g]} ({donors[g]} of {sizes[g]})" for g in thin[:8])
        more = f" and {len(thin) - 8} more" * (len(thin) > 8)
        remedy = "borrowed from similar groups" if borrows else "learned from very little"
        doubts.append(
            f"Too few people have observed contacts in {listed}{more}. The missing people's "
            f"contacts there were {remedy}, so those groups' figures are weak."
        )
    return doubts
