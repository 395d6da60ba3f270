"""NumPy drops the mask of a masked array when it converts one, or a list that holds one."""

from __future__ import annotations

from typing import Any, Sequence

import numpy as np


def _is_list(value: Any) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, (str, bytes, memoryview))


def has_masked_cells(value: Any) -> bool:
    if _is_list(value):
        return any(has_masked_cells(part) for part in value if not isinstance(part, float))
    # A variable in a file may turn into a masked array only as it is read.
    array = np.asanyarray(value) if hasattr(value, "__array__") else None
    return isinstance(array, np.ma.MaskedArray) and bool(np.any(array.mask))


def masked_as_nan(value: Any) -> Any:
    if not has_masked_cells(value):
        return value
    if _is_list(value):
        return [masked_as_nan(part) for part in value]
    array: Any = np.asanyarray(value)
    return np.where(array.mask, np.nan, array.data)
