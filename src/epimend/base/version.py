"""The package version, recorded in every saved result, and a digest of the code itself."""

import hashlib
from pathlib import Path

__version__ = "0.2.0"

# These only read, write and show, so they cannot change what a task returns.
_LEFT_OUT = ("cli", "io", "report")


def source_digest(package: Path) -> str:
    """Of the code and its fitted priors. The same for any copy, whatever its line ends."""
    digest = hashlib.sha256()
    layers = (path for path in package.iterdir() if path.name not in _LEFT_OUT)
    files = (path for layer in layers for kind in ("*.py", "*.json") for path in layer.rglob(kind))
    for path in sorted(path.relative_to(package).as_posix() for path in files):
        if all(part.isidentifier() for part in path.rpartition(".")[0].split("/")):  # No backups.
            lines = (package / path).read_bytes().splitlines()
            digest.update(b"\n".join([path.encode(), *lines, b"\0"]))
    return digest.hexdigest()


# Taken at import, or a process that outlives an upgrade would pass its old code off as the new.
SOURCE_DIGEST = source_digest(Path(__file__).parents[1])
