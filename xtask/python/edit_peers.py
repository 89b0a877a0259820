"""VTK's filters for the edits. As a script, it prints the name and the best time of each.

usage: edit_peers.py MESH.vtu FLAGS...
"""

import json
import sys
import time
from typing import Any

import vtk


def read(path: str) -> Any:
    reader = vtk.vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    return reader.GetOutput()


def make_filter(flags: str) -> Any:
    """The filter that does most nearly what these flags do."""
    made: Any
    match flags:
        case "--keep":
            made = vtk.vtkThreshold()
            on_cells = vtk.vtkDataObject.FIELD_ASSOCIATION_CELLS
            made.SetInputArrayToProcess(0, 0, 0, on_cells, "region")
            made.SetLowerThreshold(1)
            made.SetUpperThreshold(1)
        case "--top-cells":
            made = vtk.vtkExtractCellsByType()
            for solid in vtk.VTK_TETRA, vtk.VTK_WEDGE, vtk.VTK_HEXAHEDRON:
                made.AddCellType(solid)
        case "--boundary":
            made = vtk.vtkGeometryFilter()
        case "--merge-nodes":
            made = vtk.vtkStaticCleanUnstructuredGrid()
            made.ToleranceIsAbsoluteOn()
            made.SetAbsoluteTolerance(1e-9)
        case "--extrude":
            made = vtk.vtkLinearCellExtrusionFilter()
            made.UseUserVectorOn()
            made.SetUserVector(0, 0, 1)
            made.MergeDuplicatePointsOn()
        case "--split-hex":
            made = vtk.vtkSubdivideTetra()
        case "--prune":
            made = vtk.vtkRemoveUnusedPoints()
        case _:
            motion = vtk.vtkTransform()
            motion.Translate(1, 1, 1)
            motion.RotateZ(30)
            motion.Scale(2, 2, 2)
            made = vtk.vtkTransformFilter()
            made.SetTransform(motion)
            made.TransformAllInputVectorsOn()
    return made


def output(made: Any, data: Any) -> Any:
    made.SetInputData(data)
    made.Update()
    return made.GetOutputDataObject(0)


def suited(flags: str, grid: Any) -> Any:
    """The mesh in the form that the filter takes."""
    if flags == "--extrude":
        return output(vtk.vtkGeometryFilter(), grid)
    if flags == "--split-hex":
        return output(make_filter("--top-cells"), grid)
    return grid


def best_time(flags: str, grid: Any) -> tuple[str, float]:
    """Of three runs, or of fewer once they have taken five seconds."""
    data = suited(flags, grid)
    times: list[float] = []
    while len(times) < 3 and sum(times) < 5:
        made = make_filter(flags)
        start = time.perf_counter()
        result = output(made, data)
        times.append(time.perf_counter() - start)
        assert result.GetNumberOfCells() > 0, flags
    return made.GetClassName(), min(times)


if __name__ == "__main__":
    mesh = read(sys.argv[1])
    print(json.dumps([best_time(flags, mesh) for flags in sys.argv[2:]]))
