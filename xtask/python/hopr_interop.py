"""Judges HOPR output with h5py and PyHOPE, on stored files and on meshes that Gmsh makes.

usage: hopr_interop.py MESHWRIGHT FIXTURES [CORPUS], in an empty folder
"""

import re
import shutil
import sys
from pathlib import Path
from typing import Any

import gmsh
import h5py
import hopr_hdf5
import hopr_inputs as inputs
import numpy as np
from hopr_files import assert_equal, meshwright, run


def connections(path: Path | str) -> dict[Any, Any]:
    """What a file says of each side, with elements known by their nodes and not their numbers."""
    with h5py.File(path) as file:
        elements, sides, types = (
            file[name][()].tolist() for name in ("ElemInfo", "SideInfo", "BCType")
        )
        points = np.round(file["NodeCoords"][()], 9) + 0.0
        names = [None, *(name.strip().lower() for name in file["BCNames"][()])]
        counts = [
            int(np.ravel(file.attrs[n])[0])
            for n in ("Ngeo", "nUniqueSides", "nUniqueNodes")
        ]
    keys = [points[row[4] : row[5]].tobytes() for row in elements]
    found: dict[Any, Any] = {"counts": counts}
    for key, row in zip(keys, elements, strict=True):
        found[key] = row[0] % 10, row[1]
        for place, (kind, _, neighbour, joint, condition) in enumerate(
            sides[row[2] : row[3]]
        ):
            # Writers differ on the condition of a mortar's extra rows.
            condition = 0 if kind > 100 else condition
            other = keys[neighbour - 1] if neighbour > 0 else neighbour
            code = types[condition - 1] if condition else None
            found[key, place] = (
                abs(kind) % 10,
                kind < 0,
                other,
                joint,
                names[condition],
                code,
            )
    return found


def assert_alike(a: Path | str, b: Path | str) -> None:
    assert connections(a) == connections(b), f"{a} and {b} are not joined alike"


def periodic_flags(path: Path) -> list[str]:
    with h5py.File(path) as file:
        rows = zip(file["BCNames"][()], file["BCType"][()], strict=True)
        ends = {code[3]: name.strip().decode() for name, code in rows if code[0] == 1}
    return [
        f"--periodic={name},{ends[-index]}" for index, name in ends.items() if index > 0
    ]


def check_stored(path: Path) -> None:
    meshwright("convert", "--strict", path, "own.h5")
    assert_equal(path, "own.h5")
    meshwright("compress", "--values", path, "packed.hexz")
    meshwright("decompress", "packed.hexz", "unpacked.h5")
    assert_equal(path, "unpacked.h5")
    meshwright("compress", "--bits=12", path, "packed.hexz")
    meshwright("decompress", "packed.hexz", "rounded.h5")
    assert_equal(path, "rounded.h5", but=("NodeCoords", "ElemBarycenters"))
    if "unknown_data" not in path.name:
        meshwright("compress", "--reorder", path, "packed.hexz")
        meshwright("decompress", "packed.hexz", "reordered.h5")
        assert_alike(path, "reordered.h5")

    # Other formats keep nodes, groups, links and codes, but no side table. PyHOPE tangles curved pyramids.
    tangled = ["--allow-inverted"] if path.name == "pyhope_mixed_ngeo4_mesh.h5" else []
    meshwright("convert", "--ascii", path, "linked.msh")
    text = Path("linked.msh").read_text()
    Path("bare.msh").write_text(re.sub(r"(?s)\$Periodic.*\$EndPeriodic\n", "", text))
    sources = [("linked.msh", []), ("bare.msh", periodic_flags(path))]
    # VTK has no curved pyramids.
    if "pyr" not in meshwright("convert", path, "linked.vtu"):
        sources.append(("linked.vtu", []))
    for source, flags in sources:
        meshwright("convert", source, "rebuilt.h5", *flags, *tangled)
        assert_alike(path, "rebuilt.h5")


def pyhope_loads(path: str) -> None:
    """PyHOPE joins the sides afresh and runs its own checks."""
    shutil.copy(path, "loaded_mesh.h5")
    meshwright("check", path)
    run("h5dump", path)
    run(Path(sys.executable).with_name("pyhope"), "loaded_mesh.h5")


def check_pair(gmsh_file: Path) -> None:
    codes = ["--bc=inlet=2,0,0,0", "--bc=outlet=10,0,0,0", "--bc=wall=4,0,0,0"]
    meshwright("convert", gmsh_file, "pair.h5", *codes)
    assert_alike(gmsh_file.with_name(f"{gmsh_file.stem}_mesh.h5"), "pair.h5")
    pyhope_loads("pair.h5")


