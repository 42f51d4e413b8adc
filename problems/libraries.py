"""The optional libraries, in the versions that give right answers."""

import importlib
from functools import cache
from importlib import metadata
from typing import Any

from packaging.version import Version

from problems.errors import UnavailableError

# As in pyproject.toml, whose limits do not bind a library that was installed for some other purpose.
OLDEST = {"highspy": "1.16.1"}  # earlier ones drop a constant in a row of an LP file without a word


@cache
def _version(module: str) -> str:
    return metadata.version(module)


def peer(module: str) -> Any:
    """Import another library, or report that it is missing or too old."""
    try:
        library = importlib.import_module(module)
    except ImportError:
        raise UnavailableError(f"{module} is not installed; it comes with splitbench's extra `peers`") from None
    if module in OLDEST and Version(_version(module)) < Version(OLDEST[module]):
        raise UnavailableError(f"{module} {_version(module)} can give wrong answers; install {OLDEST[module]} or later")
    return library
