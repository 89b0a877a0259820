import re
import subprocess
import sys

import meshwright as mw
import numpy as np
import pytest


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/recipes.md", "docs/walk-through.md"]
)
def test_the_examples_run(root, page):
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    assert blocks
    subprocess.run([sys.executable, "-c", "\n".join(blocks)], check=True)


def test_poisson_on_a_ball_has_its_known_solution(root, gmsh):
    gmsh.model.occ.addSphere(0, 0, 0, 1)
    gmsh.model.occ.synchronize()
    gmsh.model.addPhysicalGroup(2, [1], name="wall")
    gmsh.model.addPhysicalGroup(3, [1], name="inside")
    gmsh.option.setNumber("Mesh.MeshSizeMax", 0.15)
    gmsh.model.mesh.generate(3)
    gmsh.write("ball.msh")
    script = root / "crates/meshwright-py/examples/poisson.py"
    subprocess.run([sys.executable, script, "ball.msh", "wall", "ball.hexz"], check=True)
    result = mw.read("ball.hexz")
    exact = (1 - (result.points**2).sum(axis=1)) / 6
    assert np.abs(result.node_fields["u"] - exact).max() < 0.005


def test_every_public_name_has_a_stub_and_a_docstring():
    with open(mw.__path__[0] + "/__init__.pyi") as file:
        assert sorted(re.findall(r" as (\w+)", file.read())) == sorted(mw.__all__)
    assert all(getattr(mw, name).__doc__ for name in mw.__all__)
