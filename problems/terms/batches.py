"""Many blocks with like terms as one term, so that a proximal map does not cost a call of Python's for each."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from problems.kernels.groups import group_norms, project_groups, project_simplices
from problems.terms.huber import Huber
from problems.terms.norms import L1, ElasticNet, GroupNorm, SquaredL2
from problems.terms.proximable import NoTerm, ProxTerm
from problems.terms.sets import Ball, Box, Indicator, L1Ball, Simplex
from problems.types import Vector

Block = tuple[int, Any]  # a length, and a term that has been checked against it


def _starts(blocks: Sequence[Block]) -> Any:
    return np.cumsum([0, *(length for length, _ in blocks)])


def _by_entry(blocks: Sequence[Block], name: str) -> Vector:
    """Return the terms' arrays with this `name`, with a number for each entry of each block."""
    return np.concatenate([np.broadcast_to(getattr(term, name), length) for length, term in blocks])


class Simplices(Indicator):
    def __init__(self, blocks: Sequence[Block]) -> None:
        self._starts = _starts(blocks)
        self._totals = np.array([term.total for _, term in blocks])

    def prox(self, x: Vector, step: float) -> Vector:
        return project_simplices(x, self._starts, self._totals)

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        return y - project_simplices(y, self._starts, step * self._totals)

    def conjugate(self, v: Vector) -> float:
        return float(self._totals.dot(np.maximum.reduceat(v, self._starts[:-1])))


class Balls(Indicator):
    def __init__(self, blocks: Sequence[Block]) -> None:
        self._starts = _starts(blocks)
        self._labels = np.repeat(np.arange(len(blocks), dtype=np.int32), np.diff(self._starts))
        self._radii = np.array([term.radius for _, term in blocks])
        self._centre = _by_entry(blocks, "centre")

    def _project(self, x: Vector, scale: float) -> Vector:
        return project_groups(x, self._labels, self._radii, scale)

    def _dual_norms(self, v: Vector) -> Vector:
        return group_norms(v, self._labels, self._radii.size)

    def prox(self, x: Vector, step: float) -> Vector:
        return self._centre + self._project(x - self._centre, 1.0)

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        shifted = y - step * self._centre
        return shifted - self._project(shifted, float(step))

    def conjugate(self, v: Vector) -> float:
        return float(self._radii.dot(self._dual_norms(v)) + v.dot(self._centre))


class L1Balls(Balls):
    def _project(self, x: Vector, scale: float) -> Vector:
        sizes = np.abs(x)  # inside a ball, the projection on its simplex would raise them
        return np.sign(x) * np.minimum(project_simplices(sizes, self._starts, scale * self._radii), sizes)

    def _dual_norms(self, v: Vector) -> Vector:
        return np.asarray(np.maximum.reduceat(np.abs(v), self._starts[:-1]))


def _group_norms(blocks: Sequence[Block]) -> ProxTerm:
    """Return one `GroupNorm`. The entries of a block that are in no group get one of their own, without a weight."""
    labels, weights = [], []
    count = 0
    for length, term in blocks:
        own, own_weights = term.layout(length)
        used, own = np.unique(own, return_inverse=True)
        labels.append(count + own)
        weights.append(np.append(own_weights, 0.0)[used])
        count += used.size
    return GroupNorm(np.concatenate(labels), np.concatenate(weights))


# For each kind of term, the numbers that its blocks must share, and the term for all of them.
_BATCHES: dict[type, tuple[tuple[str, ...], Callable[[Sequence[Block]], ProxTerm]]] = {
    NoTerm: ((), lambda _: NoTerm()),
    Simplex: ((), Simplices),
    Ball: ((), Balls),
    L1Ball: ((), L1Balls),
    GroupNorm: ((), _group_norms),
    Box: ((), lambda blocks: Box(_by_entry(blocks, "lower"), _by_entry(blocks, "upper"))),
    L1: ((), lambda blocks: L1(_by_entry(blocks, "weight"), _by_entry(blocks, "centre"))),
    ElasticNet: (("l2",), lambda blocks: ElasticNet(_by_entry(blocks, "weight"), blocks[0][1].l2)),
    SquaredL2: (("weight",), lambda blocks: SquaredL2(blocks[0][1].weight, _by_entry(blocks, "centre"))),
    Huber: (
        ("delta", "weight"),
        lambda blocks: Huber(blocks[0][1].delta, blocks[0][1].weight, _by_entry(blocks, "centre")),
    ),
}


def batched(blocks: Sequence[Block]) -> list[tuple[Any, ProxTerm]]:
    """Return the terms of consecutive `blocks`, with like ones joined. Each comes with a slice or indices."""
    starts = _starts(blocks).tolist()
    alike: dict[object, list[int]] = {}
    for k, (_, term) in enumerate(blocks):
        kind = type(term)
        key = (kind, *(getattr(term, name) for name in _BATCHES[kind][0])) if kind in _BATCHES else k
        alike.setdefault(key, []).append(k)
    result: list[tuple[Any, ProxTerm]] = []
    for members in alike.values():
        first, last = members[0], members[-1]
        rows: Any = slice(starts[first], starts[last + 1])
        if len(members) <= last - first:  # others lie between them
            rows = np.concatenate([np.arange(starts[k], starts[k + 1]) for k in members])
        term = blocks[first][1]
        result.append((rows, _BATCHES[type(term)][1]([blocks[k] for k in members]) if first < last else term))
    return result
