"""Gmsh files as users save them."""

import collections
import itertools

import numpy as np

import models
from elements import DenseModel, field_at, jittered_box
from formats import read_checkpoint, read_series, write_gmsh
from harness import DATA, ProgramTest, printed

# The density at c = 1/2, so that the energy of a uniform start measures the domain.
DENSITY = 0.008
UNIFORM = "-ts_max_time 0 -initial_amplitude 0"
CUBE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)])


def shuffled_lattice(dim, across):
    """Points in a random order, moved where they are inside, and the squares or cubes between them."""
    rng = np.random.default_rng(8)
    lattice = rng.permutation(list(itertools.product(range(across + 1), repeat=dim)))
    numbers = {tuple(point): k for k, point in enumerate(lattice)}
    origins = itertools.product(range(across), repeat=dim)
    cells = [[numbers[tuple(origin + step)] for step in CUBE[: 2**dim, :dim]] for origin in origins]
    inside = (lattice > 0) & (lattice < across)
    return np.pad(lattice + inside * rng.uniform(-0.15, 0.15, lattice.shape), ((0, 0), (0, 3 - dim))), cells


def open_faces(snapshot):
    faces = (face for cell in snapshot.cells for face in itertools.combinations(sorted(cell), len(cell) - 1))
    return sum(count == 1 for count in collections.Counter(faces).values())


