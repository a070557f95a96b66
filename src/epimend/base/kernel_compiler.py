"""Numba's compiler, without the work that it would do twice.

Numba optimises each helper and turns it into machine code, and then does both again in each of
its callers. Here a helper stays as LLVM's code, and only a kernel, with all its helpers, goes on.

This leans on numba's insides, so a version newer than any that it was tested with gets the
usual compiler.
"""

from __future__ import annotations

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import codegen, compiler

IS_TESTED = numba.version_info.short <= (0, 68)


class _KernelLibrary(codegen.JITCodeLibrary):
    """Skips the passes that only prune reference counts, of which kernels have none."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        # With no callers outside, LLVM may drop the many arguments that a helper does not use.
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        # LLVM's highest level takes longer, and makes no kernel faster.
        made = self._codegen._module_pass_manager(opt=min(int(numba.config.OPT), 2))
        passes, *builder = made if isinstance(made, tuple) else (made,)  # By numba's version.
        passes.run(self._final_module, *builder)

    def finalize(self) -> None:
        needed = self._linking_libraries
        for library in needed:  # The list grows, until it has the helpers' helpers too.
            if isinstance(library, _HelperLibrary):
                needed += [x for x in library._linking_libraries if x not in needed]
        super().finalize()


class _HelperLibrary(_KernelLibrary):
    """Has no machine code, so Python cannot call it, and no address to register."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Flags(compiler.Flags):
    """Numba compares its settings at each look-up of an operator, and slowly."""

    def __eq__(self, other: object) -> bool:
        return bool(self._values == getattr(other, "_values", None))

    def __hash__(self) -> int:
        return len(self._values)


class _KernelCompiler(compiler.Compiler):
    library = _KernelLibrary

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.flags = _Flags(self.state.flags)
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _HelperCompiler(_KernelCompiler):
    library = _HelperLibrary


def compiled(function: Callable[..., Any], *, helper: bool, **options: Any) -> Any:
    """As ``numba.njit``. Only compiled code can call a ``helper``."""
    options["no_cpython_wrapper"] = helper
    if numba.config.DISABLE_JIT or not IS_TESTED:
        return numba.njit(**options)(function)
    pipeline = _HelperCompiler if helper else _KernelCompiler
    dispatcher = numba.njit(pipeline_class=pipeline, **options)(function)
    usual = dispatcher.get_call_template

    def by_type_alone(arguments: Any, keywords: Any) -> Any:
        """Numba would compile a helper again for each constant that is passed to it."""
        return usual(tuple(map(numba.types.unliteral, arguments)), keywords)

    dispatcher.get_call_template = by_type_alone
    return dispatcher
