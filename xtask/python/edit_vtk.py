"""Compares the edits with VTK's filters.

usage: edit_vtk.py MESHWRIGHT, in an empty folder
"""

from typing import Any

import numpy as np
import vtk
from edit_peers import make_filter, output, read, suited
from hopr_files import meshwright
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy


def add_array(data: Any, name: str, values: Any) -> None:
    array = numpy_to_vtk(np.ascontiguousarray(values, dtype=float), deep=True)
    array.SetName(name)
    data.AddArray(array)


def block(cell_type: int) -> Any:
    """A block of cells in two regions, with a vector on the nodes."""
    source = vtk.vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetBlocksDimensions(4, 3, 2)
    source.SetOutputPrecision(vtk.vtkAlgorithm.DOUBLE_PRECISION)
    source.Update()
    grid = source.GetOutput()
    grid.GetPointData().Initialize()
    add_array(grid.GetPointData(), "u", points(grid)[:, ::-1] + 1)
    add_array(grid.GetCellData(), "region", 1 + (centres(grid)[:, 0] > 2))
    return grid


def points(data: Any) -> Any:
    return vtk_to_numpy(data.GetPoints().GetData())


def centres(data: Any) -> Any:
    return points(output(vtk.vtkCellCenters(), data))


def edited(grid: Any, *flags: str) -> Any:
    writer = vtk.vtkXMLUnstructuredGridWriter()
    writer.SetFileName("in.vtu")
    writer.SetInputData(grid)
    writer.Write()
    meshwright("convert", "in.vtu", "out.vtu", "--strict", *flags)
    return read("out.vtu")


def rows(*columns: Any) -> Any:
    table = np.column_stack(columns).round(5) + 0.0
    return table[np.lexsort(table.T)]


def array(data: Any, name: str) -> Any:
    return vtk_to_numpy(data.GetArray(name))


def assert_same(ours: Any, theirs: Any) -> None:
    """The same nodes with the same vectors, and the same cells, in any order."""
    for describe in (
        lambda mesh: rows(points(mesh), array(mesh.GetPointData(), "u")),
        lambda mesh: rows(centres(mesh), array(mesh.GetCellData(), "region")),
    ):
        np.testing.assert_allclose(describe(ours), describe(theirs), atol=2e-5)


def volumes(grid: Any) -> Any:
    return array(output(vtk.vtkCellSizeFilter(), grid).GetCellData(), "Volume")


def normals(surface: Any) -> Any:
    """Each face's centre with the normal that the order of its nodes gives."""
    computer = vtk.vtkPolyDataNormals()
    computer.ConsistencyOff()
    computer.ComputeCellNormalsOn()
    faces = output(computer, output(vtk.vtkGeometryFilter(), surface))
    return rows(centres(faces), vtk_to_numpy(faces.GetCellData().GetNormals()))


def check_solids(cell_type: int, pieces: int) -> None:
    grid = block(cell_type)
    if volumes(grid).min() < 0:
        grid = edited(grid, "--fix-orientation")
    kept = edited(grid, "--labels-from", "region", "--keep", "1")
    kept.GetCellData().Initialize()
    add_array(kept.GetCellData(), "region", np.ones(kept.GetNumberOfCells()))
    assert_same(kept, output(make_filter("--keep"), grid))

    border = edited(grid, "--boundary")
    theirs = output(make_filter("--boundary"), grid)
    assert_same(border, theirs)
    np.testing.assert_allclose(normals(border), normals(theirs), atol=2e-5)

    shrink = vtk.vtkShrinkFilter()
    shrink.SetShrinkFactor(1)
    apart = output(shrink, grid)
    merged = output(make_filter("--merge-nodes"), apart)
    assert merged.GetNumberOfPoints() < apart.GetNumberOfPoints()
    assert_same(edited(apart, "--merge-nodes", "1e-9"), merged)

    moved = edited(grid, "--scale", "2", "--rotate", "z,30", "--translate", "1,1,1")
    theirs = output(make_filter("--scale"), grid)
    # VTK scales vectors too.
    add_array(theirs.GetPointData(), "u", array(theirs.GetPointData(), "u") / 2)
    assert_same(moved, theirs)
    assert volumes(edited(grid, "--scale", "-1,1,1")).min() > 0

    split = edited(grid, "--split-hex")
    assert split.GetNumberOfCells() == pieces * grid.GetNumberOfCells()
    assert volumes(split).min() > 0
    np.testing.assert_allclose(volumes(split).sum(), 24)
    skin = output(vtk.vtkTriangleFilter(), output(make_filter("--boundary"), split))
    areas = array(output(vtk.vtkCellSizeFilter(), skin).GetCellData(), "Area")
    np.testing.assert_allclose(areas.sum(), 52)
    vectors = array(split.GetPointData(), "u")
    np.testing.assert_allclose(vectors, points(split)[:, ::-1] + 1)


def check_extrusion(cell_type: int) -> None:
    grid = block(cell_type)
    ours = output(make_filter("--top-cells"), edited(grid, "--extrude", "1,1"))
    theirs = output(make_filter("--extrude"), suited("--extrude", grid))
    assert volumes(ours).min() > 0
    distinct = np.unique(points(theirs), axis=0)
    np.testing.assert_allclose(rows(points(ours)), rows(distinct))
    np.testing.assert_allclose(rows(centres(ours)), rows(centres(theirs)), atol=2e-5)


def main() -> None:
    check_solids(vtk.VTK_TETRA, 4)
    check_solids(vtk.VTK_WEDGE, 6)
    check_solids(vtk.VTK_HEXAHEDRON, 8)
    check_extrusion(vtk.VTK_TRIANGLE)
    check_extrusion(vtk.VTK_QUAD)
    print(
        "VTK's filters select, merge, extrude and move as we do, and find the pieces valid"
    )


if __name__ == "__main__":
    main()
