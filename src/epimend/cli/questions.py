"""Ask a question from flags. A few questions have a step of their own around ``ask``."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import typer

from ..base.arguments import Arguments, checked
from ..base.errors import InputError
from ..base.units import parse_duration
from ..studies.registry import Question
from .command import Flags
from .session import run_study

if TYPE_CHECKING:
    from ..studies.result import Result


def disease_values(flags: Flags) -> dict[str, Any]:
    values = flags.of("DISEASE", "TERM") | {"date_order": flags["date_order"]}
    return {"preset" if name == "disease" else name: x for name, x in values.items()}


def ask(question: Question, flags: Flags, **inputs: Any) -> Result:
    """Flags become keywords, and all are checked before the contacts are read."""
    from ..studies.diseases import disease_from
    from ..studies.scenarios import read_measures, read_scenarios

    if flags["transmissions"] and flags["out"] is None:
        raise InputError("--transmissions writes a file, so it needs --out DIR")
    if flags["population"] is not None and question.name == "simulate" and not flags["like"]:
        raise InputError(
            "simulate leaves missing people out, so --population goes only with --like; use "
            "estimate"
        )
    checked("engine", flags["engine"] or "auto", question.name)  # compare has only the flag.
    options = Arguments(question.name, flags.for_function(question.function))
    if "disease" in flags.options:
        options["model"] = disease_from(disease_values(flags))
    for name, read in (("scenarios", read_scenarios), ("measures", read_measures)):
        if name in options:
            options[name] = read(options[name])
    fitted = None if question.name == "fit" else options.get("model")
    return run_study(partial(question.function, **options | inputs), flags, model=fitted)


def fit(question: Question, flags: Flags) -> None:
    if flags["beta"] is None:
        flags.setdefault("r0", 1)  # A model needs one, which the fit ignores.
    ask(question, flags)


def threshold(question: Question, flags: Flags) -> None:
    checked("model", flags["model"], "threshold")
    if periods := flags["infectious_period"]:
        if "mu" in flags:
            raise InputError("--mu and --infectious-period say the same thing; give only one")
        flags["mu"] = [1 / parse_duration(text, "--infectious-period") for text in periods]
    ask(question, flags)


def reproduce(question: Question, flags: Flags) -> None:
    from ..epidemics.models import SIR

    if not flags["contacts"] and flags.of("READING"):
        raise InputError("flags for reading apply only with your own contacts file")
    ask(question, flags, model=SIR(flags["beta"], flags["mu"]) if flags.of("DISEASE") else None)


def demo(question: Question, flags: Flags) -> None:
    from ..base.files import check_outputs, write_files
    from ..studies.questions.demo import TEMPLATES, template_files

    if folder := flags["templates"]:
        check_outputs([folder / name for name in TEMPLATES], force=flags["force"])
    result = ask(question, flags)
    if folder:
        files = template_files(result.seed, flags["all_gaps"])
        write_files({folder / name: x for name, x in files.items()}, force=flags["force"])
        typer.echo(f"Wrote {', '.join(files)} in {folder}", err=True)
