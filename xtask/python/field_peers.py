"""A large series to time, SZ3, zfp and pcodec on it, and the plot of size against error."""

import argparse
import json
import math
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import vtk
import zfpy
from field_oracle import real_fields
from numpy.typing import NDArray
from pcodec import ChunkConfig, standalone
from pysz import sz, szConfig, szErrorBoundMode
from vtk.util.numpy_support import numpy_to_vtk

Values = NDArray[np.floating]
SHARES = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6]


def write_series(folder: Path, steps: int) -> None:
    """Travelling waves on 64³ jittered nodes: eight f64 components, 16.8 MB of values a step."""
    rng = np.random.default_rng(1)
    image = vtk.vtkImageData()
    image.SetDimensions(64, 64, 64)
    cells = vtk.vtkAppendFilter()
    cells.AddInputData(image)
    cells.Update()
    grid = cells.GetOutput()
    points = np.indices((64, 64, 64)).reshape(3, -1).T[:, ::-1] + 0.3 * rng.random(
        (64**3, 3)
    )
    grid.GetPoints().SetData(numpy_to_vtk(points, deep=True))
    phases = points @ rng.normal(0, 0.15, (3, 12))
    speeds, mixture = rng.normal(0, 0.1, 12), rng.normal(0, 1, (12, 8))
    for step in range(steps):
        values = np.tanh(np.sin(phases + speeds * step) @ mixture / 3)
        for name, part in zip("pTuB", np.split(values, [1, 2, 5], axis=1), strict=True):
            array = numpy_to_vtk(np.ascontiguousarray(part), deep=True)
            array.SetName(name)
            grid.GetPointData().AddArray(array)
        writer = vtk.vtkXMLUnstructuredGridWriter()
        writer.SetFileName(str(folder / f"{step:03}.vtu"))
        writer.SetInputData(grid)
        writer.SetCompressorTypeToNone()
        writer.EncodeAppendedDataOff()
        writer.Write()


def components(path: Path) -> Iterator[Values]:
    for values in real_fields(path).values():
        yield from (np.ascontiguousarray(column) for column in values.T)


def sz3(values: Values, share: float) -> NDArray[np.uint8]:
    config = szConfig()
    config.errorBoundMode = szErrorBoundMode.ABS
    config.absErrorBound = share * float(np.ptp(values))
    return np.asarray(sz.compress(values.copy(), config)[0])


def zfp(values: Values, share: float) -> bytes:
    return bytes(zfpy.compress_numpy(values, tolerance=share * float(np.ptp(values))))


def time_peers(path: Path) -> None:
    """Print each peer's name, its bytes, and its CPU seconds in each direction."""
    columns = list(components(path))
    peers: dict[str, tuple[Callable[..., object], Callable[..., object]]] = {
        "pcodec": (
            lambda values: standalone.simple_compress(values, ChunkConfig()),
            standalone.simple_decompress,
        ),
        "SZ3, 1e-3": (
            lambda values: sz3(values, 1e-3),
            lambda packed: sz.decompress(packed, np.float64, columns[0].shape),
        ),
    }
    rows = []
    for name, (compress, decompress) in peers.items():
        start = time.process_time()
        packed = [compress(column) for column in columns]
        middle = time.process_time()
        for part in packed:
            decompress(part)
        size = sum(np.frombuffer(part, np.uint8).size for part in packed)  # type: ignore[call-overload]
        rows.append([name, size, middle - start, time.process_time() - middle])
    print(json.dumps(rows))


def our_size(command: Path, path: Path, share: float) -> int:
    with tempfile.TemporaryDirectory() as folder:
        line = [
            command,
            "compress",
            "-q",
            "--json",
            f"--field-error={share}",
            path,
            f"{folder}/a",
        ]
        report = subprocess.run(
            list(map(str, line)), check=True, capture_output=True
        ).stdout
    return int(json.loads(report)["field_bytes"])


def plot(command: Path, image: Path, paths: list[Path]) -> None:
    """Bits a value against the bound, as geometric means over the files."""
    logs = {name: np.zeros(len(SHARES)) for name in ("zfp", "SZ3", "Meshwright")}
    for path in paths:
        columns = list(components(path))
        varied = [column for column in columns if np.ptp(column) > 0]
        count = sum(map(len, columns))
        for place, share in enumerate(SHARES):
            sizes = {
                "zfp": sum(len(zfp(column, share)) for column in varied),
                "SZ3": sum(len(sz3(column, share)) for column in varied),
                "Meshwright": our_size(command, path, share),
            }
            for name, size in sizes.items():
                logs[name][place] += math.log(8 * size / count) / len(paths)
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "fields"})
    figure, axes = plt.subplots(figsize=(6.4, 4), layout="constrained")
    for name, means in logs.items():
        axes.semilogx(SHARES, np.exp(means), marker="o", label=name)
        print(name, np.exp(means).round(2))
    axes.set(
        xlabel="bound, as a share of the range", ylabel="bits a value", ylim=(0, None)
    )
    axes.legend()
    figure.savefig(image, metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=["series", "time", "plot"])
    parser.add_argument("words", nargs="+")
    args = parser.parse_args()
    if args.job == "series":
        write_series(Path(args.words[0]), int(args.words[1]))
    elif args.job == "time":
        time_peers(Path(args.words[0]))
    else:
        command, image, *paths = map(Path, args.words)
        plot(command, image, paths)


if __name__ == "__main__":
    main()
