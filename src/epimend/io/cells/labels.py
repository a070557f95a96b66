"""People's labels: seeing through what spreadsheets do to them."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable
from decimal import Decimal

# Spreadsheets show six digits of a long number; R's 1e+05 and numpy's 1.2000000e+01 are exact.
ROUNDED = re.compile(r"\d[.,]\d{1,5}E\+(?:0[6-9]|[1-9]\d)")
_WHOLE = re.compile(r"(-?[0-9]+)[.,]0+|(-?[0-9](?:\.[0-9]{1,20})?(?:e\+[01][0-9]|E\+0[0-5]))")
_PLAIN = re.compile(r"[A-Za-z0-9_:/@-]*")
_FRACTION = re.compile(r"-?[0-9]+[.,][0-9]+")


def _whole(label: str) -> str:
    if label.isdigit():
        return label
    match = _WHOLE.fullmatch(label)
    if match is None or (match[2] and Decimal(match[2]) % 1):
        return label
    return match[1] or str(int(Decimal(match[2])))


def tidied(labels: Iterable[str]) -> list[str]:
    """Labels trimmed and composed, with ``12.0`` as ``12`` unless others are like ``12.1``."""
    bare = [unicodedata.normalize("NFC", label).strip() for label in labels]
    whole = [_whole(label) for label in bare]
    return bare if any(map(_FRACTION.fullmatch, whole)) else whole


def loose(label: str) -> str:
    """What stays the same when spaces, case, ``.0`` or leading zeros are added or lost."""
    if label.isascii() and label.isdigit():  # Most labels, of which there may be millions.
        return label.lstrip("0") or "0"
    if _PLAIN.fullmatch(label):
        label = label.lower()
    else:
        label = "".join(unicodedata.normalize("NFKC", label).casefold().split())
        label = re.sub(r'^="(.*)"$', r"\1", label.replace("\u200b", "").replace("−", "-"))
        label = _whole(label.removeprefix("'").removesuffix("."))
    return (label.lstrip("0") or "0") if label.isdigit() else label


def lookalikes(labels: Collection[str]) -> dict[str, list[str]]:
    """The loose forms that several of some distinct labels share, each with those labels."""
    if len(set(map(loose, labels))) == len(labels):
        return {}
    return {form: alike for form, alike in by_loose_form(labels).items() if len(alike) > 1}


def by_loose_form(labels: Iterable[str]) -> dict[str, list[str]]:
    """The distinct labels that share each loose form."""
    forms = defaultdict(list)
    for label in dict.fromkeys(labels):
        forms[loose(label)].append(label)
    return dict(forms)
