"""-initial_file, with files as NumPy, spreadsheets, VTK and the examples themselves save them."""

import itertools

import numpy as np

from elements import field_at, jittered_box
from formats import read_series, read_vector, write_gmsh, write_vti
from harness import SAVE, ProgramTest

# Eighths are exact in every format and precision.
U = np.random.default_rng(2).permutation(np.arange(-6, 6) / 8).reshape(3, 4)
GRID = "allen_cahn -cells 4,3"
FIELDS = np.random.default_rng(3).uniform(0, 1, (5, 3, 4))
RIPENING = "ostwald_ripening -cells 4,3"
NAMES = ["c", "eta1", "eta2", "eta3", "eta4"]
POINTS = [(x, y, U[y, x]) for x in range(4) for y in range(3)]


def sheet(rows=U, delimiter=",", cell="{}", end="\n", mark="."):
    return "".join(delimiter.join(cell.format(x).replace(".", mark) for x in row) + end for row in rows)


class FileTest(ProgramTest):
    def put(self, contents):
        """Under a name that says nothing of the format."""
        with open(self.folder / "start", "wb") as file:
            if isinstance(contents, np.ndarray):
                np.save(file, contents)
            else:
                file.write(contents.encode() if isinstance(contents, str) else contents)

    def assert_starts(self, command, expected, ranks=1, name="start"):
        self.solve(f"{command} -initial_file {name} -ts_max_time 0 {SAVE}", ranks)
        np.testing.assert_array_equal(read_vector(self.folder / "final.bin"), np.ravel(expected))


class OnGrids(FileTest):
    def test_npy_of_any_order_and_type(self):
        solid = np.stack([U, -U])
        for dtype, order, ranks in [("<f8", "C", 1), ("<f8", "F", 3), ("<f4", "F", 1), (">f8", "C", 2)]:
            self.put(np.array(solid, dtype, order=order))
            self.assert_starts("allen_cahn -dim 3 -cells 4,3,2", solid, ranks)
        for array in ((8 * U).astype("i2"), U > 0, U.ravel(), U[None]):
            self.put(array)
            self.assert_starts(GRID, array)

    def test_npy_of_several_fields(self):
        state = np.moveaxis(FIELDS, 0, -1)
        for array, ranks in [(FIELDS, 2), (state, 1)]:
            self.put(array)
            self.assert_starts(RIPENING, state, ranks)

    def test_sheets(self):
        labelled = [["", 0, 1, 2, 3], *([y, *row] for y, row in enumerate(U))]
        for contents in [
            sheet(end="\r\n").encode("utf-8-sig"),
            sheet(delimiter="\t", mark=",", end="\r\n").encode("utf-16"),
            "sep=;\n" + sheet(delimiter=";", mark=",", end=";;\n") + ";;;;;\n\n",
            sheet(cell='"{}"', mark=",", end="\r"),
            "# by savetxt\n" + sheet(delimiter="  ", cell="{: .18e}"),
            ('Température; run 3,2026\n"two\nlines"\n,,\n' + sheet(["", *row] for row in U)).encode("cp1252"),
            sheet(cell="\u00a0{:.1%} ").replace("-", "\u2212"),
            "A,B,C,D\n" + sheet(),
            sheet(labelled),
            "0,1,2,3\n" + sheet(),
            sheet(U.reshape(-1, 1), cell="{:g}", mark=","),
            "X (mm);Y (mm);phi\n" + sheet(POINTS, delimiter=";", mark=","),
            sheet(POINTS),
            "x,y,phi,source\nmm,mm,-,-\n" + sheet([*point, "scan"] for point in POINTS),
            sheet([f"({-u})" if u < 0 else u for u in row] for row in U),
            ",u,note\n" + sheet((k, u, 7) for k, u in enumerate(U.ravel())),
        ]:
            with self.subTest(contents=contents):
                self.put(contents)
                self.assert_starts(GRID, U)

    def test_images_in_every_encoding(self):
        ascii, inline, appended = range(3)
        for arrays, on_cells, settings in [
            ({"u": U, "other": -U}, False, {}),
            ({"phi": U.astype("f4")}, True, dict(DataMode=ascii)),
            ({"phi": U}, False, dict(DataMode=inline, CompressorType=0, HeaderType=64, ByteOrder=0)),
            ({"phi": U}, True, dict(DataMode=inline, BlockSize=40)),
            ({"phi": U}, False, dict(DataMode=appended, EncodeAppendedData=False, CompressorType=0)),
            ({"phi": U}, False, dict(DataMode=appended, EncodeAppendedData=False, HeaderType=64)),
        ]:
            with self.subTest(settings=settings):
                layers = {name: values[None] for name, values in arrays.items()}
                write_vti(self.folder / "start", layers, on_cells, **settings)
                self.assert_starts(GRID, U)

    def test_fields_by_name(self):
        state = np.moveaxis(FIELDS, 0, -1)
        write_vti(self.folder / "start", dict(reversed(list(zip(NAMES, FIELDS[:, None])))))
        self.assert_starts(RIPENING, state)
        self.assert_starts(f"{GRID} -initial_fields eta2", FIELDS[2])
        self.assert_refused(f"{GRID} -initial_file start", "'c', but this problem needs u; choose with")
        write_vti(self.folder / "start", {"state": state[None]})
        self.assert_starts(RIPENING, state)

    def test_our_own_snapshots(self):
        for program, written_on, name in [
            ("ostwald_ripening -cells 6,5", 3, "s.pvd"),
            ("allen_cahn -dim 3 -cells 3,4,5", 2, "s_0001.vtr"),
            ("cahn_hilliard -dim 1 -cells 9", 1, "s.pvd"),
        ]:
            self.solve(f"{program} -ts_max_time 1 -snapshots s.pvd -snapshot_times 0,1 {SAVE}", written_on)
            self.assert_starts(program, read_vector(self.folder / "final.bin"), name=name)
        self.assert_refused(f"{program} -initial_file s_0001.vtr -snapshots s.pvd", "would overwrite")

    def test_what_cannot_be_read_is_refused_with_its_cause(self):
        self.put(U)
        npy = (self.folder / "start").read_bytes()
        write_vti(self.folder / "start", {"u": U[None]}, EncodeAppendedData=False)
        vti = (self.folder / "start").read_bytes()
        write_vti(self.folder / "start", {"u": U[None]}, CompressorType=2)
        lz4 = (self.folder / "start").read_bytes()
        for contents, cause in [
            (U.T, "(4, 3), but -cells 4,3 needs (3, 4), with x last; for this file give -dim 2 -cells 3,4"),
            (U + 1j, "dtype is '<c16'"),
            (npy[:-1], "truncated"),
            (vti[:-40], "truncated"),
            (vti[:200], "XML is damaged or truncated at line"),
            (vti.replace(b"0 3 0 2", b"0 3 0 5"), "has 12 values in place of 24"),
            (lz4, "compressed by 'vtkLZ4DataCompressor'"),
            (b"PK\3\4", "zip archive"),
            ("", "holds no numbers"),
            (sheet().replace("0.25", "O.25", 1), "which is no finite number"),
            (sheet([U[0], [1, "", 2, 3], U[2]]), "line 2, column 2 is empty"),
            (sheet([U[0], U[1], U[2, :3]]), "line 3 has 3 columns, but line 1 has 4"),
            (sheet([U[0], U[1], [1, 2, 3, "1,234"]], delimiter=";"), "use one decimal mark"),
            (sheet([["y\\x", 0, 1, 2, 3], *([-y, *row] for y, row in enumerate(U))]), "do not rise"),
            ("u,T\n" + "NaN,300\n" * 12, "line 2, column 1 holds 'NaN'"),
            (sheet([["#DIV/0!", 3, 2, 1], U[1], U[2]]), "line 1, column 1 holds"),
            ("i,j,u\n" + sheet(POINTS), "column 'i' does not rise"),
            ("y,x,u\n" + sheet(POINTS), "do not form the uniform grid of -cells 4,3"),
        ]:
            self.put(contents)
            self.assert_refused(f"{GRID} -initial_file start", cause)
        self.put(np.ones((5, 5, 5)))
        self.assert_refused("ostwald_ripening -cells 5 -initial_file start", "which axis has the", ranks=2)


