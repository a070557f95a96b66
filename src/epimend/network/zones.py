"""Time zones: from Unix times to what the clocks on the wall showed, and back."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats
from ..base.units import DAY, MINUTE

# Clocks change on a quarter of an hour, and not twice in one day.
_QUARTER = 15 * MINUTE
_KNOWN = (0.0, 2e11)


@dataclass(frozen=True)
class Zone:
    """A zone by ``name``, or else the ``offsets`` that a file showed. With neither it is UTC.

    Each of ``offsets`` is a Unix time and the seconds by which clocks are ahead of UTC from then
    on. The first also holds before its time. *Local* times count seconds from 1970 on the wall.

    >>> Zone("Europe/Paris").offset_at([1729990799, 1729990800]).tolist()
    [7200.0, 3600.0]
    """

    name: str = ""
    offsets: tuple[tuple[float, float], ...] = ()

    def __bool__(self) -> bool:
        return bool(self.name) or any(offset for _, offset in self.offsets)

    def offset_at(self, unix: ArrayLike) -> Floats:
        times = np.atleast_1d(np.asarray(unix, float))
        if not self.name:
            since, offsets = np.array(self.offsets or [(0.0, 0.0)]).T
            if len(offsets) == 1:
                return np.full(times.shape, offsets[0])
            return offsets[np.maximum(np.searchsorted(since, times, "right") - 1, 0)]
        offsets = self._looked_up(times, DAY)
        changing = offsets != self._looked_up(times + DAY, DAY)
        offsets[changing] = self._looked_up(times[changing], _QUARTER)
        return offsets

    def _looked_up(self, times: Floats, step: float) -> Floats:
        """The offsets at the start of the ``step`` that each time is in."""
        zone = ZoneInfo(self.name)
        starts, index = np.unique(np.clip(times, *_KNOWN) // step * step, return_inverse=True)
        found = (datetime.fromtimestamp(start, zone).utcoffset() for start in starts.tolist())
        offsets = np.array([x.total_seconds() if x else 0.0 for x in found])
        return offsets[index].reshape(times.shape)

    def to_local(self, unix: ArrayLike) -> Floats:
        return np.asarray(unix, float) + self.offset_at(unix)

    def to_unix(self, local: ArrayLike) -> Floats:
        """A time that the clocks show twice is the first, and one they skip is read as before."""
        wall = np.atleast_1d(np.asarray(local, float))
        before, after = self.offset_at(wall - DAY), self.offset_at(wall + DAY)
        late = (self.offset_at(wall - before) != before) & (self.offset_at(wall - after) == after)
        return wall - np.where(late, after, before)
