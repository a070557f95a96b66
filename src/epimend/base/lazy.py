"""Work that threads share, and that is done only once."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")


class _Slot:
    """A value and its lock. It is pickled empty, so each process computes its own."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.values: list[Any] = []

    def __reduce__(self) -> tuple[type[_Slot], tuple[()]]:
        return _Slot, ()


class lazy(Generic[_Value]):
    """Like ``functools.cached_property``, but computed once for each object under its own lock."""

    def __init__(self, compute: Callable[[Any], _Value]) -> None:
        self.compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> _Value:
        if instance is None:
            return self  # type: ignore[return-value]
        slot = vars(instance).setdefault(f"_lazy_{self.compute.__name__}", _Slot())
        with slot.lock:
            if not slot.values:
                slot.values.append(self.compute(instance))
        return slot.values[0]


class SharedWork:
    """Jobs that all must be done. Threads that are waiting for that do some of them each."""

    def __init__(self, jobs: Iterable[Callable[[], object]]) -> None:
        self.left = dict(enumerate(jobs))
        self.locks = [threading.Lock() for _ in self.left]

    def finish(self) -> None:
        """First do the jobs that nobody has, and then wait for the others or do any that failed."""
        for waits in (False, True):
            for k, lock in enumerate(self.locks):
                if lock.acquire(blocking=waits):
                    try:
                        if k in self.left:
                            self.left[k]()
                            del self.left[k]
                    finally:
                        lock.release()
