"""Declared gradient systems, M y' = -K grad U(y) + f(t) with U = y'Ay/2 + V(y).

Each function is the C API's of the same name. Call ts.setDM() before them, and ts.setFromOptions() after.
"""

from __future__ import annotations

import ctypes

from ._callbacks import (
    ActionFn,
    DensityFn,
    EnergyFn,
    ForcingFn,
    GradientFn,
    MatrixFn,
    declare,
    declare_density,
    entry,
    on_energy,
    on_objects,
)
from ._native import PETSc, call, integer, optional_handle, ts_handle


def _matrix(matrix: PETSc.Mat | None, name: str) -> ctypes.c_void_p | None:
    return optional_handle(matrix, PETSc.Mat, name)


def set_gradient_system(
    ts: PETSc.TS, A: PETSc.Mat | None, potential: EnergyFn | None = None, gradient: GradientFn | None = None
) -> None:
    """potential(ts, y) returns V, summed over all ranks, and gradient(ts, y, result) sets its gradient."""
    arguments = _matrix(A, "A"), entry("energy", potential), entry("gradient", gradient)
    roles = {"energy": on_energy(potential), "gradient": on_objects(gradient, PETSc.Vec, PETSc.Vec)}
    declare("TSFFEDSetGradientSystem", ts, "potential", *arguments, **roles)


def set_pointwise_gradient_system(ts: PETSc.TS, A: PETSc.Mat | None, potential: DensityFn) -> None:
    """For a V that sums f over the entries.

    potential(derivative, first, y) returns derivative 0, 1 or 2 of f at each of the values y, which are this
    rank's entries from first on.
    """
    arguments = _matrix(A, "A"), entry("density", potential)
    declare_density("TSFFEDSetPointwiseGradientSystem", ts, (), potential, potential, *arguments)


def set_block_gradient_system(
    ts: PETSc.TS, A: PETSc.Mat | None, fields: int, density: DensityFn, hessian: DensityFn | None = None
) -> None:
    """For a V that sums a density f of several fields over the points.

    density(derivative, first, y) gets y[field, point], and returns f[point] for derivative 0 and
    df[field, point] for 1. hessian returns d2f[field, field, point] for 2, or else ffed takes differences.
    """
    arguments = _matrix(A, "A"), integer(fields), entry("density", density), entry("density", hessian)
    declare_density("TSFFEDSetBlockGradientSystem", ts, (fields,), density, hessian, *arguments)


def set_hessian(ts: PETSc.TS, H: PETSc.Mat, fill: MatrixFn) -> None:
    """fill(ts, y, H) assembles the Hessian of V."""
    adapter = on_objects(fill, PETSc.Vec, PETSc.Mat)
    declare("TSFFEDSetHessian", ts, "hessian", _matrix(H, "H"), entry("fill", fill), fill=adapter)


def set_mass_matrix(ts: PETSc.TS, M: PETSc.Mat | None) -> None:
    """A constant, invertible M. None is the identity."""
    call("TSFFEDSetMassMatrix", ts_handle(ts), _matrix(M, "M"))


def set_metric(ts: PETSc.TS, G: PETSc.Mat, fill: MatrixFn) -> None:
    """fill(ts, y, G) assembles a state-dependent M."""
    adapter = on_objects(fill, PETSc.Vec, PETSc.Mat)
    declare("TSFFEDSetMetric", ts, "metric", _matrix(G, "G"), entry("fill", fill), fill=adapter)


def set_mobility(ts: PETSc.TS, K: PETSc.Mat | None) -> None:
    """A constant K, which may be singular. None is the identity."""
    call("TSFFEDSetMobility", ts_handle(ts), _matrix(K, "K"))


def set_mobility_function(ts: PETSc.TS, K: PETSc.Mat, fill: MatrixFn, action: ActionFn | None = None) -> None:
    """fill(ts, y, K) assembles a state-dependent K. action(ts, y, v, product) spares most of those calls."""
    arguments = _matrix(K, "K"), entry("fill", fill), entry("action", action)
    roles = {
        "fill": on_objects(fill, PETSc.Vec, PETSc.Mat),
        "action": on_objects(action, PETSc.Vec, PETSc.Vec, PETSc.Vec),
    }
    declare("TSFFEDSetMobilityFunction", ts, "mobility", *arguments, **roles)


def set_forcing(ts: PETSc.TS, forcing: ForcingFn | None) -> None:
    """forcing(ts, t, result) sets f(t). A forced problem has no energy law."""
    adapter = on_objects(forcing, float, PETSc.Vec)
    declare("TSFFEDSetForcing", ts, "forcing", entry("forcing", forcing), forcing=adapter)
