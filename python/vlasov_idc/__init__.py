"""Vlasov-Poisson, Vlasov-Maxwell, the guiding-centre model and 2-D Euler flow.

Make a `Case`. Then step a `Simulation` of it in memory, or `run` it into a folder, which `open_run` reads.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._native import VERSION as __version__
from .case import Case
from .errors import BlowUpError, BusyError, CaseWarning, Error, InputError, StorageError

if TYPE_CHECKING:
    from .accuracy import Refinement, Verification, refine, verify
    from .runs import Fit, Run, open_run, run
    from .simulation import Simulation

__all__ = [
    "BlowUpError",
    "BusyError",
    "Case",
    "CaseWarning",
    "Error",
    "Fit",
    "InputError",
    "Refinement",
    "Run",
    "Simulation",
    "StorageError",
    "Verification",
    "__version__",
    "open_run",
    "refine",
    "run",
    "verify",
]


def __dir__() -> list[str]:
    return __all__


def __getattr__(name: str) -> object:
    # These need xarray, which would add a second to every start of the command.
    if name in __all__:
        modules = (import_module(home, __name__) for home in (".runs", ".simulation", ".accuracy"))
        return next(getattr(module, name) for module in modules if hasattr(module, name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
