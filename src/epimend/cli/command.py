"""Make a command from the table of options. It fails cleanly, in the words of flags."""

from __future__ import annotations

import inspect
import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from ..base.arguments import meaning
from ..base.errors import EpimendError, EpimendWarning, InputError
from ..base.option_kinds import FLAG, REQUIRED, SWITCH, TOML, Option, defaults_by, flag_of
from ..base.options import GROUPS, options_of
from ..base.spelling import respelled
from .help import HELP_ALL, grouped_help
from .process import exit_stopped, notes_on

# What a command can take without a flag. With a question mark, it may be left out.
_POSITIONAL = {
    "contacts": (list[str], "CONTACTS", "Files or folders of one study, or - for standard input."),
    "contacts?": (
        list[str] | None,
        "CONTACTS",
        "Files or folders of contacts, if any, or - for standard input.",
    ),
    "file": (Path, "STUDY", "A study file, from init or from a saved result."),
    "name": (str, "NAME", "One of those that datasets list shows."),
}


class Flags(dict[str, Any]):
    """The values that were given, as keywords take them. Any other flag reads as its default."""

    def __init__(self, options: Mapping[str, Option], given: Mapping[str, Any]) -> None:
        super().__init__(defaults_by(FLAG, options) | dict(given))
        self.options = options

    def __missing__(self, name: str) -> Any:
        return self.options[name].default if name in self.options else None

    def of(self, *groups: str) -> dict[str, Any]:
        return {name: x for name, x in self.items() if any(name in GROUPS[g][1] for g in groups)}

    def for_function(self, function: Callable[..., Any]) -> dict[str, Any]:
        takes = inspect.signature(function).parameters
        return {name: x for name, x in self.items() if name in takes}

    @property
    def inputs(self) -> list[Path]:
        """The files that no output may replace."""
        kinds = {name: x.kind for name, x in self.options.items() if name in self}
        names = [self[name] for name, kind in kinds.items() if kind.is_input or kind is TOML]
        if self["disease"]:
            from ..studies.diseases import names_fit

            names += [Path(self["disease"]) / "result.json"] * names_fit(self["disease"])
        return [Path(name) for name in (*(self["contacts"] or ()), *names) if name != "-"]


@dataclass(frozen=True)
class Command:
    """``takes`` is for ``options_of``. ``first`` names what ``--help`` shows, if not everything."""

    name: str
    work: Callable[[Flags], None]
    about: str
    takes: str
    first: str = ""
    example: str = ""

    def add_to(self, app: typer.Typer) -> None:
        words = self.takes.split()
        options = options_of(self.name, " ".join(x for x in words if x not in _POSITIONAL))
        parameters = [_positional(x) for x in words if x in _POSITIONAL]
        parameters += [_flag(name, x) for name, x in options.items() if x.kind.read]
        parameters += [_parameter("help_all", bool, HELP_ALL, False)] * bool(self.first)

        def run(help_all: bool = False, **texts: Any) -> None:
            given = {name: x for name, x in texts.items() if x is not None and x != []}
            _guarded(lambda: self.work(Flags(options, _values(given, options))))

        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {x.name: x.annotation for x in parameters}
        example = self.example and f"epimend {self.name} {self.example}"
        shown = grouped_help(self.first.split(), example)
        app.command(self.name, cls=shown, help=inspect.cleandoc(self.about))(run)


def command(takes: str, first: str = "", example: str = "", name: str = "") -> Callable:
    """Turns a function of ``Flags`` into a ``Command``, with its name and its docstring."""
    return lambda work: Command(name or work.__name__, work, work.__doc__, takes, first, example)


def _parameter(name: str, hint: Any, info: Any, default: Any) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=Annotated[hint, info])


def _positional(word: str) -> inspect.Parameter:
    hint, placeholder, text = _POSITIONAL[word]
    info = typer.Argument(metavar=placeholder, help=text, show_default=False)
    return _parameter(word.rstrip("?"), hint, info, None if word.endswith("?") else REQUIRED)


def _flag(name: str, option: Option) -> inspect.Parameter:
    """Typer only collects its text. The option's kind reads it."""
    kind, flag = option.kind, flag_of(name)
    hint = bool if kind is SWITCH else list[str] if kind.repeats else str
    info = typer.Option(
        f"{flag}/{flag_of(f'no_{name}')}" if option.default is True else flag,
        *[flag_of(option.alias)] * bool(option.alias),
        metavar=kind.placeholder or None,
        help=meaning(option, FLAG),
        hidden=not option.help,
        show_default=False,
    )
    return _parameter(name, hint | None, info, REQUIRED if option.default is REQUIRED else None)


def _values(given: dict[str, Any], options: Mapping[str, Option]) -> dict[str, Any]:
    for name, option in options.items():
        if isinstance(text := given.get(name), str) and option.kind.read:
            try:
                given[name] = option.kind.read(text)
            except ValueError as error:
                flag = flag_of(name)
                cause = f": {error.message}" if isinstance(error, InputError) else ""
                like = f"{flag} {option.example or option.default or option.kind.placeholder}"
                message = f"cannot read {text!r} in {flag}{cause}; write it like {like}"
                raise InputError(message) from None
    return given


def _guarded(work: Callable[[], None]) -> None:
    try:
        with warnings.catch_warnings():
            # Commands print these themselves, once each, from the result.
            warnings.simplefilter("ignore", EpimendWarning)
            work()
    except EpimendError as error:
        _fail(respelled(error.message, FLAG, in_file=error.in_file), error)
    except MemoryError as error:
        _fail("out of memory; try fewer --workers or --runs", error)
    except OSError as error:
        _fail(": ".join(str(x) for x in (error.filename, error.strerror or error) if x), error)
    except KeyboardInterrupt as interruption:
        exit_stopped(interruption)


def _fail(message: str, error: Exception) -> NoReturn:
    print(f"Error: {message}", *notes_on(error), sep="\n", file=sys.stderr)
    raise typer.Exit(2) from None
