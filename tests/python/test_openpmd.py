import subprocess

import numpy as np
import pytest
from conftest import mesh, snapshots
from openpmd_viewer import OpenPMDTimeSeries

SMALL = ["grid.x.points=24", "grid.v.points=64", "time.end=0.2", "output.snapshot_interval=0.1"]


@pytest.mark.parametrize(
    "case, settings",
    [
        ("strong-landau", SMALL),
        ("shear-layer", ["time.end=0.01"]),
        ("ion-acoustic", ["time.end=1"]),
        ("whistler", ["time.end=0.1"]),
        ("two-stream-2d2v", ["time.end=0.1"]),
        ("landau-3d3v", ["time.end=0.1", "output.meshes=['f', 'E']"]),
    ],
)
def test_the_validator_finds_no_error(run, case, settings):
    for snapshot in snapshots(run(case, *settings)):
        report = subprocess.run(["openPMD_check_h5", "-i", snapshot], capture_output=True, text=True)
        assert report.returncode == 0 and "0 Errors and 0 Warnings" in report.stdout, report.stdout


def test_h5py_reads_the_exact_initial_state(run):
    first = snapshots(run("strong-landau", *SMALL, ranks=3))[0]
    x, v = np.arange(24) * np.pi / 6, (np.arange(64) / 32 - 1) * 2 * np.pi
    density = 1 + 0.5 * np.cos(x / 2)
    assert np.allclose(
        mesh(first, "f"), np.outer(density, np.exp(-(v**2) / 2)) / np.sqrt(2 * np.pi), 1e-13, 0
    )
    # The Maxwellian's tails beyond the grid hold 3e-10 of it.
    for name, exact in [("rho", density), ("phi", 2 * np.cos(x / 2)), ("E/x", np.sin(x / 2))]:
        assert np.allclose(mesh(first, name), exact, 0, 1e-9), name


def test_the_viewer_reads_a_time_series(run):
    folder = run("strong-landau", *SMALL)
    series = OpenPMDTimeSeries(str(folder / "snapshots"), backend="h5py")
    assert list(series.t) == [0, 0.1, 0.2]
    f, info = series.get_field("f", t=0.2)
    assert np.array_equal(f, mesh(snapshots(folder)[-1], "f"))
    assert info.axes == {0: "x", 1: "v"} and np.allclose([info.v[0], info.x[1]], [-2 * np.pi, np.pi / 6])
    assert np.array_equal(series.get_field("E", "x", t=0)[0], mesh(snapshots(folder)[0], "E/x"))


def test_the_viewer_reads_an_electromagnetic_field(run):
    series = OpenPMDTimeSeries(str(run("weibel", "time.end=1") / "snapshots"), backend="h5py")
    field, info = series.get_field("B", "z", t=0)
    assert np.allclose(field, 1e-3 * np.sin(0.4 * info.x), 0, 1e-17)
    assert abs(series.get_field("E", "y", t=1)[0]).max() > 1e-4
