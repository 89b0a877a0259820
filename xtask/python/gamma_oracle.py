"""Has libMeshb, meshio and Gmsh read the Gamma files that we wrote.

Usage: gamma_oracle.py CASES.json
       gamma_oracle.py --own-format PAIRS.json

libMeshb must see the same numbers in each copy as in its source. meshio and Gmsh must
see the same as libMeshb, in the copies that hold only what they support. A copy in the
source's own format must also have its version.
"""

import contextlib
import io
import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import gmsh
import meshio
import numpy as np
from pyLibMeshb import libMeshb

Blocks = dict[str, Any]

MESHIO_CELLS = {
    "edges": "line",
    "triangles": "triangle",
    "quadrilaterals": "quad",
    "tetrahedra": "tetra",
    "prisms": "wedge",
    "pyramids": "pyramid",
    "hexahedra": "hexahedron",
}
GMSH_CELLS = {
    "edges": 1,
    "triangles": 2,
    "quadrilaterals": 3,
    "tetrahedra": 4,
    "hexahedra": 5,
    "EdgesP2": 8,
    "TrianglesP2": 9,
    "TetrahedraP2": 11,
}
FURTHER_WIDTHS = {
    "EdgesP2": 4,
    "EdgesP3": 5,
    "TrianglesP2": 7,
    "TrianglesP3": 11,
    "QuadrilateralsQ2": 10,
    "TetrahedraP2": 11,
    "TetrahedraP3": 21,
    "HexahedraQ2": 28,
    "RequiredVertices": 1,
    "RequiredEdges": 1,
    "NormalAtVertices": 2,
    "TangentAtVertices": 2,
}
for keyword, width in FURTHER_WIDTHS.items():
    libMeshb.TYPES[keyword] = {
        "kwd": f"Gmf{keyword}",
        "kind": "integer",
        "n_cols": width,
    }


def read(path: str) -> Blocks:
    blocks = libMeshb.read(path)
    del blocks["version"]
    return blocks


def check_libmeshb(source: Blocks, copy: Blocks, is_single: bool) -> None:
    assert source.keys() == copy.keys(), (source.keys(), copy.keys())
    for name, block in source.items():
        other = copy[name]
        if isinstance(block, dict):
            assert block["field_types"] == other["field_types"], name
            block, other = block["values"], other["values"]
        if is_single:
            block, other = np.float32(block), np.float32(other)
        assert np.array_equal(block, other), name


def check_meshio(path: str, expected: Blocks) -> None:
    with contextlib.redirect_stderr(io.StringIO()):
        mesh = meshio.medit.read(path)
    assert np.array_equal(mesh.points, expected["vertices"][:, :-1])
    cells = zip(mesh.cells, mesh.cell_data["medit:ref"])
    found = {c.type: np.column_stack([c.data + 1, refs]) for c, refs in cells if len(c)}
    wanted = {
        MESHIO_CELLS[name]: expected[name] for name in MESHIO_CELLS if name in expected
    }
    assert found.keys() == wanted.keys()
    assert all(np.array_equal(found[name], wanted[name]) for name in found)


def check_gmsh(path: str, expected: Blocks, info: dict[str, Any]) -> None:
    gmsh.clear()
    gmsh.merge(path)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = coordinates.reshape(-1, 3)
    dimension = expected["dim"]
    ours = expected["vertices"][tags - 1, :-1]
    # Gmsh keeps all the digits of version 1.
    kind = np.float32 if info["details"]["version"] == 1 else np.float64
    assert np.array_equal(points[:, :dimension].astype(kind), ours.astype(kind))
    assert not points[:, dimension:].any()
    measure = 0.0
    for name, number in GMSH_CELLS.items():
        if name not in expected:
            continue
        tags, nodes = gmsh.model.mesh.getElementsByType(number)
        rows = expected[name][:, :-1]
        found = Counter(frozenset(row) for row in nodes.reshape(len(tags), -1).tolist())
        assert found == Counter(frozenset(row) for row in rows.tolist()), name
        if gmsh.model.mesh.getElementProperties(number)[1] == info["dimension"]:
            places, weights = gmsh.model.mesh.getIntegrationPoints(number, "Gauss8")
            jacobians = gmsh.model.mesh.getJacobians(number, places)[1]
            measure += np.abs(jacobians.reshape(len(tags), -1) @ weights).sum()
    # The measure of curved cells shows whether their nodes are in the right order.
    assert abs(measure - info["measure"]) <= 1e-4 * measure, (measure, info["measure"])


def meshio_supports(blocks: list[str]) -> bool:
    known = {name.capitalize() for name in MESHIO_CELLS} | {
        "Vertices",
        "Corners",
        "Ridges",
    }
    return "Vertices" in blocks and set(blocks) <= known


def gmsh_supports(expected: Blocks, info: dict[str, Any]) -> bool:
    count = sum(len(expected[name]) for name in GMSH_CELLS if name in expected)
    return 0 < count == sum(info["cells"].values())


def check_own_format(pairs: list[list[str]]) -> None:
    refused = []
    for source, copy in pairs:
        print(source, file=sys.stderr)
        try:
            expected = libMeshb.read(source)
        except OSError:
            refused.append(Path(source).name)
            continue
        found = libMeshb.read(copy)
        # libMeshb passes over a block of this name, which the copy spells in full.
        if b"Quads" in Path(source).read_bytes():
            del found["quadrilaterals"]
        check_libmeshb(expected, found, is_single=False)
    assert len(refused) < len(pairs)
    same = len(pairs) - len(refused)
    print(f"libMeshb sees the same version and numbers in {same} files")
    print("It refuses these sources:", *sorted(refused))


def main() -> None:
    if sys.argv[1] == "--own-format":
        check_own_format(json.loads(Path(sys.argv[2]).read_text()))
        return
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    passed: Counter[str] = Counter()
    for case in json.loads(Path(sys.argv[1]).read_text()):
        info, name = case["info"], Path(case["source"]).name
        details = info["details"]
        # libMeshb refuses dimension 1 and version 0, and rounds version 1 to 32 bits.
        if info["space_dimension"] == 1:
            continue
        source = read(case["source"] if details["version"] > 0 else case["copies"][0])
        for path in case["copies"]:
            print(name, path, file=sys.stderr)
            copy = read(path)
            check_libmeshb(source, copy, details["version"] == 1)
            passed["libMeshb"] += 1
            if meshio_supports(list(details["blocks"])):
                check_meshio(path, copy)
                passed["meshio"] += 1
            if path.endswith(".mesh") and gmsh_supports(copy, info):
                check_gmsh(path, copy, info)
                passed["Gmsh"] += 1
    assert len(passed) == 3
    for tool, count in passed.items():
        print(f"{tool} sees the same numbers in {count} files")


if __name__ == "__main__":
    main()
