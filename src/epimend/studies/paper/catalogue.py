"""Every table and figure of the paper, as data: which rows, from which data sets, drawn how."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from ...inference.trials import UNCORRECTED
from . import rows
from .lab import Lab, Variant

# The paper's β and μ for each data set, per second.
DISEASES = {"invs13": (4e-4, 4e-7), "thiers13": (4e-4, 4e-6), "sfhh": (4e-4, 4e-6)}
ALL = tuple(DISEASES)
GROUPED = INVS, THIERS = ALL[:2]
SFHH = ALL[2]


@dataclass(frozen=True)
class Plot:
    """Column names for each role. With ``colour`` it is a heat map, and otherwise lines."""

    x: str
    y: str
    series: str = ""
    across: str = "data"
    down: str = ""
    colour: str = ""
    log_x: bool = False
    log_y: bool = False
    wrap: int = 0
    x_range: tuple[float | None, float | None] = (None, None)
    y_range: tuple[float | None, float | None] = (None, None)


@dataclass(frozen=True)
class Item:
    """``plot`` is None for a table. ``repeats`` names an item that differs only in its data set."""

    title: str
    rows: Callable[[Lab, str], rows.Rows]
    plot: Plot | None
    data: tuple[str, ...] = ALL
    needs_groups: bool = False
    repeats: str = ""


_SIZES = Plot(
    "outbreak size", "share of outbreaks", "hidden", down="network", log_y=True, x_range=(0, 1)
)
_BY_METHOD = replace(_SIZES, across="network", down="", wrap=3)
_TRENDS = Plot("share hidden", "value", "network", down="quantity", y_range=(0, None))
_PHASES = Plot("beta (/s)", "prevalence", "network", "hidden", "recovery", log_x=True)
_TAILS = Plot("value", "share at least", "hidden", "quantity", "data", log_x=True, log_y=True)


def _sizes(title: str, **options: object) -> Item:
    return Item(title, partial(rows.sizes, **options), _SIZES)  # type: ignore[arg-type]


def _matrices(what: str, matrix: str, method: str) -> Item:
    plot = Plot("other group", "group", across="hidden", colour=matrix)
    build = partial(rows.matrices, matrix=matrix, method=method)
    return Item(f"Mean {matrix} between groups, {what}", build, plot, (INVS,), needs_groups=True)


def _trends(title: str, quantities: tuple[str, ...], methods: tuple[str, ...]) -> Item:
    return Item(title, partial(rows.trends, quantities=quantities, methods=methods), _TRENDS)


_FIRSTS = {
    "table1": Item("The data sets", rows.data_set, None),
    "table2": Item(
        "Cosine similarity of link-density matrices", rows.similarity_table, None, GROUPED, True
    ),
    "fig1": _sizes("Outbreak sizes in samples", methods=[UNCORRECTED], drops=(*rows.DROPS, 0.6)),
    "fig2": Item(
        "Outbreak sizes by reconstruction method",
        partial(rows.sizes, methods=(UNCORRECTED, *rows.PAPER_METHODS)),
        _BY_METHOD,
        (INVS,),
    ),
    "fig5": Item("Accuracy of each method", rows.accuracy, _TRENDS),
    "fig6": Item("SIS phase diagram", rows.phase_diagram, _PHASES, (INVS,)),
    "fig7": _sizes("Outbreak sizes on CM-shuffled data", setting=Variant(shuffle="cm")),
    "fig8": _sizes(
        "Outbreak sizes with most people missing", methods=["wst"], drops=(0.6, 0.7, 0.8)
    ),
    "s1": Item("Distributions in samples", partial(rows.distributions, method=UNCORRECTED), _TAILS),
    "s2": _trends(
        "Density and matrix similarity in samples", ("density", "link density"), (UNCORRECTED,)
    ),
    "s3": _trends(
        "Clustering and transitivity", ("clustering", "transitivity"), (UNCORRECTED, "wst")
    ),
    "s4": _matrices("in samples", "link density", UNCORRECTED),
    "s6": Item(
        "Distributions within and between groups",
        partial(rows.distributions, method=UNCORRECTED, kinds=("within", "between")),
        replace(_TAILS, down="links"),
        (INVS,),
        needs_groups=True,
    ),
    "s8": Item(
        "Distributions in WST reconstructions", partial(rows.distributions, method="wst"), _TAILS
    ),
    "s9": _matrices("after WST", "link density", "wst"),
    "s11": replace(
        _trends(
            "Matrix similarity by method", ("link density", "contact time"), rows.PAPER_METHODS
        ),
        data=GROUPED,
        needs_groups=True,
    ),
    "s12": _matrices("after WST", "contact time", "wst"),
    "s16": _sizes("Outbreak sizes at 10 times β and μ", setting=Variant(10)),
    "s17": _sizes("Outbreak sizes at 100 times β and μ", setting=Variant(100)),
    "s18": _sizes("Outbreak sizes at 100 times β and 25 times μ", setting=Variant(100, 4)),
    "s19": _sizes("Outbreak sizes at twice μ", setting=Variant(1, 0.5)),
    "s20": _sizes(
        "Outbreak sizes with fixed transitivity", methods=(UNCORRECTED, "wst-transitivity")
    ),
    "s21": _sizes("Outbreak sizes on link-shuffled data", setting=Variant(shuffle="link")),
    "s22": _sizes("Outbreak sizes on time-shuffled data", setting=Variant(shuffle="time")),
    "s23": Item(
        "Outbreak sizes with 25% missing, and that share misjudged",
        partial(rows.misjudged, drop=0.25, assumed=(0.2, 0.25, 0.3)),
        _SIZES,
    ),
}
_REPEATS = {
    "fig3": ("fig2", THIERS),
    "fig4": ("fig2", SFHH),
    "s5": ("s4", THIERS),
    "s7": ("s6", THIERS),
    "s10": ("s9", THIERS),
    "s13": ("s12", THIERS),
    "s14": ("fig6", THIERS),
    "s15": ("fig6", SFHH),
}
_ITEMS = _FIRSTS | {
    name: replace(_FIRSTS[first], data=(data,), repeats=first)
    for name, (first, data) in _REPEATS.items()
}
ITEMS = {
    name: _ITEMS[name]
    for prefix, count in (("table", 2), ("fig", 8), ("s", 23))
    for name in (f"{prefix}{k + 1}" for k in range(count))
}
