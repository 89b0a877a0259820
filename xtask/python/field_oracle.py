"""Let VTK, Gmsh or h5py read a result and its restored copy, and check the bound on every field."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.floating]
Fields = Iterator[tuple[str, Values]]


def vtk_fields(path: Path) -> Fields:
    import vtk
    from vtk.util.numpy_support import vtk_to_numpy

    if path.suffix == ".vtu":
        reader = vtk.vtkXMLUnstructuredGridReader()
    else:
        reader = vtk.vtkUnstructuredGridReader()
        reader.ReadAllScalarsOn()
        reader.ReadAllVectorsOn()
        reader.ReadAllFieldsOn()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    for place, data in [("nodes", grid.GetPointData()), ("cells", grid.GetCellData())]:
        for array in map(data.GetArray, range(data.GetNumberOfArrays())):
            if array is not None and vtk_to_numpy(array).dtype.kind == "f":
                values = np.array(vtk_to_numpy(array))
                yield f"{array.GetName()} on {place}", values.reshape(len(values), -1)


def gmsh_fields(path: Path) -> Fields:
    import gmsh

    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.open(str(path))
    for view in gmsh.view.getTags():
        name = gmsh.view.option.getString(view, "Name")
        for step in range(int(gmsh.view.option.getNumber(view, "NbTimeStep"))):
            _, tags, values, _, _ = gmsh.view.getHomogeneousModelData(view, step)
            if len(tags) > 0:
                yield name, values.reshape(len(tags), -1)[np.argsort(tags)]
    gmsh.finalize()


def state_fields(path: Path) -> Fields:
    import h5py

    with h5py.File(path) as file:
        solution = file["DG_Solution"][()]
    yield "DG_Solution", solution.reshape(-1, solution.shape[-1])


def outside_solution(path: Path) -> bytes:
    """A state's user block, layout and other datasets."""
    import h5py

    with h5py.File(path) as file:
        start = file["DG_Solution"].id.get_offset()
        end = start + file["DG_Solution"].nbytes
    content = path.read_bytes()
    return content[:start] + content[end:]


def fields(path: Path) -> Fields:
    if path.suffix == ".pvd":
        for entry in ElementTree.parse(path).iter("DataSet"):
            yield from vtk_fields(path.parent / entry.attrib["file"])
    else:
        readers = {".msh": gmsh_fields, ".h5": state_fields}
        yield from readers.get(path.suffix, vtk_fields)(path)


def real_fields(path: Path) -> dict[str, Values]:
    """The real arrays, as the items of all steps by components."""
    steps = defaultdict(list)
    for name, values in fields(path):
        steps[name].append(values)
    return {name: np.concatenate(parts) for name, parts in steps.items()}


def main() -> None:
    paths = [Path(path) for path in sys.argv[1:3]]
    share = float(sys.argv[3])
    original, restored = map(real_fields, paths)
    if not original or original.keys() != restored.keys():
        raise SystemExit(f"the fields {list(original)} became {list(restored)}")
    for name, was in original.items():
        now = restored[name]
        least = was.min(axis=0).astype(float)
        greatest = was.max(axis=0).astype(float)
        is_near = abs(now.astype(float) - was) <= share * (greatest - least)
        is_inside = (least <= now) & (now <= greatest)
        if now.dtype != was.dtype or not (is_near & is_inside).all():
            raise SystemExit(f"{name} breaks its bound, its range or its type")
    if paths[0].suffix == ".h5" and len(set(map(outside_solution, paths))) > 1:
        raise SystemExit("the bytes outside the solution differ")


if __name__ == "__main__":
    main()
