"""Systems and operators that ffed builds on a DMDA."""

from __future__ import annotations

import ctypes
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Sequence

import numpy as np

from ._callbacks import Deferred, DensityFn, SymbolFn, declare_density, entry
from ._native import Bool, PETSc, call, fetch, handle, integer, ts_handle, wrap
from .choices import Laplacian, Wall, choose

if TYPE_CHECKING:
    import sympy


def number(value: Any, name: str, positive: bool = False) -> float:
    """A finite number that is not negative."""
    try:
        converted = float(value)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a real number, not {value!r}") from None
    if not math.isfinite(converted) or converted < 0 or (positive and converted == 0):
        raise ValueError(f"{name} must be finite and {'positive' if positive else 'not negative'}: {value!r}")
    return converted


def per_axis(value: Any, axes: int, name: str) -> list[Any]:
    values = [value] * axes if np.ndim(value) == 0 else list(value)
    if len(values) != axes:
        raise ValueError(f"{name} has {len(values)} values, but the grid has {axes} dimension(s)")
    return values


@dataclass(frozen=True)
class Field:
    """A field u with the chemical potential mu = df/du - kappa Laplacian(u).

    It follows u' = mobility Laplacian(mu) if it is conserved, and u' = -mobility mu if not. symbol is the
    SymPy symbol that stands for it in a density, or that symbol's name.
    """

    symbol: sympy.Symbol | str
    kappa: float
    mobility: float = 1.0
    conserved: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.symbol, str) or getattr(self.symbol, "is_Symbol", False)):
            raise TypeError(f"a Field needs a SymPy symbol or a name, not {self.symbol!r}")
        for name in ("kappa", "mobility"):
            object.__setattr__(self, name, number(getattr(self, name), f"the {name} of {self.symbol}"))


@dataclass(frozen=True)
class Box:
    """The box whose cell centres are the points of a DMDA. The DMDA says which axes are periodic.

    Each member is one value for all axes, or one for each, with x first as in the DMDA.
    """

    length: float | Sequence[float]
    wall: Wall | str | Sequence[Wall | str] = Wall.NOFLUX


class _CBox(ctypes.Structure):
    _fields_ = [("length", ctypes.c_double * 3), ("wall", ctypes.c_int * 3)]


class _CField(ctypes.Structure):
    _fields_ = [("kappa", ctypes.c_double), ("mobility", ctypes.c_double), ("conserved", Bool)]


def _box_pointer(box: Box, da: PETSc.DM) -> object:
    if da.getType() != "da":
        raise ValueError(f"a box needs a DMDA, not a DM of type {da.getType()}")
    lengths = per_axis(box.length, da.getDimension(), "length")
    walls = [choose(Wall, wall) for wall in per_axis(box.wall, da.getDimension(), "wall")]
    return ctypes.byref(_CBox(tuple(lengths), tuple(walls)))


def phase_field_arguments(
    ts: PETSc.TS, box: Box, laplacian: Laplacian | str, fields: Sequence[Field]
) -> tuple[object, ...]:
    """Those of TSFFEDSetPhaseFieldSystem() between the TS and the density."""
    ts_handle(ts)
    array = (_CField * len(fields))(*(_CField(u.kappa, u.mobility, bool(u.conserved)) for u in fields))
    kind = ctypes.c_int(choose(Laplacian, laplacian))
    return _box_pointer(box, ts.getDM()), kind, integer(len(fields)), array


def set_phase_field_system(
    ts: PETSc.TS,
    box: Box,
    laplacian: Laplacian | str,
    fields: Sequence[Field],
    density: DensityFn,
    hessian: DensityFn | None = None,
) -> None:
    """As set_block_gradient_system(), with A, K and the energy scale made from the TS's DMDA."""
    entries = entry("density", density), entry("density", hessian)
    arguments = *phase_field_arguments(ts, box, laplacian, fields), *entries
    declare_density("TSFFEDSetPhaseFieldSystem", ts, (len(fields),), density, hessian, *arguments)


def create_symbol_matrix(da: PETSc.DMDA, box: Box, symbol: SymbolFn) -> PETSc.Mat:
    """The operator that multiplies the wave exp(i k.x) in each field by symbol(field, (kx, ky, kz))."""
    address = handle(da, PETSc.DM, "da")
    arguments = address, _box_pointer(box, da), entry("symbol", symbol)
    deferred = Deferred()

    def adapter(field: int, kx: float, ky: float, kz: float, value: int) -> None:
        deferred.store(value, (), lambda: symbol(field, (kx, ky, kz)), "the symbol")

    try:
        context = ctypes.py_object({"symbol": adapter})
        made = ctypes.c_void_p(fetch("TSFFEDCreateSymbolMatrix", ctypes.c_void_p, *arguments, context))
        matrix = wrap(PETSc.Mat, made.value or 0)
        call("MatDestroy", ctypes.byref(made))
    finally:
        deferred.release(da.handle)
    return matrix
