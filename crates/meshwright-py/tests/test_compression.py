from pathlib import Path

import meshwright as mw
import numpy as np
import pytest


def files_under(folder):
    files = [path for path in Path(folder).rglob("*") if path.is_file()]
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_a_mesh_comes_back_exactly_or_within_its_bounds():
    mesh = mw.read("fixtures/hex/pipe.mesh")
    mesh.node_fields["p"] = np.sin(mesh.points.sum(axis=1))
    mesh.node_fields["q"] = np.cos(mesh.points[:, 0])
    exact = mw.compress(mesh, verify=True)
    assert mw.decompress(exact) == mesh
    bounded = mw.compress(mesh, field_error={None: 1e-3, "q": 0})
    again = mw.decompress(bounded)
    error = np.abs(again.node_fields["p"] - mesh.node_fields["p"]).max()
    assert 0 < error <= 1e-3 * np.ptp(mesh.node_fields["p"])
    assert np.array_equal(again.node_fields["q"], mesh.node_fields["q"])
    assert len(bounded) < len(exact)
    assert mw.diff(mesh, again) and not mw.diff(mesh, again, field_error=1e-3)
    for wrong in ({"field_error": -1}, {"field_tolerance": {"rho": 1}}, {"bits": 0}):
        with pytest.raises(ValueError):
            mw.compress(mesh, **wrong)


def test_bytes_come_back():
    original = Path("fixtures/vtk/house_base64_zlib.vtu").read_bytes()
    packed = mw.compress(memoryview(original))
    assert mw.decompress(packed) == original
    assert mw.decompress(packed, "a.vtu").read_bytes() == original
    assert mw.read(packed) == mw.read(original)
    with pytest.raises(mw.FormatError):
        mw.decompress(packed[:-1])
    with pytest.raises(ValueError, match="not a .hexz file"):
        mw.decompress(original)


def test_a_file_comes_back_and_nothing_is_overwritten():
    source = Path("fixtures/hex/pipe.mesh")
    original = source.read_bytes()
    archive = mw.compress(source)
    assert archive == Path("fixtures/hex/pipe.mesh.hexz")
    for call in (lambda: mw.compress(source), lambda: mw.decompress(archive)):
        with pytest.raises(FileExistsError):
            call()
    with pytest.raises(ValueError, match="the source itself"):
        mw.compress(source, source, overwrite=True)
    source.unlink()
    assert mw.decompress(archive).read_bytes() == original
    assert mw.decompress(archive, "a.vtu").read_bytes().startswith(b"<?xml")
    rounded = mw.decompress(mw.compress(source, "r.hexz", tolerance=1e-3), "r.mesh")
    assert mw.diff(source, rounded) and not mw.diff(source, rounded, tolerance=1e-3)


def test_a_folder_comes_back():
    archive = mw.compress("fixtures/gmsh", "run.hexz")
    assert files_under(mw.decompress(archive)) == files_under("fixtures/gmsh")
    assert list(files_under(mw.decompress(archive, "one", only="curved.msh"))) == [
        Path("curved.msh")
    ]
    member = mw.decompress(archive.read_bytes(), only="curved.msh")
    assert member == Path("fixtures/gmsh/curved.msh").read_bytes()
    with pytest.raises(ValueError, match="a folder"):
        mw.compress("fixtures/gmsh", "b.hexz", bits=12)
