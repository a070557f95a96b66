"""Groups of flags that commands share. Importing this must stay cheap, for the sake of --help."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer


def flag(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


def switch(name: str, help: str) -> Any:
    return typer.Option(name, help=help, show_default=False)


Text = str | None
Contacts = Annotated[
    list[str],
    typer.Argument(
        metavar="CONTACTS", help="Files or folders of one study, or - for standard input."
    ),
]
Seed = Annotated[int | None, flag("N", "Makes the result repeatable. Default: drawn and reported.")]
Method = Annotated[str, flag("NAME", "standin (default), or 0, w, ws, wt, wst, wst-transitivity.")]
Engine = Annotated[str, flag("NAME", "auto (default), event or gillespie.")]
Runs = Annotated[int | None, flag("N", "The total number of epidemics.")]
Large = Annotated[float, flag("SHARE", "An outbreak is large above this share. Default: 0.2.")]
Transmissions = Annotated[bool, switch("--transmissions", "Save who infected whom, under --out.")]
By = Annotated[str, flag("HOW", "Who is hidden: random (default), group, active, quiet, friends.")]
Scenarios = flag("FILE", "Measures, in TOML; demo --templates writes an example.")
Measures = Annotated[
    Path | None, flag("FILE", "Those in force, in TOML, such as [isolation] with its delay.")
]
Force = Annotated[bool, switch("--force", "Replace existing output files.")]
Json = Annotated[bool, switch("--json", "Print only JSON.")]
Quiet = Annotated[bool, switch("--quiet", "No progress or notes; warnings still show.")]


@dataclass
class Reading:
    roster: Annotated[Text, flag("FILE", "Everyone: id, and optionally group, participated.")] = (
        None
    )
    shape: Annotated[
        Text, flag("KIND", "auto (default), stamps, intervals, events, totals, diary or device.")
    ] = None
    covers: Annotated[Text, flag("TIME", "How long totals were gathered over, as 10d.")] = None
    wear: Annotated[Text, flag("FILE", "When each sensor worked: id, start, end.")] = None
    present: Annotated[Text, flag("FILE", "When each person was on site: id, start, end.")] = None
    align: Annotated[Text, flag("WHAT", "groups, if they were recorded at different times.")] = None
    combine: Annotated[Text, flag("HOW", "Totals from both badges: mean, max, min or sum.")] = None
    silent_days: Annotated[
        Text, flag("KIND", "A day with no contact: absent (default) or unworn.")
    ] = None
    columns: Annotated[Text, flag("ROLES", "Such as t,i,j or time=When,i=A,j=B.")] = None
    time_unit: Annotated[Text, flag("TIME", "What 1 means in the time column, such as 5min.")] = (
        None
    )
    clock: Annotated[
        Text, flag("FILE", "Each step's date-time; or active, if steps count only active hours.")
    ] = None
    resolution: Annotated[Text, flag("TIME", "The contact that one stamp stands for.")] = None
    active_hours: Annotated[Text, flag("HOURS", "When contacts can occur: 08:00-18:00.")] = None
    period: Annotated[Text, flag("TIME", "days (default), weeks, span, none, or as 14d.")] = None
    where: Annotated[list[str] | None, flag("TEST", 'Keep rows such as "distance_m<=2".')] = None
    ignore_ids: Annotated[Text, flag("IDS", "Ids that stand for nobody, such as -1,-2.")] = None
    unlisted: Annotated[Text, flag("ACTION", "For ids not in the roster: refuse or drop.")] = None
    date_order: Annotated[Text, flag("ORDER", "day-first or month-first.")] = None
    timezone: Annotated[
        Text, flag("ZONE", "The local one: for days, hours and dates with no zone.")
    ] = None
    duration_unit: Annotated[Text, flag("TIME", "What 1 means in a duration or weight.")] = None
    ends: Annotated[Text, flag("KIND", "Whether end times are exclusive or inclusive.")] = None
    strays: Annotated[Text, flag("ACTION", "For far-off times: refuse, drop or keep.")] = None
    decimal: Annotated[Text, flag("MARK", "point or comma.")] = None
    encoding: Annotated[Text, flag("NAME", "Of files that are not Unicode: cp1251.")] = None
    sheet: Annotated[Text, flag("NAME", "The workbook's sheet of contacts.")] = None
    roster_columns: Annotated[Text, flag("ROLES", "As --columns, for the roster.")] = None
    roster_sheet: Annotated[Text, flag("NAME", "As --sheet, for the roster.")] = None
    wear_columns: Annotated[Text, flag("ROLES", "As --columns, for --wear.")] = None
    present_columns: Annotated[Text, flag("ROLES", "As --columns, for --present.")] = None
    clock_columns: Annotated[Text, flag("ROLES", "As --columns, for --clock.")] = None


@dataclass
class Who:
    missing: Annotated[Text, flag("A=3,B=5", "The missing people in each group.")] = None
    population: Annotated[
        Text, flag("N", "Everyone, with or without a sensor. For estimate, also LOW:HIGH.")
    ] = None
    participation: Annotated[
        Text, flag("SHARE", "The share who wore a sensor. For estimate, also LOW:HIGH.")
    ] = None


@dataclass
class Mending:
    extend: Annotated[Text, flag("TIME", "Add new days: auto, a length such as 60d, or none.")] = (
        None
    )
    open_days: Annotated[Text, flag("DAYS", "The weekdays with contacts, as Mon-Fri.")] = None
    missing_activity: Annotated[
        Text,
        flag("RATIO", "Missing people's contact time over the participants': 1.5, or 0.7:1.5."),
    ] = None
    unrecorded: Annotated[
        Text,
        flag("SHARE", "Contact time that sensors missed: 0.25, 0.1:0.3, within=0.2,between=0.6."),
    ] = None
    method: Method = "standin"


@dataclass
class Disease:
    disease: Annotated[
        Text, flag("NAME", "seasonal-influenza, influenza, covid-19, or a fit's folder.")
    ] = None
    model: Annotated[Text, flag("NAME", "sir (default), sis, si, seir or sirs.")] = None
    beta: Annotated[Text, flag("RATE", "Transmission rate in contact, such as 0.0004/s.")] = None
    r0: Annotated[Text, flag("NUMBER", "In place of --beta: cases per first case, or as 2:3.")] = (
        None
    )
    mu: Annotated[Text, flag("RATE", "Recovery rate, such as 4e-6/s.")] = None
    infectious_period: Annotated[
        Text, flag("TIME", "In place of --mu: 3d, fixed:3d, gamma:3d:1d (mean, sd).")
    ] = None
    latent_period: Annotated[Text, flag("TIME", "For seir; written likewise.")] = None
    immune_period: Annotated[Text, flag("TIME", "For sirs; written likewise.")] = None
    susceptibility: Annotated[Text, flag("A=0.5", "Factors on beta, by the target's group.")] = None
    infectiousness: Annotated[Text, flag("A=2", "Factors on beta, by the source's group.")] = None
    asymptomatic: Annotated[float | None, flag("SHARE", "Cases that never show symptoms.")] = None
    asymptomatic_infectiousness: Annotated[
        float | None, flag("NUMBER", "Factor on beta for those.")
    ] = None
    first_cases: Annotated[int | None, flag("N", "People infected at the start.")] = None
    first_group: Annotated[Text, flag("GROUP", "The group that they are drawn from.")] = None
    first_ids: Annotated[Text, flag("IDS", "The first cases themselves, as 12,31.")] = None
    introductions: Annotated[Text, flag("RATE", "Infections from outside, such as 2/w.")] = None
    duration: Annotated[Text, flag("TIME", "The length of the term, or of each run.")] = None
    term: Annotated[Text, flag("DATES", "In place of --duration: 2024-10-01:2025-02-28.")] = None
    closed: Annotated[Text, flag("DATES", "Holidays: 2024-12-27:2025-01-07,2025-01-12.")] = None
    outside: Annotated[
        Text, flag("FILE", "Dates and a town's cases, whose shape introductions follow.")
    ] = None
    outside_columns: Annotated[Text, flag("ROLES", "Such as date=Week,cases=Count.")] = None
    airborne: Annotated[
        Text, flag("SHARE", "Of R0, through the air of a group's room: 0.5, or 0.2:0.8.")
    ] = None
    stay: Annotated[Text, flag("PAT=7d", "After a stay, a newcomer takes the place.")] = None
    admitted_infected: Annotated[
        float | None, flag("SHARE", "Of newcomers, those who arrive infected.")
    ] = None


@dataclass
class Estimating:
    runs: Runs = None
    reconstructions: Annotated[int | None, flag("N", "How many the runs are spread over.")] = None
    bootstrap: Annotated[int, flag("N", "Replicates for the intervals: 40, or 0 for none.")] = 40
    self_check: Annotated[bool, switch("--self-check/--no-self-check", "On by default.")] = True
    large: Large = 0.2


@dataclass
class Study:
    seed: Seed = None
    workers: Annotated[int | None, flag("N", "Cores to use. Default: all.")] = None
    scheduler: Annotated[Text, flag("ADDRESS", "Run on this Dask scheduler.")] = None
    out: Annotated[Path | None, flag("DIR", "Save the report, figures and numbers here.")] = None
    force: Force = False
    json: Json = False
    quiet: Quiet = False


@dataclass
class Writing:
    out: Annotated[Path, flag("FILE", "The contacts: .tij, .csv, .parquet or .taco.")]
    roster_out: Annotated[Path | None, flag("FILE", "The roster: .csv or .parquet.")] = None
    format: Annotated[Text, flag("NAME", "tij, csv, parquet or taco, whatever the name.")] = None
    force: Force = False
    json: Json = False
    quiet: Quiet = False
