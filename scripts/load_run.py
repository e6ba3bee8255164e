#!/usr/bin/env python3
"""Load a run as xarray data with coordinates, and plot it. Needs vlasov_idc and matplotlib.

Usage: load_run.py DIR [MESH] [PICTURE.png]
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import xarray as xr

from vlasov_idc import open_run
from vlasov_idc.snapshots import Snapshot


def load_history(run: Path) -> xr.Dataset:
    """Every column of history.csv, over time."""
    return open_run(run).history


def load_snapshot(path: Path, mesh: str) -> xr.DataArray | None:
    """A mesh such as "f" or "E/x", or None if this snapshot does not hold it."""
    return Snapshot(path).get(mesh)


def load_mesh(run: Path, mesh: str) -> xr.DataArray:
    """A mesh from all the snapshots that hold it, with time as the first axis."""
    try:
        return open_run(run).snapshots[mesh]
    except KeyError:
        raise SystemExit(f"no snapshot in {run} holds {mesh}") from None


def main() -> None:
    parser = argparse.ArgumentParser(description="Plot the last snapshot of a mesh, and the field energy.")
    parser.add_argument("run", type=Path)
    parser.add_argument("mesh", nargs="?", help="default: f, or the unknown of a flow")
    parser.add_argument("picture", nargs="?", type=Path, help="default: show a window")
    arguments = parser.parse_args()

    history = load_history(arguments.run)
    is_flow = "enstrophy" in history
    unknown = "omega" if 'model = "euler"' in (arguments.run / "case.toml").read_text() else "rho"
    last = load_mesh(arguments.run, arguments.mesh or (unknown if is_flow else "f")).isel(time=-1)
    print(last.coords)

    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
    last.transpose().plot(ax=left)
    history["energy_y" if is_flow else "field_energy"].plot.line(ax=right, yscale="log")
    if arguments.picture:
        figure.savefig(arguments.picture)
    else:
        plt.show()


if __name__ == "__main__":
    main()
