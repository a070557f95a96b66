"""The ``epimend`` program."""

import sys
from functools import partial
from pkgutil import resolve_name
from typing import Annotated, Any

import typer

from ..base.version import __version__
from ..studies.registry import QUESTIONS, Question
from . import compile_command, dataset_commands, file_commands, network_commands
from .command import Command
from .process import as_a_process

_PLAIN: dict[str, Any] = {
    "add_completion": False,
    "no_args_is_help": True,
    "rich_markup_mode": None,
    "pretty_exceptions_enable": False,
    "context_settings": {"help_option_names": ["-h", "--help"], "max_content_width": 100},
}
app = typer.Typer(**_PLAIN)
_datasets = typer.Typer(**_PLAIN)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"epimend {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Outbreak risk for a whole population, from contact data on part of it. Try: epimend demo"""


def command_of(question: Question) -> Command:
    takes = f"{question.takes} RUNNING SAVING" + " READING" * ("contacts" in question.takes)
    work = partial(resolve_name(question.command), question)
    return Command(question.name, work, question.about, takes, question.first, question.example)


for _command in (
    *map(command_of, QUESTIONS.values()),
    file_commands.init,
    file_commands.run,
    network_commands.describe,
    network_commands.reconstruct,
    network_commands.resample,
    network_commands.shuffle,
    network_commands.convert,
    compile_command.compile_kernels,
):
    _command.add_to(app)
dataset_commands.list_datasets.add_to(_datasets)
dataset_commands.fetch.add_to(_datasets)
app.add_typer(_datasets, name="datasets", help="List or fetch the public SocioPatterns data sets.")


def main() -> None:
    # Typer prepares every flag of every command that it knows, which slows each start.
    if named := [x for x in app.registered_commands if [x.name] == sys.argv[1:2]]:
        app.registered_commands = named
    with as_a_process():
        app(prog_name="epimend")
