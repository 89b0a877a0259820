"""A mesh's arrays, and the dictionaries that hold them."""

import math
from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native, _polytopes
from ._native import CoreMesh

Arrays = Mapping[str, ArrayLike]


class Dictionary(Mapping[str, NDArray[Any]]):
    """Arrays of a mesh by name."""

    def __init__(self, core: CoreMesh, title: str, on_nodes: bool = False) -> None:
        self._core = core
        self._title = title
        self._on_nodes = on_nodes

    def _names(self) -> list[str]:
        return [kind for kind, _ in self._core.kinds()]

    def _require(self, name: str) -> None:
        if name not in self:
            raise KeyError(f"{name!r} is not among the {self._title}: {self._names()}")

    def _describe(self, name: str) -> str:
        if not isinstance(name, str):
            raise TypeError(f"the names of {self._title} are strings, and {name!r} is none")
        return f"{self._title}[{name!r}]"

    def __contains__(self, name: object) -> bool:
        return name in self._names()

    def __iter__(self) -> Iterator[str]:
        return iter(self._names())

    def __len__(self) -> int:
        return len(self._names())

    def __repr__(self) -> str:
        shapes = (f"{name!r}: {_outline(array)}" for name, array in self.items())
        return f"{{{', '.join(shapes)}}}"


def _outline(array: object) -> str:
    return f"{array.dtype}{list(array.shape)}" if isinstance(array, np.ndarray) else repr(array)


class Cells(Dictionary):
    def __getitem__(self, kind: str) -> Any:
        self._require(kind)
        if kind in _polytopes.KINDS:
            return _polytopes.Polytopes(self._core, kind)
        return _arrays.view(self._core.cells(kind), _native.node_count(kind))


class CellNumbers(Dictionary):
    def __getitem__(self, kind: str) -> NDArray[np.uint32]:
        self._require(kind)
        return _arrays.view(self._core.cell_numbers(kind))


def _labels(core: CoreMesh, kind: str | None, count: int) -> NDArray[np.int64]:
    labels = core.labels(kind)
    if isinstance(labels, int):
        return np.broadcast_to(np.int64(labels), count)
    return _arrays.view(labels)


class Labels(Dictionary):
    def __getitem__(self, kind: str) -> NDArray[np.int64]:
        self._require(kind)
        return _labels(self._core, kind, dict(self._core.kinds())[kind])

    def __setitem__(self, kind: str, labels: ArrayLike) -> None:
        self._require(kind)
        count = dict(self._core.kinds())[kind]
        self._core.set_labels(kind, _arrays.labels(labels, self._describe(kind), count))


class Groups(Dictionary, MutableMapping[str, NDArray[Any]]):
    def _names(self) -> list[str]:
        return self._core.group_names(self._on_nodes)

    def __getitem__(self, name: str) -> NDArray[np.uint32]:
        self._require(name)
        return _arrays.view(self._core.group(self._on_nodes, name))

    def __setitem__(self, name: str, members: ArrayLike) -> None:
        what = self._describe(name)
        count = self._core.count(self._on_nodes)
        noun = "nodes" if self._on_nodes else "cells"
        array = np.asarray(members)
        if array.ndim != 1 or (array.dtype == bool and len(array) != count):
            expected = f"numbers of {noun}, or a mask of the shape ({count},)"
            raise ValueError(f"{what} must be {expected}, but has the shape {array.shape}")
        chosen = np.flatnonzero(array) if array.dtype == bool else array
        self._core.set_group(self._on_nodes, name, _arrays.indices(chosen, what, count, noun))

    def __delitem__(self, name: str) -> None:
        self._require(name)
        self._core.set_group(self._on_nodes, name, None)


class Fields(Dictionary, MutableMapping[str, NDArray[Any]]):
    def _names(self) -> list[str]:
        return self._core.field_names(self._on_nodes)

    def __getitem__(self, name: str) -> NDArray[Any]:
        self._require(name)
        samples, components, pieces = self._core.field(self._on_nodes, name)
        row = [samples, components] if samples > 1 else [components] if components > 1 else []
        first = _arrays.view(pieces[0][0], *row)
        if pieces[0][1] is None:
            return first
        gap = np.nan if first.dtype.kind == "f" else 0
        filled = np.full((self._core.count(self._on_nodes), *row), gap, first.dtype)
        for values, items in pieces:
            filled[... if items is None else _arrays.view(items)] = _arrays.view(values, *row)
        filled.flags.writeable = False
        return filled

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        what = self._describe(name)
        array = _arrays.numbers(values, what)
        count = self._core.count(self._on_nodes)
        width = math.prod(array.shape[1:])
        if array.shape[:1] != (count,) or width == 0:
            noun = "nodes" if self._on_nodes else "cells"
            raise ValueError(
                f"{what} must have a row for each of {count} {noun}, but has the shape {array.shape}"
            )
        self._core.set_field(self._on_nodes, name, width, array)

    def __delitem__(self, name: str) -> None:
        self._require(name)
        self._core.set_field(self._on_nodes, name, 0, None)


