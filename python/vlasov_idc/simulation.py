"""A case that is stepped in memory."""

import json
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr

from . import _native, display
from .arrays import Arrays, for_inputs
from .case import CaseLike, as_case
from .errors import BusyError, InputError
from .history import as_dataset
from .progress import Progress


class Simulation:
    """The state of a case, at time 0 to begin with. It writes no file, and can be copied and pickled.

    `case` is a `Case`, its tables or the path of its file. `initial` replaces the case's initial data: an
    array with the space axes first, or a dict of arrays by species and by part of an electromagnetic field.
    `threads` defaults to the cores that the process may use.
    """

    def __init__(self, case: CaseLike, initial: Arrays | None = None, threads: int | None = None) -> None:
        self.case, self._threads, self._lock = as_case(case), threads, threading.Lock()
        arrays = [] if initial is None else for_inputs(self.case, initial)
        self._native = _native.Simulation(self.case._native, arrays, threads, Progress())

    @contextmanager
    def _alone(self) -> Iterator[_native.Simulation]:
        # The wait outlasts another thread's look at the state, but not its run.
        if not self._lock.acquire(timeout=0.1):
            raise BusyError(
                "another thread is using this simulation\nhelp: wait for it, or give each thread a copy"
            )
        try:
            yield self._native
        finally:
            self._lock.release()

    @property
    def time(self) -> float:
        """The simulated time."""
        with self._alone() as native:
            return native.time()

    @property
    def steps(self) -> int:
        """The number of steps taken."""
        with self._alone() as native:
            return native.steps()

    @property
    def is_finished(self) -> bool:
        """Whether the end time is reached."""
        with self._alone() as native:
            return native.is_finished()

    @property
    def history(self) -> xr.Dataset:
        """The columns that history.csv would have so far, over time."""
        with self._alone() as native:
            values, columns = native.history()
        return as_dataset(columns, np.frombuffer(values))

    @property
    def accuracy(self) -> dict[str, Any]:
        """As in summary.json: step_error, estimated_error, resolved_until and coarsest_axis."""
        with self._alone() as native:
            return dict(json.loads(native.accuracy()))

    def step(self) -> None:
        """Takes the step that the program would take, or none after the end."""
        with self._alone() as native:
            native.step(Progress())

    def run(self, until: float | None = None, *, quiet: bool = False) -> None:
        """Steps to the time `until`, which may lie beyond the case's end, or else to that end.

        Ctrl-C stops it between two steps, and it can then go on.
        """
        with self._alone() as native, Progress(quiet) as progress:
            if until is not None and not native.time() * (1 - 1e-12) <= until < math.inf:
                raise InputError(f"cannot run until {until}: the time is already {native.time()}")
            native.run(until, progress)

    def mesh(self, name: str) -> xr.DataArray:
        """A copy of a mesh that a snapshot could hold now, such as "f", "E/x" or "density"."""
        with self._alone() as native:
            (values, axes), time = native.mesh(name), native.time()
        shaped = np.frombuffer(values).reshape([len(points) for _, points in axes])
        return xr.DataArray(shaped, axes, name=name.replace("/", "_")).assign_coords(time=time)

    def set_state(self, arrays: Arrays) -> None:
        """Replaces the state, or some parts of it, and keeps the time. `arrays` are as for `initial`."""
        with self._alone() as native:
            native.replace(for_inputs(self.case, arrays))

    def __getstate__(self) -> dict[str, Any]:
        with self._alone() as native:
            return {**vars(self), "_native": native.save(), "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        native = _native.Simulation.restore(state["case"]._native, state["_native"], state["_threads"])
        vars(self).update(state, _native=native, _lock=threading.Lock())

    def __repr__(self) -> str:
        return f"<simulation at t = {self.time:g}, after {self.steps} steps>"

    def _repr_html_(self) -> str:
        grids = {
            mesh: " × ".join(f"{name} {len(points)}" for name, points in axes)
            for mesh, axes in self.case._native.inputs()
        }
        progress = {"time": self.time, "steps": self.steps, "scheme": self.case.to_dict()["scheme"]}
        return display.table("Simulation", progress | grids | display.accuracy_rows(self.accuracy))
