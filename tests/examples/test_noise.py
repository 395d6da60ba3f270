"""Thermal noise, against the equilibrium of the linear problem."""

import numpy as np

from formats import read_vector
from harness import SAVE, ProgramTest

SMALL = "-cells 12,10 -length 18,15 -temperature 1e-3 -ts_dt 0.05"


class Noise(ProgramTest):
    def final(self, command, ranks=1):
        self.solve(f"{command} {SAVE}", ranks)
        return read_vector(self.folder / "final.bin")

    def test_structure_factor_in_a_well(self):
        """Each mode holds T / 2, so its variance is T / (cell volume (f'' + kappa k^2))."""
        cells, spacing, temperature = 128, 2, 1e-7
        k = 2 * np.pi * np.fft.fftfreq(cells, spacing)
        stencil = (2 / spacing * np.sin(k * spacing / 2)) ** 2
        for program, curvature, squares in [
            ("cahn_hilliard -initial_mean 0.7 -mobility 0.5", 1.6, stencil),
            ("cahn_hilliard -initial_mean 0.7 -mobility 0.2 -laplacian spectral", 1.6, k**2),
            ("allen_cahn -initial_mean 1 -mobility 0.5", 2, stencil),
            ("allen_cahn -initial_mean 1 -mobility 0.02 -ts_type rk -ts_rk_type 4", 2, stencil),
        ]:
            u = self.final(
                f"{program} -kappa 2 -initial_amplitude 0 -cells {cells} -length {cells * spacing}"
                f" -temperature {temperature} -ts_dt 0.5 -ts_max_time 50"
            ).reshape(cells, cells)
            k2 = squares + squares[:, None]
            shares = abs(np.fft.fft2(u, norm="ortho")) ** 2 * spacing**2 * (curvature + 2 * k2) / temperature
            # The longest waves have not yet come to equilibrium.
            for band in np.array_split(np.argsort(k2, axis=None), 5)[1:]:
                with self.subTest(program=program, k2=k2.flat[band[0]]):
                    # Half the modes are independent, and each share has the deviation 1.
                    self.assert_close(shares.flat[band].mean(), 1, 4 / np.sqrt(len(band) / 2))

    def test_conserves_and_depends_on_the_seed_alone(self):
        for program, fields in [("cahn_hilliard -boundary noflux,periodic", 1), ("ostwald_ripening", 5)]:
            run = f"{program} {SMALL} -ts_max_time"
            start, whole = self.final(f"{run} 0"), self.final(f"{run} 0.3")
            self.assert_close(whole[::fields].mean(), start[::fields].mean(), 1e-14)
            self.assertGreater(abs(self.final(f"{run} 0.3 -seed 1") - whole).max(), 1e-3)
            restart = f"-checkpoint {fields}.state -restart"
            self.final(f"{run} 0.15 {restart} -snapshots run.pvd -snapshot_times 0.07", 3)
            self.assert_close(self.final(f"{run} 0.3 {restart}", 2), whole, 1e-11)

    def test_bad_input(self):
        run = f"cahn_hilliard {SMALL} -ts_max_time 0.1"
        self.assert_refused(f"{run} -ts_adapt_type basic", "needs fixed steps")
        self.assert_refused(f"{run} -ts_max_time 0.12", "whole number of steps")
        self.assert_refused(f"{run} -temperature -1", "-temperature must not be negative")
        self.assert_refused(f"{run} -mobility_type degenerate", "constant mobility")
        self.solve(f"{run} -checkpoint run.state")
        self.assert_refused(f"{run} -restart run.state -seed 3", "written with -seed 0")
