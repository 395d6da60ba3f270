"""A full disk ends a run on all ranks, and costs no file that was already written."""

import gzip
import os
import resource
import time

import numpy as np

from formats import read_checkpoint, read_series, read_vector
from harness import DATA, SAVE, ProgramTest

RUN = "cahn_hilliard -cells 16,12 -length 24,18"
# Only a run that hangs takes this long.
PATIENCE = 300


class FullDisk(ProgramTest):
    def fill_disk_at(self, name):
        (self.folder / name).symlink_to("/dev/full")

    def assert_fails(self, process, cause):
        output = process.communicate(timeout=PATIENCE)[0]
        self.assertEqual(process.returncode, 1, output)
        self.assertEqual(output.count(cause), 1, output)
        self.assertEqual(list(self.folder.glob("*.partial*")), [])

    def limit_files_once_written(self, process, name, size):
        while not (self.folder / name).exists():
            self.assertIsNone(process.poll(), "the run ended by itself")
            time.sleep(0.001)
        os.link(self.folder / name, self.folder / "first")
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, size))

    def test_a_snapshot(self):
        for program, extension, ranks in [
            (RUN, "vtr", 1),
            (RUN, "vtr", 2),
            (f"cahn_hilliard_fem -mesh {DATA / 'disc.msh'}", "vtu", 3),
        ]:
            self.fill_disk_at(f"s_0001.partial.{extension}")
            series = "-ts_max_time 0.01 -snapshots s.pvd -snapshot_times 0,0.01"
            process = self.start(f"{program} {series}", ranks)
            self.assert_fails(process, f"cannot write 's_0001.{extension}': No space left on device")
            self.assertEqual([snapshot.time for snapshot in read_series(self.folder / "s.pvd")], [0])

    def test_a_checkpoint(self):
        for name, options, ranks in [("a.state", "-viewer_binary_mpiio", 2), ("a.gz", "", 3)]:
            run = f"{RUN} -checkpoint {name} -restart {options}"
            self.solve(f"{run} -ts_max_time 0.1")
            before = self.contents()
            self.fill_disk_at(name.replace(".", ".partial."))
            process = self.start(f"{run} -ts_max_time 1", ranks)
            self.assert_fails(process, f"'{name}': No space left on device")
            self.assertEqual(self.contents(), before)

    def test_a_checkpoint_of_which_a_part_fits(self):
        endless = "-ts_max_time 1e9 -ts_adapt_dt_max 0.01 -checkpoint_steps 1"
        process = self.start(f"{RUN} {endless} -checkpoint state -viewer_binary_mpiio")
        self.limit_files_once_written(process, "state", 1000)
        self.assert_fails(process, "cannot write 'state': File too large")
        self.assertEqual(read_checkpoint(self.folder / "state").values.size, 16 * 12)
        self.solve(f"{RUN} -restart state -ts_max_time 0")

    def test_the_index_grows_in_place_and_stays_whole(self):
        process = self.start("allen_cahn -cells 4 -ts_max_time 1e5 -snapshots s.pvd -snapshot_interval 1")
        self.limit_files_once_written(process, "s.pvd", 2000)
        self.assert_fails(process, "cannot write 's.pvd': File too large")
        times = [snapshot.time for snapshot in read_series(self.folder / "s.pvd")]
        self.assertGreater(len(times), 30)
        self.assertEqual(times, list(range(len(times))))
        self.assertTrue((self.folder / "s.pvd").samefile(self.folder / "first"))

    def test_a_viewer_of_petscs_own_that_fails_on_one_rank(self):
        process = self.start(f"{RUN} -ts_max_time 0.1 -ts_view_solution binary:/dev/full", ranks=2)
        output = process.communicate(timeout=PATIENCE)[0]
        self.assertNotEqual(process.returncode, 0)
        self.assertIn("Error writing to file", output)


class Names(ProgramTest):
    def test_a_checkpoint_named_gz_is_compressed_and_resumes(self):
        self.solve(f"{RUN} -ts_max_time 1 -checkpoint plain")
        self.solve(f"{RUN} -ts_max_time 1 -checkpoint run.gz")
        packed = (self.folder / "run.gz").read_bytes()
        self.assertEqual(gzip.decompress(packed), (self.folder / "plain").read_bytes())
        # The name decides nothing in reading.
        (self.folder / "plain").rename(self.folder / "plain.gz")
        for options, ranks in [("-checkpoint run.gz -restart", 2), ("-restart plain.gz", 1)]:
            output = self.solve(f"{RUN} -ts_max_time 1 {options} {SAVE}", ranks)
            self.assertRegex(output, "resuming.*time 1\n")
            np.testing.assert_array_equal(
                read_vector(self.folder / "final.bin"), read_checkpoint(self.folder / "plain.gz").values
            )
        (self.folder / "run.gz").write_bytes(packed[:-100])
        self.assert_refused(f"{RUN} -restart run.gz", "truncated or damaged")
