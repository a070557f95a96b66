"""Figures for a fit to cases."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from ...base.units import WEEK
from ...inference.fitting.checks import CaseCurve, GroupCases
from ...inference.fitting.features import unit_of
from ...studies.questions.fit import Fit
from .decisions import day_label
from .style import BLACK, BLUE, as_log, legend, panel, shortened

_MOST_GROUPS = 20
_PRIOR = "#ececec"


def curve(cases: CaseCurve) -> Figure:
    step = unit_of(cases.days)
    across = f"{step.title()} starting" if cases.dates else "Days since the start"
    figure, axes = panel(
        "Date" if cases.dates and step == "day" else across, f"Cases seen a {step}"
    )
    days, band = cases.starts, cases.fitted
    handles: dict[str, object] = {}
    (handles["Seen"],) = axes.plot(days, cases.observed, "o-", color=BLACK, linewidth=0.8, zorder=3)
    (handles["Fitted median"],) = axes.plot(days, band[2], color=BLUE)
    for name, low, high, alpha in (("90% of terms", 0, 4, 0.15), ("Half of terms", 1, 3, 0.3)):
        handles[name] = axes.fill_between(
            days, band[low], band[high], color=BLUE, alpha=alpha, linewidth=0
        )
    if cases.dates:
        shown = slice(None, None, -(-len(days) // 6))
        axes.set_xticks(days[shown], [day_label(x) for x in cases.dates[shown]])
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylim(-0.02 * max(*cases.observed, band.max()), None)
    legend(figure, handles, 2)
    return figure


def groups(cases: Mapping[str, GroupCases]) -> Figure:
    names = sorted(cases, key=lambda name: -cases[name].observed)[:_MOST_GROUPS]
    figure, axes = panel("Cases seen", "", max(2.6, 1.3 + 0.22 * len(names)))
    rows, (low, high) = np.arange(len(names)), np.transpose([cases[x].range for x in names])
    handles: dict[str, object] = {}
    (handles["Seen"],) = axes.plot([cases[x].observed for x in names], rows, "o", color=BLACK)
    handles["90% of fitted terms"] = axes.barh(rows, high - low, 0.6, low, color=BLUE, alpha=0.3)
    axes.set_yticks(rows, [shortened(name) for name in names])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlim(-0.5, None)
    axes.invert_yaxis()
    legend(figure, handles)
    return figure


def posterior(fit: Fit) -> Figure:
    low, high = fit.prior["r0"]
    if "introductions" not in fit.prior:
        figure, axes = panel("R0", "Share of draws")
        edges = np.geomspace(low, high, 31)
        shares = np.histogram(fit.draws["r0"], edges)[0] / len(fit.draws["r0"])
        prior = axes.stairs(np.full(30, 1 / 30), edges, color=_PRIOR, fill=True)
        drawn = axes.stairs(shares, edges, color=BLUE, linewidth=1.6)
        as_log(axes, "x")
        legend(figure, {"Posterior": drawn, "Prior": prior})
        return figure
    figure, axes = panel("R0", "Introductions a week", 4.0)
    least, most = (x * WEEK for x in fit.prior["introductions"])
    box = axes.add_patch(Rectangle((low, least), high - low, most - least, color=_PRIOR, zorder=0))
    rates = fit.draws["introductions"] * WEEK
    dots = axes.scatter(fit.draws["r0"], rates, s=7, color=BLUE, alpha=0.45, linewidths=0)
    (middle,) = axes.plot(fit.r0, fit.introductions * WEEK, "+", color=BLACK, markersize=12)
    axes.set(xlim=(low / 1.15, high * 1.15), ylim=(least / 1.2, most * 1.2))
    as_log(axes, "x")
    as_log(axes, "y")
    legend(figure, {"Posterior draws": dots, "Medians": middle, "Prior": box})
    return figure
