"""Run the paper's experiments, on its data or on the user's."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

from ...base.arguments import Arguments, documented
from ...base.errors import InputError, check_choice
from ...base.plain import BULK, plain
from ...epidemics.models import SIR, Model, is_plain
from ...execution.runner import Runner, Running
from ...network.contacts import ContactNetwork, without_missing
from ...network.provenance import warn_caller
from ..caveats import doubts_about_weekends
from ..finish import repeatable
from ..paper.catalogue import DISEASES, ITEMS
from ..paper.lab import FULL, QUICK, Lab, Subject
from ..result import Result

OWN = "your data"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Reproduction(Result):
    """``tables`` has the rows of numbers behind each table and figure, such as "fig5" or "s14"."""

    kind = "reproduction"

    tables: Mapping[str, list[dict[str, Any]]] = field(metadata=BULK)


def chosen_items(only: str | Sequence[str] | None) -> list[str]:
    """Names in the catalogue, from spellings such as "5", "figure5", "figS14" or "tableII"."""
    if only is None:
        return list(ITEMS)
    names = []
    for given in only.split(",") if isinstance(only, str) else only:
        name = re.sub(r"[\s._-]", "", str(given).lower()).replace("figure", "fig")
        name = re.sub(r"^(?=\d)", "fig", re.sub(r"^(figs|sfig|supp(fig)?)", "s", name))
        name = {"tablei": "table1", "tableii": "table2"}.get(name, name)
        names.append(check_choice(name, ITEMS, "table or figure"))
    return list(dict.fromkeys(names))


def _own_subject(network: ContactNetwork, model: Model | None) -> Subject:
    if not (isinstance(model, SIR) and is_plain(model) and model.beta):
        raise InputError("on your own data the experiments need a plain SIR: give --beta and --mu")
    if network.reconstructed:
        raise InputError("this network is reconstructed; use observed contacts alone")
    return Subject(replace(without_missing(network), wear=None), model.beta, model.mu)


@documented
def reproduce(
    network: ContactNetwork | None = None,
    model: Model | None = None,
    *,
    data: str | os.PathLike[str] | None = None,
    only: str | Sequence[str] | None = None,
    quick: bool = False,
    **running: Unpack[Running],
) -> Reproduction:
    """The numbers behind the paper's tables and figures. ``save_result`` draws them.

    Args:
        network, model: Your own data and an SIR model, to use in place of the paper's.
    """
    asked = Arguments("reproduce", locals())
    names, notes, doubts = chosen_items(only), [], []
    if network is None:
        if model is not None:
            raise InputError("the paper fixes its own rates; --beta and --mu go with your own data")
        from ...io.datasets import load_dataset  # Not at the top, as it brings in polars.

        wanted = {name: ITEMS[name].data for name in names}
        needed = [name for name in DISEASES if any(name in sets for sets in wanted.values())]
        subjects = {
            name: Subject(load_dataset(name, folder=data), *DISEASES[name]) for name in needed
        }
    elif data is not None:
        raise InputError("give your own contacts or --data, not both")
    else:
        subjects = {OWN: _own_subject(network, model)}
        warn_caller(doubts := doubts_about_weekends(network, None, term=False))
        grouped = subjects[OWN].network.population.has_groups
        if skipped := [name for name in names if ITEMS[name].needs_groups and not grouped]:
            notes.append(f"Left out for want of groups: {', '.join(skipped)}.")
        kept = (name for name in names if name not in skipped and ITEMS[name].repeats not in names)
        wanted = dict.fromkeys(kept, (OWN,))

    effort, tables = QUICK if quick else FULL, {}
    with Runner(running) as runner:
        lab = Lab(runner, subjects, effort)
        for k, (name, sets) in enumerate(wanted.items()):
            lab.phase = f"{name} ({k + 1} of {len(wanted)})"
            tables[name] = plain(
                [{"data": x, **row} for x in sets for row in ITEMS[name].rows(lab, x)]
            )

    sources = [subject.network.provenance for subject in subjects.values()]
    rates = {name: {"beta": x.beta, "mu": x.mu} for name, x in subjects.items()}
    result = Reproduction(
        tables=tables,
        seed=runner.seed,
        parameters=plain({"only": list(wanted), "quick": quick, "rates": rates, **vars(effort)}),
        inputs={name: digest for source in sources for name, digest in source.inputs.items()},
        assumptions={
            "Runs": f"{effort.runs} for each curve or point, over {effort.resamplings} resamplings",
            "Seed": str(runner.seed),
        },
        notes=(*notes, *(note for source in sources for note in source.notes)),
        warnings=(*doubts, *(warning for source in sources for warning in source.warnings)),
    )
    return repeatable(result, asked)
