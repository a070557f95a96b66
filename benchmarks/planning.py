"""The plan of an estimate, for benchmarks that run only a part of it."""

from typing import Any

import epimend as em
from epimend.base.arguments import Arguments
from epimend.base.options import options_of
from epimend.epidemics.outbreaks import Detail
from epimend.studies.plan import Plan, plan_study


def plan_with_cases(network: em.ContactNetwork, model: em.Model, **options: Any) -> Plan:
    """Its runs keep who was infected, and when."""
    defaults = {name: x.default for name, x in options_of("estimate", "MENDING runs").items()}
    asked = Arguments("estimate", defaults | options)
    return plan_study(asked, network, model, Detail(transmissions=True))