class OnMeshes(FileTest):
    def setUp(self):
        super().setUp()
        points, cells = jittered_box(2, 4)
        self.vertices = np.pad(points, ((0, 0), (0, 1)))
        # The first node is in no cell, and cells meet the others in another order than the file's.
        write_gmsh(self.folder / "m.msh", [(99, 99, 0), *self.vertices], cells[::-1] + 1, 2)
        self.c = np.linspace(0.25, 0.75, len(points))

    def start_of(self, name, ranks=1, options="-ts_max_time 0"):
        self.solve(f"cahn_hilliard_fem -mesh m.msh -initial_file {name} -snapshots s.pvd {options}", ranks)
        return field_at(read_series(self.folder / "s.pvd")[-1], "c", self.vertices)

    def test_values_in_the_order_of_the_mesh_file_or_by_position(self):
        printed = [(c, *(f"{x:.5g}" for x in vertex)) for c, vertex in zip(self.c, self.vertices)]
        files = [
            self.c,
            np.append(9, self.c),
            "c\n" + sheet(self.c[:, None], mark=","),
            np.column_stack([self.vertices[:, :2], self.c])[::-1],
            '"c","Points:0","Points:1","Points:2"\n' + sheet(printed[::-1]),
        ]
        for contents, ranks in zip(files, itertools.chain([3, 2], itertools.repeat(1))):
            self.put(contents)
            np.testing.assert_array_equal(self.start_of("start", ranks), self.c)

    def test_our_own_snapshots(self):
        self.put(self.c)
        later = self.start_of("start", 2, "-ts_max_time 1 -snapshot_times 0,1")
        (self.folder / "s.pvd").rename(self.folder / "first.pvd")
        np.testing.assert_array_equal(self.start_of("first.pvd"), later)

    def test_values_for_another_mesh_are_refused(self):
        for contents, cause in [
            (self.c[1:], "shape (15), but the mesh has 16 vertices, among 17 nodes"),
            (np.column_stack([self.vertices + 0.1, self.c]), "no value at the mesh's vertex ("),
        ]:
            self.put(contents)
            self.assert_refused("cahn_hilliard_fem -mesh m.msh -initial_file start", cause, ranks=2)
