"""Results as plain JSON values."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

# Field metadata for arrays with a value for each run or case, which short output leaves out.
BULK = {"bulk": True}


def plain(value: Any, *, bulk: bool = True) -> Any:
    """Dataclasses as dicts, arrays as lists, and None for any number that is not finite."""
    if is_dataclass(value):
        kept = [field.name for field in fields(value) if bulk or field.metadata != BULK]
        value = {name: getattr(value, name) for name in kept}
    if isinstance(value, np.ndarray) and (value.dtype.kind != "f" or np.isfinite(value).all()):
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item, bulk=bulk) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, bulk=bulk) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_list(value: Any) -> list[Any]:
    """For a keyword that takes one value or several."""
    return list(value) if isinstance(value, list | tuple | np.ndarray) else [value]
