"""Prints the table of docs/errors.md: the errors that runs estimate, beside their true ones.

It needs the Python module, and takes a few minutes.
"""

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


def solve(name: str, settings: Mapping[str, object]) -> tuple[NDArray[np.float64], dict[str, float]]:
    """The field at each snapshot, and the estimated errors."""
    with tempfile.TemporaryDirectory() as folder:
        run = vi.run(vi.Case.example(name, settings), folder, quiet=True)
        field = run.snapshots["u/y" if name in FLOWS else "E/x"]
        return np.array(field.values), run.summary["estimated_error"]


def distance(ours: NDArray[np.float64], better: NDArray[np.float64]) -> float:
    squares = [
        np.square(values).reshape(len(values), -1).mean(axis=1).max() for values in (ours - better, better)
    ]
    return float(np.sqrt(squares[0] / squares[1]))


def main() -> None:
    warnings.simplefilter("ignore", vi.CaseWarning)
    print("| Case | Scheme | Error of the step | Estimate over it | Error of the grid | Estimate over it |")
    print("|---|---|---|---|---|---|")
    for name, scheme, points, step, end in RUNS:
        axes = ("grid.x.points", "grid.y.points" if name in FLOWS else "grid.v.points")
        grid, finer = (
            {axis: times * count for axis, count in zip(axes, points, strict=True)} for times in (1, 3)
        )
        settings: dict[str, object] = dict(zip(("scheme.time", "scheme.space"), scheme.split(), strict=True))
        settings |= {"time.dt": step, "time.end": end, "output.snapshot_interval": end / 10}
        ours, estimate = solve(name, settings | grid)
        shorter, _ = solve(name, settings | grid | {"time.dt": step / 5})
        fine, _ = solve(name, settings | finer)
        # Between walls the points are the centres of cells.
        shared = fine[:, ::3, ::3] if name in FLOWS else fine[:, int(name == "diode") :: 3]
        errors = {"time": distance(ours, shorter), "space": distance(ours, shared)}
        cells = [
            f"{error:.0e} | {float(f'{estimate[cause] / error:.2g}'):g}" for cause, error in errors.items()
        ]
        print(f"| `{name}` | `{scheme.replace(' ', '`, `')}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
