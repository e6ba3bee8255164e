import json
import subprocess

import h5py
import numpy as np
import pytest
from conftest import PROGRAM, ROOT, mesh, overrides, snapshots, warnings

VLASOV = ["grid.x.points=14", "grid.v.points=19", "time.end=0.01"]
VALUES = np.random.default_rng(1).random((14, 19))


@pytest.fixture
def case_with(tmp_path):
    """Saves an array, and a case beside it that starts from it."""

    def save(values, bundled="weak-landau", **options):
        folder = tmp_path / "mes données"
        folder.mkdir(exist_ok=True)
        with h5py.File(folder / "f0.h5", "w") as file:
            file.create_dataset("start/values", data=values, **options)
        lines = (ROOT / f"configs/{bundled}.toml").read_text().splitlines()
        at = lines.index("[initial]") + 1
        lines[at] = lines[at].split("=")[0] + '= { file = "f0.h5", dataset = "start/values" }'
        (folder / "case.toml").write_text("\n".join(lines))
        return folder / "case.toml"

    return save


@pytest.mark.parametrize(
    "options",
    [
        {"dtype": "<f8"},
        {"dtype": ">f8", "chunks": (5, 4)},
        {"dtype": "<f4", "compression": "gzip", "shuffle": True, "fletcher32": True},
        {"dtype": ">f4", "compression": "lzf"},
        {"dtype": "<f2"},
        {"dtype": np.longdouble},
    ],
)
def test_any_array_of_h5py_is_read_exactly(run, case_with, options):
    folder = run(case_with(VALUES, **options), *VLASOV, ranks=3)
    assert np.array_equal(mesh(snapshots(folder)[0], "f"), VALUES.astype(options["dtype"]))


def test_a_flow_starts_from_an_array_and_resumes_without_it(run, case_with):
    case = case_with(VALUES, "shear-layer")
    folder = run(case, "grid.x.points=14", "grid.y.points=19", "time.end=0.01")
    assert np.array_equal(mesh(snapshots(folder)[0], "omega"), VALUES)
    assert str(case.parent / "f0.h5") in (folder / "case.toml").read_text()
    (case.parent / "f0.h5").unlink()
    assert len(snapshots(run(folder / "case.toml", "time.end=0.02", flags=["--resume"]))) == 3


def test_a_run_starts_from_a_snapshot(run, tmp_path):
    saved = snapshots(run("strong-landau", *VLASOV))[-1].rename(tmp_path / "saved.h5")
    folder = run("weak-landau", *VLASOV, f"initial.f={{file='{saved}', dataset='f'}}", ranks=3)
    assert np.array_equal(mesh(snapshots(folder)[0], "f"), mesh(saved, "f"))


def test_an_empty_array_and_a_snapshot_of_another_domain_are_warned_of(run, case_with, tmp_path):
    saved = snapshots(run("weak-landau", *VLASOV))[-1].rename(tmp_path / "saved.h5")
    from_snapshot = f"initial.f={{file='{saved}', dataset='f'}}"
    assert warnings(ROOT / "configs/weak-landau.toml", *VLASOV, from_snapshot) == []
    [warning] = warnings(ROOT / "configs/weak-landau.toml", *VLASOV, from_snapshot, "grid.v.max=20")
    assert "v from -6.283185 to 20.000000" in warning
    [warning] = warnings(case_with(0 * VALUES), *VLASOV)
    assert "zero everywhere" in warning


def test_bad_arrays_are_refused_before_anything_is_written(run, case_with, tmp_path):
    holed = VALUES.copy()
    holed[11, 17] = np.nan
    for values, settings, phrases in [
        (VALUES.T, [], ["[19, 14]", "[14, 19]"]),
        (holed, [], ["NaN", "[11, 17]"]),
        (VALUES * 1j, [], ["real numbers"]),
        (VALUES, ["initial.f.dataset=start/value"], ["did you mean `start/values`"]),
        (VALUES, ["initial.f.file=absent.h5"], ["absent.h5"]),
        (VALUES, ["initial.f.file=case.toml"], ["not a whole HDF5 file"]),
    ]:
        message = run(case_with(values), *VLASOV, *settings, ranks=3, exit_code=2)
        assert message.count("error: ") == 1 and all(phrase in message for phrase in phrases), message
    assert not (tmp_path / "run").exists()


def test_a_dataset_that_cannot_be_opened_is_not_called_absent(run, case_with):
    case = case_with(VALUES)
    with h5py.File(case.parent / "f0.h5", "a") as file:
        file["linked"] = h5py.ExternalLink("moved.h5", "f")
    assert "cannot open `linked`" in run(case, *VLASOV, "initial.f.dataset=linked", exit_code=2)


def first_state(folder):
    return mesh(snapshots(folder)[0], "f")


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "<f2", ">i2", "u1", "?"])
@pytest.mark.parametrize("order", ["C", "F"])
def test_any_npy_file_is_read_exactly(run, tmp_path, dtype, order):
    values = np.asarray(9 * VALUES, dtype=dtype, order=order)
    np.save(tmp_path / "f0.npy", values)
    folder = run("weak-landau", *VLASOV, f"initial.f={{file='{tmp_path}/f0.npy'}}", ranks=1)
    assert np.array_equal(first_state(folder), values)


