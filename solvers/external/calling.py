"""What the calls of other libraries share."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.errors import InputError
from problems.ledger import seconds_left
from problems.structures import Inclusion
from problems.types import Matrix, Vector
from solvers.contract import OneShot, answer

UNLIMITED_STEPS = 10**9  # for a library that is to end on its tolerance or on the harness's time limit
OVERTIME = 0.01  # seconds
LONGEST_LIMIT = 1e9  # seconds; not every library takes infinity
TIGHTENING = 100  # each further try divides the library's tolerance by this
_LIMIT = re.compile(r"^max_?(iter|epochs)|(iter(ation)?|time|work)_?limit", re.IGNORECASE)  # as the libraries name them

Options = dict[str, bool | int | float | str]  # a library's settings, under its own names


def time_limit() -> float:
    """Return the seconds to give a library. They end just after the run's own, so that the run ends as a timeout."""
    return min(max(seconds_left(), 0.0) + OVERTIME, LONGEST_LIMIT)


def set_options(library: str, options: Options | None, set_one: Callable[[str, Any], object]) -> None:
    """Call `set_one` with each option's name and value. An option that the `library` refuses is named in the error."""
    for name, value in (options or {}).items():
        try:
            set_one(name, value)
        except (AttributeError, TypeError, ValueError, OverflowError):
            raise InputError(f"options: {library} has no setting `{name}` that takes {value!r}") from None


def by_columns(matrix: Matrix) -> Matrix:
    """Return the matrix in compressed columns with 32-bit indices, which the libraries take."""
    result = sp.csc_matrix(matrix)
    result.sort_indices()
    result.indices = result.indices.astype(np.int32)
    result.indptr = result.indptr.astype(np.int32)
    return result


def has_limit(options: Options | None) -> bool:
    """Tell whether the user's `options` limit the library's steps or its time. Further tries would exceed that."""
    return any(map(_LIMIT.search, options or {}))


def plan(ours: Callable[[float], Options], options: Options | None, target: float, tries: int) -> list[Options]:
    """Return a library's settings for each try: `ours` for an ever tighter target, and then the user's `options`.

    A try that would change nothing is left out.
    """
    merged = [ours(target / TIGHTENING**k) | (options or {}) for k in range(1 if has_limit(options) else tries)]
    return [settings for k, settings in enumerate(merged) if settings not in merged[:k]]


def answers(problem: Inclusion, attempt: Callable[[Options], tuple[Vector, str]], tries: list[Options]) -> OneShot:
    """Yield a library's point for the settings of each of the `tries`.

    A library's tolerance does not mean what the harness's does. So while its point does not pass, it gets a tighter
    one.
    """
    word = ""
    for settings in tries:
        word = yield from answer(problem, *attempt(settings))
    return word
