"""Runs the command, which is the script's first argument, and compares files as h5py sees them."""

import subprocess
import sys
from pathlib import Path
from typing import Any

import h5py
import numpy as np

MESHWRIGHT = sys.argv[1]


def run(*command: object, status: int = 0) -> str:
    """Runs a program that must end with this status, and returns its messages."""
    done = subprocess.run(
        [str(word) for word in command], capture_output=True, check=False
    )
    assert done.returncode == status, (
        f"{command}:\n{done.stdout.decode()}{done.stderr.decode()}"
    )
    return done.stderr.decode()


def meshwright(*args: object, status: int = 0) -> str:
    return run(MESHWRIGHT, "--force", *args, status=status)


def contents(path: Path | str) -> dict[str, Any]:
    """Every dataset and attribute with its type, shape and bytes; groups, links and the user block."""

    def describe(value: Any) -> Any:
        array = np.asarray(value)
        return (
            array.dtype.str,
            array.shape,
            array.tolist() if array.dtype == "O" else array.tobytes(),
        )

    found: dict[str, Any] = {}

    def visit(name: str, item: Any) -> None:
        for key, value in item.attrs.items():
            found[f"{name}@{key}"] = describe(value)
        if isinstance(item, h5py.Dataset):
            found[name] = describe(item[()])
            return
        if isinstance(item, h5py.Datatype):
            found[name] = item.dtype.str
            return
        found[f"{name}/"] = "group"
        for key in item:
            link, inner = item.get(key, getlink=True), f"{name}/{key}".lstrip("/")
            if isinstance(link, h5py.HardLink):
                visit(inner, item[key])
            else:
                found[inner] = getattr(link, "filename", None), link.path

    with h5py.File(path) as file, open(path, "rb") as raw:
        visit("", file)
        found["user block"] = raw.read(file.userblock_size)
    return found


def assert_equal(a: Path | str, b: Path | str, but: tuple[str, ...] = ()) -> None:
    ours, theirs = contents(a), contents(b)
    differing = [
        key
        for key in ours | theirs
        if ours.get(key) != theirs.get(key) and key not in but
    ]
    assert not differing, f"{a} and {b} differ in {differing}"