@pytest.mark.parametrize("name", ["f0.npy", "f0.h5"])
def test_axes_gives_the_order_of_an_array(run, tmp_path, name):
    values = np.random.default_rng(2).random((6, 7, 8, 9))
    np.save(tmp_path / "f0.npy", values.transpose(2, 0, 3, 1))
    with h5py.File(tmp_path / "f0.h5", "w") as file:
        file["f"] = values.transpose(2, 0, 3, 1)
    grid = [
        f"grid.{axis}.points={points}"
        for axis, points in zip(["x", "y", "vx", "vy"], values.shape, strict=True)
    ]
    settings = [*grid, "time.end=0", "output.meshes=['f']", f"initial.f={{file='{tmp_path / name}'}}"]
    advice = 'axes = ["vx", "x", "vy", "y"]'
    assert advice in run("landau-2d2v", *settings, exit_code=2)
    assert np.array_equal(first_state(run("landau-2d2v", *settings, f"initial.f.{advice}", ranks=5)), values)
    assert "once" in run("landau-2d2v", *settings, "initial.f.axes=['x', 'x', 'vx', 'vy']", exit_code=2)


def test_a_square_array_that_may_be_transposed_needs_axes(run, case_with):
    square, grid = VALUES[:, :14], [*VLASOV, "grid.v.points=14"]
    for mark in ["matlab", "labels"]:
        case = case_with(square.T)
        with h5py.File(case.parent / "f0.h5", "a") as file:
            if mark == "matlab":
                file["start/values"].attrs["MATLAB_class"] = np.bytes_("double")
            else:
                file["start/values"].dims[0].label, file["start/values"].dims[1].label = "v", "x"
        assert "initial.f.axes" in run(case, *grid, exit_code=2)
        assert np.array_equal(first_state(run(case, *grid, "initial.f.axes=['v', 'x']")), square)


def test_packed_values_are_unpacked_and_gaps_are_refused(run, case_with):
    packed = np.round(1000 * VALUES).astype("i2")
    case = case_with(packed)
    with h5py.File(case.parent / "f0.h5", "a") as file:
        file["start/values"].attrs.update(scale_factor=[2e-3], add_offset=0.25, _FillValue=np.int16(-9))
    assert np.array_equal(first_state(run(case, *VLASOV)), 2e-3 * packed + 0.25)
    with h5py.File(case.parent / "f0.h5", "a") as file:
        file["start/values"][13, 2] = -9
    assert "_FillValue" in run(case, *VLASOV, ranks=3, exit_code=2)
    with h5py.File(case.parent / "f0.h5", "w") as file:
        file.create_dataset("start/values", VALUES.shape, "f4", fillvalue=-999)[:7] = VALUES[:7]
    assert "fill value -999" in run(case, *VLASOV, exit_code=2)


def test_a_virtual_dataset_needs_all_of_its_sources(run, case_with):
    case, layout = case_with(VALUES), h5py.VirtualLayout(VALUES.shape, "f8")
    for half in (0, 1):
        with h5py.File(case.parent / f"half{half}.h5", "w") as file:
            file["part"] = VALUES[7 * half : 7 * half + 7]
        layout[7 * half : 7 * half + 7] = h5py.VirtualSource(f"half{half}.h5", "part", (7, 19))
    with h5py.File(case.parent / "f0.h5", "w", libver=("earliest", "v110")) as file:
        file.create_virtual_dataset("start/values", layout)
    assert np.array_equal(first_state(run(case, *VLASOV)), VALUES)
    (case.parent / "half1.h5").unlink()
    assert "half1.h5 is missing" in run(case, *VLASOV, exit_code=2)


@pytest.mark.parametrize("is_recorded", [True, False])
def test_a_resume_notices_another_array_of_the_same_name(run, case_with, is_recorded):
    folder = run(case_with(VALUES), *VLASOV)
    if not is_recorded:
        with h5py.File(snapshots(folder)[-1], "a") as file:
            del file["vlasov_idc/input_checksums"]
    later = [*VLASOV, "time.end=0.02"]
    assert "another array" in run(case_with(VALUES[::-1]), *later, flags=["--resume"], exit_code=2)
    assert len(snapshots(run(case_with(VALUES), *later, flags=["--resume"], ranks=3))) == 3


def test_an_array_with_a_beam_of_one_cell_is_warned_of(case_with):
    beam = np.zeros_like(VALUES)
    beam[:, 9] = 1
    [warning] = warnings(case_with(beam), *VLASOV)
    assert "grid.v.points" in warning
    beam[:, 6:13] = 1
    assert warnings(case_with(beam), *VLASOV) == []


def test_check_samples_an_array_that_is_larger_than_memory(case_with):
    case, shape = case_with(VALUES), (100003, 99991)
    with h5py.File(case.parent / "f0.h5", "w") as file:
        file.create_dataset("start/values", shape, "f4", chunks=(1000, 1000))[:3, 50000:50100] = 1
    grid = [f"grid.x.points={shape[0]}", f"grid.v.points={shape[1]}"]
    command = [PROGRAM, "check", case, "--json", "--ranks", "4096", *overrides(grid)]
    assert json.loads(subprocess.check_output(command, timeout=200))["is_sampled"]
