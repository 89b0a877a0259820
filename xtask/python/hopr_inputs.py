"""Makes Gmsh files to build HOPR meshes from.

As a script it writes hex.msh or tet.msh, the unit cube in about 100,000 elements, and a
parameter file with which PyHOPE converts it with its checks off.
"""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import gmsh

FACES = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"]
PYHOPE_CHECKS = [
    "ElemJacobians",
    "Connectivity",
    "Watertightness",
    "SurfaceNormals",
    "InternalBoundaries",
]


@contextmanager
def running_gmsh() -> Iterator[None]:
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        yield
    finally:
        gmsh.finalize()


def cubes(count: int, fused: bool = True) -> dict[str, list[int]]:
    """Adds unit cubes along x, and returns the surfaces of each group."""
    volumes = [(3, gmsh.model.occ.addBox(x, 0, 0, 1, 1, 1)) for x in range(count)]
    if fused and count > 1:
        gmsh.model.occ.fragment(volumes[:1], volumes[1:])
    gmsh.model.occ.synchronize()
    planes = [(0, 0), (0, count), (1, 0), (1, 1), (2, 0), (2, 1)]
    groups: dict[str, list[int]] = {}
    for _, tag in gmsh.model.getEntities(2):
        centre = gmsh.model.occ.getCenterOfMass(2, tag)
        names = [
            n
            for n, (a, at) in zip(FACES, planes, strict=True)
            if abs(centre[a] - at) < 1e-9
        ]
        if names or fused:
            groups.setdefault(names[0] if names else "middle", []).append(tag)
    for name, tags in groups.items():
        gmsh.model.addPhysicalGroup(2, tags, name=name)
    for _, tag in gmsh.model.getEntities(3):
        gmsh.model.addPhysicalGroup(3, [tag], name=f"zone{tag}")
    return groups


def structure(cells: Sequence[int]) -> None:
    """Asks for so many hexahedra along each edge of each volume."""
    for volume, count in zip(gmsh.model.getEntities(3), cells, strict=True):
        for surface in gmsh.model.getBoundary([volume], oriented=False):
            for _, curve in gmsh.model.getBoundary([surface], oriented=False):
                gmsh.model.mesh.setTransfiniteCurve(curve, count + 1)
            gmsh.model.mesh.setTransfiniteSurface(surface[1])
            gmsh.model.mesh.setRecombine(*surface)
        gmsh.model.mesh.setTransfiniteVolume(volume[1])


def set_size(size: float) -> None:
    for bound in ("Min", "Max"):
        gmsh.option.setNumber(f"Mesh.MeshSize{bound}", size)


def main(shape: str) -> None:
    with running_gmsh():
        cubes(1)
        if shape == "hex":
            structure([46])
        else:
            set_size(0.036)
        gmsh.model.mesh.generate(3)
        gmsh.write(f"{shape}.msh")
    settings = {"ProjectName": shape, "Mode": 3, "Filename": f"{shape}.msh", "NGeo": 1}
    settings |= {"nThreads": 0, "OutputFormat": "HDF5", "DebugVisu": "F"}
    lines = [f"{key} = {value}" for key, value in settings.items()]
    lines += [f"Check{check} = F" for check in PYHOPE_CHECKS]
    lines += [f"BoundaryName = {name}\nBoundaryType = (/2,0,0,0/)" for name in FACES]
    Path(f"{shape}.ini").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
