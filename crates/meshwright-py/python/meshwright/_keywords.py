"""Arguments on their way to the native half."""

import os
from collections.abc import Mapping
from typing import Any

PathLike = str | os.PathLike[str]
Buffer = bytes | bytearray | memoryview
Bound = float | Mapping[str | None, float] | None
Bounds = list[tuple[str | None, bool, float]]


def flags(options: Mapping[str, Any]) -> list[str]:
    """The command's flags: a tuple is one value with commas, and a list or dictionary several."""
    words = []
    for name, given in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(given, Mapping):
            words += [f"{flag}={key}={_word(value)}" for key, value in given.items()]
        elif isinstance(given, list):
            words += [f"{flag}={_word(value)}" for value in given]
        elif given is True:
            words.append(flag)
        elif given is not None and given is not False:
            words.append(f"{flag}={_word(given)}")
    return words


def _word(value: object) -> str:
    if isinstance(value, tuple | list):
        return ",".join(map(_word, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def bounds(field_error: Bound, field_tolerance: Bound) -> Bounds:
    """Each bound with the name of its field, and whether it is a share of the range."""
    found: Bounds = []
    for is_share, bound in ((True, field_error), (False, field_tolerance)):
        if bound is not None:
            by_name = bound if isinstance(bound, Mapping) else {None: bound}
            found += [(name, is_share, float(number)) for name, number in by_name.items()]
    return found
