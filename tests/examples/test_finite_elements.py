"""cahn_hilliard_fem, against a dense finite-element model and the geometry of its domains."""

import numpy as np

import models
from elements import DenseModel, field_at, jittered_box
from formats import read_checkpoint, read_series, write_gmsh
from harness import DATA, ProgramTest


def mass_of(snapshot):
    """Up to a factor, on triangles of equal area."""
    return snapshot.fields["c"][np.array(snapshot.cells)].sum()


class FiniteElements(ProgramTest):
    def check_against_dense_model(self, dim, across, ranks, rotation=np.eye(3), solver=""):
        points, cells = jittered_box(dim, across)
        in_space = np.pad(points, ((0, 0), (0, 3 - dim))) @ rotation
        write_gmsh(self.folder / "box.msh", in_space, cells, {2: 2, 3: 4}[dim])
        self.solve(
            "cahn_hilliard_fem -mesh box.msh -initial noise -initial_amplitude 0.1 -ts_max_time 2 "
            f"-ts_atol 1e-8 -snapshots s.pvd -snapshot_times 0,0.7,2 -energy_csv e.csv {solver}",
            ranks,
        )
        series, model = read_series(self.folder / "s.pvd"), DenseModel(points, cells)
        start, *later = [field_at(snapshot, "c", in_space) for snapshot in series]
        self.assertEqual(len(series[0].cells), len(cells))
        self.assert_close(field_at(series[0], "mu", in_space), model.chemical_potential(start), 1e-10)
        self.assert_close(later, models.integrate(model.rate, start, [0.7, 2]), 1e-6)
        energies = self.read_csv("e.csv")["free_energy"]
        self.assert_close(energies[[0, -1]], [model.energy(start), model.energy(later[-1])], 1e-10)
        return energies

    def test_triangles(self):
        self.assert_falls(self.check_against_dense_model(2, 6, ranks=3))

    def test_tetrahedra(self):
        self.assert_falls(self.check_against_dense_model(3, 3, ranks=2))

    def test_triangles_tilted_in_space(self):
        rotation = np.linalg.qr(np.random.default_rng(4).normal(size=(3, 3)))[0]
        self.check_against_dense_model(2, 5, ranks=1, rotation=rotation)

    def test_ranks_with_no_cells(self):
        write_gmsh(self.folder / "tiny.msh", [(0, 0, 0), (9, 0, 0), (0, 9, 0)], [(0, 1, 2)], 2)
        self.solve("cahn_hilliard_fem -mesh tiny.msh -ts_max_time 2 -ts_atol 1e-9 -snapshots s.pvd", ranks=3)
        points = np.array([(0, 0), (9, 0), (0, 9)])
        model = DenseModel(points, np.array([(0, 1, 2)]))
        expected = models.integrate(model.rate, models.pfhub_start(*points.T), [2])[0]
        self.assert_close(read_series(self.folder / "s.pvd")[-1].fields["c"], expected, 1e-7)

    def test_bdf(self):
        self.check_against_dense_model(2, 5, ranks=1, solver="-ts_type bdf -ts_bdf_order 5 -ts_atol 1e-9")

    def test_pfhub_1c_keeps_its_mass_and_lowers_its_energy(self):
        self.solve(
            "cahn_hilliard_fem -pfhub 1c -cells 8 -ts_atol 1e-2 -ts_max_time 200 -energy_csv e.csv "
            "-snapshots s.pvd -snapshot_times 0,200",
            ranks=2,
        )
        first, last = read_series(self.folder / "s.pvd")
        points = np.unique(first.points, axis=0)
        x, y = points[:, 0], points[:, 1]
        self.assertTrue((((0 <= x) & (x <= 20) & (y >= 0)) | ((abs(x - 10) <= 50) & (y >= 100))).all())
        self.assertEqual((y.max(), len(first.cells) * 2.5**2 / 2), (120, 4000))
        self.assert_close(field_at(first, "c", points), models.pfhub_start(x, y), 1e-15)
        self.assertGreater(field_at(last, "c", points).std(), 0.1)
        self.assert_close(mass_of(last) / mass_of(first), 1, 1e-10)
        self.assert_falls(self.read_csv("e.csv")["free_energy"])

    def test_restart_of_a_gmsh_mesh_on_other_ranks(self):
        run = f"cahn_hilliard_fem -mesh {DATA / 'disc.msh'} -initial noise -ts_atol 1e-8"
        self.solve(f"{run} -ts_max_time 4 -checkpoint unbroken")
        self.solve(f"{run} -ts_max_time 2 -checkpoint state", ranks=3)
        self.assertIn("resuming", self.solve(f"{run} -ts_max_time 4 -checkpoint state -restart", ranks=2))
        resumed, unbroken = (
            read_checkpoint(self.folder / name).values[::2] for name in ("state", "unbroken")
        )
        self.assert_close(resumed, unbroken, 1e-6)
        self.assert_refused("cahn_hilliard_fem -cells 2 -restart state", "was written with -mesh")

    def test_sphere_follows_the_rate_of_a_spherical_harmonic(self):
        run = "cahn_hilliard_fem -pfhub 1d -cells 12 -snapshots s.pvd"
        self.solve(f"{run} -ts_max_time 0")
        points = read_series(self.folder / "s.pvd")[0].points
        self.assert_close(np.linalg.norm(points, axis=1), 100, 1e-12)
        self.assertEqual(len(points), 10 * 12**2 + 2)
        harmonic = points[:, 0] * points[:, 2] / 100**2
        np.save(self.folder / "start.npy", 0.3 + 1e-4 * harmonic)
        self.solve(f"{run} -initial_file start.npy -ts_max_time 400 -snapshot_times 400 -ts_atol 1e-8", 2)
        left = read_series(self.folder / "s.pvd")[0].fields["c"] - 0.3
        share = left @ harmonic / (1e-4 * harmonic @ harmonic)
        eigenvalue = 2 * 3 / 100**2
        self.assert_close(-np.log(share) / 400 / (5 * eigenvalue * (1.6 + 2 * eigenvalue)), 1, 0.01)

    def test_pfhub_1d_starts_with_the_benchmarks_bulk_energy(self):
        self.solve("cahn_hilliard_fem -pfhub 1d -cells 40 -ts_max_time 0 -snapshots s.pvd")
        (start,) = read_series(self.folder / "s.pvd")
        corners = start.points[start.cells]
        areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
        density = models.double_well(5, 0.3, 0.7)[0](start.fields["c"][start.cells]).mean(axis=1)
        self.assert_close(4 * np.pi * 100**2 * np.average(density, weights=areas), 929.18, 0.3)
