"""evolve() does what its arguments say, in any units, whatever options, threads and signals are about."""

import itertools
import signal
import threading
import unittest
import warnings
from unittest import mock

import numpy as np
import sympy

import ffed
import models
from ffed._interrupts import Interrupts
from line import RANK, RANKS
from models import Grid
from petsc4py import PETSc
from test_evolve import DECAY, assert_close, c, eta

ONES = np.ones(6)
GRID = Grid((12, 16), (12, 16), ("periodic", "periodic"))
START = np.random.default_rng(1).uniform(-0.5, 0.5, (16, 12))
WELL = (c**2 - 1) ** 2 / 4
ALLEN_CAHN = ffed.Model(WELL, ffed.Field(c, 1))


def decay(times, **arguments):
    return ffed.evolve(DECAY, ONES, 1, times, **arguments)


class Options(unittest.TestCase):
    def test_no_option_moves_the_times(self):
        moving = {"ts_time_span": "0,1,1.5", "TS_max_time": 1, "ts_exact_final_time": "stepover"}
        for name, value in moving.items():
            with self.assertWarnsRegex(UserWarning, f"times overrules the option '{name.lower()}'") as caught:
                run = decay([0.3, 2], atol=1e-9, options={name: value})
            self.assertEqual(caught.filename, __file__)
            assert_close(run.states[:, 0], np.exp(-run.times), 1e-8)

    def test_the_programs_own_options_are_overruled_for_the_run_alone(self):
        database = PETSc.Options()
        database["ts_time_span"] = "0,1,1.5"
        self.addCleanup(database.delValue, "ts_time_span")
        with self.assertWarnsRegex(UserWarning, "overrules"):
            assert_close(decay(0.3, atol=1e-9).states, np.exp(-0.3), 1e-8)
        self.assertEqual(database["ts_time_span"], "0,1,1.5")

    def test_no_option_moves_the_step(self):
        with self.assertWarnsRegex(UserWarning, "step overrules"):
            self.assertEqual(decay(2, step=0.25, options={"ts_adapt_type": "basic", "ts_dt": 1}).steps, 8)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            self.assertEqual(decay(2, step=0.25, options={"ts_adapt_type": "none", "ts_dt": 0.25}).steps, 8)

    def test_a_step_that_options_fix_returns_to_its_length(self):
        for fixing in ({"ts_adapt_type": "none"}, {"ts_type": "beuler"}):
            self.assertEqual(decay([1e-3, 2], options={"ts_dt": 0.25, **fixing}).steps, 9)

    def test_a_type_that_cannot_land_on_a_time_is_no_answer(self):
        with self.assertRaisesRegex(ffed.IntegrationError, "eimex missed t = 1"):
            decay(1, step=0.3, options={"ts_type": "eimex"})

    def test_the_start_time(self):
        run = decay([2, 1], atol=1e-9, options={"ts_init_time": 1})
        assert_close(run.states[:, 0], [np.exp(-1), 1], 1e-8)
        self.assertRaisesRegex(ValueError, "ts_init_time is 1", decay, [0.5, 2], options={"ts_init_time": 1})

    @unittest.skipIf(RANKS == 1, "needs several ranks")
    def test_ranks_with_different_options(self):
        database = PETSc.Options()
        self.assertRaisesRegex(ValueError, "options differs", decay, 1, options={"ts_ffed_stages": 2 + RANK})
        database["ts_rtol"] = 1e-3 / (1 + RANK)
        self.assertRaisesRegex(ValueError, "options differs", decay, 1)
        del database["ts_rtol"]
        database["output_file"] = f"rank{RANK}"
        self.addCleanup(database.delValue, "output_file")
        assert_close(decay(1, atol=1e-9).states, np.exp(-1), 1e-8)


class Inputs(unittest.TestCase):
    def test_a_mask_is_seen_at_any_depth(self):
        whole = np.ma.masked_less(START, -1)
        holed = np.ma.masked_less(START, -0.49)
        two = ffed.Model(c * eta, [ffed.Field(c, 1), ffed.Field(eta, 1)])
        rows = list(holed)
        for model, start in [(DECAY, holed), (DECAY, rows), (two, (whole, holed)), (two, [whole, rows])]:
            self.assertRaisesRegex(ValueError, "masked cells", ffed.evolve, model, start, 1, 0)
        np.testing.assert_array_equal(ffed.evolve(two, [whole, whole], 1, 0).states[0], [START, START])
        np.testing.assert_array_equal(np.isnan(DECAY.evaluate([holed])), holed.mask)

    def test_the_run_with_a_kink_under_a_power(self):
        model = ffed.Model(WELL + sympy.Max(c, 0) ** 1.5, ffed.Field(c, 1))
        run = ffed.evolve(model, START, (16, 12), 2, atol=1e-7, options={"ts_ffed_fft": 0})
        # By SciPy's RK45 at a tolerance of 1e-10.
        assert_close(run.energies, 37.62831, 2e-4)


