"""The columns of a case list. Any that could change the answer is used, or asked about."""

from __future__ import annotations

import re
from collections.abc import Collection

import polars as pl

from ...base.errors import InputError
from ..cells.blanks import is_blank
from ..cells.headings import ROSTER_NAMES, joined_groups, plain
from ..cells.labels import loose
from ..ledger import Ledger, listed
from . import accounting as check
from .accounting import PLACES, RUNNING, heading_of, says, words_in
from .dates import DAY_NAMES, PART_NAMES, holds_days
from .periods import names_weeks
from .table import Side, SideTable

COUNT_NAMES = (
    *["newcases", "cases", "ncases", "numcases", "numberofcases", "casecount", "count", "counts"],
    *["incidence", "infections", "n", "freq"],
)
_ONSET_NAMES = (
    *["onset", "onsetdate", "dateonset", "dateofonset", "onsetday", "dayofonset", "symptomonset"],
    *["symptomonsetdate", "dateofsymptomonset", "illnessonset", "onsetofsymptoms"],
)
CASES = Side(
    "cases",
    "--cases-columns",
    {
        "onset": _ONSET_NAMES,
        "date": DAY_NAMES,
        "cases": COUNT_NAMES,
        "id": [*ROSTER_NAMES["id"], "pupil", "pupilid", "patient", "patientid", "caseid", "case"],
        "group": ROSTER_NAMES["group"],
        **PART_NAMES,
    },
    ("date", "cases"),
)
WHERE = "--cases-where"
_COUNTS = "cases count counts ill unwell incidence infections infected"
# A heading with any further word, such as "household cases", may count something else.
_BESIDE_COUNTS = (
    f"{RUNNING} n no nr num number of new daily weekly total reported confirmed case pupils "
    "students staff children people patients residents flu influenza covid"
)
_NOT_COUNTS = (
    "age year years grade code id temp temperature room floor day days hours week month duration "
    "score dose doses ct weight enrolled population size tests tested deaths rate % row line"
)
# In a line list, a town or a location is mostly the case's own, and says nothing of who counts.
_WIDER_PLACES = "region school country province county district"
_OTHER_DATES = "birth born dob return returned back recovered recovery end ended discharge death"
_STATUS = "status result case classification confirmed ill sick test pcr diagnosis definition"
_NOT_STATUS = "vaccination vaccine vaccinated household contact sibling family marital"
_NO = ("no", "n", "false", "0", "f")
_NO_CASE = (
    r"^(?:neg|ruled out|not (?:a )?(?:case|ill|detected|confirmed)|non[- ]?case|no case"
    r"|discarded|excluded|rejected|control|well$)"
)


def settle_time(table: SideTable, ledger: Ledger) -> str:
    """The role that holds the rows' times."""
    roles, name, given = table.roles, table.table.name, table.given
    settle_parts(table)
    dated = [k for k in table.spare if holds_days(table, k)]
    if not {"onset", "date"} & {*given}:
        numbered = "date" in roles and table.kind(roles["date"]) == "number"
        if dated and numbered and names_weeks(table.heading("date")):
            del roles["date"]  # The week's dates say more than its number.
        # Beside any date, a number such as "days since onset" is no onset.
        numbers = [k for k in table.spare if table.kind(k) == "number"]
        timed = dated if dated or ("date" in roles and not numbered) else numbers
        headings = {k: heading_of(table, k) for k in timed}
        onsets = [k for k, x in headings.items() if says(x, "onset") and not says(x, "age since")]
        if "onset" not in roles and len(onsets) == 1:
            roles["onset"] = onsets[0]
        elif not {"onset", "date"} & roles.keys():
            weeks = [k for k in table.spare if names_weeks(heading_of(table, k))]
            likely = [k for k in dated if not says(heading_of(table, k), _OTHER_DATES)] or weeks
            if likely or dated:
                roles["date"] = (likely or dated)[0]
                ledger.notes.append(f"Dates were read from {table.table.title(roles['date'])}.")
        others = (k for k in dated if k in table.spare)
        rivals = [k for k in others if not says(heading_of(table, k), f"{_OTHER_DATES} week")]
        if "onset" not in roles and "date" in roles and rivals:
            both = [heading_of(table, k) or k + 1 for k in (roles["date"], *rivals)]
            raise InputError(
                f"{name}: {listed(both)} could each be when people fell ill; choose, as in "
                f'{CASES.flag} "date={check.named_in_flag(table.table, rivals[0])}"'
            )
    if "date" in given and "onset" not in given:
        roles.pop("onset", None)
    for role in ("onset", "date", "month"):
        if role in roles:
            if role == "onset":
                roles.pop("date", None)
            return role
    raise table.unclear("a column of onsets, or one of dates and one of counts")


