"""The steps of a fit: simulate terms from the prior, draw from the posterior, and check it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, joined
from ...base.errors import InputError
from ...base.options import LEAST_FIT_RUNS
from ...base.seeds import stream
from ...epidemics.r0 import Exposures, OutOfReach
from ...execution.runner import Runner
from ..doubt import Doubt
from ..experiment import Experiment, exposures_of
from ..rerecording import pace_doubt
from ..workspace import Workspace
from .features import CaseCounting
from .posterior import LogUniform, expit, logit, posterior_draws
from .terms import Job, Proposal, Terms, simulate_terms

DEFAULT_RUNS, DEFAULT_RECONSTRUCTIONS = 48_000, 12
# From a fifth of a case per case, which hardly differs from none, to more than any flu or COVID-19.
WIDE_R0 = LogUniform(0.2, 8.0)
# β grows without bound as R0 nears the number of people met, so the prior stops short of that.
_REACH_SHARE = 0.8
# The fewest introductions to expect in a term. The most is one for each person.
_FEWEST_INTRODUCTIONS = 0.5
# Calibrating an R0 and starting a batch cost more than a run, so runs share them.
_RATES_PER_R0, _RUNS_PER_PROPOSAL = 6, 12
_CHECK_NETWORKS, _CHECK_RUNS_PER_DRAW = 4, 4


@dataclass(frozen=True)
class Prior:
    """Without ``introductions``, there are none. ``detected`` is uniform between its ends."""

    r0: LogUniform
    introductions: LogUniform | None
    detected: tuple[float, float]

    @property
    def fitted(self) -> dict[str, LogUniform]:
        return {"r0": self.r0} | (
            {"introductions": self.introductions} if self.introductions else {}
        )


class Draws(NamedTuple):
    """Joint draws from the posterior. Rates are per second."""

    r0: Floats
    beta: Floats
    introductions: Floats
    detected: Floats
    caught_inside_share: Floats


def _reach(experiment: Experiment, exposures: Sequence[Exposures], most: float) -> float:
    """The largest R0 that can be calibrated, up to ``most``, to within 5%."""
    while most > WIDE_R0.low / 100:
        try:
            experiment.with_model(r0=most).calibrated_by(exposures)
            return most
        except OutOfReach:
            most *= 0.95
    return 0.0


def r0_prior(
    runner: Runner, workspace: Workspace, experiment: Experiment, bounds: Sequence[float] | None
) -> LogUniform:
    """The wide prior, or the user's ``bounds``, as far as these contacts can reach."""
    exposures = exposures_of(runner, workspace, experiment, reconstructed=True, networks=2)
    low, high = bounds or WIDE_R0
    most = _REACH_SHARE * _reach(experiment, exposures, high / _REACH_SHARE)
    if most <= low:
        raise InputError(
            f"there is no room to fit R0 above {low:g}: a case meets only "
            f"{most / _REACH_SHARE:.2g} people on average while infectious"
        )
    return LogUniform(low, high if math.isclose(most, high) else most)


def introductions_prior(people: int, seconds: float) -> LogUniform:
    return LogUniform(_FEWEST_INTRODUCTIONS / seconds, people / seconds)


def _spread_evenly(count: int, rng: np.random.Generator) -> Floats:
    """Uniform draws, one in each of ``count`` equal parts, in random order."""
    return (rng.permutation(count) + rng.random(count)) / count


def _proposals(prior: Prior, runs: int, rng: np.random.Generator) -> tuple[Proposal, ...]:
    rates_each = _RATES_PER_R0 if prior.introductions else 1
    count = math.ceil(runs / _RUNS_PER_PROPOSAL / rates_each)
    return tuple(
        Proposal(r0, rate, prior.detected)
        for r0 in prior.r0.quantile(_spread_evenly(count, rng)).tolist()
        for rate in (
            prior.introductions.quantile(_spread_evenly(rates_each, rng)).tolist()
            if prior.introductions
            else [0.0]
        )
    )


