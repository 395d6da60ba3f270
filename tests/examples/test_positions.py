"""Starts whose own positions say where their values lie."""

import base64
import itertools
import struct

import numpy as np

from elements import field_at, jittered_box
from formats import read_series, write_gmsh, write_lattice
from test_initial_files import GRID, POINTS, FileTest, U, sheet

# On a square grid a transposed sheet fits too.
SQUARE = U[:, :3]
SQUARE_GRID = "allen_cahn -cells 3"
IN_ORDER = [(x, y, U[y, x]) for y in range(3) for x in range(4)]


def pivot(corner, values, top="{}", side="{}", places=range(4)):
    header = [corner, *(top.format(k) for k in places[: values.shape[1]])]
    return sheet([header, *([side.format(k), *row] for k, row in enumerate(values))])


class Tables(FileTest):
    def assert_all_start(self, command, expected, files):
        for contents in files:
            with self.subTest(contents=contents):
                self.put(contents)
                self.assert_starts(command, expected)

    def test_positions_with_units_and_longer_names(self):
        names = ["{}_um", "{} / µm", "{}-coordinate", "Pos{}", "{} position in nm"]
        files = [f"{name.format('x')},{name.format('Y')},u\n" + sheet(POINTS) for name in names]
        files.append("x,y,u\n" + sheet((f"{x / 2} mm", y, u) for x, y, u in POINTS))
        self.assert_all_start(GRID, U, files)

    def test_other_columns_are_no_positions(self):
        self.assert_all_start(GRID, U, [
            "x,y,x_m\n" + sheet(POINTS),
            "u,velocity_x,velocity_y\n" + sheet((u, u**3, np.cos(u)) for _, _, u in IN_ORDER),
            "east,north,u\n" + sheet(IN_ORDER),
        ])

    def test_pivot_tables_either_way_round(self):
        self.assert_all_start(SQUARE_GRID, SQUARE, [
            pivot("x", SQUARE.T),
            pivot("y_um", SQUARE),
            pivot("x (mm) \\ y (mm)", SQUARE.T),
            pivot("x→ y↓", SQUARE),
            pivot("u(x;y)", SQUARE),
            pivot("", SQUARE.T, "y={}", "x={}"),
            pivot("x", SQUARE.T, "{} mm"),
            pivot("y", SQUARE, "x={}", "y={}"),
        ])
        self.put(pivot("x", U.T))
        self.assert_starts(GRID, U, ranks=2)

    def test_positions_that_cannot_be_honoured_are_refused(self):
        for contents, cause in [
            ("east,north,u\n" + sheet(POINTS), "column 'east' looks like a position"),
            ("r,h,u\n" + sheet((x**2, y**3, u) for x, y, u in POINTS), "column 'r' looks like a position"),
            ("x_um,y_um,u\n" + sheet((x**2, y, u) for x, y, u in IN_ORDER), "do not form the uniform grid"),
            (pivot("y", U, places=[0, 1, 2, 9]), "labels of its columns do not rise in equal steps"),
            (pivot("", U, "x={}", places=[3, 2, 1, 0]), "labels of its columns do not rise in equal steps"),
            (pivot("x", U), "shape (4, 3), but -cells 4,3 needs (3, 4)"),
            ("y,A,B,C\n" + sheet([y, *row] for y, row in enumerate(SQUARE)), "holds 'y', 'A'"),
        ]:
            self.put(contents)
            self.assert_refused(f"{GRID} -initial_file start", cause)

    def test_on_a_mesh(self):
        points, cells = jittered_box(2, 4)
        vertices = np.pad(points, ((0, 0), (0, 1)))
        write_gmsh(self.folder / "m.msh", vertices, cells[::-1], 2)
        c = np.linspace(0.25, 0.75, len(points))
        table = np.column_stack([points, c])
        run = "cahn_hilliard_fem -mesh m.msh -initial_file start -ts_max_time 0 -snapshots s.pvd"
        for header, rows in [("x_m,y_m", table[::-1]), ("x_mm,y_mm", table * [1e3, 1e3, 1]), ("p,q", table)]:
            self.put(f"{header},c\n" + sheet(rows))
            self.solve(run)
            np.testing.assert_array_equal(field_at(read_series(self.folder / "s.pvd")[0], "c", vertices), c)
        self.put("p,q,c\n" + sheet(table[::-1]))
        self.assert_refused(run, "column 'p' looks like a position")


class Lattices(FileTest):
    def put_lattice(self, kind, on_cells=False, **geometry):
        """Returns the values in the order of their positions, as VTK itself gives those."""
        values = np.arange(6.0 if on_cells else 24.0) / 32
        positions = write_lattice(self.folder / "start", kind, (4, 3, 2), values, on_cells, **geometry)
        counts = ",".join(str(len(set(axis))) for axis in positions.round(9).T)
        return f"allen_cahn -dim 3 -cells {counts}", values[np.lexsort(positions.round(9).T)]

    def test_axes_in_any_order_and_direction(self):
        for k, order in enumerate(itertools.permutations(range(3))):
            matrix = np.eye(3)[list(order)] * np.roll([-1, 1, (-1) ** k], k)
            for kind, on_cells in [("image", k % 2 == 0), ("structured", k % 2 == 1)]:
                with self.subTest(kind=kind, matrix=matrix):
                    self.assert_starts(*self.put_lattice(kind, on_cells, matrix=matrix))
        self.assert_starts(*self.put_lattice("image", spacing=(1e-9, -2e-9, 5e-9)), ranks=3)
        self.assert_starts(*self.put_lattice("rectilinear", True, spacing=(-1, 2, -3)))

    def test_other_geometry_is_refused(self):
        turned = np.array([[0.8, -0.6, 0], [0.6, 0.8, 0], [0, 0, 1]])
        for kind, geometry, cause in [
            ("image", dict(matrix=turned), "rotated or sheared"),
            ("structured", dict(matrix=np.eye(3) + 0.3 * np.eye(3, k=1)), "rotated or sheared"),
            ("rectilinear", dict(power=3), "not evenly spaced"),
            ("structured", dict(power=3), "not evenly spaced"),
            ("image", dict(marks={"vtkValidPointMask": np.arange(24) != 5}), "has holes"),
            ("structured", dict(marks={"vtkGhostType": 2 * (np.arange(24) == 5)}), "has holes"),
        ]:
            self.put_lattice(kind, **geometry)
            self.assert_refused("allen_cahn -dim 3 -cells 4,3,2 -initial_file start", cause)

    # No block holds a stream of zlib's, so any attempt to unpack it would be reported as damage.
    def test_a_huge_block_is_refused_before_it_is_unpacked(self):
        for extent, claim, packed, cause in [
            ("0 3 0 2 0 0", 2**40, bytes(12), "claims to hold 1099511627776"),
            ("0 3 0 2 0 0", 10**6, bytes(1000), "has 1000000 values in place of 12"),
            ("0 9999 0 9999 0 0", 10**8, bytes(10**5), "far more than this problem can use"),
        ]:
            data = base64.b64encode(struct.pack("<4Q", 1, claim, claim, len(packed)) + packed).decode()
            self.put(
                '<VTKFile type="ImageData" header_type="UInt64" compressor="vtkZLibDataCompressor">'
                f'<ImageData WholeExtent="{extent}"><Piece Extent="{extent}"><PointData>'
                f'<DataArray type="Int8" Name="u" format="binary">{data}</DataArray>'
                "</PointData></Piece></ImageData></VTKFile>"
            )
            self.assert_refused(f"{GRID} -initial_file start", cause)
