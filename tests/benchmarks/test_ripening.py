import unittest

from harness.launcher import Command, rms_difference
from programs import LAUNCHER, jacobian_mismatch


class RipeningPeers(unittest.TestCase):
    def test_jacobian(self):
        self.assertLess(jacobian_mismatch(Command("ripening_host", "-cells 6")), 1e-6)

    def test_initial_energy(self):
        outcome = LAUNCHER.run(Command("ripening_host", "-ts_max_time 0"))
        self.assertAlmostEqual(outcome.number("energy"), 9108.3870, delta=1e-4)

    def test_both_solve_the_same_problem(self):
        problem = "-cells 15 -ts_max_time 1"
        bdf = LAUNCHER.run(Command("ripening_host", f"{problem} -ts_bdf_order 5 -ts_dt 1e-6 -ts_atol 1e-10"))
        etdrk4 = f"-problem ostwald_ripening {problem} -shift 1 -eta_shift 3 -ts_atol 1e-9"
        self.assertLess(rms_difference(bdf.state, LAUNCHER.run(Command("fft_peers", etdrk4)).state), 1e-7)
