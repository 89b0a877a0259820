"""Gmsh writes each kind of cell, and meshio's own reader says how that looks in meshio."""

import re

import meshio
import meshwright as mw
import numpy as np
import pytest

SHAPES = ["Line", "Triangle", "Quadrangle", "Tetrahedron", "Prism", "Hexahedron", "Pyramid"]
KINDS = [(shape, order, False) for shape in SHAPES for order in (1, 2, 3, 4)][:-2]
KINDS += [(shape, 2, True) for shape in ("Quadrangle", "Prism", "Hexahedron", "Pyramid")]


@pytest.fixture(autouse=True)
def all_types(monkeypatch):
    # Without this, meshio 5.3 cannot read two of its own types.
    for name in ("wedge15", "pyramid13"):
        monkeypatch.setitem(meshio._mesh.topological_dimension, name, 3)


def write_reference_cell(gmsh, shape, order, is_incomplete):
    number = gmsh.model.mesh.getElementType(shape, 1)
    _, dimension, _, count, places, _ = gmsh.model.mesh.getElementProperties(number)
    points = np.zeros((count, 3))
    points[:, :dimension] = np.reshape(places, (count, -1))
    entity = gmsh.model.addDiscreteEntity(dimension)
    gmsh.model.mesh.addNodes(dimension, entity, range(1, count + 1), points.ravel())
    gmsh.model.mesh.addElementsByType(entity, number, [1], range(1, count + 1))
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", is_incomplete)
    gmsh.model.mesh.setOrder(order)
    gmsh.write("cell.msh")


@pytest.mark.filterwarnings("ignore::meshwright.LossWarning")
@pytest.mark.parametrize(("shape", "order", "is_incomplete"), KINDS)
def test_node_order(gmsh, shape, order, is_incomplete):
    write_reference_cell(gmsh, shape, order, is_incomplete)
    ours = mw.read("cell.msh")
    theirs = meshio.read("cell.msh", "gmsh")
    if theirs.cells[0].type == "wedge18":
        # Its Gmsh reader forgets to give this one the order of VTK, which the others have.
        mw.write(ours, "cell.vtu", ascii=True)
        theirs = meshio.read("cell.vtu")
    (made,), (expected,) = ours.to_meshio().cells, theirs.cells
    assert (made.type, made.data.tolist()) == (expected.type, expected.data.tolist())
    ((kind, nodes),) = mw.from_meshio(theirs).cells.items()
    assert re.search(r"\d+", kind)[0] == str(order) and ("_" in kind) == is_incomplete
    assert nodes.tolist() == ours.cells[kind].tolist()


@pytest.mark.filterwarnings("ignore::meshwright.LossWarning")
def test_lagrange_cells_are_taken_in_the_order_of_vtk(gmsh):
    write_reference_cell(gmsh, "Tetrahedron", 4, False)
    ours = mw.read("cell.msh")
    mw.write(ours, "cell.vtu", ascii=True)
    theirs = meshio.read("cell.vtu")
    assert theirs.cells[0].type == "VTK_LAGRANGE_TETRAHEDRON"
    assert mw.from_meshio(theirs).cells["tet4"].tolist() == ours.cells["tet4"].tolist()


@pytest.mark.parametrize("version", ["2.2", "4.1"])
def test_physical_names_become_groups(channel, version):
    mw.write(channel, "a.msh", msh_version=version)
    adopted = mw.from_meshio(meshio.read("a.msh", "gmsh"))
    assert adopted.groups.keys() == channel.groups.keys()
    for name in channel.groups:
        kept = [mesh.keep(name) for mesh in (adopted, channel)]
        assert not mw.diff(
            *kept, ignore_order=True, ignore=["fields", "labels", "groups", "tables"]
        )


def test_groups_fields_and_labels_follow_their_cells(tet):
    cells = [("tetra", [[0, 1, 2, 3]]), ("triangle", [[0, 2, 1]]), ("tetra", [[1, 0, 3, 2]])]
    theirs = meshio.Mesh(
        tet.points,
        cells,
        point_data={"p": np.arange(4, dtype=np.float32), "name": np.array(list("abcd"))},
        cell_data={"n": [[10], [20], [30]], "medit:ref": [[1], [2], [3]]},
        point_sets={"tip": [3]},
        cell_sets={"last": [None, [0], [0]]},
    )
    with pytest.warns(mw.LossWarning, match="'name'"):
        ours = mw.from_meshio(theirs)
    assert ours.cell_fields["n"][ours.groups["last"]].tolist() == [20, 30]
    assert ours.labels["tet1"].tolist() == [1, 3]
    with pytest.warns(mw.LossWarning, match="order of the cells"):
        again = ours.to_meshio()
    assert [own.tolist() for own in again.cell_data["n"]] == [[10, 30], [20]]
    assert [own.tolist() for own in again.cell_sets["last"]] == [[1], [0]]
    assert again.point_data["p"].dtype == np.float32
    assert again.point_sets["tip"].tolist() == [3]


@pytest.mark.filterwarnings("ignore::meshwright.LossWarning")
def test_one_call_teaches_meshio_our_formats(tet):
    mw.register_meshio()
    mw.register_meshio()
    for name in ("a.hexz", "a.hom", "a.smesh", "a.veg", "a.h5", "a.gen"):
        meshio.write(name, tet.to_meshio())
        again = meshio.read(name)
        assert np.array_equal(again.points[again.cells_dict["tetra"][0]], tet.points)


@pytest.mark.filterwarnings("ignore::meshwright.LossWarning")
@pytest.mark.parametrize("format", ["abaqus", "cgns", "exodus", "xdmf"])
def test_meshio_can_ask_for_our_version_of_its_formats(tet, format):
    mw.register_meshio()
    tet.groups["steel"] = [0]
    meshio.write("a", tet.to_meshio(), file_format=f"meshwright-{format}")
    assert "steel" in mw.read("a", format=format).groups
    assert "steel" in meshio.read("a", file_format=f"meshwright-{format}").cell_sets
