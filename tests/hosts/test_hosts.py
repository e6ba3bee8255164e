"""The same bits across hosts, files that every host reads rightly, and a host that dies."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from hosts import HOSTS, PROGRAM, VOLUME, command, output_of, run

DIGEST = """
import glob, hashlib, sys, h5py
for path in sorted(glob.glob(sys.argv[1] + "/snapshots/*.h5")):
    with h5py.File(path, locking=False) as file:
        (iteration,) = file["data"].values()
        def show(name, mesh):
            if isinstance(mesh, h5py.Dataset):
                print(iteration.name, name, hashlib.sha256(mesh[...]).hexdigest())
        iteration.visititems(show)
print(hashlib.sha256(open(sys.argv[1] + "/history.csv", "rb").read()).hexdigest())
"""
CASES = {
    "walls": "sheath grid.x.points=32 time.dt=0.02",
    "2d2v": "landau-2d2v grid.x.points=8 grid.y.points=8",
    "flow": "kelvin-helmholtz grid.x.points=32 grid.y.points=30 time.dt=0.1",
}


def digest(host, folder, scratch):
    """Of all meshes and the history, as plain h5py reads them on a host."""
    (scratch / "digest.py").write_text(DIGEST)
    return output_of(["at", host, sys.executable, scratch / "digest.py", folder])


@pytest.mark.parametrize("name", CASES)
def test_eight_ranks_give_the_bits_of_one_and_every_host_reads_them(name, tmp_path):
    line = f"{CASES[name]} output.snapshot_interval=0.2 time.end=0.4"
    expected = digest("host1", run(1, line, tmp_path / "one"), tmp_path)
    spread = run(8, line, VOLUME / name)
    assert expected.count("\n") > 6
    for host in HOSTS:
        assert digest(host, spread, tmp_path) == expected, host


def test_a_run_goes_on_from_eight_ranks_to_three_and_to_one(tmp_path):
    line = "weak-landau grid.x.points=16 grid.v.points=32 time.dt=0.125 output.snapshot_interval=0.25"
    for ranks, end in [(8, 0.5), (3, 1), (1, 1.5)]:
        run(ranks, f"{line} time.end={end} --resume", VOLUME / "onward")
    unbroken = run(1, f"{line} time.end=1.5", tmp_path / "one")
    assert digest("host2", VOLUME / "onward", tmp_path) == digest("host1", unbroken, tmp_path)


def ranks_on(host):
    """Only this test's processes are visible in the namespace."""
    home = Path(f"/proc/{(Path(os.environ['TEST_HOSTS']) / host).read_text().strip()}/ns/net").readlink()
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if (process / "ns/net").readlink() == home and (process / "exe").samefile(PROGRAM):
                found.append(int(process.name))
        except OSError:
            continue
    return found


def test_a_host_that_dies_in_a_write_ends_the_job_and_loses_nothing(tmp_path):
    line = (
        "weak-landau grid.x.points=512 grid.v.points=1024 scheme.time=strang time.dt=0.125 time.end=1 "
        "output.snapshot_interval=0.125"
    )
    folder = VOLUME / "killed"
    with subprocess.Popen(
        command(8, line, folder), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as job:
        victims = []
        while not list(folder.glob("snapshots/data_0000000[2-8].h5.partial*")):
            assert job.poll() is None
            if not victims and (folder / "history.csv").exists():
                victims = ranks_on("host3")
            time.sleep(0.002)
        assert len(victims) == 2
        for victim in victims:
            os.kill(victim, signal.SIGKILL)
        assert job.wait(timeout=60) != 0
    run(8, f"{line} --resume", folder)
    assert digest("host3", folder, tmp_path) == digest("host1", run(1, line, tmp_path / "one"), tmp_path)


@pytest.mark.parametrize("more, count", [("", 1), ("parallel.exchange=halo", 0), ("scheme.space=fourier", 0)])
def test_a_run_across_hosts_says_at_its_start_if_halos_would_send_less(more, count, tmp_path):
    line = f"weak-landau scheme.time=strang time.dt=0.05 time.end=0.05 {more}"
    done = subprocess.run(command(2, line, tmp_path), capture_output=True, text=True, check=True)
    assert done.stderr.count("the ranks span nodes") == count
