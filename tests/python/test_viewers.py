import json
import subprocess
import sys

import jsonschema
import numpy as np
import pytest
import tomli as tomllib
from conftest import PROGRAM, ROOT, mesh, snapshots
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

sys.path.insert(0, str(ROOT / "scripts"))
import load_run  # noqa: E402


@pytest.mark.parametrize(
    "case, second_axis, index, names",
    [
        ("strong-landau", "grid.v", "snapshots.xmf", ["f"]),
        ("ion-acoustic", "species.ions.v", "snapshots_ions.xmf", ["f_ions"]),
        ("kelvin-helmholtz", "grid.y", "snapshots.xmf", ["rho", "phi", "u/x", "u/y"]),
    ],
)
def test_vtk_reads_the_values_axes_and_times_of_a_resumed_run(run, case, second_axis, index, names):
    grid = [
        "grid.x.points=12",
        f"{second_axis}={{min=-3, max=7, points=300}}",
        "output.snapshot_interval=0.1",
    ]
    run(case, *grid, "time.end=0.2")
    folder = run(case, *grid, "time.end=0.35", ranks=3, flags=["--resume"])

    reader = vtkXdmfReader()
    reader.SetFileName(str(folder / index))
    reader.UpdateInformation()
    times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
    assert np.allclose(times, [0, 0.1, 0.2, 0.3, 0.35], 0, 1e-15)
    for time, snapshot in zip(times, snapshots(folder), strict=True):
        reader.UpdateTimeStep(time)
        data = reader.GetOutputDataObject(0)
        points = vtk_to_numpy(data.GetPoints().GetData())
        i, j = np.rint(points[:, 0] * 3 / np.pi).astype(int), np.rint((points[:, 1] + 3) * 30).astype(int)
        assert len(set(zip(i, j, strict=True))) == 12 * 300
        assert np.allclose(points, np.c_[i * np.pi / 3, j / 30 - 3, 0 * i], 0, 1e-6)
        assert np.isclose(
            np.prod(np.diff(np.reshape(data.GetCell(0).GetBounds()[:4], (2, 2)))), np.pi / 90, 1e-4
        )
        for name in names:
            values = vtk_to_numpy(data.GetPointData().GetArray(name.replace("/", "_")))
            assert np.array_equal(values, mesh(snapshot, name)[i, j])


@pytest.mark.parametrize(
    "case, index, name, axes",
    [
        ("landau-2d2v", "snapshots_x_y.xmf", "E/y", ["x", "y"]),
        ("landau-2d2v", "snapshots_y_vx.xmf", "f_y_vx", ["y", "vx"]),
        ("weibel", "snapshots_x_y.xmf", "B/z", ["x", "y"]),
        ("landau-3d3v", "snapshots_x_y_z.xmf", "E/z", ["x", "y", "z"]),
    ],
)
def test_vtk_reads_fields_and_projections(run, case, index, name, axes):
    points = dict(zip(axes, [40, 10, 12], strict=False))
    grid = [f"grid.{axis}={{min=0, max={count}, points={count}}}" for axis, count in points.items()]
    grid += [f"grid.{axis}.points=10" for axis in ["vx", "vy", "vz"] if case == "landau-3d3v"]
    meshes = f"output.meshes=['{name.split('/')[0]}']"
    folder = run(case, *grid, meshes, "output.mesh_intervals={}", "time.dt=0.1", "time.end=0.1")
    reader = vtkXdmfReader()
    reader.SetFileName(str(folder / index))
    reader.UpdateInformation()
    reader.UpdateTimeStep(0.1)
    data = reader.GetOutputDataObject(0)
    places = np.rint(vtk_to_numpy(data.GetPoints().GetData())).astype(int)[:, : len(axes)]
    assert len(np.unique(places, axis=0)) == np.prod(list(points.values()))
    values = vtk_to_numpy(data.GetPointData().GetArray(name.replace("/", "_")))
    assert np.array_equal(values, mesh(snapshots(folder)[-1], name)[tuple(places.T)])


def test_the_example_loads_a_run_with_coordinates_and_plots_it(run, tmp_path):
    folder = run("strong-landau", "grid.x.points=16", "time.end=0.2", "output.snapshot_interval=0.1")
    f = load_run.load_mesh(folder, "f")
    assert f.dims == ("time", "x", "v") and list(f.time) == [0, 0.1, 0.2]
    assert np.allclose(f.sel(time=0), (1 + np.cos(f.x / 2) / 2) * np.exp(-(f.v**2) / 2) / np.sqrt(2 * np.pi))
    assert load_run.load_mesh(folder, "E/x").dims == ("time", "x")
    assert np.isclose(load_run.load_history(folder).field_energy.sel(time=0), np.pi)
    subprocess.run(
        [sys.executable, load_run.__file__, folder, "f", tmp_path / "f.png"], check=True, timeout=120
    )
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")


def test_the_schema_accepts_every_bundled_case_and_no_typo():
    schema = json.loads(subprocess.check_output([PROGRAM, "schema"], timeout=60))
    for path in (ROOT / "configs").iterdir():
        case = tomllib.loads(path.read_text())
        jsonschema.validate(case, schema)
    jsonschema.validate(case | {"initial": {"f": {"file": "f0.h5"}}}, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(case | {"time": {"end": 1, "clf": 0.5}}, schema)
