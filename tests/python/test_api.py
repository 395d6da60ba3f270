"""The C API from Python, against SciPy and closed forms."""

import gc
import importlib.util
import re
import weakref
from pathlib import Path

import numpy as np

import ffed
from line import CELLS, START, STIFFNESS, LineTest, needs_fftw, set_diagonal, well, whole
from models import integrate
from petsc4py import PETSc

HEADER = (Path(__file__).parents[2] / "include/ffed/ffed.h").read_text()


def force(y):
    return y - y**3 - STIFFNESS @ y


def energy(y):
    return y @ STIFFNESS @ y / 2 + well(0, 0, y).sum()


def coupled(derivative, first, y):
    c, eta = y
    return [(c - eta) ** 2 / 2 + eta**4 / 4, [c - eta, eta - c + eta**3], [[1, -1], [-1, 1 + 3 * eta**2]]][
        derivative
    ]


class Settings(LineTest):
    def test_every_function_of_the_header_is_here(self):
        names = set(re.findall(r"^FFED_EXTERN PetscErrorCode TSFFED(\w+)", HEADER, re.MULTILINE))
        here = {name.replace("_", "") for name in ffed.__all__}
        self.assertGreater(len(names), 50)
        self.assertEqual({name for name in names if name.lower() not in here}, {"InitializePackage"})

    def test_enums_have_the_values_of_the_header(self):
        enums = re.findall(r"typedef enum \{(.*?)\} TSFFED(\w+);", HEADER, re.DOTALL)
        self.assertEqual(len(enums), 7)
        for body, name in enums:
            members = [(member, k) for k, member in enumerate(re.findall(r"TS_FFED_\w+_([A-Z]+)\b", body))]
            self.assertEqual([(member.name, member.value) for member in getattr(ffed, name)], members)

    def test_each_getter_returns_what_was_set(self):
        values = dict(
            stages=2, quadrature_points=7, degree=6, method=ffed.Method.FFED, form=ffed.Form.NODAL,
            nodes=[0.25, 1.0], space=ffed.Space.EXPONENTIAL, frequency=2.5, rate=-3.0, use_fft=False,
            dense_output=ffed.DenseOutput.STAGE, linear_model=ffed.LinearModel.KRYLOV, shift=0.5,
            energy_scale=4.0, energy_guard=False, test_gradient=True, monitor_energy=PETSc.Viewer.STDOUT(),
        )
        for name, value in values.items():
            self.assertNotEqual(getattr(ffed, f"get_{name}")(self.ts), value, name)
            getattr(ffed, f"set_{name}")(self.ts, value)
        self.assertEqual({name: getattr(ffed, f"get_{name}")(self.ts) for name in values}, values)
        ffed.set_method(self.ts, "effed")
        self.assertIs(ffed.get_method(self.ts), ffed.Method.EFFED)

    def test_solvers_are_the_integrators_own(self):
        self.declare_well()
        self.solve()
        self.assertEqual(ffed.get_snes(self.ts).getType(), "mixing")
        self.assertGreater(ffed.get_snes(self.ts).getConvergedReason(), 0)

    def test_matrix_function_solver(self):
        try:
            ffed.get_mfn(self.ts).setTolerances(3e-7)
        except ModuleNotFoundError:
            self.assertIsNone(importlib.util.find_spec("slepc4py"))
            self.skipTest("needs slepc4py")
        self.assertEqual(ffed.get_mfn(self.ts).getTolerances()[0], 3e-7)

    def test_bad_arguments_are_named(self):
        for kind, cause, function, *arguments in [
            (PETSc.Error, "from 1 to 8", ffed.set_stages, self.ts, 9),
            (OverflowError, "too large", ffed.set_stages, self.ts, 2**64 + 3),
            (TypeError, "integer", ffed.set_stages, self.ts, 2.5),
            (TypeError, "ts must be a PETSc.TS, not DMDA", ffed.get_stages, self.da),
            (ValueError, "ts has not been created", ffed.get_stages, PETSc.TS()),
            (ValueError, "K has not been created", ffed.set_mobility, self.ts, PETSc.Mat()),
            (TypeError, "M must be a PETSc.Mat, not ndarray", ffed.set_mass_matrix, self.ts, STIFFNESS),
            (ValueError, "'bdf'; choose from effed, ffed", ffed.set_method, self.ts, "bdf"),
            (TypeError, "energy callback must be callable", ffed.set_energy, self.ts, 1.0),
        ]:
            self.assertRaisesRegex(kind, cause, function, *arguments)


