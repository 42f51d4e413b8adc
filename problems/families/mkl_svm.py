"""Multiple-kernel learning for a support vector machine: problem (5.2) of the AFBF paper."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from problems.data.dataset import Labelled
from problems.declaration import Declaration
from problems.errors import InputError
from problems.forms.form import extended
from problems.forms.program_measures import Sizes
from problems.forms.qcqp import BY_CONSTRUCTION, QCQP, QUADRATICALLY_CONSTRAINED, constraint_functions
from problems.forms.quadratic_measures import QuadraticMeasures
from problems.linalg import dense
from problems.structures import Lagrangian
from problems.types import Count, Matrix, Positive, Vector

BASELINE_TOLERANCE = 1e-6  # scikit-learn's default of 1e-3 could cost the baseline some accuracy
SINGLE_KERNEL_VARIANCE = 7.0  # σ² of the baseline (5.3)
TRAINING_SHARE = 0.8
# Beyond this many σ², a kernel's entry is below 1e-100. It changes no sum, and as a subnormal number it would slow
# every product.
NEGLIGIBLE_DISTANCE = 460


class Samples(NamedTuple):
    """The squared `distances` of some points from the training points, and their `labels` as ±1."""

    distances: Matrix
    labels: Vector


def _program(train: Samples, variances: Vector, cost: float) -> QCQP:
    """Return (5.2), in the variables (x, t)."""
    size = train.labels.size
    count = variances.size
    signs = np.outer(train.labels, train.labels) / size  # the trace of a Gaussian kernel is its size
    return QCQP(
        sp.diags_array(np.append(np.full(size, 1 / cost), 0)),
        np.append(-np.ones(size), count),
        [signs * _gaussian(train.distances, variance) for variance in variances],
        np.hstack([np.zeros((count, size)), -np.ones((count, 1))]),
        np.zeros(count),
        equalities=(np.append(train.labels, 0)[None], np.zeros(1)),
        lower=np.append(np.zeros(size), -np.inf),
        assume_convex=BY_CONSTRUCTION,
    )


class KernelMeasures(QuadraticMeasures):
    """Judges a point of the `program` (5.2), whose parameter C is `cost`."""

    def __init__(self, program: QCQP, cost: float) -> None:
        super().__init__(program, constraint_functions(program))
        self._cost = cost

    def _dual_value(self, x: Vector, at: Lagrangian, sizes: Sizes) -> float:
        """Scale the multipliers to sum to m, which removes t. The rest of the Lagrangian is (1/C)-strongly convex."""
        y = at.multipliers.copy()
        y[:-1] *= self._functions.inequalities / y[:-1].sum()
        at = self._lagrangian(x, y)
        move = np.maximum(-self._cost * at.gradient[:-1], -x[:-1])
        return at.value + float(y.dot(at.constraints) + at.gradient[:-1].dot(move) + move.dot(move) / (2 * self._cost))


class Accuracy:
    """Reports how well the classifier of a point, and the single-kernel baselines, label the `test` samples."""

    def __init__(self, train: Samples, test: Samples, variances: Vector, cost: float) -> None:
        self._train = train
        self._test = test
        self._variances = variances
        self._cost = cost

    def _single_kernel_accuracy(self, divisor: float) -> float:
        from sklearn.svm import SVC

        train_kernel = _gaussian(self._train.distances, SINGLE_KERNEL_VARIANCE) / divisor
        test_kernel = _gaussian(self._test.distances, SINGLE_KERNEL_VARIANCE) / divisor
        machine = SVC(C=self._cost, kernel="precomputed", tol=BASELINE_TOLERANCE).fit(train_kernel, self._train.labels)
        return 100 * float(machine.score(test_kernel, self._test.labels))

    @cached_property
    def _baselines(self) -> dict[str, float]:
        """Solve (5.3) as a standard SVM, and again with its kernel divided by the trace, as those of (5.2) are."""
        return {
            "tsa0": self._single_kernel_accuracy(1.0),
            "tsa0_unit_trace": self._single_kernel_accuracy(self._train.labels.size),
        }

    @cached_property
    def _test_kernels(self) -> Vector:
        return np.array([_gaussian(self._test.distances, variance) for variance in self._variances])

    def metrics(self, z: Vector) -> dict[str, float]:
        size = self._train.labels.size
        x = z[:size]
        y = z[size + 1 : -1]
        bias = z[-1]
        predicted = np.where(y @ (self._test_kernels @ (x * self._train.labels)) / size + bias > 0, 1, -1)
        positive = float(np.mean(self._test.labels > 0))
        return {
            "tsa": 100 * float(np.mean(predicted == self._test.labels)),
            **self._baselines,
            "majority": 100 * max(positive, 1 - positive),
            "variance": float(self._variances[y.argmax()]),
            "multiplier": float(y.max()),
            "train": size,
        }


def _squared_distances(left: Vector, right: Vector) -> Matrix:
    return np.maximum((left**2).sum(axis=1)[:, None] + (right**2).sum(axis=1) - 2 * (left @ right.T), 0)


def _gaussian(distances: Vector, variance: float) -> Vector:
    return np.where(distances < NEGLIGIBLE_DISTANCE * variance, np.exp(-distances / (2 * variance)), 0.0)


@Declaration(
    "multiple-kernel SVMs",
    ("afbf",),
    offers=QUADRATICALLY_CONSTRAINED,
    size=lambda data, m, max_train, **_: (
        10 * (m + 4) * min(TRAINING_SHARE * data.labels.size, max_train or np.inf) ** 2
    ),
)
def mkl_svm(
    data: Labelled,
    m: Count = 3,
    max_train: Count | None = None,
    min_variance: Positive = 0.1,
    max_variance: Positive = 10.0,
    cost: Positive = 1.0,
    seed: int = 0,
) -> QCQP:
    """SVM that learns a combination of m Gaussian kernels.

    Minimise ‖x‖²/(2·cost) − Σx_j + mt over x ≥ 0 and t, subject to ½xᵀG_i x ≤ t and lᵀx = 0. Assumed, as the paper
    is silent: a seeded 80% split, features scaled to [0, 1] on the training rows, and a linear grid of σ².

    Args:
        data: A data set with two classes.
        m: The number of kernels.
        max_train: The most rows to train on. The default is all of the training split.
        min_variance: The σ² of the first kernel.
        max_variance: The σ² of the last kernel.
        cost: The SVM's parameter C.
        seed: The seed of the split into training and test rows.
    """
    order = np.random.default_rng(seed).permutation(data.labels.size)
    split = int(TRAINING_SHARE * order.size)
    train = order[:split][:max_train]
    test = order[split:]
    points = dense(data.features)
    signs = data.signs()
    if np.unique(signs[train]).size < 2:
        raise InputError(f"the {train.size} training rows of {data.name} hold one class; use more rows or another seed")
    low = points[train].min(axis=0)
    span = np.ptp(points[train], axis=0)
    points = np.divide(points - low, span, out=np.zeros_like(points), where=span > 0)
    variances = np.linspace(min_variance, max_variance, m)
    training_points = points[train]
    training = Samples(_squared_distances(training_points, training_points), signs[train])
    np.fill_diagonal(training.distances, 0)
    testing = Samples(_squared_distances(points[test], training_points), signs[test])
    program = _program(training, variances, cost)
    return extended(program, KernelMeasures(program, cost), Accuracy(training, testing, variances, cost))
