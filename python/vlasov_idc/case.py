"""The settings of a simulation."""

import json
import math
import numbers
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _native, display
from .errors import InputError

Settings = Mapping[str, object]


def _plain(key: str, value: object) -> object:
    """The value in the types of TOML."""
    if isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Integral) and -(2**63) <= int(value) < 2**63:
        return int(value)
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return float(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(name): _plain(f"{key}.{name}".lstrip("."), part) for name, part in value.items()}
    if isinstance(value, Sequence):
        return [_plain(key, part) for part in value]
    # These are the arrays and the truth values of NumPy, and xarray's data.
    array = getattr(value, "values", value)
    if hasattr(array, "tolist") and not isinstance(value, numbers.Number):
        return _plain(key, array.tolist())
    kinds = "a finite number, a formula in a string, a list or a dict"
    raise InputError(f"{key}: a case cannot hold {value!r}\nhelp: give {kinds}")


def _to_json(settings: Settings | None) -> str:
    if not isinstance(settings, Mapping | None):
        raise InputError(f"settings are a dict, not {settings!r}; Case.load reads a file")
    return json.dumps(_plain("", settings or {}))


def _rows(tables: Settings, prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in tables.items():
        if isinstance(value, Mapping) and any(isinstance(part, Mapping) for part in value.values()):
            yield from _rows(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


class Case:
    """A checked case, from the tables of a case file as nested dicts.

    `overrides` replace single keys, as in `{"time.end": 10}` or `{"time": {"end": 10}}`. A bad case raises
    `InputError`.
    """

    def __init__(self, tables: Settings, overrides: Settings | None = None) -> None:
        self._native = _native.Case(_to_json(tables), _to_json(overrides))

    @classmethod
    def _around(cls, native: _native.Case) -> "Case":
        case = cls.__new__(cls)
        case._native = native
        return case

    @classmethod
    def load(cls, path: str | os.PathLike[str], overrides: Settings | None = None) -> "Case":
        """Reads a case file."""
        return cls._around(_native.Case.load(Path(path), _to_json(overrides)))

    @classmethod
    def example(cls, name: str, overrides: Settings | None = None) -> "Case":
        """A bundled case, such as "weak-landau"."""
        settings = {"output.directory": f"runs/{name}", **(overrides or {})}
        return cls._around(_native.Case.example(name, _to_json(settings)))

    def to_dict(self) -> dict[str, Any]:
        """The tables, with defaults and overrides filled in."""
        return dict(json.loads(self._native.tables()))

    def __reduce__(self) -> tuple[type["Case"], tuple[Settings, Settings]]:
        return Case, (self.to_dict(), {"output.directory": self._native.directory()})

    def __repr__(self) -> str:
        return self._native.text()

    def _repr_html_(self) -> str:
        return display.table("Case", dict(_rows(self.to_dict())))


CaseLike = Case | Settings | str | os.PathLike[str]


def as_case(case: CaseLike) -> Case:
    """A case from itself, from its tables, or from the path of its file."""
    if isinstance(case, Case):
        return case
    if isinstance(case, Mapping):
        return Case(case)
    if isinstance(case, str | os.PathLike):
        return Case.load(case)
    raise InputError(f"{case!r} is no case\nhelp: give a Case, a dict of tables, or a path for Case.load")
