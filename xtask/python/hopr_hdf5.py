"""Judges what becomes of all that h5py can put in a HOPR file."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from hopr_files import assert_equal, meshwright, run

SAVED = "resaved.h5"


def resave(
    mesh: Path,
    add: Callable[[Any], None] = lambda _: None,
    storage: Callable[[Any], dict[str, Any]] = lambda _: {},
    **options: Any,
) -> None:
    with h5py.File(mesh) as old, h5py.File(SAVED, "w", **options) as new:
        new.attrs.update(old.attrs)
        for name, dataset in old.items():
            new.create_dataset(name, data=dataset[()], **storage(dataset))
        add(new)
    with open(SAVED, "r+b") as raw:
        raw.write(b"a user's block" if "userblock_size" in options else b"")


def furnish(file: Any) -> None:
    file.attrs["rotation"] = np.arange(6.0).reshape(2, 3)
    file.attrs["column"] = np.arange(3, dtype="i1").reshape(3, 1, 1)
    file.attrs["nothing"] = np.zeros((0, 2))
    file.attrs["large"] = np.arange(3000.0).reshape(100, 30)
    file.attrs["words"] = np.array([[b"a", b"bcd"], [b"", b"e"]])
    file.attrs["phrases"] = [["zuerst", "später"], ["", "x"]]
    file["NodeCoords"].attrs["unit"] = "m"
    file["NodeCoords"].attrs["axes"] = np.eye(3, dtype="f4")
    fortran = h5py.h5t.FORTRAN_S1.copy()
    fortran.set_size(8)
    space = h5py.h5s.create_simple((1,))
    h5py.h5a.create(file.id, b"padded", fortran, space).write(np.array([b"ab"]))
    file.create_group("empty/inner")
    file.create_group("history/runs").attrs["count"] = np.uint8(3)
    file["history/notes"] = ["zuerst", "später"]
    file["history/scale"] = np.float32(0.5)
    file["Coords"] = h5py.SoftLink("/NodeCoords")
    file["history/zurück"] = h5py.SoftLink("runs")
    file["broken"] = h5py.SoftLink("/nowhere")
    file["loop"] = h5py.SoftLink("/loop")
    crowd = file.create_group("crowd")
    for number in range(700):
        crowd.attrs[f"attribute {number}"] = [[number, 1]]
        crowd[f"link {number}"] = h5py.SoftLink(f"/{number}")
    crowd["abroad"] = h5py.ExternalLink("absent.h5", "/data")


def check_kept(mesh: Path) -> None:
    def deflated(_: Any) -> dict[str, Any]:
        return {"compression": "gzip", "shuffle": True}

    def in_rows(dataset: Any) -> dict[str, Any]:
        return {"compression": "gzip", "chunks": (1, *dataset.shape[1:])}

    def growing(dataset: Any) -> dict[str, Any]:
        return {**in_rows(dataset), "maxshape": (None, *dataset.shape[1:])}

    variants: list[dict[str, Any]] = [
        {"libver": "earliest", "userblock_size": 1024},
        {"libver": ("v110", "v110"), "storage": deflated, "track_order": True},
        {"libver": "latest", "storage": deflated, "userblock_size": 512},
        {"libver": "latest", "storage": in_rows},
        {"libver": "latest", "storage": growing},
    ]
    for variant in variants:
        resave(mesh, furnish, **variant)
        meshwright("convert", "--strict", SAVED, "own.h5")
        assert_equal(SAVED, "own.h5")
    resave(mesh, furnish)
    run("h5jam", "-i", SAVED, "-u", __file__, "-o", "jammed.h5")
    meshwright("convert", "--strict", "jammed.h5", "own.h5")
    assert_equal("jammed.h5", "own.h5")
    run("h5dump", "--header", "--group=history", "own.h5")
    meshwright("compress", "--values", SAVED, "packed.hexz")
    meshwright("decompress", "packed.hexz", "unpacked.h5")
    assert_equal(SAVED, "unpacked.h5")


def check_listed(mesh: Path) -> None:
    """What is not kept as it was is named, and stops --strict."""

    def add(file: Any) -> None:
        record = np.zeros(2, dtype=[("a", "i4"), ("b", "f8")])
        file["compound"] = record
        file["flags"] = np.array([True])
        file["null"] = h5py.Empty("f8")
        file["type"] = np.dtype("i2")
        file.attrs["record"] = record
        file.attrs["truth"] = True
        file.attrs["half"] = np.float16(1)
        file.attrs["void"] = h5py.Empty("i4")
        file["SideInfo"].attrs["pointer"] = file["ElemInfo"].ref
        file["twin"] = file["BCType"]
        file.create_group("inner")["circle"] = file["/"]
        for name in ("NodeCoords", "BCNames"):
            file.move(name, f"inner/{name}")
            file[name] = h5py.SoftLink(f"inner/{name}")

    names = "compound flags null type record truth half void pointer twin"
    for libver in ("earliest", "latest"):
        resave(mesh, add, libver=libver)
        refusal = meshwright("convert", "--strict", SAVED, "own.h5", status=2)
        for name in [*names.split(), "inner/circle", "NodeCoords", "BCNames"]:
            assert f'"{name}"' in refusal, f"{name} is not in {refusal}"
        meshwright("convert", SAVED, "own.h5")
        meshwright("diff", mesh, "own.h5", "--ignore=tables")


def check_repacked(mesh: Path) -> None:
    """The call that a refusal names makes a file that is read."""

    def szip(dataset: Any) -> dict[str, Any]:
        fits = dataset.size >= 32 and dataset.dtype.kind != "S"
        return {"compression": "szip"} if fits else {}

    def b_tree(dataset: Any) -> dict[str, Any]:
        return {"maxshape": (None,) * dataset.ndim, "chunks": (2,) * dataset.ndim}

    for storage, way in [(szip, "szip"), (b_tree, "version 2 B-tree")]:
        resave(mesh, storage=storage, libver=("v110", "v110"))
        refusal = meshwright("info", SAVED, status=2)
        call = re.search("`(h5repack .*) IN.h5 OUT.h5`", refusal)
        assert call and way in refusal, refusal
        run(*call[1].split(), SAVED, "repacked.h5")
        meshwright("convert", "--strict", "repacked.h5", "own.h5")
        assert_equal(SAVED, "own.h5")


def check(mesh: Path) -> None:
    check_kept(mesh)
    check_listed(mesh)
    check_repacked(mesh)
