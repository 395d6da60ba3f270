"""Runs a Model on a uniform grid, from and to NumPy arrays."""

from __future__ import annotations

import contextlib
import ctypes
import hashlib
from dataclasses import dataclass
from typing import Mapping, Sequence

import numpy as np
import numpy.typing as npt

from ._callbacks import Array
from ._interrupts import Interrupts
from ._layout import Layout
from ._native import PETSc, fetch, ts_handle
from ._options import by_name, is_given, petsc_options, shared_options
from ._process import one_blas_thread, one_run_at_a_time
from ._progress import progress_bar
from ._ranks import collective, first_message, together
from ._sizes import starting_sizes
from ._start import as_planes, check_domain
from ._tolerances import Tolerances, checked_atol
from .choices import Laplacian
from .energy import compute_energy
from .grids import Box, number, per_axis
from .model import Model

BOUNDARIES = ("periodic", "noflux", "dirichlet")
# Adaptive steps find their length from here within a few attempts, whatever the unit of time.
FIRST_STEP = 1e-2
# Far more than rounding adds to a sum of steps.
LANDING_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Run:
    """One entry for each time that was asked for, the same on all ranks."""

    times: Array
    states: Array  # Each has the shape of the start.
    energies: Array
    steps: int


class IntegrationError(RuntimeError):
    """The integrator could not go on. run holds the times that it did reach."""

    def __init__(self, message: str, run: Run | None = None) -> None:
        super().__init__(message)
        self.run = run


def _checked_times(times: npt.ArrayLike) -> Array:
    checked = np.array([number(time, "each of times") for time in np.ravel(times).tolist()])
    if np.ndim(times) > 1 or checked.size == 0:
        raise ValueError(f"times must be a time or a list of them, but has the shape {np.shape(times)}")
    return checked


def _checked_boundaries(boundary: str | Sequence[str], axes: int) -> list[str]:
    kinds = per_axis(boundary, axes, "boundary")
    for kind in kinds:
        if kind not in BOUNDARIES:
            raise ValueError(f"unknown boundary {kind!r}; choose from {', '.join(BOUNDARIES)}")
    return kinds


def _require_agreement(ts: PETSc.TS, name: str, data: bytes) -> None:
    """Ranks that were given different problems would solve a patchwork of them."""
    if ts.getComm().getSize() == 1:
        return
    digest = hashlib.sha256(data).digest()
    agreed = first_message(ts.handle, digest)
    with together(ts.handle):
        if digest != agreed:
            raise ValueError(
                f"{name} differs between the ranks. Give all the same, with any random numbers seeded, "
                "or pass comm=PETSc.COMM_SELF for a run on each"
            )


def _fixed_step(ts: PETSc.TS) -> float | None:
    """Whether an argument, an option or the type of TS has fixed it."""
    adapt = ctypes.c_void_p(fetch("TSGetAdapt", ctypes.c_void_p, ts_handle(ts)))
    return ts.getTimeStep() if fetch("TSAdaptGetType", ctypes.c_char_p, adapt) == b"none" else None


def _advance(ts: PETSc.TS, state: PETSc.Vec, time: float) -> str:
    """Returns why it could not, or nothing."""
    if time <= ts.getTime():
        return ""
    slack = LANDING_TOLERANCE * max(time, abs(ts.getTime()))
    ts.setMaxTime(time)
    try:
        ts.solve(state)
    except PETSc.Error as error:
        if error.__cause__ is not None:  # Newer releases of petsc4py wrap what a callback raised.
            raise error.__cause__ from None
        if ts.getConvergedReason() >= 0:
            raise
        return str(error).splitlines()[-1].partition("] ")[2]
    reasons = {value: name for name, value in vars(PETSc.TS.ConvergedReason).items() if name.isupper()}
    reason = reasons[ts.getConvergedReason()]
    if reason != "CONVERGED_TIME":
        return f"the TS stopped with {reason}"
    return "" if abs(ts.getTime() - time) <= slack else f"the type {ts.getType()} missed t = {time:g}"


def _visit(ts: PETSc.TS, layout: Layout, times: Array, shape: tuple[int, ...]) -> Run:
    states, energies = np.empty((times.size, *shape)), np.empty(times.size)
    order, step = np.argsort(times), _fixed_step(ts)
    for done, index in enumerate(order):
        if step is not None:  # The last one may have been cut, to land on its time.
            ts.setTimeStep(step)
        failure = _advance(ts, layout.state, times[index])
        energies[index] = compute_energy(ts, layout.state)
        if failure or not np.isfinite(energies[index]):
            kept = np.sort(order[:done])
            raise IntegrationError(
                f"the run failed at t = {ts.getTime():g}: {failure or 'the state is not finite'}",
                Run(times[kept], states[kept], energies[kept], ts.getStepNumber()),
            )
        states[index] = layout.read().reshape(shape)
    return Run(times, states, energies, ts.getStepNumber())


