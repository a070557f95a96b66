"""The works that a methods section can cite, which are in ``works.bib``."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from importlib.resources import files

from ...io.datasets import DATASETS

DATA_WORKS = {
    "invs13": ("genois2015data",),
    "thiers13": ("mastrandrea2015contact",),
    "primary": ("stehle2011high", "gemmetto2014mitigation"),
    "sfhh": ("genois2018can",),
    "hospital": ("vanhems2013estimating",),
    "malawi": ("ozella2021using",),
    "baboons": ("gelardi2020measuring",),
}
PRESET_WORKS = {
    "seasonal-influenza": ("endo2021within", "cori2012estimating", "lau2010viral"),
    "influenza": ("gemmetto2014mitigation",),
    "measles": ("cdc2021epidemiology", "guerra2017basic", "riley1978airborne"),
    "norovirus": (
        "steele2020characterizing",
        "lee2013incubation",
        "devasia2015association",
        "miura2018estimating",
        "simmons2013duration",
    ),
    "covid-19": ("contreras2022impact",),
}
SOFTWARE = "epimend"


def cite(*keys: str) -> str:
    """As pandoc reads it."""
    return f"[{'; '.join(f'@{key}' for key in dict.fromkeys(keys))}]"


def cite_data(names: Iterable[str]) -> str:
    return cite(*(key for name in names for key in DATA_WORKS.get(name, ())))


def public_data_in(inputs: Mapping[str, str]) -> list[str]:
    """The public data sets among a result's inputs, known by their checksums."""
    digests = set(inputs.values())
    return [name for name, known in DATASETS.items() if digests & set(known.sha256.values())]


def works() -> dict[str, str]:
    """Each entry of ``works.bib``, by its key."""
    text = files(__package__).joinpath("works.bib").read_text("utf-8")
    return {re.split("[{,]", entry)[1]: entry for entry in text.strip().split("\n\n")}


def references_for(text: str, version: str) -> str:
    """BibTeX for what ``text`` cites, in that order. Users' own words cite nothing."""
    software = (
        f"@misc{{{SOFTWARE},\n  author = {{{{The epimend maintainers}}}},\n"
        "  title = {{epimend}: outbreak risk for a whole population from contact data on part "
        f"of it}},\n  note = {{Software, version {version}}},\n}}"
    )
    known = works() | {SOFTWARE: software}
    cited = dict.fromkeys(re.findall(r"(?<!\\)@(\w+)", text))
    return "\n\n".join(known[key] for key in cited) + "\n"
