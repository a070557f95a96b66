"""The package version, recorded in every saved result, and a digest of the code itself."""

import hashlib
import os
import re
from pathlib import Path

__version__ = "0.2.0"

# These only read, write and show, so they cannot change what a task returns.
_LEFT_OUT = ("cli", "io", "report")
_SOURCE = re.compile(r"\w+\.(py|json)")


def source_digest(package: Path) -> str:
    """Of the code and its fitted priors. The same for any copy, whatever its line ends."""
    digest = hashlib.sha256()
    for folder, inner, files in os.walk(package):  # Quicker than rglob, and every start pays this.
        place = Path(folder).relative_to(package).as_posix()
        left_out = ("__pycache__", *_LEFT_OUT) if place == "." else ("__pycache__",)
        inner[:] = sorted(name for name in inner if name.isidentifier() and name not in left_out)
        for name in sorted(filter(_SOURCE.fullmatch, files)):  # Not an editor's backup.
            lines = Path(folder, name).read_bytes().splitlines()
            digest.update(b"\n".join([f"{place}/{name}".encode(), *lines, b"\0"]))
    return digest.hexdigest()


# Taken at import, or a process that outlives an upgrade would pass its old code off as the new.
SOURCE_DIGEST = source_digest(Path(__file__).parents[1])
