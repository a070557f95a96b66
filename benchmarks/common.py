"""What the benchmarks share. The public data sets come from EPIMEND_DATA, or are downloaded."""

import os
import platform
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import epimend as em

SLOW = {
    "invs13": em.SIR(4e-4, 4e-7),
    "thiers13": em.SIR(4e-4, 4e-6),
    "sfhh": em.SIR(4e-4, 4e-6),
    "hospital": em.SIR(4e-4, 8e-6),
}
FAST = {"invs13": em.SIR(0.04, 1e-5), "thiers13": em.SIR(0.04, 1e-4), "sfhh": em.SIR(0.04, 1e-4)}
FLU = {"latent_period": "2d", "infectious_period": "gamma:4d:2d"}
warnings.simplefilter("ignore", em.EpimendWarning)


def in_parallel(function: Callable[..., Any], calls: Sequence[tuple[Any, ...]]) -> Iterator[Any]:
    """``function(*call)`` for each call, in order, on a process for each core."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        yield from pool.map(function, *zip(*calls, strict=True))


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
