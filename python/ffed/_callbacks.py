"""Adapts Python functions to the callbacks of the C API."""

from __future__ import annotations

import ctypes
import functools
from typing import Any, Callable, Optional

import numpy as np
import numpy.typing as npt

from . import _ranks
from ._masks import masked_as_nan
from ._native import PETSc, call, library, ts_handle, wrap

Array = npt.NDArray[np.float64]

EnergyFn = Callable[[PETSc.TS, PETSc.Vec], float]
GradientFn = Callable[[PETSc.TS, PETSc.Vec, PETSc.Vec], None]
MatrixFn = Callable[[PETSc.TS, PETSc.Vec, PETSc.Mat], None]
ActionFn = Callable[[PETSc.TS, PETSc.Vec, PETSc.Vec, PETSc.Vec], None]
ForcingFn = Callable[[PETSc.TS, float, PETSc.Vec], None]
DensityFn = Callable[[int, int, Array], Any]
SymbolFn = Callable[[int, "tuple[float, float, float]"], float]
BasisFn = Callable[[float, int], npt.ArrayLike]

# A function of the numbers and addresses that the bridge passes, or None for a callback that is not given.
Adapter = Optional[Callable[..., None]]


def declare(name: str, ts: PETSc.TS, slot: str, *arguments: object, **roles: Adapter) -> None:
    """Calls a C function whose last parameter is the context. Its callbacks replace those in the slot."""
    address, key = ts_handle(ts), f"ffed_{slot}"
    # After a call that fails, the library may hold either context.
    ts.setAttr(key, (ts.getAttr(key), roles))
    call(name, address, *arguments, ctypes.py_object(roles))
    ts.setAttr(key, roles)


def declare_passes(
    name: str, ts: PETSc.TS, density: Adapter, end_of_pass: Adapter, *arguments: object
) -> None:
    """As declare(), for a density that is compiled unless it has an adapter.

    All ranks call end_of_pass, if there is one, after each pass of the density over a state.
    """
    call("ffed_mark_densities", ts_handle(ts), end_of_pass is not None, density is not None)
    try:
        declare(name, ts, "potential", *arguments, density=density, end_of_pass=end_of_pass)
    finally:
        call("ffed_mark_densities", ts_handle(ts), False, False)


def entry(role: str, function: object) -> object:
    """The bridge's C function for a role, or a null pointer if there is no Python function for it."""
    if function is None:
        return None
    if not callable(function):
        raise TypeError(f"the {role} callback must be callable, not {type(function).__name__}")
    return getattr(library, f"ffed_{role}")


def _fill(target: Array, value: Any, what: str) -> None:
    """A number may stand for a row, but no row stands for several: that would hide a missing field."""
    is_sequence = isinstance(value, (list, tuple)) or np.ndim(value) > 0
    if target.ndim > 1 and is_sequence and len(value) == len(target):
        for row, part in zip(target, value):
            _fill(row, part, what)
        return
    array = np.asarray(value, dtype=object if target.ndim > 1 else None)
    if target.ndim > 1 or array.shape not in ((), target.shape) or array.dtype.kind not in "biuf":
        given = f"the shape {array.shape}" if array.ndim else repr(value)
        raise ValueError(f"{what} gave {given} in place of real numbers of shape {target.shape}")
    target[...] = array


def _store(address: int, shape: tuple[int, ...], value: Any, what: str) -> None:
    # Never a view of C's memory, which a traceback would outlive.
    result = np.empty(shape)
    _fill(result, masked_as_nan(value), what)
    ctypes.memmove(address, result.ctypes.data, result.nbytes)


def on_objects(function: Callable[..., None] | None, *kinds: type) -> Adapter:
    """For a collective callback of the TS and of arguments of these kinds."""
    if function is None:
        return None
    callback = function

    # It names no object, since a traceback would keep that alive.
    def adapter(ts: int, *arguments: Any) -> None:
        converted = (x if kind is float else wrap(kind, x) for kind, x in zip(kinds, arguments))
        with _ranks.together(ts, _ranks.PATIENCE):
            callback(wrap(PETSc.TS, ts), *converted)

    return adapter


def on_energy(function: EnergyFn | None) -> Adapter:
    if function is None:
        return None
    energy = function

    def adapter(ts: int, y: int, value: int) -> None:
        with _ranks.together(ts, _ranks.PATIENCE):
            _store(value, (), energy(wrap(PETSc.TS, ts), wrap(PETSc.Vec, y)), "the energy callback")

    return adapter


def on_basis(function: BasisFn, ts: int) -> Adapter:
    # Every rank builds the same tables, and so makes the same calls.
    def adapter(t: float, r: int, values: int) -> None:
        with _ranks.together(ts):
            _store(values, (r,), function(t, r), "the basis")

    return adapter


class Deferred:
    """Holds back the exception of a callback that is not collective, until all ranks can hear of it."""

    def __init__(self) -> None:
        self._error: BaseException | None = None

    def store(self, address: int, shape: tuple[int, ...], compute: Callable[[], Any], what: str) -> None:
        if self._error is None:
            try:
                _store(address, shape, compute(), what)
                return
            except BaseException as error:
                self._error = error
        _store(address, shape, np.zeros(shape), what)

    def release(self, among: int) -> None:
        try:
            _ranks.raise_on_all(among, self._error)
        finally:
            self._error = None


def declare_density(
    name: str,
    ts: PETSc.TS,
    axes: tuple[int, ...],
    density: DensityFn | None,
    hessian: DensityFn | None,
    *arguments: object,
) -> None:
    """As declare(), for a density whose y has these axes before that of the points."""
    deferred = Deferred()

    def adapter(derivative: int, first: int, count: int, y: int, result: int) -> None:
        function = hessian if derivative == 2 else density
        if count == 0 or function is None:
            return
        values = np.empty((*axes, count))
        ctypes.memmove(values.ctypes.data, y, values.nbytes)
        what = f"derivative {derivative} of the density"
        compute = functools.partial(function, derivative, first, values)
        deferred.store(result, (*axes * derivative, count), compute, what)

    declare_passes(name, ts, adapter, deferred.release, *arguments)
