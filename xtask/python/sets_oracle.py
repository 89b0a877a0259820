"""VTK, Gmsh and meshio on the formats that have named sets."""

import contextlib
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any


def vtk_reader(name: str, path: Path) -> Any:
    """A reader that is asked for all sets and fields."""
    from vtkmodules import vtkIOCGNSReader, vtkIOExodus, vtkIOIOSS, vtkIOXdmf2

    modules = [vtkIOCGNSReader, vtkIOExodus, vtkIOIOSS, vtkIOXdmf2]
    reader = next(getattr(own, name) for own in modules if hasattr(own, name))()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    if name == "vtkCGNSReader":
        reader.EnableAllBases()
        reader.EnableAllFamilies()
        reader.EnableAllCellArrays()
        reader.EnableAllPointArrays()
        reader.SetLoadBndPatch(1)
    elif name == "vtkIOSSReader":
        reader.GetSideSetSelection().EnableAllArrays()
    elif name == "vtkExodusIIReader":
        for kind in [reader.SIDE_SET, reader.NODAL, reader.ELEM_BLOCK_ELEM_CONN]:
            reader.SetAllArrayStatus(kind, 1)
        reader.SetAllArrayStatus(reader.ELEM_BLOCK, 1)
        for number in range(reader.GetNumberOfSideSetArrays()):
            reader.SetSideSetArrayStatus(reader.GetSideSetArrayName(number), 1)
    return reader


def leaves(data: Any, name: str) -> Iterator[tuple[str, Any]]:
    if data is None:
        return
    if data.IsA("vtkDataSet"):
        yield name, data
    elif data.IsA("vtkPartitionedDataSet"):
        for at in range(data.GetNumberOfPartitions()):
            yield from leaves(data.GetPartition(at), name)
    else:
        is_blocks = data.IsA("vtkMultiBlockDataSet")
        child = data.GetBlock if is_blocks else data.GetPartitionedDataSet
        count = (
            data.GetNumberOfBlocks if is_blocks else data.GetNumberOfPartitionedDataSets
        )
        for at in range(count()):
            yield from leaves(child(at), data.GetMetaData(at).Get(data.NAME()))


def parts(name: str, path: Path) -> list[dict[str, str]]:
    """Saves each part of the step at time 2 as a file of its own."""
    import pyvista
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    reader = vtk_reader(name, path)
    reader.UpdateTimeStep(2.0)
    saved: list[dict[str, str]] = []
    for part, grid in leaves(reader.GetOutputDataObject(0), ""):
        copy = str(path.with_name(f"{name}{len(saved)}.vtu"))
        grid.GetFieldData().Initialize()
        if not grid.IsA("vtkUnstructuredGrid"):
            grid = pyvista.wrap(grid).cast_to_unstructured_grid()
        writer = vtkXMLUnstructuredGridWriter()
        writer.SetInputData(grid)
        writer.SetFileName(copy)
        writer.Write()
        saved.append({"name": part, "path": copy})
    return saved


def convert_with_gmsh(source: str, target: str) -> None:
    import gmsh

    gmsh.initialize()
    gmsh.option.setNumber("Mesh.Binary", 1)
    gmsh.option.setNumber("Mesh.SaveAll", 1)
    gmsh.open(source)
    gmsh.write(target)


def sets_in_meshio(path: str) -> dict[str, Any]:
    import meshio

    mesh = meshio.read(path)
    return {
        "points": mesh.points.tolist(),
        "cells": [nodes for block in mesh.cells for nodes in block.data.tolist()],
        "node sets": {name: own.tolist() for name, own in mesh.point_sets.items()},
        "cell sets": {name: sum(map(len, own)) for name, own in mesh.cell_sets.items()},
    }


def main() -> None:
    job, first, second = sys.argv[1:]
    result: Any = None
    with contextlib.redirect_stdout(sys.stderr):
        if job == "parts":
            result = parts(first, Path(second))
        elif job == "meshio":
            result = sets_in_meshio(second)
        else:
            convert_with_gmsh(first, second)
    print(json.dumps(result))


if __name__ == "__main__":
    main()