class Meshes(ProgramTest):
    def size_of(self, path, options=""):
        self.output = self.solve(f"cahn_hilliard_fem -mesh {path} {UNIFORM} -snapshots s.pvd {options}")
        (self.snapshot,) = read_series(self.folder / "s.pvd")
        return printed(self.output, "final energy") / DENSITY

    def test_a_cell_in_several_groups_counts_once(self):
        points, cells = shuffled_lattice(2, 3)
        triangles = [cells[0][:3], [cells[0][0], *cells[0][2:]]]
        repeats = [cells[4][::-1], np.roll(cells[5], 1), triangles[1][::-1]]
        write_gmsh(self.folder / "m.msh", points, [*triangles, *cells[1:], *repeats], [2, 2] + [3] * 10 + [2])
        self.assert_close(self.size_of("m.msh"), 9, 1e-12)
        self.assertEqual((len(self.snapshot.cells), open_faces(self.snapshot)), (18, 12))
        self.assertNotIn("warning", self.output)

    def test_a_dart_is_cut_along_its_inner_diagonal(self):
        for first in range(4):
            corners = np.roll([(0, 0, 0), (5, 1, 0), (0, 2, 0), (1, 1, 0)], first, axis=0)
            write_gmsh(self.folder / "m.msh", corners, [range(4)], 3)
            self.assert_close(self.size_of("m.msh"), 4, 1e-12)

    def test_hexahedra_prisms_and_pyramids_are_cut_to_fit_each_other(self):
        points, cubes = shuffled_lattice(3, 3)
        sides = [(0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)]
        pyramids = [[*np.take(cubes[13], side), len(points)] for side in sides]
        halves = [(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)]
        prisms = [np.take(cube, half) for cube in cubes[:3] for half in halves]
        cells = [*pyramids, *prisms, *cubes[3:13], *cubes[14:], cubes[0][:4]]
        kinds = [7] * 6 + [6] * 6 + [5] * 23 + [3]
        write_gmsh(self.folder / "m.msh", [*points, (1.5, 1.5, 1.5)], cells, kinds)
        self.assert_close(self.size_of("m.msh"), 27, 1e-12)
        self.assertEqual(open_faces(self.snapshot), 6 * 9 * 2)

    def test_incomplete_elements_of_higher_order(self):
        # Gmsh's number and count of nodes, for the first and the last of each shape's orders.
        for corners, size, types in [
            (CUBE[[0, 1, 3]], 1 / 2, {22: 12, 56: 30}),
            (CUBE[:4], 1, {39: 12, 61: 40}),
            (CUBE[[0, 1, 3, 4]], 1 / 6, {137: 16, 83: 58}),
            (CUBE, 1, {99: 32, 105: 104}),
            (CUBE[[0, 1, 3, 4, 5, 7]], 1 / 2, {111: 24, 117: 78}),
            (CUBE[:5], 1 / 3, {125: 21, 131: 69}),
        ]:
            points = [*corners, *np.random.default_rng(4).uniform(size=(100, 3))]
            write_gmsh(self.folder / "m.msh", points, [range(nodes) for nodes in types.values()], list(types))
            self.assert_close(self.size_of("m.msh"), size, 1e-12)
            self.assertIn("second or higher order", self.output)

    def test_every_version_as_gmsh_writes_it(self):
        for name in ("22_binary", "40", "41_binary_order2"):
            self.assert_close(self.size_of(DATA / f"slab_{name}.msh"), 20 * 16 * 8, 1e-9)
            # Gmsh leaves the seams out of version 2 here.
            self.assertEqual("its seams are no-flux walls" in self.output, name != "22_binary")
            self.assertEqual("second or higher order" in self.output, "order2" in name)

    def test_seams_whose_surfaces_list_no_pairs(self):
        for name in ("40", "41_binary_order2"):
            joined = f"-mesh_seams join -checkpoint {name}"
            self.assert_close(self.size_of(DATA / f"slab_{name}.msh", joined), 20 * 16 * 8, 1e-9)
            self.assertNotIn("is periodic", self.output)
            x, y, _ = self.snapshot.points.T
            distinct = np.count_nonzero((x < 20 - 1e-6) & (y < 16 - 1e-6))
            self.assertEqual(read_checkpoint(self.folder / name).values.size, 2 * distinct)

    def test_text_as_editors_save_it(self):
        text = (DATA / "disc.msh").read_text()
        area = self.size_of(DATA / "disc.msh")
        commented = "$Comments\n$Nodes of a disc\n$EndComments\n" + text.replace("$Elements", "\n$Elements  ")
        for encoding, newline in [("utf-8-sig", "\n"), ("utf-16", "\r\n")]:
            (self.folder / "m.msh").write_bytes(commented.replace("\n", newline).encode(encoding))
            self.assertEqual(self.size_of("m.msh"), area)

    def test_joined_seams_match_the_folded_model(self):
        _, cells = jittered_box(2, 6)
        points = np.array(list(itertools.product(range(6), repeat=2))) * [3.0, 4.0]
        seam = [(30 + k, k) for k in range(6)] + [(6 * k + 5, 6 * k) for k in range(6)]
        write_gmsh(self.folder / "m.msh", np.pad(points, ((0, 0), (0, 1))), cells, 2, seam)
        fold = np.eye(25)[[i % 5 * 5 + j % 5 for i in range(6) for j in range(6)]]
        model = DenseModel(points, cells)
        model.inverse_mass = fold @ np.linalg.solve(fold.T @ model.mass @ fold, fold.T)
        start = fold @ np.random.default_rng(1).uniform(0.4, 0.6, 25)
        np.save(self.folder / "start.npy", start)
        for ranks in (1, 2, 3):
            self.solve(
                "cahn_hilliard_fem -mesh m.msh -mesh_seams join -initial_file start.npy -ts_max_time 2 "
                "-ts_atol 1e-8 -snapshots s.pvd -snapshot_times 2",
                ranks,
            )
            result = field_at(read_series(self.folder / "s.pvd")[0], "c", np.pad(points, ((0, 0), (0, 1))))
            self.assert_close(result, models.integrate(model.rate, start, [2])[0], 1e-6)

    def test_a_stored_checkpoint_still_knows_its_mesh(self):
        run = f"cahn_hilliard_fem -mesh {DATA / 'slab_22_binary.msh'} -ts_max_time 0 -snapshots s.pvd"
        self.solve(f"{run} -initial noise -restart {DATA / 'checkpoint_v1_slab.bin'}")
        (restored,) = read_series(self.folder / "s.pvd")
        self.solve(run)
        self.assert_close(restored.fields["c"], read_series(self.folder / "s.pvd")[0].fields["c"], 1e-15)
