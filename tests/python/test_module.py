import json
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, mesh, snapshots

import vlasov_idc as vi
from vlasov_idc.snapshots import Snapshot

SMALL = {"grid.x.points": 24, "grid.v.points": 40, "time.end": 1, "output.snapshot_interval": 0.5}
COMMAND = Path(sys.executable).with_name("vlasov-idc")
MPIRUN = ["timeout", "-k", "5", "120", ROOT / "scripts/local-mpirun.sh", "-n", "2"]


def small(**changes):
    return vi.Case.example("strong-landau", SMALL | changes)


def test_landau_damping_has_its_rate_with_no_library_of_the_system(tmp_path):
    run = vi.run(vi.Case.example("weak-landau", {"constants.alpha": 1e-5}), tmp_path / "run")
    fit = run.fit(start=8, end=30)
    assert abs(fit.growth_rate + 0.15336) < 1e-4 and abs(fit.frequency - 1.41566) < 1e-4
    assert run.summary["status"] == "finished" and run.case.to_dict()["constants"]["alpha"] == 1e-5
    assert not re.search("mpi|hdf5", subprocess.check_output(["ldd", vi._native.__file__], text=True))


def test_python_and_three_ranks_have_the_same_bits_and_resume_one_another(run, tmp_path):
    settings = [f"{key}={value}" for key, value in SMALL.items()]
    whole = vi.open_run(shutil.move(run("strong-landau", *settings, ranks=3), tmp_path / "whole"))
    simulation = vi.Simulation(small())
    simulation.run()
    assert simulation.history.equals(whole.history)
    assert np.array_equal(simulation.mesh("f"), whole.snapshots[-1]["f"])

    begun_by_ranks = vi.run(small(), run("strong-landau", *settings, "time.end=0.5", ranks=3), resume=True)
    assert begun_by_ranks.history.equals(whole.history)
    vi.run(small(**{"time.end": 0.5}), tmp_path / "run", overwrite=True)
    ended_by_ranks = vi.open_run(run("strong-landau", *settings, ranks=3, flags=["--resume"]))
    assert ended_by_ranks.history.equals(whole.history)
    assert ended_by_ranks.snapshots["f"].equals(whole.snapshots["f"])


def test_a_simulation_lands_where_it_is_told_and_goes_on():
    simulation = vi.Simulation(pickle.loads(pickle.dumps(small())))
    simulation.run(until=0.3)
    simulation.step()
    assert 0.3 < simulation.time < 0.5 and 0.3 in simulation.history.time
    simulation.run(until=1.5)
    assert simulation.time == 1.5 and simulation.is_finished
    assert simulation.mesh("E/x").dims == ("x",)
    with pytest.raises(vi.InputError, match="already 1.5"):
        simulation.run(until=1)


@pytest.mark.filterwarnings("ignore::vlasov_idc.CaseWarning")
def test_arrays_of_any_layout_and_type_are_taken():
    values = np.arange(24 * 40).reshape(24, 40)
    named = vi.Simulation(small()).mesh("f").copy(data=values).T
    strided = np.repeat(values[::-1], 2, axis=1)[::-1, ::2]
    for array in [values, np.asfortranarray(values, ">f4"), strided, values.tolist(), named]:
        assert np.array_equal(vi.Simulation(small(), initial=array).mesh("f"), values)
    for array, phrase in [
        (values.T, r"\(40, 24\).*\(24, 40\)"),
        (values * 1j, "real"),
        (values * np.nan, "finite"),
    ]:
        with pytest.raises(vi.InputError, match=phrase):
            vi.Simulation(small(), initial=array)

    plasma = vi.Case.example("ion-acoustic")
    ions = 2 * vi.Simulation(plasma).mesh("f_ions")
    assert vi.Simulation(plasma, initial={"ions": ions}).mesh("f_ions").equals(ions)
    with pytest.raises(vi.InputError, match="electrons, ions"):
        vi.Simulation(plasma, initial=ions)


def test_failures_and_warnings_carry_the_programs_messages(tmp_path):
    with pytest.raises(ValueError, match="weno5"):
        small(**{"scheme.space": "wenno5"})
    with pytest.warns(vi.CaseWarning, match="unstable"):
        unstable = vi.Simulation(small(**{"time.cfl": 3, "time.end": 99, "output.snapshot_interval": 99}))
    with pytest.raises(vi.BlowUpError, match="blew up"):
        unstable.run()
    vi.run(small(), tmp_path)
    with pytest.raises(vi.InputError, match="already holds a run"):
        vi.run(small(), tmp_path)
    with pytest.raises(KeyError, match="E/x"):
        vi.open_run(tmp_path).snapshots["E"]


