"""Find the time grid of some contacts, and put them on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.errors import InputError
from ...base.units import DAY, HOUR, MINUTE, format_duration
from ...network.schedule import Schedule
from ...network.totals import Totals
from ..cells.times import Clock
from ..ledger import Ledger
from ..rows.gathered import Rows

# Times are whole microseconds here, so that "on the grid" is exact.
_SECOND = 1_000_000
_SAMPLE = 200_000
_FEW_STAMPS = 8
_SNAPPED = "moved onto the time grid"
_PLAIN_UNITS = (1e-9, 1e-6, 1e-3, 1.0, MINUTE, HOUR, DAY)


@dataclass
class Ticks:
    """Contacts as ticks after ``origin``. Without ``ends``, each lasts one tick.

    With ``totals`` they are placeholders. The recording lasts at least ``span`` ticks.
    """

    origin: float
    resolution: float
    starts: Ints
    ends: Ints | None
    totals: Totals | None = None
    span: int = 0


def _micros(seconds: Floats, base: float) -> Ints:
    shifted = seconds - base
    shifted *= _SECOND
    return np.rint(shifted, out=shifted).astype(np.int64)


def _text(micros: int) -> str:
    return f"{micros / _SECOND:.10g}s"


def _commonest(values: Ints, most: int = 1) -> tuple[list[int], list[int]]:
    distinct, counts = np.unique(values, return_counts=True)
    order = np.argsort(-counts, kind="stable")[:most]
    return distinct[order].tolist(), counts[order].tolist()


def _snap(micros: Ints, step: int, phase: int) -> np.ndarray:
    """Turn times into the nearest ticks in place, and say which were off the grid."""
    micros -= phase
    moved = micros % step != 0
    micros += step // 2
    micros //= step
    return moved


def on_recorded_grid(rows: Rows, schedule: Schedule, ledger: Ledger) -> Ticks:
    """The ticks of a file that epimend wrote."""

    def ticks(seconds: Floats, least: int, most: int) -> Ints:
        exact = (seconds - schedule.origin) / schedule.resolution
        nearest = np.rint(exact)
        bad = (nearest < least) | (nearest > most) | (np.abs(exact - nearest) > 0.3)
        if bad.any():
            raise rows.fault(
                int(bad.argmax()),
                "this time does not fit the schedule recorded in the file, which was changed "
                "after epimend wrote it; write it again",
            )
        return nearest.astype(np.int64)

    origin, resolution, span = schedule.origin, schedule.resolution, schedule.span
    if rows.ends is None:
        return Ticks(origin, resolution, ticks(rows.starts, 1, span) - 1, None)
    rows.drop(rows.ends - rows.starts < 0.7 * resolution, "of zero length", ledger)
    return Ticks(origin, resolution, ticks(rows.starts, 0, span), ticks(rows.ends, 0, span))


def stamps_on_grid(rows: Rows, clock: Clock, ledger: Ledger) -> Ticks:
    """The ticks of time stamps, each of which closes one step of contact."""
    base, options = float(rows.starts.min()), clock.options
    micros = _micros(rows.starts, base)
    sample = micros[:: len(micros) // _SAMPLE + 1]
    if options.resolution:
        step = round(options.resolution * _SECOND)
        _check_unit_beside_resolution(rows, micros, step, clock, ledger)
    elif options.time_unit and options.time_unit not in _PLAIN_UNITS:
        step = max(round(options.time_unit * _SECOND), 1)
        if _fit(sample, step) < 0.8:
            step = _detect(rows, micros, sample, ledger)
    else:
        step = _detect(rows, micros, sample, ledger)
        _check_plausible(step / _SECOND, float(micros.max()) / _SECOND, clock, ledger)
    phase = _commonest(sample % step)[0][0]
    ledger.count(_SNAPPED, _snap(micros, step, phase).sum())
    first = int(micros.min())
    micros -= first
    origin = round(base + (phase + (first - 1) * step) / _SECOND, 6)
    return Ticks(origin, step / _SECOND, micros, None)


def _fit(micros: Ints, step: int) -> float:
    """The share of times on the best grid with this step."""
    return _commonest(micros % step)[1][0] / len(micros)


def _pair_gaps(rows: Rows, micros: Ints) -> Ints:
    """The gaps between successive stamps of one pair, for a sample of the pairs."""
    chosen = rows.some_pairs()
    keys, times = rows.keys(chosen), micros[chosen]
    order = np.lexsort((times, keys))
    gaps = np.diff(times[order])[np.diff(keys[order]) == 0]
    return gaps[gaps > 0]


def _detect(rows: Rows, micros: Ints, sample: Ints, ledger: Ledger) -> int:
    """The coarsest step that nearly all stamps keep to, if the gaps within pairs bear it out."""
    exact = int(np.gcd.reduce(micros))
    if exact == 0:
        raise rows.fault(
            0,
            "every contact has this one time, so its length cannot be told; give --resolution, "
            "such as 20s",
        )
    distinct, gaps = np.unique(sample), _pair_gaps(rows, micros)
    (usual,), (repeats,) = _commonest(gaps) if len(gaps) else ([0], [0])
    step = exact
    if usual != exact:
        common = _commonest(np.diff(distinct), 5)[0]
        fitting = [usual] if repeats >= 3 and _fit(sample, usual) >= 0.8 else []
        if len(distinct) > _FEW_STAMPS:
            candidates = {*common, *np.gcd.accumulate(common).tolist()}
            fitting += [gap for gap in candidates if _fit(sample, gap) >= 0.9]
        step = max([exact, *fitting])
    steps = int((gaps == step).sum())
    rhythm = step < usual <= HOUR * _SECOND and repeats >= max(3, len(gaps) / 4, 10 * steps)
    gridless = step <= _SECOND and len(gaps) >= 10 and steps < len(gaps) / 50
    if rhythm or (
        gridless and (step < _SECOND or np.median(np.diff(distinct)) > step or repeats > 9)
    ):
        typical = usual if rhythm else int(np.quantile(gaps, 0.2))
        raise rows.fault(
            0,
            f"the stamps of a pair come about {_text(typical)} apart, but do not keep to a grid of "
            "that step; say how long a contact each row stands for with --resolution, such as 20s",
        )
    if len(distinct) < _FEW_STAMPS or not (steps or step in np.diff(distinct)):
        ledger.notes.append(
            f"The resolution of {format_duration(step / _SECOND)} rests on few time stamps; "
            "--resolution sets it."
        )
    return step


def _check_unit_beside_resolution(
    rows: Rows, micros: Ints, step: int, clock: Clock, ledger: Ledger
) -> None:
    """A resolution says how long a row lasts, and not what the times count."""
    if not clock.unit_assumed or not len(gaps := _pair_gaps(rows, micros)):
        return
    usual, span = _commonest(gaps)[0][0], micros.max() / _SECOND
    counted = usual == _SECOND and step >= 5 * _SECOND and span < 6 * HOUR
    if counted or usual == 1000 * step:
        ledger.warnings.append(
            f"Times were read as seconds, so a pair's stamps are mostly {_text(usual)} apart, not "
            f"{_text(step)}. If they are step numbers or in another unit, give --time-unit; "
            "--time-unit 1s confirms seconds."
        )


def _check_plausible(resolution: float, span: float, clock: Clock, ledger: Ledger) -> None:
    """Plain numbers are taken as seconds; doubt that where the grid suggests another unit."""
    step = format_duration(resolution)
    if clock.unit_assumed and resolution % 1000 == 0 and span > 366 * DAY:
        raise InputError(
            f"read as seconds, the times are {step} apart and span {format_duration(span)}; give "
            "--time-unit 1ms if they are milliseconds, or --time-unit 1s"
        )
    if clock.unit_assumed and (resolution <= 1 or resolution % 1000 == 0):
        ledger.warnings.append(
            f"Times were read as seconds, which makes each row {step} of contact. If they are "
            "step numbers or in another unit, give --time-unit; --time-unit 1s confirms seconds."
        )
    elif resolution > HOUR and not clock.options.time_unit:
        ledger.warnings.append(
            f"Each row was read as {step} of unbroken contact; --resolution changes that."
        )


def intervals_on_grid(rows: Rows, clock: Clock, ledger: Ledger) -> Ticks:
    """The ticks of starts and ends, on the coarsest grid that holds them exactly."""
    options = clock.options
    assert rows.ends is not None
    empty = rows.ends - rows.starts < 1 / _SECOND
    if options.ends is None and empty.mean() > 0.05:
        raise rows.fault(
            int(empty.argmax()),
            f"this contact ends when it starts ({empty.sum():,} do). If start and end are a "
            "contact's first and last stamps, give --ends inclusive; to drop such rows, give "
            "--ends exclusive",
        )
    inclusive = options.ends == "inclusive"
    if not inclusive:
        if empty.all():
            raise rows.fault(0, "every contact ends when it starts; check --columns and --ends")
        rows.drop(empty, "of zero length", ledger)
    base = float(rows.starts.min())
    starts, ends = _micros(rows.starts, base), _micros(rows.ends, base)
    step = exact = int(np.gcd(np.gcd.reduce(starts), np.gcd.reduce(ends)))
    if options.resolution:
        step = round(options.resolution * _SECOND)
    elif step == 0:
        raise rows.fault(0, "the length of this contact cannot be told; give --resolution")
    elif inclusive:
        ledger.notes.append(f"Each contact starts {_text(step)} before its first stamp.")
    if clock.unit_assumed:
        _check_interval_unit(exact / _SECOND, float(ends.max()) / _SECOND, ledger)
    phase = _commonest(starts[:: len(starts) // _SAMPLE + 1] % step)[0][0]
    ledger.count(_SNAPPED, (_snap(starts, step, phase) | _snap(ends, step, phase)).sum())
    starts -= inclusive
    first = int(starts.min())
    starts -= first
    ends -= first
    ends += ends <= starts
    return Ticks(round(base + (phase + first * step) / _SECOND, 6), step / _SECOND, starts, ends)


def _check_interval_unit(resolution: float, span: float, ledger: Ledger) -> None:
    if resolution <= 1 or (resolution % 1000 == 0 and span > 30 * DAY):
        ledger.notes.append(
            f"Times were read as seconds, so the recording spans {format_duration(span)}; "
            "--time-unit changes that."
        )
