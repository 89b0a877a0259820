"""Comparing, checking and drawing."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _native
from ._files import core_of, read
from ._keywords import Bound, PathLike, bounds, flags
from ._mesh import Mesh


def _load(source: Mesh | PathLike) -> _native.CoreMesh:
    return core_of(source if isinstance(source, Mesh) else read(source))


def diff(
    first: Mesh | PathLike,
    second: Mesh | PathLike,
    *,
    tolerance: float | None = None,
    ignore_order: bool = False,
    ignore: str | Iterable[str] = (),
    field_error: Bound = None,
    field_tolerance: Bound = None,
) -> list[str]:
    """The differences between two meshes or files, one sentence each; none if they are the same.

    Real numbers must agree to the bit, unless `tolerance` or a bound as for `compress` is given.
    `ignore_order` allows any numbering. `ignore` names parts that are not compared: "comments",
    "ids", "labels", "groups", "fields", "periodic" or "tables". The sentences count from 1.
    """
    if tolerance is not None and not tolerance >= 0:
        raise ValueError(f"tolerance must be 0 or more, not {tolerance}")
    parts = [ignore] if isinstance(ignore, str) else list(ignore)
    limits = bounds(field_error, field_tolerance)
    return _native.diff((_load(first), _load(second)), tolerance, ignore_order, parts, limits)


class Finding:
    """One sort of fault or oddity in a mesh."""

    __module__ = "meshwright"

    def __init__(self, found: tuple[str, bool, int, str, list[int], list[int]]) -> None:
        self.kind = found[0]
        """Its name, as in the command's JSON."""
        self.is_fault = found[1]
        """Whether it would break a solver. If not, it is a note."""
        self.count = found[2]
        """How often it occurs."""
        self.message = found[3]
        """What it is, for a person."""
        self.cells = found[4]
        """The cells of the first few cases, counted from 0."""
        self.nodes = found[5]
        """Their nodes."""

    def __repr__(self) -> str:
        return f"{'fault' if self.is_fault else 'note'}: {self.message}: {self.count}"


class Report:
    """What `check` found. It is true if there is no fault."""

    __module__ = "meshwright"

    def __init__(
        self, findings: list[Finding], least: float | None, each: NDArray[np.float64]
    ) -> None:
        self.findings = findings
        """The faults and the notes."""
        self.ok = not any(finding.is_fault for finding in findings)
        """Whether there is no fault."""
        self.min_scaled_jacobian = least
        """The quality of the worst cell of highest dimension, from -1 to 1."""
        self.scaled_jacobians = each
        """The quality of each cell."""

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return "\n".join([*map(repr, self.findings), "ok" if self.ok else "not ok"])


def check(source: Mesh | PathLike, *, examples: int = 10) -> Report:
    """Finds inverted cells and other faults, with up to `examples` cases of each.

    Of a file it also checks the format's own tables.
    """
    if examples < 0:
        raise ValueError(f"examples must be 0 or more, not {examples}")
    file = None if isinstance(source, Mesh) else source
    findings, least, each = _native.check(_load(source), file, examples)
    return Report([Finding(found) for found in findings], least, _arrays.view(each))


def render(
    source: Mesh | PathLike,
    path: PathLike | None = None,
    *,
    colour: str | None = None,
    range: Sequence[float] | None = None,
    cut: str | Iterable[str] = (),
    view: Sequence[float] | None = None,
    size: Sequence[int] = (1200, 900),
    edges: bool = True,
) -> bytes:
    """Draws a mesh, and gives the picture as PNG. With a `path` it also writes that.

    colour: "group", "label", "quality", "none" or the name of a field.
    range: the values at the ends of the colour scale.
    cut: planes such as "x" or "z=0.3", in front of which the cells are taken away.
    view: where to look from, in degrees around z and above the x-y plane.
    """
    options = {
        "colour": colour,
        "range": None if range is None else tuple(range),
        "cut": [cut] if isinstance(cut, str) else list(cut),
        "view": None if view is None else tuple(view),
        "size": "x".join(map(str, size)),
        "no_edges": not edges,
    }
    picture = _native.render(_load(source), flags(options))
    if path is not None:
        _native.store_bytes(picture, path, True).commit()
    return picture
