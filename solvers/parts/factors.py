"""The factors of a sparse symmetric matrix: solving with them, and computing them again for new entries.

QDLDL orders the matrix and finds the pattern of its factor. Later factorisations are made here, because columns with
the same pattern can then be taken together, which is several times as fast on a large factor.
"""

from typing import NamedTuple

import numpy as np

from problems.kernels.compiling import kernel
from problems.types import Matrix, Vector


class Factors(NamedTuple):
    """The factorisation (I + L)D(I + L)ᵀ of the matrix permuted by `order`, with L stored by columns."""

    starts: Matrix
    indices: Matrix
    values: Vector
    inverse_pivots: Vector
    order: Matrix


class Layout(NamedTuple):
    """What factorisations of one pattern share."""

    places: Matrix  # for each entry of the matrix, its place among the entries of L and then of D
    ends: Matrix  # for each column of L, the end of its block: a run of columns with the same pattern below the run


@kernel
def solve_in_place(factors: Factors, v: Vector, scratch: Vector) -> None:
    starts, indices, values, inverse_pivots, order = factors
    for j in range(v.size):
        scratch[j] = v[order[j]]
    for j in range(v.size):
        pivot = scratch[j]
        for k in range(starts[j], starts[j + 1]):
            scratch[indices[k]] -= values[k] * pivot
    for j in range(v.size - 1, -1, -1):
        total = scratch[j] * inverse_pivots[j]
        for k in range(starts[j], starts[j + 1]):
            total -= values[k] * scratch[indices[k]]
        scratch[j] = v[order[j]] = total


@kernel
def layout_of(factors: Factors, starts: Matrix, indices: Matrix) -> Layout:
    """Return the layout for the upper triangle of the matrix, whose columns have these `starts` and row `indices`."""
    size = factors.order.size
    begins = factors.starts.astype(np.int64)
    ranks = np.empty(size, np.int64)
    ranks[factors.order] = np.arange(size)
    places = np.empty(indices.size, np.int64)
    for j in range(size):
        for k in range(starts[j], starts[j + 1]):
            column = min(ranks[indices[k]], ranks[j])
            row = max(ranks[indices[k]], ranks[j])
            rows = factors.indices[begins[column] : begins[column + 1]]
            places[k] = begins[size] + row if row == column else begins[column] + np.searchsorted(rows, row)
    ends = np.arange(1, size + 1)
    for j in range(size - 2, -1, -1):
        is_one_longer = begins[j + 1] - begins[j] == begins[j + 2] - begins[j + 1] + 1
        if is_one_longer and factors.indices[begins[j]] == j + 1:
            ends[j] = ends[j + 1]
    return Layout(places, ends)


@kernel
def _block_update(values: Vector, ends: Matrix, pivots: Vector, first: int, last: int, total: Vector) -> None:
    """Set `total` to Σ t[0]·pivot·t over the columns from `first` to before `last`, where t is a column's tail.

    Four columns go in each pass, since the passes over `total` would otherwise take most of the time.
    """
    count = total.size
    total[:] = 0.0
    fours = last - (last - first) % 4
    for k in range(first, fours, 4):
        a = values[ends[k] - count : ends[k]]
        b = values[ends[k + 1] - count : ends[k + 1]]
        c = values[ends[k + 2] - count : ends[k + 2]]
        d = values[ends[k + 3] - count : ends[k + 3]]
        weights = a[0] * pivots[k], b[0] * pivots[k + 1], c[0] * pivots[k + 2], d[0] * pivots[k + 3]
        for i in range(count):
            total[i] += weights[0] * a[i] + weights[1] * b[i] + weights[2] * c[i] + weights[3] * d[i]
    for k in range(fours, last):
        a = values[ends[k] - count : ends[k]]
        weight = a[0] * pivots[k]
        for i in range(count):
            total[i] += weight * a[i]


@kernel
def factor_again(factors: Factors, layout: Layout, entries: Vector) -> Factors:
    """Return the factors of the matrix with these `entries`, a column at a time. A zero pivot leaves them not finite.

    Each earlier block waits in a list for the next column in whose row it has an entry, and then updates that column.
    """
    size = factors.order.size
    starts = factors.starts.astype(np.int64)
    stops = starts[1:]
    indices = factors.indices
    both = np.zeros(indices.size + size)
    both[layout.places] = entries
    values = both[: indices.size]
    pivots = both[indices.size :]
    heads = np.full(size, -1)
    links = np.full(size, -1)
    cursors = starts.copy()  # for a block, the entry of its first column that is used next
    column = np.zeros(size)
    total = np.empty(size)
    for j in range(size):
        block = heads[j]
        while block >= 0:
            following = links[block]
            at = cursors[block]
            rows = indices[at : stops[block]]
            last = min(layout.ends[block], j)
            if last == block + 1:
                tail = values[at : stops[block]]
                weight = tail[0] * pivots[block]
                for i in range(rows.size):
                    column[rows[i]] += weight * tail[i]
            else:
                _block_update(values, stops, pivots, block, last, total[: rows.size])
                for i in range(rows.size):
                    column[rows[i]] += total[i]
            if rows.size > 1:
                cursors[block] = at + 1
                links[block] = heads[rows[1]]
                heads[rows[1]] = block
            block = following
        pivots[j] -= column[j]
        for k in range(factors.starts[j], factors.starts[j + 1]):
            values[k] = (values[k] - column[indices[k]]) / pivots[j]
            column[indices[k]] = 0.0
        if starts[j] < stops[j] and (j == 0 or layout.ends[j - 1] == j):
            links[j] = heads[indices[starts[j]]]
            heads[indices[starts[j]]] = j
    return Factors(factors.starts, indices, values, 1 / pivots, factors.order)
