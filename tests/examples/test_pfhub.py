"""NIST's PFHub benchmarks 1 (early times), 7a and 8a."""

import numpy as np

from formats import read_vector
from harness import SAVE, ProgramTest, printed
from models import Grid


class Benchmarks(ProgramTest):
    def test_1a_and_1b_at_time_20(self):
        for name, energy in [("1a", 212.27586), ("1b", 208.62901)]:
            output = self.solve(f"cahn_hilliard -pfhub {name} -ts_max_time 20 -ts_atol 1e-7")
            self.assert_close(printed(output, "final energy") / energy, 1, 1e-5)

    def test_7a_converges_to_the_manufactured_solution_at_second_order(self):
        errors = []
        for cells, ranks in [(200, 2), (400, 1)]:  # Coarser grids do not resolve the steep parts.
            grid = Grid((cells, cells // 2), (1, 0.5), ("periodic", "dirichlet"))
            output = self.solve(
                f"allen_cahn -pfhub 7a -cells {cells},{cells // 2} -ts_atol 1e-6 {SAVE}", ranks
            )
            x, y = grid.centres()
            height = 0.25 + 0.0075 * 8 * np.sin(8 * np.pi * x) + 0.03 * np.sin(22 * np.pi * x + 0.5 * np.pi)
            exact = (1 - np.tanh((y - height) / np.sqrt(8e-4))) / 2
            errors.append(np.linalg.norm(read_vector(self.folder / "final.bin") - exact.ravel()) / cells)
            self.assertEqual(printed(output, "final time"), 8)
            self.assert_close(printed(output, "L2 error") / errors[-1], 1, 1e-5)
        self.assert_close(np.log2(errors[0] / errors[1]), 2, 0.1)

    def test_8a_brackets_the_critical_radius(self):
        growth = {}
        for radius in (4.95, 5.05):
            self.solve(f"allen_cahn -pfhub 8a -nucleus_radius {radius} -energy_csv nucleus.csv")
            curve = self.read_csv("nucleus.csv")
            self.assertEqual(curve.dtype.names, ("time", "fraction", "energy"))
            self.assertEqual(curve["time"][-1], 200)
            self.assert_falls(curve["energy"])
            # Classical nucleation theory, with the surface tension sqrt(2) / 6.
            self.assert_close(curve["energy"][0] / (np.pi * 5 * np.sqrt(2) / 6), 1, 0.03)
            # The area of a tanh profile exceeds that of its circle by pi^3 / 6.
            self.assert_close(
                curve["fraction"][0] * 100**2 / (np.pi * radius**2 + np.pi**3 / 6), 1, 1e-4
            )
            growth[radius] = curve["fraction"][-1] / curve["fraction"][0]
        self.assertLess(growth[4.95], 0.8)
        self.assertGreater(growth[5.05], 1.2)
