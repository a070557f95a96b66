"""The network that flags or a study file name: recorded contacts, or a site with no sensors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from inspect import signature
from pathlib import Path
from typing import Any

from ..base.calls import call_of, names_file
from ..base.errors import InputError
from ..base.option_kinds import flag_of
from ..io.reader import read_contacts
from ..network.contacts import ContactNetwork
from ..surrogates.like.site import site_like

_OF_SITE = ("roster", "population", "roster_columns", "roster_where", "roster_sheet")


def network_from(contacts: Sequence[str] | None, given: Mapping[str, Any]) -> ContactNetwork:
    """``given`` has the options for reading, ``like``, ``like_roster`` and ``population``.

    With ``like``, the options for a roster are the site's, and the others are its recording's.
    """
    reading = {name: x for name, x in given.items() if x is not None}
    like, like_roster = reading.pop("like", None), reading.pop("like_roster", None)
    if bool(contacts) == (like is not None):
        both = "not both. To mend gaps in your own contacts, leave out --like"
        raise InputError(
            "give a file of contacts or --like, "
            f"{both if contacts else 'as in --like primary-school'}"
        )
    if like is None:
        if like_roster is not None:
            raise InputError("--like-roster is the roster of another site, so it needs --like FILE")
        reading.pop("population", None)
        return read_contacts(list(contacts or ()), **reading)
    own = {name: reading.pop(name) for name in _OF_SITE if name in reading}
    own |= {"encoding": reading.get("encoding")}
    path = Path(like)
    if names_file("like", like) and (path.suffix or path.exists()):
        return site_like(read_contacts(like, roster=like_roster, **reading), **own)
    if unused := [
        *["like_roster"] * bool(like_roster),
        *(x for x in reading if x != "encoding" and x != "date_order" and x != "timezone"),
    ]:
        raise InputError(
            f"{flag_of(unused[0])} is for reading contacts, and --like {path.name} has none"
        )
    return site_like(path.name, **own)


def site_keywords(site: ContactNetwork) -> dict[str, Any] | None:
    """What ``network_from`` needs to make a site again. None unless it came straight from files."""
    if (found := call_of(site)) is None or site.like is None:
        return None
    found = {name: x for name, x in found.items() if x is not None}
    if isinstance(kind := found.pop("kind"), str):
        return {"like": site.like.kind, **found}
    if (recording := call_of(kind)) is None:
        return None
    usual = signature(read_contacts).parameters
    recording = {name: x for name, x in recording.items() if x != usual[name].default}
    source, roster = recording.pop("source"), recording.pop("roster", None)
    if isinstance(source, list) or set(recording) & set(_OF_SITE):
        return None
    return {"like": source, **({"like_roster": roster} if roster else {}), **recording, **found}
