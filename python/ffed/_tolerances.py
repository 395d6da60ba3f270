"""The absolute tolerance of each field, which by default follows that field's size."""

from __future__ import annotations

from ctypes import c_double
from typing import Any

import numpy as np

from ._callbacks import Array
from ._native import PETSc, call, optional_handle, ts_handle
from .grids import number

DEFAULT_SHARE_OF_SIZE = 1e-5
# Sizes in this range count as 1, so that fractions and order parameters share one tolerance, which is faster.
NEAR_ONE = (0.1, 10)


def checked_atol(atol: Any, rtol: float, fields: int) -> list[float] | None:
    if atol is None:
        return None
    given = [atol] * fields if np.ndim(atol) == 0 else list(atol)
    if len(given) != fields:
        raise ValueError(f"atol has {len(given)} values, but the model has {fields} field(s)")
    checked = [number(value, "atol") for value in given]
    number(min(checked) + rtol, "atol + rtol", positive=True)
    return checked


class Tolerances:
    """Gives a TS one absolute tolerance for each field of its state."""

    def __init__(self, ts: PETSc.TS, state: PETSc.Vec) -> None:
        self._ts, self._state = ts, state
        self._rtol = ts.getTolerances()[0]
        self._by_entry: PETSc.Vec | None = None
        self._current: list[float] = []
        self._sizes: Array | None = None

    def fix(self, atol: list[float]) -> None:
        if atol == self._current:
            return
        self._current = atol
        # A TS never gives up a vector of tolerances, and one number is faster.
        if self._by_entry is None and len(set(atol)) > 1:
            self._by_entry = self._state.duplicate()
        if self._by_entry is not None:
            self._by_entry.array = np.tile(atol, self._state.getLocalSize() // len(atol))
        by_entry = optional_handle(self._by_entry, PETSc.Vec, "atol")
        absolute, relative = c_double(min(atol)), c_double(self._rtol)
        call("TSSetTolerances", ts_handle(self._ts), absolute, by_entry, relative, None)

    def follow(self, sizes: Array) -> None:
        """Sets the default tolerances for these sizes, which update() raises as the fields grow."""
        self._sizes = sizes
        # Nothing tells the unit of a field that is still 0, and a tolerance of 0 would leave it unchecked.
        known = np.where(sizes > 0, sizes, sizes[sizes > 0].min() if sizes.any() else 1)
        # In powers of two, so that the tolerances seldom change.
        rounded = np.where((NEAR_ONE[0] <= known) & (known <= NEAR_ONE[1]), 1, 2 ** np.floor(np.log2(known)))
        self.fix((DEFAULT_SHARE_OF_SIZE * rounded).tolist())

    def update(self) -> None:
        """Collective."""
        if self._sizes is None:
            return
        now = np.array([self._state.strideNorm(i, PETSc.NormType.INFINITY) for i in range(len(self._sizes))])
        if (now > self._sizes).any() and np.isfinite(now).all():
            self.follow(np.maximum(now, self._sizes))

    def close(self) -> None:
        if self._by_entry is not None:
            self._by_entry.destroy()
