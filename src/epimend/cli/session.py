"""What every command does around its one call to the library: read, check outputs, save, print."""

from __future__ import annotations

import contextlib
import shlex
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..base.errors import InputError
from ..base.reserving import reserved
from .options import Reading, Study, Writing
from .terminal import Terminal, print_json, wrapped

if TYPE_CHECKING:
    from ..network.contacts import ContactNetwork
    from ..studies.result import Result

RESUME_FOLDER = ".unfinished"


def input_paths(contacts: Sequence[str], reading: Reading | None) -> list[Path]:
    beside = (reading.roster, reading.wear, reading.present, reading.clock) if reading else ()
    return [Path(name) for name in (*contacts, *filter(None, beside)) if name != "-"]


def read(contacts: Sequence[str], reading: Reading, terminal: Terminal) -> ContactNetwork:
    from ..io.reader import read_contacts

    network = read_contacts(list(contacts), **vars(reading))
    terminal.tell(network.provenance.notes, network.provenance.warnings)
    return network


def run_study(
    work: Callable[..., Result],
    study: Study,
    contacts: Sequence[str] = (),
    reading: Reading | None = None,
    *,
    other_inputs: Sequence[Path] = (),
    paper_items: Sequence[str] | None = None,
) -> Result:
    """Call ``work`` with the network, if there are contacts, and the options for running it."""
    inputs = [*input_paths(contacts, reading), *other_inputs]
    outputs: list[Path] = []
    if study.out is not None:
        from ..report.filenames import possible_files

        outputs = possible_files(study.out, paper_items)
    resume = study.out and study.out / RESUME_FOLDER
    running = {"seed": study.seed, "workers": study.workers, "scheduler": study.scheduler}
    with _saving(study, outputs, inputs), Terminal(study.quiet) as terminal:
        networks = [read(contacts, reading, terminal)] if contacts and reading else []
        with terminal.progress() as progress:
            result = work(*networks, **running, resume=resume, progress=progress)
        result = replace(result, command=_command(result.seed))
        terminal.tell(result.notes, result.warnings)
        if study.json:
            print_json(result.to_dict())
        else:
            _print(result)
        if study.out and resume:
            from ..execution.checkpoints import Checkpoints
            from ..report.saving import save_beside

            saved = save_beside(result, study.out, study.force, inputs)
            Checkpoints(resume).clear()
            if stale := [path.name for path in outputs if path.exists() and path not in saved]:
                terminal.tell(warnings=[f"These are from an earlier study: {', '.join(stale)}."])
            page = [f"; start with {path}" for path in saved if path.suffix == ".html"]
            terminal.tell([f"Saved {len(saved)} files in {study.out}{''.join(page)}"])
    return result


@contextlib.contextmanager
def _saving(study: Study, outputs: Sequence[Path], inputs: Sequence[Path]) -> Iterator[None]:
    """Have ``--out`` to ourselves before any work. On a failure, say what work is kept there."""
    if study.out is None:
        yield
        return
    resume = study.out / RESUME_FOLDER
    with reserved(outputs, study.force, inputs, folder=study.out):
        try:
            yield
        except KeyboardInterrupt as interruption:
            if resume.exists():
                interruption.add_note("Run the same command again to resume.")
            raise
        except Exception as error:
            if any(resume.glob("*.npz")):
                error.add_note(f"The finished work is kept in {resume}, for the next run.")
            raise


def _command(seed: int) -> str:
    """The command as typed, with its seed, and without what does not change the result."""
    words, kept = iter(sys.argv[1:]), []
    for word in words:
        if word in ("--out", "--seed", "--workers", "--scheduler", "--templates"):
            next(words, None)
        elif not word.startswith(
            ("--out=", "--seed=", "--workers=", "--scheduler=", "--templates=")
        ):
            kept += [word] * (word not in ("--force", "--json", "--quiet"))
    return shlex.join(["epimend", *kept, "--seed", str(seed)])


def _print(result: Result) -> None:
    from ..report.text.summary import summary_of

    summary = summary_of(result)
    print(wrapped(summary.headline))
    for table in summary.all_tables:
        print("\n" + replace(table, footnote=wrapped(table.footnote)).text())
    print("\nAssumed")
    for name, text in result.assumptions.items():
        print(wrapped(f"  {name}: {text}", "    "))


def run_change(
    change: Callable[[ContactNetwork], ContactNetwork],
    contacts: Sequence[str],
    reading: Reading,
    writing: Writing,
    seed: int | None = None,
) -> None:
    """Read a network, change it, and write it."""
    from ..io.export.writer import write_contacts

    outputs = [path for path in (writing.out, writing.roster_out) if path is not None]
    if str(writing.out) == "-":
        raise InputError("--out takes the name of a file")
    inputs = input_paths(contacts, reading)
    with reserved(outputs, writing.force, inputs), Terminal(writing.quiet) as terminal:
        network = change(read(contacts, reading, terminal))
        terminal.tell(network.provenance.notes, network.provenance.warnings)
        options: dict[str, Any] = {"roster": writing.roster_out, "format": writing.format}
        write_contacts(network, writing.out, force=writing.force, **options)
    counts = {
        "people": len(network.population),
        "links": network.n_links,
        "contacts": network.n_contacts,
    }
    if writing.json:
        print_json({**counts, "seed": seed, "files": [str(path) for path in outputs]})
    else:
        amounts = ", ".join(f"{count} {name}" for name, count in counts.items())
        print(f"Wrote {' and '.join(map(str, outputs))}: {amounts}.")
        print(f"Period: {network.schedule.period_text()}")
