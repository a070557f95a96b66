"""The value of ``--extend``: how long a network with new days is."""

from __future__ import annotations

import math

from ...base.errors import InputError
from ...base.units import DAY, WEEK, Duration, parse_duration
from ...network.contacts import ContactNetwork

# Someone is infectious for only a few of these periods, so no more is felt of what repeats.
_AUTO_PERIODS, _AUTO_WEEKS = 4, (6, 52)
_LONGEST = 3650 * DAY


def extension(value: Duration | None, sample: ContactNetwork, infectious: float) -> float | None:
    """Seconds up to which to make new days. ``infectious`` is how long a case transmits."""
    rule = value.strip().lower() if isinstance(value, str) else value
    if rule is None or rule == "none" or (rule == "auto" and sample.like):
        return None
    if rule == "auto":
        weeks = min(max(_AUTO_PERIODS * infectious / WEEK, _AUTO_WEEKS[0]), _AUTO_WEEKS[1])
        return math.ceil(max(weeks, sample.schedule.span_seconds / WEEK)) * WEEK
    seconds = parse_duration(rule, "--extend (none, auto or a duration)")
    if seconds > _LONGEST:
        raise InputError(f"--extend can be at most {_LONGEST / DAY:g}d; auto is long enough")
    if seconds < sample.schedule.span_seconds - DAY:
        raise InputError(
            f"--extend {value} is shorter than the recording, which spans "
            f"{sample.schedule.span_seconds / DAY:.3g} days; it is the length in all, not what "
            "to add"
        )
    return seconds
