"""Compares all that VTK sees in pairs of files, and writes files that use all it can store."""

import hashlib
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import vtk_data_sets
from vtk_oracle import save
from vtkmodules import vtkCommonCore as core
from vtkmodules import vtkCommonDataModel as model
from vtkmodules import vtkCommonExecutionModel as pipeline
from vtkmodules import vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import vtk_to_numpy

Facts = dict[str, Any]

# Two keys that hold lists. What they mean to VTK does not matter.
WORDS = pipeline.vtkAlgorithm.INPUT_REQUIRED_DATA_TYPE()
REALS = pipeline.vtkStreamingDemandDrivenPipeline.TIME_STEPS()


def load(path: Path) -> Any:
    reader: Any = vtkIOXML.vtkXMLUnstructuredGridReader()
    if path.read_bytes().lstrip().startswith(b"#"):
        reader = vtkIOLegacy.vtkUnstructuredGridReader()
        for kind in [
            "Scalars",
            "ColorScalars",
            "Vectors",
            "Normals",
            "Tensors",
            "TCoords",
            "Fields",
        ]:
            getattr(reader, f"ReadAll{kind}On")()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def digest(numbers: Any) -> str:
    """Text has one spelling for all NaN."""
    if numbers.dtype.kind == "f":
        numbers = np.where(np.isnan(numbers), np.nan, numbers)
    return f"{numbers.shape} {hashlib.sha256(numbers.tobytes()).hexdigest()[:12]}"


def array_facts(array: Any) -> Facts:
    keys = array.GetInformation()
    if array.IsA("vtkStringArray") or array.IsA("vtkBitArray"):
        values: Any = [array.GetValue(at) for at in range(array.GetNumberOfValues())]
    else:
        values = digest(vtk_to_numpy(array))
    table = array.GetLookupTable() if array.IsA("vtkDataArray") else None
    return {
        "type": array.GetDataTypeAsString(),
        "values": values,
        "components": [
            array.GetComponentName(at) or ""
            for at in range(array.GetNumberOfComponents())
        ],
        "unit": keys.Get(core.vtkDataArray.UNITS_LABEL()),
        "hidden": keys.Has(core.vtkAbstractArray.GUI_HIDE()),
        "words": [WORDS.Get(keys, at) for at in range(WORDS.Length(keys))],
        "reals": [REALS.Get(keys, at) for at in range(REALS.Length(keys))],
        "colours": None if table is None else digest(vtk_to_numpy(table.GetTable())),
    }


def facts(grid: Any) -> Facts:
    if grid.GetNumberOfPoints() == 0:
        return {"points": 0}
    found: Facts = {
        "points": grid.GetNumberOfPoints(),
        "cells": grid.GetNumberOfCells(),
    }
    arrays = {"coordinates": grid.GetPoints().GetData()}
    if grid.GetNumberOfCells() > 0:
        cells = grid.GetCells()
        found["types"] = digest(vtk_to_numpy(grid.GetCellTypes()))
        found["offsets"] = digest(vtk_to_numpy(cells.GetOffsetsArray()).astype(int))
        found["nodes"] = digest(vtk_to_numpy(cells.GetConnectivityArray()).astype(int))
    places = {
        "point": grid.GetPointData(),
        "cell": grid.GetCellData(),
        "grid": grid.GetFieldData(),
    }
    for place, data in places.items():
        names = [data.GetArrayName(at) for at in range(data.GetNumberOfArrays())]
        found[f"{place} arrays"] = names
        arrays |= {
            f"{place} array {name}": data.GetAbstractArray(at)
            for at, name in enumerate(names)
        }
        for role in range(0 if place == "grid" else data.NUM_ATTRIBUTES):
            active = data.GetAbstractAttribute(role)
            found[f"{place} role {role}"] = None if active is None else active.GetName()
    for name, array in arrays.items():
        found |= {f"{name}, {what}": fact for what, fact in array_facts(array).items()}
    return found


def compare(original: Path, copy: Path) -> list[str]:
    if vtk_data_sets.changes_form(str(original)):
        return vtk_data_sets.compare(str(original), str(copy))
    first = facts(load(original))
    second = facts(load(copy))
    if first["points"] == 0:
        return [f"{original}: VTK finds no points"]
    return [
        f"{original}: {what}: {first.get(what)} against {second.get(what)}"
        for what in first | second
        if first.get(what) != second.get(what)
    ]


