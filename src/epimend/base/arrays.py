"""Names for the array types in use, and helpers for flat arrays of ragged rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
_Named = TypeVar("_Named")


def frozen(values: ArrayLike, dtype: DTypeLike) -> NDArray[Any]:
    """A contiguous read-only view of ``values``."""
    view = np.ascontiguousarray(values, dtype=dtype).view()
    view.flags.writeable = False
    return view


def offsets_of(counts: Ints) -> Ints:
    """Where each row starts in a flat array, followed by the total length."""
    offsets = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def stable_order(keys: Ints) -> Ints:
    """As a stable ``argsort`` of whole numbers from 0 up, but several times as fast.

    Each key's place rides in its lowest bits, since numpy sorts values faster than indices.
    """
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        return np.argsort(keys, kind="stable")
    both = keys.astype(np.int64) << bits
    both |= np.arange(len(keys))
    both.sort()
    both &= 2**bits - 1
    return both


def largest_first(counts: Ints) -> Ints:
    """The order of whole numbers from the largest down. Equal ones keep their order."""
    return stable_order(counts.max(initial=0) - counts)


def apportion(total: int, weights: ArrayLike) -> Ints:
    """Split ``total`` in proportion to ``weights``, by largest remainder."""
    exact = np.asarray(weights, float) * total / np.sum(np.asarray(weights, float))
    counts = np.floor(exact).astype(np.int64)
    counts[np.argsort(counts - exact, kind="stable")[: total - counts.sum()]] += 1
    return counts


def joined(parts: Sequence[_Named]) -> _Named:
    """Named tuples of arrays, field by field and end to end. A field may be one too, or None."""
    first: Any = parts[0]
    if first is None:
        return parts[0]
    if isinstance(first, tuple):
        columns = (joined(column) for column in zip(*cast(Any, parts), strict=True))
        return cast(_Named, type(first)(*columns))
    return cast(_Named, np.concatenate(cast(Any, parts)))


def drawn_between(low: Ints, high: Ints, rng: np.random.Generator, each: int = 1) -> Ints:
    """``each`` whole numbers in every range ``low:high``. ``rng.integers`` is slow with arrays."""
    offsets = rng.random((len(low), each)) * (high - low)[:, None]
    return low[:, None] + offsets.astype(np.int64)


def rounded_in_turn(amounts: Floats, offset: float) -> Ints:
    """Round each amount, carrying the remainder on. With a uniform ``offset`` this is unbiased."""
    counts = np.floor(np.cumsum(amounts) + offset).astype(np.int64)
    counts[1:] -= counts[:-1].copy()
    return counts
