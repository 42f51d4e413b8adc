"""The compiled loops of sparse_forms.py. The last two fill `out` by constraint, and `sums` by part."""

from typing import Any, NamedTuple

import numba
import numpy as np

from problems.kernels.compiling import kernel, require_size
from problems.types import Matrix, Vector


class Packed(NamedTuple):
    first_group: Matrix  # of each constraint
    lengths: Matrix  # of the rows of each group
    begins: Matrix  # where each group's entries begin, and the last one's end
    signs: Vector
    columns: Matrix
    values: Vector


@numba.njit(fastmath={"reassoc", "contract"}, forceinline=True)  # type: ignore[untyped-decorator]
def _rows(
    length: int, begin: Any, end: Any, columns: Matrix, values: Vector, x: Vector, weight: float, out: Vector
) -> float:
    squares = 0.0
    while begin < end:
        inner = 0.0
        for j in range(length):
            inner += values[begin + np.uint64(j)] * x[columns[begin + np.uint64(j)]]
        squares += inner * inner
        if weight != 0:
            inner *= weight
            for j in range(length):
                out[columns[begin + np.uint64(j)]] += inner * values[begin + np.uint64(j)]
        begin += np.uint64(length)
    return squares


@kernel
def form(packed: Packed, i: int, x: Vector, weight: float, out: Vector) -> float:
    """Add weight·Q_i x to out, and return ½xᵀQ_i x. A literal length lets the compiler unroll each inlined copy."""
    columns = packed.columns
    values = packed.values
    total = 0.0
    for group in range(packed.first_group[i], packed.first_group[i + 1]):
        length = packed.lengths[group]
        sign = packed.signs[group]
        begin = packed.begins[group]
        end = packed.begins[group + 1]
        if length == 1:
            total += sign * _rows(1, begin, end, columns, values, x, sign * weight, out)
        elif length == 2:
            total += sign * _rows(2, begin, end, columns, values, x, sign * weight, out)
        elif length == 3:
            total += sign * _rows(3, begin, end, columns, values, x, sign * weight, out)
        elif length == 4:
            total += sign * _rows(4, begin, end, columns, values, x, sign * weight, out)
        elif length == 5:
            total += sign * _rows(5, begin, end, columns, values, x, sign * weight, out)
        elif length == 6:
            total += sign * _rows(6, begin, end, columns, values, x, sign * weight, out)
        elif length == 7:
            total += sign * _rows(7, begin, end, columns, values, x, sign * weight, out)
        elif length == 8:
            total += sign * _rows(8, begin, end, columns, values, x, sign * weight, out)
        elif length == 9:
            total += sign * _rows(9, begin, end, columns, values, x, sign * weight, out)
        elif length == 10:
            total += sign * _rows(10, begin, end, columns, values, x, sign * weight, out)
        elif length == 11:
            total += sign * _rows(11, begin, end, columns, values, x, sign * weight, out)
        elif length == 12:
            total += sign * _rows(12, begin, end, columns, values, x, sign * weight, out)
        elif length == 13:
            total += sign * _rows(13, begin, end, columns, values, x, sign * weight, out)
        elif length == 14:
            total += sign * _rows(14, begin, end, columns, values, x, sign * weight, out)
        else:
            total += sign * _rows(length, begin, end, columns, values, x, sign * weight, out)
    return total / 2


@kernel
def penalised_terms(
    first: int,
    last: int,
    edges: Matrix,
    packed: Packed,
    linear: Vector,
    limits: Vector,
    x: Vector,
    y: Vector,
    penalty: Vector,
    floor: Vector,
    out: Matrix,
    sums: Matrix,
) -> None:
    require_size(x, linear.shape[1])
    require_size(y, limits.size)
    require_size(penalty, limits.size)
    weighted = np.empty(x.size)
    own = np.empty(x.size)
    for part in range(first, last):
        weighted[:] = 0.0
        for i in range(edges[part], edges[part + 1]):
            # Under a penalty the weight is known only after the value. An active constraint's gradient is then kept
            # aside, and an inactive one's is computed only if it turns out to be violated.
            value = -limits[i]
            weight = y[i]
            if penalty[i] != 0 and weight != 0:
                for j in range(x.size):
                    own[j] = linear[i, j]
                    value += linear[i, j] * x[j]
                value += form(packed, i, x, 1.0, own)
                weight = np.maximum(weight + penalty[i] * value, floor[i])
                for j in range(x.size):
                    weighted[j] += weight * own[j]
            else:
                weight = np.maximum(weight, floor[i])
                for j in range(x.size):
                    value += linear[i, j] * x[j]
                    weighted[j] += weight * linear[i, j]
                value += form(packed, i, x, weight, weighted)
                if penalty[i] != 0 and penalty[i] * value > floor[i]:
                    weight = penalty[i] * value
                    for j in range(x.size):
                        weighted[j] += weight * linear[i, j]
                    form(packed, i, x, weight, weighted)
            out[0, i] = value
            out[1, i] = weight
        sums[part] = weighted


@kernel
def terms_and_norms(
    first: int,
    last: int,
    edges: Matrix,
    packed: Packed,
    linear: Vector,
    limits: Vector,
    x: Vector,
    y: Vector,
    out: Matrix,
    sums: Matrix,
) -> None:
    require_size(x, linear.shape[1])
    require_size(y, limits.size)
    weighted = np.empty(x.size)
    own = np.empty(x.size)
    for part in range(first, last):
        weighted[:] = 0.0
        for i in range(edges[part], edges[part + 1]):
            value = -limits[i]
            square = 0.0
            weight = y[i]
            for j in range(x.size):
                own[j] = linear[i, j]
                value += linear[i, j] * x[j]
            value += form(packed, i, x, 1.0, own)
            for j in range(x.size):
                square += own[j] * own[j]
                weighted[j] += weight * own[j]
            out[0, i] = value
            out[1, i] = square
        sums[part] = weighted
