"""Runs a Model on a uniform grid, from and to NumPy arrays."""

from __future__ import annotations

import contextlib
import hashlib
from dataclasses import dataclass
from typing import Mapping, Sequence

import numpy as np
import numpy.typing as npt

from ._callbacks import Array
from ._native import PETSc
from ._process import one_blas_thread, petsc_options
from ._progress import progress_bar
from ._ranks import first_message, together
from ._start import as_planes, check_domain
from .choices import Laplacian
from .energy import compute_energy
from .grids import Box, number, per_axis
from .model import Model

BOUNDARIES = ("periodic", "noflux", "dirichlet")
# Adaptive steps find their length from here within a few attempts, whatever the unit of time.
FIRST_STEP = 1e-2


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


def _require_agreement(ts: PETSc.TS, planes: Array, others: object) -> None:
    """Ranks that were given different problems would solve a patchwork of them."""
    if ts.getComm().getSize() == 1:
        return
    parts = {"start": repr(planes.shape).encode() + planes.tobytes(), "the problem": repr(others).encode()}
    for name, data in parts.items():
        digest = hashlib.sha256(data).digest()
        agreed = first_message(ts.handle, digest)
        with together(ts.handle):
            if digest != agreed:
                raise ValueError(
                    f"{name} differs between the ranks. Give all the same, with any random numbers seeded, "
                    "or pass comm=PETSc.COMM_SELF for a run on each"
                )


class _Layout:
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


def _advance(ts: PETSc.TS, state: PETSc.Vec, time: float) -> str:
    """Returns why it could not, or nothing."""
    if time <= ts.getTime():
        return ""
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
    return "" if reason == "CONVERGED_TIME" else f"the TS stopped with {reason}"


def _visit(ts: PETSc.TS, layout: _Layout, times: Array, shape: tuple[int, ...], step: float | None) -> Run:
    states, energies = np.empty((times.size, *shape)), np.empty(times.size)
    order = np.argsort(times)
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
    atol: float = 1e-5,
    rtol: float = 0.0,
    step: float | None = None,
    progress: bool | None = None,
    options: Mapping[str, object] | None = None,
    comm: PETSc.Comm | None = None,
) -> Run:
    """Evolves the model from start, at time 0, and returns its states and energies at the times.

    start: the values at the cell centres, as [x], [y, x] or [z, y, x]; for several fields, one for each.
    length: of the box. One for all axes, or one for each in the order of start's axes.
    boundary: "periodic", "noflux", or "dirichlet" for the value 0; likewise.
    laplacian: "stencil" for second differences, or "spectral".
    atol, rtol: the tolerances on each step.
    step: a fixed step, in place of adaptive ones.
    progress: whether to draw a bar. By default, on a terminal or in a notebook.
    options: any of PETSc's and ffed's, such as {"ts_ffed_stages": 4}.
    comm: the ranks that share the grid; by default all. Each gives the whole start, and gets the whole run.
    """
    with contextlib.ExitStack() as cleanup:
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
            atol, rtol = number(atol, "atol"), number(rtol, "rtol")
            number(atol + rtol, "atol + rtol", positive=True)
            step = None if step is None else number(step, "step", positive=True)
            options = {**({} if step is None else {"ts_adapt_type": "none"}), **(options or {})}
        _require_agreement(ts, planes, (model, lengths, kinds, laplacian, times.tolist(), atol, rtol, step))

        layout = _Layout(planes.shape, kinds, ts.getComm(), cleanup)
        layout.write(planes)
        ts.setDM(layout.da)
        ts.setType("ffed")
        walls = ["noflux" if kind == "periodic" else kind for kind in kinds]
        model.declare(ts, Box(lengths[::-1], walls[::-1]), laplacian)
        with together(ts.handle):
            check_domain(model, planes)
        ts.setTimeStep(step or FIRST_STEP)
        ts.setTolerances(rtol=rtol, atol=atol)
        with petsc_options(options), one_blas_thread(), progress_bar(ts, times.max(), progress):
            ts.setFromOptions()
            ts.setTime(0)
            ts.setExactFinalTime(PETSc.TS.ExactFinalTime.MATCHSTEP)
            run = _visit(ts, layout, times, planes.shape[1:] if len(planes) == 1 else planes.shape, step)
    return run
