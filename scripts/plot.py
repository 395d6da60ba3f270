#!/usr/bin/python3
"""Plots the energy curves and the snapshots that the examples write.

    plot.py --energy run.csv --fields run.pvd --output run.png
"""

import argparse
import codecs
import csv
import math
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional
from xml.etree import ElementTree

import numpy as np
import numpy.typing as npt
from matplotlib.figure import Figure

Array = npt.NDArray[np.float64]
ENERGY_COLUMNS = ("free_energy", "energy")
MOST_PANELS = 5
PANEL_INCHES = 2.0


class InputError(Exception):
    """A fault in the user's files or arguments."""


@dataclass
class Field:
    """Values along a line (y is None), on a grid (triangles is None), or on triangles."""

    time: float
    name: str
    values: Array
    x: Array
    y: Optional[Array] = None
    triangles: Optional[npt.NDArray[np.int64]] = None


def read_text(path: Path) -> str:
    data = path.read_bytes()
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace").replace("\0", "?")


def read_energy(path: Path) -> Array:
    """The rows (time, energy) of an -energy_csv file."""
    lines = enumerate(csv.reader(read_text(path).splitlines(), skipinitialspace=True), 1)
    rows = [(number, [cell.strip() for cell in row]) for number, row in lines if "".join(row).strip()]
    header = [name.lower() for name in rows[0][1]] if rows else []
    energy = next((name for name in ENERGY_COLUMNS if name in header), None)
    if energy is None or "time" not in header:
        raise InputError(f"{path}: the first line must name the columns time and free_energy, with commas")
    curve = []
    for number, row in rows[1:]:
        try:
            cells = dict(zip(header, row, strict=True))
            curve.append(np.asarray_chkfinite([float(cells["time"]), float(cells[energy])]))
        except ValueError:
            raise InputError(f"{path}, line {number}: expected {len(header)} numbers, not {row}") from None
    if not curve:
        raise InputError(f"{path} has no rows")
    return np.array(curve)


def choose_snapshots(index: Path, times: Optional[list[float]]) -> list[tuple[float, Path]]:
    try:
        entries = ElementTree.parse(index).iter("DataSet")
        series = [(float(item.attrib["timestep"]), index.parent / item.attrib["file"]) for item in entries]
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise InputError(f"{index} is not a .pvd time series: {error}") from None
    if not series:
        raise InputError(f"{index} lists no snapshots")
    if times is None:
        return [series[round(k)] for k in np.linspace(0, len(series) - 1, min(len(series), MOST_PANELS))]
    chosen = [min(series, key=lambda entry: abs(entry[0] - time)) for time in times]
    for time, (nearest, _) in zip(times, chosen):
        if not math.isclose(time, nearest, rel_tol=1e-5):
            raise InputError(f"{index} has no snapshot at time {time:g}; the nearest is at {nearest:g}")
    return chosen


