"""Runs in folders, the same that the command writes and reads."""

import json
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr

from . import _native, display, history
from .case import Case, CaseLike, as_case
from .errors import CaseWarning, InputError
from .progress import Progress
from .snapshots import Snapshots


@dataclass(frozen=True)
class Fit:
    """The growth rate and the frequency of an amplitude, between the times `start` and `end`."""

    column: str
    start: float
    end: float
    growth_rate: float
    growth_rate_uncertainty: float
    frequency: float
    frequency_uncertainty: float
    samples: int
    peaks: int
    warnings: list[str]
    mean: float | None = None


class Run:
    """A run's folder. Each attribute is read when it is asked for, so the run may still be going."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        if not (self.folder / "history.csv").exists():
            raise InputError(f"{folder} has no history.csv\nhelp: give the folder of a run")

    @property
    def case(self) -> Case:
        """The case as run."""
        return Case.load(self.folder / "case.toml")

    @property
    def summary(self) -> dict[str, Any]:
        """The contents of summary.json."""
        return dict(json.loads((self.folder / "summary.json").read_text()))

    @property
    def history(self) -> xr.Dataset:
        """Every column of history.csv, over time."""
        return history.read(self.folder / "history.csv")

    @property
    def snapshots(self) -> Snapshots:
        """The snapshots by number, and their meshes over time by name."""
        return Snapshots(self.folder / "snapshots")

    def fit(self, start: float | None = None, end: float | None = None, column: str | None = None) -> Fit:
        """Fits the field's amplitude, or another column of the history, as the command `fit` does."""
        fields = json.loads(_native.fit(self.folder, column, (start, end)))
        for warning in fields["warnings"]:
            warnings.warn(warning, CaseWarning, stacklevel=2)
        return Fit(start=fields.pop("from"), end=fields.pop("to"), **fields)

    def plot(self, only: Sequence[str] = (), log: bool = False, frames: int | None = None) -> list[Path]:
        """Draws the pictures of the command `plot`, and gives their paths."""
        if frames is not None and frames < 1:
            raise InputError("frames must be 1 or more")
        names = [only] if isinstance(only, str) else list(only)
        return _native.plot(self.folder, (names, log, frames), Progress())

    def __repr__(self) -> str:
        return f"<run in {self.folder}>"

    def _repr_html_(self) -> str:
        summary, snapshots = self.summary, self.snapshots
        rows = {name: summary[name] for name in ("status", "time", "steps", "wall_seconds", "drift")}
        meshes = ", ".join(dict.fromkeys(mesh for snapshot in snapshots for mesh in snapshot))
        contents = {
            "snapshots": f"{len(snapshots)}, with {meshes}",
            "history": ", ".join(map(str, self.history)),
        }
        return display.table(f"Run in {self.folder.name}", rows | display.accuracy_rows(summary) | contents)


def open_run(folder: str | os.PathLike[str]) -> Run:
    """Opens the folder of a run, from this or any earlier release."""
    return Run(folder)


def run(
    case: CaseLike,
    output: str | os.PathLike[str] | None = None,
    *,
    resume: bool = False,
    overwrite: bool = False,
    threads: int | None = None,
    quiet: bool = False,
) -> Run:
    """Does what the command `run` does, for a `Case`, its tables or the path of its file.

    Ctrl-C leaves a checkpoint, from which `resume=True` goes on.
    """
    if resume and overwrite:
        raise InputError("give either resume or overwrite, not both")
    case = as_case(case)
    folder = Path(case._native.directory() if output is None else output)
    start = "resume" if resume else "overwrite" if overwrite else "refuse"
    with Progress(quiet) as progress:
        _native.run(case._native, folder, start, threads, progress)
    return Run(folder)
