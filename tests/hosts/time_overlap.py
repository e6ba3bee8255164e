"""Times a step by transposes between two hosts over slowed links, and holds `check` against it."""

import json
import tempfile
from pathlib import Path

from hosts import PROGRAM, arguments, output_of, run

GRID = "strong-landau grid.x.points=2048 grid.v.points=2048 time.monitor=false output.meshes=['rho']"
CASES = [
    "scheme.time=IDC3J3 scheme.space=weno9 time.dt=5e-4 time.end=4e-3",
    "scheme.time=strang scheme.space=weno9 time.dt=0.01 time.end=0.4 collisions.frequency=1",
]


def summary(ranks, line):
    with tempfile.TemporaryDirectory() as folder:
        return json.loads((run(ranks, line, Path(folder)) / "summary.json").read_text())


def limit_links(action):
    for host in ["host1", "host2"]:
        output_of(["at", host, f"tc qdisc {action}"])


def main():
    print("scheme   GB/s  sweeps ms  transfers ms  step ms  over the longer  check over step")
    for case in CASES:
        line = f"{GRID} {case}"
        alone = summary(1, line)
        sweeps = alone["step_seconds"] / 2
        planned = [PROGRAM, "check", *arguments(line), "--json", "--ranks", "2"]
        planned += [
            "--point-step-nanoseconds",
            str(alone["point_step_nanoseconds"]),
            "--network-latency",
            "30",
        ]
        sent = json.loads(output_of(planned))["scaling"]["transpose"]["sent_bytes"]
        for transfers in [sweeps, 4 * sweeps]:
            speed = sent / transfers
            limit_links(f"add dev eth0 root tbf rate {8 * speed:.0f} burst 256kb latency 50ms")
            step = summary(2, line)["step_seconds"]
            limit_links("del dev eth0 root")
            plan = json.loads(output_of([*planned, "--network-speed", str(speed / 1e9)]))
            predicted = plan["scaling"]["transpose"]["step_seconds"]
            print(
                f"{case.split()[0][12:]:7}{speed / 1e9:6.2f}{1e3 * sweeps:11.1f}{1e3 * transfers:14.1f}"
                f"{1e3 * step:9.1f}{step / transfers:17.2f}{predicted / step:17.2f}"
            )


if __name__ == "__main__":
    main()
