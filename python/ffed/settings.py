"""The settings of the method and its solvers. Each function is the C API's of the same name."""

from __future__ import annotations

import ctypes
import importlib
from ctypes import c_double, c_int, c_void_p
from typing import Any, Sequence, cast

from ._callbacks import BasisFn, declare, entry, on_basis
from ._installation import make_importable
from ._native import Bool, Int, PETSc, call, fetch, integer, ts_handle, wrap
from .choices import DenseOutput, Form, LinearModel, Method, Space, choose


def set_stages(ts: PETSc.TS, stages: int) -> None:
    """r from 1 to 8, for order 2r, or PETSc.DECIDE."""
    call("TSFFEDSetStages", ts_handle(ts), integer(stages))


def get_stages(ts: PETSc.TS) -> int:
    return int(fetch("TSFFEDGetStages", Int, ts_handle(ts)))


def set_quadrature_points(ts: PETSc.TS, points: int) -> None:
    """Gauss points, from r to 128, or PETSc.DECIDE."""
    call("TSFFEDSetQuadraturePoints", ts_handle(ts), integer(points))


def get_quadrature_points(ts: PETSc.TS) -> int:
    return int(fetch("TSFFEDGetQuadraturePoints", Int, ts_handle(ts)))


def set_degree(ts: PETSc.TS, degree: int) -> None:
    """The degree of the energy as a polynomial in the state, up to 32."""
    call("TSFFEDSetDegree", ts_handle(ts), integer(degree))


def get_degree(ts: PETSc.TS) -> int:
    return int(fetch("TSFFEDGetDegree", Int, ts_handle(ts)))


def set_method(ts: PETSc.TS, method: Method | str) -> None:
    """EFFED damps the stiff linear part, and FFED does not."""
    call("TSFFEDSetMethod", ts_handle(ts), c_int(choose(Method, method)))


def get_method(ts: PETSc.TS) -> Method:
    return Method(fetch("TSFFEDGetMethod", c_int, ts_handle(ts)))


def set_form(ts: PETSc.TS, form: Form | str) -> None:
    """The Galerkin form has the energy law. The nodal form is the paper's."""
    call("TSFFEDSetForm", ts_handle(ts), c_int(choose(Form, form)))


def get_form(ts: PETSc.TS) -> Form:
    return Form(fetch("TSFFEDGetForm", c_int, ts_handle(ts)))


def set_nodes(ts: PETSc.TS, nodes: Sequence[float]) -> None:
    """The nodal form's r increasing nodes in (0, 1]. With none, the Gauss nodes."""
    call("TSFFEDSetNodes", ts_handle(ts), integer(len(nodes)), (c_double * len(nodes))(*nodes))


def get_nodes(ts: PETSc.TS) -> list[float]:
    count, nodes = Int(), ctypes.POINTER(c_double)()
    call("TSFFEDGetNodes", ts_handle(ts), ctypes.byref(count), ctypes.byref(nodes))
    return [nodes[k] for k in range(count.value)]


def set_space(ts: PETSc.TS, space: Space | str) -> None:
    """The space that holds y' within a step."""
    call("TSFFEDSetSpace", ts_handle(ts), c_int(choose(Space, space)))


def get_space(ts: PETSc.TS) -> Space:
    return Space(fetch("TSFFEDGetSpace", c_int, ts_handle(ts)))


def set_frequency(ts: PETSc.TS, frequency: float) -> None:
    """That of the trigonometric space, in radians per unit of time."""
    call("TSFFEDSetFrequency", ts_handle(ts), c_double(frequency))


def get_frequency(ts: PETSc.TS) -> float:
    return float(fetch("TSFFEDGetFrequency", c_double, ts_handle(ts)))


def set_rate(ts: PETSc.TS, rate: float) -> None:
    """That of the exponential space; negative for decay."""
    call("TSFFEDSetRate", ts_handle(ts), c_double(rate))


def get_rate(ts: PETSc.TS) -> float:
    return float(fetch("TSFFEDGetRate", c_double, ts_handle(ts)))


def set_basis(ts: PETSc.TS, basis: BasisFn) -> None:
    """Fits the method to the r functions whose values basis(t, r) returns, at time t into a step."""
    declare("TSFFEDSetBasis", ts, "basis", entry("basis", basis), basis=on_basis(basis, ts.handle))
    ts.setAttr("ffed_basis_function", basis)


def get_basis(ts: PETSc.TS) -> BasisFn | None:
    """The function that set_basis() was given."""
    ts_handle(ts)
    return cast("BasisFn | None", ts.getAttr("ffed_basis_function"))


def set_dense_output(ts: PETSc.TS, kind: DenseOutput | str) -> None:
    """Whether ts.interpolate() takes a shorter step, or reads the stage function."""
    call("TSFFEDSetDenseOutput", ts_handle(ts), c_int(choose(DenseOutput, kind)))


def get_dense_output(ts: PETSc.TS) -> DenseOutput:
    return DenseOutput(fetch("TSFFEDGetDenseOutput", c_int, ts_handle(ts)))


def set_linear_model(ts: PETSc.TS, model: LinearModel | str) -> None:
    """What stands for the Jacobian. It decides the cost of a run, and not its accuracy."""
    call("TSFFEDSetLinearModel", ts_handle(ts), c_int(choose(LinearModel, model)))


def get_linear_model(ts: PETSc.TS) -> LinearModel:
    return LinearModel(fetch("TSFFEDGetLinearModel", c_int, ts_handle(ts)))


def set_use_fft(ts: PETSc.TS, use: bool) -> None:
    """Allows transforms, for a problem on a DMDA."""
    call("TSFFEDSetUseFFT", ts_handle(ts), Bool(bool(use)))


def get_use_fft(ts: PETSc.TS) -> bool:
    return bool(fetch("TSFFEDGetUseFFT", Bool, ts_handle(ts)))


def get_fft_active(ts: PETSc.TS) -> bool:
    """Whether the last step used transforms."""
    return bool(fetch("TSFFEDGetFFTActive", Bool, ts_handle(ts)))


def set_shift(ts: PETSc.TS, shift: float) -> None:
    """What stands for the Hessian of V on the FFT path, or PETSc.DECIDE to follow the solution."""
    call("TSFFEDSetShift", ts_handle(ts), c_double(shift))


def get_shift(ts: PETSc.TS) -> float:
    return float(fetch("TSFFEDGetShift", c_double, ts_handle(ts)))


def get_snes(ts: PETSc.TS) -> PETSc.SNES:
    """The solver of the collocation system."""
    return wrap(PETSc.SNES, fetch("TSFFEDGetSNES", c_void_p, ts_handle(ts)))


def get_mfn(ts: PETSc.TS) -> Any:
    """The matrix-function solver, as a SLEPc.MFN. Only this function needs slepc4py."""
    make_importable("slepc4py")
    slepc = importlib.import_module("slepc4py.SLEPc")
    return wrap(slepc.MFN, fetch("TSFFEDGetMFN", c_void_p, ts_handle(ts)), slepc)
