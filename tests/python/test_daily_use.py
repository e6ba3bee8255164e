"""The module beside h5py, threads, process pools and notebooks."""

import copy
import multiprocessing
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor

import h5py
import nbclient
import nbformat
import numpy as np
import pytest
from conftest import ROOT

import vlasov_idc as vi

SMALL = {"grid.x.points": 16, "grid.v.points": 32, "time.end": 0.5, "time.dt": 0.125}
LIGHT = {
    "grid.x.points": 16,
    "species.electrons": {"vx": {"points": 24}, "vy": {"points": 24}},
    "time.end": 3,
}


def small(overrides=None):
    return vi.Case.example("weak-landau", SMALL | (overrides or {}))


@pytest.fixture(autouse=True)
def in_a_folder_with_locks_on(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("HDF5_USE_FILE_LOCKING", raising=False)


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_a_snapshot_that_h5py_holds_is_read_resumed_and_started_from(mode, tmp_path):
    run = vi.run(small(), "run")
    path = run.snapshots[-1].path
    with h5py.File(path, mode):
        f = run.snapshots[-1]["f"].values
        assert np.array_equal(vi.Simulation(small({"initial.f": {"file": path}})).mesh("f"), f)
        script = "import vlasov_idc as vi; vi.open_run('run').snapshots[-1]['f'].values"
        subprocess.run([sys.executable, "-c", script], check=True, timeout=60)
        assert vi.run(small({"time.end": 1}), "run", resume=True).summary["job_steps"] == 4
    assert not list(tmp_path.rglob("*.damaged"))


def test_a_lazy_mesh_refuses_a_file_that_was_replaced_or_damaged():
    lazy = vi.run(small(), "run").snapshots[-1]["f"]
    run = vi.run(small({"constants.alpha": 0.5}), "run", overwrite=True)
    with pytest.raises(vi.StorageError, match="replaced"):
        lazy.load()
    with h5py.File(run.snapshots[-1].path, "r+") as file:
        file["data/4/meshes/f"][3, 3] = 1
    with pytest.raises(vi.StorageError, match="checksum"):
        run.snapshots[-1]["f"].load()


def test_named_data_are_aligned_with_the_grid_or_refused():
    f = vi.Simulation(small({"initial.f": "exp(-(v - 1)^2)*(2 + sin(x/2))"})).mesh("f")
    for shuffled in f.isel(v=slice(None, None, -1)), f.roll(x=3, roll_coords=True).T:
        assert vi.Simulation(small(), initial=shuffled).mesh("f").equals(f)
    for moved in f.assign_coords(v=3 * f.v), f.assign_coords(x=f.x + 0.1):
        with pytest.raises(vi.InputError, match="and the grid from"):
            vi.Simulation(small(), initial=moved)


def test_a_nested_override_keeps_the_other_keys_of_its_table():
    for nested, dotted in [
        ({"time": {"end": 5}}, {"time.end": 5}),
        ({"time": {"max_dt": 1, "dt": 0.5}}, {"time.dt": 0.5, "time.max_dt": 1}),
        ({"species.ions": {"v": {"points": 48}}}, {"species.ions.v.points": 48}),
    ]:
        assert vi.Case.example("sheath", nested).to_dict() == vi.Case.example("sheath", dotted).to_dict()


def test_a_component_can_be_saved_as_netcdf():
    for field in vi.Simulation(small()).mesh("E/x"), vi.run(small(), "run").snapshots["E/x"]:
        assert field.name == "E_x"


def test_a_second_thread_is_told_that_a_simulation_is_busy():
    simulation = vi.Simulation(small({"time.end": 1e9, "time.dt": 0.125, "output.snapshot_interval": 1e9}))
    runner = threading.Thread(target=simulation.run, args=(2000,), kwargs={"quiet": True}, daemon=True)
    runner.start()
    while runner.is_alive():
        try:
            assert simulation.time in (0, 2000)
        except vi.BusyError as error:
            assert "another thread" in str(error)
    assert simulation.time == 2000


def test_a_case_may_be_a_path_or_a_dict(tmp_path):
    (tmp_path / "case.toml").write_text(repr(small()))
    expected = vi.run(small(), "plain").history
    for index, case in enumerate(["case.toml", tmp_path / "case.toml", small().to_dict()]):
        simulation = vi.Simulation(case)
        simulation.run()
        assert simulation.history.equals(expected) and vi.run(case, str(index)).history.equals(expected)
    with pytest.raises(vi.InputError, match="no case"):
        vi.run(3)


def test_an_odd_value_is_taken_or_its_key_is_named():
    odd = {"time.end": np.longdouble(1), "output.modes": range(1, 3), "scheme.positive": np.False_}
    plain = {"time.end": 1.0, "output.modes": [1, 2], "scheme.positive": False}
    assert small(odd).to_dict() == small(plain).to_dict()
    for value in None, np.nan, 1j, np.complex128(1), {1}:
        with pytest.raises(vi.InputError, match="time.end"):
            small({"time": {"end": value}})


@pytest.mark.filterwarnings("ignore::vlasov_idc.CaseWarning")
@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
@pytest.mark.parametrize(
    "name, overrides, mesh",
    [("weibel", LIGHT, "B/z"), ("recycling-sheath", {"time.end": 3}, "phi"), ("weak-landau", SMALL, "f")],
)
def test_a_copy_goes_on_by_itself_with_the_same_bits(duplicate, name, overrides, mesh):
    original = vi.Simulation(vi.Case.example(name, overrides))
    original.step()
    twin = duplicate(original)
    twin.run()
    assert original.steps == 1
    original.run()
    assert twin.mesh(mesh).equals(original.mesh(mesh)) and twin.history.equals(original.history)


def finished(simulation):
    simulation.run(quiet=True)
    return simulation


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_of_processes_serves_a_scan(method, tmp_path):
    cases = [small({"constants.alpha": alpha, "output.directory": f"{alpha}"}) for alpha in (0.1, 0.2)]
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
        simulations = list(pool.map(finished, map(vi.Simulation, cases), timeout=60))
        runs = list(pool.map(vi.run, cases, timeout=60))
    assert [run.folder for run in runs] == [tmp_path / "0.1", tmp_path / "0.2"]
    assert all(one.history.equals(run.history) for one, run in zip(simulations, runs, strict=True))


def test_a_state_that_is_set_between_steps_acts_as_a_term():
    by_hand, by_key = (
        vi.Simulation(small()),
        vi.Simulation(small({"source.loss": 0.4, "scheme.time": "strang"})),
    )
    by_key.run()
    while not by_hand.is_finished:
        by_hand.set_state(by_hand.mesh("f") * np.exp(-0.025))
        by_hand.step()
        by_hand.set_state({"f": by_hand.mesh("f") * np.exp(-0.025)})
    assert abs(by_hand.mesh("f") - by_key.mesh("f")).max() < 1e-5
    with pytest.raises(vi.InputError, match="not finite"):
        by_hand.set_state(by_hand.mesh("f") * np.nan)
    assert np.isfinite(by_hand.mesh("f")).all()


@pytest.mark.parametrize("factor", [1e-30, 1e30])
def test_a_state_of_another_size_is_no_blow_up(factor):
    case = small({"field.kind": "none", "time.end": 2})
    changed = vi.Simulation(case)
    changed.set_state(changed.mesh("f") * factor)
    fresh = finished(vi.Simulation(case, initial=changed.mesh("f")))
    assert abs(finished(changed).mesh("density") / fresh.mesh("density") - 1).max() < 1e-6


@pytest.mark.filterwarnings("ignore::vlasov_idc.CaseWarning")
def test_an_electromagnetic_field_is_given_set_and_read():
    case = vi.Case.example("weibel", LIGHT)
    wave = np.cos(0.4 * vi.Simulation(case).mesh("B/z").x)
    simulation = vi.Simulation(case, initial={"Ey": 0.01 * wave})
    simulation.step()
    before = {name: simulation.mesh(name) for name in ("E/x", "E/y", "B/z")}
    simulation.set_state(before | {"B/z": 0.1 * wave})
    assert all(abs(simulation.mesh(name) - before[name]).max() < 1e-15 for name in ("E/x", "E/y"))
    assert abs(simulation.mesh("B/z") - 0.1 * wave).max() < 1e-15 and abs(before["E/y"]).max() > 1e-3
    with pytest.raises(vi.InputError, match="divergence"):
        vi.Simulation(case, initial={"Ex": wave})


def test_running_beyond_the_end_follows_a_later_driver():
    def field_at_8(end):
        tables = small({"initial.f": "exp(-v^2/2) / sqrt(2*pi)"}).to_dict()
        driver = {"Ex": "0.1 * (1 + tanh(10*(t - 4))) * sin(x/2 - 40*t)"}
        simulation = vi.Simulation(tables | {"time": {"end": end}, "external": driver})
        simulation.run(until=8)
        return simulation.mesh("E/x").values

    assert np.array_equal(field_at_8(end=1), field_at_8(end=8))


def test_the_notebook_runs_and_shows_a_case_a_simulation_and_a_run(tmp_path):
    notebook = nbformat.read(ROOT / "examples/two-streams.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = "".join(output.get("data", {}).get("text/html", "") for output in outputs)
    assert all(word in shown for word in ["initial", "f</th>", "estimated_error", "finished"])
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert any(output.get("text", "").startswith("0.259") for output in outputs)


def test_a_summed_clock_reaches_the_end():
    simulation = vi.Simulation(vi.Case.example("weak-landau", {"time.end": 10, "grid.x.points": 16}))
    until = 0
    for _ in range(100):
        until += 0.1
        simulation.run(until=until)
    assert until < 10
    simulation.step()
    assert simulation.time == 10
