"""A case that is stepped in memory."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from . import _native
from .case import Case
from .errors import InputError
from .history import as_dataset
from .progress import Progress

Initial = ArrayLike | Mapping[str, ArrayLike] | None


def _doubles(array: ArrayLike, mesh: str, axes: list[str], shape: list[int]) -> bytes:
    if isinstance(array, xr.DataArray) and set(array.dims) == set(axes):
        array = array.transpose(*axes)
    if np.ma.is_masked(array):
        raise InputError(f"the array for {mesh} has masked values; fill them")
    values = np.asarray(array)
    if values.dtype.kind not in "fiub":
        raise InputError(f"the array for {mesh} holds {values.dtype}, and not real numbers")
    if list(values.shape) != shape:
        cure = "; it would fit transposed" if list(values.shape) == shape[::-1] else ""
        grid = f"the grid [{', '.join(axes)}] is {tuple(shape)}"
        raise InputError(f"the array for {mesh} has the shape {values.shape}, but {grid}{cure}")
    return values.astype(np.float64, copy=False).tobytes()


def _arrays(case: Case, initial: Initial) -> list[bytes | None]:
    unknowns = case._native.unknowns()
    names = [mesh.removeprefix("f_") for mesh, _, _ in unknowns]
    if initial is None:
        return []
    if not isinstance(initial, Mapping):
        if len(names) > 1:
            raise InputError(f"give the initial arrays as a dict, by species: {', '.join(names)}")
        initial = {names[0]: initial}
    if unknown := set(initial) - set(names):
        raise InputError(f"the case has no {unknown.pop()!r}; it has {', '.join(names)}")
    pairs = zip(names, unknowns, strict=True)
    return [_doubles(initial[name], *grid) if name in initial else None for name, grid in pairs]


class Simulation:
    """The state of a case, at time 0 to begin with. It writes no file.

    `initial` replaces the case's initial data: an array with the space axes first, or with species a dict of
    arrays by name. `threads` defaults to the cores that the process may use.
    """

    def __init__(self, case: Case, initial: Initial = None, threads: int | None = None) -> None:
        self.case = case
        self._native = _native.Simulation(case._native, _arrays(case, initial), threads, Progress())

    @property
    def time(self) -> float:
        """The simulated time."""
        return self._native.time()

    @property
    def steps(self) -> int:
        """The number of steps taken."""
        return self._native.steps()

    @property
    def is_finished(self) -> bool:
        """Whether the end time is reached."""
        return self._native.is_finished()

    @property
    def history(self) -> xr.Dataset:
        """The columns that history.csv would have so far, over time."""
        values, columns = self._native.history()
        return as_dataset(columns, np.frombuffer(values))

    @property
    def accuracy(self) -> dict[str, Any]:
        """As in summary.json: step_error, estimated_error, resolved_until and coarsest_axis."""
        found: dict[str, Any] = json.loads(self._native.accuracy())
        return found

    def step(self) -> None:
        """Takes the step that the program would take, or none after the end."""
        self._native.step(Progress())

    def run(self, until: float | None = None, *, quiet: bool = False) -> None:
        """Steps to the time `until`, which may lie beyond the case's end, or else to that end.

        Ctrl-C stops it between two steps, and it can then go on.
        """
        if until is not None and not self.time * (1 - 1e-12) <= until < math.inf:
            raise InputError(f"cannot run until {until}: the time is already {self.time}")
        with Progress(quiet) as progress:
            self._native.run(until, progress)

    def mesh(self, name: str) -> xr.DataArray:
        """A copy of a mesh that a snapshot could hold now, such as "f", "E/x" or "density"."""
        values, axes = self._native.mesh(name)
        shaped = np.frombuffer(values).reshape([len(points) for _, points in axes])
        return xr.DataArray(shaped, axes, name=name).assign_coords(time=self.time)
