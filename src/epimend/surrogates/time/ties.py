"""Each link's rate of meeting, from the days on which it met and for how long.

On a day with *exposure* x, a pair with rate λ

    meets with chance 1 − exp(−λx),
    and then has a contact time t with  log₂ t ~ Logistic(α + δ log(1 + λx), scale σ).

So t has a power-law tail, and a pair that hardly ever meets can still have one long talk.

Rates are log-normal, within groups and between them: u = log λ has the log density

    (b + γ z) u − q u² / 2,

where z is −1, 0 or 1 for the third of links with the weakest, middle or strongest common ties.
Only pairs that met are links, so the likelihood is zero-truncated. The parameters are the posterior
mode under normal priors from public data.

Only a pair's repeated days tell α, δ and σ from the rates. Fitted to one day, they make ties seem
far more lasting than they are. So with D recorded days their priors narrow by the factor 1 − 1 / D.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints
from ..priors import Priors

# The grid on which u is integrated.
STEP = 0.5
LOG_RATES = np.arange(-6.0, 6.1, STEP)
_RATES = np.exp(LOG_RATES)
# Contact times are counted in doublings, and the logs of exposures in steps of the grid.
_DOUBLINGS, _LOG_EXPOSURES = 13, STEP * np.arange(-8, 4)
# So λx lies on a grid too. By exposure and rate, ``_PRODUCT`` is its place in ``_EXPECTED``.
_PRODUCT = np.arange(len(_LOG_EXPOSURES))[:, None] + np.arange(len(LOG_RATES))
_EXPECTED = np.exp(_LOG_EXPOSURES[0] + LOG_RATES[0] + STEP * np.arange(_PRODUCT.max() + 1))
# A log chance below this counts as this, since exp is slow where it underflows.
_NEGLIGIBLE = -600.0
# The parameters are fitted to at most so many links, for speed.
_MOST_LINKS = 1500

# The parameters, in order: (b, q, γ) within groups, the same between groups, and (α, δ, log σ).
PARAMETERS = ("rates_within", "rates_between", "contact_times")
# A stratum is a kind of link and a value of z. By parameter and stratum, its term in the density.
_STRATA = [(kind, z) for kind in (0, 1) for z in (-1, 0, 1)]
_TERMS = np.array(
    [
        [
            (kind == own) * (LOG_RATES, -(LOG_RATES**2) / 2, z * LOG_RATES)[term]
            for kind, z in _STRATA
        ]
        for own in (0, 1)
        for term in range(3)
    ]
)


class Evidence(NamedTuple):
    """By link: its ``kind`` (0 within a group, 1 between), the strength of its ends' ``common``
    ties, and its ``total`` exposure. By day on which a link met: that ``link``, the day's
    ``exposure``, and the ``ticks`` of contact."""

    kind: Ints
    common: Floats
    total: Floats
    link: Ints
    exposure: Floats
    ticks: Ints


def _strata(evidence: Evidence) -> Ints:
    strata = 3 * evidence.kind
    for kind in np.unique(evidence.kind):
        own = evidence.kind == kind
        values = evidence.common[own]
        strata[own] += np.searchsorted(np.quantile(values, [1 / 3, 2 / 3]), values)
    return strata


def _log_meetings(times: Floats) -> Floats:
    """The log chance of a meeting of each length, by (doublings, exposure) and then by rate.

    The first axis has that, and then its derivatives with respect to α, δ and log σ.
    """
    from scipy.special import expit

    intercept, slope, log_sd = times
    sd, growth = np.exp(log_sd), np.log1p(_EXPECTED)
    scores = (np.arange(1, _DOUBLINGS)[:, None] - intercept - slope * growth) / sd
    below = expit(scores)
    density = below * (1 - below)
    chances = np.diff(below, axis=0, prepend=0, append=1).clip(1e-15)
    changes = -density * np.array([np.full_like(scores, 1 / sd), 0 * scores + growth / sd, scores])
    slopes = np.diff(changes, axis=1, prepend=0, append=0) / chances
    tables = np.array([np.log(chances * -np.expm1(-_EXPECTED)), *slopes])
    return tables[:, :, _PRODUCT].reshape(len(tables), -1, len(_RATES))


def _normalised(logs: Floats) -> tuple[Floats, Floats]:
    """Columns as chances, and the logs of what they added up to."""
    top = logs.max(axis=0)
    chances = np.exp(np.maximum(logs - top, _NEGLIGIBLE))
    total = chances.sum(axis=0)
    return chances / total, np.log(total) + top


class TieModel:
    """The likelihood of one sample's links."""

    def __init__(self, evidence: Evidence) -> None:
        from scipy.sparse import csr_array

        links = len(evidence.kind)
        # Times are counted from a brief one, so that the sensors' resolution does not matter.
        brief = np.quantile(evidence.ticks, 0.15, method="lower")
        doublings = np.clip(np.log2(evidence.ticks / brief), 0, _DOUBLINGS - 1).astype(np.int64)
        exposure = np.searchsorted(_LOG_EXPOSURES[:-1] + STEP / 2, np.log(evidence.exposure))
        # By link, how many of its meetings fall on each row of ``_log_meetings``.
        self.meetings = csr_array(
            (np.ones(len(doublings)), (evidence.link, doublings * len(_LOG_EXPOSURES) + exposure)),
            shape=(links, _DOUBLINGS * len(_LOG_EXPOSURES)),
        )
        self.total, self.strata = evidence.total, _strata(evidence)
        self.apart = np.maximum(self.total - np.bincount(evidence.link, evidence.exposure), 0)

    def fit(self, mean: Floats, sd: Floats, iterations: int = 30) -> Floats:
        """The parameters' posterior mode, under independent normal priors."""
        from scipy.optimize import minimize

        some = np.arange(0, len(self.total), -(-len(self.total) // _MOST_LINKS))
        some = some[np.argsort(self.strata[some], kind="stable")]
        meetings, sizes = (
            self.meetings[some],
            np.bincount(self.strata[some], minlength=len(_STRATA)),
        )
        by_row, terms = meetings.T.tocsr(), len(_TERMS)
        # These and the chances below have a row for each rate, and a column for each link.
        log_apart = -_RATES[:, None] * self.apart[some]
        seen = -np.expm1(-_RATES[:, None] * self.total[some])

        def cost(scores: Floats) -> tuple[float, Floats]:
            values = mean + sd * scores
            tables, log_density = _log_meetings(values[terms:]), _log_density(values).T
            log_density = log_density - log_density.max(axis=0)
            given_data, log_data = _normalised(
                log_apart + log_density.repeat(sizes, axis=1) + (meetings @ tables[0]).T
            )
            given_seen = seen * np.exp(log_density).repeat(sizes, axis=1)
            truncation = given_seen.sum(axis=0)
            # Fisher's identity: the gradient is the posterior mean of the gradient given u.
            by_stratum = np.split(
                given_data - given_seen / truncation, np.cumsum(sizes)[:-1], axis=1
            )
            surplus = np.array([x.sum(axis=1) for x in by_stratum])
            gradient = np.append(
                np.sum(_TERMS * surplus, axis=(1, 2)),
                np.sum(tables[1:] * (by_row @ given_data.T), axis=(1, 2)),
            )
            value = np.sum(scores**2) / 2 - np.sum(log_data - np.log(truncation))
            return value, scores - gradient * sd

        found = minimize(
            cost,
            np.zeros(len(mean)),
            jac=True,
            method="L-BFGS-B",
            bounds=[(-8, 8)] * len(mean),
            options={"maxiter": iterations, "ftol": 3e-4 / iterations},
        )
        return mean + sd * found.x

    def posterior(self, values: Floats) -> Floats:
        """For each link, the chance of each of ``LOG_RATES``."""
        table = _log_meetings(values[len(_TERMS) :])[0]
        logs = self.meetings @ table - self.apart[:, None] * _RATES
        return _normalised((logs + _log_density(values)[self.strata]).T.copy())[0].T


def _log_density(values: Floats) -> Floats:
    """Of u, by stratum, up to a constant."""
    return np.sum(values[: len(_TERMS), None, None] * _TERMS, axis=0)


def rate_posteriors(evidence: Evidence, priors: Priors, days: float) -> Floats:
    """``days`` is D, the number of recorded days with contact."""
    mean, sd = (np.concatenate([*map(of, PARAMETERS)]) for of in (priors.mean, priors.sd))
    sd[len(_TERMS) :] *= 1 - 1 / days
    model = TieModel(evidence)
    return model.posterior(model.fit(mean, sd))
