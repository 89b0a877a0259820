"""To and from meshio."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _meshio_cells, _native
from ._errors import Remarks, report
from ._model import Model

LABEL = "meshwright:label"

# Where meshio's readers put the labels, the first that is there.
LABEL_ARRAYS = (LABEL, "gmsh:physical", "medit:ref", "tetgen:ref")


def export(original: Model) -> Any:
    import meshio

    mesh = Model([])
    mesh._core, remarks = _native.for_meshio(original._core)
    report(remarks)
    blocks = []
    numbers = []
    for kind in mesh.cells:
        for name, cells, rows in _meshio_cells.blocks_of(kind, mesh.cells[kind]):
            # meshio's constructor forgets some types that its readers and writers know.
            blocks.append(meshio.CellBlock(name.rstrip("0123456789"), cells))
            blocks[-1].type = name
            numbers.append(mesh.cell_numbers[kind][rows])

    def by_block(array: NDArray[Any]) -> list[NDArray[Any]]:
        return [_as_table(array[own]) for own in numbers]

    point_data = {name: _as_table(field).copy() for name, field in mesh.node_fields.items()}
    cell_data = {name: by_block(field) for name, field in mesh.cell_fields.items()}
    if mesh.node_labels.any():
        point_data[LABEL] = mesh.node_labels.copy()
    if any(labels.any() for labels in mesh.labels.values()):
        labels = np.empty(mesh.cell_count, np.int64)
        for kind, own in mesh.cell_numbers.items():
            labels[own] = mesh.labels[kind]
        cell_data[LABEL] = by_block(labels)
    return meshio.Mesh(
        mesh.points[:, : max(mesh.space_dimension, 2)].copy(),
        blocks,
        point_data=point_data,
        cell_data=cell_data,
        point_sets={name: nodes.astype(np.int64) for name, nodes in mesh.node_groups.items()},
        cell_sets={
            name: [np.flatnonzero(np.isin(own, members)) for own in numbers]
            for name, members in mesh.groups.items()
        },
    )


def _as_table(array: NDArray[Any]) -> NDArray[Any]:
    return array.reshape(len(array), -1) if array.ndim > 2 else array


def adopt(other: Any) -> Model:
    mesh = Model(other.points)
    remarks: Remarks = []
    for block in other.cells:
        if block.type.startswith("polyhedron"):
            mesh._add_cells("polyhedron", block.data)
        elif block.type.startswith("polygon"):
            mesh._add_cells("polygon", block.data)
        else:
            kind, positions = _meshio_cells.from_meshio(block.type, np.shape(block.data)[-1])
            mesh._add_cells(kind, np.asarray(block.data)[:, np.argsort(positions)])
    _adopt_arrays(mesh, other, remarks)
    _adopt_sets(mesh, other)
    used = _adopt_physical_names(mesh, other)
    left = [name for name in other.field_data if name not in used]
    left += [name for name in ("gmsh_periodic", "info") if getattr(other, name, None)]
    remarks += [("dropped", f"meshio's {name!r} is dropped") for name in left]
    report(remarks)
    return mesh


def _adopt_arrays(mesh: Model, other: Any, remarks: Remarks) -> None:
    point_data = dict(other.point_data)
    cell_data = {name: _joined(arrays) for name, arrays in other.cell_data.items()}
    if name := next((name for name in LABEL_ARRAYS if name in point_data), None):
        mesh.node_labels = np.ravel(point_data.pop(name))
    if name := next((name for name in LABEL_ARRAYS if name in cell_data), None):
        labels = np.ravel(cell_data.pop(name))
        for kind, numbers in mesh.cell_numbers.items():
            mesh.labels[kind] = labels[numbers]
    for fields, arrays in (
        (mesh.node_fields, point_data),
        (mesh.cell_fields, cell_data),
    ):
        for name, array in arrays.items():
            if np.asarray(array).dtype.kind in "biuf":
                fields[name] = array
            else:
                remarks.append(("dropped", f"meshio's array {name!r} is dropped: it is not real"))


def _joined(arrays: list[Any]) -> NDArray[Any]:
    filled = [array for array in arrays if len(array)]
    return np.concatenate(filled) if filled else np.empty(0)


def _adopt_sets(mesh: Model, other: Any) -> None:
    starts = np.cumsum([0, *(len(block) for block in other.cells)])
    for name, nodes in other.point_sets.items():
        mesh.node_groups[name] = nodes
    for name, rows in other.cell_sets.items():
        # This one lists entities of Gmsh's geometry, not cells.
        if name != "gmsh:bounding_entities":
            pairs = zip(starts, rows, strict=False)
            own = [start + np.asarray(rows, np.int64) for start, rows in pairs if rows is not None]
            mesh.groups[name] = _joined(own)


def _adopt_physical_names(mesh: Model, other: Any) -> set[str]:
    """meshio keeps each of Gmsh's names as field data, with its tag and dimension."""
    if "gmsh:physical" not in other.cell_data:
        return set()
    tags = _joined(other.cell_data["gmsh:physical"])
    dimensions = _joined([np.full(len(block), block.dim) for block in other.cells])
    names = {name: pair for name, pair in other.field_data.items() if np.shape(pair) == (2,)}
    for name, (tag, dimension) in names.items():
        if name not in mesh.groups:
            mesh.groups[name] = (tags == tag) & (dimensions == dimension)
    return set(names)
