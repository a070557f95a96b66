"""Commands that read or write networks without simulating."""

from ..base.errors import InputError
from .command import Flags, command
from .session import read, run_change
from .terminal import Terminal, print_json


@command(
    "contacts? WHO cases_columns cases_where cases_counts term duration outside_columns "
    "outside_where outside_counts outside_gaps weeks out force json quiet READING",
    "roster cases outside term columns date_order timezone json",
    "contacts.csv --roster people.csv --cases cases.csv",
)
def describe(flags: Flags) -> None:
    """What was read: the contacts with their statistics, and any cases or outside curve."""
    from ..base.arguments import Arguments
    from ..network.description import describe
    from ..network.missing import add_missing
    from ..report.text.network import description_text, save_description
    from ..studies.case_files import readings

    if not (flags["contacts"] or flags["cases"] or flags["outside"]):
        raise InputError("say what to describe: a file of contacts, --cases or --outside")
    missing = Arguments("describe", flags.of("WHO"))
    asked = Arguments("describe", flags.of("CASES", "TERM")) | flags.of("READING")
    with Terminal(flags["quiet"]) as terminal:
        network = add_missing(read(flags, terminal), **missing) if flags["contacts"] else None
        contacts = None if network is None else describe(network)
        found = {} if contacts is None else contacts.to_dict()
        site = (
            (None, None) if network is None else (network.population, network.schedule.zone or None)
        )
        for name, value in readings(asked, *site).items():
            found[name] = [*found.get(name, ()), *value] if isinstance(value, list) else value
        terminal.tell(found["notes"], found["warnings"])
    if flags["out"] is not None:
        save_description(found, flags["out"], flags["force"], flags.inputs)
    if flags["json"]:
        print_json(found)
    else:
        print(description_text(contacts, found))


@command(
    "contacts? LIKE WHO MENDING seed WRITING READING",
    "roster population extend open_days seed out roster_out",
    "contacts.csv --roster people.csv --extend 60d --open-days Mon-Fri --out whole.csv",
)
def reconstruct(flags: Flags) -> None:
    """Write one whole network, with surrogate contacts in every gap."""
    from ..surrogates.reconstruction import reconstruct

    run_change(reconstruct, flags)


@command(
    "contacts GAPS seed WRITING READING",
    "drop by unworn keep_days unrecorded seed out roster_out",
    "contacts.csv --drop 0.4 --out sample.csv",
)
def resample(flags: Flags) -> None:
    """Make gaps on purpose: hide people, worn time, days or meetings."""
    from ..surrogates.resampling import resample

    run_change(resample, flags)


@command(
    "contacts seed WRITING READING", "kind seed out", "contacts.csv --kind link --out shuffled.csv"
)
def shuffle(flags: Flags) -> None:
    """Randomise a network, keeping some of its features.

    \b
    link     keeps the links and the timelines, and deals the timelines out anew
    time     keeps the links, and draws new timelines from the observed statistics
    cm       keeps the timelines and the contact matrices, and rewires the links
    cm-time  keeps the link-density matrix, and does both cm and time
    """
    from ..surrogates.shuffling import shuffle

    run_change(shuffle, flags)


@command(
    "contacts WRITING READING",
    "roster columns out roster_out format",
    "contacts.xlsx --roster people.csv --out contacts.parquet",
)
def convert(flags: Flags) -> None:
    """Write the contacts, cleaned, in another format."""
    run_change(lambda network: network, flags)