@dataclass(frozen=True)
class Fitter:
    """Each reconstruction takes its own value from within each range of the ``doubt``."""

    runner: Runner
    workspace: Workspace
    experiment: Experiment
    doubt: Doubt
    counting: CaseCounting
    prior: Prior

    def _simulate(
        self, phase: str, proposals: Sequence[tuple[Proposal, ...]], runs: int, checking: bool
    ) -> Terms:
        seed = self.runner.seed
        rng, first = stream(seed, "fit settings", int(checking)), 10**6 * checking
        places = [_spread_evenly(len(proposals), rng) for _ in self.doubt.ranges]
        jobs = [
            Job(
                self.experiment,
                self.doubt.between([x[k] for x in places]),
                self.counting,
                own,
                runs,
                seed,
                first + k,
                checking,
            )
            for k, own in enumerate(proposals)
        ]
        found = self.runner.map(phase, simulate_terms, self.workspace, jobs)
        if 2 * found.count(None) > len(found):
            self.workspace.whole(seed, first + found.index(None))  # Fails again, with its reason.
        return joined([x for x in found if x])

    def from_prior(self, runs: int, reconstructions: int) -> Terms:
        rng = stream(self.runner.seed, "prior")
        each = [
            _proposals(self.prior, runs // reconstructions, rng) for _ in range(reconstructions)
        ]
        return self._simulate("Simulating terms", each, _RUNS_PER_PROPOSAL, checking=False)

    def posterior(self, terms: Terms, real: Floats) -> Draws:
        """Given the ``real`` features of the cases."""
        fitted, (least, most) = self.prior.fitted, self.prior.detected
        if np.count_nonzero(terms.features[:, 0]) < LEAST_FIT_RUNS / 10:
            raise InputError(
                "hardly any simulated term has a case that is seen, so there is nothing to compare "
                "with; check --detected, the share without symptoms and the term's length"
            )
        shares = [prior.share_below(getattr(terms, name)) for name, prior in fitted.items()]
        others = np.column_stack([terms.detected, terms.caught_inside_share])
        kept, logits, others = posterior_draws(
            logit(np.column_stack(shares)), others, terms.features, real
        )
        r0, *rates = (
            x.quantile(expit(own)) for x, own in zip(fitted.values(), logits.T, strict=True)
        )
        return Draws(
            r0,
            self._betas(terms, terms.network[kept], r0),
            rates[0] if rates else np.zeros(len(r0)),
            np.clip(others[:, 0], least, most),
            np.clip(others[:, 1], 0, 1),
        )

    def _betas(self, terms: Terms, networks: np.ndarray, r0: Floats) -> Floats:
        """Each R0's β on its own reconstruction, scattered by the doubt about the contacts."""
        logs = np.zeros(len(r0))
        for number in np.unique(networks):
            own = terms.network == number
            known, first = np.unique(terms.r0[own], return_index=True)
            # β over R0 changes slowly, so it can be held constant beyond the known points.
            ratios = np.log(np.maximum(terms.beta[own][first], 1e-300) / known)
            logs[networks == number] = np.interp(r0[networks == number], known, ratios)
        errors = terms.beta_error[np.isfinite(terms.beta_error)]
        spread = math.sqrt(
            np.sum(errors**2) / max(len(errors), 1) + pace_doubt(self.workspace) ** 2
        )
        return r0 * np.exp(logs + stream(self.runner.seed, "beta").normal(0, spread, len(r0)))

    def from_posterior(self, draws: Draws) -> Terms:
        """Fresh terms, on fresh reconstructions, to check the fit by."""
        columns = (x.tolist() for x in (draws.r0, draws.introductions, draws.detected))
        proposals = [
            Proposal(r0, rate, (seen, seen)) for r0, rate, seen in zip(*columns, strict=True)
        ]
        each = [tuple(proposals[k::_CHECK_NETWORKS]) for k in range(_CHECK_NETWORKS)]
        return self._simulate("Checking the fit", each, _CHECK_RUNS_PER_DRAW, checking=True)
