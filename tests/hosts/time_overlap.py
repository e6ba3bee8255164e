"""Times a step by transposes between two hosts over slowed links, and holds `check` against it."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

from hosts import PROGRAM, arguments, command, output_of

RANKS = 4
GRID = "strong-landau grid.x.points=2048 grid.v.points=2048 time.monitor=false output.meshes=['rho']"
CASES = [
    "scheme.time=IDC3J3 scheme.space=weno9 time.dt=5e-4 time.end=2e-3",
    "scheme.time=strang scheme.space=weno9 time.dt=0.01 time.end=0.2 collisions.frequency=1",
]


def summary(ranks, line):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(command(ranks, line, folder, "slot"), capture_output=True, check=True)
        return json.loads((Path(folder) / "summary.json").read_text())


def limit_links(action):
    for host in ["host1", "host2"]:
        output_of(["at", host, f"tc qdisc {action}"])


def main():
    # The ranks may have to take turns on the cores of this machine.
    crowding = max(1, RANKS / len(os.sched_getaffinity(0)))
    print("scheme   GB/s  sweeps ms  transfers ms  step ms  over the transfers  check over step")
    for case in CASES:
        line = f"{GRID} {case}"
        alone = summary(1, line)
        sweeps = crowding * alone["step_seconds"] / RANKS
        planned = [PROGRAM, "check", *arguments(line), "--json", f"--ranks={RANKS}", "--ranks-per-node=2"]
        planned += [f"--point-step-nanoseconds={crowding * alone['point_step_nanoseconds']}"]
        planned += ["--network-latency=30"]
        sent = json.loads(output_of(planned))["scaling"]["transpose"]["node_sent_bytes"]
        for transfers in [sweeps, 4 * sweeps]:
            speed = sent / transfers
            limit_links(f"add dev eth0 root tbf rate {8 * speed:.0f} burst 256kb latency 50ms")
            step = summary(RANKS, line)["step_seconds"]
            limit_links("del dev eth0 root")
            plan = json.loads(output_of([*planned, f"--node-network-speed={speed / 1e9}"]))
            predicted = plan["scaling"]["transpose"]["step_seconds"]
            print(
                f"{case.split()[0][12:]:7}{speed / 1e9:6.2f}{1e3 * sweeps:11.1f}{1e3 * transfers:14.1f}"
                f"{1e3 * step:9.1f}{step / transfers:20.2f}{predicted / step:17.2f}"
            )


if __name__ == "__main__":
    main()
