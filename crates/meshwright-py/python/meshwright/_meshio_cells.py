"""meshio's names for cells, and the order of their nodes."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from . import _native

# For each of our shapes: meshio's name, and that of VTK's Lagrange cell.
NAMES = {
    "point": ("vertex", None),
    "line": ("line", "VTK_LAGRANGE_CURVE"),
    "tri": ("triangle", "VTK_LAGRANGE_TRIANGLE"),
    "quad": ("quad", "VTK_LAGRANGE_QUADRILATERAL"),
    "tet": ("tetra", "VTK_LAGRANGE_TETRAHEDRON"),
    "pyr": ("pyramid", None),
    "prism": ("wedge", "VTK_LAGRANGE_WEDGE"),
    "hex": ("hexahedron", "VTK_LAGRANGE_HEXAHEDRON"),
}


def _shape_and_order(kind: str) -> tuple[str, int]:
    shape, order = re.split(r"(\d+)", kind)[:2]
    return shape, int(order)


def _positions_by_name(kind: str) -> list[int] | None:
    """meshio follows VTK as far as that has fixed types, and beyond them Gmsh."""
    _, order = _shape_and_order(kind)
    in_vtk = _native.node_positions(kind, "vtk") if order <= 2 else None
    return in_vtk or _native.node_positions(kind, "gmsh")


def _name_and_positions(kind: str) -> tuple[str, list[int]]:
    """meshio's name for a kind, and our position for each of its nodes."""
    shape, order = _shape_and_order(kind)
    name, lagrange = NAMES[shape]
    positions = _positions_by_name(kind)
    if positions and (shape != "pyr" or order <= 2):
        return name + (str(len(positions)) if order > 1 else ""), positions
    positions = _native.node_positions(kind, "lagrange")
    if not (lagrange and positions):
        raise ValueError(f"meshio has no cell like {kind}")
    return lagrange, positions


def blocks_of(kind: str, cells: Any) -> Iterator[tuple[str, Any, Any]]:
    """meshio's name, cells and our rows for each block that the cells of a kind become."""
    if kind not in ("polygon", "polyhedron"):
        name, positions = _name_and_positions(kind)
        yield name, cells[:, positions].astype(np.int64), slice(None)
        return
    # It wants a block for each number of nodes.
    is_flat = kind == "polygon"
    sizes = np.array([len(cell if is_flat else np.unique(np.hstack(cell))) for cell in cells])
    for size in np.unique(sizes):
        rows = np.flatnonzero(sizes == size)
        own = [[np.array(part, np.int64) for part in cells[row]] for row in rows]
        yield kind if is_flat else f"{kind}{size}", own, rows


def from_meshio(name: str, nodes: int) -> tuple[str, list[int]]:
    """Our kind for meshio's cells with so many nodes, and our position for each node."""
    if name == "pixel":
        return "quad1", [0, 1, 3, 2]
    for shape, (own, lagrange) in NAMES.items():
        kind = _native.kind_with_nodes(shape, nodes)
        if kind and name in (own, f"{own}{nodes}", lagrange or own):
            is_lagrange = name == lagrange
            found = _native.node_positions(kind, "lagrange") if is_lagrange else None
            if positions := found or _positions_by_name(kind):
                return kind, positions
    raise ValueError(f"meshio's {name} cells of {nodes} nodes are not supported")