def settle_parts(table: SideTable) -> None:
    """A month is part of the date only beside a day of the month, or alone."""
    roles = table.roles
    when = roles.get("onset", roles.get("date"))
    if when is not None and "month" not in table.given:
        heading = heading_of(table, when)
        if not (says(heading, "day date") and table.kind(when) == "number") or says(
            heading, "onset"
        ):
            roles.pop("month", None)
    if "year" in roles and not table.cells("year").str.contains(r"^(19|20)\d\d").any():
        del roles["year"]  # A school year.
    if "until" in roles and not holds_days(table, roles["until"]):
        del roles["until"]


def settle_groups(table: SideTable, groups: Collection[str], ledger: Ledger) -> None:
    """By what a column holds, alone or joined to another, if its name does not say."""
    known, roles = set(map(loose, groups)), table.roles

    def fits(cells: pl.Series) -> float:
        labels = cells.filter(~is_blank(cells)).unique().head(1000)
        return sum(loose(x) in known for x in labels) / max(len(labels), 1)

    if len(known) < 2:
        return
    if "group" not in roles:
        named = [
            k
            for k in table.spare
            if table.kind(k) != "number" or says(heading_of(table, k), "form class ward room year")
        ]
        if found := [k for k in named if fits(table.rows[str(k)]) > 0.5]:
            roles["group"] = found[0]
            ledger.notes.append(f"Groups were read from {table.table.title(found[0])}.")
    elif fits(table.cells("group")) == 0:
        for k in table.spare:
            joined = joined_groups([k, roles["group"]])
            if fits(table.rows.select(joined).to_series().fill_null("")) > 0.5:
                name = f"{heading_of(table, k)}+{table.heading('group')}"
                roles["group"] = table.add_column(name, joined)
                return


def settle_counts(
    table: SideTable, when: str, groups: Collection[str], ledger: Ledger
) -> list[int]:
    """The columns of counts: none for a line list, and several if there is one for each group."""
    roles, known = table.roles, set(map(loose, groups))
    if "cases" in table.given:
        return [roles["cases"]]
    _release_lookalikes(table, when)
    numbers = [k for k in table.spare if table.kind(k) == "number"]
    own = [k for k in table.spare if loose(heading_of(table, k)) in known]
    if "group" not in roles and len(own) > 1 and set(own) & set(numbers):
        roles.pop("cases", None)
        return [k for k in table.spare if k in own or _is_unlisted_group(table, k, numbers)]
    if "cases" not in roles and "onset" in table.given:
        return []
    keys = [table.cells(x) for x in (when, "year", "month", "group") if x in roles]
    one_row_each = check.codes_of(*keys).max() + 1 == table.rows.height
    named = [k for k in numbers if _names_counts(heading_of(table, k))]
    stated = [roles.pop("cases")] if "cases" in roles else []
    found = stated + [k for k in named if one_row_each or not is_yes_no(table, k)]
    found = [k for k in found if not says(heading_of(table, k), f"{RUNNING} total")] or found
    found = [k for k in found if says(heading_of(table, k), "new daily weekly")] or found
    unnamed = []
    if "id" in roles and not stated:  # Rows with ids are mostly single cases, so this is unclear.
        found, unnamed = [], found
    elif not found and (one_row_each or when != "onset"):
        unnamed = _may_be_counts(table, when, numbers)
    if unnamed or len(found) > 1:
        names = [check.named_in_flag(table.table, k) for k in found or unnamed]
        added = f', or add them up with "cases={"+".join(names)}"' * (len(names) > 1)
        raise InputError(
            f"{table.table.name}: {listed(names)} may hold counts. For each period's new cases, "
            f'give {CASES.flag} "cases={names[0]}"{added}; if each row is one case, give '
            f"{CASES.flag} onset={roles[when] + 1}"
        )
    if found:
        roles["cases"] = found[0]
        if "id" in roles and "id" not in table.given and check.counts_rows(table, roles["id"]):
            del roles["id"]
        if plain(table.heading("cases")) not in COUNT_NAMES:
            ledger.notes.append(f"Counts were read from {table.table.title(found[0])}.")
    return found


