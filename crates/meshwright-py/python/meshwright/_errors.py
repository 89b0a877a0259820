"""Errors and warnings."""

import os
import re
import sys
import warnings
from pathlib import Path

Remarks = list[tuple[str, str]]


class Error(Exception):
    """What Meshwright's own errors derive from.

    `path` is the file, and `line` or `offset` (in bytes) the place in it. Each is None where the
    error has none.
    """

    __module__ = "meshwright"

    def __init__(self, message: str, path: str | os.PathLike[str] | None = None) -> None:
        super().__init__(message)
        self.path = None if path is None else Path(path)
        cause = message.removeprefix(f"{path}: ")
        self.line = _number_after("line", cause)
        self.offset = _number_after("byte", cause) if self.line is None else None

    def __str__(self) -> str:
        return str(self.args[0])


class FormatError(Error, ValueError):
    """A file is damaged or in no known format, or a format cannot hold the mesh."""

    __module__ = "meshwright"


class FileError(Error, OSError):
    """The system could not read or write.

    Where that fits it is also a FileNotFoundError, a FileExistsError or a PermissionError.
    """

    __module__ = "meshwright"


class LossError(Error):
    """Something would have been lost under `strict=True`. Nothing was written."""

    __module__ = "meshwright"


class InternalError(Error):
    """A fault in Meshwright itself."""

    __module__ = "meshwright"


class NotFound(FileError, FileNotFoundError):
    """There is no such file."""


class Exists(FileError, FileExistsError):
    """The file exists, and `overwrite` is False."""


class NotPermitted(FileError, PermissionError):
    """The file may not be read or written."""


class MeshWarning(UserWarning):
    """A file is odd, but can be read."""

    __module__ = "meshwright"


class LossWarning(MeshWarning):
    """Something was left out or changed.

    `kind` is "dropped", "changed", "skipped" (by a reader), "unusable" or "other".
    """

    __module__ = "meshwright"

    def __init__(self, message: str, kind: str = "other") -> None:
        super().__init__(message)
        self.kind = kind


def _number_after(word: str, message: str) -> int | None:
    found = re.search(rf"\b{word} (\d+)", message)
    return int(found[1]) if found else None


def report(
    remarks: Remarks, path: str | os.PathLike[str] | None = None, strict: bool = False
) -> None:
    """Warns of losses and oddities, and logs notes. If `strict`, a loss is an error."""
    if not remarks:
        return
    import logging  # It takes longer to load than all of this package.

    prefix = "" if path is None else f"{os.fspath(path)}: "
    losses = [message for kind, message in remarks if kind not in ("warning", "note")]
    if strict and losses:
        raise LossError(f"{prefix}strict allows no loss: {'; '.join(losses)}", path)
    for kind, message in remarks:
        text = prefix + message
        if kind == "note":
            logging.getLogger("meshwright").info(text)
        else:
            warning = MeshWarning(text) if kind == "warning" else LossWarning(text, kind)
            warnings.warn(warning, stacklevel=_level_of_caller())


def _level_of_caller() -> int:
    """How far up from `report` the first frame outside this package is."""
    level = 1
    while sys._getframe(level).f_globals.get("__package__") == __package__:
        level += 1
    return level
