"""The exceptions, which carry the program's own messages."""


class Error(Exception):
    """Any failure of the solver."""


class InputError(Error, ValueError):
    """A bad case, argument or input file."""


class BlowUpError(Error, ArithmeticError):
    """The solution is no longer finite, or has grown without bound."""


class StorageError(Error, OSError):
    """A file could not be read or written."""


class BusyError(StorageError):
    """Another job is using the folder, or another thread the simulation."""


class CaseWarning(UserWarning):
    """Something looks wrong with a case that can still be run."""


def of_exit_code(code: int, message: str) -> Error:
    return {2: InputError, 3: BlowUpError, 4: StorageError, 5: BusyError}.get(code, Error)(message)
