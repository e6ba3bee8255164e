"""Runs the program for tests that read its files, or write its input, with other people's libraries."""

import faulthandler
import json
import os
import subprocess
import sys
from pathlib import Path

import h5py
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("VLASOV_IDC", ROOT / "target/release/vlasov-idc")


def mesh(snapshot, name):
    with h5py.File(snapshot) as file:
        return next(iter(file["data"].values()))["meshes"][name][...]


def snapshots(folder):
    return sorted((folder / "snapshots").iterdir())


def overrides(settings):
    return [word for setting in settings for word in ("--set", setting)]


def warnings(case, *settings):
    command = [PROGRAM, "check", case, "--json", *overrides(settings)]
    return json.loads(subprocess.check_output(command, timeout=120))["warnings"]


@pytest.fixture(autouse=True)
def time_limit():
    """Ends the process if a test hangs, even within native code."""
    faulthandler.dump_traceback_later(300, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


@pytest.fixture
def run(tmp_path):
    """Runs a bundled case, or a case file, and gives the folder of its results or else its error message."""

    def run_case(case, *settings, ranks=2, flags=("--overwrite",), exit_code=0):
        case = case if isinstance(case, Path) else ROOT / f"configs/{case}.toml"
        command = [ROOT / "scripts/local-mpirun.sh", "-n", str(ranks)] if ranks > 1 else []
        command += [PROGRAM, "run", case, "--output", tmp_path / "run", *flags]
        command += overrides(settings)
        done = subprocess.run(["timeout", "-k", "5", "120", *command], capture_output=True, text=True)
        assert done.returncode == exit_code, done.stderr
        return done.stderr if exit_code else tmp_path / "run"

    return run_case