def read_field(time: float, path: Path, name: Optional[str]) -> Field:
    """The named or the first field of a snapshot; of a solid, its middle slice in z."""
    # Imported here so that energy curves need no VTK.
    from vtkmodules import vtkCommonDataModel, vtkFiltersCore, vtkIOXML
    from vtkmodules.util.numpy_support import vtk_to_numpy

    on_grid = path.suffix == ".vtr"
    reader = vtkIOXML.vtkXMLRectilinearGridReader() if on_grid else vtkIOXML.vtkXMLUnstructuredGridReader()
    if not reader.CanReadFile(str(path)):
        raise InputError(f"{path} is missing, or is not a VTK file")
    reader.SetFileName(str(path))
    reader.Update()
    data = reader.GetOutput()
    names = [data.GetPointData().GetArrayName(k) for k in range(data.GetPointData().GetNumberOfArrays())]
    if not names:
        raise InputError(f"{path} holds no field")
    name = name or names[0]
    if name not in names:
        raise InputError(f"{path} has no field {name}, but {', '.join(names)}")
    if on_grid:
        values = vtk_to_numpy(data.GetPointData().GetArray(name)).reshape(data.GetDimensions()[::-1])
        plane = values[len(values) // 2]
        x, y = vtk_to_numpy(data.GetXCoordinates()), vtk_to_numpy(data.GetYCoordinates())
        return Field(time, name, plane, x, y) if len(y) > 1 else Field(time, name, plane[0], x)
    if data.GetCellType(0) == vtkCommonDataModel.VTK_TETRA:
        middle = vtkCommonDataModel.vtkPlane()
        middle.SetOrigin(data.GetCenter())
        cutter = vtkFiltersCore.vtkCutter()
        cutter.SetCutFunction(middle)
        cutter.SetInputData(data)
        cutter.Update()
        data = cutter.GetOutput()
        cells = data.GetPolys()
    else:
        cells = data.GetCells()
    points = vtk_to_numpy(data.GetPoints().GetData())
    values = vtk_to_numpy(data.GetPointData().GetArray(name))
    triangles = vtk_to_numpy(cells.GetConnectivityArray()).reshape(-1, 3)
    lowest_first = np.argsort(points[triangles, 2].sum(axis=1))  # A curved surface is seen from above.
    return Field(time, name, values, points[:, 0], points[:, 1], triangles[lowest_first])


def draw_energy(axes: Any, paths: list[Path], log_time: bool) -> None:
    for path in paths:
        curve = read_energy(path)
        axes.plot(*(curve[curve[:, 0] > 0] if log_time else curve).T, label=path.stem)
    axes.set(xlabel="time", ylabel="free energy", xscale="log" if log_time else "linear")
    axes.grid(alpha=0.3)
    if len(paths) > 1:
        axes.legend()


def draw_fields(area: Any, fields: list[Field]) -> None:
    panels = area.subplots(1, len(fields), squeeze=False, sharey=True)[0]
    style = {
        "cmap": "RdBu_r",
        "vmin": min(field.values.min() for field in fields),
        "vmax": max(field.values.max() for field in fields),
    }
    picture = None
    for axes, field in zip(panels, fields):
        axes.set_title(f"t = {field.time:g}")
        if field.y is None:
            axes.plot(field.x, field.values)
            continue
        if field.triangles is None:
            picture = axes.pcolormesh(field.x, field.y, field.values, shading="nearest", **style)
        else:
            picture = axes.tripcolor(
                field.x, field.y, field.triangles, field.values, shading="gouraud", **style
            )
        axes.set_aspect("equal")
    label = fields[0].name
    if picture is None:
        panels[0].set_ylabel(label)
    else:
        area.colorbar(picture, ax=panels, label=label, shrink=0.8, pad=0.02)


def plot(arguments: argparse.Namespace) -> None:
    snapshots = choose_snapshots(arguments.fields, arguments.times) if arguments.fields else []
    rows = bool(snapshots) + bool(arguments.energy)
    size = (PANEL_INCHES * max(len(snapshots), 3) + 1, (PANEL_INCHES + 0.4) * rows)
    figure = Figure(figsize=size, layout="constrained")
    areas = figure.subfigures(rows, 1, squeeze=False)[:, 0]
    if snapshots:
        draw_fields(areas[0], [read_field(time, path, arguments.name) for time, path in snapshots])
    if arguments.energy:
        draw_energy(areas[-1].subplots(), arguments.energy, arguments.log_time)
    if arguments.output.suffix[1:] not in figure.canvas.get_supported_filetypes():
        raise InputError(f"--output {arguments.output} must end in .png, .pdf, .svg or the like")
    figure.savefig(arguments.output, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--energy", type=Path, nargs="+", metavar="CSV", help="files from -energy_csv")
    parser.add_argument("--log-time", action="store_true", help="use a logarithmic time axis")
    parser.add_argument("--fields", type=Path, metavar="PVD", help="the file from -snapshots")
    parser.add_argument("--times", type=float, nargs="+", help="the snapshots to show; default: five")
    parser.add_argument("--name", help="the field to show; default: the first")
    parser.add_argument("--output", type=Path, required=True, help="the picture to write")
    arguments = parser.parse_args()
    if not arguments.energy and not arguments.fields:
        parser.error("give --energy, --fields or both")
    try:
        plot(arguments)
    except (InputError, OSError, csv.Error) as error:
        sys.exit(f"{parser.prog}: error: {error}")


if __name__ == "__main__":
    main()
