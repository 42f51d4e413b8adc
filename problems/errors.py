"""Failures that the harness turns into a message or a status, with no traceback."""


class InputError(ValueError):
    """A config, a data file or a parameter is wrong. The message names the cause and what to write instead."""


class UnavailableError(RuntimeError):
    """A licence, a package or a data set is missing on this machine."""


class UnsupportedError(TypeError):
    """The problem lacks something that the solver needs."""
