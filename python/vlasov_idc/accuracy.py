"""Measures the error of a case with other runs, and refines a case until that is small enough."""

import json
import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native
from .case import CaseLike, as_case
from .errors import InputError
from .progress import Progress
from .runs import Run


@dataclass(frozen=True)
class Verification:
    """The relative `error` of the `subject`, which is the sum of its `parts`."""

    subject: str
    error: float
    parts: dict[str, float]
    growth_rate: float | None
    frequency: float | None
    warnings: list[str]


@dataclass(frozen=True)
class Refinement(Verification):
    """That of the `run` that is kept, which is the case with these `overrides`."""

    is_met: bool
    overrides: list[str]
    rounds: list[dict[str, Any]]
    reason: str | None
    holds_until: float | None
    run: Run


def _subject(
    column: str | None, fit: bool, start: float | None, end: float | None
) -> tuple[str | None, tuple[float | None, float | None] | None]:
    if not fit and (start, end) != (None, None):
        raise InputError("start and end are the window of a fit\nhelp: add fit=True")
    return column, (start, end) if fit else None


def _verdict(found: dict[str, Any]) -> dict[str, Any]:
    unknown: dict[str, Any] = {"subject": "", "error": math.nan, "parts": {}, "warnings": []}
    return {name: found.get(name, unknown.get(name)) for name in Verification.__dataclass_fields__}


def verify(
    case: CaseLike,
    *,
    column: str | None = None,
    fit: bool = False,
    start: float | None = None,
    end: float | None = None,
    threads: int | None = None,
    quiet: bool = False,
) -> Verification:
    """Does what the command `verify` does. It judges the field, a `column`, or the `fit` of one."""
    with Progress(quiet) as progress:
        text = _native.measure_error(
            as_case(case)._native, _subject(column, fit, start, end), threads, progress
        )
    return Verification(**_verdict(json.loads(text)))


def refine(
    case: CaseLike,
    accuracy: float,
    output: str | os.PathLike[str] | None = None,
    *,
    overwrite: bool = False,
    wall_limit: float | None = None,
    column: str | None = None,
    fit: bool = False,
    start: float | None = None,
    end: float | None = None,
    threads: int | None = None,
    quiet: bool = False,
) -> Refinement:
    """Does what the command `refine` does, and warns if it fails. The `wall_limit` is in seconds."""
    if not 1e-14 <= accuracy < 1:
        raise InputError("the accuracy is a relative error from 1e-14 to below 1")
    native = as_case(case)._native
    folder = Path(native.directory() if output is None else output)
    with Progress(quiet) as progress:
        goal = (accuracy, folder, overwrite, wall_limit)
        found = json.loads(_native.refine(native, _subject(column, fit, start, end), goal, threads, progress))
    own = {name: found[name] for name in ("is_met", "rounds", "reason", "holds_until")}
    return Refinement(**_verdict(found), **own, overrides=found.get("overrides", []), run=Run(folder))
