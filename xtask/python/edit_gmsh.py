"""Lets Gmsh make curved and periodic meshes, and measure them after each edit.

usage: edit_gmsh.py MESHWRIGHT, in an empty folder
"""

from typing import Any

import gmsh
import numpy as np
from hopr_files import meshwright

SHIFT = [1, 0, 0, 2, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]


def make(path: str, dimension: int, order: int, quadrilaterals: bool = False) -> None:
    """A plate with a round insert, periodic along x."""
    gmsh.clear()
    occ = gmsh.model.occ
    if dimension == 2:
        shapes = occ.addRectangle(0, 0, 0, 2, 2), occ.addDisk(1, 1, 0, 0.5, 0.5)
    else:
        shapes = occ.addBox(0, 0, 0, 2, 2, 1), occ.addCylinder(1, 1, 0, 0, 0, 1, 0.5)
    _, parts = occ.fragment([(dimension, shapes[0])], [(dimension, shapes[1])])
    occ.synchronize()
    insert = parts[1][0][1]
    plate = next(tag for _, tag in parts[0] if tag != insert)
    left, right = (
        gmsh.model.getEntitiesInBoundingBox(
            x - 0.1, -1, -1, x + 0.1, 3, 3, dimension - 1
        )[0][1]
        for x in (0, 2)
    )
    for name, tag in ("plate", plate), ("insert", insert):
        gmsh.model.addPhysicalGroup(dimension, [tag], name=name)
    for name, tag in ("left", left), ("right", right):
        gmsh.model.addPhysicalGroup(dimension - 1, [tag], name=name)
    gmsh.model.mesh.setPeriodic(dimension - 1, [right], [left], SHIFT)
    if dimension == 2:
        gmsh.model.mesh.setReverse(2, insert)
    gmsh.option.setNumber("Mesh.MeshSizeMax", 0.4 if dimension == 2 else 0.6)
    gmsh.option.setNumber("Mesh.RecombineAll", quadrilaterals)
    gmsh.option.setNumber("Mesh.RecombinationAlgorithm", 3)
    gmsh.model.mesh.generate(dimension)
    gmsh.model.mesh.setOrder(order)
    gmsh.write(path)


def measures(path: str) -> dict[str, float]:
    """The integral of the Jacobian over each physical group. Solids must be valid."""
    gmsh.clear()
    gmsh.open(path)
    mesh = gmsh.model.mesh
    found = {}
    for dimension, group in gmsh.model.getPhysicalGroups():
        total = 0.0
        for entity in gmsh.model.getEntitiesForPhysicalGroup(dimension, group):
            for kind in mesh.getElementTypes(dimension, entity):
                places, weights = mesh.getIntegrationPoints(kind, "Gauss8")
                jacobians = mesh.getJacobians(kind, places, entity)[1]
                assert dimension < 3 or jacobians.min() > 0, path
                total += (np.abs(jacobians).reshape(-1, len(weights)) @ weights).sum()
        found[gmsh.model.getPhysicalName(dimension, group)] = total
    return found


def check(source: str, flags: str, expected: dict[str, float]) -> None:
    meshwright("convert", source, "out.msh", *flags.split())
    found = measures("out.msh")
    assert found.keys() == expected.keys(), (flags, found)
    for name, value in expected.items():
        np.testing.assert_allclose(found[name], value, rtol=1e-9, err_msg=flags)


def assert_periodic() -> None:
    """In the last result, a link's transform gives every corner of `right` from its partner."""
    # Gmsh reads the links of version 2.2 only on request, and then reorders the nodes of curved faces.
    gmsh.option.setNumber("Mesh.IgnorePeriodicity", 0)
    gmsh.clear()
    gmsh.open("out.msh")
    gmsh.option.setNumber("Mesh.IgnorePeriodicity", 1)
    mesh = gmsh.model.mesh
    tags, coordinates, _ = mesh.getNodes()
    place: dict[int, Any] = dict(zip(tags, coordinates.reshape(-1, 3), strict=True))
    images = set()
    for entity in gmsh.model.getEntities():
        _, own, sources, transform = mesh.getPeriodicNodes(*entity, True)
        for image, source in zip(own, sources, strict=True):
            moved = np.reshape(transform, (4, 4)) @ [*place[source], 1]
            np.testing.assert_allclose(place[image], moved[:3], atol=1e-9)
            images.add(image)
    for entity in gmsh.model.getEntitiesForPhysicalName("right"):
        # Gmsh's files pair only corners, so an edit has no more to go by.
        for kind, _, nodes in zip(*mesh.getElements(*entity), strict=True):
            *_, width, _, corners = mesh.getElementProperties(kind)
            assert set(nodes.reshape(-1, width)[:, :corners].flat) <= images


def check_solid(order: int) -> None:
    make("solid.msh", 3, order)
    before = measures("solid.msh")
    check("solid.msh", "--split-hex --strict", before)
    assert_periodic()
    scaled = {name: value * 4 for name, value in before.items()}
    scaled |= {name: before[name] * 8 for name in ("plate", "insert")}
    check(
        "solid.msh", "--scale -2 --rotate 1,2,3,40 --translate 1,0,0 --strict", scaled
    )
    assert_periodic()
    corners = [gmsh.model.getValue(*point, []) for point in gmsh.model.getEntities(0)]
    nodes = gmsh.model.mesh.getNodes()[1].reshape(-1, 3)
    assert all(np.abs(nodes - corner).sum(axis=1).min() < 1e-9 for corner in corners)
    for flags, names in {
        "--keep insert": "insert",
        "--drop insert": "plate left right",
        "--top-cells": "plate insert",
        "--boundary": "left right",
    }.items():
        check("solid.msh", flags, {name: before[name] for name in names.split()})


def check_planar(order: int, quadrilaterals: bool) -> None:
    make("planar.msh", 2, order, quadrilaterals)
    before = measures("planar.msh")
    swept = {name: 3 * value for name, value in before.items()}
    swept |= {"zminus": 4, "zplus": 4}
    for flags in "--extrude 3,2", "--extrude -3,1 --split-hex --msh-version 2.2":
        check("planar.msh", f"{flags} --strict", swept)
        assert_periodic()
        orders = {
            gmsh.model.mesh.getElementProperties(kind)[2]
            for kind in gmsh.model.mesh.getElementTypes(3)
        }
        assert orders == {order}


def main() -> None:
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    for order in 1, 3:
        check_solid(order)
        check_planar(order, quadrilaterals=order > 1)
    print(
        "Gmsh finds the edited meshes valid, periodic, and of the right measure in each group"
    )


if __name__ == "__main__":
    main()
