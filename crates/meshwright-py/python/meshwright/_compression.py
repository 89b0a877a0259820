"""Compressing and restoring."""

import os
import tempfile
from pathlib import Path
from typing import Any, NamedTuple, overload

from . import _native
from ._errors import report
from ._files import commit, core_of, read, write
from ._keywords import Bound, Bounds, Buffer, PathLike, bounds, flags
from ._mesh import Mesh


class Mode(NamedTuple):
    values: bool
    reorder: bool
    bits: int | None
    tolerance: float | None
    bounds: Bounds
    verify: bool


def compress(
    source: Mesh | Buffer | PathLike,
    target: PathLike | None = None,
    *,
    values: bool = False,
    reorder: bool = False,
    bits: int | None = None,
    tolerance: float | None = None,
    field_error: Bound = None,
    field_tolerance: Bound = None,
    verify: bool = False,
    strict: bool = False,
    overwrite: bool = False,
    max_expanded: int | str | None = None,
) -> Any:
    """Compresses a mesh, a file's bytes, a file or a folder.

    A mesh or bytes give bytes, unless there is a `target`. Otherwise the result is the path that
    was written, which by default is the source's with ".hexz" added.

    Bytes, files and folders come back byte for byte, unless one of these gives that up:

    values: keep every value to the bit, but not the spelling of the file.
    reorder: renumber nodes and cells.
    bits, tolerance: round the coordinates to so many bits, or move none by more than this.
    field_error: let the real values of fields move by this share of their range. A dictionary
        gives a share for each name, with None for all other fields; 0 keeps a field exact.
    field_tolerance: the same with an absolute bound.

    `verify` restores the result and compares it before anything is written.
    """
    if bits is not None and tolerance is not None:
        raise ValueError("give bits or tolerance, not both")
    if bits is not None and not 1 <= bits <= 48:
        raise ValueError(f"bits must be from 1 to 48, not {bits}")
    mode = Mode(values, reorder, bits, tolerance, bounds(field_error, field_tolerance), verify)
    words = flags({"max_expanded": max_expanded})
    if isinstance(source, Mesh):
        packed, remarks = _native.compress_mesh(core_of(source), mode)
    elif isinstance(source, Buffer):
        packed, remarks = _native.archive_bytes(bytes(source), mode, words)
    else:
        source = Path(source)
        target = _with_hexz(source) if target is None else Path(target)
        _require_apart(source, target)
        commit(
            *_native.archive_path((source, target), overwrite, mode, words),
            source,
            strict,
        )
        return target
    report(remarks, target, strict)
    if target is None:
        return packed
    _native.store_bytes(packed, target, overwrite).commit()
    return Path(target)


def _with_hexz(source: Path) -> Path:
    if source.name in ("", ".."):
        raise ValueError(f"name the archive of the folder {source}")
    is_packed = source.suffix.lower() in (".gz", ".zst", ".xz") and not source.is_dir()
    return source.with_name((source.stem if is_packed else source.name) + ".hexz")


def _require_apart(source: Path, target: Path) -> None:
    if source.exists() and target.exists() and source.samefile(target):
        raise ValueError(f"{target} is the source itself")


@overload
def decompress(
    source: Buffer,
    target: None = None,
    *,
    only: PathLike | None = None,
    max_expanded: int | str | None = None,
) -> Any: ...
@overload
def decompress(
    source: Buffer | PathLike,
    target: PathLike | None = None,
    *,
    only: PathLike | None = None,
    overwrite: bool = False,
    max_expanded: int | str | None = None,
) -> Path: ...
def decompress(
    source: Buffer | PathLike,
    target: PathLike | None = None,
    *,
    only: PathLike | None = None,
    overwrite: bool = False,
    max_expanded: int | str | None = None,
) -> Any:
    """Gives back what `compress` was given.

    From bytes and without a `target`, that is a Mesh if they hold values, and else the bytes of
    the file, or of the member `only`. Otherwise it writes a file or a folder and gives its path,
    which by default is the source's without ".hexz". A target in another format gets a conversion.

    To have the mesh of any .hexz file, use `read`.
    """
    words = flags({"max_expanded": max_expanded})
    if isinstance(source, Buffer):
        if target is None:
            restored = _native.restore_bytes(bytes(source), only, words)
            return _values(source, only, max_expanded) if restored is None else restored
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "bytes.hexz")
            file.write_bytes(source)
            return decompress(
                file, target, only=only, overwrite=overwrite, max_expanded=max_expanded
            )
    source = Path(source)
    if target is None and source.suffix.lower() != ".hexz":
        raise ValueError(f"{source} does not end in .hexz, so name the target")
    target = source.with_suffix("") if target is None else Path(target)
    _require_apart(source, target)
    remarks = _native.restore_path((source, target), only, overwrite, words)
    if remarks is None:
        write(_values(source, only, max_expanded), target, overwrite=overwrite)
    else:
        report(remarks, source, strict=False)
    return target


def _values(source: Buffer | Path, only: PathLike | None, max_expanded: int | str | None) -> Mesh:
    if only is not None:
        raise ValueError(f"it holds one mesh, and no member {os.fspath(only)}")
    return read(source, max_expanded=max_expanded)
