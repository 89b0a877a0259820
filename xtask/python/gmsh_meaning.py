"""Compares MSH files as Gmsh sees them. The arguments are pairs of an original and its copy.

For each pair it prints the original's counts, or null if Gmsh refuses it, and the parts that differ.
"""

import json
import sys
from typing import Any

import gmsh
import numpy as np

Meaning = dict[str, Any]


def by_tag(tags: Any, values: Any) -> list[bytes]:
    """Rows in the order of their tags, since the order in a file means nothing to Gmsh."""
    tags = np.asarray(tags)
    order = np.argsort(tags, kind="stable")
    rows = np.asarray(values).reshape(len(tags), -1 if len(tags) else 0)
    return [tags[order].tobytes(), rows[order].tobytes()]


def entity_meaning(dimension: int, tag: int) -> Meaning:
    model = gmsh.model
    entity = (dimension, tag)
    kinds, tags, nodes = model.mesh.getElements(*entity)
    source, images, sources, transform = model.mesh.getPeriodicNodes(*entity, True)
    pairs = sorted(set(zip(images.tolist(), sources.tolist(), strict=True)))
    is_ghost = model.getType(*entity).startswith("Ghost")
    return {
        "type": model.getType(*entity),
        "groups": sorted(model.getPhysicalGroupsForEntity(*entity)),
        "boundary": sorted(model.getAdjacencies(*entity)[1]),
        "parent": model.getParent(*entity),
        "partitions": list(model.getPartitions(*entity)),
        "ghosts": by_tag(*model.mesh.getGhostElements(*entity)) if is_ghost else None,
        "nodes": sorted(model.mesh.getNodes(*entity)[0].tolist()),
        "elements": {
            kind: by_tag(*rows) for kind, *rows in zip(kinds, tags, nodes, strict=True)
        },
        "periodic": (source, pairs, transform.tolist()),
    }


def drawn(view: int) -> Any:
    """Rows of x, y, z and value at points inside a scalar view's elements, by its scheme."""
    option = f"View[{gmsh.view.getIndex(view)}]"
    gmsh.option.setNumber(f"{option}.MaxRecursionLevel", 1)
    gmsh.option.setNumber(f"{option}.TargetError", -1)
    gmsh.option.setNumber(f"{option}.AdaptVisualizationGrid", 1)
    _, counts, lists = gmsh.view.getListData(view, returnAdaptive=True)
    parts = [
        data.reshape(count, 4, -1).transpose(0, 2, 1).reshape(-1, 4)
        for count, data in zip(counts, lists, strict=True)
    ]
    return np.concatenate(parts)


def view_meaning(view: int) -> list[Any]:
    option = f"View[{gmsh.view.getIndex(view)}]"
    seen: list[Any] = [gmsh.option.getString(f"{option}.Name")]
    for step in range(int(gmsh.option.getNumber(f"{option}.NbTimeStep"))):
        kind, tags, rows, time, components = gmsh.view.getModelData(view, step)
        values = dict(zip(tags.tolist(), (row.tobytes() for row in rows), strict=True))
        seen.append((kind, time, components, values))
    if seen[-1][0] == "ElementNodeData" and seen[-1][2] == 1:
        seen.append(np.unique(drawn(view).round(5) + 0.0, axis=0).tobytes())
    return seen


def meaning(path: str) -> Meaning:
    gmsh.clear()
    gmsh.logger.start()
    gmsh.open(path)
    errors = {line for line in gmsh.logger.get() if line.startswith("Error")}
    gmsh.logger.stop()
    model = gmsh.model
    tags, coordinates, _ = model.mesh.getNodes()
    seen: Meaning = {
        "errors": errors,
        "counts": [len(tags), sum(map(len, model.mesh.getElements()[1]))],
        "coordinates": by_tag(tags, coordinates),
        "groups": model.getPhysicalGroups(),
        "partitions": model.getNumberOfPartitions(),
        "views": [view_meaning(view) for view in gmsh.view.getTags()],
    }
    for group in model.getPhysicalGroups():
        # Gmsh passes over names without a dimension, which a copy then has.
        if name := model.getPhysicalName(*group):
            seen[f"name of group {group}"] = name
    for entity in model.getEntities():
        for part, value in entity_meaning(*entity).items():
            seen[f"{part} of entity {entity}"] = value
    seen["entities"] = model.getEntities()
    return seen


def compare(original: str, copy: str) -> dict[str, Any]:
    before = meaning(original)
    if before["errors"] and before["counts"] == [0, 0]:
        return {"counts": None, "differences": []}
    after = meaning(copy)
    differences = [part for part, value in before.items() if after.get(part) != value]
    if after["errors"] <= before["errors"] and "errors" in differences:
        differences.remove("errors")
    return {"counts": before["counts"], "differences": differences}


def main() -> None:
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    # Gmsh reports an error for prisms above order 2, but handles them all the same.
    gmsh.option.setNumber("General.AbortOnError", 0)
    gmsh.option.setNumber("Mesh.IgnorePeriodicity", 0)
    pairs = zip(sys.argv[1::2], sys.argv[2::2], strict=True)
    print(json.dumps([compare(*pair) for pair in pairs]))


if __name__ == "__main__":
    main()
