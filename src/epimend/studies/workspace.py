"""The network that a study's tasks share, with whatever is worth preparing only once."""

from __future__ import annotations

from ..epidemics.engines import Stage
from ..network.contacts import ContactNetwork, fingerprint
from ..network.lazy import lazy
from ..network.seeds import stream
from ..surrogates.reconstruction import DEFAULT_METHOD, Reconstructor


class Workspace:
    """Sent to each worker once. What it prepares stays on that worker."""

    def __init__(self, network: ContactNetwork, method: str = DEFAULT_METHOD) -> None:
        self.network, self.method = network, method

    @lazy
    def stage(self) -> Stage:
        """The network as it is."""
        return Stage(self.network)

    @lazy
    def reconstructor(self) -> Reconstructor:
        return Reconstructor(self.network, self.method)

    @lazy
    def identity(self) -> str:
        return f"{fingerprint(self.network)} {self.method}"

    def whole(self, seed: int, number: int) -> ContactNetwork:
        """One of the seed's reconstructions. Number 0 is the one that ``reconstruct`` gives."""
        return self.reconstructor(stream(seed, "reconstruct", number))
