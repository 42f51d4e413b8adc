"""The arguments of `QCQP`, checked against each other."""

import math
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from problems.arrays import LIMIT_ROUNDING, as_matrix, as_symmetric, as_vector, require_length, uncrossed
from problems.errors import InputError
from problems.linalg import by_rows
from problems.types import Matrix, Vector

FEW_ENTRIES = 0.25  # for each variable


class Constraints(NamedTuple):
    matrices: list[Matrix]
    linear: Matrix
    limits: Vector
    inequalities: int  # the first so many rows; the rest are equalities
    two_sided: Matrix  # the rows whose negatives are the last inequalities


class Rows(NamedTuple):
    """The arguments that make the linear parts."""

    linear: Any
    limits: Any
    lower_limits: Any
    equalities: Any


def read_objective(matrix: Any, vector: Any) -> tuple[Matrix, Vector]:
    vector = as_vector("objective_vector", vector)
    matrix = as_symmetric("objective_matrix", matrix)
    if not vector.size:
        raise InputError("objective_vector is empty; a program needs at least one variable")
    require_length(
        "objective_matrix", matrix.shape[0], f"objective_vector has {vector.size} entries", vector.size, "rows"
    )
    return matrix, vector


def _rows(names: tuple[str, str], matrix: Any, sides: Any, size: int, allowed: float = 0.0) -> tuple[Matrix, Vector]:
    matrix = as_matrix(names[0], matrix, size)
    sides = as_vector(names[1], sides, allowed)
    require_length(names[0], matrix.shape[1], f"objective_vector has {size} entries", size, "columns")
    require_length(names[0], matrix.shape[0], f"{names[1]} has {sides.size} entries", sides.size, "rows")
    return matrix, sides


def _matrices(given: Any, size: int, factored: bool) -> list[Matrix]:
    is_stack = isinstance(given, np.ndarray) and (given.ndim == 3 or given.dtype.kind == "O" or not given.size)
    if not (isinstance(given, list | tuple) or (is_stack and given.ndim)):
        raise InputError("matrices must be a list of matrices: [Q] for one quadratic constraint, and [] for none")
    result = []
    for i, one in enumerate(given):
        name = f"matrices[{i}]"
        matrix = as_matrix(name, one, size) if factored else as_symmetric(name, one)
        if factored or not 0 < matrix.shape[1] <= size:  # a Q_i may cover only the leading variables
            require_length(name, matrix.shape[1], f"objective_vector has {size} entries", size, "columns")
        # As coordinates, a matrix with few entries takes no memory for its empty rows.
        result.append(matrix.tocoo() if sp.issparse(matrix) and matrix.nnz < FEW_ENTRIES * size else matrix)
    return result


def _lower_limits(given: Any, limits: Vector, curved: int) -> Vector:
    lows = as_vector("lower_limits", -math.inf if given is None else given, -math.inf, -math.inf)
    if lows.size != 1:
        require_length("lower_limits", lows.size, f"limits has {limits.size}", limits.size)
    lows = uncrossed(np.full(limits.size, lows), limits)
    if np.isfinite(lows[:curved]).any():
        i = np.argmax(np.isfinite(lows[:curved]))
        raise InputError(f"lower_limits[{i}] is {lows[i]:g}, but a lower limit on a quadratic row is not convex")
    if (lows > limits).any():
        i = np.argmax(lows > limits)
        raise InputError(
            f"lower_limits[{i}] = {lows[i]:g} is above limits[{i}] = {limits[i]:g}, so no point is feasible"
        )
    return lows


def _equalities(given: Any, size: int) -> tuple[Matrix, Vector]:
    if given is None:
        return np.zeros((0, size)), np.zeros(0)
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise InputError("equalities must be a pair (E, e), for Ex = e")
    return _rows(("equalities[0]", "equalities[1]"), given[0], given[1], size)


def _stacked(blocks: list[Matrix]) -> Matrix:
    """Stack the blocks. The result is sparse if a block is, unless a dense matrix would be smaller."""
    if any(map(sp.issparse, blocks)):
        return by_rows(sp.vstack([sp.csr_array(block) for block in blocks], format="csr"))
    filled = [block for block in blocks if block.size]
    return filled[0] if len(filled) == 1 else np.vstack(blocks)


def _without_rounding(limits: Vector, linear: Matrix, curved: int) -> Vector:
    """Return the `limits`, with 0 where a row of zeros has one that is only rounding. No point could meet it."""
    is_empty = (abs(linear).sum(axis=1) == 0) & (np.arange(limits.size) >= curved)
    return np.where(is_empty & (np.abs(limits) <= LIMIT_ROUNDING), 0.0, limits)


def read_constraints(size: int, matrices: Any, given: Rows, factored: bool) -> Constraints:
    """Return the constraints in the order of their multipliers.

    The inequalities come first, then the lower sides of the two-sided ones, and then the equalities.
    """
    matrices = _matrices(matrices, size, factored)
    linear, limits = _rows(("linear", "limits"), given.linear, given.limits, size, math.inf)
    if len(matrices) > limits.size:
        raise InputError(f"matrices has {len(matrices)} entries, but limits has {limits.size}; each needs a limit")
    lows = _lower_limits(given.lower_limits, limits, len(matrices))
    equalities_matrix, sides = _equalities(given.equalities, size)
    is_equality = lows == limits
    equality_blocks = [linear[is_equality], equalities_matrix]
    sides = np.concatenate([limits[is_equality], sides])
    if is_equality.any():
        linear = linear[~is_equality]
        limits = limits[~is_equality]
        lows = lows[~is_equality]
    two_sided = np.flatnonzero(np.isfinite(lows) & np.isfinite(limits))
    # A row without a limit becomes 0 ≤ 1, so that the other multipliers keep their places.
    signs = np.select([np.isfinite(limits), np.isfinite(lows)], [1.0, -1.0], 0.0)
    for i in np.flatnonzero(signs[: len(matrices)] == 0):
        matrices[i] = sp.csr_array((size, size))
    if (signs != 1).any():
        linear = sp.diags_array(signs) @ linear
        limits = np.select([signs > 0, signs < 0], [limits, -lows], 1.0)
    linear = _stacked([linear, -linear[two_sided], *equality_blocks])
    inequalities = limits.size + two_sided.size
    limits = np.concatenate([limits, -lows[two_sided], sides])
    return Constraints(matrices, linear, _without_rounding(limits, linear, len(matrices)), inequalities, two_sided)


def read_start(start: Any, size: int, multipliers: int) -> Vector:
    """Return the start z. The user may give x alone, x with its multipliers, or None for zero."""
    point = np.zeros(size + multipliers)
    if start is not None:
        start = as_vector("start", start)
        if start.size != point.size:
            other = f"objective_vector has {size}, and with the multipliers there are {point.size}"
            require_length("start", start.size, other, size)
        point[: start.size] = start
    return point
