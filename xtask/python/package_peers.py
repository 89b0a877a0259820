"""Times the Python package and its peers in one process, and prints JSON.

Usage: package_peers.py (own FILE COPY RUNS | read FILE... | store FOLDER FILE... | start)
"""

import contextlib
import json
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import meshwright as mw


def best_seconds(work: Callable[[], object], runs: int = 5) -> float:
    """Not counting the freeing of the result."""
    best = float("inf")
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - start)
        del result
    return best


def best_writing(write: Callable[[], object], path: Path, runs: int) -> float:
    """Each run makes a new file: one that replaces another would wait for the disk."""

    def once() -> float:
        path.unlink(missing_ok=True)
        return best_seconds(write, 1)

    return min(once() for _ in range(runs))


def own(file: str, copy: str, runs: str) -> list[float]:
    mesh = mw.read(file)
    return [
        best_seconds(lambda: mw.read(file), int(runs)),
        best_writing(lambda: mw.write(mesh, copy), Path(copy), int(runs)),
    ]


def read(*files: str) -> list[list[float | None]]:
    """For each file: ours, meshio's and meshio++'s, or None where that one cannot read it."""
    import meshio
    import meshioplusplus

    def attempt(read: Callable[[str], object], file: str, runs: int) -> float | None:
        with (
            contextlib.suppress(Exception, SystemExit),
            contextlib.redirect_stdout(sys.stderr),
        ):
            return best_seconds(lambda: read(file), runs)
        return None

    readers = [(mw.read, 5), (meshio.read, 2), (meshioplusplus.read, 3)]
    return [[attempt(reader, file, runs) for reader, runs in readers] for file in files]


def store(folder: str, *files: str) -> list[list[float]]:
    """For each file: the bytes, and the seconds to write and to read, as .hexz and as .pv."""
    import pyvista_zstd

    def measure(file: str) -> list[float]:
        grid = mw.read(file).to_pyvista()
        mesh = mw.from_pyvista(grid)
        ours, theirs = Path(folder, "a.hexz"), Path(folder, "a.pv")
        written = best_writing(lambda: mw.write(mesh, ours), ours, 3)
        peer_written = best_writing(lambda: pyvista_zstd.write(grid, theirs), theirs, 3)
        return [
            *(ours.stat().st_size, written, best_seconds(lambda: mw.read(ours), 3)),
            *(theirs.stat().st_size, peer_written),
            best_seconds(lambda: pyvista_zstd.read(theirs), 3),
        ]

    return [measure(file) for file in files]


def start() -> float:
    """What loading every module of the package adds to NumPy."""
    code = (
        "import numpy, time; start = time.perf_counter(); from meshwright import *; "
        "print(time.perf_counter() - start)"
    )
    return min(
        float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(7)
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    jobs: dict[str, Callable[..., object]] = {
        "own": own,
        "read": read,
        "store": store,
        "start": start,
    }
    print(json.dumps(jobs[sys.argv[1]](*sys.argv[2:])))
