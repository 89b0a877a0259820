"""VTK says where on its reference cell each node belongs."""

from importlib.metadata import entry_points
from itertools import product

import meshwright as mw
import numpy as np
import pytest
import pyvista
from pyvista.core.utilities.reader import CLASS_READERS

SQUARE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
TRIANGLE = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
# The corners, and what is at most the order on the lattice.
SHAPES = {
    "line": (SQUARE[:2], lambda i, j, k: i + 99 * (j + k)),
    "tri": (TRIANGLE, lambda i, j, k: i + j + 99 * k),
    "quad": (SQUARE, lambda i, j, k: 99 * k),
    "tet": ([*TRIANGLE, (0, 0, 1)], lambda i, j, k: i + j + k),
    "prism": (TRIANGLE + [(i, j, 1) for i, j, _ in TRIANGLE], lambda i, j, k: i + j),
    "hex": (SQUARE + [(i, j, 1) for i, j, _ in SQUARE], lambda i, j, k: 0),
}


def reference_cell(shape, order):
    """The nodes in the order that the manual gives."""
    corners, reach = SHAPES[shape]
    corners = [tuple(order * x for x in corner) for corner in corners]
    places = [(i, j, k) for k, j, i in product(range(order + 1), repeat=3)]
    rest = [place for place in places if reach(*place) <= order and place not in corners]
    points = np.array(corners + rest) / order
    return mw.Mesh(points, {f"{shape}{order}": [np.arange(len(points))]})


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("shape", SHAPES)
def test_node_order(shape, order):
    mesh = reference_cell(shape, order)
    grid = mesh.to_pyvista()
    cell = grid.GetCell(0)
    expected = np.reshape(cell.GetParametricCoords(), (-1, 3))
    assert np.allclose(grid.points[grid.cell_connectivity], expected)
    assert mw.diff(mesh, mw.from_pyvista(grid)) == []


def test_groups_and_fields_go_there_and_back(channel):
    channel.node_fields["v"] = channel.points.astype(np.float32)
    channel.cell_fields["n"] = np.arange(channel.cell_count)
    grid = channel.to_pyvista()
    assert np.array_equal(grid.point_data["v"], grid.points)
    left = grid.cell_data["n"][grid.cell_data["meshwright:group"] == 1]
    assert left.tolist() == channel.groups["left"].tolist()
    assert mw.diff(channel, mw.from_pyvista(grid)) == []


def test_any_data_set_is_taken():
    image = pyvista.ImageData(dimensions=(3, 3, 2))
    image["t"] = np.arange(18.0)
    mesh = mw.from_pyvista(image)
    assert len(mesh.cells["hex1"]) == 4 and mw.check(mesh)
    assert mesh.node_fields["t"].tolist() == list(range(18))
    sphere = pyvista.Sphere()
    assert np.array_equal(mw.from_pyvista(sphere).cells["tri1"], sphere.regular_faces)


def test_pyvista_reads_what_it_lacks():
    assert pyvista.read(mw.compress("fixtures/hex/channel.msh")).n_cells == 56
    ball = pyvista.read("fixtures/homf/ball.hom")
    assert ball.n_cells == mw.read("fixtures/homf/ball.hom").cell_count
    ours = [own for own in entry_points(group="pyvista.readers") if "meshwright" in own.value]
    assert ours and not {own.name for own in ours} & set(CLASS_READERS)
