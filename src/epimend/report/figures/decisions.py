"""Figures for a term, and for weighing measures."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...base.arrays import Floats, Ints
from ...inference.outcome import Weekly
from ...studies.questions.compare import Effect
from .style import BLUE, MARKERS, colours_of, legend, panel

_IMPORTED = "#999999"


def day_label(day: str) -> str:
    """From 2024-10-01 to 1 Oct."""
    when = date.fromisoformat(day)
    return f"{when.day} {when:%b}"


def _by_week(weekly: Weekly) -> tuple[Figure, Axes, Ints]:
    weeks, dates = len(weekly.days), weekly.dates
    figure, axes = panel("Week starting" if dates else "Week of the term", "New cases a week")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if dates:
        shown = range(0, weeks, -(-weeks // 6))
        axes.set_xticks([k + 1 for k in shown], [day_label(dates[k]) for k in shown])
    axes.set_xlim(0.4, weeks + 0.6)
    return figure, axes, np.arange(1, weeks + 1)


def _rates(weekly: Weekly) -> Floats:
    """Imported, and caught inside. A short last week must not look like a decline."""
    return np.array([weekly.imported, weekly.caught_inside]) * 7 / np.array(weekly.days)


def incidence(weekly: Weekly) -> Figure:
    figure, axes, weeks = _by_week(weekly)
    imported, inside = _rates(weekly)
    handles = {
        "Imported": axes.bar(weeks, imported, color=_IMPORTED),
        "Caught inside": axes.bar(weeks, inside, bottom=imported, color=BLUE),
    }
    legend(figure, handles)
    return figure


def incidences(scenarios: Mapping[str, Weekly]) -> Figure:
    totals = {name: _rates(x).sum(axis=0) for name, x in scenarios.items()}
    figure, axes, weeks = _by_week(next(iter(scenarios.values())))
    colours, handles = colours_of(list(totals)), {}
    for k, (name, cases) in enumerate(totals.items()):
        marker = MARKERS[k % len(MARKERS)]
        (handles[name],) = axes.plot(weeks, cases, color=colours[name], marker=marker)
    axes.set_ylim(0, None)
    legend(figure, handles, 2)
    return figure


def trade_off(effects: Mapping[str, Effect], lost: str, label: str) -> Figure:
    """Cases averted against the days counted by ``lost``."""
    figure, axes = panel(label, "Cases averted", 4.2)
    colours, handles = colours_of(list(effects)), {}
    for k, (name, effect) in enumerate(effects.items(), 1):
        x, y, colour = getattr(effect, lost), effect.cases_averted, colours[name]
        axes.plot(getattr(effect, f"{lost}_interval") or (x, x), (y, y), color=colour, linewidth=1)
        axes.plot((x, x), effect.cases_averted_interval or (y, y), color=colour, linewidth=1)
        marker = MARKERS[k % len(MARKERS)]
        (handles[name],) = axes.plot(x, y, marker, color=colour, markersize=7, zorder=3)
    axes.plot(0, 0)
    axes.grid()
    legend(figure, handles, 2)
    return figure
