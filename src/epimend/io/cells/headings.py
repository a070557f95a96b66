"""The usual names of columns, and the ``--columns`` syntax."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import polars as pl

from ...base.errors import InputError, check_choice
from ...base.units import DAY, HOUR, WEEK
from ..ledger import listed
from ..options import Columns, parse_unit
from ..tables.table import Table
from .blanks import NO_VALUE

Names = Mapping[str, Sequence[str]]

_PERSON = (
    "id node person user tag badge sensor device participant student ind individual subject agent "
    "actor vertex name p n u personid nodeid userid tagid badgeid sensorid deviceid participantid "
    "idperson studentid subjectid"
)
_GROUP = (
    "group class department dept role ward team household cohort category unit grade classroom "
    "service section classe groupe klasse gruppe clase grupo groupid groupname classname classid"
)
_ENDS = [("i", "j"), ("1", "2"), ("a", "b"), ("from", "to"), ("source", "target"), ("x", "y")]


def _paired(stems: str, plain: str = "") -> list[tuple[str, str]]:
    pairs = [(one, other) for one, other in (pair.split("/") for pair in plain.split())]
    for stem in stems.split():
        pairs += [(stem + one, stem + other) for one, other in _ENDS]
        pairs += [(one + stem, other + stem) for one, other in _ENDS]
        if stem.endswith("id"):
            pairs += [(f"{stem[:-2]}{one}id", f"{stem[:-2]}{other}id") for one, other in _ENDS]
    return pairs


def _with_ids(words: str) -> list[str]:
    return [word + ending for word in words.split() for ending in ("", "id")]


PEOPLE_PAIRS = _paired(
    _PERSON,
    "i/j source/target from/to src/dst src/dest source/destination u/v a/b tail/head ego/alter "
    "sender/receiver sender/recipient observer/observed",
)
GROUP_PAIRS = _paired(_GROUP + " c g s status")
STEP_NAMES = ("step", "timestep", "tick", "slot", "frame", "timeslot")
PERIOD_NAMES = {"hour": HOUR, "day": DAY, "date": DAY, "week": WEEK}
# What a pair's total may be called, an earlier name first. A count is no time without a unit.
TOTAL_NAMES = (
    *["totalduration", "totaltime", "totalcontacttime", "cumulativeduration", "sumduration"],
    *["contactseconds", "totalseconds", "contactminutes", "totalminutes", "minutes", "mins"],
    *["contacthours", "totalhours", "hours", "total", "weight", "weights", "w", "strength"],
    "value",
)
COUNT_NAMES = ("count", "counts", "contacts", "ncontacts", "numcontacts", "frequency", "freq", "n")
_NO_TIME = re.compile(
    "weight|strength|total|^sum|count(?!er)|freq|^dur|duration|length|dist|rssi|signal|score"
    "|^(w|n|id|index|row|value|age[12ij]?|contacts|n(um)?contacts|minutes|mins|hours)$"
)

# Within a role, an earlier name wins over a later one.
CONTACT_NAMES: Names = {
    "time": (
        *["t", "time", "timestamp", "ts", "contacttime", "unixtime", "unixtimestamp", "epoch"],
        *["datetime", "when", "seconds", "temps", "zeit", *STEP_NAMES],
    ),
    "start": (
        *["start", "starttime", "tstart", "timestart", "begin", "begintime", "onset", "t0"],
        *["startedat", "started", "startdatetime", "starttimestamp", "contactstart", "firstseen"],
    ),
    "end": (
        *["end", "endtime", "tend", "timeend", "stop", "stoptime", "tstop", "finish", "terminus"],
        *["endedat", "ended", "enddatetime", "endtimestamp", "contactend", "lastseen"],
    ),
    "duration": ("duration", "dur", "contactduration", "length", "dt", "deltat", "duree", "dauer"),
    "date": ("date", "day", "datum"),
    "weight": ("weight",),
    "event": ("event",),
    "i": [one for one, _ in PEOPLE_PAIRS],
    "j": [other for _, other in PEOPLE_PAIRS],
    "group_i": [one for one, _ in GROUP_PAIRS],
    "group_j": [other for _, other in GROUP_PAIRS],
}
ROSTER_NAMES: Names = {
    "id": [*(name for name in _PERSON.split() if len(name) > 1), "i", "label", "identifier"],
    "group": _GROUP.split(),
    "participated": (
        *["participated", "participates", "participating", "participation", "isparticipant"],
        *["observed", "sampled", "woresensor", "hassensor", "worebadge", "tookpart"],
    ),
    "missing": ("missing", "ismissing", "nonparticipant"),
    "surrogate": ("surrogate",),
    "worn_from": ("wornfrom", "wearfrom", "wearstart", "wornstart", "wornsince"),
    "worn_to": ("wornto", "wearto", "wearend", "wornend", "wornuntil"),
    "present_from": (
        *["presentfrom", "admitted", "admission", "admissiondate", "admissiontime", "admitdate"],
        *["admittime", "dateadmitted", "dateofadmission", "arrived", "arrival", "arrivaldate"],
    ),
    "present_to": (
        *["presentto", "presentuntil", "discharged", "discharge", "dischargedate", "dischargetime"],
        *[
            "dischtime",
            "datedischarged",
            "dateofdischarge",
            "departed",
            "departure",
            "departuredate",
        ],
    ),
}
REPORTER_NAMES = [*_with_ids("reporter respondent diarist"), "partid"]
NAMED_NAMES = _with_ids("named reported contact cont contactee nominee alter peer partner other")
BADGE_NAMES = tuple(f"{x}{y}" for x in ("badge", "tag", "sensor", "device") for y in ("", "id"))
WEAR_NAMES: Names = {
    "id": [*ROSTER_NAMES["id"], "wearer"],
    "start": (
        *CONTACT_NAMES["start"],
        *ROSTER_NAMES["worn_from"],
        "from",
        "on",
        "since",
        "startdate",
    ),
    "end": (*CONTACT_NAMES["end"], *ROSTER_NAMES["worn_to"], "to", "off", "until", "enddate"),
    "duration": CONTACT_NAMES["duration"],
    "date": CONTACT_NAMES["date"],
}
PRESENT_NAMES: Names = {
    **WEAR_NAMES,
    "id": [*ROSTER_NAMES["id"], "patient", "patientid", "staff", "staffid", "employee", "resident"],
    "start": (*WEAR_NAMES["start"], *ROSTER_NAMES["present_from"], "shiftstart", "in", "timein"),
    "end": (*WEAR_NAMES["end"], *ROSTER_NAMES["present_to"], "shiftend", "out", "timeout", "left"),
}
_UNIT = re.compile(
    r"(.+?)[\s_.(\[-]+(?:in[\s_])?"
    r"(ns|us|ms|s|secs?|seconds|milliseconds|mins?|minutes|h|hrs?|hours|d|days|utc)[)\]]?"
)


def plain(name: str) -> str:
    """A column name without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def split_unit(name: str) -> tuple[str, float | None]:
    """A plain name, and the seconds in the unit that it ends with, as in ``duration (min)``."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name.strip()).casefold()
    if match := _UNIT.fullmatch(name):
        return plain(match[1]), None if match[2] == "utc" else parse_unit(match[2], "the unit")
    return plain(name), 1.0 if name == "seconds" else None


def length_unit(name: str) -> float | None:
    """The seconds in the unit that a column of durations names, as ``minutes`` does."""
    return split_unit(name)[1] or split_unit(f"total {name}")[1]


def is_no_time(name: str) -> bool:
    """Whether a column's name says that it holds something other than moments."""
    return role_of(name, CONTACT_NAMES) != "time" and _NO_TIME.search(plain(name)) is not None


