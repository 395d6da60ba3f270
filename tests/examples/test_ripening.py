"""Ostwald ripening, PFHub benchmark 2. States are indexed [z, y, x, field]."""

import subprocess
import sys

import numpy as np

from formats import read_series, read_vector, write_vector
from harness import ROOT, SAVE, ProgramTest, printed
from models import Grid, integrate

SMALL = "ostwald_ripening -cells 12,10 -length 18,15"


def density(u):
    c, eta = u[..., 0], u[..., 1:]
    h = (eta**3 * (6 * eta**2 - 15 * eta + 10)).sum(axis=-1)
    overlap = sum(eta[..., i] ** 2 * eta[..., j] ** 2 for i in range(4) for j in range(4) if i != j)
    wells = (eta**2 * (1 - eta) ** 2).sum(axis=-1)
    return 2 * (c - 0.3) ** 2 * (1 - h) + 2 * (0.7 - c) ** 2 * h + wells + 5 * overlap


def rate_on(grid):
    def rate(u):
        # A complex step differentiates a polynomial exactly.
        slopes = [density(u + 1e-30j * unit).imag / 1e-30 for unit in np.eye(5)]
        mu = [slope - 3 * grid.diffusion(u[..., i]) for i, slope in enumerate(slopes)]
        return 5 * np.stack([grid.diffusion(mu[0]), *(-each for each in mu[1:])], axis=-1)

    return rate


class Ripening(ProgramTest):
    def test_2a_meets_the_reference_energies(self):
        run = "ostwald_ripening -pfhub 2a -checkpoint run.state -restart"
        # Grains vanish near t = 10, which magnifies errors.
        for time, tolerance, energy in [
            (0, 1e-7, 9108.3870),
            (1, 1e-7, 3491.0261),
            (10, 1e-7, 1998.3857),
            (100, 1e-5, 959.2892),
        ]:
            output = self.solve(f"{run} -ts_max_time {time} -ts_atol {tolerance}")
            self.assert_close(printed(output, "final energy") / energy, 1, 1e-6)

    def test_follows_its_equation_on_any_grid(self):
        cases = [
            (Grid((14,), (21,), ("noflux",)), 1, "-ts_type bdf -ts_bdf_order 5 -ts_dt 1e-5 -ts_atol 1e-9"),
            (Grid((9, 8), (14, 12), ("periodic", "noflux")), 3, ""),
            (Grid((4, 5, 6), (8, 8, 9), ("noflux", "periodic", "periodic")), 2, ""),
        ]
        for grid, ranks, options in cases:
            start = np.random.default_rng(1).uniform(0.1, 0.7, (*grid.cells[::-1], 5))
            write_vector(self.folder / "start.bin", start)
            self.solve(
                f"ostwald_ripening {grid.options} -initial_file start.bin -ts_max_time 0.5 -ts_atol 1e-7"
                f" -energy_csv run.csv {SAVE} {options}",
                ranks,
            )
            final = read_vector(self.folder / "final.bin")
            self.assert_close(final, integrate(rate_on(grid), start, [0.5])[0], 1e-6)
            if not options:
                self.assert_close(final[::5].mean(), start[..., 0].mean(), 1e-14)
                self.assert_falls(self.read_csv("run.csv")["free_energy"])

    def test_2b_has_walls(self):
        def energy(options):
            return printed(self.solve(f"{SMALL} -ts_max_time 0.1 {options}"), "final energy")

        self.assertEqual(energy("-pfhub 2b"), energy("-boundary noflux"))
        self.assertNotEqual(energy("-pfhub 2b"), energy("-pfhub 2a"))

    def test_snapshots_hold_every_field_and_plot(self):
        self.solve(f"{SMALL} -ts_max_time 1 -snapshots run.pvd -snapshot_times 0.5,1 {SAVE}", 2)
        fields = read_series(self.folder / "run.pvd")[-1].fields
        self.assertEqual(list(fields), ["c", "eta1", "eta2", "eta3", "eta4"])
        final = read_vector(self.folder / "final.bin")
        self.assert_close(np.stack(list(fields.values()), -1).ravel(), final, 0)
        plot = [sys.executable, ROOT / "scripts/plot.py", *"--fields run.pvd --output run.png --name".split()]
        subprocess.run([*plot, "eta2"], cwd=self.folder, check=True)
        self.assertGreater((self.folder / "run.png").stat().st_size, 1000)
        refused = subprocess.run([*plot, "eta9"], cwd=self.folder, capture_output=True, text=True)
        self.assertIn("no field eta9, but c, eta1", refused.stderr)

    def test_restart_on_other_ranks_continues_the_run(self):
        run = f"{SMALL} -ts_atol 1e-8 {SAVE}"
        self.solve(f"{run} -ts_max_time 2")
        whole = read_vector(self.folder / "final.bin")
        for end, ranks in [(1, 2), (2, 1)]:
            self.solve(f"{run} -ts_max_time {end} -checkpoint run.state -restart", ranks)
        self.assert_close(read_vector(self.folder / "final.bin"), whole, 1e-7)

    def test_bad_input(self):
        self.assert_refused(f"{SMALL} -mobility -5", "-mobility must be positive")
        write_vector(self.folder / "c.bin", np.zeros(120))
        self.assert_refused(f"{SMALL} -initial_file c.bin", "holds 120 values, but this problem has 600")
