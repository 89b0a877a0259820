"""Meshes a block with a hole in Gmsh. Usage: gmsh_tetrahedra.py OUTPUT TETRAHEDRA"""

import sys

import gmsh

# What Gmsh makes of this block, in tetrahedra times the cube of the edge length.
DENSITY = 4.0


def main(output: str, tetrahedra: int) -> None:
    gmsh.initialize()
    gmsh.option.setNumber("General.Verbosity", 2)
    block = gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
    hole = gmsh.model.occ.addCylinder(0.5, 0.5, 0, 0, 0, 1, 0.2)
    gmsh.model.occ.cut([(3, block)], [(3, hole)])
    gmsh.model.occ.synchronize()
    for option in ("Mesh.MeshSizeMin", "Mesh.MeshSizeMax"):
        gmsh.option.setNumber(option, (DENSITY / tetrahedra) ** (1 / 3))
    gmsh.model.mesh.generate(3)
    gmsh.write(output)
    gmsh.finalize()


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
