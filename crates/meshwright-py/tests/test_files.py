import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import meshwright as mw
import numpy as np
import pytest


def test_a_loss_warns_at_the_caller_and_under_strict_writes_nothing(house):
    with pytest.warns(mw.LossWarning, match="a.smesh: ") as caught:
        mw.write(house, Path("a.smesh"))
    assert "dropped" in {warning.message.kind for warning in caught}
    assert caught[0].filename == __file__
    with pytest.raises(mw.LossError, match="wind speed"):
        mw.write(house, "b.smesh", strict=True)
    with warnings.catch_warnings(), pytest.raises(mw.LossWarning):
        warnings.simplefilter("error")
        mw.write(house, "c.smesh")
    assert sorted(os.listdir()) == ["a.smesh", "fixtures"]


def test_errors_have_the_file_and_the_place(tet):
    Path("bad.mesh").write_text("MeshVersionFormatted 2\nDimension 3\nVertices 1\n0 0 x 0\nEnd\n")
    with pytest.raises(mw.FormatError, match="bad.mesh: line 4") as caught:
        mw.read("bad.mesh")
    again = pickle.loads(pickle.dumps(caught.value))
    assert (again.path, again.line, str(again)) == (Path("bad.mesh"), 4, str(caught.value))
    with pytest.raises(FileNotFoundError, match="none.msh") as missing:
        mw.read("none.msh")
    assert isinstance(missing.value, mw.FileError) and missing.value.errno == 2
    with pytest.raises(FileExistsError):
        mw.write(tet, "bad.mesh", overwrite=False)


def test_no_prefix_of_a_file_gives_another_error():
    whole = Path("fixtures/gmsh/house_v41_binary.msh").read_bytes()
    refused = 0
    for length in range(0, len(whole), 7):
        try:
            mw.read(whole[:length], strict=True)
        except (mw.FormatError, mw.LossError):
            refused += 1
    assert refused > len(whole) // 8


def test_keywords_are_the_flags_of_the_command(channel):
    mw.write(channel, "a.dat", format="gmsh", msh_version="2.2", binary=True)
    assert Path("a.dat").read_bytes().startswith(b"$MeshFormat\n2.2 1 8")
    mw.write(channel, "a.h5", periodic=("left", "right"), bc={"wall": (4, 0, 0, 0)})
    import h5py

    with h5py.File("a.h5") as file:
        assert sorted(file["BCType"][:, 0]) == [1, 1, 4]
    assert mw.read("fixtures/gamma/solids.mesh", sol=Path("fixtures/gamma/solids.sol")).node_fields
    with pytest.raises(TypeError, match="'zlip'"):
        mw.write(channel, "a.vtu", zlip=True)
    with pytest.raises(ValueError, match="4.1"):
        mw.write(channel, "a.msh", msh_version=3)
    with pytest.raises(ValueError, match="vtk"):
        mw.write(channel, "a.msh", zlib=True)


@pytest.mark.parametrize("name", ["run.pvd", "run.msh", "run.hexz"])
def test_a_series_is_written_and_read_by_steps(name, channel):
    def run():
        for step in range(4):
            channel.node_fields["p"] = channel.points[:, 0] * step
            yield channel

    mw.write_steps(run(), name, times=[0, 0.5, 1, 1.5])
    steps = mw.steps(name)
    assert steps.times == (0, 0.5, 1, 1.5)
    length = channel.points[:, 0].max()
    found = [(step.time, step.node_fields["p"].max()) for step in steps]
    assert found == [(n / 2, n * length) for n in range(4)]
    assert mw.read(name, step=3) == steps[-1]
    with pytest.raises(IndexError, match="4 steps"):
        steps[4]


def test_parts_hold_each_cell_once():
    whole = mw.read("fixtures/hex/pipe.mesh")
    mw.compress(whole, "a.hexz")
    parts = [mw.read_part("a.hexz", part, 3) for part in range(3)]
    assert sorted(np.hstack([part.cells for part in parts])) == list(range(whole.cell_count))
    for mesh, nodes, _ in parts:
        assert 0 < mesh.cell_count < whole.cell_count
        assert np.array_equal(mesh.points, whole.points[nodes])
    with pytest.raises(ValueError, match="from 0 to 2"):
        mw.read_part("a.hexz", 3, 3)


def test_diff_check_and_render(channel):
    assert mw.diff(channel, "fixtures/hex/channel.msh") == []
    moved = channel.translate([1e-9, 0, 0])
    assert mw.diff(channel, moved) and not mw.diff(channel, moved, tolerance=1e-6)
    assert mw.check(channel) and mw.check(channel).min_scaled_jacobian == pytest.approx(1)
    points = np.vstack([np.zeros(3), np.eye(3), [0, 0, -1]])
    report = mw.check(mw.Mesh(points, {"tet1": [[0, 1, 2, 3], [0, 1, 2, 4]]}))
    assert not report.ok and report.scaled_jacobians[1] < 0
    assert [1] in [finding.cells for finding in report.findings if finding.is_fault]
    with pytest.warns(mw.MeshWarning, match="GlobalNodeID"):
        assert not mw.check("fixtures/hopr/invalid/moved_node_mesh.h5")
    picture = mw.render(channel, "a.png", size=(80, 64), cut="x", colour="quality", view=(-30, 20))
    assert Path("a.png").read_bytes() == picture
    assert picture[16:24] == (80).to_bytes(4) + (64).to_bytes(4)


@pytest.mark.skipif(os.name != "posix", reason="it needs a named pipe")
def test_a_long_call_lets_threads_run_and_answers_ctrl_c():
    # Reading waits for as long as the pipe is open, and opening it waits for the reader.
    os.mkfifo("pipe.msh")
    # A job in the background starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    is_over = threading.Event()

    def interrupt():
        with open("pipe.msh", "wb"):
            signal.raise_signal(signal.SIGINT)
            is_over.wait(60)

    thread = threading.Thread(target=interrupt)
    thread.start()
    with pytest.raises(KeyboardInterrupt):
        mw.read("pipe.msh")
    assert thread.is_alive()
    assert mw.read("fixtures/hex/channel.msh").node_count == 45
    is_over.set()
    thread.join()


@pytest.mark.skipif(os.name != "posix", reason="it needs fork")
def test_a_forked_child_has_threads_of_its_own(channel):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(mw.read, ["fixtures/hex/channel.msh"]).get(60) == channel


def test_the_wheel_carries_the_command():
    def run(*words, **options):
        program = Path(sys.executable).with_name("meshwright")
        return subprocess.run([program, *words], capture_output=True, check=False, **options)

    original = Path("fixtures/hex/pipe.mesh").read_bytes()
    packed = run("compress", "-", input=original).stdout
    assert packed == mw.compress(original)
    assert run("decompress", "-", input=packed).stdout == original
    assert run("--version").stdout.split() == [b"meshwright", mw.__version__.encode()]
    assert run("check", "fixtures/check/faults.msh").returncode == 1
    failed = run("info", "none.msh")
    assert failed.returncode == 2 and failed.stderr.startswith(b"error: none.msh")
