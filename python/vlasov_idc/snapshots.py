"""The snapshots of a run. Values are read from the files only when, and as far as, they are used."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, overload

import h5py
import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from . import _native
from .errors import InputError, StorageError

Coordinates = dict[str, NDArray[np.float64]]


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    # Given an open file, HDF5 neither locks it nor minds how else the process has it open.
    try:
        with path.open("rb") as stream, h5py.File(stream) as file:
            yield file
    except OSError as cause:
        raise StorageError(f"cannot read {path}: {cause}") from cause


def _identity(file: h5py.File) -> object:
    return file["vlasov_idc"].attrs.get("checksum")


class Snapshot(Mapping[str, xr.DataArray]):
    """The meshes of one file by name, with its `step` and `time`."""

    def __init__(self, path: Path) -> None:
        self.path, self._is_verified = Path(path).absolute(), False
        self._axes: dict[str, Coordinates] = {}
        with _opened(self.path) as file:
            self._identity = _identity(file)
            if file["vlasov_idc"].attrs["format_version"] > _native.FORMAT_VERSION:
                raise InputError(f"{path} has a newer format than this package reads; update it")
            ((step, iteration),) = file["data"].items()
            self.step, self.time = int(step), float(iteration.attrs["time"])
            for name, record in iteration["meshes"].items():
                is_vector = isinstance(record, h5py.Group)
                parts = {f"{name}/{part}": record[part] for part in record} if is_vector else {name: record}
                labels, starts, spacings = (
                    record.attrs[key] for key in ("axisLabels", "gridGlobalOffset", "gridSpacing")
                )
                for mesh, dataset in parts.items():
                    firsts = starts + spacings * dataset.attrs["position"]
                    axes = zip(labels, firsts, spacings, dataset.shape, strict=True)
                    self._axes[mesh] = {
                        label.decode(): start + spacing * np.arange(count)
                        for label, start, spacing, count in axes
                    }

    def _read(self, mesh: str, key: tuple[Any, ...]) -> NDArray[np.float64]:
        with _opened(self.path) as file:
            is_same = _identity(file) == self._identity
            if is_same:
                values = np.asarray(file[f"data/{self.step}/meshes/{mesh}"][key])
        if not is_same:
            raise StorageError(
                f"another run has replaced {self.path}\nhelp: ask the run for its snapshots again"
            )
        # The state has the most axes, so a look at a field, or at a part, never costs a pass over it.
        is_largest = values.ndim == max(map(len, self._axes.values()))
        if (
            is_largest
            and values.size == math.prod(map(len, self._axes[mesh].values()))
            and not self._is_verified
        ):
            _native.verify(self.path)
            self._is_verified = True
        return values

    def __getitem__(self, mesh: str) -> xr.DataArray:
        return _over_time([self], mesh).isel(time=0)

    def __contains__(self, mesh: object) -> bool:
        return mesh in self._axes

    def __iter__(self) -> Iterator[str]:
        return iter(self._axes)

    def __len__(self) -> int:
        return len(self._axes)

    def __repr__(self) -> str:
        return f"<snapshot at t = {self.time:g}: {', '.join(self)}>"


class _Stored(BackendArray):
    """One mesh in several files, with time as the first axis."""

    def __init__(self, snapshots: list[Snapshot], mesh: str) -> None:
        self.snapshots, self.mesh = snapshots, mesh
        self.shape = (len(snapshots), *map(len, snapshots[0]._axes[mesh].values()))
        self.dtype = np.dtype(np.float64)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> object:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)

    def _read(self, key: tuple[Any, ...]) -> NDArray[np.float64]:
        values = np.empty(np.broadcast_to(0.0, self.shape)[key].shape)
        for place, index in np.ndenumerate(np.arange(len(self.snapshots))[key[0]]):
            values[place] = self.snapshots[index]._read(self.mesh, key[1:])
        return values


def _over_time(snapshots: list[Snapshot], mesh: str) -> xr.DataArray:
    holders = [snapshot for snapshot in snapshots if mesh in snapshot]
    if not holders:
        known = sorted({name for snapshot in snapshots for name in snapshot})
        raise KeyError(f"no snapshot holds {mesh!r}; there are {', '.join(known) or 'none'}")
    coordinates = {"time": np.array([snapshot.time for snapshot in holders]), **holders[0]._axes[mesh]}
    values = xr.Variable(list(coordinates), indexing.LazilyIndexedArray(_Stored(holders, mesh)))
    return xr.DataArray(values, coordinates, name=mesh.replace("/", "_"))


class Snapshots:
    """`snapshots[-1]` is the last `Snapshot`, and `snapshots["f"]` that mesh over time."""

    def __init__(self, folder: Path) -> None:
        self._all = [Snapshot(path) for path in folder.glob("data_*.h5")]
        self._all.sort(key=lambda snapshot: snapshot.step)

    @overload
    def __getitem__(self, key: int) -> Snapshot: ...
    @overload
    def __getitem__(self, key: slice) -> list[Snapshot]: ...
    @overload
    def __getitem__(self, key: str) -> xr.DataArray: ...
    def __getitem__(self, key: int | slice | str) -> Snapshot | list[Snapshot] | xr.DataArray:
        return _over_time(self._all, key) if isinstance(key, str) else self._all[key]

    def __iter__(self) -> Iterator[Snapshot]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)

    def __repr__(self) -> str:
        return f"<{len(self)} snapshots, at t = {', '.join(f'{snapshot.time:g}' for snapshot in self)}>"