def _release_lookalikes(table: SideTable, when: str) -> None:
    """``N`` may number the rows, ``I`` is incidence in R's packages, and ``case`` may be no id."""
    roles = table.roles
    is_n = "cases" in roles and plain(table.heading("cases")) == "n"
    if is_n and check.counts_rows(table, roles["cases"]):
        del roles["cases"]
    if "id" not in roles or "id" in table.given:
        return
    heading, numbers = plain(table.heading("id")), table.kind(roles["id"]) == "number"
    if heading == "i" and numbers and when != "onset" and "cases" not in roles:
        roles["cases"] = roles.pop("id")
    elif heading == "case" and (
        is_yes_no(table, roles["id"]) or (numbers and table.cells("id").is_duplicated().any())
    ):
        del roles["id"]


def _may_be_counts(table: SideTable, when: str, numbers: list[int]) -> list[int]:
    """Numbers whose heading does not say that they are something else."""
    by_date = when != "onset" or (table.rows.height > 3 and table.cells(when).is_unique().all())
    found = []
    for k in (k for k in numbers if not check.counts_rows(table, k)):
        heading, values = heading_of(table, k), table.rows[str(k)].cast(pl.Float64, strict=False)
        numbering = says(heading, "no nr number") and (values.diff().drop_nulls() > 0).all()
        amount = says(heading, f"{_COUNTS} number total sick absent absences")
        # "Year 1" or "Room 2" names a group, and not a case's year or room.
        detail = says(heading, _NOT_COUNTS) and not re.search(r"\d", heading)
        if (by_date or amount) and not (numbering or detail):
            found.append(k)
    return found


def _names_counts(heading: str) -> bool:
    usual = check.words_of(heading) <= {*_COUNTS.split(), *_BESIDE_COUNTS.split()}
    return usual and says(heading, _COUNTS)


def _is_unlisted_group(table: SideTable, column: int, numbers: list[int]) -> bool:
    """Beside the columns of known groups, it is one too, and is refused by name later."""
    heading = heading_of(table, column)
    return column in numbers and not says(heading, f"{_NOT_COUNTS} {RUNNING} total all sum cases")


def is_yes_no(table: SideTable, column: int) -> bool:
    words = words_in(table.rows, column)
    return bool(words.is_in([*_NO, "yes", "y", "true", "1", "t"]).all())


def rows_of_cases(
    table: SideTable, settled: set[int], dated: pl.Series, ledger: Ledger
) -> tuple[pl.Series, dict[int, str]]:
    """Which rows are cases, and the columns that said so. ``settled`` ones are in a condition."""
    kept, used = pl.repeat(True, table.rows.height, eager=True), {}
    listing = "cases" not in table.roles
    for k in (k for k in table.spare if k not in settled and table.kind(k) != "date"):
        heading, words = heading_of(table, k), words_in(table.rows, k)
        if plain(heading) in ("iscase", "case", "ill", "isill") and listing and is_yes_no(table, k):
            kept, used[k] = kept & ~words.is_in(_NO), "is a case"
            ledger.notes.append(
                f"{words.is_in(_NO).sum():,} rows say no in {table.table.title(k)}, and were "
                "left out."
            )
            continue
        cells, values = table.rows[str(k)], words.filter(dated & ~is_blank(words)).unique()
        amounts = not listing or _names_counts(heading) or not values.is_in(["0", "1"]).all()
        negative = (words.str.contains(_NO_CASE) | words.is_in(_NO)) & dated
        negative &= not (table.kind(k) == "number" and amounts)
        if says(heading, _STATUS) and negative.any() and not says(heading, _NOT_STATUS):
            why = "marks some rows that may not be cases"
            raise check.which_rows(table.table, cells, why, WHERE, negative)
        is_place = says(heading, _WIDER_PLACES if listing else PLACES)
        is_place &= not says(heading, "year class days absence home birth")
        if is_place and len(values) > 1:
            raise check.which_rows(table.table, cells, "names several places", WHERE)
        if says(heading, "diagnosis disease pathogen") and len(values) > 1:
            raise check.which_rows(table.table, cells, "names several diseases", WHERE)
    return kept, used
