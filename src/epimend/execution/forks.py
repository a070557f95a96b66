"""Worker processes, forked from the command line's own.

On a small network, much of a task is short calls into numpy, between which threads wait for the
interpreter's lock. The compiler has one lock too. Processes share neither, so they scale, and
compile different kernels side by side. A large network goes to threads, which share its memory.

Forking is safe only where we know every thread that runs, so the Python functions never do it.
"""

from __future__ import annotations

import gc
import itertools
import logging
import logging.handlers
import mmap
import multiprocessing
import os
import pickle
import signal
import threading
import warnings
import weakref
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from typing import Any

from ..base.errors import EpimendError
from .pools import Threads

# A worker keeps so many workspaces, with whatever it has prepared for each.
_KEPT = 4
# Under older protocols of pickle, read-only arrays arrive writable, and kernels compile for both.
_KEEPS_READ_ONLY = 5
_workspaces: dict[int, Any] = {}
# Workspaces are pickled into so much shared memory. Once that is full, they go with each task.
_SHELF_BYTES = 2**26
_shelf: list[mmap.mmap] = []


def _leave_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _become_worker(records: Any, shelf: mmap.mmap) -> None:
    """The parent alone answers signals, and writes to the terminal."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    logging.getLogger("epimend").handlers = [logging.handlers.QueueHandler(records)]
    _shelf.append(shelf)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _work(function: Callable[[Any, Any], Any], key: int, pickled: bytes | slice, task: Any) -> Any:
    _workspaces[key] = _workspaces.pop(key, None) or pickle.loads(
        _shelf[0][pickled] if isinstance(pickled, slice) else pickled
    )
    for old in list(_workspaces)[:-_KEPT]:
        del _workspaces[old]
    return function(_workspaces[key], task)


def _relay(records: Any) -> None:
    while True:
        logging.getLogger("epimend").handle(records.get())


class Forks:
    """Tasks whose workspace ``is_small`` go to processes, and the others to threads."""

    def __init__(self, count: int) -> None:
        self.count, self.large = count, Threads(count)
        self.executor: ProcessPoolExecutor | None = None
        self.before = set(multiprocessing.active_children())
        self.pickled: weakref.WeakKeyDictionary[Any, tuple[int, bytes | slice]] = (
            weakref.WeakKeyDictionary()
        )
        self.keys = itertools.count()
        self.shelf = mmap.mmap(-1, _SHELF_BYTES)

    def threads(self) -> int:
        return self.count

    def _processes(self) -> ProcessPoolExecutor:
        if self.executor is None:
            context = multiprocessing.get_context("fork")
            records = context.Queue()
            self.executor = ProcessPoolExecutor(
                self.count, context, _become_worker, (records, self.shelf)
            )
            gc.freeze()  # A worker that searched these objects would copy every page that has one.
            with warnings.catch_warnings():
                # Python warns of other threads. Ours are the progress bar's, and polars' idle ones.
                warnings.simplefilter("ignore", DeprecationWarning)
                self.executor.submit(int)  # The first task forks all the workers.
            threading.Thread(target=_relay, args=(records,), daemon=True).start()
        return self.executor

    def _shelved(self, workspace: Any) -> bytes | slice:
        pickled, start = pickle.dumps(workspace, _KEEPS_READ_ONLY), self.shelf.tell()
        if start + len(pickled) > _SHELF_BYTES:
            return pickled
        return slice(start, start + self.shelf.write(pickled))

    def submit(self, function: Callable[[Any, Any], Any], workspace: Any, task: Any) -> Future[Any]:
        if not getattr(workspace, "is_small", False):
            return self.large.submit(function, workspace, task)
        if workspace not in self.pickled:
            self.pickled[workspace] = next(self.keys), self._shelved(workspace)
        try:
            return self._processes().submit(_work, function, *self.pickled[workspace], task)
        except OSError as error:
            raise EpimendError(
                f"the system refused one of {self.count} workers ({error}); try fewer --workers"
            ) from None

    def close(self, *, wait: bool) -> None:
        for worker in set(multiprocessing.active_children()) - self.before:
            worker.kill()
        if self.executor is not None:
            self.executor.shutdown(wait=wait)
        self.large.close(wait=wait)
