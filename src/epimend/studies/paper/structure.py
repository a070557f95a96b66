"""How hiding and reconstructing people changes a network's statistics."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...network import measures
from ...network.arrays import Arrays
from ...network.contacts import hiding
from ...network.errors import ReconstructionError
from ...network.seeds import stream
from ...surrogates.reconstruction import Reconstructor
from ...surrogates.resampling import choose_hidden
from ..validation import UNCORRECTED
from ..workspace import Workspace

QUANTITIES = {
    "degree": measures.degrees,
    "link weight (s)": measures.link_weights,
    "contact duration (s)": measures.contact_durations,
    "inter-contact duration (s)": measures.intercontact_durations,
    "contacts per link": measures.contacts_per_link,
}
MATRICES = {
    "link density": measures.link_density_matrix,
    "contact time": measures.contact_time_matrix,
}


@dataclass(frozen=True)
class Survey:
    """Realisations of one method at one share dropped, and whether to keep raw values."""

    drop: float
    method: str
    numbers: range
    seed: int
    raw: bool = False


def survey(workspace: Workspace, task: Survey) -> Arrays:
    """Statistics of each realisation that succeeds; with ``raw``, the first one's distributions."""
    full, rows = workspace.network, []
    for number in task.numbers:
        rng = stream(task.seed, f"structure {task.drop}", number)
        network = hiding(full, choose_hidden(full, task.drop, "random", rng))
        try:
            if task.method != UNCORRECTED:
                network = Reconstructor(network, task.method)(rng)
        except ReconstructionError:
            continue
        if task.raw:
            return {
                f"{name}/{among}": measure(network, among)
                for name, measure in QUANTITIES.items()
                for among in measures.AMONG
            }
        clustering, transitivity = measures.clustering_and_transitivity(network)
        row = {
            "density": measures.density(network),
            "clustering": clustering,
            "transitivity": transitivity,
        }
        rows.append(row | {name: measure(network) for name, measure in MATRICES.items()})
    return {name: np.array([row[name] for row in rows]) for name in rows[0]} if rows else {}
