"""The settings of a simulation."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _native
from .errors import InputError

Settings = Mapping[str, object]


def _plain(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise InputError(f"a case cannot hold {value!r}; give a number, a formula in a string, a list or a dict")


def _to_json(settings: Settings | None) -> str:
    if not isinstance(settings, Mapping | None):
        raise InputError(f"settings are a dict, not {settings!r}; Case.load reads a file")
    return json.dumps(dict(settings or {}), default=_plain)


class Case:
    """A checked case, from the tables of a case file as nested dicts.

    `overrides` replace single keys, as in `{"time.end": 10}`. A bad case raises `InputError`.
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

    def __reduce__(self) -> tuple[type["Case"], tuple[Settings]]:
        return Case, (self.to_dict(),)

    def __repr__(self) -> str:
        return self._native.text()
