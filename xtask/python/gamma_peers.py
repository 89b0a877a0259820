"""Times one other tool reading a Gamma file and writing it again.

Usage: gamma_peers.py TOOL IN OUT

Prints the least seconds for each as JSON. Imports are not timed.
"""

import importlib
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

RUNS = 3
ENOUGH_SECONDS = 3.0


def best(work: Callable[[], Any], before: Callable[[], None]) -> tuple[float, Any]:
    times: list[float] = []
    while len(times) < RUNS and sum(times) < ENOUGH_SECONDS:
        before()
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def main() -> None:
    tool, source, target = sys.argv[1:]
    is_libmeshb = tool == "pyLibMeshb"
    module = importlib.import_module("pyLibMeshb.libMeshb" if is_libmeshb else tool)
    options = {} if is_libmeshb else {"file_format": "medit"}
    reading, mesh = best(lambda: module.read(source, **options), lambda: None)
    if not is_libmeshb:
        # With wider integers they would write version 4, which is larger.
        mesh.cells[0].data = mesh.cells[0].data.astype(np.int32)
    writing, _ = best(
        lambda: module.write(target, mesh, **options),
        lambda: Path(target).unlink(missing_ok=True),
    )
    print(json.dumps([reading, writing]))


if __name__ == "__main__":
    main()
