import unittest

import numpy as np

from harness.launcher import Command, rms_difference
from programs import LAUNCHER, jacobian_mismatch

HOST = Command("element_host", "-cells 6 -pc_type lu")


class ElementHost(unittest.TestCase):
    def test_initial_energy(self):
        outcome = LAUNCHER.run(HOST.plus("-ts_max_steps 0"))
        c = outcome.state[::2].reshape(7, 7)
        points, weights = np.polynomial.legendre.leggauss(3)
        energy = 0
        for x, wx in zip((points + 1) / 2, weights / 2):
            for y, wy in zip((points + 1) / 2, weights / 2):
                left, right = ((1 - y) * side[:-1] + y * side[1:] for side in (c[:, :-1], c[:, 1:]))
                value = (1 - x) * left + x * right
                rise = np.diff((1 - x) * c[:, :-1] + x * c[:, 1:], axis=0)
                density = 5 * (value - 0.3) ** 2 * (0.7 - value) ** 2 + (right - left) ** 2 + rise**2
                energy += wx * wy * density.sum()
        self.assertAlmostEqual(outcome.number("energy") / energy, 1, delta=1e-9)

    def test_jacobian_matches_differences(self):
        self.assertLess(jacobian_mismatch(HOST), 1e-7)

    def test_ffed_agrees_with_bdf(self):
        short = f"{HOST.options} -ts_max_time 2 -ts_rtol 0"
        bdf = LAUNCHER.run(Command(HOST.program, f"{short} -ts_bdf_order 5 -ts_atol 1e-9 -ts_dt 1e-6"))
        ffed = LAUNCHER.run(Command(HOST.program, f"{short} -ts_type ffed -ts_atol 1e-7", loads_ffed=True))
        self.assertLess(rms_difference(ffed.state, bdf.state), 1e-7)
