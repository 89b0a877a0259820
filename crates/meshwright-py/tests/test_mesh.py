import copy
import gc
import pickle
import re

import meshwright as mw
import numpy as np
import pytest

CORNERS = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]


def test_arrays_are_read_only_views_that_outlive_the_mesh():
    mesh = mw.read("fixtures/gmsh/house_v41_text.msh")
    getters = [
        lambda mesh: mesh.points,
        lambda mesh: mesh.cells["hex1"],
        lambda mesh: mesh.groups["rooms"],
        lambda mesh: mesh.node_fields["wind speed"],
    ]
    views = [get(mesh) for get in getters]
    assert all(np.shares_memory(view, get(mesh)) for view, get in zip(views, getters))
    copies = [view.copy() for view in views]
    del mesh
    gc.collect()
    mw.read("fixtures/hex/pipe.mesh")
    for view, before in zip(views, copies):
        assert np.array_equal(view, before)
        with pytest.raises(ValueError):
            view[...] = 0
        with pytest.raises(ValueError):
            view.flags.writeable = True
    assert [view.dtype for view in views] == [np.float64, np.uint32, np.uint32, np.float64]


def test_setting_an_array_leaves_earlier_views_and_copies_alone(tet):
    tet.node_fields["p"] = [1.0, 2, 3, 4]
    before, other = tet.node_fields["p"], copy.deepcopy(tet)
    tet.node_fields["p"] = before * 2
    tet.points = tet.points * 3
    assert before.tolist() == other.node_fields["p"].tolist() == [1, 2, 3, 4]
    assert tet.node_fields["p"].tolist() == [2, 4, 6, 8]
    assert (other.points.max(), tet.points.max()) == (1, 3)
    del tet.node_fields["p"]
    assert not tet.node_fields and "p" in other.node_fields


