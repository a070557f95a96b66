"""Read a saved result back."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any, get_origin

import numpy as np

from ..base.errors import InputError
from .registry import question_of
from .result import FORMAT_VERSION, Result

RESULT_FILE = "result.json"


def _array(values: list[Any], _: Any) -> np.ndarray:
    array = np.array(values)
    return array.astype(float) if array.dtype == object else array


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a saved result back.

    Args:
        path: A folder that ``save_result`` or ``--out`` wrote, or its ``result.json``.
    """
    import cattrs

    file = Path(path) / RESULT_FILE if Path(path).is_dir() else Path(path)
    converter = cattrs.Converter()
    converter.register_structure_hook(float, lambda x, _: np.nan if x is None else float(x))
    converter.register_structure_hook(int | str, lambda x, _: x)
    converter.register_structure_hook_func(lambda kind: get_origin(kind) is np.ndarray, _array)
    try:
        saved = json.loads(file.read_bytes())
        if saved["format_version"] <= FORMAT_VERSION:
            return converter.structure(saved, question_of(saved["kind"]).result)
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, cattrs.BaseValidationError):
        raise InputError(f"{file} is not a whole result, as --out or save_result writes") from None
    raise InputError(
        f"{file} has format version {saved['format_version']}, so it needs a later epimend"
    )
