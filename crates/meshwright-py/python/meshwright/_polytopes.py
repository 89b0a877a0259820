"""Polygons and polyhedra, whose cells differ in length."""

import operator
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from . import _arrays
from ._native import CoreMesh

KINDS = ("polygon", "polyhedron")


class Polytopes(Sequence[Any]):
    """Polygons, each an array of nodes; or polyhedra, each a list of such faces.

    Cell n has the faces from `cell_offsets[n]` up to `cell_offsets[n + 1]`, and face f has
    `nodes[face_offsets[f] : face_offsets[f + 1]]`. A polygon is one face.
    """

    __module__ = "meshwright"

    def __init__(self, core: CoreMesh, kind: str) -> None:
        self._kind = kind
        self.cell_offsets, self.face_offsets, self.nodes = map(_arrays.view, core.polytopes(kind))

    def __len__(self) -> int:
        return len(self.cell_offsets) - 1

    def __getitem__(self, row: int | slice) -> Any:
        if isinstance(row, slice):
            return [self[each] for each in range(len(self))[row]]
        row = range(len(self))[operator.index(row)]
        ends = self.face_offsets[self.cell_offsets[row] : self.cell_offsets[row + 1] + 1]
        faces = np.split(self.nodes[ends[0] : ends[-1]], ends[1:-1] - ends[0])
        return faces[0] if self._kind == "polygon" else faces

    def __repr__(self) -> str:
        return f"<{len(self)} {self._kind} cells>"


def add(core: CoreMesh, kind: str, cells: Iterable[Any]) -> None:
    what = f"cells[{kind!r}]"
    try:
        by_cell = [[cell] if kind == "polygon" else list(cell) for cell in cells]
        faces = [face for cell in by_cell for face in cell]
        listed = [node for face in faces for node in face]
    except TypeError:
        parts = "nodes" if kind == "polygon" else "faces, each a list of nodes"
        raise ValueError(f"each of {what} must be a list of {parts}") from None
    nodes = _arrays.indices(listed, f"the nodes of {what}", core.count(True), "nodes")
    offsets = [np.cumsum([0, *map(len, items)], dtype=np.uint32) for items in (by_cell, faces)]
    if by_cell:
        core.add_polytopes(kind, [*offsets, nodes])
