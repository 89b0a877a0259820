"""Judge what `compress` and `decompress` give back, with readers that are not Meshwright's.

Usage: hex_oracle.py MESHWRIGHT SCRATCH MEDIT_FILE...

The restored file is read by meshio. meshio refuses or rounds many of the published originals, so
those are read by the few lines below.
"""

import json
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
from numpy.typing import NDArray

Blocks = dict[str, NDArray]

KEYWORDS = {
    "Vertices": ("points", 4),
    "Hexahedra": ("hexahedron", 9),
    "Quadrilaterals": ("quad", 5),
    "Quads": ("quad", 5),
}


def read_original(path: Path) -> Blocks:
    """Each block as rows that end in their label; node numbers start from 0."""
    lines = path.read_text().splitlines()
    tokens = " ".join(line.partition("#")[0] for line in lines).split()
    blocks = {}
    for at, token in enumerate(tokens):
        if token in KEYWORDS and (count := int(tokens[at + 1])):
            name, width = KEYWORDS[token]
            numbers = tokens[at + 2 : at + 2 + count * width]
            rows = np.array([float(number) for number in numbers]).reshape(-1, width)
            if name != "points":
                rows = rows.astype(np.int64)
                rows[:, :-1] -= 1
            blocks[name] = rows
    return blocks


def read_restored(path: Path) -> Blocks:
    mesh = meshio.read(path)
    blocks = {"points": np.column_stack([mesh.points, mesh.point_data["medit:ref"]])}
    for cells, labels in zip(mesh.cells, mesh.cell_data["medit:ref"]):
        if len(labels):
            blocks[cells.type] = np.column_stack([cells.data, labels])
    return blocks


def rotations() -> list[list[int]]:
    """The 24 listings of a hexahedron that keep its handedness."""
    found = [list(range(8))]
    for listing in found:
        for turn in ([1, 2, 3, 0, 5, 6, 7, 4], [3, 2, 6, 7, 0, 1, 5, 4]):
            if (turned := [listing[at] for at in turn]) not in found:
                found.append(turned)
    return found


def undo_renumbering(restored: Blocks, original: Blocks, mapping: Path) -> None:
    """Puts the rows back in the original's order, and turns the hexahedra back."""
    permutation = json.loads(mapping.read_text())
    nodes, cells = (np.array(permutation[key]) - 1 for key in ("nodes", "cells"))
    assert np.array_equal(np.sort(nodes), np.arange(len(original["points"])))
    assert np.array_equal(np.sort(cells), np.arange(len(cells)))
    restored["points"] = restored["points"][np.argsort(nodes)]
    for name in [name for name in original if name != "points"]:
        rows = restored[name][np.argsort(cells[: len(original[name])])]
        cells = cells[len(rows) :]
        rows[:, :-1] = nodes[rows[:, :-1]]
        restored[name] = rows
    hexes = restored["hexahedron"]
    for turned in [hexes[:, turn + [8]] for turn in rotations()]:
        fits = (turned == original["hexahedron"]).all(axis=1)
        hexes[fits] = turned[fits]


def check(command: str, scratch: Path, path: Path, original: Blocks, mode: str) -> None:
    packed, text, mapping = (scratch / name for name in ("a.hexz", "a.mesh", "a.json"))
    flags = mode.split()
    if "--reorder" in flags:
        flags += ["--permutation", str(mapping)]
    subprocess.run(
        [command, "compress", "--values", "-qf", *flags, path, packed], check=True
    )
    # An exact mesh keeps its version, and meshio rounds version 1 to f32.
    version = [] if "--bits" in flags else ["--gamma-version", "2"]
    subprocess.run([command, "decompress", "-qf", *version, packed, text], check=True)
    restored = read_restored(text)
    assert list(restored) == list(original), f"{path} {mode}: other blocks"
    if "--reorder" in flags:
        undo_renumbering(restored, original, mapping)
    if "--bits" in flags:
        before, after = original["points"][:, :3], restored["points"][:, :3]
        step = np.ptp(before, axis=0).max() / (2 ** int(flags[1]) - 1)
        moved = np.abs(after - before).max() / step
        assert moved <= 0.5 + 1e-9, f"{path} {mode}: a node moved {moved} steps"
        after[:] = before
    for name, rows in original.items():
        same = rows.tobytes() == restored[name].astype(rows.dtype).tobytes()
        assert same, f"{path} {mode}: the {name} block differs"


def main(command: str, scratch: str, *files: str) -> None:
    for index, path in enumerate(map(Path, files)):
        # Between them, the files cover every precision in both profiles.
        bits = [10 + (index + offset) % 9 for offset in (0, 4)]
        modes = ["", "--reorder", "--profile paper", f"--bits {bits[0]}"]
        modes.append(f"--bits {bits[1]} --reorder --profile paper")
        original = read_original(path)
        for mode in modes:
            check(command, Path(scratch), path, original, mode)
        print(f"{path.name}: exact, reordered, and at {bits[0]} and {bits[1]} bits")


if __name__ == "__main__":
    main(*sys.argv[1:])
