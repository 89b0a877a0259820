import shutil
from pathlib import Path

import meshwright as mw
import numpy as np
import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    """Each test runs in a folder that holds only a copy of the fixtures."""
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def channel():
    return mw.read("fixtures/hex/channel.msh")


@pytest.fixture
def house():
    return mw.read("fixtures/gmsh/house_v41_text.msh")


@pytest.fixture
def tet():
    return mw.Mesh(np.vstack([np.zeros(3), np.eye(3)]), {"tet1": [[0, 1, 2, 3]]})


@pytest.fixture
def gmsh():
    import gmsh

    gmsh.initialize(interruptible=False)
    gmsh.option.setNumber("General.Verbosity", 1)
    yield gmsh
    gmsh.finalize()
