"""A linear or quadratic program, as a file states it."""

import io
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.arrays import as_matrix, as_number, real_array, require_length
from problems.errors import InputError
from problems.types import Matrix, Vector

INFINITE = 9e19  # files write infinity as 1e20 or 1e30, and some just below the first
_MAT_KEYS = ("P", "q", "r", "A", "l", "u", "m", "n")  # the last two only repeat the shape of A


@dataclass(frozen=True)
class ProgramData:
    """Optimise ½xᵀPx + qᵀx + constant, with row_lower ≤ A_i x + ½xᵀQ_i x ≤ row_upper and lower ≤ x ≤ upper."""

    name: str
    P: Matrix
    q: Vector
    constant: float
    A: Matrix
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    curved: dict[int, Matrix] = field(default_factory=dict)  # Q_i, by row
    is_maximised: bool = False
    published: float = math.nan  # its optimal value, if it is a file of a named set
    notes: tuple[str, ...] = ()  # on what the reader left out, or read in one of several ways


def with_infinities(values: Vector) -> Vector:
    return np.where(np.abs(values) >= INFINITE, np.copysign(np.inf, values), values)


def _variables(content: bytes, name: str) -> dict[str, Any]:
    from scipy.io import loadmat

    try:
        found: dict[str, Any] = loadmat(io.BytesIO(content))
    except NotImplementedError:
        raise InputError(f"{name} is in MATLAB's format 7.3; save it with -v7") from None
    except Exception as error:  # a damaged file raises errors of many kinds
        raise InputError(f"{name} is cut short or corrupt ({error})") from None
    if missing := [key for key in ("P", "q", "A", "l", "u") if key not in found]:
        raise InputError(f"{name} lacks {', '.join(missing)}; a program needs P, q, A, l and u, and may have r")
    return found


def read_mat(content: bytes, name: str) -> ProgramData:
    """Return the program in a MATLAB file, which states it as ½xᵀPx + qᵀx + r with l ≤ Ax ≤ u.

    If A ends in the identity, those rows are the bounds.
    """
    found = _variables(content, name)
    q, low, high = (real_array(f"{name}: {key}", found[key]).ravel() for key in "qlu")
    P, A = (sp.csr_array(as_matrix(f"{name}: {key}", found[key], q.size)) for key in "PA")
    low = with_infinities(low)
    high = with_infinities(high)
    size = q.size
    require_length(f"{name}: A", A.shape[1], f"q has {size} entries", size, "columns")
    for key, side in (("l", low), ("u", high)):
        require_length(f"{name}: {key}", side.size, f"A has {A.shape[0]} rows", A.shape[0])
        if np.isnan(side).any():
            raise InputError(f"{name}: {key}[{np.argmax(np.isnan(side))}] is nan")
    constant = as_number(f"{name}: r", found.get("r", 0.0))
    others = [key for key in found if not key.startswith("__") and key not in _MAT_KEYS]
    notes = (f"its variables {', '.join(others)} are left out",) if others else ()
    count = A.shape[0] - size
    if count >= 0 and not (A[count:] - sp.eye_array(size)).count_nonzero():
        return ProgramData(
            name, P, q, constant, A[:count], low[:count], high[:count], low[count:], high[count:], notes=notes
        )
    return ProgramData(name, P, q, constant, A, low, high, np.full(size, -np.inf), np.full(size, np.inf), notes=notes)
