"""The ``epimend`` program."""

from typing import Annotated, Any

import typer

from ..base.version import __version__
from . import (
    compile_command,
    dataset_commands,
    file_commands,
    fit_command,
    network_commands,
    study_commands,
)
from .process import as_a_process
from .registry import command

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


for _function in (
    study_commands.demo,
    file_commands.init,
    file_commands.run,
    study_commands.estimate,
    study_commands.compare,
    fit_command.fit,
    network_commands.describe,
    study_commands.simulate,
    study_commands.threshold,
    study_commands.validate,
    network_commands.reconstruct,
    network_commands.resample,
    network_commands.shuffle,
    network_commands.convert,
    study_commands.reproduce,
):
    command(app, _function)
command(app, compile_command.compile_kernels, "compile")
command(_datasets, dataset_commands.list_datasets, "list")
command(_datasets, dataset_commands.fetch)
app.add_typer(_datasets, name="datasets", help="List or fetch the public SocioPatterns data sets.")


def main() -> None:
    with as_a_process():
        app(prog_name="epimend")
