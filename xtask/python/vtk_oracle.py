"""VTK as the judge of our VTK files. A file's name says how it is to be written."""

import json
import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from vtkmodules import vtkCommonCore as core
from vtkmodules import vtkCommonDataModel as model
from vtkmodules import vtkIOLegacy, vtkIOXML

# The linear, incomplete quadratic and Lagrange type of each shape. Bezier is Lagrange + 7.
TYPES = {
    "line": (3, 21, 68),
    "tri": (5, 22, 69),
    "quad": (9, 23, 70),
    "tet": (10, 24, 71),
    "pyr": (14, 27, 0),
    "prism": (13, 26, 73),
    "hex": (12, 25, 72),
}


def load(path: Path) -> Any:
    reader: Any = vtkIOXML.vtkXMLUnstructuredGridReader()
    if path.suffix == ".vtk":
        reader = vtkIOLegacy.vtkUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def save(grid: Any, path: Path) -> None:
    writer: Any
    if path.suffix == ".vtk":
        writer = vtkIOLegacy.vtkUnstructuredGridWriter()
        writer.SetFileVersion(42 if "v42" in path.name else 51)
        writer.SetFileType(1 if "text" in path.name else 2)
    else:
        writer = vtkIOXML.vtkXMLUnstructuredGridWriter()
        writer.SetDataMode(
            0 if "text" in path.name else 1 if "base64" in path.name else 2
        )
        writer.SetEncodeAppendedData(False)
        compressors = enumerate(["zlib", "lz4", "lzma"], start=1)
        named = (number for number, word in compressors if word in path.name)
        writer.SetCompressorType(next(named, 0))
    writer.SetFileName(str(path))
    writer.SetInputData(grid)
    writer.Write()


def to_vtk(shape: str, point: Sequence[float]) -> list[float]:
    """Our reference point in VTK's, whose pyramid is a collapsed cube."""
    x, y, z = point
    return [x / (1 - z), y / (1 - z), z] if shape == "pyr" else [x, y, z]


def positions(grid: Any, case: dict[str, Any]) -> list[list[float]]:
    cell, found = grid.GetCell(0), []
    for point in case["points"]:
        position, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
        cell.EvaluateLocation(
            core.reference(0), to_vtk(case["shape"], point), position, weights
        )
        found.append(position)
    return found


def build(case: dict[str, Any]) -> Any:
    """One bent cell, with its nodes where VTK says that they belong."""
    linear, incomplete, lagrange = TYPES[case["shape"]]
    kind = (
        lagrange + 7 if case["bezier"] else linear if case["order"] == 1 else lagrange
    )
    grid, points, count = model.vtkUnstructuredGrid(), core.vtkPoints(), case["nodes"]
    points.SetDataTypeToDouble()
    for _ in range(count):
        points.InsertNextPoint(0, 0, 0)
    grid.SetPoints(points)
    grid.InsertNextCell(
        incomplete if case["incomplete"] else kind, count, list(range(count))
    )
    local: Any = grid.GetCell(0).GetParametricCoords()
    for node in range(count):
        u, v, w = local[3 * node : 3 * node + 3]
        # Sixty-fourths survive the few digits of VTK's legacy text.
        bent = [
            u + 0.1 * math.sin(v + 2 * w),
            v + 0.1 * math.sin(2 * u + w),
            w + 0.1 * math.cos(u - v),
        ]
        points.SetPoint(node, [round(x * 64) / 64 for x in bent])
    if case["rational"]:
        weights = core.vtkDoubleArray()
        weights.SetName("w")
        for node in range(count):
            weights.InsertNextValue(1 + node % 3 / 4)
        grid.GetPointData().SetRationalWeights(weights)
    return grid


def orders(case: dict[str, Any]) -> list[list[list[float]] | None]:
    ours, target = positions(load(Path(case["ours"])), case), Path(case["theirs"])
    # VTK's own 4.2 writer does not go back to the hexahedron order that its reader then assumes.
    if "v42" in target.name and case["shape"] == "hex" and case["order"] > 1:
        return [ours, None]
    grid = build(case)
    save(grid, target)
    return [ours, positions(grid, case)]


def resave(path: Path) -> None:
    grid, notes = load(path), core.vtkStringArray()
    notes.SetName("notes")
    for note in ["two words", "", "long " * 40]:
        notes.InsertNextValue(note)
    grid.GetFieldData().AddArray(notes)
    save(grid, path.with_name(f"again_{path.name}"))


def main() -> None:
    job, paths = sys.argv[1], [Path(name) for name in sys.argv[2:]]
    if job == "orders":
        print(json.dumps([orders(case) for case in json.loads(paths[0].read_text())]))
    else:
        for path in paths:
            resave(path)


if __name__ == "__main__":
    main()
