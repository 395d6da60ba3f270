"""Runs that are stopped, killed and resumed."""

import os
import shutil
import signal
import time
from pathlib import Path

import numpy as np

import models
from formats import read_checkpoint, read_series, read_vector
from harness import DATA, SAVE, ProgramTest, printed

GRID = models.Grid((16, 12), (24, 18), ("periodic", "noflux"))
PROBLEM = f"cahn_hilliard {GRID.options} -ts_atol 1e-9"
RUN = f"{PROBLEM} -energy_csv energy.csv -checkpoint state -restart -snapshots s.pvd -snapshot_interval 0.5"
ENDLESS = "-ts_max_time 1e5 -ts_adapt_dt_max 0.05"


class Checkpoints(ProgramTest):
    def rows(self):
        path = self.folder / "energy.csv"
        return path.read_text().count("\n") - 1 if path.exists() else 0

    def wait_for_rows(self, process, count):
        while self.rows() < count:
            self.assertIsNone(process.poll(), "the run ended by itself")
            time.sleep(0.001)

    def finish_and_check(self, ranks):
        """Resumes, and compares every row, every snapshot and the end with an unbroken SciPy run."""
        end = np.ceil(read_checkpoint(self.folder / "state").time) + 2
        output = self.solve(f"{RUN} -ts_max_time {end} {SAVE}", ranks)
        self.assertIn("resuming", output)
        curve = self.read_csv("energy.csv")
        self.assertEqual(len(curve), printed(output, "steps") + 1)
        self.assertEqual(curve["time"][[0, -1]].tolist(), [0, end])
        self.assertGreater(np.diff(curve["time"]).min(), 0)

        rate, start = models.cahn_hilliard(GRID), models.pfhub_start(*GRID.centres())
        states = models.integrate(rate, start, curve["time"])
        f = models.double_well(5, 0.3, 0.7)[0]
        self.assert_close(curve["free_energy"], [GRID.energy(state, 2, f) for state in states], 1e-6)
        self.assert_close(read_vector(self.folder / "final.bin"), states[-1], 1e-7)
        series, times = read_series(self.folder / "s.pvd"), np.arange(0, end + 0.25, 0.5)
        self.assertEqual([snapshot.time for snapshot in series], times.tolist())
        self.assert_close(
            [snapshot.fields["c"] for snapshot in series], models.integrate(rate, start, times), 1e-7
        )

    def test_kills_at_any_moment(self):
        # With a checkpoint at every step, most kills land while one is being written.
        for steps in (1, 1, 7, 1, 7):
            process = self.start(f"{RUN} {ENDLESS} -checkpoint_steps {steps}")
            self.wait_for_rows(process, self.rows() + 12)
            process.kill()
            process.communicate()
            self.assertLess(read_checkpoint(self.folder / "state").step, self.rows())
        self.finish_and_check(ranks=3)

    def test_sigterm_to_one_rank_stops_all_at_a_checkpoint(self):
        process = self.start(f"{RUN} {ENDLESS}", ranks=2)
        self.wait_for_rows(process, 10)
        lists = Path(f"/proc/{process.pid}/task").glob("*/children")
        os.kill(max(int(child) for path in lists for child in path.read_text().split()), signal.SIGTERM)
        output = process.communicate()[0]
        self.assertEqual(process.returncode, 128 + signal.SIGTERM, output)
        self.assertIn("stopped by a signal", output)
        saved = read_checkpoint(self.folder / "state")
        self.assertEqual((saved.step + 1, saved.time), (self.rows(), self.read_csv("energy.csv")["time"][-1]))
        self.finish_and_check(ranks=1)

    def test_checkpoints_follow_the_wall_clock(self):
        process = self.start(f"{RUN} {ENDLESS} -checkpoint_seconds 1e-9")
        self.wait_for_rows(process, 10)
        process.kill()
        process.communicate()
        self.assertGreaterEqual(read_checkpoint(self.folder / "state").step, self.rows() - 2)

    def test_output_beyond_the_checkpoint_is_dropped(self):
        self.solve(f"{RUN} -ts_max_time 1.2", ranks=3)
        earlier = (self.folder / "state").read_bytes()
        self.solve(f"{RUN} -ts_max_time 7")
        (self.folder / "state").write_bytes(earlier)
        self.finish_and_check(ranks=2)

    def test_a_torn_row_and_windows_line_ends(self):
        self.solve(f"{RUN} -ts_max_time 1")
        path = self.folder / "energy.csv"
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n") + b"1.")
        self.finish_and_check(ranks=1)

    def test_resuming_a_finished_run_changes_nothing(self):
        self.solve(f"{RUN} -ts_max_time 1")
        before = self.contents()
        self.solve(f"{RUN} -ts_max_time 1", ranks=2)
        self.assertEqual(self.contents(), before)

    def test_version_1_still_opens(self):
        # Written by PROBLEM with -ts_max_time 5. Never regenerate it: add a file for a new version.
        shutil.copy(DATA / "checkpoint_v1.bin", self.folder / "old")
        output = self.solve(f"{PROBLEM} -restart old -ts_max_time 8 {SAVE}", ranks=2)
        self.assertRegex(output, r"resuming at step \d+, time 5\n")
        expected = models.integrate(models.cahn_hilliard(GRID), models.pfhub_start(*GRID.centres()), [8])
        self.assert_close(read_vector(self.folder / "final.bin"), expected[0], 1e-7)
