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

CURVED_PYRAMIDS = (14, 19, 118, 119)


def gmsh_cells(path: str) -> tuple[Any, Any]:
    """Open a file and return Gmsh's mesh module with the tags of the main cells."""
    import gmsh

    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("General.NumThreads", 0)
    # Gmsh logs a harmless error about the faces of prisms above order 2.
    gmsh.option.setNumber("General.AbortOnError", 0)
    gmsh.open(path)
    _, tags, _ = gmsh.model.mesh.getElements(gmsh.model.getDimension())
    return gmsh.model.mesh, np.concatenate(tags)


def sampled_pyramid(mesh: Any, tag: int) -> float:
    """Return the least of Gmsh's Jacobians on grids that close in on the minimum.

    Gmsh 4.15's bounds on curved pyramids contradict its own Jacobians.
    """
    best, least = np.full(3, 0.5), 0.0
    for reach, count in ((0.5, 17), (0.07, 7), (0.02, 7), (0.005, 7)):
        steps = np.linspace(-reach, reach, count)
        offsets = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
        cube = np.clip(best + offsets, 0, [1, 1, 0.99999])
        z = cube[:, 2:]
        points = np.hstack([(2 * cube[:, :2] - 1) * (1 - z), z])
        values = mesh.getJacobian(tag, points.ravel())[1]
        best, least = cube[np.argmin(values)], float(np.min(values))
    return least


def invalid(path: str) -> list[int]:
    """Return the tags of the cells whose least Jacobian is not positive."""
    mesh, tags = gmsh_cells(path)
    if mesh.getElement(tags[0])[0] in CURVED_PYRAMIDS:
        least = np.array([sampled_pyramid(mesh, tag) for tag in tags])
    else:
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
