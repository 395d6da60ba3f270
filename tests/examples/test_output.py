"""Snapshots, read back by VTK, and the pictures that scripts/plot.py makes of them."""

import subprocess
import sys

import numpy as np
from matplotlib.image import imread

import models
from formats import read_series, write_vector
from harness import DATA, ROOT, ProgramTest
from models import Grid


class Snapshots(ProgramTest):
    def test_times_coordinates_and_values(self):
        times = [0, 0.123, 0.7, 2]
        (self.folder / "a & b").mkdir()
        for grid, ranks in [
            (Grid((11,), (14,), ("noflux",)), 2),
            (Grid((9, 7), (12, 10), ("periodic", "noflux")), 3),
            (Grid((5, 4, 6), (7, 6, 9), ("noflux", "periodic", "periodic")), 2),
        ]:
            with self.subTest(grid):
                start = np.random.default_rng(2).uniform(0.4, 0.6, grid.cells[::-1])
                write_vector(self.folder / "start.bin", start)
                self.solve(
                    f"cahn_hilliard {grid.options} -initial_file start.bin -ts_max_time 2 -ts_atol 1e-8 "
                    "-snapshots 'a & b/c&d.pvd' -snapshot_times 0.7,0,2,0.123,0.7,9",
                    ranks,
                )
                series = read_series(self.folder / "a & b/c&d.pvd")
                self.assertEqual([snapshot.time for snapshot in series], times)
                centres = np.array([x.ravel() for x in grid.centres()]).T
                for snapshot, state in zip(
                    series, models.integrate(models.cahn_hilliard(grid), start, times)
                ):
                    self.assert_close(snapshot.points[:, :len(grid.cells)], centres, 1e-12)
                    self.assert_close(snapshot.fields["c"], state, 1e-6)

    def test_an_interval_reaches_the_end_and_leaves_the_steps_alone(self):
        command = "allen_cahn -cells 8 -ts_max_time 0.3"
        self.solve(f"{command} -energy_csv plain.csv")
        self.solve(f"{command} -energy_csv watched.csv -snapshots s.pvd -snapshot_interval 0.1")
        self.assertEqual(
            [snapshot.time for snapshot in read_series(self.folder / "s.pvd")], [0, 0.1, 0.2, 0.3]
        )
        self.assert_close(self.read_csv("watched.csv").tolist(), self.read_csv("plain.csv").tolist(), 1e-9)

    def test_a_run_that_starts_at_another_time(self):
        grid = Grid((8,), (11,), ("periodic",))
        start = np.random.default_rng(2).uniform(0.4, 0.6, 8)
        write_vector(self.folder / "start.bin", start)
        run = f"cahn_hilliard {grid.options} -initial_file start.bin -ts_atol 1e-8 -snapshots s.pvd"
        for first, options, times in [
            (5, "-ts_max_time 6", np.linspace(5, 6, 11)),
            (-1, "-ts_max_time 0 -snapshot_times -1,-0.5", np.array([-1, -0.5])),
            (0.3, "-ts_max_time 1 -snapshot_interval 0.5 -checkpoint state", np.array([0.3, 0.8])),
            (0.3, "-ts_max_time 2 -snapshot_interval 0.5 -restart state", np.array([0.3, 0.8, 1.3, 1.8])),
        ]:
            self.solve(f"{run} -ts_init_time {first} {options}")
            series = read_series(self.folder / "s.pvd")
            self.assert_close([snapshot.time for snapshot in series], times, 1e-14)
            expected = models.integrate(models.cahn_hilliard(grid), start, times - first)
            self.assert_close([snapshot.fields["c"] for snapshot in series], expected, 1e-6)
        self.assert_refused(f"{run} -ts_init_time 5 -snapshot_times 1,6", "has 1, but the run starts at 5")

    def test_progress_can_be_turned_off(self):
        self.assertNotIn("remaining", self.solve("allen_cahn -cells 8 -ts_max_time 1 -progress 0"))


class Plots(ProgramTest):
    def plot(self, *arguments):
        command = [sys.executable, ROOT / "scripts/plot.py", *arguments, "--output", "out.png"]
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True)

    def test_pictures_show_both_phases(self):
        noise = "-initial noise -initial_amplitude 0.2 -ts_max_time 0.01 -snapshot_times 0,0.01"
        for command in ("cahn_hilliard -dim 3 -cells 6", f"cahn_hilliard_fem -mesh {DATA / 'disc.msh'}"):
            with self.subTest(command):
                self.solve(f"{command} {noise} -snapshots s.pvd -energy_csv e.csv")
                run = self.plot("--energy", "e.csv", "--fields", "s.pvd")
                self.assertEqual(run.returncode, 0, run.stderr)
                picture = imread(self.folder / "out.png")
                panels = picture[: len(picture) // 2, : picture.shape[1] * 3 // 4]  # Less the colour bar.
                redness = panels[..., 0] - panels[..., 2]
                self.assertGreater(min((redness > 0.1).mean(), (redness < -0.1).mean()), 0.03)

    def test_a_bad_row_is_named(self):
        (self.folder / "e.csv").write_text("time,free_energy\n0,2\n1,5,1,5\n")
        run = self.plot("--energy", "e.csv")
        self.assertEqual(run.returncode, 1)
        self.assertIn("e.csv, line 3", run.stderr)
        self.assertFalse((self.folder / "out.png").exists())
