"""Convert, compress, check and draw volume meshes.

import meshwright as mw

mesh = mw.read("wing.msh")
mesh.points, mesh.cells["tet1"], mesh.groups["wall"], mesh.node_fields["p"]
mw.write(mesh, "wing.vtu")
mw.compress("run")  # run.hexz, which gives the folder back byte for byte
"""

from importlib import import_module

from ._native import VERSION as __version__  # noqa: F401

# Each name is loaded when it is first used, so that the command starts without NumPy.
_MODULES = {
    "_compression": ["compress", "decompress"],
    "_errors": [
        "Error",
        "FileError",
        "FormatError",
        "InternalError",
        "LossError",
        "LossWarning",
        "MeshWarning",
    ],
    "_files": [
        "Part",
        "Steps",
        "read",
        "read_part",
        "register_meshio",
        "steps",
        "write",
        "write_steps",
    ],
    "_inspection": ["Finding", "Report", "check", "diff", "render"],
    "_mesh": ["Mesh", "from_meshio", "from_pyvista"],
    "_polytopes": ["Polytopes"],
}
__all__ = [name for names in _MODULES.values() for name in names]


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(import_module(f".{module}", __name__), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
