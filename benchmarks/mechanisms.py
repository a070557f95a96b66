"""How to switch off each mechanism of the surrogate models: what to replace, and with what."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest.mock import patch

import numpy as np

from epimend.surrogates.standin.unevenness import Match
from epimend.surrogates.time import ties
from epimend.surrogates.untimed import burst_kernels

_LAWS = burst_kernels.Laws

# By gap, then by mechanism. The names are within ``epimend.surrogates``.
SWITCHES: dict[str, dict[str, dict[str, Any]]] = {
    "people": {
        "shrinkage of densities": {"standin.blocks.BlockPrior.own_weight": lambda _, n: np.sign(n)},
        "denser small groups": {
            "standin.blocks.densities_by_size": lambda x, n, _: np.full(len(n), x.sum() / n.sum())
        },
        "borrowing": {"standin.copying.own_shares": lambda x, *_: np.sign(x.links)},
        "moving": {"standin.copying.chance_of_moving": lambda weights, _: 0 * weights},
        "staying": {"standin.copying.chance_of_moving": lambda weights, _: 1 + 0 * weights},
        "moving to a similar rank": {"standin.copying.match_unevenness": lambda *_: Match(0, 0)},
        "holding the unevenness": {"standin.copying.match_unevenness": lambda *_: Match(1, 0)},
        "days there": {"standin.moving.DaysThere.draw": lambda self, _: np.ones_like(self.met)},
        "openness": {"standin.copying.openness": lambda _: 1.0},
        "communities": {"standin.communities.find_communities": lambda _: None},
    },
    "time": {
        "absence": {"attendance.ABSENCE": np.zeros(5)},
        "daily variance": {"attendance.daily_variance": lambda *_: 1e-4},
        "day effects": {"attendance.day_effects": lambda degrees, _: np.ones(degrees.shape[1])},
        "common ties": {"time.ties._TERMS": ties._TERMS * (np.arange(6) % 3 < 2)[:, None, None]},
        "fitting the ties": {"time.ties.TieModel.fit": lambda _, mean, sd: mean},
        "narrowing by days": {
            "time.model.rate_posteriors": lambda x, y, _: ties.rate_posteriors(x, y, np.inf)
        },
        "unseen ties": {"time.unseen_ties._chance_seen": lambda rates, *_: np.inf + rates},
        "propensity": {"time.model.propensity": lambda people, _: np.ones(len(people.absence))},
        "roaming": {"time.unseen_ties.roaming": lambda recording: 0 * recording.kind},
        "calibration": {"time.model.calibration": lambda *_: 1.0},
    },
    "totals": {
        "attendance": {
            "untimed.timelines._daily_factors": lambda x, n, *_: np.ones((len(x.population), n))
        },
        "the urn": {"untimed.burst_kernels.Laws": lambda *x: _LAWS(*x)._replace(concentration=1e6)},
        "bursts": {"untimed.burst_kernels.Laws": lambda *x: _LAWS(*x)._replace(pause_tail=0.01)},
    },
}


@contextmanager
def replacing(changes: Mapping[str, Any]) -> Iterator[None]:
    with ExitStack() as stack:
        for target, value in changes.items():
            stack.enter_context(patch(f"epimend.surrogates.{target}", value))
        yield