def add(data: Any, array: Any, name: str, values: Any, components: int = 1) -> Any:
    array.SetName(name)
    array.SetNumberOfComponents(components)
    for value in values:
        array.InsertNextValue(value)
    data.AddArray(array)
    return array


def rich_grid() -> Any:
    """A voxel, a pixel, a polygon, a Lagrange line and a mirrored prism, with every sort of array."""
    grid: Any = model.vtkUnstructuredGrid()
    points: Any = core.vtkPoints()
    for at in range(8):
        points.InsertNextPoint(at % 2, at // 2 % 2, at // 4)
    points.GetData().GetInformation().Set(core.vtkDataArray.UNITS_LABEL(), "mm")
    grid.SetPoints(points)
    cells = {
        11: range(8),
        8: range(4),
        7: [0, 1, 4],
        68: [0, 7],
        13: [0, 2, 1, 4, 6, 5],
        3: [1, 2],
    }
    for number, nodes in cells.items():
        grid.InsertNextCell(number, len(nodes), list(nodes))

    data = grid.GetPointData()
    add(
        data,
        core.vtkStringArray(),
        "names",
        ["a b", "", "é%", "x\ny", "long " * 40, "1", "<", "&"],
    )
    state = add(data, core.vtkDoubleArray(), "state", range(16), 2)
    state.SetComponentName(1, "heat flux")
    keys = state.GetInformation()
    keys.Set(core.vtkDataArray.UNITS_LABEL(), "k Pa<")
    keys.Set(core.vtkAbstractArray.GUI_HIDE(), 1)
    for word, real in [("a b", 1.5), ("c", 2.5)]:
        keys.Append(WORDS, word)
        keys.Append(REALS, real)
    table = core.vtkLookupTable()
    table.SetNumberOfTableValues(5)
    table.Build()
    state.SetLookupTable(table)
    data.SetScalars(state)
    data.SetGlobalIds(add(data, core.vtkIdTypeArray(), "ids", range(11, 19)))
    data.SetNormals(add(data, core.vtkFloatArray(), "normals", range(24), 3))
    data.SetTCoords(add(data, core.vtkFloatArray(), "uv", range(16), 2))
    stress = add(data, core.vtkFloatArray(), "stress", range(48), 6)
    for at, name in enumerate(["S11", "S22", "S33", "S12", "S13", "S23"]):
        stress.SetComponentName(at, name)
    data.SetTensors(stress)
    add(data, core.vtkSignedCharArray(), "small", range(-4, 4))
    add(data, core.vtkLongArray(), "long", range(-4, 4))

    data = grid.GetCellData()
    data.SetScalars(add(data, core.vtkUnsignedCharArray(), "rgb", range(0, 252, 14), 3))
    data.SetTensors(add(data, core.vtkDoubleArray(), "strain", range(36), 6))
    add(data, core.vtkBitArray(), "bits", [1, 0, 1, 1, 0, 0])
    add(data, core.vtkShortArray(), "material", [2, 1, 1, 2, 7, 7])

    data = grid.GetFieldData()
    add(data, core.vtkStringArray(), "solver", ["mine", "1.0"], 2)
    add(data, core.vtkBitArray(), "flags", [1, 0, 0, 1] * 3)
    add(data, core.vtkFloatArray(), "TimeValue", [0.25])
    return grid


def write_rich(folder: Path) -> None:
    grid = rich_grid()
    for name in ["v42_text", "v42_binary", "v51_text", "v51_binary"]:
        save(grid, folder / f"{name}.vtk")
    # Only XML can give an array two roles.
    grid.GetPointData().SetVectors(grid.GetPointData().GetNormals())
    for name in ["text", "base64", "zlib", "lz4", "base64_lzma"]:
        save(grid, folder / f"{name}.vtu")


def main() -> None:
    job, paths = sys.argv[1], [Path(name) for name in sys.argv[2:]]
    if job == "write":
        write_rich(paths[0])
    else:
        pairs = zip(paths[::2], paths[1::2], strict=True)
        print(json.dumps([line for pair in pairs for line in compare(*pair)]))


if __name__ == "__main__":
    main()
