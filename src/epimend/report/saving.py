"""Save a result as a folder: JSON, tables, figures and the report."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path

from ..base.errors import InputError
from ..base.files import spreadsheet_csv, write_files
from ..studies.loading import RESULT_FILE
from ..studies.paper.catalogue import ITEMS
from ..studies.questions.reproduce import Reproduction
from ..studies.result import Result
from ..studies.study_file.writing import study_text
from .figures.contents import charts_of
from .figures.panels import draw_panels
from .figures.style import rendered, styled
from .filenames import PAGE, STUDY
from .page import page
from .sheets import sheets_of

_HEAD = f"# Repeats the result in this folder: epimend run {STUDY} --out DIR"


def save_result(
    result: Result, folder: str | os.PathLike[str], *, force: bool = False
) -> list[Path]:
    """Write ``result.json``, CSV tables, PNG figures, ``report.html`` and ``study.toml``.

    Returns their paths. Replacing a file takes ``force``. ``load_result`` reads the folder back.

    Args:
        result: What any study returned.
        folder: Where to write its files.
    """
    if not isinstance(result, Result):
        raise InputError(f"save_result takes a study's result, not a {type(result).__name__}")
    same_name = (Path(folder) / name for name in result.inputs)
    inputs = [path for path in same_name if _digest(path) in result.inputs.values()]
    return save_beside(result, Path(folder), force, inputs)


def _digest(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None


def save_beside(result: Result, folder: Path, force: bool, inputs: Iterable[Path]) -> list[Path]:
    """As ``save_result``, never replacing one of ``inputs``."""
    sheets = sheets_of(result)
    files = {f"{name}.csv": spreadsheet_csv(frame) for name, frame in sheets.items()}
    with styled():
        if isinstance(result, Reproduction):
            for name, frame in sheets.items():
                if (plot := ITEMS[name].plot) and len(frame):
                    figure = draw_panels(ITEMS[name].title, frame, plot)
                    files[f"{name}.png"] = rendered(figure, "png", 120)
        else:
            charts = list(charts_of(result))
            files |= {f"{chart.name}.png": rendered(chart.figure, "png") for chart in charts}
            files[PAGE] = page(result, [(x, rendered(x.figure, "svg")) for x in charts]).encode()
    if result.study:
        files[STUDY] = study_text(result.study, folder, {"": [_HEAD]}).encode()
    files[RESULT_FILE] = json.dumps(result.to_dict(full=True), allow_nan=False).encode()
    write_files(
        {folder / name: content for name, content in files.items()}, force=force, inputs=inputs
    )
    return [folder / name for name in files]
