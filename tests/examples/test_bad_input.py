"""Bad input gives one clear message before the run starts, and overwrites nothing."""

import resource

import numpy as np

from formats import write_gmsh, write_vector
from harness import DATA, ProgramTest

OUTPUT = "-energy_csv energy.csv -snapshots s.pvd"
# The problem of data/checkpoint_v1.bin.
SAVED_PROBLEM = "cahn_hilliard -cells 16,12 -length 24,18 -boundary periodic,noflux"


class BadInput(ProgramTest):
    def setUp(self):
        super().setUp()
        (self.folder / "energy.csv").write_text("time,free_energy\n0,1\n")
        (self.folder / "s.pvd").write_text("an earlier result")
        self.saved = (DATA / "checkpoint_v1.bin").read_bytes()
        (self.folder / "state").write_bytes(self.saved)

    def test_options(self):
        for command, cause in [
            ("allen_cahn -pfhub 1a", "unknown -pfhub '1a'; choose from 7a, 8a"),
            ("cahn_hilliard_fem -pfhub 1a", "unknown -pfhub '1a'"),
            ("cahn_hilliard -boundary dirichlet", "unknown -boundary 'dirichlet'"),
            ("cahn_hilliard -cells 8,0", "-cells must be positive, not 0"),
            ("cahn_hilliard -cells 8.5", "-cells needs a whole number"),
            ("cahn_hilliard -cells 8,8,8", "-cells has 3 values"),
            ("cahn_hilliard -dim 3 -cells 2e9", "too many"),
            ("cahn_hilliard -dim 4", "-dim must be 1, 2 or 3"),
            ("cahn_hilliard -length -1", "-length must be positive"),
            ("allen_cahn -kappa 0", "-kappa must be positive, not 0"),
            ("allen_cahn -kappa nan", "-kappa needs a finite number, not 'nan'"),
            ("allen_cahn -kappa 0,5", "-kappa"),
            ("allen_cahn -kappa", "-kappa needs a value"),
            ("cahn_hilliard_fem -mobility -5", "-mobility must be positive, not -5"),
            ("allen_cahn -wells 1,0", "-wells needs two increasing values"),
            ("allen_cahn -ts_max_time -1", "-ts_max_time must not be negative"),
            ("allen_cahn -potential flory_huggins -initial_mean 1", "strictly between 0 and 1"),
            ("wind_oscillation", "-snapshots needs a field"),
        ]:
            self.assert_refused(f"{command} {OUTPUT}", cause)
        self.assert_refused(f"cahn_hilliard -pfhub 9z {OUTPUT}", "unknown -pfhub '9z'", ranks=2)
        self.assert_refused("allen_cahn -dim 1 -cells 2", "cannot divide -cells", ranks=3)

    def test_output_paths(self):
        (self.folder / "folder").mkdir()
        for options, cause in [
            ("-energy_csv missing/e.csv -snapshots s.pvd", "-energy_csv 'missing/e.csv': No such file"),
            ("-energy_csv folder", "it is a directory"),
            ("-energy_csv energy.csv -snapshots energy.csv/s.pvd", "Not a directory"),
            ("-energy_csv energy.csv -snapshots s.vtk", "must end in .pvd"),
            (f"{OUTPUT} -checkpoint missing/state", "cannot write -checkpoint"),
            (f"{OUTPUT} -checkpoint state", "already exists"),
            (f"{OUTPUT} -ts_view_solution binary:missing/final.bin", "cannot write -ts_view_solution"),
            ("-restart state -energy_csv ./state", "would overwrite"),
            ("-snapshot_interval 1", "need -snapshots"),
        ]:
            self.assert_refused(f"{SAVED_PROBLEM} {options}", cause)
        self.assert_refused(f"{SAVED_PROBLEM} -energy_csv missing/e.csv", "cannot write", ranks=2)

    def test_checkpoints(self):
        def flipped(place):
            return self.saved[:place] + bytes([self.saved[place] ^ 2]) + self.saved[place + 1:]

        for data, cause, ranks in [
            (b"", "not an ffed checkpoint", 1),
            (b"time,free_energy\n" * 9, "not an ffed checkpoint", 2),
            (self.saved[:30], "truncated", 1),
            (self.saved[:-1], "truncated", 2),
            (flipped(23), "format version 3", 1),
            (flipped(60), "checksum", 1),
            (flipped(len(self.saved) - 9), "checksum", 3),
        ]:
            (self.folder / "bad").write_bytes(data)
            self.assert_refused(f"{SAVED_PROBLEM} {OUTPUT} -checkpoint bad -restart", cause, ranks)
        for command, cause in [
            (f"{SAVED_PROBLEM} -restart missing", "cannot read -restart 'missing'"),
            (f"{SAVED_PROBLEM} -restart", "-restart needs a file name"),
            (f"{SAVED_PROBLEM} -restart state -cells 12,16", "-cells 16,12, but this run has 12,16"),
            (f"{SAVED_PROBLEM} -restart state -kappa 1", "-kappa 2, but this run has 1"),
            ("allen_cahn -restart state", "program cahn_hilliard"),
        ]:
            self.assert_refused(f"{command} {OUTPUT}", cause)

    def test_a_csv_file_that_cannot_be_continued(self):
        for text, cause in [("name,age\nAda,36\n", "line 1"), ("time,free_energy\n0,1\n0,5;1,5\n", "line 3")]:
            (self.folder / "energy.csv").write_text(text)
            self.assert_refused(f"{SAVED_PROBLEM} -restart state -energy_csv energy.csv", cause)

    def test_initial_files(self):
        write_vector(self.folder / "good.bin", np.zeros(64))
        write_vector(self.folder / "nan.bin", np.full(64, np.nan))
        (self.folder / "junk.bin").write_bytes(bytes(range(64)))
        (self.folder / "short.bin").write_bytes((self.folder / "good.bin").read_bytes()[:-3])
        for options, cause, ranks in [
            ("short.bin", "'short.bin' is truncated", 2),
            ("junk.bin", "neither a PETSc binary vector", 1),
            ("good.bin -cells 9", "holds 64 values, but this problem has 81", 2),
            ("state", "holds 192 values", 1),
            ("nan.bin", "no finite energy", 1),
        ]:
            self.assert_refused(
                f"allen_cahn -cells 8 -energy_csv energy.csv -initial_file {options}", cause, ranks
            )

    def test_meshes(self):
        points = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (2, 0, 0)]
        write_gmsh(self.folder / "twisted.msh", points, [(0, 1, 3, 2)], 3)
        write_gmsh(self.folder / "dangling.msh", points, [(0, 1, 7)], 2)
        write_gmsh(self.folder / "thin.msh", points, [(0, 1, 2, 3)], 3, seam=[(1, 0), (2, 3)])
        write_gmsh(self.folder / "flat.msh", points, [(0, 1, 2), (0, 1, 4)], 2)
        write_gmsh(self.folder / "outline.msh", points, [(0, 1), (1, 2)], 1)
        whole = (DATA / "disc.msh").read_bytes()
        (self.folder / "short.msh").write_bytes(whole[: len(whole) * 3 // 4])
        for name, cause, ranks in [
            ("missing.msh", "cannot read -mesh", 1),
            ("state", "not a usable Gmsh file", 1),
            ("short.msh", "not a usable Gmsh file", 2),
            ("twisted.msh", "is flat or twisted", 1),
            ("dangling.msh", "uses the node 8, which is not listed, at line 14", 1),
            ("thin.msh -mesh_seams join", "spans a whole period", 1),
            ("flat.msh -mesh_seams join", "no periodic seams", 1),
            ("flat.msh", "no volume", 1),
            ("outline.msh", "no triangles or tetrahedra", 1),
        ]:
            self.assert_refused(f"cahn_hilliard_fem -mesh {name} {OUTPUT}", cause, ranks)

    def test_problems_too_large_for_the_memory(self):
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        self.addCleanup(resource.setrlimit, resource.RLIMIT_AS, (soft, hard))
        resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, hard))
        for command, cause, ranks in [
            ("cahn_hilliard -dim 3 -cells 1000", "need at least 480.0 GB, and 1 rank(s) can have 3.0 GB", 1),
            ("ostwald_ripening -cells 2000", "need at least 9.6 GB, and 2 rank(s) can have", 2),
            ("allen_cahn -cells 10000 -ts_type rk", "need at least 10.0 GB", 1),
            ("cahn_hilliard_fem -pfhub 1d -cells 500", "2500000 vertices, too many for the memory", 1),
        ]:
            self.assert_refused(f"{command} {OUTPUT}", cause, ranks)

    def test_snapshots_under_a_type_that_cannot_interpolate(self):
        run = f"allen_cahn -cells 8 -ts_max_time 1 -ts_dt 0.125 {OUTPUT}"
        for kind, ranks in [("ssp", 2), ("rosw -ts_rosw_type rodas3", 1)]:
            self.assert_refused(f"{run} -ts_type {kind}", "time 0.1, but -ts_type", ranks)
        # Neither needs to.
        self.solve(f"{run} -ts_type ssp -snapshot_interval 0.25")
        self.solve(f"{run} -ts_type rosw -ts_rosw_type rodas3 -snapshot_times 0,1")
