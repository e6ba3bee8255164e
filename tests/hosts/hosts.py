"""Starts the program on the hosts of scripts/on-test-hosts.sh."""

import os
import subprocess
from pathlib import Path

PROGRAM = os.environ["VLASOV_IDC"]
VOLUME = Path(os.environ["VOLUME"])
CONFIGS = Path(__file__).resolve().parents[2] / "configs"
HOSTS = [f"host{number}" for number in range(1, 5)]
MCA = {
    "plm_rsh_agent": "at",
    "plm_rsh_no_tree_spawn": "1",
    "pml": "ob1",
    "btl": "self,vader,tcp",
    "btl_tcp_if_include": "eth0",
    "oob_tcp_if_include": "eth0",
    "mpi_yield_when_idle": "1",
}


def arguments(line):
    """The first word is a bundled case, and words with = are overrides."""
    case, *rest = line.split()
    return [str(CONFIGS / f"{case}.toml"), *(f"--set={word}" if "=" in word else word for word in rest)]


def command(ranks, line, folder, mapping="node"):
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--map-by", mapping]
    launcher += ["--host", ",".join(f"{host}:2" for host in HOSTS), "-n", str(ranks)]
    launcher += [word for pair in MCA.items() for word in ("--mca", *pair)]
    job = [PROGRAM, "run", *arguments(line), "--threads", "1", "-o", str(folder)]
    return ["timeout", "-k", "5", "120", *(launcher if ranks > 1 else []), *job]


def output_of(words):
    done = subprocess.run(words, capture_output=True, text=True, check=False, timeout=150)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "passing over" not in done.stderr
    return done.stdout


def run(ranks, line, folder):
    output_of(command(ranks, line, folder))
    return folder
