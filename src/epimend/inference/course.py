"""How outbreaks unfold in time."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Floats
from ..base.plain import BULK
from ..epidemics.outbreaks import Outbreaks

CURVES_KEPT = 1000
BAND = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True, eq=False, repr=False)
class Course:
    """Medians and curves over the large outbreaks, or over all if ``of_large`` is false.

    ``peak_size`` is the largest share infectious at once. The rows of ``infectious`` and
    ``cumulative`` (infections so far, per person) are the 5, 25, 50, 75 and 95% points between
    outbreaks at each of ``seconds``. The ``run_`` arrays have a value for every run. With
    stays, ``cumulative`` is per person who was ever there, taking the mean number of those.
    """

    of_large: bool
    peak_size: float
    peak_seconds: float
    duration_seconds: float
    seconds: Floats = field(metadata=BULK)
    infectious: Floats = field(metadata=BULK)
    cumulative: Floats = field(metadata=BULK)
    run_peak_size: Floats = field(metadata=BULK)
    run_peak_seconds: Floats = field(metadata=BULK)
    run_duration_seconds: Floats = field(metadata=BULK)

    def __repr__(self) -> str:
        return (
            f"Course(peak_size={self.peak_size:.3f}, peak_seconds={self.peak_seconds:.0f}, "
            f"duration_seconds={self.duration_seconds:.0f})"
        )


def course_of(runs: Outbreaks, large: float, people: int) -> Course | None:
    """With a negative ``large``, it is over all runs."""
    timing = runs.timing
    if timing is None or not len(timing.curves):
        return None
    of_large = large >= 0 and bool(np.any(timing.curve_sizes > large))
    least = large if of_large else -1.0
    by_run = timing.peak_sizes, timing.peak_seconds, timing.duration_seconds
    chosen = runs.sizes > least
    peak, peak_time, duration = (float(np.median(values[chosen])) for values in by_run)

    curves, spacing = (x[timing.curve_sizes > least] for x in (timing.curves, timing.curve_spacing))
    # Spacings differ by powers of two, so every curve has a point at each multiple of the widest.
    points = np.arange(curves.shape[2])
    points = points[(points - 1) * spacing.max() < np.quantile(by_run[2][chosen], 0.97) + 1e-9]
    own = np.minimum(np.outer(np.round(spacing.max() / spacing), points), curves.shape[2] - 1)
    aligned = np.take_along_axis(curves, own.astype(np.int64)[:, None, :], axis=2)
    ever_there = people + (runs.turnover.admissions.mean() if runs.turnover else 0)
    bands = np.quantile(aligned / np.array([[people], [ever_there]]), BAND, axis=0)
    seconds = np.minimum(points * spacing.max(), by_run[2].max())
    return Course(of_large, peak, peak_time, duration, seconds, bands[:, 0], bands[:, 1], *by_run)
