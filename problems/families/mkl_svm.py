"""Multiple-kernel learning for a support vector machine: problem (5.2) of the AFBF paper."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from problems.data.dataset import Labelled
from problems.declaration import Declaration
from problems.errors import InputError
from problems.forms.program import Sizes
from problems.forms.qcqp import QCQP
from problems.linalg import dense
from problems.structures import Lagrangian
from problems.types import Count, Matrix, Positive, Vector

SINGLE_KERNEL_VARIANCE = 7.0


class KernelSVM(QCQP):
    def __init__(self, train: tuple[Vector, Vector], test: tuple[Vector, Vector], variances: Vector, cost: float):
        (points, self._labels), (test_points, self._test_labels) = train, test
        size, count = self._labels.size, variances.size
        self._variances, self._cost = variances, cost
        self._distances = _squared_distances(points, points)
        np.fill_diagonal(self._distances, 0)
        self._test_distances = _squared_distances(test_points, points)
        signs = np.outer(self._labels, self._labels) / size  # the trace of a Gaussian kernel is its size
        super().__init__(
            sp.diags_array(np.append(np.full(size, 1 / cost), 0)),
            np.append(-np.ones(size), count),
            [signs * _gaussian(self._distances, variance) for variance in variances],
            np.hstack([np.zeros((count, size)), -np.ones((count, 1))]),
            np.zeros(count),
            equalities=(np.append(self._labels, 0)[None], np.zeros(1)),
            lower=np.append(np.zeros(size), -np.inf),
            assume_convex=True,
        )

    def _dual_value(self, x: Vector, at: Lagrangian, sizes: Sizes) -> float:
        """The multipliers are scaled to sum to m, which removes t; the rest is (1/C)-strongly convex."""
        y = at.multipliers.copy()
        y[:-1] *= self._variances.size / y[:-1].sum()
        at = self.lagrangian(x, y, self._no_penalty)
        move = np.maximum(-self._cost * at.gradient[:-1], -x[:-1])
        return at.value + float(y.dot(at.constraints) + at.gradient[:-1].dot(move) + move.dot(move) / (2 * self._cost))

    def _single_kernel_accuracy(self, divisor: float) -> float:
        from sklearn.svm import SVC

        train, test = (_gaussian(d, SINGLE_KERNEL_VARIANCE) / divisor for d in (self._distances, self._test_distances))
        machine = SVC(C=self._cost, kernel="precomputed", tol=1e-6).fit(train, self._labels)
        return 100 * float(machine.score(test, self._test_labels))

    @cached_property
    def _baselines(self) -> dict[str, float]:
        """(5.3) as a standard SVM, and with its kernel divided by the trace, as the kernels of (5.2) are."""
        return {
            "tsa0": self._single_kernel_accuracy(1.0),
            "tsa0_unit_trace": self._single_kernel_accuracy(self._labels.size),
        }

    @cached_property
    def _test_kernels(self) -> Vector:
        return np.array([_gaussian(self._test_distances, variance) for variance in self._variances])

    def metrics(self, z: Vector) -> dict[str, float]:
        x, y, bias = z[: self.primal_size - 1], z[self.primal_size : -1], z[-1]
        predicted = np.where(y @ (self._test_kernels @ (x * self._labels)) / x.size + bias > 0, 1, -1)
        positive = float(np.mean(self._test_labels > 0))
        return {
            "tsa": 100 * float(np.mean(predicted == self._test_labels)),
            **self._baselines,
            "majority": 100 * max(positive, 1 - positive),
            "variance": float(self._variances[y.argmax()]),
            "multiplier": float(y.max()),
            "train": x.size,
        }


def _squared_distances(left: Vector, right: Vector) -> Matrix:
    return np.maximum((left**2).sum(axis=1)[:, None] + (right**2).sum(axis=1) - 2 * (left @ right.T), 0)


def _gaussian(distances: Vector, variance: float) -> Vector:
    # Entries below 1e-100 change no sum, and as subnormal numbers they would slow every product.
    return np.where(distances < 460 * variance, np.exp(-distances / (2 * variance)), 0.0)


def mkl_svm(
    data: Labelled,
    m: Count = 3,
    max_train: Count | None = None,
    min_variance: Positive = 0.1,
    max_variance: Positive = 10.0,
    cost: Positive = 1.0,
    seed: int = 0,
) -> KernelSVM:
    """SVM that learns a combination of m Gaussian kernels.

    Minimise ‖x‖²/(2·cost) − Σx_j + mt over x ≥ 0 and t, subject to ½xᵀG_i x ≤ t and lᵀx = 0. Assumed, as the paper
    is silent: a seeded 80% split, features scaled to [0, 1] on the training rows, and a linear grid of σ².
    """
    order = np.random.default_rng(seed).permutation(data.labels.size)
    split = int(0.8 * order.size)
    train, test = order[:split][:max_train], order[split:]
    points, signs = dense(data.features), data.signs()
    if np.unique(signs[train]).size < 2:
        raise InputError(f"the {train.size} training rows of {data.name} hold one class; use more rows or another seed")
    low, span = points[train].min(axis=0), np.ptp(points[train], axis=0)
    points = np.divide(points - low, span, out=np.zeros_like(points), where=span > 0)
    variances = np.linspace(min_variance, max_variance, m)
    return KernelSVM((points[train], signs[train]), (points[test], signs[test]), variances, cost)


DECLARATIONS = {
    "mkl_svm": Declaration(
        "multiple-kernel SVMs",
        ("afbf",),
        size=lambda data, m, max_train, **_: 10 * (m + 4) * min(0.8 * data.labels.size, max_train or np.inf) ** 2,
    )
}
