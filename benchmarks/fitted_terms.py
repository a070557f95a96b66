"""Terms that are simulated on the full contacts, and fits to them that see only a sample."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

import numpy as np
import polars as pl
from planning import plan_with_cases

import epimend as em
from epimend.base.units import DAY
from epimend.epidemics.engines import IndexedNetwork
from epimend.inference.experiment import Experiment
from epimend.inference.fitting.procedure import Fitter

OPEN_DAYS = {"primary": "Mon-Fri", "invs13": "Mon-Fri", "hospital": "Mon-Sun"}
FIRST, DAYS, HIDDEN, SEEN = date(2024, 10, 1), 98, 0.4, 0.7


def disease(**values: Any) -> em.Model:
    term = FIRST, FIRST + timedelta(days=DAYS - 1)
    return em.preset("seasonal-influenza", term=term, **{"r0": 1, "introductions": "1/w"} | values)


def share_simulations() -> None:
    """A fit's terms from the prior do not depend on the cases, so fits with one seed share them."""
    usual: Callable[..., Any] = getattr(Fitter.from_prior, "usual", Fitter.from_prior)
    done: dict[str, Any] = {}

    def from_prior(self: Fitter, *effort: int) -> Any:
        fixed = self.runner.seed, self.workspace.identity, vars(self.experiment.model)
        key = repr((fixed, self.counting, self.prior, effort))
        if key not in done:
            done[key] = usual(self, *effort)
        return done[key]

    from_prior.usual = usual
    Fitter.from_prior = from_prior


class Truth:
    """A data set's full contacts."""

    def __init__(self, name: str) -> None:
        self.name, self.full = name, em.load_dataset(name)
        self.indexed = IndexedNetwork(self.full)

    def experiment(self, model: em.Model, rng: np.random.Generator) -> Experiment:
        plan = plan_with_cases(self.full, model, open_days=OPEN_DAYS[self.name])
        return plan.experiment.at_r0_on([self.full], rng)

    def cases(
        self, experiment: Experiment, rng: np.random.Generator, least: int = 1
    ) -> pl.DataFrame:
        """The line list of a term with at least so many cases seen. ``person`` is their number."""
        while True:
            cases = experiment.run(self.indexed, range(1), int(rng.integers(2**62)))[0].infections
            seen = (cases.symptom_seconds < DAYS * DAY) & (rng.random(len(cases.runs)) < SEEN)
            if seen.sum() >= least:
                break
        people, person = self.full.population, cases.people[seen, 0]
        days = (cases.symptom_seconds[seen] // DAY).astype(int).tolist()
        return pl.DataFrame(
            {
                "onset": [FIRST + timedelta(days=day) for day in days],
                "group": [people.group_names[k] for k in people.group[person]],
                "person": person,
            }
        )


def fit_to(
    name: str, sample: em.ContactNetwork, cases: pl.DataFrame, model: em.Model, **options: Any
) -> em.Fit:
    given = {"detected": SEEN, "open_days": OPEN_DAYS[name], "workers": 1} | options
    return em.fit(sample, model, cases.select("onset", "group"), **given)
