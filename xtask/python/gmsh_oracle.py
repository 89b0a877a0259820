"""Gmsh as the judge of our MSH files. A file's name says how it is to be written."""

import json
import math
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import gmsh
import numpy as np
from gmsh_meaning import drawn

FAMILIES = {
    "line": "Line",
    "tri": "Triangle",
    "quad": "Quadrangle",
    "tet": "Tetrahedron",
    "pyr": "Pyramid",
    "prism": "Prism",
    "hex": "Hexahedron",
}


def to_gmsh(shape: str, point: Sequence[float]) -> list[float]:
    """Our reference point in Gmsh's reference shape."""
    x, y, z = point
    return {
        "line": [2 * x - 1, 0, 0],
        "quad": [2 * x - 1, 2 * y - 1, 0],
        "hex": [2 * x - 1, 2 * y - 1, 2 * z - 1],
        "prism": [x, y, 2 * z - 1],
        "pyr": [2 * x - (1 - z), 2 * y - (1 - z), z],
    }.get(shape, [x, y, z])


def save(path: Path) -> None:
    gmsh.option.setNumber("Mesh.MshFileVersion", 2.2 if "v22" in path.name else 4.1)
    gmsh.option.setNumber("Mesh.Binary", "binary" in path.name)
    gmsh.option.setNumber("Mesh.SaveParametric", "parametric" in path.name)
    gmsh.write(str(path))


def positions(case: dict[str, Any]) -> list[list[float]]:
    element = gmsh.model.mesh.getElements()[1][0][0]
    local = [x for point in case["points"] for x in to_gmsh(case["shape"], point)]
    return list(gmsh.model.mesh.getJacobian(element, local)[2].reshape(-1, 3).tolist())


def build(case: dict[str, Any]) -> None:
    """One bent element, with its nodes where Gmsh says that they belong."""
    mesh = gmsh.model.mesh
    kind = mesh.getElementType(
        FAMILIES[case["shape"]], case["order"], case["incomplete"]
    )
    _, dimension, _, count, local, _ = mesh.getElementProperties(kind)
    coordinates = []
    for node in local.reshape(count, -1):
        u, v, w = [*node, 0, 0][:3]
        coordinates += [
            u + 0.1 * math.sin(v + 2 * w),
            v + 0.1 * math.sin(2 * u + w),
            w + 0.1 * math.cos(u - v),
        ]
    entity, tags = gmsh.model.addDiscreteEntity(dimension), list(range(1, count + 1))
    mesh.addNodes(dimension, entity, tags, coordinates)
    mesh.addElementsByType(entity, kind, [1], tags)


def orders(case: dict[str, Any]) -> list[list[list[float]]]:
    # Gmsh reports an error for prisms above order 2, but handles them all the same.
    gmsh.option.setNumber("General.AbortOnError", 0 if case["shape"] == "prism" else 2)
    gmsh.clear()
    gmsh.open(case["ours"])
    ours = positions(case)
    gmsh.clear()
    build(case)
    save(Path(case["theirs"]))
    return [ours, positions(case)]


def summary() -> dict[str, Any]:
    model, groups, views = gmsh.model, {}, {}
    for dimension, tag in model.getPhysicalGroups():
        entities = model.getEntitiesForPhysicalGroup(dimension, tag)
        blocks = [
            tags
            for one in entities
            for tags in model.mesh.getElements(dimension, one)[1]
        ]
        name = model.getPhysicalName(dimension, tag) or tag
        if name != "meshwright:ungrouped":
            groups[f"{name}(dim {dimension})"] = sum(map(len, blocks))
    for view in gmsh.view.getTags():
        option = f"View[{gmsh.view.getIndex(view)}]"
        last_step = int(gmsh.option.getNumber(f"{option}.NbTimeStep")) - 1
        rows = gmsh.view.getModelData(view, last_step)[2]
        views[gmsh.option.getString(f"{option}.Name")] = f"{sum(map(sum, rows)):.6f}"
    pairs = sum(
        len(model.mesh.getPeriodicNodes(*entity)[1]) for entity in model.getEntities()
    )
    nodes = len(model.mesh.getNodes()[0])
    return {"nodes": nodes, "groups": groups, "pairs": pairs, "views": views}


def box(folder: Path) -> dict[str, Any]:
    model = gmsh.model
    model.occ.addBox(0, 0, 0, 1, 1, 1)
    model.occ.synchronize()
    model.mesh.setPeriodic(
        2, [2], [1], [1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]
    )
    model.addPhysicalGroup(0, list(range(1, 9)), name="corners")
    model.addPhysicalGroup(1, list(range(1, 13)), name="edges")
    model.addPhysicalGroup(2, [1, 2], name="periodic sides")
    model.addPhysicalGroup(2, [3, 4, 5, 6])
    model.addPhysicalGroup(3, [1], name="fluid")
    gmsh.option.setNumber("Mesh.MeshSizeMin", 0.4)
    model.mesh.generate(3)
    seen = summary()
    plain = ["v22_text", "v22_binary", "v41_text", "v41_binary"]
    for name in [*plain, "parametric_v22_text", "parametric_v41_binary"]:
        save(folder / f"{name}.msh")
    gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
    model.mesh.partition(3)
    save(folder / "partitioned_v41_binary.msh")
    save(folder / "partitioned_v22_text.msh")
    return seen


def resave(source: Path, target: Path) -> dict[str, Any]:
    gmsh.open(str(source))
    seen = summary()
    gmsh.option.setNumber("Mesh.SaveAll", 1)
    save(target)
    return seen


def misses(path: Path) -> list[float]:
    """How far Gmsh draws the view of x * x + y * z from that, at each point."""
    gmsh.open(str(path))
    x, y, z, value = drawn(gmsh.view.getTags()[0]).T
    return list(abs(value - x * x - y * z))


def kept_cells(path: Path) -> dict[str, Any]:
    """The cells that Gmsh saves again, and meshio's physical tag and value `q` on each."""
    import meshio

    mesh = meshio.read(path, "gmsh")
    seen = {
        name: np.concatenate(mesh.cell_data[name]).astype(int).tolist()
        for name in ["gmsh:physical", "q"]
    }
    gmsh.open(str(path))
    save(path)
    gmsh.clear()
    gmsh.open(str(path))
    return {**seen, "saved": sum(map(len, gmsh.model.mesh.getElements()[1]))}


def main() -> None:
    job, paths = sys.argv[1], [Path(name) for name in sys.argv[2:]]
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.IgnorePeriodicity", 0)
    if job == "orders":
        print(json.dumps([orders(case) for case in json.loads(paths[0].read_text())]))
    else:
        jobs: dict[str, Callable[..., Any]] = {
            "box": box,
            "resave": resave,
            "misses": misses,
            "kept-cells": kept_cells,
        }
        print(json.dumps(jobs[job](*paths)))


if __name__ == "__main__":
    main()
