"""The grid of a run, shared among its ranks."""

from __future__ import annotations

import contextlib

import numpy as np

from ._callbacks import Array
from ._native import PETSc


class Layout:
    """A DMDA for arrays [field, z, y, x], and the way between them and its vectors."""

    def __init__(
        self, shape: tuple[int, ...], kinds: list[str], comm: PETSc.Comm, cleanup: contextlib.ExitStack
    ) -> None:
        self._shape = (*shape[1:], shape[0])
        self.da = PETSc.DMDA().create(
            sizes=shape[:0:-1],
            dof=shape[0],
            boundary_type=["periodic" if kind == "periodic" else "none" for kind in reversed(kinds)],
            stencil_type="star",
            stencil_width=1,
            comm=comm,
        )
        self.state = self.da.createGlobalVec()
        self._natural = self.da.createNaturalVec()
        self._gather, self._whole = PETSc.Scatter.toAll(self._natural)
        for made in (self.da, self.state, self._natural, self._gather, self._whole):
            cleanup.callback(made.destroy)

    def write(self, planes: Array) -> None:
        owned = tuple(slice(*extent) for extent in reversed(self.da.getRanges()))
        self.state.array = np.moveaxis(planes, 0, -1)[owned].ravel()

    def read(self) -> Array:
        """A view, which the next call overwrites."""
        self.da.globalToNatural(self.state, self._natural)
        self._gather.scatter(self._natural, self._whole)
        return np.moveaxis(self._whole.array_r.reshape(self._shape), -1, 0)
