"""To and from PyVista, by way of a .vtu file in memory: our VTK code knows every node order."""

from importlib import import_module
from typing import Any

from . import _native
from ._errors import FormatError, report
from ._native import CoreMesh


def export(core: CoreMesh) -> Any:
    import pyvista
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    prisms = "--mirror-prisms" if pyvista.vtk_version_info < (9, 7) else "--no-mirror-prisms"
    content, remarks = _native.write_bytes(core, ["--to=vtu", "--binary", "--no-zlib", prisms])
    report(remarks)
    reader = vtkXMLUnstructuredGridReader()
    reader.ReadFromInputStringOn()
    reader.SetInputString(content)  # type: ignore[call-overload, unused-ignore]
    reader.Update()
    return pyvista.wrap(reader.GetOutput())


def adopt(other: Any) -> CoreMesh:
    import pyvista
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    wrapped = pyvista.wrap(other)
    if not isinstance(wrapped, pyvista.DataSet):
        raise TypeError(f"expected one data set, not a {type(other).__name__}")
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(wrapped.cast_to_unstructured_grid())
    writer.WriteToOutputStringOn()
    writer.SetCompressorTypeToNone()
    writer.SetHeaderTypeToUInt64()
    writer.Write()
    # VTK gives bytes only where the content is no valid text.
    content = writer.GetOutputString()
    core, remarks = _native.read_bytes(
        content.encode() if isinstance(content, str) else content, []
    )
    report(remarks)
    return core


def read(path: str, /) -> Any:
    """What `pyvista.read` calls for the formats that it lacks."""
    try:
        core, remarks = _native.read_path(path, [])
    except FormatError as error:
        # Fluent's .msh files, for one, are still read by way of meshio.
        try:
            return import_module("pyvista").read_meshio(path)
        except (Exception, SystemExit):  # noqa: BLE001 (meshio raises anything, and may exit)
            raise error from None
    report(remarks, path)
    return export(core)
