"""-laplacian spectral, whose error falls exponentially with the number of cells."""

import numpy as np

from formats import read_vector, write_vector
from harness import SAVE, ProgramTest, printed
from models import Grid


class Spectral(ProgramTest):
    def final(self, program, grid, start, options, ranks=1):
        write_vector(self.folder / "start.bin", start)
        output = self.solve(
            f"{program} -laplacian spectral {grid.options} -initial_file start.bin {options} {SAVE}", ranks
        )
        return read_vector(self.folder / "final.bin"), printed(output, "final energy")

    def assert_exponential(self, errors):
        """For equal increments in the cells. Under a power law each would gain less than the last."""
        gains = -np.diff(np.log10(errors))
        self.assertGreater(gains.min(), 1.5, errors)
        self.assertGreater(gains[-1], 0.8 * gains[0], errors)

    def test_flat_interface_between_any_walls(self):
        """u = tanh(x / sqrt(2)) is at rest, with the energy sqrt(8) / 3."""
        for program, boundary, ranks in [
            ("allen_cahn -boundary_values -1,1", "dirichlet", 1),
            ("cahn_hilliard -wells -1,1 -well_height 0.25", "noflux", 2),
        ]:
            errors = []
            for cells in (40, 70, 100):
                grid = Grid((cells,), (40,), (boundary,))
                exact = np.tanh((grid.centres()[0] - 20) / np.sqrt(2))
                options = "-kappa 1 -ts_max_time 5 -ts_atol 1e-11"
                final, energy = self.final(program, grid, exact, options, ranks)
                errors.append(abs(final - exact).max())
            with self.subTest(program=program):
                self.assert_exponential(errors)
                self.assert_close(energy, np.sqrt(8) / 3, 1e-9)

    def test_moving_solution_in_the_plane(self):
        def energy(cells):
            grid = Grid((cells, cells), (30, 30), ("periodic", "periodic"))
            x, y = 2 * np.pi / 30 * np.array(grid.centres())
            start = 0.5 + 0.1 * np.cos(x + 0.3) * np.cos(y) + 0.05 * np.sin(2 * y - x)
            return self.final("cahn_hilliard", grid, start, "-ts_max_time 10 -ts_atol 1e-11")[1]

        finest = energy(64)
        self.assert_exponential([abs(energy(cells) - finest) for cells in (10, 20, 30)])

    def test_what_it_cannot_pose_is_refused(self):
        self.assert_refused(
            "cahn_hilliard -laplacian spectral -mobility_type degenerate", "constant mobility"
        )
        self.assert_refused(
            "allen_cahn -laplacian spectral -boundary dirichlet -boundary_values 0,1", "one Dirichlet axis"
        )
        run = "cahn_hilliard -cells 8 -ts_max_time 1 -checkpoint run.state -restart"
        self.solve(run)
        self.assert_refused(f"{run} -laplacian spectral", "written with -laplacian stencil")
