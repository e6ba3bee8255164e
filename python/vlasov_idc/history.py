"""Histories as xarray data."""

from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray


def as_dataset(columns: list[str], values: NDArray[np.float64]) -> xr.Dataset:
    table = values.reshape(-1, len(columns))
    return xr.Dataset({name: ("time", table[:, index]) for index, name in enumerate(columns)})


def read(path: Path) -> xr.Dataset:
    # What follows the last line end is a row that a job is still writing.
    header, *lines = path.read_text().split("\n")[:-1] or ["time"]
    columns = header.strip().split(",")
    rows = [row for line in lines if len(row := line.split(",")) == len(columns) and line[0].isdigit()]
    return as_dataset(columns, np.array(rows, dtype=np.float64))
