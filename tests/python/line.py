"""A periodic line of cells, shared among all ranks, for the tests of the API."""

import os
import unittest

import numpy as np

import ffed
from petsc4py import PETSc

CELLS = 12
RANK, RANKS = PETSc.COMM_WORLD.getRank(), PETSc.COMM_WORLD.getSize()
START = 0.6 + 0.3 * np.sin(np.arange(CELLS))
# Minus the second difference.
STIFFNESS = 2 * np.eye(CELLS) - np.roll(np.eye(CELLS), 1, 0) - np.roll(np.eye(CELLS), -1, 0)
needs_fftw = unittest.skipUnless(os.environ["FFED_HAVE_FFTW"] == "1", "needs FFTW")


def well(derivative, first, y):
    return [(y**2 - 1) ** 2 / 4, y**3 - y, 3 * y**2 - 1][derivative]


def whole(vector):
    scatter, gathered = PETSc.Scatter.toAll(vector)
    scatter.scatter(vector, gathered)
    return gathered.array.copy()


def set_diagonal(matrix, values):
    for row, value in zip(range(*matrix.getOwnershipRange()), values):
        matrix.setValue(row, row, value)
    matrix.assemble()


class LineTest(unittest.TestCase):
    def setUp(self):
        self.use_fields(1)

    def use_fields(self, count):
        self.da = PETSc.DMDA().create([CELLS], dof=count, stencil_width=1, boundary_type=["periodic"])
        self.ts = PETSc.TS().create()
        self.ts.setDM(self.da)
        self.ts.setType("ffed")
        self.ts.setTolerances(rtol=0, atol=1e-9)
        self.ts.setTimeStep(0.01)
        self.ts.setMaxTime(1)
        self.ts.setExactFinalTime(PETSc.TS.ExactFinalTime.MATCHSTEP)

    def vector(self, values):
        vector = self.da.createGlobalVec()
        vector.array = np.ravel(values)[slice(*vector.getOwnershipRange())]
        return vector

    def matrix(self, dense):
        matrix = self.da.createMat()
        for row in range(*matrix.getOwnershipRange()):
            columns = np.flatnonzero(dense[row]).astype(PETSc.IntType)
            matrix.setValues([row], columns, dense[row, columns])
        matrix.assemble()
        return matrix

    def declare_well(self):
        ffed.set_pointwise_gradient_system(self.ts, self.matrix(STIFFNESS), well)

    def solve(self, start=START):
        state = self.vector(start)
        self.ts.solve(state)
        return whole(state)

    def assert_close(self, actual, expected, tolerance=1e-7):
        np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=False)
