"""meshio, meshio++ and VTK on two million cells. A file's name says whether it is text."""

import contextlib
import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import meshio
import meshioplusplus
import numpy as np
from bridge_peers import best

MODULES = {".inp": "abaqus", ".exo": "exodus"}
NODES = 127


def bent_grid(*extents: int) -> Any:
    import pyvista

    axes = [np.linspace(0, 1, extent) for extent in extents]
    x, y, z = np.meshgrid(*axes, indexing="ij")
    waves = [0.05 * np.sin(3 * a + 2 * b) for a, b in ((y, z), (z, x), (x, y))]
    grid = pyvista.StructuredGrid(x + waves[0], y + waves[1], z + waves[2])
    grid["heat"] = np.sin(grid.points).sum(axis=1)
    return grid


def data_set(extension: str) -> Any:
    """Each has a field on its nodes, without which an image or a rectilinear grid has no data."""
    import pyvista

    if extension in (".vtp", ".vtk"):
        surface = bent_grid(1001, 1001, 1).extract_surface(
            algorithm="dataset_surface", pass_pointid=False, pass_cellid=False
        )
        return surface.triangulate()
    grid = bent_grid(NODES, NODES, NODES)
    if extension in (".vts", ".pvtu"):
        return grid
    plain: Any = pyvista.ImageData(dimensions=(NODES,) * 3)
    if extension == ".vtr":
        plain = pyvista.RectilinearGrid(*[np.linspace(0, 1, NODES) ** 1.1] * 3)
    plain["heat"] = grid["heat"]
    return plain


def save(data: Any, path: Path) -> None:
    """As text, or as raw binary data."""
    from vtkmodules import vtkIOLegacy, vtkIOXML

    writer: Any
    if path.suffix == ".vtk":
        writer = vtkIOLegacy.vtkPolyDataWriter()
        writer.SetFileType(1 if "text" in path.name else 2)
    else:
        name = data.GetClassName().replace("vtk", "vtkXML") + "Writer"
        writer = getattr(vtkIOXML, name)()
        writer.SetCompressorTypeToNone()
        writer.SetDataMode(0 if "text" in path.name else 2)
        writer.SetEncodeAppendedData(False)
    writer.SetInputData(data)
    writer.SetFileName(str(path))
    writer.Write()


def make(path: Path) -> None:
    data = data_set(path.suffix)
    if path.suffix != ".pvtu":
        return save(data, path)
    pieces = ""
    for first in range(0, NODES - 1, 32):
        extent = (0, NODES - 1, 0, NODES - 1, first, min(first + 32, NODES - 1))
        piece = path.with_name(f"{path.stem}{first}.vtu")
        save(data.extract_subset(extent).cast_to_unstructured_grid(), piece)
        pieces += f'<Piece Source="{piece.name}"/>'
    path.write_text(
        '<VTKFile type="PUnstructuredGrid" version="0.1"><PUnstructuredGrid GhostLevel="0">'
        '<PPointData><PDataArray type="Float64" Name="heat"/></PPointData>'
        '<PPoints><PDataArray type="Float64" NumberOfComponents="3"/></PPoints>'
        f"{pieces}</PUnstructuredGrid></VTKFile>"
    )


def attempt(work: Callable[[int], Any], patience: float) -> float | str:
    try:
        return best(work, patience) or "slower"
    except (Exception, SystemExit) as error:  # noqa: BLE001 (the peers raise anything, and may exit)
        print(repr(error))
        return "cannot"


def timings(
    peer: Any, cells: int, paths: list[Path], rival: dict[str, Any]
) -> dict[str, float | str]:
    """A peer is stopped once it has clearly lost to its `rival`."""
    path, *sources = paths
    module = getattr(peer, MODULES.get(path.suffix, path.suffix[1:]), None)

    def read(_: int) -> Any:
        mesh = module.read(str(path))  # type: ignore[union-attr]
        assert sum(map(len, mesh.cells)) == cells
        return mesh

    def write(mesh: Any, run: int) -> None:
        options: dict[str, Any] = {}
        if path.suffix in (".cgns", ".xdmf"):
            options = {"compression": None, "compression_opts": None}
        if path.name.endswith("text.xdmf"):
            options = {"data_format": "XML"}
        copy = path.with_name(f"{peer.__name__}{run}_{path.name}")
        module.write(str(copy), mesh, **options)  # type: ignore[union-attr]

    def patience(job: str) -> float:
        return rival[job] + 1 if isinstance(rival.get(job), float) else 120

    result = {"read": attempt(read, patience("read"))}
    for source in sources:
        mesh = meshioplusplus.read(str(source))
        bare = peer.Mesh(mesh.points, [(own.type, own.data) for own in mesh.cells])
        result["write"] = attempt(partial(write, bare), patience("write"))
    # What meshio calls CGNS is a layout of its own, with nothing but tetrahedra.
    if peer is meshio and path.suffix == ".cgns":
        result["write"] = "cannot"
    return result


def race(cells: int, paths: list[Path]) -> dict[str, Any]:
    fast = timings(meshioplusplus, cells, paths, {})
    result = {"meshio": timings(meshio, cells, paths, fast), "meshioplusplus": fast}
    if all(own["read"] == "cannot" for own in result.values()):
        import pyvista

        result["vtk"] = {"read": attempt(lambda _: pyvista.read(paths[0]), 120)}
    return result


def main() -> None:
    job, cells, *names = sys.argv[1:]
    paths = [Path(name) for name in names]
    result = None
    with contextlib.redirect_stdout(sys.stderr):
        if job == "make":
            make(paths[0])
        else:
            result = race(int(cells), paths)
    print(json.dumps(result))


if __name__ == "__main__":
    main()
