"""Read contacts and rosters."""

from __future__ import annotations

import gzip
import hashlib
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ..network.contacts import ContactNetwork, from_contacts
from ..network.population import MISSING, PARTICIPANT, Population
from ..network.provenance import Provenance
from ..network.schedule import Schedule, infer_windows, resolve_period


def _rows(path: Path) -> list[list[str]]:
    data = path.read_bytes()
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            data = archive.read(archive.namelist()[0])
    elif path.suffix == ".gz":
        data = gzip.decompress(data)
    return [line.split() for line in data.decode().splitlines() if line.strip()]


def read_contacts(source: Any, *, roster: Any = None, period: Any = None) -> ContactNetwork:
    """Read a SocioPatterns ``t i j`` file, with or without group columns, and its roster."""
    rows = _rows(Path(source))
    groups = {r[k]: r[k + 2] if len(r) == 5 else "all" for r in rows for k in (1, 2)}
    seen = set(groups)
    if roster is not None:
        groups |= {r[0]: r[1] for r in _rows(Path(roster))}
    status = [PARTICIPANT if label in seen else MISSING for label in groups]
    population, _ = Population.of(list(groups), list(groups.values()), status)
    index = {label: k for k, label in enumerate(population.labels)}
    t, one, other = np.array([(int(r[0]), index[r[1]], index[r[2]]) for r in rows]).T
    step = int(np.gcd.reduce(t - t.min()))
    starts = (t - t.min()) // step
    span = int(starts.max()) + 1
    schedule = Schedule(
        float(t.min() - step),
        float(step),
        span,
        *infer_windows(starts, starts + 1, step),
        resolve_period(period or "days", span * step),
    )
    network = from_contacts(population, schedule, one, other, starts, starts + 1)
    paths = [Path(path) for path in (source, roster) if path is not None]
    inputs = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}
    return ContactNetwork(
        population, schedule, network.first, network.second, network.timelines, Provenance(inputs)
    )
