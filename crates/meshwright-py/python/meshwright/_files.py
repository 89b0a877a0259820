"""Reading and writing meshes and time series."""

import operator
import threading
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _native
from ._errors import Remarks, report
from ._keywords import Buffer, PathLike, flags
from ._mesh import Mesh, from_meshio

# The formats that meshio lacks, with their extensions.
FOR_MESHIO = {
    "hexz": ".hexz",
    "homf": ".hom",
    "smesh": ".smesh",
    "vega": ".veg",
    "hopr": ".h5",
}
# Those that it has too. Ours go by `meshwright-NAME`, and take the files that its own refuse.
BESIDE_MESHIO = {
    "abaqus": [".inp"],
    "cgns": [".cgns"],
    "exodus": [".e", ".exo", ".ex2", ".exii", ".g", ".gen"],
    "xdmf": [".xdmf", ".xmf"],
}


def core_of(mesh: Mesh) -> _native.CoreMesh:
    """A mesh that no other thread can change during a long call."""
    if not isinstance(mesh, Mesh):
        raise TypeError(f"expected a meshwright.Mesh, not {type(mesh).__name__}")
    return mesh._core.copy()


def commit(pending: _native.Pending, remarks: Remarks, path: PathLike, strict: bool) -> None:
    """Gives a file its name, unless reporting its losses raises."""
    try:
        report(remarks, path, strict)
        pending.commit()
    finally:
        pending.discard()


def read(
    source: PathLike | Buffer,
    *,
    format: str | None = None,
    step: int | None = None,
    strict: bool = False,
    **options: Any,
) -> Mesh:
    """Reads a mesh from a file, or from a file's bytes. The content tells the format.

    `step` takes one step of a time series. What the reader skips is a LossWarning, or with `strict`
    a LossError. `options` are the command's flags for input, such as `sol="wing.sol"`.
    """
    words = flags({"from": format, **options})
    if isinstance(source, Buffer):
        if step is not None:
            raise ValueError("step needs a file, not bytes")
        core, remarks = _native.read_bytes(bytes(source), words)
        report(remarks, None, strict)
    elif step is not None:
        return steps(source, format=format, strict=strict, **options)[step]
    else:
        core, remarks = _native.read_path(source, words)
        report(remarks, source, strict)
    return Mesh._of(core)


class Part(NamedTuple):
    """Some cells of a mesh, with the numbers that its `nodes` and its `cells` have in the whole."""

    mesh: Mesh
    nodes: NDArray[np.uint32]
    cells: NDArray[np.uint32]


def read_part(
    path: PathLike,
    part: int,
    parts: int,
    *,
    step: int | None = None,
    strict: bool = False,
    **options: Any,
) -> Part:
    """Reads one of so many `parts`, counted from 0. Together they have each cell once.

    Of a .hexz or HOPR file, little more than the part is read.
    """
    if not 0 <= part < parts:
        raise ValueError(f"part must be from 0 to {parts - 1}, not {part}")
    if step is not None and step < 0:
        raise ValueError(f"step must be 0 or more, not {step}")
    core, nodes, cells, remarks = _native.read_part(path, part, parts, step, flags(options))
    report(remarks, path, strict)
    return Part(Mesh._of(core), _arrays.view(nodes), _arrays.view(cells))


def write(
    mesh: Mesh,
    path: PathLike,
    *,
    format: str | None = None,
    strict: bool = False,
    overwrite: bool = True,
    **options: Any,
) -> None:
    """Writes a mesh, whole or not at all. The extension tells the format.

    What the format cannot hold is a LossWarning, or with `strict` a LossError. `options` are the
    command's flags for output, such as `binary=True` or `periodic=("left", "right")`.
    """
    words = flags({"to": format, **options})
    commit(*_native.write_path(core_of(mesh), path, overwrite, words), path, strict)


class Steps(Sequence[Mesh]):
    """The steps of a time series. Each is read when it is asked for."""

    __module__ = "meshwright"

    times: tuple[float | None, ...]
    """The time of each step, where that is known without reading the step."""

    def __init__(self, path: PathLike, words: list[str], strict: bool) -> None:
        self._reader = _native.SeriesReader(path, words)
        self._path = path
        self._strict = strict
        # A step is predicted from those before it, so they are decoded one at a time.
        self._lock = threading.Lock()
        self.times = tuple(self._reader.times())

    def __len__(self) -> int:
        return len(self.times)

    @overload
    def __getitem__(self, step: int) -> Mesh: ...
    @overload
    def __getitem__(self, step: slice) -> list[Mesh]: ...
    def __getitem__(self, step: int | slice) -> Mesh | list[Mesh]:
        if isinstance(step, slice):
            return [self[each] for each in range(len(self))[step]]
        if not -len(self) <= operator.index(step) < len(self):
            raise IndexError(f"{self._path} has {len(self)} steps, and no step {step}")
        with self._lock:
            core, remarks = self._reader.read(step % len(self))
        report(remarks, self._path, self._strict)
        return Mesh._of(core)

    def __repr__(self) -> str:
        return f"<{len(self)} steps in {self._path}>"


def steps(
    path: PathLike, *, format: str | None = None, strict: bool = False, **options: Any
) -> Steps:
    """Opens a time series: a .pvd file, numbered files in a folder, or any file with steps.

    A mesh that has no steps is one step.
    """
    return Steps(path, flags({"from": format, **options}), strict)


def write_steps(
    meshes: Iterable[Mesh],
    path: PathLike,
    *,
    times: Iterable[float] | None = None,
    strict: bool = False,
    overwrite: bool = True,
    **options: Any,
) -> None:
    """Writes a time series to a .pvd, .msh, .cgns, .exo, .xdmf or .hexz file.

    `meshes` may be a generator. Without `times`, a step has the time of its fields, or else its
    number.
    """
    untimed = ((mesh, None) for mesh in meshes)
    writer = _native.SeriesWriter(path, overwrite, flags(options))
    try:
        for mesh, time in untimed if times is None else zip(meshes, times, strict=True):
            writer.push(core_of(mesh), time)
        commit(*writer.finish(), path, strict)
    finally:
        writer.discard()


def register_meshio() -> None:
    """Lets `meshio.read` and `meshio.write` take our formats. Its own stay its first choice."""
    import meshio

    def read_for_meshio(path: PathLike) -> Any:
        return read(path).to_meshio()

    def write_for_meshio(format: str, path: PathLike, other: Any, **options: Any) -> None:
        write(from_meshio(other), path, format=format, **options)

    def register(name: str, format: str, extensions: list[str]) -> None:
        meshio.deregister_format(name)
        writers = {name: partial(write_for_meshio, format)}
        meshio.register_format(name, extensions, read_for_meshio, writers)

    for format, extension in FOR_MESHIO.items():
        register(format, format, [extension])
    for format, extensions in BESIDE_MESHIO.items():
        register(f"meshwright-{format}", format, extensions)