def evolve(
    model: Model,
    start: npt.ArrayLike,
    length: float | Sequence[float],
    times: npt.ArrayLike,
    *,
    boundary: str | Sequence[str] = "periodic",
    laplacian: Laplacian | str = "stencil",
    atol: float | Sequence[float] | None = None,
    rtol: float = 0.0,
    step: float | None = None,
    progress: bool | None = None,
    options: Mapping[str, object] | None = None,
    comm: PETSc.Comm | None = None,
) -> Run:
    """Evolves the model from start, by default at time 0, and returns its states and energies at the times.

    start: the values at the cell centres, as [x], [y, x] or [z, y, x]; for several fields, one for each.
    length: of the box. One for all axes, or one for each in the order of start's axes.
    boundary: "periodic", "noflux", or "dirichlet" for the value 0; likewise.
    laplacian: "stencil" for second differences, or "spectral".
    atol, rtol: the tolerances on each step. atol is one for all fields, or one for each; by default 1e-5 of
        each field's size.
    step: a fixed step, in place of adaptive ones.
    progress: whether to draw a bar. By default, on a terminal or in a notebook.
    options: any of PETSc's and ffed's, such as {"ts_ffed_stages": 4}.
    comm: the ranks that share the grid; by default all. Each gives the whole start, and gets the whole run.
    """
    with one_run_at_a_time, contextlib.ExitStack() as cleanup:
        ts = PETSc.TS().create(comm)
        cleanup.callback(ts.destroy)
        with together(ts.handle):
            if not isinstance(model, Model):
                raise TypeError(f"model must be an ffed.Model, not {type(model).__name__}")
            planes = as_planes(model, start)
            axes = planes.ndim - 1
            lengths = [number(side, "length", positive=True) for side in per_axis(length, axes, "length")]
            kinds = _checked_boundaries(boundary, axes)
            times = _checked_times(times)
            rtol = number(rtol, "rtol")
            atols = checked_atol(atol, rtol, len(planes))
            step = None if step is None else number(step, "step", positive=True)
            named_options = by_name(options)
        problem = model, lengths, kinds, laplacian, times.tolist(), atols, rtol, step
        _require_agreement(ts, "start", repr(planes.shape).encode() + planes.tobytes())
        _require_agreement(ts, "the problem", repr(problem).encode())

        layout = Layout(planes.shape, kinds, ts.getComm(), cleanup)
        layout.write(planes)
        ts.setDM(layout.da)
        ts.setType("ffed")
        interrupts = Interrupts(ts.handle, planes.size)
        walls = ["noflux" if kind == "periodic" else kind for kind in kinds]
        model._declare(ts, Box(lengths[::-1], walls[::-1]), laplacian, interrupts.end_pass)
        with together(ts.handle):
            check_domain(model, planes)
            cleanup.enter_context(petsc_options(named_options, times.max(), step))
        _require_agreement(ts, "the set of options", repr(shared_options()).encode())
        ts.setTimeStep(step or FIRST_STEP)
        ts.setTolerances(rtol=rtol)
        ts.setFromOptions()
        ts.setExactFinalTime(PETSc.TS.ExactFinalTime.MATCHSTEP)
        if not -np.inf < ts.getTime() <= times.min():
            raise ValueError(f"ts_init_time is {ts.getTime():g}, but one of times is {times.min():g}")

        tolerances = cleanup.enter_context(contextlib.closing(Tolerances(ts, layout.state)))
        if not is_given("ts_atol"):
            if atols is None:
                first_output = times.min(where=times > ts.getTime(), initial=times.max())
                tolerances.follow(starting_sizes(model, planes, lengths, first_output - ts.getTime()))
            else:
                tolerances.fix(atols)
        with one_blas_thread(), progress_bar(ts, times.max(), progress) as redraw, interrupts.held():

            def after_step(ts: PETSc.TS) -> None:
                tolerances.update()
                interrupts.poll()
                redraw()

            ts.setPostStep(collective(after_step))
            run = _visit(ts, layout, times, planes.shape[1:] if len(planes) == 1 else planes.shape)
    return run
