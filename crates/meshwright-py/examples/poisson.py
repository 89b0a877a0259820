"""Solves -Δu = 1 with u = 0 on a group of faces, and stores the result with its mesh.

Usage: python poisson.py MESH.msh GROUP RESULT.hexz
"""

import sys

import meshwright as mw
import numpy as np
import skfem
from skfem.models.poisson import laplace, unit_load


def solve(mesh: mw.Mesh, group: str) -> None:
    """Adds the node field u to a mesh of linear tetrahedra with its boundary triangles."""
    is_fixed = np.isin(mesh.cell_numbers["tri1"], mesh.groups[group])
    fixed_nodes = np.unique(mesh.cells["tri1"][is_fixed])

    domain = skfem.MeshTet(mesh.points.T.copy(), mesh.cells["tet1"].T.astype(np.int32))
    basis = skfem.Basis(domain, skfem.ElementTetP1())
    system = skfem.condense(laplace.assemble(basis), unit_load.assemble(basis), D=fixed_nodes)
    mesh.node_fields["u"] = skfem.solve(*system)


if __name__ == "__main__":
    source, group, result = sys.argv[1:]
    mesh = mw.read(source).prune()
    solve(mesh, group)
    mw.compress(mesh, result, field_error=1e-5, overwrite=True)
    print(f"{result}: u is at most {mesh.node_fields['u'].max():.5f}")
