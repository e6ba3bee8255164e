"""Arrays of the state on their way into the solver."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .case import Case
from .errors import InputError

Arrays = ArrayLike | Mapping[str, ArrayLike]
Axes = dict[str, list[float]]
# Of a cell. Coordinates that were stored in single precision still fit.
_LARGEST_OFFSET = 1e-3


def _aligned(array: xr.DataArray, mesh: str, axes: Axes) -> xr.DataArray:
    """The array in the grid's order, if the coordinates that it has are the grid's."""
    for name, points in axes.items():
        if name not in array.coords or array.sizes.get(name) != len(points) or len(points) == 1:
            continue
        array = array.sortby(name)
        given = array[name].values
        if not np.allclose(given, points, rtol=0, atol=_LARGEST_OFFSET * (points[1] - points[0])):
            raise InputError(
                f"the array for {mesh} has {name} from {given[0]:g} to {given[-1]:g}, and the grid from "
                f"{points[0]:g} to {points[-1]:g}\n"
                "help: interpolate it, or give its .values to take it point by point"
            )
    if set(array.dims) == set(axes):
        return array.transpose(*axes)
    if any(name in axes and name != own for name, own in zip(array.dims, axes, strict=False)):
        raise InputError(f"the array for {mesh} has the axes {array.dims}, but the grid has {tuple(axes)}")
    return array


def _doubles(array: ArrayLike, mesh: str, axes: Axes) -> bytes:
    if isinstance(array, xr.DataArray):
        array = _aligned(array, mesh, axes)
    if np.ma.is_masked(array):
        raise InputError(f"the array for {mesh} has masked values; fill them")
    values, shape = np.asarray(array), tuple(map(len, axes.values()))
    if values.dtype.kind not in "fiub":
        raise InputError(f"the array for {mesh} holds {values.dtype}, and not real numbers")
    if values.shape != shape:
        cure = "; it would fit transposed" if values.shape == shape[::-1] else ""
        grid = f"the grid [{', '.join(axes)}] is {shape}"
        raise InputError(f"the array for {mesh} has the shape {values.shape}, but {grid}{cure}")
    return values.astype(np.float64, copy=False).tobytes()


def for_inputs(case: Case, arrays: Arrays) -> list[bytes | None]:
    """An entry for each unknown of the case, and then for each part of an electromagnetic field."""
    inputs = {mesh: dict(axes) for mesh, axes in case._native.inputs()}
    unknowns = [mesh for mesh in inputs if not mesh.startswith(("E", "B"))]
    known = ", ".join(mesh.removeprefix("f_") for mesh in inputs)
    if not isinstance(arrays, Mapping):
        if len(unknowns) > 1:
            raise InputError(f"give the arrays as a dict, by species: {known}")
        arrays = {unknowns[0]: arrays}
    given = {}
    for name, array in arrays.items():
        mesh = next((mesh for mesh in (f"f_{name}", str(name).replace("/", "")) if mesh in inputs), None)
        if mesh is None:
            raise InputError(f"the case has no {name!r}; it has {known}")
        given[mesh] = _doubles(array, mesh, inputs[mesh])
    return [given.get(mesh) for mesh in inputs]
