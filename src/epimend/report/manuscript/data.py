"""The paragraphs of a methods section on the contacts, and on how their gaps were filled."""

from __future__ import annotations

from ...base.options import DEFAULT_METHOD
from ...base.units import format_duration
from ...io.datasets import DATASETS
from ...studies.result import DataSummary, Result
from ...surrogates.like.kinds import KINDS
from ...surrogates.priors import PUBLIC
from .references import cite, cite_data, public_data_in

PAPER = f"Génois et al. {cite('genois2015compensating')}"
_SHAPES = {
    "contacts": "timed contacts",
    "totals": "each pair's total contact time",
    "diary": "contact diaries",
}
_TIMES = {
    "totals": "The times of contacts were drawn in bursts that keep each pair's total.",
    "diary": "Unreported contacts were added by capture-recapture, reported durations were turned "
    "into face-to-face time, and the times of contacts were drawn in bursts.",
}
_TIES = (
    "Each pair met at its own rate, drawn from a Poisson-lognormal model of the recorded links "
    "that allows for absence and for ties that were never seen. Each new meeting copied an "
    "observed one."
)
_SITE = (
    "Pairs within and between groups were ranked by their activity and by circles of friends, and "
    "were given that recording's distribution of contact times in that order. The times of "
    "contacts were drawn in bursts, following its daily rhythm."
)
_STAND_IN = (
    "Each missing person took after a participant of their group. The density of links within and "
    "between groups was estimated by empirical Bayes, and each surrogate link copied the timeline "
    "of an observed one, placed so that people were about as unequal as the sample implies."
)


def data_paragraph(result: Result) -> list[str]:
    found = []
    if (data := result.data) and data.like:
        source, place = KINDS.get(data.like, ("", ""))
        whose = f"{place} {cite_data([source])}" if source else "another site"
        return [
            f"No contacts were recorded among the {data.people:,} people, in {data.groups} "
            f"groups. They were modelled on a recording of {whose}."
        ]
    if data := result.data:
        groups = f" in {data.groups} groups" * (data.groups > 1)
        who = f"Nobody was known to be missing among the {data.people:,} people{groups}."
        if data.participants < data.people:
            who = f"{data.participants:,} of {data.people:,} people{groups} took part."
        if result.kind == "validation":
            who = f"Only the {data.people:,} participants{groups} were used."
        found.append(
            f"The data were {_SHAPES[data.shape]} over {format_duration(data.seconds, 3)}, with "
            f"{data.links:,} pairs in contact. {who}"
        )
        if data.unworn:
            found.append(f"Their sensors were off for about {data.unworn:.0%} of the time.")
        if data.surrogates:
            found.append(
                f"The data had been reconstructed beforehand, so they include surrogate contacts "
                f"for {data.surrogates:,} people, which this study took as known."
            )
        left_out = data.people - data.participants - data.surrogates
        if left_out and "missing people" not in data.mended:
            found.append(f"The {left_out:,} people with no data were left out.")
    if getattr(result, "truth", None):
        found.append("These data were synthetic, and describe no real place.")
    return found + [
        f"They come from the SocioPatterns data set {name} {cite_data([name])}, licence "
        f"{DATASETS[name].licence}."
        for name in public_data_in(result.inputs)
    ]


def _missing_people(result: Result, data: DataSummary) -> list[str]:
    method, count = result.parameters["method"], data.people - data.participants
    if method != DEFAULT_METHOD:
        return [
            f"Contacts for the {count:,} missing people were built by method {method} of {PAPER}."
        ]
    found = [
        f"Contacts for the {count:,} missing people were built by epimend's stand-in method "
        f"(standin). {_STAND_IN}"
    ]
    if any("communities found" in note for note in result.notes):
        found.append(f"Communities found in the sample {cite('blondel2008fast')} served as groups.")
    return found


def mending_paragraph(result: Result) -> list[str]:
    """Only the gaps that this study filled."""
    if not (data := result.data):
        return []
    if data.like:
        return [_SITE]
    found = [_TIMES[data.shape]] if data.shape in _TIMES else []
    if "unworn time" in data.mended:
        found.append("Contacts were imputed for the time when sensors were off.")
    if "new days" in data.mended:
        length = format_duration(result.parameters["extend_seconds"])
        found.append(f"The recording was continued with new days, to {length} in all.")
    found += [_TIES] * bool({"unworn time", "new days"} & set(data.mended))
    with_priors = bool(found)
    if "missing people" in data.mended:
        found += _missing_people(result, data)
        with_priors |= result.parameters["method"] == DEFAULT_METHOD
    if "places" in data.mended:
        found.append("Places that stood empty during the recording were filled.")
    if "unrecorded contact" in data.mended:
        found.append("Contact was added for the share taken to be out of the sensors' reach.")
    if with_priors:
        found.append(
            f"The priors and constants come from public recordings {cite_data(PUBLIC.estimates)}."
        )
    kept = bool(data.mended) and data.shape == "contacts"
    return found + ["Reconstruction altered no recorded contact."] * kept
