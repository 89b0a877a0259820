import meshio
import meshwright as mw
import numpy as np
import pytest

HOUSE = [(0, 0), (2, 0), (2, 1), (1, 2), (0, 1)]
POINTS = [(x, y, z) for z in (0, 1) for x, y in HOUSE]
WALLS = [[n, (n + 1) % 5, 5 + (n + 1) % 5, 5 + n] for n in range(5)]
FACES = [[4, 3, 2, 1, 0], [5, 6, 7, 8, 9], *WALLS]


def as_lists(faces):
    return [face.tolist() for face in faces]


def test_cells_of_any_length_come_back():
    mesh = mw.Mesh(POINTS, {"polyhedron": [FACES], "polygon": FACES}, labels={"polygon": range(7)})
    again = mw.decompress(mw.compress(mesh))
    assert as_lists(again.cells["polyhedron"][0]) == as_lists(again.cells["polygon"]) == FACES
    assert again.cells["polygon"].face_offsets[:3].tolist() == [0, 5, 10]
    assert again.labels["polygon"].tolist() == list(range(7))
    with pytest.raises(ValueError, match="faces, each a list of nodes"):
        mw.Mesh(POINTS, {"polyhedron": FACES})
    with pytest.raises(ValueError, match="there are 10 nodes"):
        mw.Mesh(POINTS, {"polygon": [[0, 1, 10]]})


def test_pyvista_measures_a_polyhedron():
    mesh = mw.Mesh(POINTS, {"polyhedron": [FACES]})
    assert mesh.to_pyvista().volume == pytest.approx(3)
    assert as_lists(mw.from_pyvista(mesh.to_pyvista()).cells["polyhedron"][0]) == FACES


def test_meshio_gets_a_block_for_each_size():
    theirs = mw.Mesh(POINTS, {"polygon": FACES}, cell_fields={"n": np.arange(7)}).to_meshio()
    assert [block.data.tolist() for block in theirs.cells] == [WALLS, FACES[:2]]
    assert as_lists(theirs.cell_data["n"]) == [[2, 3, 4, 5, 6], [0, 1]]
    meshio.write("a.vtu", mw.Mesh(POINTS, {"polyhedron": [FACES]}).to_meshio())
    assert as_lists(mw.from_meshio(meshio.read("a.vtu")).cells["polyhedron"][0]) == FACES
