"""The command that compiles ahead of time."""

import os
import subprocess
import sys

from ..base.errors import EpimendError
from .command import Flags, command


@command("", name="compile")
def compile_kernels(flags: Flags) -> None:
    """Compile once, so that no later run has to.

    For a shared or read-only install, run this as the user who installed epimend.
    """
    print("Compiling, once only. This takes a minute or two.", file=sys.stderr)
    # Numba settles its processor when it is imported, so this needs a process of its own.
    processor = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""} if flags["portable"] else {}
    command = [sys.executable, "-m", "epimend.studies.warming"]
    if subprocess.run(command, env=os.environ | processor, check=False).returncode:
        raise EpimendError("compiling failed; the lines above say why")
