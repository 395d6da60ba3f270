"""The energy, its guard and its monitor. Each function is the C API's of the same name."""

from __future__ import annotations

from ctypes import c_double, c_void_p

from ._callbacks import EnergyFn, declare, entry, on_energy
from ._native import Bool, Int, PETSc, call, fetch, handle, optional_handle, ts_handle, wrap


def set_energy(ts: PETSc.TS, energy: EnergyFn | None) -> None:
    """Gives an undeclared problem its energy(ts, y), summed over all ranks."""
    declare("TSFFEDSetEnergy", ts, "energy", entry("energy", energy), energy=on_energy(energy))


def set_energy_scale(ts: PETSc.TS, scale: float) -> None:
    """A positive factor on every reported energy, such as the volume of a cell."""
    call("TSFFEDSetEnergyScale", ts_handle(ts), c_double(scale))


def get_energy_scale(ts: PETSc.TS) -> float:
    return float(fetch("TSFFEDGetEnergyScale", c_double, ts_handle(ts)))


def compute_energy(ts: PETSc.TS, y: PETSc.Vec) -> float:
    return float(fetch("TSFFEDComputeEnergy", c_double, ts_handle(ts), handle(y, PETSc.Vec, "y")))


def get_dissipation(ts: PETSc.TS) -> float:
    """The energy that the last step of a declared system dissipated, by the method's energy identity."""
    return float(fetch("TSFFEDGetDissipation", c_double, ts_handle(ts)))


def set_energy_guard(ts: PETSc.TS, guard: bool) -> None:
    """Whether to reject a step that raises the energy."""
    call("TSFFEDSetEnergyGuard", ts_handle(ts), Bool(bool(guard)))


def get_energy_guard(ts: PETSc.TS) -> bool:
    return bool(fetch("TSFFEDGetEnergyGuard", Bool, ts_handle(ts)))


def get_energy_guard_count(ts: PETSc.TS) -> int:
    """How many steps the guard has rejected."""
    return int(fetch("TSFFEDGetEnergyGuardCount", Int, ts_handle(ts)))


def set_monitor_energy(ts: PETSc.TS, viewer: PETSc.Viewer | None) -> None:
    """Prints the energy and the dissipation at each step. None turns that off."""
    call("TSFFEDSetMonitorEnergy", ts_handle(ts), optional_handle(viewer, PETSc.Viewer, "viewer"))


def get_monitor_energy(ts: PETSc.TS) -> PETSc.Viewer | None:
    address = fetch("TSFFEDGetMonitorEnergy", c_void_p, ts_handle(ts))
    return wrap(PETSc.Viewer, address) if address else None


def set_test_gradient(ts: PETSc.TS, test: bool) -> None:
    """Whether to check the declared gradient and Hessian before the first step."""
    call("TSFFEDSetTestGradient", ts_handle(ts), Bool(bool(test)))


def get_test_gradient(ts: PETSc.TS) -> bool:
    return bool(fetch("TSFFEDGetTestGradient", Bool, ts_handle(ts)))
