"""What a long call says while it works."""

import sys
import warnings
from time import monotonic

from .errors import CaseWarning

_QUIET_SECONDS = 1.0


class Progress:
    """Rewrites one line of standard error, from a second into the call on."""

    def __init__(self, quiet: bool = False) -> None:
        self._next = float("inf") if quiet else monotonic() + _QUIET_SECONDS
        self._has_line = False

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._has_line:
            print(file=sys.stderr)

    def warn(self, message: str) -> None:
        warnings.warn(message, CaseWarning, stacklevel=3)

    def show(self, time: float, end: float, step: int) -> None:
        if monotonic() >= self._next:
            self._next, self._has_line = monotonic() + _QUIET_SECONDS, True
            print(f"\rt = {time:<10.5g} of {end:g}, step {step}", end="", file=sys.stderr, flush=True)
