"""Model and evolve(), against reference values, closed forms and SciPy."""

import contextlib
import io
import pickle
import unittest

import numpy as np
import sympy

import ffed
import models
from line import RANK, needs_fftw
from models import Grid
from petsc4py import PETSc

c, eta = sympy.symbols("c eta")
WELL = 5 * (c - 0.3) ** 2 * (0.7 - c) ** 2
SPINODAL = ffed.Model(WELL, [ffed.Field(c, kappa=2, mobility=5, conserved=True)])
DECAY = ffed.Model(c**2 / 2, ffed.Field(c, kappa=0))


def noise(*shape):
    return np.random.default_rng(5).uniform(0.35, 0.65, shape)


def assert_close(actual, expected, tolerance):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=False)


class Evolve(unittest.TestCase):
    def check(self, model, grid, start, rate, **arguments):
        arguments.update(boundary=grid.boundary[::-1], atol=1e-9)
        run = ffed.evolve(model, start, grid.length[::-1], [0.2, 1], **arguments)
        self.assertEqual(run.states.shape, (2, *np.shape(start)))
        assert_close(run.states.reshape(2, -1), models.integrate(rate, np.array(start), [0.2, 1]), 1e-7)
        return run

    @needs_fftw
    def test_pfhub_1a_and_1b(self):
        start = models.pfhub_start(*Grid((200, 200), (200, 200), ()).centres())
        references = {"periodic": [319.157056, 212.27586], "noflux": [319.042856, 208.62901]}
        for boundary, energies in references.items():
            run = ffed.evolve(SPINODAL, start, length=200, times=[0, 20], atol=1e-7, boundary=boundary)
            assert_close(run.energies, energies, 2e-5)
            np.testing.assert_array_equal(run.states[0], start)

    def test_walls_and_unequal_axes_in_every_dimension(self):
        model = ffed.Model(WELL, [ffed.Field(c, kappa=2, mobility=3)])
        potential = models.double_well(5, 0.3, 0.7)
        for grid in [
            Grid((11,), (9,), ("dirichlet",)),
            Grid((7, 6), (9, 14), ("periodic", "dirichlet")),
            Grid((4, 5, 6), (9, 8, 12), ("dirichlet", "noflux", "periodic")),
        ]:
            run = self.check(model, grid, noise(*grid.cells[::-1]), models.allen_cahn(grid, 2, 3, potential))
            assert_close(run.energies, [grid.energy(state, 2, potential[0]) for state in run.states], 1e-10)

    def test_logarithmic_density(self):
        density = c * sympy.log(c) + (1 - c) * sympy.log(1 - c) + 3 * c * (1 - c)
        model = ffed.Model(density, [ffed.Field(c, kappa=2, mobility=5, conserved=True)])
        grid = Grid((6, 7), (18, 20), ("noflux", "periodic"))
        self.check(model, grid, noise(7, 6), models.cahn_hilliard(grid, potential=models.flory_huggins(3)))
        self.assertIsNone(model.degree)

    def test_several_fields(self):
        fields = [ffed.Field(c, kappa=1, mobility=5, conserved=True), ffed.Field(eta, kappa=2, mobility=3)]
        model = ffed.Model((c - eta**3.0) ** 2, fields)
        grid = Grid((6, 5), (18, 20), ("noflux", "periodic"))

        def rate(y):
            excess = 2 * (y[0] - y[1] ** 3)
            mu = excess - grid.diffusion(y[0]), -3 * y[1] ** 2 * excess - 2 * grid.diffusion(y[1])
            return np.array([5 * grid.diffusion(mu[0]), -3 * mu[1]])

        self.check(model, grid, list(noise(2, 5, 6)), rate)
        self.assertEqual(model.degree, 6)

    @needs_fftw
    def test_spectral_derivatives_are_exact_for_a_wave(self):
        x, y = Grid((8, 6), (2 * np.pi, np.pi), ()).centres()
        wave = np.cos(3 * x) * np.sin(2 * y)
        heat = ffed.Model(0, [ffed.Field("u", kappa=0.1)])
        walls = "dirichlet", "periodic"
        run = ffed.evolve(heat, wave, (np.pi, 2 * np.pi), 1, boundary=walls, laplacian="spectral", atol=1e-9)
        assert_close(run.states[0], wave * np.exp(-1.3), 1e-8)

    def test_times_in_any_order_and_at_any_scale(self):
        times = [2, 0, 1e-13, 1, 2, 1 + 1e-14]
        run = ffed.evolve(DECAY, np.ones(6, dtype=np.float32), 4, times, atol=1e-10)
        self.assertEqual(run.times.tolist(), times)
        assert_close(run.states[:, 3], np.exp(-run.times), 1e-9)
        assert_close(run.energies, 2 * np.exp(-2 * run.times), 1e-8)

    def test_long_fixed_steps_lower_the_energy(self):
        run = ffed.evolve(SPINODAL, noise(12, 12), 24, [1, *range(6, 52, 5)], step=5)
        self.assertEqual(run.steps, 11)
        self.assertLess(np.diff(run.energies).max(), 0)

    def test_options_last_for_one_run(self):
        options = {"ts_ffed_stages": 1, "-ts_ffed_method": "ffed"}
        midpoint = ffed.evolve(DECAY, np.ones(6), 1, 1, step=1, options=options)
        assert_close(midpoint.states, 1 / 3, 1e-9)
        self.assertFalse(PETSc.Options().hasName("ts_ffed_stages"))
        with self.assertWarnsRegex(UserWarning, "nothing read the option 'ts_ffed_stagse'"):
            ffed.evolve(DECAY, np.ones(6), 1, 1, options={"ts_ffed_stagse": 2})

    def test_a_run_on_each_rank(self):
        run = ffed.evolve(DECAY, np.full(4, RANK + 1), 1, 1, atol=1e-9, comm=PETSc.COMM_SELF)
        assert_close(run.states, (RANK + 1) / np.e, 1e-8)

    def test_rank_0_draws_the_progress_bar(self):
        for progress in (True, None):
            with contextlib.redirect_stderr(io.StringIO()) as drawn:
                run = ffed.evolve(DECAY, np.ones(6), 1, [1, 3], progress=progress)
            if progress and RANK == 0:
                self.assertRegex(drawn.getvalue(), rf"100%.* t = 3 of 3, step {run.steps} ")
            else:
                self.assertEqual(drawn.getvalue(), "")


