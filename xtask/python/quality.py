"""What Gmsh and VTK say about the cells of a mesh, as JSON.

quality.py gmsh FILE.msh   the cells whose Jacobian bounds are not positive
quality.py time FILE.msh   the seconds that Gmsh takes for those bounds alone
quality.py vtk FILE.vtu    how far the field scaled_jacobian is from VTK's
"""

import json
import sys
import time
from typing import Any

import numpy as np


def gmsh_cells(path: str) -> tuple[Any, Any]:
    """Open a file and return Gmsh's mesh module with the tags of the main cells."""
    import gmsh

    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("General.NumThreads", 0)
    gmsh.open(path)
    _, tags, _ = gmsh.model.mesh.getElements(gmsh.model.getDimension())
    return gmsh.model.mesh, np.concatenate(tags)


def invalid(path: str) -> list[int]:
    """Return the tags of the cells whose least Jacobian is not positive."""
    mesh, tags = gmsh_cells(path)
    least = mesh.getElementQualities(tags, "minDetJac")
    return sorted(int(tag) for tag in tags[least <= 0])


def seconds(path: str) -> list[float]:
    """Return the least elapsed and CPU time of the bounds, without reading."""
    mesh, tags = gmsh_cells(path)
    runs = []
    for _ in range(2):
        start, cpu = time.perf_counter(), time.process_time()
        mesh.getElementQualities(tags, "minDetJac")
        runs.append([time.perf_counter() - start, time.process_time() - cpu])
    return min(runs)


def difference(path: str) -> float:
    """Return the largest difference between our quality field and VTK's."""
    import vtk
    from vtk.util.numpy_support import vtk_to_numpy

    reader = vtk.vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    quality = vtk.vtkMeshQuality()
    quality.SetInputConnection(reader.GetOutputPort())
    quality.SetHexQualityMeasureToScaledJacobian()
    quality.SetTetQualityMeasureToScaledJacobian()
    quality.Update()
    data = quality.GetOutput().GetCellData()
    ours = vtk_to_numpy(data.GetArray("scaled_jacobian"))
    return float(np.abs(ours - vtk_to_numpy(data.GetArray("Quality"))).max())


if __name__ == "__main__":
    tasks = {"gmsh": invalid, "time": seconds, "vtk": difference}
    print(json.dumps(tasks[sys.argv[1]](sys.argv[2])))
