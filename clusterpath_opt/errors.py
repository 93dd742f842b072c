"""The exceptions that the package raises on purpose."""


class ClusterpathError(Exception):
    """Base class of every error below."""


class InputError(ClusterpathError, ValueError):
    """A file, an instance or an argument is not acceptable. The message names the place and the cause."""


class MethodRefusedError(ClusterpathError):
    """The method cannot take this instance. The message names a method that can."""


class SolverError(ClusterpathError):
    """A method broke down, or its answer failed the walk checker."""
