"""Numba's settings, in one place. Import this only from modules that hold kernels."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from .kernel_cache import KernelCache
from .kernel_compiler import compiled

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Compiled code never allocates, so it can do without reference counts, which are atomic and slow.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inline(function: _Function) -> _Function:
    """A small helper that kernels call. It may not return arrays."""
    return cast(_Function, compiled(function, helper=True, forceinline=True, **_OPTIONS))


def subroutine(function: _Function) -> _Function:
    """A large or rarely run step of a kernel. Compiling it only once keeps the first run short."""
    return cast(_Function, compiled(function, helper=True, **_OPTIONS))


def kernel(function: _Function) -> _Function:
    """A serial kernel that releases the GIL, compiled on first use and cached where possible."""
    dispatcher = compiled(function, helper=False, **_OPTIONS)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = cache = KernelCache(dispatcher)
        usual = dispatcher.compile

        def compile_once(signature: Any) -> Any:
            with cache.alone(signature):
                return usual(signature)

        dispatcher.compile = compile_once
    return cast(_Function, dispatcher)


class _Announcer(event.Listener):
    """Says once, on the ``epimend`` logger, why the first run is slow."""

    announced = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.announced and module.startswith("epimend."):
            self.announced = True
            logging.getLogger("epimend").info(
                "Compiling, once only. This takes some seconds, and is saved for next time."
            )

    def on_end(self, ended: Any) -> None:
        """Nothing to say when a compilation ends."""


event.register("numba:compile", _Announcer())
