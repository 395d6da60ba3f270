"""Slow modes that a linear model takes for stiff ones, rough models, and runs that come to rest.

The right values are closed forms, SciPy's, or those on which other integrators agree at tight tolerances.
"""

import pathlib
import re
import tempfile
import unittest

import numpy as np
import scipy.integrate
import sympy

import ffed

c = sympy.Symbol("c", real=True)
DOUBLE_WELL = (c**2 - 1) ** 2 / 4
MIXTURE = c * sympy.log(c) + (1 - c) * sympy.log(1 - c) + 3 * c * (1 - c)
SPINODAL = ffed.Model(5 * (c - 0.3) ** 2 * (0.7 - c) ** 2, ffed.Field(c, kappa=2, mobility=5, conserved=True))
QUENCH = 0.5 + 0.05 * np.random.default_rng(1).uniform(-1, 1, (32, 32))


def centres(cells, length=1):
    return (np.arange(cells) + 0.5) * length / cells


def on_line(density, kappa, start, length, end):
    model = ffed.Model(density, ffed.Field(c, kappa=kappa))
    return ffed.evolve(model, start, length, [end], boundary="noflux").states[-1]


def with_iterations(*arguments, options=(), **named):
    """A run, and its nonlinear and linear iterations together."""
    with tempfile.TemporaryDirectory() as folder:
        view = pathlib.Path(folder) / "view"
        run = ffed.evolve(*arguments, options=dict(options, ts_view=f"ascii:{view}"), **named)
        text = view.read_text()
    counts = re.findall(r"^  total number of (?:non)?linear solver iterations=(\d+)", text, re.M)
    nonlinear, linear = map(int, counts[-2:])
    return run, nonlinear + linear


class SoftModes(unittest.TestCase):
    def test_locked_fields_decay_as_if_alone(self):
        other = sympy.Symbol("other", real=True)
        model = ffed.Model(1e7 * (c - other) ** 2 / 2, [ffed.Field(field, kappa=0.1) for field in (c, other)])
        wave = np.cos(np.pi * centres(64))
        run = ffed.evolve(model, [wave, wave], 1, [1], boundary="noflux")
        exact = np.exp(-0.1 * (128 * np.sin(np.pi / 128)) ** 2) * wave
        np.testing.assert_allclose(run.states[-1], [exact, exact], rtol=0, atol=2e-4)

    def test_two_kinks_creep_together(self):
        start = np.tanh((abs(centres(256, 40) - 20) - 6) / np.sqrt(2))
        self.assertAlmostEqual(on_line(DOUBLE_WELL, 1, start, 40, 3e5).mean(), 0.434815, delta=5e-4)

    def check_front(self, density, power):
        def rate(_, u):
            return np.diff(u, 2, prepend=u[0], append=u[-1]) / 0.4**2 + u - u**power

        start = 1.0 * (centres(1000, 400) < 10)
        # Short explicit steps keep the error small beside the solution, however small that is.
        right = scipy.integrate.solve_ivp(rate, (0, 50), start, t_eval=[50], max_step=0.04, rtol=1e-8).y[:, 0]
        self.assertAlmostEqual(right.mean(), 0.26, delta=0.01)
        self.assertAlmostEqual(on_line(density, 1, start, 400, 50).mean(), right.mean(), delta=0.01)

    def test_a_cubic_front_invades_an_unstable_state(self):
        self.check_front(DOUBLE_WELL, 3)

    def test_a_logistic_front_invades_an_unstable_state(self):
        self.check_front(c**3 / 3 - c**2 / 2, 2)


class Rough(unittest.TestCase):
    def test_a_logarithm_from_a_dilute_start(self):
        start = np.where(centres(200) < 0.3, 0.9, 1e-10)
        self.assertAlmostEqual(on_line(MIXTURE, 1e-3, start, 1, 0.02).mean(), 0.2897375, delta=1e-4)

    def test_a_hard_obstacle(self):
        density = c * (1 - c) + 1e10 * (sympy.Min(c, 0) ** 2 + sympy.Max(c - 1, 0) ** 2)
        start = 0.5 + 0.51 * np.cos(2 * np.pi * centres(200))
        self.assertAlmostEqual(on_line(density, 1e-3, start, 1, 1).std(), 0.479478, delta=1e-4)

    def test_a_clipped_disc_costs_little_more_than_under_bdf(self):
        x = centres(48) - 0.5
        start = np.clip(0.5 - 0.5 * np.tanh((np.hypot(*np.meshgrid(x, x)) - 0.25) / 0.02), 1e-12, 1 - 1e-12)
        problem = ffed.Model(MIXTURE, ffed.Field(c, kappa=1e-3)), start, 1, [0.5]
        bdf = {"ts_type": "bdf", "ts_bdf_order": 3, "ksp_type": "preonly", "pc_type": "lu",
               "ts_max_snes_failures": -1, "ts_max_reject": 100, "ts_dt": 5e-10}
        peer, peer_iterations = with_iterations(*problem, options=bdf)
        run, iterations = with_iterations(*problem)
        np.testing.assert_allclose(run.states, peer.states, rtol=0, atol=1e-3)
        self.assertLessEqual(iterations, 5 * peer_iterations)


class Steps(unittest.TestCase):
    def test_steps_grow_at_rest(self):
        self.assertLessEqual(ffed.evolve(SPINODAL, QUENCH, 32, [1e10]).steps, 300)

    def test_steps_grow_around_a_droplet_at_rest(self):
        x = centres(32, 32) - 15.5
        start = np.tanh((8 - np.hypot(*np.meshgrid(x, x))) / 1.4)
        run = ffed.evolve(ffed.Model(DOUBLE_WELL, ffed.Field(c, kappa=1, conserved=True)), start, 32, [1e8])
        self.assertAlmostEqual(run.energies[-1], 46.0040236, delta=1e-5)
        self.assertLessEqual(run.steps, 300)

    def test_a_fixed_step_that_is_too_long_is_cut_promptly(self):
        _, solvable = with_iterations(SPINODAL, QUENCH, 32, [100], step=6.25)
        run, too_long = with_iterations(SPINODAL, QUENCH, 32, [0, 100], step=100)
        self.assertLess(run.energies[1], run.energies[0])
        self.assertLessEqual(too_long, 60 * solvable)

    def test_output_times_that_differ_by_rounding_cost_no_steps(self):
        times = np.union1d(np.arange(101) * 0.1, np.arange(101) / 10)
        self.assertGreater(times.size, 101)
        near, clean = (ffed.evolve(SPINODAL, QUENCH, 32, asked) for asked in (times, times.round(9)))
        np.testing.assert_allclose(near.states, clean.states, rtol=0, atol=1e-4)
        self.assertLessEqual(near.steps, 1.5 * clean.steps)
