"""An exception in a callback on one rank comes back as that exception on all."""

import itertools
import threading

import numpy as np

import ffed
from line import CELLS, RANK, RANKS, START, STIFFNESS, LineTest, needs_fftw, set_diagonal, well, whole
from models import integrate
from petsc4py import PETSc


class Trouble(Exception):
    pass


def failing(function, at_call, error=None):
    calls = itertools.count()

    def wrapped(*arguments):
        result = function(*arguments)
        if next(calls) == at_call and RANK == RANKS - 1:
            raise error or Trouble("on the last rank", 7)
        return result

    return wrapped


def gradient(ts, y, result):
    result.array = well(1, 0, y.array_r)


def potential(ts, y):
    return well(0, 0, whole(y)).sum()


def identity(ts, y, matrix):
    set_diagonal(matrix, np.ones(CELLS))


def copy(ts, y, v, product):
    v.copy(product)


def two_wells(derivative, first, y):
    values = well(derivative, first, y)
    return [values.sum(axis=0), values, np.eye(2)[..., None] * values][derivative]


class Exceptions(LineTest):
    def solve(self, start=START, state=None):
        try:
            self.ts.solve(state or self.vector(start))
        except PETSc.Error as error:
            # Newer releases of petsc4py wrap the exception of any callback.
            self.assertGreaterEqual(PETSc.Sys.getVersion(), (3, 23))
            raise error.__cause__

    def assert_trouble(self, function, *arguments):
        with self.assertRaises(Trouble) as caught:
            function(*arguments)
        self.assertEqual(caught.exception.args, ("on the last rank", 7))

    def test_every_kind_of_callback(self):
        A = self.matrix(STIFFNESS)
        for at_call in (0, 3):
            for function, *arguments in [
                (ffed.set_gradient_system, A, failing(potential, at_call), gradient),
                (ffed.set_gradient_system, A, potential, failing(gradient, at_call)),
                (ffed.set_hessian, self.da.createMat(), failing(identity, 0)),
                (ffed.set_metric, self.da.createMat(), failing(identity, at_call)),
                (ffed.set_mobility_function, A.copy(), identity, failing(copy, at_call)),
                (ffed.set_forcing, failing(lambda ts, t, result: result.set(0), at_call)),
                (ffed.set_energy, failing(lambda ts, y: 0.0, at_call)),
                (ffed.set_basis, failing(lambda t, r: t ** np.arange(r), at_call)),
            ]:
                self.use_fields(1)
                ffed.set_gradient_system(self.ts, A, potential, gradient)
                ffed.set_linear_model(self.ts, "krylov")
                function(self.ts, *arguments)
                self.assert_trouble(self.solve)

    def test_a_density_at_any_call_and_on_every_linear_model(self):
        for fields, model, at_call in itertools.product((1, 2), ffed.LinearModel, (0, 1, 2, 3, 5, 11, 40)):
            self.use_fields(fields)
            density = failing(two_wells if fields == 2 else well, at_call)
            if fields == 1:
                ffed.set_pointwise_gradient_system(self.ts, self.matrix(STIFFNESS), density)
            else:
                A = self.matrix(np.kron(STIFFNESS, np.eye(2)))
                ffed.set_block_gradient_system(self.ts, A, 2, density, density if at_call % 2 else None)
            ffed.set_linear_model(self.ts, model)
            self.assert_trouble(self.solve, np.repeat(START, fields))

    def test_the_run_can_go_on_from_its_last_step(self):
        expected = integrate(lambda y: y - y**3 - STIFFNESS @ y, START, [1])[0]
        for at_call in range(120, 180):
            self.use_fields(1)
            ffed.set_pointwise_gradient_system(self.ts, self.matrix(STIFFNESS), failing(well, at_call))
            state = self.vector(START)
            self.assert_trouble(self.solve, None, state)
            self.assertTrue(0 < self.ts.getTime() < 1)
            self.ts.solve(state)
            self.assert_close(whole(state), expected)

    def test_under_another_type(self):
        self.ts.setType("arkimex")
        ffed.set_pointwise_gradient_system(self.ts, self.matrix(STIFFNESS), failing(well, 20))
        self.assert_trouble(self.solve)

    @needs_fftw
    def test_symbol(self):
        symbol = failing(lambda field, k: 1.0, 0)
        da = PETSc.DMDA().create([CELLS, CELLS], boundary_type=["periodic"] * 2)
        self.assert_trouble(ffed.create_symbol_matrix, da, ffed.Box(1), symbol)

    def test_petsc4pys_own_callback(self):
        function = failing(lambda ts, t, y, result: result.set(1), 30)
        self.ts.setRHSFunction(ffed.collective(function), self.da.createGlobalVec())
        self.assert_trouble(self.solve)

    def test_exceptions_that_pickle_cannot_carry(self):
        class Local(ArithmeticError):
            def __init__(self, cell, value):
                super().__init__(f"{value} at {cell}")
                self.cell = cell

        locked = Trouble("locked")
        locked.lock = threading.Lock()
        for error in (KeyboardInterrupt(), FileNotFoundError(2, "absent", "table.csv"), locked, Local(3, -1)):
            ffed.set_pointwise_gradient_system(self.ts, self.matrix(STIFFNESS), failing(well, 2, error))
            with self.assertRaises(type(error)) as caught:
                self.solve()
            self.assertEqual(str(caught.exception), str(error))
        self.assertEqual(caught.exception.cell, 3)

    def test_a_wrong_result_is_named(self):
        for density, cause in [
            (lambda derivative, first, y: None, "derivative . of the density gave None"),
            (lambda derivative, first, y: y[0], r"the density gave the shape .* of shape \(2, "),
            (lambda derivative, first, y: two_wells(derivative, first, y) * 1j, "in place of real numbers"),
        ]:
            self.use_fields(2)
            ffed.set_block_gradient_system(self.ts, self.matrix(np.eye(2 * CELLS)), 2, density)
            self.assertRaisesRegex(ValueError, cause, self.solve, np.repeat(START, 2))
        ffed.set_energy(self.ts, lambda ts, y: None)
        state = self.da.createGlobalVec()
        self.assertRaisesRegex(ValueError, "energy callback gave None", ffed.compute_energy, self.ts, state)