def build(name: str, *flags: str) -> tuple[Any, dict[str, list[int]]]:
    """Saves Gmsh's mesh and converts it. Returns SideInfo and the code of each condition."""
    gmsh.write(f"{name}.msh")
    meshwright("convert", f"{name}.msh", f"{name}.h5", *flags)
    meshwright("check", f"{name}.h5")
    with h5py.File(f"{name}.h5") as file:
        names = [name.strip().decode() for name in file["BCNames"][()]]
        return file["SideInfo"][()], dict(
            zip(names, file["BCType"][()].tolist(), strict=True)
        )


def check_links() -> None:
    with inputs.running_gmsh():
        groups = inputs.cubes(1)
        for axis, letter in enumerate("xyz"):
            shift = np.eye(4)
            shift[axis, 3] = 1
            gmsh.model.mesh.setPeriodic(
                2, groups[f"{letter}max"], groups[f"{letter}min"], shift.ravel()
            )
        inputs.set_size(0.3)
        gmsh.model.mesh.generate(3)
        gmsh.model.mesh.setOrder(2)
        for version in (4.1, 2.2):
            gmsh.option.setNumber("Mesh.MshFileVersion", version)
            sides, codes = build("periodic")
            assert (sides[:, 2] > 0).all()
            assert [codes[face] for face in inputs.FACES] == [
                [1, 0, 0, k] for k in (1, -1, 2, -2, 3, -3)
            ]
    pyhope_loads("periodic.h5")


def check_tagged_face_and_tags() -> None:
    with inputs.running_gmsh():
        inputs.cubes(2)
        inputs.set_size(0.4)
        gmsh.model.mesh.generate(3)
        sides, codes = build("joined")
        middle = sides[sides[:, 4] == list(codes).index("middle") + 1]
        assert (
            codes["middle"][0] == 100 and len(middle) > 0 and (middle[:, 2] > 0).all()
        )
        assert build("flexi", "--solver=flexi")[1]["middle"][0] == 0

        random = np.random.default_rng(7)
        nodes, cells = (
            gmsh.model.mesh.getNodes()[0],
            np.concatenate(gmsh.model.mesh.getElements()[1]),
        )
        gmsh.model.mesh.renumberNodes(nodes, 5 + 3 * random.permutation(len(nodes)))
        gmsh.model.mesh.renumberElements(cells, 9 + 7 * random.permutation(len(cells)))
        named = [
            (
                dim,
                gmsh.model.getEntitiesForPhysicalGroup(dim, tag),
                gmsh.model.getPhysicalName(dim, tag),
            )
            for dim, tag in gmsh.model.getPhysicalGroups()
        ]
        gmsh.model.removePhysicalGroups()
        for place, (dim, entities, name) in enumerate(named):
            gmsh.model.removePhysicalName(name)
            gmsh.model.addPhysicalGroup(dim, entities, 500 - 11 * place, name)
        build("renumbered")
    assert_equal("joined.h5", "renumbered.h5")


def check_hanging() -> None:
    with inputs.running_gmsh():
        inputs.cubes(2, fused=False)
        inputs.structure([2, 4])
        gmsh.model.mesh.generate(3)
        sides, codes = build("hanging", "--periodic=xmin,xmax")
    assert (sides[:, 2] == -1).sum() == 8 and (sides[:, 0] < 0).sum() == 32
    assert sorted(codes) == sorted(inputs.FACES)
    pyhope_loads("hanging.h5")


def main() -> None:
    folders = [Path(folder) for folder in sys.argv[2:]]
    stored = sorted(path for folder in folders for path in folder.rglob("*_mesh.h5"))
    stored = [path for path in stored if path.parent.name != "invalid"]
    for path in stored:
        check_stored(path)
    print(
        f"{len(stored)} files: equal after conversion and compression, and joined alike when rebuilt"
    )
    hopr_hdf5.check(folders[0] / "mortars_mesh.h5")
    print("HDF5's formats, attributes, groups, links and user blocks: kept, or named")
    pairs = sorted(
        path for folder in folders for path in folder.glob("hopr/pairs/*.msh")
    )
    for path in pairs:
        check_pair(path)
    print(f"{len(pairs)} Gmsh files give PyHOPE's mesh, and PyHOPE loads ours")
    check_links()
    check_tagged_face_and_tags()
    check_hanging()
    print(
        "Gmsh's periodic links, tagged inner faces, renumbered tags and hanging nodes"
    )


if __name__ == "__main__":
    main()
