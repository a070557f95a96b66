"""Commands that write and run a study file."""

from pathlib import Path

from ..base.options import options_of
from ..base.spelling import from_study_file
from .command import Flags, command
from .questions import disease_values
from .session import read, run_study
from .terminal import Terminal


@command(
    "contacts? LIKE WHO MENDING DISEASE TERM seed force quiet READING",
    "roster disease r0 open_days term introductions scenarios out",
    "contacts.csv --roster people.csv --disease covid-19 --r0 2 --introductions 1/w --duration 90d",
)
def init(flags: Flags) -> None:
    """Look at your files, and write a study file to edit and run.

    It says what was found and what had to be assumed.
    """
    from ..base.arguments import Arguments
    from ..base.files import check_outputs, write_files
    from ..base.seeds import resolve_seed
    from ..studies.scenarios import read_scenarios
    from ..studies.study_file.starting import first_study

    out, force = Path(flags["out"]), flags["force"]
    check_outputs([out], force=force, inputs=flags.inputs)
    settings = Arguments("init", flags.of("WHO", "MENDING")) | {"seed": resolve_seed(flags["seed"])}
    plans = read_scenarios(flags["scenarios"]) if flags["scenarios"] else None
    with Terminal(flags["quiet"]) as terminal:
        text = first_study(read(flags, terminal), out, disease_values(flags), settings, plans)
    write_files({out: text.encode()}, force=force, inputs=flags.inputs)
    print(f"Wrote {out}. Check the lines marked ASSUMED, then: epimend run {out} --out results")


@command("file RUNNING SAVING", example="study.toml --out results")
@from_study_file()
def run(flags: Flags) -> None:
    """Do the whole study that a study file describes."""
    from ..studies.study_file.reading import read_study

    study = read_study(flags["file"])
    given = flags | study.reading | {"contacts": study.contacts, "only": study.settings.get("only")}
    options = options_of(
        study.question, "RUNNING SAVING READING" + " LIKE" * ("like" in study.reading)
    )
    model = None if study.fitting or study.question == "fit" else study.settings.get("model")
    run_study(study, Flags(options, given), [flags["file"], *study.inputs], model)
