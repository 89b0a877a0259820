"""meshio and meshio++ on Gmsh and VTK files. A file's name says how it is to be written."""

import contextlib
import json
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import meshio
import meshioplusplus


def module_for(peer: Any, path: Path) -> Any:
    return getattr(peer, {".msh": "gmsh", ".vtk": "vtk", ".vtu": "vtu"}[path.suffix])


def write(peer: Any, mesh: Any, path: Path) -> None:
    options: dict[str, Any] = {"binary": "text" not in path.name}
    if path.suffix == ".vtu":
        options["compression"] = "zlib" if "zlib" in path.name else None
        # meshio cannot append, so its base64 stands in.
        if "raw" in path.name and peer is not meshio:
            options["appended"] = True
    else:
        digits = path.name.split("_v")[-1]
        options["fmt_version"] = f"{digits[0]}.{digits[1]}"
    module_for(peer, path).write(str(path), mesh, **options)


def give_up(*_: Any) -> None:
    raise KeyboardInterrupt


def best(work: Callable[[int], Any], patience: float) -> float | None:
    """The least of three runs, or of one if that takes seconds; None if it outlasts `patience`."""
    times: list[float] = []
    signal.signal(signal.SIGALRM, give_up)
    with contextlib.suppress(KeyboardInterrupt):
        while len(times) < 3 and sum(times) < 1:
            signal.setitimer(signal.ITIMER_REAL, patience)
            start = time.perf_counter()
            result = work(len(times))
            times.append(time.perf_counter() - start)
            del result
    signal.setitimer(signal.ITIMER_REAL, 0)
    return min(times, default=None)


def timings(
    peer: Any, mesh: Any, path: Path, patience: dict[str, float]
) -> dict[str, Any]:
    blocks = [(block.type, block.data) for block in mesh.cells]
    bare, copy = peer.Mesh(mesh.points, blocks), f"{peer.__name__}_{path.name}"
    return {
        "read": best(
            lambda _: module_for(peer, path).read(str(path)), patience["read"]
        ),
        "write": best(
            lambda run: write(peer, bare, path.with_name(f"{run}{copy}")),
            patience["write"],
        ),
    }


def race(path: Path) -> dict[str, Any]:
    """meshio can take minutes, so it is stopped once it has clearly lost to meshio++."""
    mesh = module_for(meshioplusplus, path).read(str(path))
    fast = timings(meshioplusplus, mesh, path, {"read": 600, "write": 600})
    slow = timings(meshio, mesh, path, {job: fast[job] + 1 for job in fast})
    return {"meshio": slow, "meshioplusplus": fast}


def content(path: Path) -> dict[str, Any]:
    mesh = module_for(meshio, path).read(str(path))
    cells = [sorted(nodes) for block in mesh.cells for nodes in block.data.tolist()]
    return {"points": mesh.points.tolist(), "cells": cells}


def main() -> None:
    job, paths = sys.argv[1], [Path(name) for name in sys.argv[2:]]
    result: Any
    with contextlib.redirect_stdout(sys.stderr):
        if job == "read":
            result = [content(path) for path in paths]
        else:
            result = race(paths[0])
    print(json.dumps(result))


if __name__ == "__main__":
    main()
