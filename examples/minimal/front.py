"""A travelling front of u' = u_xx + u (1 - u) (u - a), solved by ffed from petsc4py.

    python3 front.py -dll_append PATH/libffed.so

The program gives PETSc only a right-hand side and its Jacobian, as it would for any other integrator.
"""

import sys

import numpy as np
import numpy.typing as npt
import petsc4py

petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402  (PETSc reads the options, and loads the plugin, on import.)

THRESHOLD = 0.25
CELLS = 800
LENGTH = 80.0
DX = LENGTH / CELLS

grid = PETSc.DMDA().create([CELLS], stencil_width=1, boundary_type=["ghosted"])
first, end = grid.getRanges()[0]
ghosted = grid.createLocalVec()


def front(time: float) -> npt.NDArray[np.float64]:
    """The exact solution on the whole line, at this rank's cells."""
    x = (np.arange(first, end) + 0.5) * DX - LENGTH / 2
    speed = np.sqrt(2) * (0.5 - THRESHOLD)
    return np.asarray(1 / (1 + np.exp((x - speed * time) / np.sqrt(2))))


def right_hand_side(ts: PETSc.TS, time: float, state: PETSc.Vec, result: PETSc.Vec) -> None:
    grid.globalToLocal(state, ghosted)
    padded = ghosted.array
    if first == 0:
        padded[0] = 1
    if end == CELLS:
        padded[-1] = 0
    u = padded[1:-1]
    result.array = np.diff(padded, 2) / DX**2 + u * (1 - u) * (u - THRESHOLD)


def jacobian(ts: PETSc.TS, time: float, state: PETSc.Vec, _: PETSc.Mat, matrix: PETSc.Mat) -> None:
    for row, u in enumerate(state.array_r, first):
        reaction = -3 * u**2 + 2 * (1 + THRESHOLD) * u - THRESHOLD
        columns = [row - 1, row, row + 1 if row + 1 < CELLS else -1]  # PETSc ignores -1.
        matrix.setValues([row], columns, [1 / DX**2, reaction - 2 / DX**2, 1 / DX**2])
    matrix.assemble()


def main() -> None:
    state = grid.createGlobalVec()
    state.array = front(0)

    ts = PETSc.TS().create()
    ts.setType("ffed")
    ts.setRHSFunction(right_hand_side, grid.createGlobalVec())
    ts.setRHSJacobian(jacobian, grid.createMat())
    ts.setMaxTime(20)
    ts.setExactFinalTime(PETSc.TS.ExactFinalTime.MATCHSTEP)
    ts.setTolerances(rtol=0, atol=1e-7)
    ts.setFromOptions()
    ts.solve(state)

    state.array -= front(ts.getTime())
    PETSc.Sys.Print(f"integrator: {ts.getType()}\nsteps: {ts.getStepNumber()}")
    PETSc.Sys.Print(f"largest error: {state.norm(PETSc.NormType.INFINITY):.2e}")


if __name__ == "__main__":
    main()
