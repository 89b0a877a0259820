"""DOLFINx on XDMF files. It runs in a Python of its own, since DOLFINx is not on PyPI."""

import json
import sys
from pathlib import Path

import ufl
from dolfinx import fem, io
from mpi4py import MPI


def judge(path: Path) -> dict[int, float]:
    """The measure of each tag. A copy with two steps of a function is written beside the file."""
    is_text = "text" in path.name
    encoding = io.XDMFFile.Encoding.ASCII if is_text else io.XDMFFile.Encoding.HDF5
    with io.XDMFFile(MPI.COMM_SELF, path, "r", encoding) as file:
        mesh = file.read_mesh()
        mesh.topology.create_connectivity(2, 3)
        cells = file.read_meshtags(mesh, "cell_tags")
        facets = file.read_meshtags(mesh, "facet_tags")
    measures = {}
    for name, tags in (("dx", cells), ("ds", facets)):
        over = ufl.Measure(name, domain=mesh, subdomain_data=tags)
        for tag in set(tags.values.tolist()):
            measures[tag] = fem.assemble_scalar(fem.form(1 * over(tag)))

    degree = mesh.ufl_domain().ufl_coordinate_element().degree
    heat = fem.Function(fem.functionspace(mesh, ("Lagrange", degree)), name="heat")
    with io.XDMFFile(MPI.COMM_SELF, path.with_suffix(".again.xdmf"), "w") as file:
        file.write_mesh(mesh)
        file.write_meshtags(cells, mesh.geometry)
        file.write_meshtags(facets, mesh.geometry)
        for time in (1.0, 2.0):
            heat.interpolate(lambda x, time=time: time * x[0])
            file.write_function(heat, time)
    return measures


if __name__ == "__main__":
    print(json.dumps([judge(Path(name)) for name in sys.argv[1:]]))
