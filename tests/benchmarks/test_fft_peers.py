import math
import unittest

from harness.launcher import Command, rms_difference
from programs import LAUNCHER, SMALL_PROBLEMS, reference


def run(problem, options):
    return LAUNCHER.run(Command("fft_peers", f"{problem} {options}"))


def error(problem, options):
    return rms_difference(run(problem, options).state, reference(problem).state)


class FftPeers(unittest.TestCase):
    def test_fourth_order(self):
        for problem in SMALL_PROBLEMS:
            for method in ("etdrk4", "arkimex -ts_arkimex_type 4"):
                with self.subTest(problem=problem, method=method):
                    options = f"-method {method} -shift 0.4 -ts_adapt_type none -ts_dt"
                    order = math.log2(
                        error(problem, f"{options} 0.0625") / error(problem, f"{options} 0.03125")
                    )
                    self.assertAlmostEqual(order, 4, delta=0.2)

    def test_adaptive_steps(self):
        outcome, expected = run(SMALL_PROBLEMS[1], "-ts_atol 1e-9"), reference(SMALL_PROBLEMS[1])
        self.assertLess(rms_difference(outcome.state, expected.state), 1e-7)
        self.assertAlmostEqual(outcome.number("energy") / expected.number("energy"), 1, delta=1e-7)

    def test_graded_steps(self):
        self.assertLess(error(SMALL_PROBLEMS[0], "-ts_adapt_type none -ts_dt 0.1 -grading 0.3"), 1e-8)

    def test_negative_shift_does_not_amplify_rounding(self):
        # Unseen by the nonlinearity, rounding would grow by exp(200).
        problem = "-problem allen_cahn -cells 50 -ts_max_time 200 -ts_adapt_type none -ts_dt 0.1"
        self.assertLess(rms_difference(run(problem, "-shift -1").state, run(problem, "-shift 0").state), 1e-4)
