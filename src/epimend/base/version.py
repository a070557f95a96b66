"""The package version, recorded in every saved result, and a digest of the code itself."""

import hashlib
from pathlib import Path

__version__ = "0.2.0"

# These only read, write and show, so they cannot change what a task returns.
_LEFT_OUT = ("cli", "io", "report")


def source_digest(package: Path) -> str:
    """The same for any copy of the code, whatever its place and its line ends."""
    digest = hashlib.sha256()
    names = sorted(path.relative_to(package).with_suffix("").parts for path in _sources(package))
    for parts in names:
        if all(part.isidentifier() for part in parts):  # Not an editor's backup.
            lines = package.joinpath(*parts).with_suffix(".py").read_bytes().splitlines()
            digest.update(b"\n".join(["/".join(parts).encode(), *lines, b"\0"]))
    return digest.hexdigest()


def _sources(package: Path) -> list[Path]:
    layers = (path for path in package.iterdir() if path.name not in _LEFT_OUT)
    return [path for layer in layers for path in layer.rglob("*.py")]


# Taken at import, or a process that outlives an upgrade would pass its old code off as the new.
SOURCE_DIGEST = source_digest(Path(__file__).parents[1])
