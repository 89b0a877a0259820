"""The class `Mesh`."""

from collections.abc import Callable, Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _meshio, _native, _pyvista
from ._errors import report
from ._model import Model
from ._native import CoreMesh

# A notebook would wait too long for the picture of more cells.
MOST_CELLS_SHOWN = 2_000_000


class Mesh(Model):
    """Nodes, cells and all that a file says about them.

    Nodes and cells count from 0. The arrays are read-only views that keep their numbers alive. To
    change one, set it by name, as in `mesh.node_fields["p"] = p`; earlier views stay as they were.
    The edits, from `keep` to `prune`, return a new mesh.
    """

    __module__ = "meshwright"
    __slots__ = ()

    @classmethod
    def _of(cls, core: CoreMesh) -> Self:
        mesh = cls.__new__(cls)
        mesh._core = core
        return mesh

    def copy(self) -> Self:
        """Another mesh, which shares the arrays until one of the two is changed."""
        return self._of(self._core.copy())

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, _: object) -> Self:
        return self.copy()

    def __eq__(self, other: object) -> bool:
        """Whether all is the same to the bit. `diff` says what is not."""
        return self._core == other._core if isinstance(other, Mesh) else NotImplemented

    def __reduce__(self) -> tuple[Callable[[bytes], "Mesh"], tuple[bytes]]:
        return _unpickle, (self._core.pack(),)

    def __repr__(self) -> str:
        lines = [f"Mesh of {self.node_count} nodes and {self.cell_count} cells"]
        parts = {
            "cells": [f"{kind} ({count})" for kind, count in self._core.kinds()],
            "groups": list(self.groups),
            "node groups": list(self.node_groups),
            "node fields": list(self.node_fields),
            "cell fields": list(self.cell_fields),
        }
        if self.node_count:
            used = self.points[:, : self.space_dimension]
            ends = zip(np.fmin.reduce(used), np.fmax.reduce(used), strict=True)
            parts["bounds"] = [f"{low:g} to {high:g}" for low, high in ends]
        if self.time is not None:
            parts["time"] = [f"{self.time:g}"]
        for title, names in parts.items():
            if names:
                more = [f"and {len(names) - 12} more"] if len(names) > 12 else []
                lines.append(f"  {title}: {', '.join(names[:12] + more)}")
        return "\n".join(lines)

    def _repr_png_(self) -> bytes | None:
        if not 0 < self.cell_count <= MOST_CELLS_SHOWN:
            return None
        try:
            return _native.render(self._core, ["--size=640x480"])
        except ValueError:  # The summary still shows.
            return None

    def to_meshio(self) -> Any:
        """A `meshio.Mesh` with copies of the arrays. Groups become its sets."""
        return _meshio.export(self)

    def to_pyvista(self) -> Any:
        """A `pyvista.UnstructuredGrid`, with groups and labels as in our .vtu files."""
        return _pyvista.export(self._core)

    def _edit(self, name: str, arguments: object = None) -> Self:
        core, remarks = _native.edit(self._core, name, arguments)
        report(remarks)
        return self._of(core)

    def keep(self, *groups: str | int | Iterable[str | int]) -> Self:
        """Only the cells with these groups or labels, and the faces that lie on them."""
        return self._edit("keep", _group_names(groups))

    def drop(self, *groups: str | int | Iterable[str | int]) -> Self:
        """All but the cells with these groups or labels."""
        return self._edit("drop", _group_names(groups))

    def top_cells(self) -> Self:
        """Only the cells of highest dimension."""
        return self._edit("top_cells")

    def boundary(self) -> Self:
        """Only the border of the cells of highest dimension, facing outwards."""
        return self._edit("boundary")

    def merge_nodes(self, distance: float = 0.0) -> Self:
        """Joins the nodes that are at most `distance` apart."""
        return self._edit("merge_nodes", distance)

    def extrude(self, length: float, layers: int = 1) -> Self:
        """Sweeps a planar mesh along z, with the groups "zminus" and "zplus" at its ends."""
        if not 0 < layers < 2**32:
            raise ValueError(f"layers must be from 1 to {2**32 - 1}, not {layers}")
        return self._edit("extrude", (length, layers))

    def split_hex(self) -> Self:
        """Cuts tetrahedra, prisms and hexahedra into conforming hexahedra."""
        return self._edit("split_hex")

    def scale(self, factors: ArrayLike) -> Self:
        """Multiplies the coordinates by one factor, or by three. Fields keep their values."""
        each = np.full(3, factors) if np.ndim(factors) == 0 else factors
        return self._edit("scale", _triple(each, "factors"))

    def rotate(self, axis: ArrayLike, degrees: float) -> Self:
        """Turns the mesh, its vectors and its tensors about "x", "y", "z" or a direction."""
        if isinstance(axis, str):
            if axis.lower() not in ("x", "y", "z"):
                raise ValueError(f"axis must be 'x', 'y', 'z' or three numbers, not {axis!r}")
            axis = [float(axis.lower() == name) for name in "xyz"]
        return self._edit("rotate", (_triple(axis, "axis"), degrees))

    def translate(self, shift: ArrayLike) -> Self:
        """Adds three numbers to every position."""
        return self._edit("translate", _triple(shift, "shift"))

    def prune(self) -> Self:
        """Drops the nodes that no cell uses."""
        return self._edit("prune")


def _triple(given: ArrayLike, what: str) -> list[float]:
    array = _arrays.numbers(given, what)
    if array.shape != (3,):
        raise ValueError(f"{what} must have the shape (3,), not {array.shape}")
    return [float(number) for number in array]


def _group_names(groups: Iterable[Any]) -> list[str]:
    names = []
    for group in groups:
        is_several = isinstance(group, Iterable) and not isinstance(group, str)
        names += [str(name) for name in (group if is_several else [group])]
    if not names:
        raise ValueError("name at least one group or label")
    return names


# Pickles name this function, so it keeps its name and its module.
def _unpickle(packed: bytes) -> Mesh:
    return Mesh._of(_native.read_bytes(packed, ["--max-expanded=1024T"])[0])


def from_meshio(other: Any) -> Mesh:
    """The mesh that a `meshio.Mesh` holds. Its sets, and Gmsh's physical names, become groups."""
    return Mesh._of(_meshio.adopt(other)._core)


def from_pyvista(other: Any) -> Mesh:
    """The mesh that a data set of PyVista or VTK holds."""
    return Mesh._of(_pyvista.adopt(other))
