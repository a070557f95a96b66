"""The numbers behind each kind of figure, as rows for one data set."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from ...inference.errors import distance
from ...inference.outcome import HISTOGRAM_EDGES, Outcome, histogram
from ...inference.phases import Source
from ...inference.trials import UNCORRECTED, Cell
from ...network.statistics import cosine_similarity
from .lab import Lab, Variant
from .structure import QUANTITIES

Rows = Iterator[dict[str, Any]]
FULL_DATA = "full data"
DROPS = (0.1, 0.2, 0.4)
PAPER_METHODS = ("0", "w", "ws", "wt", "wst")
_PLAIN = Variant()


def _method(method: str) -> str:
    return "sample" if method == UNCORRECTED else f"method {method[:3].upper()}{method[3:]}"


def _hidden(drop: float) -> str:
    return f"f = {drop:.0%}" if drop else FULL_DATA


def data_set(lab: Lab, data: str) -> Rows:
    network = lab.subjects[data].network
    yield {
        "people": len(network.population),
        "groups": len(network.population.group_names),
        "links": network.n_links,
        "contacts": network.n_contacts,
        "span_days": round(network.schedule.span_seconds / 86400, 2),
    }


def _size_rows(found: Outcome | Cell, error: float, **labels: str) -> Rows:
    summary = {"p_large": found.p_large, "mean_large_size": found.mean_large_size, "error": error}
    centres = (HISTOGRAM_EDGES[1:] + HISTOGRAM_EDGES[:-1]) / 2
    for size, share in zip(centres, histogram(found.sizes), strict=True):
        yield {**labels, "outbreak size": round(size, 3), "share of outbreaks": share, **summary}


def sizes(
    lab: Lab,
    data: str,
    methods: Sequence[str] = (UNCORRECTED, "wst"),
    drops: Sequence[float] = DROPS,
    setting: Variant = _PLAIN,
) -> Rows:
    for method in methods:
        yield from _size_rows(
            lab.full(data, setting), 0.0, network=_method(method), hidden=FULL_DATA
        )
        for cell in (lab.cell(data, setting, method, drop) for drop in drops):
            yield from _size_rows(
                cell, cell.error, network=_method(method), hidden=_hidden(cell.drop)
            )


def misjudged(lab: Lab, data: str, drop: float, assumed: Sequence[float]) -> Rows:
    full = lab.full(data, _PLAIN)
    yield from _size_rows(full, 0.0, network=_method("wst"), hidden=FULL_DATA)
    for guess in assumed:
        found = lab.assuming(data, drop, guess)
        labels = {"network": _method("wst"), "hidden": f"assumed {_hidden(guess)}"}
        yield from _size_rows(found, distance(found.sizes, full.sizes), **labels)


def accuracy(lab: Lab, data: str) -> Rows:
    full = lab.full(data, _PLAIN)
    names = {
        "chance large": "p_large",
        "size if large": "mean_large_size",
        "error": "error",
        "failure rate": "failure_rate",
    }
    for (quantity, name), drop in product(names.items(), lab.effort.sweep):
        row = {"quantity": quantity, "share hidden": drop}
        if hasattr(full, name):
            yield {**row, "network": FULL_DATA, "value": getattr(full, name)}
        for method in ("wst",) if name == "failure_rate" else (UNCORRECTED, *PAPER_METHODS):
            value = getattr(lab.cell(data, _PLAIN, method, drop), name)
            yield {**row, "network": _method(method), "value": value}


def phase_diagram(lab: Lab, data: str) -> Rows:
    for drop in (0.2, 0.4):
        sources = {
            FULL_DATA: Source(False),
            "sample": Source(False, drop),
            _method("wst"): Source(True, drop),
        }
        for name, source in sources.items():
            for curve in lab.phases(data, source):
                low, high = curve.beta_c_interval or (np.nan, np.nan)
                for beta, level, chi in zip(
                    curve.beta, curve.prevalence, curve.susceptibility, strict=True
                ):
                    yield {
                        **{
                            "hidden": _hidden(drop),
                            "recovery": f"μ = {curve.mu:.2g}/s",
                            "network": name,
                        },
                        **{"beta (/s)": beta, "prevalence": level, "chi": chi},
                        **{"beta_c": curve.beta_c, "beta_c_low": low, "beta_c_high": high},
                        **{
                            "beta_c_propagator": curve.beta_c_propagator,
                            "stationary": curve.stationary,
                        },
                    }


def _similarities(lab: Lab, data: str, method: str, drop: float, matrix: str) -> list[float]:
    full = lab.statistics(data, UNCORRECTED, 0.0, 1)[matrix][0]
    found = lab.statistics(data, method, drop, 1).get(matrix, ())
    return [cosine_similarity(full, other) for other in found] or [np.nan]


def similarity_table(lab: Lab, data: str) -> Rows:
    for method, drop in product((UNCORRECTED, "wst"), DROPS):
        low, median, high = np.quantile(
            _similarities(lab, data, method, drop, "link density"), [0.05, 0.5, 0.95]
        )
        yield {
            "network": _method(method),
            "hidden": _hidden(drop),
            "median": median,
            "5%": low,
            "95%": high,
        }


def trends(lab: Lab, data: str, quantities: Sequence[str], methods: Sequence[str]) -> Rows:
    """Means of single statistics, or median similarities of matrices, against the share hidden."""
    for quantity, method, drop in product(quantities, methods, (0.0, *lab.effort.sweep)):
        row = {"network": _method(method), "share hidden": drop}
        if quantity in ("link density", "contact time"):
            if lab.subjects[data].network.population.has_groups:
                median = np.median(_similarities(lab, data, method, drop, quantity))
                yield {"quantity": f"{quantity} similarity", **row, "value": median, "se": np.nan}
            continue
        values = lab.statistics(data, method, drop, 10 if quantity == "density" else 1).get(
            quantity, [np.nan]
        )
        error = np.std(values) / np.sqrt(max(len(values) - 1, 1))
        yield {"quantity": quantity, **row, "value": np.mean(values), "se": error}


def matrices(lab: Lab, data: str, matrix: str, method: str) -> Rows:
    groups = lab.subjects[data].network.population.group_names
    for drop in (0.0, *DROPS):
        found = np.ma.masked_invalid(lab.statistics(data, method, drop, 1).get(matrix, []))
        for (one, other), value in (
            np.ndenumerate(found.mean(axis=0).filled(np.nan)) if len(found) else ()
        ):
            yield {
                "hidden": _hidden(drop),
                "group": groups[one],
                "other group": groups[other],
                matrix: value,
            }


def distributions(lab: Lab, data: str, method: str, kinds: Sequence[str] = ("all",)) -> Rows:
    """The share of values that are at least each of a ladder of levels."""
    for drop in (0.0, *DROPS):
        found = lab.distributions(data, method, drop)
        for quantity, among in product(QUANTITIES, kinds):
            values = np.sort(found.get(f"{quantity}/{among}", np.zeros(0)))
            positive = values[values > 0]
            if not len(positive):
                continue
            levels = np.geomspace(positive[0], positive[-1], 40)
            for level in np.unique(
                positive[np.searchsorted(positive, levels).clip(max=len(positive) - 1)]
            ):
                yield {
                    **{"quantity": quantity, "links": f"{among} links", "hidden": _hidden(drop)},
                    **{
                        "value": float(level),
                        "share at least": np.mean(values >= level),
                        "mean": values.mean(),
                    },
                }
