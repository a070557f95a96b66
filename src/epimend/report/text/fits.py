"""A fit to cases, in words."""

from __future__ import annotations

from ...base.plain import plain
from ...base.units import WEEK, format_duration
from ...inference.fitting.checks import mostly_prior
from ...studies.questions.fit import Fit
from .blocks import Place, Summary, TextTable, likely, percent, percent_range
from .disease import disease_name, r0_text
from .reading import reading_sentence, reading_tables


def _weekly(rate: float) -> str:
    return f"{float(f'{rate * WEEK:.2g}'):g}"


def _answer(fit: Fit) -> str:
    low, high = map(r0_text, fit.r0_interval)
    answer = (
        f"Fitted to {fit.cases} case{'s' * (fit.cases != 1)} among {fit.people} people, "
        f"{disease_name(fit)} had an R0 of {r0_text(fit.r0)} here (likely {low} to {high})"
    )
    if "introductions" in fit.prior:
        low, high = map(_weekly, fit.introductions_interval)
        answer += (
            f", with {_weekly(fit.introductions)} introductions a week (likely {low} to {high}). "
            f"Of all infections, {likely(fit, 'caught_inside_share')} were caught inside"
        )
    if mostly_prior(fit.r0_interval, fit.prior["r0"]):
        answer += ". These cases say little about R0, so that figure is mostly what was assumed"
    failed = sum(not check.reproduced for check in fit.checks.values())
    if failed:
        return (
            f"{answer}. The fitted model cannot reproduce {failed} of the {len(fit.checks)} "
            "features of the cases that were checked, so treat these numbers with care."
        )
    return (
        f"{answer}. The fitted model reproduces all {len(fit.checks)} features that were checked."
    )


def _estimates(fit: Fit) -> TextTable:
    rows = [["R0", r0_text(fit.r0), " to ".join(map(r0_text, fit.r0_interval))]]
    if "introductions" in fit.prior:
        rates = " to ".join(map(_weekly, fit.introductions_interval))
        rows.append(["Introductions a week", _weekly(fit.introductions), rates])
    betas = " to ".join(f"{x:.2g}" for x in fit.beta_interval)
    rows.append(["Transmission rate, per second of contact", f"{fit.beta:.2g}", betas])
    for label, name in (("Caught inside", "caught_inside_share"), ("Cases seen", "detected")):
        rows.append(
            [label, percent(getattr(fit, name), 0), percent_range(getattr(fit, f"{name}_interval"))]
        )
    note = f"The generation time is {format_duration(fit.generation_seconds, 2)}."
    if "introductions" in fit.prior:
        note += " R0 and introductions can offset each other, so later studies take them in pairs."
    return TextTable("What was fitted", ["", "Median", "90% interval"], rows, note, Place.ANSWER)


def fit_summary(fit: Fit) -> Summary:
    checks = [
        [
            x.label,
            f"{x.observed:.3g}",
            f"{x.range[0]:.3g} to {x.range[1]:.3g}",
            "yes" if x.reproduced else "NO",
        ]
        for x in fit.checks.values()
    ]
    note = (
        "The range holds 99 in 100 terms of the fitted model: after the first row, of those with "
        "about as many cases. Passing shows that the model could "
        "have given these cases, not that no other model could."
    )
    header = ["Feature", "Seen", "Fitted range", "Reproduced"]
    tables = [
        _estimates(fit),
        TextTable("Does the fitted model give these cases?", header, checks, note, Place.SURE),
    ]
    if fit.groups:
        most = sorted(fit.groups.items(), key=lambda pair: -pair[1].observed)[:30]
        rows = [
            [name, str(x.people), str(x.observed), f"{x.range[0]:.0f} to {x.range[1]:.0f}"]
            for name, x in most
        ]
        note = "The range holds nine in ten terms of the fitted model."
        note += f" These are the 30 highest of {len(fit.groups)}." * (len(fit.groups) > 30)
        tables.append(
            TextTable("Cases by group", ["Group", "People", "Seen", "Fitted"], rows, note)
        )
    question = (
        f"How easily did {disease_name(fit)} spread among these people, and how often was it "
        "brought in? R0 is the number of people whom one case would infect here if nobody were "
        "immune."
    )
    sure = (
        "Each range in brackets is meant to hold the truth in nine fits out of ten. It allows for "
        "chance in the outbreak, for who happened to take part, and for any ranges that were "
        "stated. It takes the disease's stages and the routes of infection as known."
    )
    answer = _answer(fit)
    if reading := plain(fit.reading):
        answer, tables = f"{answer} {reading_sentence(reading)}", tables + reading_tables(reading)
    return Summary("The disease, fitted to the cases", answer, tables, question, sure=[sure])
