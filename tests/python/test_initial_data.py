import h5py
import numpy as np
import pytest
from conftest import ROOT, mesh, snapshots, warnings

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
