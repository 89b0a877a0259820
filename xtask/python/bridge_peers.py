"""meshio and meshio++ on Gmsh and VTK files. A file's name says how it is to be written."""

import contextlib
import importlib
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import meshio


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


def best(work: Callable[[int], Any]) -> float:
    """The least of three runs, or of one if that takes seconds."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 1.5:
        start = time.perf_counter()
        result = work(len(times))
        times.append(time.perf_counter() - start)
        del result
    return min(times)


def timings(name: str, path: Path) -> dict[str, float]:
    peer, meshes = importlib.import_module(name), []
    read = best(lambda _: meshes.append(module_for(peer, path).read(str(path))))
    bare = peer.Mesh(meshes[0].points, meshes[0].cells)
    del meshes[:]
    return {
        "read": read,
        "write": best(
            lambda run: write(peer, bare, path.with_name(f"{name}{run}_{path.name}"))
        ),
    }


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
            result = {
                name: timings(name, paths[0]) for name in ["meshio", "meshioplusplus"]
            }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