def role_of(name: str, names: Names) -> str | None:
    """The role that a column's name suggests."""
    for spelling in (plain(name), split_unit(name)[0]):
        for role, usual in names.items():
            if spelling in usual:
                return role
    return None


def column_number(table: Table, name: str, flag: str) -> int:
    """The column that the user means by a name in any case, or by a position counted from 1."""
    header = table.header or []
    for spell in (str, str.casefold, plain):
        found = [k for k, cell in enumerate(header) if spell(cell) == spell(name) != ""]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{table.name} has {len(found)} columns named {name!r}; give {flag} a position"
            )
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= table.width:
        return int(name) - 1
    has = f"its columns are {listed(header, 20)}" if header else "it has no header"
    raise InputError(
        f"{flag} names the column {name!r}, which {table.name} lacks: {has}. "
        f"A position from 1 to {table.width} also names a column"
    )


def joined_groups(columns: Sequence[int]) -> pl.Expr:
    """As ``1A`` from a year and a class, or ``North 2`` from any others."""
    parts = [pl.col(str(k)).cast(pl.String).str.strip_chars() for k in columns]
    joined = pl.concat_str([x.str.replace(r"^(\d+)[.,]0+$", "${1}") for x in parts], separator=" ")
    return joined.str.strip_chars().str.replace(r"^(\d+) (\p{L})$", "${1}${2}")


