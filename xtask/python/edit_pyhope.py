"""Compares IJK indices and FEM connectivity with PyHOPE's and HOPR's, and has PyHOPE load edited meshes.

usage: edit_pyhope.py MESHWRIGHT [CORPUS], in an empty folder
"""

import sys
from pathlib import Path
from typing import Any

import gmsh
import h5py
import numpy as np
from edit_gmsh import make
from hopr_files import meshwright, run

PYHOPE = Path(sys.executable).with_name("pyhope")

BOX = """
ProjectName = box
OutputFormat = HDF5
Mode = 1
nZones = 1
Corner = (/0.,0.,0. ,,4.,0.,0. ,,4.,3.,0. ,,0.,3.,0. ,,0.,0.,2. ,,4.,0.,2. ,,4.,3.,2. ,,0.,3.,2./)
nElems = (/4,3,5/)
ElemType = {code}
BCIndex = (/1,1,2,1,3,1/)
BoundaryName = wall
BoundaryType = (/4,0,0,0/)
BoundaryName = right
BoundaryType = (/1,0,0,-1/)
BoundaryName = left
BoundaryType = (/1,0,0,1/)
vv = (/4.,0.,0./)
doFEMConnect = T
doSortIJK = {is_sorted}
"""

# The corners of a straight element among its nodes, and the corners of its edges.
CORNERS = {4: [0, 1, 2, 3], 6: [0, 1, 2, 3, 4, 5], 8: [0, 1, 3, 2, 4, 5, 7, 6]}
EDGES = {
    4: "01 12 20 03 13 23",
    6: "01 12 20 03 14 25 34 45 53",
    8: "01 12 23 30 04 15 26 37 45 56 67 74",
}


def corners(file: Any) -> list[list[tuple[float, ...]]]:
    """The positions of each element's corners. Curved elements must be hexahedra."""
    coordinates = file["NodeCoords"][:].round(8) + 0.0
    degree = int(np.ravel(file.attrs["Ngeo"])[0])
    found = []
    for code, *_, first, last in file["ElemInfo"][:]:
        nodes = coordinates[first:last]
        if degree > 1:
            cube = nodes.reshape(*[degree + 1] * 3, 3)
            nodes = cube[::degree, ::degree, ::degree].reshape(8, 3)
        found.append([tuple(nodes[corner]) for corner in CORNERS[code % 10]])
    return found


def indices(path: Path | str) -> Any:
    with h5py.File(path) as file:
        places = zip(corners(file), file["Elem_IJK"][:].tolist(), strict=True)
        return list(file["nElems_IJK"]), {frozenset(own): ijk for own, ijk in places}


def classes(path: Path | str, noun: str) -> Any:
    """The sets of uses that are one vertex or edge, with the places that each use lists as its others."""
    with h5py.File(path) as file:
        elements = corners(file)
        info = file[f"{noun}Info"][:]
        connections = file[f"{noun}ConnectInfo"][:]
        ranges = file["FEMElemInfo"][:]
        names = [name for name in file.attrs if "FEM" in name and name[0] == "n"]
        counts = {name: int(np.ravel(file.attrs[name])[0]) for name in names}

    def use(element: int, local: int) -> Any:
        own = elements[element]
        ends = EDGES[len(own)].split()[local] if noun == "Edge" else str(local)
        return frozenset(own), frozenset(own[int(end)] for end in ends)

    by_id: dict[int, set[Any]] = {}
    others = {}
    for element, (first, last) in enumerate(
        ranges[:, :2] if noun == "Edge" else ranges[:, 2:]
    ):
        for local, (number, start, end) in enumerate(info[first:last]):
            by_id.setdefault(abs(number), set()).add(use(element, local))
            listed = np.abs(connections[start:end]) - 1
            others[use(element, local)] = {use(*row) for row in listed}
    return counts, {frozenset(uses) for uses in by_id.values()}, others


def compare(theirs: Path | str) -> None:
    """Builds the file again by way of Gmsh's format, which has no place for these datasets."""
    with h5py.File(theirs) as file:
        has_indices, has_fem = "Elem_IJK" in file, "EdgeInfo" in file
    meshwright("convert", theirs, "plain.msh")
    flags = ["--ijk"] * has_indices + ["--fem-connectivity"] * has_fem
    meshwright("convert", "plain.msh", "ours.h5", *flags)
    meshwright("check", "ours.h5")
    if has_indices:
        assert indices("ours.h5") == indices(theirs), theirs
    for noun in ["Vertex", "Edge"] * has_fem:
        assert classes("ours.h5", noun) == classes(theirs, noun), (theirs, noun)


def check_edited() -> None:
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    make("planar.msh", 2, 1)
    flags = "--extrude 1,1 --split-hex --scale 0.5 --periodic zminus,zplus --fem-connectivity"
    meshwright("convert", "planar.msh", "edited_mesh.h5", "--strict", *flags.split())
    meshwright("check", "edited_mesh.h5")
    run(PYHOPE, "edited_mesh.h5")


def main() -> None:
    for code in 108, 104:
        is_sorted = "T" if code == 108 else "F"
        Path("box.ini").write_text(BOX.format(code=code, is_sorted=is_sorted))
        run(PYHOPE, "box.ini")
        compare("box_mesh.h5")
    print("IJK indices and FEM connectivity agree with PyHOPE's")
    for corpus in sys.argv[2:]:
        for name in (
            "flexi_cavity_hopr14",
            "hopr15_hex_fem_ngeo4",
            "pyhope_hex_periodic_fem",
        ):
            compare(Path(corpus) / f"hopr/{name}_mesh.h5")
        print("and with three published files")
    check_edited()
    print("PyHOPE loads a mesh that was extruded, split and scaled")


if __name__ == "__main__":
    main()
