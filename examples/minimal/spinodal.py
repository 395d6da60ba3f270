"""PFHub's benchmark 1a, spinodal decomposition, from its free-energy density. It also runs under mpiexec."""

import numpy as np
import sympy

import ffed
from petsc4py import PETSc

c = sympy.Symbol("c")
model = ffed.Model(5 * (c - 0.3) ** 2 * (0.7 - c) ** 2, [ffed.Field(c, kappa=2, mobility=5, conserved=True)])

y, x = np.mgrid[:200, :200] + 0.5
start = 0.5 + 0.01 * (
    np.cos(0.105 * x) * np.cos(0.11 * y)
    + (np.cos(0.13 * x) * np.cos(0.087 * y)) ** 2
    + np.cos(0.025 * x - 0.15 * y) * np.cos(0.07 * x - 0.02 * y)
)

run = ffed.evolve(model, start, length=200, times=[20, 100], atol=1e-5)
for time, state, energy in zip(run.times, run.states, run.energies):
    PETSc.Sys.Print(f"time {time:g}: energy {energy:.4f}  c from {state.min():.3f} to {state.max():.3f}")