def _combined_column(table: Table, role: str, name: str, flag: str) -> int:
    """As ``column_number``, where ``A+B`` joins ids or groups, and adds up counts."""
    if role in ("i", "j", "id"):
        return _id_column(table, name, flag)
    own_name = name.casefold() in map(str.casefold, table.header or ())
    if "+" not in name or own_name or role not in ("group", "cases", "value", "people"):
        return column_number(table, name, flag)
    columns = [column_number(table, part.strip(), flag) for part in name.split("+")]
    if role == "group":
        return table.add_column(name, joined_groups(columns))
    cells = [pl.col(str(k)).cast(pl.String).str.strip_chars().replace("", "0") for k in columns]
    total = pl.sum_horizontal([x.cast(pl.Float64, strict=False) for x in cells], ignore_nulls=False)
    return table.add_column(
        name, total.cast(pl.String).fill_null(pl.concat_str(cells, separator="+"))
    )


def _id_column(table: Table, name: str, flag: str) -> int:
    """As ``column_number``, where ``household+member`` adds a column that joins those two."""
    if "+" not in name or name.casefold() in map(str.casefold, table.header or ()):
        return column_number(table, name, flag)
    parts = []
    for part in name.split("+"):
        cell = pl.col(str(column_number(table, part.strip(), flag))).cast(pl.String)
        cell = cell.str.strip_chars().str.replace(r"^(\d+)[.,]0+$", "${1}")
        known = ~cell.str.to_lowercase().is_in(list(NO_VALUE))
        parts.append(pl.when(known).then(cell.str.replace_all("+", "%2B", literal=True)))
    return table.add_column(name, pl.concat_str(parts, separator="+"))


def parse_columns(value: Columns | None, names: Names, flag: str) -> dict[str, str] | list[str]:
    """Column names by role, or one name for each column in turn."""
    if value is None:
        return {}
    if isinstance(value, Mapping):
        value = [f"{role}={name}" for role, name in value.items()]
    if not isinstance(value, Sequence):
        raise InputError(f"{flag} must be text, a list or a mapping, not {value!r}")
    parts = [str(part).strip() for part in (value.split(",") if isinstance(value, str) else value)]
    if not any("=" in part for part in parts):
        return parts
    by_role: dict[str, str] = {}
    for part in parts:
        key, equals, name = (piece.strip() for piece in part.partition("="))
        if not equals:
            raise InputError(f"{flag} mixes positions and names; write {part!r} as ROLE={part}")
        role = role_of(key, names) or check_choice(key, names, f"role in {flag}")
        if role in by_role:
            raise InputError(f"{flag} gives the role {role} twice")
        by_role[role] = name
    return by_role


def given_roles(
    table: Table, given: dict[str, str] | list[str], names: Names, flag: str
) -> dict[str, int]:
    """The columns that the user gave. A list also names the columns of a table with no header."""
    if isinstance(given, dict):
        roles = {role: _combined_column(table, role, name, flag) for role, name in given.items()}
        # Two members of one household share a column for their group.
        if len({k for role, k in roles.items() if role != "group_j"}) < len(
            roles.keys() - {"group_j"}
        ):
            raise InputError(f"{flag} gives one column two roles")
        return roles
    if len(given) > table.width:
        raise InputError(f"{flag} lists {len(given)} columns, but {table.name} has {table.width}")
    roles = {}
    header = [plain(cell) for cell in table.header or []]
    for position, name in enumerate(given):
        if role := role_of(name, names):
            if role in roles:
                raise InputError(f"{flag} gives the role {role} twice")
            if plain(name) in header and header[position] != plain(name):
                raise InputError(
                    f"{flag} puts {name!r} in position {position + 1}, but the header of "
                    f"{table.name} has it elsewhere; give columns by name, as in {role}={name}"
                )
            roles[role] = position
    padded = [*given, *[""] * (table.width - len(given))]
    table.header = [
        old if old and (not new or role_of(new, names) or plain(new) in ("", "skip")) else new
        for old, new in zip(table.header or padded, padded, strict=True)
    ]
    return roles