class Declarations(LineTest):
    def check(self, rate, start=START):
        self.assert_close(self.solve(start), integrate(rate, np.asarray(start), [1])[0])

    def test_pointwise_system_and_its_energy(self):
        self.declare_well()
        ffed.set_energy_scale(self.ts, 3)
        ffed.set_method(self.ts, "ffed")
        energies, dissipations = [3 * energy(START)], []

        def record(ts):
            energies.append(ffed.compute_energy(ts, ts.getSolution()))
            dissipations.append(ffed.get_dissipation(ts))

        self.ts.setPostStep(record)
        self.check(force)
        self.assert_close(energies[-1], 3 * energy(whole(self.ts.getSolution())), 1e-12)
        self.assert_close(-np.diff(energies), dissipations)
        self.assertEqual(ffed.get_energy_guard_count(self.ts), 0)

    def test_pointwise_potential_is_told_where_it_is(self):
        targets = self.vector(np.arange(CELLS)).array

        def spring(derivative, first, y):
            offset = y - targets[first:first + len(y)]
            return [offset**2 / 2, offset, 1][derivative]

        self.ts.setSolution(self.vector(START))
        ffed.set_pointwise_gradient_system(self.ts, None, spring)
        self.assert_close(self.solve(), np.arange(CELLS) + (START - np.arange(CELLS)) / np.e)

    def test_general_potential_with_hessian_mass_mobility_and_forcing(self):
        def gradient(ts, y, result):
            result.array = well(1, 0, y.array_r)

        def potential(ts, y):
            return well(0, 0, whole(y)).sum()

        def hessian(ts, y, H):
            set_diagonal(H, well(2, 0, y.array_r))

        def rate(y):
            """The last entry is the clock."""
            return np.append(np.linalg.solve(mass, STIFFNESS @ force(y[:-1]) + y[-1]), 1)

        mass = np.eye(CELLS) + STIFFNESS / 6
        ffed.set_gradient_system(self.ts, self.matrix(STIFFNESS), potential, gradient)
        ffed.set_hessian(self.ts, self.da.createMat(), hessian)
        ffed.set_mass_matrix(self.ts, self.matrix(mass))
        ffed.set_mobility(self.ts, self.matrix(STIFFNESS))
        ffed.set_forcing(self.ts, lambda ts, t, result: result.set(t))
        self.assert_close(self.solve(), integrate(rate, np.append(START, 0), [1])[0, :-1])

    def test_metric(self):
        self.declare_well()
        ffed.set_metric(self.ts, self.da.createMat(), lambda ts, y, G: set_diagonal(G, 1 + y.array_r**2))
        self.check(lambda y: force(y) / (1 + y**2))

    def test_mobility_function(self):
        def action(ts, y, v, product):
            product.array = (1 + y.array_r**2) * v.array_r

        self.declare_well()
        ffed.set_mobility_function(
            self.ts, self.da.createMat(), lambda ts, y, K: set_diagonal(K, 1 + y.array_r**2), action
        )
        self.check(lambda y: force(y) * (1 + y**2))

    def test_block_system(self):
        start = np.stack([START, START[::-1]], axis=1)
        for hessian in (None, coupled):
            self.use_fields(2)
            A = self.matrix(np.kron(STIFFNESS, np.eye(2)))
            ffed.set_block_gradient_system(self.ts, A, 2, coupled, hessian)
            self.check(lambda y: -STIFFNESS @ y - np.transpose(coupled(1, 0, y.T)), start)

    @needs_fftw
    def test_phase_field_system_takes_the_fft_path(self):
        def rate(y):
            mu = np.transpose(coupled(1, 0, y.T)) + 4 * STIFFNESS @ y * [0.1, 0.2]
            return -np.stack([0.3 * 4 * STIFFNESS @ mu[:, 0], 2 * mu[:, 1]], axis=1)

        self.use_fields(2)
        fields = [ffed.Field("c", 0.1, 0.3, conserved=True), ffed.Field("eta", 0.2, 2)]
        ffed.set_phase_field_system(self.ts, ffed.Box(CELLS / 2), "stencil", fields, coupled)
        self.check(rate, np.stack([START, START[::-1]], axis=1))
        self.assertTrue(ffed.get_fft_active(self.ts))

    @needs_fftw
    def test_symbol_matrix(self):
        A = ffed.create_symbol_matrix(self.da, ffed.Box(2 * np.pi), lambda field, k: k[0] ** 4 / 16)
        self.assertEqual(A.getRefCount(), 1)
        ffed.set_gradient_system(self.ts, A)
        wave = np.cos(4 * np.pi * np.arange(CELLS) / CELLS)
        self.assert_close(self.solve(wave), wave / np.e)

    def test_energy_of_an_undeclared_problem(self):
        def right_hand_side(ts, t, y, result):
            result.array = force(whole(y))[slice(*y.getOwnershipRange())]

        self.ts.setRHSFunction(right_hand_side, self.da.createGlobalVec())
        ffed.set_energy(self.ts, lambda ts, y: energy(whole(y)))
        self.check(force)
        self.assertEqual(ffed.compute_energy(self.ts, self.vector(START)), energy(START))

    def test_a_basis_that_holds_the_solution_is_exact_in_one_step(self):
        def basis(t, r):
            return [np.exp(-3 * t)]

        ffed.set_gradient_system(self.ts, self.matrix(3 * np.eye(CELLS)))
        ffed.set_method(self.ts, "ffed")
        ffed.set_stages(self.ts, 1)
        ffed.set_basis(self.ts, basis)
        self.ts.setTimeStep(1)
        self.ts.setTolerances(rtol=0, atol=1e3)
        ffed.get_snes(self.ts).setTolerances(rtol=1e-12)
        self.assert_close(self.solve(), START * np.exp(-3), 1e-9)
        self.assertEqual((self.ts.getStepNumber(), ffed.get_basis(self.ts)), (1, basis))

    def test_other_types_solve_a_declared_system(self):
        self.declare_well()
        self.ts.setType("arkimex")
        self.check(force)

    def test_a_callback_lives_as_long_as_its_ts(self):
        def potential(derivative, first, y):
            return well(derivative, first, y)

        watch = weakref.ref(potential)
        ffed.set_pointwise_gradient_system(self.ts, self.matrix(STIFFNESS), potential)
        del potential
        gc.collect()
        self.check(force)
        self.ts.destroy()
        gc.collect()
        self.assertIsNone(watch())