@pytest.mark.parametrize("dtype", ["i1", "u2", ">i4", "i8", "u8", "f2", ">f4", "f8", "g"])
def test_any_type_and_layout_is_taken(dtype, tet):
    points = np.asfortranarray(CORNERS, dtype)
    cells = np.array([[3, 9, 2, 9, 1, 9, 0]], dtype)[:, ::-2]
    mesh = mw.Mesh(points, {"tet1": cells})
    assert mesh == tet
    mesh.node_fields["v"] = points
    assert mesh.node_fields["v"].tolist() == CORNERS
    if dtype not in ("f2", "g"):
        assert mesh.node_fields["v"].dtype == np.dtype(dtype).newbyteorder("=")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"points": [1, 2, 3]}, "points must have the shape"),
        ({"points": [[1, 2], [3]]}, "points must have rows of one length"),
        ({"points": [["a"]]}, "points must be integers or floats"),
        ({"cells": {"tet1": [[0, 1, 2]]}}, "cells['tet1'] must have the shape (cells, 4)"),
        ({"cells": {"tet1": [[0, 1, 2, 4]]}}, "cells['tet1'][0, 3] is 4, but there are 4 nodes"),
        ({"cells": {"tet1": [[0, -1, 2, 3]]}}, "cells['tet1'][0, 1] is -1"),
        ({"cells": {"tet1": [[0, 1, 2, 2**32 + 3]]}}, "is 4294967299"),
        ({"cells": {"tet1": [[0, 1.5, 2, 3]]}}, "is 1.5, not a whole number"),
        ({"cells": {"tet1": [[0, np.nan, 2, 3]]}}, "is nan"),
        ({"cells": {"tetra": [[0, 1, 2, 3]]}}, '"tetra" is no kind of cell'),
        ({"groups": {"wall": [1]}}, "groups['wall'][0] is 1, but there are 1 cells"),
        ({"node_groups": {"tip": [True]}}, "a mask of the shape (4,)"),
        ({"labels": {"tet1": [1, 2]}}, "labels['tet1'] must have the shape (1,)"),
        ({"labels": {"tet1": [2**63]}}, "too large for a label"),
        ({"node_fields": {"p": [1, 2]}}, "node_fields['p'] must have a row for each of 4 nodes"),
        ({"cell_fields": {"p": [1j]}}, "cell_fields['p'] must be integers or floats"),
    ],
)
def test_a_wrong_array_is_named(arguments, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        mw.Mesh(**{"points": CORNERS, "cells": {"tet1": [[0, 1, 2, 3]]}, **arguments})


def test_groups_and_cell_fields_count_all_cells(channel):
    faces = channel.cells["quad1"][np.isin(channel.cell_numbers["quad1"], channel.groups["left"])]
    assert len(faces) == 4
    assert np.ptp(channel.points[faces, 0]) == 0
    channel.groups["solid"] = np.isin(np.arange(channel.cell_count), channel.cell_numbers["hex1"])
    channel.labels["hex1"] = np.arange(16)
    channel.cell_fields["n"] = np.arange(channel.cell_count)
    mw.write(channel, "a.vtu")
    again = mw.read("a.vtu")
    assert again.groups["solid"].tolist() == again.groups["fluid"].tolist()
    assert again.labels["hex1"].tolist() == list(range(16))
    assert again.cell_fields["n"].tolist() == list(range(56))
    with pytest.raises(KeyError, match="left"):
        again.groups["lft"]


def test_a_field_on_some_cells_is_filled_up():
    text = (
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 2 0 0\n$EndNodes\n"
        "$Elements\n2\n1 1 2 0 1 1 2\n2 1 2 0 1 2 3\n$EndElements\n"
        '$ElementData\n1\n"q"\n1\n0.5\n3\n0\n1\n1\n2 7.5\n$EndElementData\n'
    )
    mesh = mw.read(text.encode())
    assert np.array_equal(mesh.cell_fields["q"], [np.nan, 7.5], equal_nan=True)
    assert mesh.time == 0.5


def test_planar_points_are_filled_up_and_may_leave_the_plane():
    mesh = mw.Mesh([[0, 0], [1, 0], [0, 1]], {"tri1": [[0, 1, 2]]})
    assert (mesh.points.shape, mesh.space_dimension) == ((3, 3), 2)
    mesh.points = mesh.points * 2
    assert mesh.space_dimension == 2
    mesh.points = mesh.points + 1
    assert mesh.space_dimension == 3


@pytest.mark.parametrize("name", ["gmsh/house_v41_text.msh", "homf/ball.hom", "hopr/box_mesh.h5"])
def test_a_pickle_keeps_everything(name):
    mesh = mw.read(f"fixtures/{name}")
    assert pickle.loads(pickle.dumps(mesh)) == mesh
    assert mesh != mw.Mesh([])


def test_a_mesh_shows_its_summary_and_its_picture(channel):
    assert repr(channel).startswith("Mesh of 45 nodes and 56 cells\n")
    assert "hex1 (16)" in repr(channel) and "groups: left, right, wall, fluid" in repr(channel)
    assert channel._repr_png_().startswith(b"\x89PNG")
    assert mw.Mesh([])._repr_png_() is None


def test_edits_give_a_new_mesh(channel, tet):
    assert dict(channel.keep("left").cells).keys() == {"quad1"}
    assert "left" not in {name for name, own in channel.drop(["left"]).groups.items() if len(own)}
    assert channel.top_cells().cell_count == 16
    assert channel.boundary().cell_count == 40
    assert channel.cell_count == 56
    assert len(tet.split_hex().cells["hex1"]) == 4
    moved = tet.scale(2).rotate("z", 90).translate([0, 0, 1])
    assert np.allclose(moved.points[1], [0, 2, 1])
    twice = mw.Mesh(CORNERS[:3] * 2 + [[5, 5, 0]], {"tri1": [[0, 4, 2]]})
    assert (twice.merge_nodes().node_count, twice.prune().node_count) == (4, 3)
    prisms = twice.prune().extrude(1.0, layers=3)
    assert len(prisms.cells["prism1"]) == 3 and "zplus" in prisms.groups
    with pytest.raises(ValueError, match="fluid"):
        channel.keep("solid")
