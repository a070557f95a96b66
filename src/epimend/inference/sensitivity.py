"""How the settings that are in doubt move each figure, and so widen its interval.

    low end = figure − √(sampling² + fit²) − range

*sampling* is the figure's distance to the low end of its own interval, *fit* is how far the 5%
point of a fit's draws lowers it, and *range* is the most that any setting of the ranges lowers it.
The high end is found likewise.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats
from ..epidemics.endemic import EndemicLevel
from ..epidemics.model_checks import RANGED
from ..network.population import Population
from ..surrogates.shares import Shares
from .doubt import Doubt, Setting
from .experiment import Batch, Experiment
from .intervals import LEVEL, Interval, bounds_of
from .outcome import Outcome, statistic_fields
from .pooling import Pooled, Statistic, outbreaks_of, pooled

TAILS = ((1 - LEVEL) / 2, (1 + LEVEL) / 2)
# An option is clearly ahead of another if it leads by this many standard errors.
_CLEAR = 2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Variation(Outcome):
    """The first scenario's outcome, for one value of each quantity that is in doubt.

    One is the ``middle``. A comparison adds each scenario's ``cases_averted``, in order, and the
    number of the scenario, if any, that here ``overtakes`` the middle's best. A ``generation_time``
    is in seconds.
    """

    r0: float | None
    missing_activity: float | None
    cases_averted: tuple[float, ...] = ()
    introductions: float | None = None
    airborne: float | None = None
    unrecorded: Shares | None = None
    middle: bool = False
    example: bool = False
    overtakes: int | None = None
    generation_time: float | None = None
    immune: float | None = None
    dispersion: float | None = None
    common_source_cases: int | None = None
    airborne_site: float | None = None
    vaccinated: float | None = None


@dataclass(frozen=True)
class Sensitivity:
    """``values`` are the study's figures, and ``batches`` the runs of every setting.

    With ``in_logs``, the intervals are factors about the figures, as at a site with no sensors.
    """

    doubt: Doubt
    experiment: Experiment
    values: Mapping[Statistic, Pooled]
    batches: Mapping[Setting, list[Batch]]
    in_logs: bool = False

    def _runs(self, settings: Sequence[Setting]) -> list[Batch]:
        return [batch for setting in settings for batch in self.batches[setting]]

    def _pooled(self, settings: Sequence[Setting]) -> dict[Statistic, Pooled]:
        return pooled(self._runs(settings), self.experiment, reconstructed=False)

    def _shifts(self, found: Sequence[Mapping[Statistic, Pooled]]) -> Floats:
        """From the middle setting: a row for each of ``found``, and a column for each figure."""
        middle = self._pooled([self.doubt.middle])
        rows = [[own[key].value - middle[key].value for key in self.values] for own in found]
        return np.nan_to_num(np.array(rows).reshape(len(found), len(self.values)))

    def _within_bounds(self, key: Statistic, *values: float) -> tuple[float, ...]:
        return tuple(np.clip(values, *bounds_of(key, self.experiment.large)).tolist())

    def _moved(self, key: Statistic, end: float, shift: float) -> float:
        """An interval's end, when its figure moves by ``shift``."""
        value = self.values[key].value
        in_proportion = self.in_logs and 0 < end < value and shift > -value
        return end + shift * (end / value if in_proportion else 1)

    def widened(self, intervals: Mapping[Statistic, Interval]) -> dict[Statistic, Interval]:
        found = self._widened(intervals) if self.batches else dict(intervals)
        return self._above_imports(found) if self.in_logs else found

    def _above_imports(self, found: dict[Statistic, Interval]) -> dict[Statistic, Interval]:
        """However little spreads at a site, it has the cases that are brought in."""
        for key in [x for x in found if x.name == "imported" and x.against is x.group is None]:
            least = found[key][0] / (self.values[key._replace(name="cases")].value or 1)
            for total in (key._replace(name=x) for x in ("cases", "mean_size")):
                if total in found:
                    low, high = found[total]
                    found[total] = max(low, least * self.values[total].value), high
        return found

    def _widened(self, intervals: Mapping[Statistic, Interval]) -> dict[Statistic, Interval]:
        by_range = self._shifts([self._pooled([x]) for x in self.doubt.ends + self.doubt.quarters])
        by_draw = self._shifts([self._pooled([x]) for x in self.doubt.draws or [self.doubt.middle]])
        fit_low, fit_high = np.quantile(by_draw, TAILS, axis=0, method="hazen")
        range_low, range_high = by_range.min(axis=0, initial=0), by_range.max(axis=0, initial=0)
        found = {}
        for k, (key, (value, _)) in enumerate(self.values.items()):
            if key in intervals:
                low, high = intervals[key]
                low = value - np.hypot(value - low, min(fit_low[k], 0))
                low = self._moved(key, low, range_low[k])
                high = value + np.hypot(high - value, max(fit_high[k], 0)) + range_high[k]
                low, high = self._within_bounds(key, low, high)
                found[key] = low, high
        return found

    def averaged(self, drawn: Sequence[Batch]) -> dict[Statistic, Pooled]:
        """Over the runs ``drawn`` for the disease, if any, and the ranges for the contacts."""
        doubt = self.doubt
        found = pooled(drawn, self.experiment, reconstructed=False) if drawn else self.values
        ends = [
            self._pooled([replace(doubt.middle, **{name: end})])
            for name, both in doubt.ranges.items()
            if name not in RANGED
            for end in both
        ]
        # Simpson's rule: the mean over a range is the middle, plus a sixth of each end's shift.
        shifts = self._shifts(ends).sum(axis=0) / 6
        return {
            key: Pooled(
                self._within_bounds(key, found[key].value + shift)[0],
                float(np.fmax(found[key].error, self.values[key].error)),
            )
            for key, shift in zip(self.values, shifts, strict=True)
        }

    def size_spread(self, own: Interval | None, scenario: int = 0) -> Interval | None:
        """The sizes of nine in ten single runs, from those that the middle has on its ``own``."""
        if own is None or not self.batches:
            return own

        def tails(settings: Sequence[Setting]) -> Floats:
            runs = outbreaks_of(self._runs(settings), scenario)
            return np.quantile(np.concatenate([x.sizes for x in runs]), TAILS, method="nearest")

        middle = tails([self.doubt.middle])
        by_range = np.array([tails([x]) for x in (self.doubt.middle, *self.doubt.ends)]) - middle
        by_fit = tails(self.doubt.draws or [self.doubt.middle]) - middle
        low = own[0] + by_fit[0] + by_range[:, 0].min()
        high = own[1] + by_fit[1] + by_range[:, 1].max()
        return max(float(low), 0.0), min(float(high), 1.0)

    def _overtakes(self, found: Mapping[Statistic, Pooled]) -> int | None:
        options = range(1, len(self.experiment.scenarios))
        if len(options) < 2:
            return None
        usual, best = (
            max(options, key=lambda k: figures[Statistic("cases_averted", k)].value)
            for figures in (self.values, found)
        )
        if best == usual:
            return None
        lead, error = found[Statistic("cases_averted", max(best, usual), min(best, usual))]
        return best if abs(lead) > _CLEAR * error else None

    def _variation(
        self,
        shown: Setting,
        settings: Sequence[Setting],
        intervals: Mapping[Statistic, Interval],
        people: Population,
    ) -> Variation:
        found, values, moved = self._pooled(settings), {}, {}
        for key, shift in zip(self.values, self._shifts([found])[0], strict=True):
            value, error = self.values[key]
            noise = np.hypot(error, found[key].error) if shift else error
            value = value + shift if np.isfinite(value + found[key].value) else found[key].value
            value = self.values[key].value if shown == self.doubt.middle else value
            values[key] = Pooled(self._within_bounds(key, value)[0], float(noise))
            if key in intervals and np.isfinite(value):
                ends = (self._moved(key, end, shift) for end in intervals[key])
                low, high = self._within_bounds(key, *ends)
                moved[key] = low, high
        numbers = statistic_fields(values, moved)
        runs = [
            x.runs if isinstance(x, EndemicLevel) else len(x[0].sizes) for x in self._runs(settings)
        ]
        averted = (Statistic("cases_averted", k) for k in range(len(self.experiment.scenarios)))
        return Variation(
            **{name: x for name, x in numbers.items() if name in Outcome.__dataclass_fields__},
            people=int(people.present.sum()),
            runs=sum(runs),
            large=self.experiment.large,
            **vars(shown),
            cases_averted=tuple(values[key].value for key in averted),
            middle=shown == self.doubt.middle,
            example=shown in self.doubt.examples
            and shown not in (self.doubt.middle, *self.doubt.ends),
            overtakes=None if shown == self.doubt.middle else self._overtakes(found),
        )

    def variations(
        self, intervals: Mapping[Statistic, Interval], people: Population
    ) -> tuple[Variation, ...]:
        """One for each setting, but only for the lowest and the highest tenths of a fit's draws."""
        doubt = self.doubt
        rows = {x: [x] for x in (doubt.middle, *doubt.ends, *doubt.examples) if x in self.batches}
        tenth, drawn = max(len(doubt.draws) // 10, 1), self.experiment.model.draws
        # Along R0, and along each assumption that the fit was given a range for.
        for name in ["r0", *(x for x in RANGED[1:] if x in drawn)] if drawn else []:
            ordered = sorted(doubt.draws, key=lambda x: getattr(x, name) or 0)
            for draws in (ordered[:tenth], ordered[-tenth:]):
                means = {x: float(np.mean([getattr(draw, x) for draw in draws])) for x in drawn}
                rows[doubt.middle.with_values(**means)] = draws
        return tuple(
            self._variation(x, rows[x], intervals, people) for x in sorted(rows, key=Setting.order)
        )
