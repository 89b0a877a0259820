"""Writes each of VTK's data sets, and compares one with the unstructured grid made from it."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import vtk as untyped
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy

vtk: Any = untyped
RANDOM = np.random.default_rng(1)
SIMPLICES = [vtk.VTK_VERTEX, vtk.VTK_LINE, vtk.VTK_TRIANGLE]
COMPOSITE = [vtk.VTK_POLY_VERTEX, vtk.VTK_POLY_LINE, vtk.VTK_TRIANGLE_STRIP]
BY_FACES = [vtk.VTK_POLYHEDRON, vtk.VTK_PENTAGONAL_PRISM, vtk.VTK_HEXAGONAL_PRISM]
BOXES = {vtk.VTK_PIXEL: vtk.VTK_QUAD, vtk.VTK_VOXEL: vtk.VTK_HEXAHEDRON}


def random_points(count: int) -> Any:
    points = vtk.vtkPoints()
    points.SetData(numpy_to_vtk(RANDOM.random((count, 3)), deep=True))
    return points


def grids(extent: list[int]) -> Iterator[tuple[Any, str]]:
    sizes = [extent[2 * axis + 1] - extent[2 * axis] + 1 for axis in range(3)]
    image = vtk.vtkImageData(extent=extent, origin=(1, 2, 3), spacing=(0.5, 0.3, 2))
    image.SetDirectionMatrix(0.6, -0.8, 0, 0.8, 0.6, 0, 0, 0, 1)
    yield image, "vti"
    rectilinear = vtk.vtkRectilinearGrid(extent=extent)
    for axis, size in zip("XYZ", sizes, strict=True):
        steps = numpy_to_vtk(RANDOM.random(size).cumsum(), deep=True)
        getattr(rectilinear, f"Set{axis}Coordinates")(steps)
    yield rectilinear, "vtr"
    structured = vtk.vtkStructuredGrid(extent=extent)
    structured.SetPoints(random_points(int(np.prod(sizes))))
    yield structured, "vts"


def poly_data() -> Any:
    data = vtk.vtkPolyData()
    data.SetPoints(random_points(9))
    for least, name in [(1, "Verts"), (2, "Lines"), (3, "Polys"), (3, "Strips")]:
        cells = vtk.vtkCellArray()
        for size in range(least, least + 5):
            cells.InsertNextCell(size, RANDOM.permutation(9)[:size].tolist())
        getattr(data, f"Set{name}")(cells)
    return data


def unstructured() -> Any:
    grid = vtk.vtkUnstructuredGrid()
    grid.SetPoints(random_points(12))
    sizes = {2: 3, 4: 4, 6: 6, 7: 7, 10: 4, 15: 10, 16: 12, 35: 4}
    for number, size in sizes.items():
        grid.InsertNextCell(number, size, RANDOM.permutation(12)[:size].tolist())
        a, b, c, d = RANDOM.permutation(12)[:4].tolist()
        stream = [4, 3, a, c, b, 3, a, b, d, 3, b, c, d, 3, c, a, d]
        faces = vtk.vtkIdList()
        for item in stream:
            faces.InsertNextId(item)
        grid.InsertNextCell(vtk.VTK_POLYHEDRON, faces)
    return grid


def write(folder: Path) -> list[str]:
    extents = [[1, 4, -1, 1, 2, 3], [0, 2, 5, 5, 0, 3], [0, 0, 0, 3, 0, 0]]
    all_data = [pair for extent in extents for pair in grids(extent)]
    all_data += [(poly_data(), "vtp"), (unstructured(), "vtu")]
    paths = []
    for number, (data, extension) in enumerate(all_data):
        for arrays, count in [
            (data.GetPointData(), data.GetNumberOfPoints()),
            (data.GetCellData(), data.GetNumberOfCells()),
        ]:
            array = numpy_to_vtk(RANDOM.random((count, 2)), deep=True)
            array.SetName("values")
            arrays.AddArray(array)
        writers = {
            f"{number}_{mode}.{extension}": vtk.vtkXMLDataSetWriter(data_mode=mode)
            for mode in range(3)
        }
        for version, file_type in [(42, 1), (51, 2)]:
            legacy = vtk.vtkDataSetWriter(file_version=version, file_type=file_type)
            writers[f"{number}_{version}.vtk"] = legacy
        parallel = getattr(vtk, f"vtkXMLP{data.GetClassName()[3:]}Writer")()
        if extension in ["vtp", "vtu"]:
            parallel.SetNumberOfPieces(2)
            parallel.SetEndPiece(1)
        writers[f"{number}_list.p{extension}"] = parallel
        for name, writer in writers.items():
            if name.endswith(".pvtp"):
                # VTK would move them behind the polygons of all pieces.
                data.SetStrips(vtk.vtkCellArray())
                data.GetCellData().GetArray(0).SetNumberOfTuples(
                    data.GetNumberOfCells()
                )
            if name.endswith(".pvti"):
                # VTK leaves the direction out of the list, and then ignores that of the pieces.
                data.SetDirectionMatrix(1, 0, 0, 0, 1, 0, 0, 0, 1)
            writer.SetInputData(data)
            writer.SetFileName(str(folder / name))
            writer.Write()
            paths.append(str(folder / name))
    return paths


def load(path: str) -> Any:
    reader = vtk.vtkXMLGenericDataObjectReader()
    if path.endswith(".vtk"):
        reader = vtk.vtkDataSetReader()
        for kind in ["Scalars", "Vectors", "Normals", "TCoords", "Fields"]:
            getattr(reader, f"ReadAll{kind}On")()
    reader.SetFileName(path)
    reader.Update()
    return reader.GetOutput()


def changes_form(path: str) -> bool:
    """Whether the file is written again as another data set, or with other lists of nodes."""
    data = load(path)
    if data is None or data.GetNumberOfCells() == 0:
        return False
    if not data.IsA("vtkUnstructuredGrid"):
        return True
    return bool(np.isin(vtk_to_numpy(data.GetCellTypes()), COMPOSITE + BY_FACES).any())


def ids(cell: Any) -> list[int]:
    return [cell.GetPointId(at) for at in range(cell.GetNumberOfPoints())]


def from_lowest(ring: list[int]) -> list[int]:
    first = ring.index(min(ring))
    return ring[first:] + ring[:first]


def parts(cell: Any) -> list[Any]:
    """The cells that this one stands for, as VTK itself splits it and lists its faces."""
    number = cell.GetCellType()
    if number in BY_FACES:
        faces = [ids(cell.GetFace(at)) for at in range(cell.GetNumberOfFaces())]
        return [sorted(map(from_lowest, faces))]
    if number in BOXES:
        order = [0, 1, 3, 2, 4, 5, 7, 6][: cell.GetNumberOfPoints()]
        return [(BOXES[number], [cell.GetPointId(at) for at in order])]
    if number not in COMPOSITE:
        return [(number, ids(cell))]
    width = COMPOSITE.index(number) + 1
    listed = vtk.vtkIdList()
    cell.TriangulateIds(0, listed)
    nodes = [listed.GetId(at) for at in range(listed.GetNumberOfIds())]
    return [
        (SIMPLICES[width - 1], nodes[at : at + width])
        for at in range(0, len(nodes), width)
    ]


def facts(data: Any, by_dimension: bool) -> dict[str, Any]:
    cells = []
    parents = []
    numbers = list(range(data.GetNumberOfCells()))
    if by_dimension:
        numbers.sort(key=lambda at: data.GetCell(at).GetCellDimension())
    for number in numbers:
        for part in parts(data.GetCell(number)):
            is_triangle = part[0] == vtk.VTK_TRIANGLE
            cells.append((part[0], from_lowest(part[1])) if is_triangle else part)
            parents.append(number)
    points = [data.GetPoint(at) for at in range(data.GetNumberOfPoints())]
    found = {"cells": cells, "points": np.array(points)}
    for place, arrays in [("point", data.GetPointData()), ("cell", data.GetCellData())]:
        for at in range(arrays.GetNumberOfArrays()):
            values = vtk_to_numpy(arrays.GetArray(at))
            name = f"{place} array {arrays.GetArrayName(at)}"
            found[name] = values[parents] if place == "cell" else values
    return found


def agree(what: str, first: Any, second: Any) -> bool:
    if what == "cells":
        return bool(first) and first == second
    if what == "points" and first.shape == second.shape:
        # VTK rounds text that is declared as float, and we keep its digits.
        return bool(np.allclose(first, second, rtol=2e-7, atol=1e-12))
    return np.array_equal(first, second)


def compare(original: str, copy: str) -> list[str]:
    # VTK sorts the cells of several pieces of poly data by their list.
    by_dimension = original.endswith(".pvtp")
    first = facts(load(original), by_dimension)
    second = facts(load(copy), by_dimension)
    return [
        f"{original}: {what} differ in {copy}"
        for what in first | second
        if not agree(what, first.get(what), second.get(what))
    ]


if __name__ == "__main__":
    if sys.argv[1] == "write":
        print(json.dumps(write(Path(sys.argv[2]))))
    else:
        pairs = zip(sys.argv[2::2], sys.argv[3::2], strict=True)
        print(json.dumps([line for pair in pairs for line in compare(*pair)]))