class Units(unittest.TestCase):
    def check(self, density, rate, start, units, **arguments):
        symbols = (c, eta)[: len(start)]
        scaled = density.subs({u: u / unit for u, unit in zip(symbols, units)})
        model = ffed.Model(scaled, [ffed.Field(u, 1 / unit**2, unit**2) for u, unit in zip(symbols, units)])
        factors = np.reshape(units, (-1, 1, 1))
        run = ffed.evolve(model, np.squeeze(start * factors), (16, 12), 10, **arguments)
        states = run.states.reshape(-1, 16, 12) / factors
        right = models.integrate(lambda y: rate(*y) + [GRID.diffusion(u) for u in y], np.array(start), [10])
        self.assertLess(run.steps, 100)
        return np.sqrt(np.mean((states - right.reshape(states.shape)) ** 2, axis=(1, 2))).max()

    def test_one_field_that_grows(self):
        for unit, seed in itertools.product((1.4e-4, 8.5e28), (1, 1e-3)):
            self.assertLess(self.check(WELL, lambda u: np.array([u - u**3]), [seed * START], [unit]), 5e-5)

    def test_fields_in_different_units_of_which_one_may_start_at_0(self):
        def rate(u, v):
            return np.array([v - u**3, u - v])

        density, units = WELL + (c - eta) ** 2 / 2, [8.5e28, 1e-9]
        for second in (START[::-1], 0 * START):
            self.assertLess(self.check(density, rate, [START, second], units), 5e-5)
        self.assertLess(self.check(density, rate, [START, START], units, atol=[8.5e19, 1e-18]), 2e-8)

    def test_a_field_that_rounding_alone_moves(self):
        density = WELL + eta**2 + eta * ((c + 1) ** 2 - c**2 - 2 * c - 1)
        error = self.check(density, lambda u, v: np.array([u - u**3, -2 * v]), [START, 0 * START], [1, 1])
        self.assertLess(error, 5e-5)

    def test_fields_near_1_have_the_tolerance_1e_5(self):
        runs = [ffed.evolve(ALLEN_CAHN, START, (16, 12), 5, atol=atol) for atol in (None, 1e-5)]
        np.testing.assert_array_equal(runs[0].states, runs[1].states)

    def test_the_option_replaces_the_default(self):
        assert_close(decay(5, options={"ts_atol": 1e-12}).states, np.exp(-5), 1e-11)
        self.assertRaisesRegex(ValueError, "atol has 2 values, but the model has 1", decay, 1, atol=[1, 1])


class Disturbances(unittest.TestCase):
    def at_pass(self, number, action):
        """Acts within a step, after that pass of the density over a state."""
        end_pass, self.passes = Interrupts.end_pass, 0

        def counted(interrupts, state):
            self.passes += 1
            if self.passes == number:
                action()
            end_pass(interrupts, state)

        return mock.patch.object(Interrupts, "end_pass", counted)

    def test_ctrl_c_on_one_rank_ends_a_long_step_on_all(self):
        inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGINT, inherited)
        start = np.random.default_rng(1).uniform(-0.5, 0.5, (128, 128))
        with self.at_pass(6, lambda: RANK == RANKS - 1 and signal.raise_signal(signal.SIGINT)):
            self.assertRaises(KeyboardInterrupt, ffed.evolve, ALLEN_CAHN, start, 128, 50, step=50)
        self.assertLess(self.passes, 12)
        self.assertIs(signal.getsignal(signal.SIGINT), signal.default_int_handler)

    def test_a_run_in_another_thread_waits_its_turn(self):
        runs = []
        beside = threading.Thread(target=lambda: runs.append(decay(1, atol=1e-9, comm=PETSc.COMM_SELF)))
        # The other would be over at once if it did not wait.
        with self.at_pass(2, lambda: (beside.start(), beside.join(0.2))):
            euler = decay(1, step=0.5, options={"ts_type": "beuler"}, comm=PETSc.COMM_SELF)
            beside.join()
        assert_close(euler.states, 1 / 1.5**2, 1e-7)
        assert_close(runs[0].states, np.exp(-1), 1e-8)
