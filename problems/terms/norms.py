"""Norms as terms."""

import math
from typing import Any

import numpy as np

from problems.arrays import as_array, as_flat, as_number, as_vector, as_weights, require_length, shape_of
from problems.errors import InputError
from problems.kernels.groups import group_norms, project_groups
from problems.kernels.vectors import soft_threshold
from problems.linalg import norm
from problems.terms.proximable import ProxTerm, common_size, largest_ratio
from problems.types import Matrix, Vector


class L1(ProxTerm):
    """The term Σ weight_j·|x_j − centre_j|.

    Args:
        weight: A number of at least 0, or an array with one for each entry.
        centre: A number, or an array with one for each entry.
    """

    def __init__(self, weight: Any = 1.0, centre: Any = 0.0) -> None:
        self.weight = as_weights("weight", weight)
        self.centre = as_flat("centre", centre)
        self.size = common_size(weight=self.weight, centre=self.centre)
        self.shape = shape_of(weight, centre)
        self._level = float(self.weight[0]) if self.size is None and not self.centre.any() else None

    def prox(self, x: Vector, step: float) -> Vector:
        if self._level is not None:
            return soft_threshold(np.asarray(x, dtype=float), step * self._level)
        return x - np.clip(x - self.centre, -step * self.weight, step * self.weight)

    def value(self, x: Vector) -> float:
        if self._level is not None:
            return self._level * float(np.abs(x).sum())
        return float((self.weight * np.abs(x - self.centre)).sum())

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        if self._level is not None:
            return np.clip(y, -self._level, self._level)
        return np.clip(y - step * self.centre, -self.weight, self.weight)

    def conjugate(self, v: Vector) -> float:
        return float((v * self.centre).sum())

    def gauge(self, v: Vector) -> float:
        return largest_ratio(np.abs(v), self.weight)

    def unpenalised(self, x: Vector) -> Matrix:
        return np.full(x.size, self.weight == 0)


class SquaredL2(ProxTerm):
    """The term ½·weight·‖x − centre‖².

    Args:
        weight: A number of at least 0.
        centre: A number, or an array with one for each entry.
    """

    def __init__(self, weight: Any = 1.0, centre: Any = 0.0) -> None:
        self.weight = as_number("weight", weight, 0.0)
        self.centre = as_flat("centre", centre)
        self.size = common_size(centre=self.centre)
        self.shape = shape_of(centre)

    def prox(self, x: Vector, step: float) -> Vector:
        return self.centre + (x - self.centre) / (1 + step * self.weight)

    def value(self, x: Vector) -> float:
        return self.weight * norm(x - self.centre) ** 2 / 2

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        return (y - step * self.centre) * (self.weight / (self.weight + step) if self.weight else 0.0)

    def conjugate(self, v: Vector) -> float:
        return float((v * self.centre).sum() + v.dot(v) / (2 * self.weight)) if self.weight else math.inf


class ElasticNet(L1):
    """The term l1·‖x‖₁ + ½·l2·‖x‖².

    Args:
        l1: A number of at least 0, or an array with one for each entry.
        l2: A number of at least 0.
    """

    def __init__(self, l1: Any = 1.0, l2: Any = 1.0) -> None:
        super().__init__(as_weights("l1", l1))
        self.shape = shape_of(l1)
        self.l2 = as_number("l2", l2, 0.0)

    def prox(self, x: Vector, step: float) -> Vector:
        return super().prox(x, step) / (1 + step * self.l2)

    def value(self, x: Vector) -> float:
        return super().value(x) + self.l2 * norm(x) ** 2 / 2

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        inside = super().conjugate_prox(y, step)
        return inside + (y - inside) * (self.l2 / (self.l2 + step) if self.l2 else 0.0)

    def conjugate(self, v: Vector) -> float:
        return norm(super().prox(v, 1.0)) ** 2 / (2 * self.l2) if self.l2 else 0.0

    def gauge(self, v: Vector) -> float:
        return 0.0 if self.l2 else super().gauge(v)

    def unpenalised(self, x: Vector) -> Matrix:
        return super().unpenalised(x) & (self.l2 == 0)


def _indices(name: str, value: Any) -> Matrix:
    array = as_vector(name, value)
    if not array.size or (array % 1).any() or not 0 <= array.min() <= array.max() <= np.iinfo(np.int32).max:
        raise InputError(f"{name} must hold whole numbers of at least 0")
    return array.astype(np.int32)


class GroupNorm(ProxTerm):
    """The term Σ weight_k·‖x in group k‖₂.

    Args:
        groups: A number, for consecutive groups of that length; or an array with the group of each entry; or a list of
            lists of indices, which may leave entries out but must not overlap.
        weight: A number of at least 0, or an array with one for each group.
    """

    def __init__(self, groups: Any, weight: Any = 1.0) -> None:
        self.weight = as_weights("weight", weight)
        self._length = 0
        self._members = np.zeros(0, np.int32)
        self._layouts: dict[int, tuple[Matrix, Vector]] = {}
        groups = as_array("groups", groups) if hasattr(groups, "__array__") else groups
        if not np.iterable(groups):
            self._length = int(_indices("groups", groups)[0])
            if not self._length:
                raise InputError("groups is 0; a group has at least one entry")
        elif isinstance(groups, list | tuple | np.ndarray) and len(groups) and np.iterable(groups[0]):
            lists = [_indices(f"groups[{k}]", group) for k, group in enumerate(groups)]
            self._members = np.concatenate(lists)
            self._labels = np.repeat(np.arange(len(lists), dtype=np.int32), [group.size for group in lists])
            if np.unique(self._members).size < self._members.size:
                raise InputError("groups overlap; copy the shared entries with a matrix L, and give this term as h")
        else:
            self._labels = np.unique(_indices("groups", groups), return_inverse=True)[1].astype(np.int32)
            self.size = self._labels.size
            self._members = np.arange(self._labels.size, dtype=np.int32)

    def layout(self, size: int) -> tuple[Matrix, Vector]:
        """Return the group of each entry, and the weight of each group."""
        if size not in self._layouts:
            if self._length:
                labels = np.arange(size, dtype=np.int32) // self._length
            elif self._members.max() >= size or self.size not in (None, size):
                raise InputError(f"groups covers {self._members.max() + 1} entries, but there are {size}")
            else:
                labels = np.full(size, -1, np.int32)
                labels[self._members] = self._labels
            count = int(labels.max()) + 1
            if self.weight.size != 1:
                require_length("weight", self.weight.size, f"there are {count} groups", count)
            self._layouts[size] = labels, np.full(count, self.weight)
        return self._layouts[size]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_layouts": {}}

    def require_size(self, name: str, size: int, other: str) -> None:
        super().require_size(name, size, other)
        self.layout(size)

    def prox(self, x: Vector, step: float) -> Vector:
        x = np.asarray(x, dtype=float)
        return x - project_groups(x, *self.layout(x.size), float(step))

    def value(self, x: Vector) -> float:
        labels, weights = self.layout(x.size)
        return float(weights.dot(group_norms(x, labels, weights.size)))

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        return project_groups(y, *self.layout(y.size), 1.0)

    def conjugate(self, v: Vector) -> float:
        return 0.0

    def gauge(self, v: Vector) -> float:
        labels, weights = self.layout(v.size)
        return math.inf if v[labels < 0].any() else largest_ratio(group_norms(v, labels, weights.size), weights)

    def unpenalised(self, x: Vector) -> Matrix:
        labels, weights = self.layout(x.size)
        return (labels < 0) | (weights[labels] == 0)
