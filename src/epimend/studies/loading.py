"""Read a saved result back."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any, get_origin

import numpy as np

from ..base.errors import InputError
from .comparison import Comparison
from .estimation import Estimate
from .fitting import Fit
from .paper.reproduction import Reproduction
from .result import FORMAT_VERSION, Result
from .simulation import Simulation
from .thresholds import Threshold
from .validation import Validation

RESULT_FILE = "result.json"
_KINDS = {
    kind.kind: kind
    for kind in (Simulation, Estimate, Comparison, Fit, Validation, Threshold, Reproduction)
}


def _array(values: list[Any], _: Any) -> np.ndarray:
    array = np.array(values)
    return array.astype(float) if array.dtype == object else array


def load_result(path: str | os.PathLike[str]) -> Result:
    """The result saved in a folder, or in its ``result.json``."""
    import cattrs

    file = Path(path) / RESULT_FILE if Path(path).is_dir() else Path(path)
    converter = cattrs.Converter()
    converter.register_structure_hook(float, lambda x, _: np.nan if x is None else float(x))
    converter.register_structure_hook_func(lambda kind: get_origin(kind) is np.ndarray, _array)
    try:
        saved = json.loads(file.read_bytes())
        if saved["format_version"] <= FORMAT_VERSION:
            return converter.structure(saved, _KINDS[saved["kind"]])
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, cattrs.BaseValidationError):
        raise InputError(f"{file} is not a whole result, as --out or save_result writes") from None
    raise InputError(
        f"{file} has format version {saved['format_version']}, so it needs a later epimend"
    )
