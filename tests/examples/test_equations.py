"""Each term, boundary and dimension on a small grid, against SciPy on a NumPy model."""

import numpy as np

import models
from formats import read_vector, write_vector
from harness import SAVE, ProgramTest, printed
from models import Grid

PLANE = Grid((12, 10), (15, 14), ("periodic", "periodic"))


class Equations(ProgramTest):
    def check(self, command, grid, rate, kappa, f, ranks=1, tolerance=1e-6, solver="-ts_atol 1e-8"):
        """Runs to time 1 from a rough start around 1/2."""
        with self.subTest(command=command, grid=grid, ranks=ranks, solver=solver):
            start = np.random.default_rng(1).uniform(0.35, 0.65, grid.cells[::-1])
            write_vector(self.folder / "start.bin", start)
            output = self.solve(
                f"{command} {grid.options} -initial_file start.bin -ts_max_time 1 {solver} {SAVE}", ranks
            )
            state = read_vector(self.folder / "final.bin")
            self.assert_close(state, models.integrate(rate, start, [1])[0], tolerance)
            self.assert_close(printed(output, "final energy") / grid.energy(state, kappa, f), 1, 1e-11)

    def check_allen_cahn(self, grid, options="", potential=models.double_well(2, 0.1, 0.8), **keywords):
        walls = ",".join(map(str, grid.wall_values))
        self.check(
            f"allen_cahn -kappa 0.7 -mobility 1.5 -wells 0.1,0.8 -well_height 2 "
            f"-boundary_values {walls} {options}",
            grid,
            models.allen_cahn(grid, 0.7, 1.5, potential),
            0.7,
            potential[0],
            **keywords,
        )

    def check_cahn_hilliard(self, grid, options="", potential=models.double_well(5, 0.3, 0.7), **keywords):
        rate = models.cahn_hilliard(grid, 0.8, 1.2, potential, degenerate="degenerate" in options)
        self.check(
            f"cahn_hilliard -kappa 0.8 -mobility 1.2 {options}", grid, rate, 0.8, potential[0], **keywords
        )

    def test_allen_cahn_in_each_dimension_with_each_boundary(self):
        self.check_allen_cahn(Grid((17,), (9,), ("dirichlet",), (0.9, 0.2)), ranks=3)
        self.check_allen_cahn(Grid((30, 21), (15, 14), ("dirichlet", "noflux"), (0.3, 0.3)))
        self.check_allen_cahn(
            Grid((6, 5, 7), (5, 6, 7), ("noflux", "periodic", "dirichlet"), (0, 1)), ranks=2
        )
        self.check_allen_cahn(Grid((9, 8), (7, 7), ("dirichlet",) * 2, (1, 0)), "-ts_ffed_fft 0", ranks=2)

    def test_cahn_hilliard_in_each_dimension_with_each_boundary(self):
        self.check_cahn_hilliard(Grid((17,), (19,), ("noflux",)), ranks=2)
        self.check_cahn_hilliard(PLANE, ranks=3)
        self.check_cahn_hilliard(Grid((6, 5, 7), (7, 7, 8), ("noflux", "periodic", "noflux")))

    def test_axes_of_one_and_two_cells(self):
        self.check_cahn_hilliard(Grid((9, 2, 1), (11, 3, 1), ("periodic",) * 3))

    def test_degenerate_mobility(self):
        self.check_cahn_hilliard(PLANE, "-mobility_type degenerate", ranks=2)
        self.check_cahn_hilliard(Grid((5, 4, 6), (6, 5, 7), ("noflux",) * 3), "-mobility_type degenerate")

    def test_flory_huggins(self):
        options, potential = "-potential flory_huggins -chi 2.7", models.flory_huggins(2.7)
        self.check_allen_cahn(PLANE, options, potential)
        self.check_cahn_hilliard(PLANE, options, potential)
        self.check_cahn_hilliard(PLANE, f"{options} -mobility_type degenerate", potential)

    def test_other_integrators(self):
        for solver in ("-ts_type bdf -ts_bdf_order 5 -ts_atol 1e-9", "-ts_type arkimex -ts_atol 1e-8"):
            self.check_allen_cahn(PLANE, solver=solver)
            self.check_cahn_hilliard(PLANE, solver=solver, ranks=2)
            self.check_cahn_hilliard(PLANE, "-mobility_type degenerate", solver=solver)

    def test_nodal_form(self):
        solver = "-ts_ffed_form nodal -ts_adapt_type none -ts_dt 0.01"
        self.check_allen_cahn(PLANE, solver=solver, ranks=2)
        self.check_cahn_hilliard(PLANE, solver=solver, ranks=2)
        self.check_cahn_hilliard(PLANE, solver=f"{solver} -ts_ffed_fft 0")

    def test_a_step_that_leaves_the_logarithms_domain_is_cut(self):
        # The wells of this deep quench lie 0.0026 from 0 and 1, and the first step is far too long.
        quench = "-potential flory_huggins -chi 6 -initial noise -initial_amplitude 0.3 -cells 16 -length 16"
        for command, ranks in [
            ("allen_cahn -kappa 1", 1),
            ("cahn_hilliard", 2),
            ("cahn_hilliard -ts_ffed_fft 0", 1),
            ("allen_cahn -kappa 1 -ts_type rk", 1),
        ]:
            with self.subTest(command):
                output = self.solve(
                    f"{command} {quench} -ts_dt 3 -ts_max_time 3 -ts_atol 1e-3 -energy_csv e.csv {SAVE}",
                    ranks,
                )
                state, curve = read_vector(self.folder / "final.bin"), self.read_csv("e.csv")
                self.assertNotIn("(0 rejected)", output)
                self.assertLess(curve["time"][1], 3)
                self.assertTrue(np.isfinite(curve["free_energy"]).all())
                self.assertTrue(0 < state.min() < 0.02 and 0.98 < state.max() < 1, (state.min(), state.max()))
                if "-ts_type" not in command:
                    self.assert_falls(curve["free_energy"])