@pytest.fixture
def ctrl_c_raises():
    """A process under nohup, or in the background of a script, starts with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_from_another_thread_leaves_the_state_whole(tmp_path, ctrl_c_raises):
    case = vi.Case.example("weak-landau", {"time.end": 1e5, "output.snapshot_interval": 1e5})
    simulation = vi.Simulation(case)
    for work in [simulation.run, lambda: vi.run(case, tmp_path)]:
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            work()
    stopped = vi.open_run(tmp_path).summary
    assert stopped["status"] == "stopped" and list(tmp_path.glob("checkpoints/*.h5"))
    again = vi.Simulation(case)
    for _ in range(simulation.steps):
        again.step()
    assert simulation.steps > 0 and again.mesh("f").equals(simulation.mesh("f"))


@pytest.mark.parametrize("folder", sorted(ROOT.glob("tests/data/format-*")), ids=lambda path: path.name)
def test_every_released_format_opens(folder):
    run = vi.open_run(folder)
    assert run.history.time[0] == 0 and run.summary["steps"] > 0 and "model" in run.case.to_dict()
    assert len(run.snapshots) == len(list(folder.glob("snapshots/*.h5")))
    for snapshot in [*run.snapshots, *map(Snapshot, folder.glob("checkpoints/*.h5"))]:
        assert len(snapshot) > 0
        for name, values in snapshot.items():
            assert np.array_equal(values, mesh(snapshot.path, name))


def test_snapshots_are_read_only_as_far_as_they_are_used(tmp_path):
    f = vi.run(small(), tmp_path).snapshots["f"]
    first, *later = snapshots(tmp_path)
    for path in later:
        path.unlink()
    assert f.shape == (3, 24, 40) and np.array_equal(f[0, ::-2, [3, 1]], mesh(first, "f")[::-2, [3, 1]])


@pytest.mark.parametrize("modules", ["h5py, mpi4py.MPI, vlasov_idc", "vlasov_idc, mpi4py.MPI, h5py"])
def test_each_rank_of_mpi4py_runs_its_own_case(modules, tmp_path):
    script = f"""import {modules}
rank = mpi4py.MPI.COMM_WORLD.rank
run = vlasov_idc.run(vlasov_idc.Case.example("weak-landau", {{"time.end": 0.1 + rank}}), str(rank), threads=1)
assert mpi4py.MPI.COMM_WORLD.allgather(run.snapshots[-1].time) == [0.1, 1.1]"""
    subprocess.run([*MPIRUN, sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_the_command_runs_alone_and_refuses_a_launcher(tmp_path):
    command = [COMMAND, "run", ROOT / "configs/weak-landau.toml", "--set", "time.end=0.1"]
    launched = subprocess.run([*MPIRUN, *command], cwd=tmp_path, capture_output=True, text=True)
    assert launched.returncode == 2 and "built without MPI" in launched.stderr
    assert not list(tmp_path.iterdir())
    subprocess.run(command, cwd=tmp_path, check=True, timeout=120)
    assert vi.open_run(tmp_path / "runs/weak-landau").summary["time"] == 0.1


@pytest.mark.filterwarnings("error::vlasov_idc.CaseWarning")
@pytest.mark.parametrize("page, rate", [("README.md", 0.25925), ("docs/python.md", -0.15336)])
def test_the_manuals_snippets_run(page, rate, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    snippets = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    exec("\n".join(snippets), {"__name__": "__main__"})
    printed = re.findall(r"^-?[\d.]+$", capsys.readouterr().out, re.MULTILINE)
    assert any(abs(float(number) - rate) < 1e-4 for number in printed), printed


def test_the_shipped_licences_are_those_of_the_lock_file():
    current = subprocess.check_output([sys.executable, ROOT / "scripts/collect_licences.py"], text=True)
    assert Path(vi.__file__).with_name("THIRD_PARTY_LICENCES.txt").read_text() == current
    assert "The HDF Group" in current and "Bitstream" in current


def test_the_manual_shows_every_bundled_case():
    page = (ROOT / "docs/cases.md").read_text()
    assert [path.stem for path in ROOT.glob("configs/*.toml") if f"cases/{path.stem}.png" not in page] == []


def test_each_run_has_its_own_threads_and_timings(tmp_path):
    case = small(**{"grid.x.points": 512, "grid.v.points": 512, "time.end": 0.01})
    for threads in (1, 2, 9):
        vi.run(case, tmp_path, threads=threads, overwrite=True)
        summary = json.loads((tmp_path / "summary.json").read_text())
        assert summary["busy_threads"] == threads
        assert sum(summary["phase_seconds"].values()) < summary["wall_seconds"]


def test_a_case_is_verified_and_refined_and_has_columns_of_its_own(tmp_path):
    settings = {"grid.x.points": 16, "grid.v.points": 32, "time.end": 5, "scheme.time": "auto"}
    case = vi.Case.example("weak-landau", settings | {"output.columns.probe": "at(phi, 1)"})
    rough = vi.verify(case, column="probe")
    assert rough.error == pytest.approx(sum(rough.parts.values())) and rough.error > 1e-4
    found = vi.refine(case, 1e-4, tmp_path, column="probe")
    assert found.is_met and found.run.summary["verified_error"] == found.error <= 1e-4
    assert [path.name for path in found.run.plot(only="columns")] == ["columns.png"]


def test_a_copy_goes_on_with_its_means():
    simulation = vi.Simulation(vi.Case.example("weak-landau", {"output.averages": ["E"]}))
    simulation.step()
    twin = pickle.loads(pickle.dumps(simulation))
    for one in (simulation, twin):
        one.step()
    assert simulation.mesh("E_mean/x").equals(twin.mesh("E_mean/x"))
