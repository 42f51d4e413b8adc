"""Small programs with known outcomes."""

import numpy as np

from splitbench import QCQP

P = np.array([[4.0, 1, 0], [1, 3, 1], [0, 1, 2]])
Q = np.array([-8.0, -3, -3])
G = np.array([[1.0, 1, 1], [1, -1, 0]])
H = np.array([2.0, 1])
PLAIN = {"objective_matrix": P, "objective_vector": Q, "matrices": [], "linear": G, "limits": H}
PLAIN_OPTIMUM = -8.3461538


def plain(**changes):
    return QCQP(**PLAIN | changes)


def unbounded(slope=2.0):
    return QCQP(np.diag([1.0, 0]), [1, -slope], [], [[1, 0]], [1])


def infeasible():
    return QCQP(np.eye(2), [1, 1], [], [[1, 1], [-1, -1]], [1, -3])


def no_rows():
    return plain(linear=np.zeros((0, 3)), limits=np.zeros(0))


def all_fixed():
    return plain(lower=0.5, upper=0.5)


def one_fixed():
    return QCQP(np.eye(2), [-1, -1], [], [], [], lower=[3, None], upper=[3, None])


def single_precision():
    draw = np.random.default_rng(1)
    factor = draw.standard_normal((20, 20)).astype("f4")
    # The product is slightly unsymmetric. It is added up here, since each processor rounds `@` in its own way.
    terms = (factor * draw.uniform(1, 2, 20).astype("f4"))[:, None] * factor
    return QCQP(terms.sum(axis=2, dtype=float).astype("f4"), np.ones(20), [], np.ones((1, 20)), [1])


def wide_ball():
    return QCQP(np.zeros((2, 2)), [3, 4], [2 * np.eye(2)], np.zeros((1, 2)), [1e6])


def small_lp():
    return QCQP(np.zeros((2, 2)), [-0.03, -0.05], [], [[1, 0], [0, 2], [3, 2]], [4e4, 12e4, 18e4], lower=0)


def packing_lp():
    draw = np.random.default_rng(0)
    matrix = draw.uniform(0, 1, (20, 30))
    return QCQP(np.zeros((30, 30)), -draw.uniform(1, 2, 30), [], matrix, draw.uniform(50, 100, 20), lower=0)
