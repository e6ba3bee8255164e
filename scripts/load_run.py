#!/usr/bin/env python3
"""Load a run as xarray data with coordinates, and plot it. Needs h5py, xarray and matplotlib.

Usage: load_run.py DIR [MESH] [PICTURE.png]
"""

import argparse
from pathlib import Path

import h5py
import matplotlib.pyplot as plt
import numpy as np
import xarray as xr


def load_history(run: Path) -> xr.Dataset:
    """Every column of history.csv, over time."""
    table = np.genfromtxt(run / "history.csv", delimiter=",", names=True, ndmin=1)
    return xr.Dataset({name: ("time", table[name]) for name in table.dtype.names or ()})


def load_snapshot(path: Path, mesh: str) -> xr.DataArray | None:
    """A mesh such as "f" or "E/x", or None if this snapshot does not hold it."""
    with h5py.File(path) as file:
        (iteration,) = file["data"].values()
        meshes = iteration["meshes"]
        if mesh not in meshes:
            return None
        values, grid = meshes[mesh][...], meshes[mesh.split("/")[0]].attrs
        axes = zip(
            grid["axisLabels"], grid["gridGlobalOffset"], grid["gridSpacing"], values.shape, strict=True
        )
        coordinates = [(name.decode(), start + step * np.arange(count)) for name, start, step, count in axes]
        return xr.DataArray(values, coordinates, name=mesh).assign_coords(time=iteration.attrs["time"])


def load_mesh(run: Path, mesh: str) -> xr.DataArray:
    """A mesh from all the snapshots that hold it, with time as the first axis."""
    snapshots = (load_snapshot(path, mesh) for path in sorted(run.glob("snapshots/*.h5")))
    found = [snapshot for snapshot in snapshots if snapshot is not None]
    if not found:
        raise SystemExit(f"no snapshot in {run} holds {mesh}")
    return xr.concat(found, "time")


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
