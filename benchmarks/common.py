"""What the benchmarks share. The public data sets come from EPIMEND_DATA, or are downloaded."""

import os
import platform
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import epimend as em

SLOW = {
    "invs13": em.SIR(4e-4, 4e-7),
    "thiers13": em.SIR(4e-4, 4e-6),
    "sfhh": em.SIR(4e-4, 4e-6),
    "hospital": em.SIR(4e-4, 8e-6),
}
FAST = {"invs13": em.SIR(0.04, 1e-5), "thiers13": em.SIR(0.04, 1e-4), "sfhh": em.SIR(0.04, 1e-4)}


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, each row as soon as it is ready."""
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        cells = (f"{x:.3f}" if isinstance(x, float) else str(x) for x in row)
        print(f"| {' | '.join(cells)} |", flush=True)