class Model:
    """The arrays of a `Mesh`."""

    __slots__ = ("__weakref__", "_core")

    def __init__(
        self,
        points: ArrayLike,
        cells: Mapping[str, Any] | None = None,
        *,
        labels: Arrays | None = None,
        groups: Arrays | None = None,
        node_groups: Arrays | None = None,
        node_fields: Arrays | None = None,
        cell_fields: Arrays | None = None,
    ) -> None:
        """Builds a mesh from copies of the arrays, which may be lists or have any number type."""
        self._core = CoreMesh(*_arrays.points(points))
        for kind, nodes in dict(cells or {}).items():
            self._add_cells(kind, nodes)
        for target, arrays in (
            (self.labels, labels),
            (self.groups, groups),
            (self.node_groups, node_groups),
            (self.node_fields, node_fields),
            (self.cell_fields, cell_fields),
        ):
            for name, array in dict(arrays or {}).items():
                target[name] = array

    def _add_cells(self, kind: str, nodes: Any) -> None:
        if kind in _polytopes.KINDS:
            return _polytopes.add(self._core, kind, nodes)
        what = f"cells[{kind!r}]"
        width = _native.node_count(kind)
        array = _arrays.numbers(nodes, what)
        if array.shape != (0,) and array.shape[1:] != (width,):
            raise ValueError(f"{what} must have the shape (cells, {width}), not {array.shape}")
        self._core.add_cells(kind, _arrays.indices(array, what, self.node_count, "nodes"))

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return self._core.count(True)

    @property
    def cell_count(self) -> int:
        """The number of cells of all kinds."""
        return self._core.count(False)

    @property
    def dimension(self) -> int:
        """The highest dimension of the cells."""
        return self._core.dimensions()[0]

    @property
    def space_dimension(self) -> int:
        """The number of coordinates in use. The others are 0."""
        return self._core.dimensions()[1]

    @property
    def time(self) -> float | None:
        """The time of the fields, if they have one."""
        return self._core.time()

    @property
    def points(self) -> NDArray[np.float64]:
        """The positions, in the shape (nodes, 3)."""
        return _arrays.view(self._core.points(), 3)

    @points.setter
    def points(self, points: ArrayLike) -> None:
        _, filled = _arrays.points(points)
        if len(filled) != self.node_count:
            raise ValueError(f"points must have {self.node_count} rows, not {len(filled)}")
        in_use = np.flatnonzero(filled.view(np.uint64).any(axis=0))
        self._core.set_points(int(in_use.max(initial=0)) + 1, filled)

    @property
    def cells(self) -> Cells:
        """For each kind, such as "tet1", the nodes of its cells in the shape (cells, nodes).

        The kinds "polygon" and "polyhedron" give `Polytopes` instead.
        """
        return Cells(self._core, "cells")

    @property
    def cell_numbers(self) -> CellNumbers:
        """For each kind, the number of each of its cells in `groups` and `cell_fields`."""
        return CellNumbers(self._core, "cell_numbers")

    @property
    def labels(self) -> Labels:
        """For each kind, an integer on each of its cells."""
        return Labels(self._core, "labels")

    @property
    def node_labels(self) -> NDArray[np.int64]:
        """An integer on each node."""
        return _labels(self._core, None, self.node_count)

    @node_labels.setter
    def node_labels(self, labels: ArrayLike) -> None:
        self._core.set_labels(None, _arrays.labels(labels, "node_labels", self.node_count))

    @property
    def groups(self) -> Groups:
        """The numbers of the cells in each group. A group may also be set from a mask."""
        return Groups(self._core, "groups")

    @property
    def node_groups(self) -> Groups:
        """The numbers of the nodes in each group of nodes."""
        return Groups(self._core, "node_groups", on_nodes=True)

    @property
    def node_fields(self) -> Fields:
        """The fields with a row for each node."""
        return Fields(self._core, "node_fields", on_nodes=True)

    @property
    def cell_fields(self) -> Fields:
        """The fields with a row for each cell, of whatever kind."""
        return Fields(self._core, "cell_fields")
