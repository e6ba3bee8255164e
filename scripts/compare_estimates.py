"""Prints the table of docs/errors.md: the errors that `verify` measures, beside the true ones.

With an accuracy as its argument, it refines each case from 32 points on each axis instead.
It needs the Python module, and takes a few minutes.
"""

import sys
import tempfile
import warnings
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

import vlasov_idc as vi

# The case, its scheme, its points along the first two axes, its step and its end.
RUNS = [
    ("weak-landau", "strang weno5", (16, 128), 0.1, 30),
    ("strong-landau", "split4 weno5", (32, 256), 0.25, 10),
    ("strong-landau", "strang linear5", (32, 128), 0.1, 20),
    ("two-stream-2", "split4 linear5", (64, 64), 0.5, 30),
    ("bump-on-tail", "strang linear7", (48, 128), 0.1, 30),
    ("keen-wave", "split4 linear7", (32, 128), 0.5, 200),
    ("collisional-landau", "strang linear5", (12, 48), 0.1, 20),
    ("jeans", "split4 weno5", (32, 64), 0.5, 20),
    ("wave-packet", "strang linear7", (128, 64), 0.1, 150),
    ("diode", "strang weno5", (50, 120), 0.02, 30),
    ("kelvin-helmholtz", "split4 linear5", (48, 48), 0.5, 20),
    ("shear-layer", "strang linear5", (64, 64), 0.05, 5),
    ("kolmogorov", "strang linear5", (24, 24), 0.1, 80),
]
FLOWS = ("kelvin-helmholtz", "shear-layer", "kolmogorov")


def field(run: vi.Run) -> NDArray[np.float64]:
    """Its components at each snapshot."""
    names = ["u/x", "u/y"] if "u/x" in run.snapshots[0] else ["E/x"]
    return np.stack([run.snapshots[name].values for name in names], axis=1)


def true_error(run: vi.Run, has_walls: bool) -> float:
    """Against three times the points, a range that is a third wider, and a quarter of the mean step."""
    tables, summary = run.case.to_dict(), run.summary
    for axis, table in tables["grid"].items():
        points = vi.Simulation(run.case).mesh("f")[axis].values if axis == "v" else None
        table["points"] = 3 * int(table["points"])
        if points is not None:
            margin = len(points) // 6 * (points[1] - points[0])
            table["min"], table["max"] = f"{table['min']} - {margin}", f"{table['max']} + {margin}"
            table["points"] += 6 * (len(points) // 6)
    tables["time"] = {"end": summary["time"], "dt": summary["time"] / summary["steps"] / 4, "monitor": False}
    with tempfile.TemporaryDirectory() as folder:
        ours, fine = field(run), field(vi.run(tables, folder, quiet=True))
    # Between walls the points are the centres of cells.
    shared = fine[(slice(None),) * 2 + (slice(int(has_walls), None, 3),) * (fine.ndim - 2)]
    squares = [np.square(one).reshape(len(one), -1).mean(axis=1).max() for one in (ours - shared, shared)]
    return float(np.sqrt(squares[0] / squares[1]))


def row(name: str, settings: Mapping[str, object], accuracy: float | None) -> str:
    case = vi.Case.example(name, settings)
    with tempfile.TemporaryDirectory() as folder:
        if accuracy is None:
            run, stated = vi.run(case, folder, quiet=True), vi.verify(case, quiet=True).error
            truth = true_error(run, name == "diode")
            figure = sum(run.summary["estimated_error"].values()) / truth
        else:
            found = vi.refine(case, accuracy, folder, quiet=True)
            stated, truth = found.error, true_error(found.run, name == "diode")
            figure = sum(one["seconds"] for one in found.rounds) / found.rounds[-1]["run_seconds"]
    return f"{truth:.0e} | {float(f'{stated / truth:.2g}'):g} | {float(f'{figure:.2g}'):g}"


def main() -> None:
    warnings.simplefilter("ignore", vi.CaseWarning)
    accuracy = float(sys.argv[1]) if len(sys.argv) > 1 else None
    last = "The run's estimate over it" if accuracy is None else "All rounds over the last run"
    print(f"| Case | Scheme | True error | `verify` over it | {last} |\n|---|---|---|---|---|")
    for name, scheme, points, step, end in RUNS:
        axes = ("grid.x.points", "grid.y.points" if name in FLOWS else "grid.v.points")
        settings: dict[str, object] = dict(zip(("scheme.time", "scheme.space"), scheme.split(), strict=True))
        settings |= {"time.dt": step, "time.end": end, "output.snapshot_interval": end / 10}
        settings |= dict(zip(axes, points if accuracy is None else (32, 32), strict=True))
        print(f"| `{name}` | `{scheme.replace(' ', '`, `')}` | {row(name, settings, accuracy)} |", flush=True)


if __name__ == "__main__":
    main()
