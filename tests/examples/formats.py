"""Readers and writers of the examples' files that share no code with them."""

import struct
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np

PETSC_VECTOR = 1211214
CHECKPOINT_HEADER = struct.Struct(">16s5q2d")


def read_vector(path):
    data = path.read_bytes()
    index_bytes = 4 if data[:4] == struct.pack(">i", PETSC_VECTOR) else 8
    return np.frombuffer(data, ">f8", offset=2 * index_bytes).astype(float)


def write_vector(path, values, index="i"):
    path.write_bytes(struct.pack(f">2{index}", PETSC_VECTOR, values.size) + values.astype(">f8").tobytes())


def read_checkpoint(path):
    """Follows the layout in docs/examples.md."""
    data = path.read_bytes()
    magic, version, step, count, text_bytes, _, time, time_step = CHECKPOINT_HEADER.unpack_from(data)
    text_end = CHECKPOINT_HEADER.size + text_bytes
    values = np.frombuffer(data, ">f8", offset=text_end).astype(float)
    assert (magic, version, count) == (b"ffed checkpoint\n", 1, values.size)
    settings = dict(line.split("=") for line in data[CHECKPOINT_HEADER.size:text_end].decode().splitlines())
    return SimpleNamespace(step=step, time=time, time_step=time_step, settings=settings, values=values)


def corners_of(cell):
    return [cell.GetPointId(k) for k in range(cell.GetNumberOfPoints())]


def read_series(path):
    """The snapshots of a .pvd file, each through VTK's own reader."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

    series = []
    for entry in ElementTree.parse(path).iter("DataSet"):
        reader = vtkXMLGenericDataObjectReader()
        reader.SetFileName(str(path.parent / entry.get("file")))
        reader.Update()
        data = reader.GetOutput()
        arrays = [data.GetPointData().GetArray(k) for k in range(data.GetPointData().GetNumberOfArrays())]
        series.append(
            SimpleNamespace(
                time=float(entry.get("timestep")),
                cells=[corners_of(data.GetCell(k)) for k in range(data.GetNumberOfCells())],
                points=np.array([data.GetPoint(k) for k in range(data.GetNumberOfPoints())]),
                fields={array.GetName(): vtk_to_numpy(array).copy() for array in arrays},
            )
        )
    return series


def write_gmsh(path, points, cells, element_type, seam=()):
    """Format 2.2, with one type for all cells or one for each. seam pairs the points that are periodic.

    The types from 1 are the line, triangle, quadrangle, tetrahedron, hexahedron, prism and pyramid.
    """
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(points))]
    lines += [f"{k} " + " ".join(f"{x:.17g}" for x in point) for k, point in enumerate(points, 1)]
    lines += ["$EndNodes", "$Elements", str(len(cells))]
    for k, (cell, kind) in enumerate(zip(cells, np.broadcast_to(element_type, len(cells))), 1):
        lines.append(f"{k} {kind} 2 1 1 " + " ".join(str(corner + 1) for corner in cell))
    lines.append("$EndElements")
    if seam:
        pairs = [f"{a + 1} {b + 1}" for a, b in seam]
        lines += ["$Periodic", "1", "1 2 1", str(len(pairs)), *pairs, "$EndPeriodic"]
    path.write_text("\n".join([*lines, ""]))


def write_vti(path, arrays, on_cells=False, **settings):
    """Through VTK's own writer. Arrays are [z, y, x], and settings are the writer's, such as DataMode=0."""
    from vtkmodules.util.numpy_support import numpy_to_vtk
    from vtkmodules.vtkCommonDataModel import vtkImageData
    from vtkmodules.vtkIOXML import vtkXMLImageDataWriter

    image, writer = vtkImageData(), vtkXMLImageDataWriter()
    for name, values in arrays.items():
        image.SetDimensions([n + (on_cells and n > 1) for n in values.shape[2::-1]])
        array = numpy_to_vtk(values.reshape(-1, *values.shape[3:]), deep=True)
        array.SetName(name)
        (image.GetCellData() if on_cells else image.GetPointData()).AddArray(array)
    for name, value in {"FileName": str(path), "InputData": image, **settings}.items():
        getattr(writer, f"Set{name}")(value)
    assert writer.Write() == 1


def write_lattice(
    path, kind, counts, values, on_cells=False, matrix=np.eye(3), spacing=(1, 2, 3), power=1, marks={}
):
    """An image, rectilinear or structured grid through VTK's own writer. Returns where VTK has each value.

    The point with the indices i lies at matrix @ (spacing * i**power). marks are bytes at the points.
    """
    from vtkmodules import vtkCommonDataModel as model
    from vtkmodules.util.numpy_support import numpy_to_vtk
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkIOXML import vtkXMLDataSetWriter

    kinds = dict(image=model.vtkImageData, rectilinear=model.vtkRectilinearGrid)
    data = kinds.get(kind, model.vtkStructuredGrid)()
    data.SetDimensions(counts)
    axes = [step * np.arange(float(count)) ** power for step, count in zip(spacing, counts)]
    if kind == "image":
        data.SetSpacing(spacing)
        data.SetDirectionMatrix(matrix.ravel())
    elif kind == "rectilinear":
        for letter, axis in zip("XYZ", axes):
            getattr(data, f"Set{letter}Coordinates")(numpy_to_vtk(axis, deep=True))
    else:
        points = vtkPoints()
        places = np.array([(x, y, z) for z in axes[2] for y in axes[1] for x in axes[0]])
        points.SetData(numpy_to_vtk(places @ matrix.T, deep=True))
        data.SetPoints(points)
    for name, entries in {"u": values, **marks}.items():
        array = numpy_to_vtk(entries if name == "u" else entries.astype("u1"), deep=True)
        array.SetName(name)
        (data.GetCellData() if on_cells and name == "u" else data.GetPointData()).AddArray(array)
    writer = vtkXMLDataSetWriter()
    writer.SetFileName(str(path))
    writer.SetInputData(data)
    assert writer.Write() == 1
    positions = np.array([data.GetPoint(k) for k in range(data.GetNumberOfPoints())])
    if not on_cells:
        return positions
    return np.array([positions[corners_of(data.GetCell(k))].mean(0) for k in range(data.GetNumberOfCells())])