class Densities(unittest.TestCase):
    def test_derivatives_match_differences(self):
        # Names that C has other uses for.
        a, b = sympy.symbols(r"count \eta_{1}")
        densities = [
            (a**7 * b / 3 - (10**22 * b + 1) / (10**22 * a**2), lambda a, b: a**7 * b / 3 - b / a**2),
            (
                abs(sympy.log(a / b)) + sympy.Max(a, 0.5) * sympy.tanh(sympy.pi * b) + sympy.sqrt(a) / b,
                lambda a, b: abs(np.log(a / b)) + np.maximum(a, 0.5) * np.tanh(np.pi * b) + np.sqrt(a) / b,
            ),
            (
                sympy.Piecewise((a * sympy.log(a - 0.5), a > 0.5), (sympy.exp(-a * b), True)),
                lambda a, b: np.where(a > 0.5, a * np.log(abs(a - 0.5)), np.exp(-a * b)),
            ),
        ]
        y = np.array([[0.3, 0.45, 0.7, 0.9], [0.6, 0.2, 0.8, 0.4]])
        for density, function in densities:
            model = ffed.Model(density, [ffed.Field(a, 1), ffed.Field(b, 1)])
            assert_close(model.evaluate(y), function(*y), 1e-14)
            for order in (1, 2):
                steps = 1e-6 * np.eye(2)[..., None]
                slopes = [model.evaluate(y + h, order - 1) - model.evaluate(y - h, order - 1) for h in steps]
                assert_close(model.evaluate(y, order), np.array(slopes) / 2e-6, 1e-6)

    def test_the_gradient_is_undefined_wherever_the_density_is(self):
        for density in (c - sympy.log(c), sympy.Piecewise((c**2, c > 0))):
            gradient = ffed.Model(density, [ffed.Field(c, 1)]).evaluate(np.array([[-1.0, 2.0]]), 1)
            self.assertEqual(np.isnan(gradient).tolist(), [[True, False]])

    def test_a_compiled_model_can_be_sent_to_another_process(self):
        self.assertEqual(SPINODAL.degree, 4)
        assert_close(pickle.loads(pickle.dumps(SPINODAL)).evaluate(np.array([[0.5]])), [0.008], 1e-17)
