"""Let VTK read a file and its restored copy, and check the bound on every field."""

import sys
from pathlib import Path

import numpy as np
import vtk
from numpy.typing import NDArray
from vtk.util.numpy_support import vtk_to_numpy


def real_fields(path: Path) -> dict[str, NDArray[np.floating]]:
    """The real arrays on nodes and cells, as items by components."""
    if path.suffix == ".vtu":
        reader = vtk.vtkXMLUnstructuredGridReader()
    else:
        reader = vtk.vtkUnstructuredGridReader()
        reader.ReadAllScalarsOn()
        reader.ReadAllVectorsOn()
        reader.ReadAllFieldsOn()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    fields = {}
    for place, data in {
        "nodes": grid.GetPointData(),
        "cells": grid.GetCellData(),
    }.items():
        for number in range(data.GetNumberOfArrays()):
            array = data.GetArray(number)
            if array is not None and vtk_to_numpy(array).dtype.kind == "f":
                values = np.array(vtk_to_numpy(array))
                fields[f"{array.GetName()} on {place}"] = values.reshape(
                    len(values), -1
                )
    return fields


def main() -> None:
    original, restored = (real_fields(Path(path)) for path in sys.argv[1:3])
    if not original or original.keys() != restored.keys():
        raise SystemExit(f"the fields {list(original)} became {list(restored)}")
    for name, was in original.items():
        now = restored[name]
        least, greatest = was.min(axis=0).astype(float), was.max(axis=0).astype(float)
        is_near = abs(now.astype(float) - was) <= float(sys.argv[3]) * (
            greatest - least
        )
        if (
            now.dtype != was.dtype
            or not (is_near & (least <= now) & (now <= greatest)).all()
        ):
            raise SystemExit(
                f"{name} breaks its bound, or leaves its range or its type"
            )


if __name__ == "__main__":
    main()
