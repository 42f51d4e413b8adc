"""Small, well-conditioned problems of every form, in any units, each with a solution that SciPy finds."""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog, minimize, root
from scipy.special import expit

from splitbench import (
    L1,
    QCQP,
    Box,
    LeastSquares,
    Linear,
    Logistic,
    Minimise,
    MonotoneInclusion,
    QuadraticForm,
    SaddlePoint,
    Simplex,
    Smooth,
    VariationalInequality,
)

SIZE = 8
EXACT = {"method": "SLSQP", "options": {"ftol": 1e-15, "maxiter": 1000}}


class Data:
    """The objective is multiplied by c·s and x by s, so that F is multiplied by c."""

    def __init__(self, seed, c, s):
        rng = np.random.default_rng(seed)
        self.c, self.s = c, s
        self.A, self.b = rng.standard_normal((30, SIZE)), 3 * rng.standard_normal(30)
        self.Q, self.q = self.A.T @ self.A, -self.A.T @ self.b
        self.rows, self.skew = rng.standard_normal((3, SIZE)), np.triu(rng.standard_normal((SIZE, SIZE)), 1)
        self.skew = 10 * (self.skew - self.skew.T)
        self.squares = LeastSquares(np.sqrt(c / s) * self.A, np.sqrt(c * s) * self.b)

    def value(self, x):
        return x @ self.Q @ x / 2 + self.q @ x

    def least(self, **keys):
        return minimize(self.value, np.zeros(SIZE), jac=lambda x: self.Q @ x + self.q, **EXACT | keys).x

    def with_l1(self, L, weight):
        """Solve the dual, which is a quadratic on a box."""
        point = lambda y: -np.linalg.solve(self.Q, self.q + L.T @ y)  # noqa: E731
        dual = lambda y: (point(y) @ self.Q @ point(y) / 2, -L @ point(y))  # noqa: E731
        return point(minimize(dual, np.zeros(len(L)), jac=True, bounds=[(-weight, weight)] * len(L), **EXACT).x)


def fixed_point(operator):
    return root(lambda x: x - np.clip(x - operator(x) / 50, -0.3, 0.3), np.zeros(SIZE), method="lm", tol=1e-15).x


def least_squares(d):
    return Minimise(d.squares), np.linalg.lstsq(d.A, d.b)[0]


def lasso(d):
    return Minimise(d.squares, L1(5 * d.c)), d.with_l1(np.eye(SIZE), 5)


def box(d):
    return Minimise(d.squares, Box(0, 0.5 * d.s)), d.least(bounds=[(0, 0.5)] * SIZE)


def simplex(d):
    truth = d.least(bounds=[(0, None)] * SIZE, constraints={"type": "eq", "fun": lambda x: x.sum() - 1})
    return Minimise(QuadraticForm(d.c / d.s * d.Q, d.c * d.q), Simplex(d.s)), truth


def logistic(d):
    """Its objective has no units, so only x is scaled."""
    B = np.sign(d.b)[:, None] * d.A
    truth = root(lambda x: B.T @ expit(-B @ x), np.zeros(SIZE), tol=1e-13).x
    return Minimise(Logistic(d.A / d.s, np.sign(d.b))), truth


def own_function(d):
    value = lambda x: np.logaddexp(d.A @ x - d.b, d.b - d.A @ x).sum()  # noqa: E731
    gradient = lambda x: d.A.T @ np.tanh(d.A @ x - d.b)  # noqa: E731
    f = Smooth(lambda x: d.c * d.s * value(x / d.s), lambda x: d.c * gradient(x / d.s))
    return Minimise(f, shape=SIZE), minimize(value, np.zeros(SIZE), jac=gradient, **EXACT).x


def three_terms(d):
    D = np.diff(np.eye(SIZE), axis=0)
    return Minimise(d.squares, h=L1(4 * d.c), L=D), d.with_l1(D, 4)


def robust_fit(d):
    ones = np.eye(30)
    limits = [(None, None)] * SIZE + [(0, None)] * 60
    truth = linprog([0] * SIZE + [1] * 60, A_eq=np.c_[d.A, ones, -ones], b_eq=d.b, bounds=limits).x[:SIZE]
    return Minimise(h=L1(d.c, centre=d.s * d.b), L=d.A), truth


def game(d):
    K = d.A[:SIZE]
    limits = [(0, None)] * SIZE + [(None, None)]
    truth = linprog([0] * SIZE + [1], np.c_[K, -np.ones(SIZE)], np.zeros(SIZE), [[1] * SIZE + [0]], [1], limits).x
    return SaddlePoint(d.c / d.s * K, g=Simplex(d.s), h=Simplex(d.s)), truth[:SIZE]


def linear_program(d):
    truth = linprog(d.q, d.A, np.ones(30), bounds=(-1, 1)).x
    limits = {"lower": -d.s, "upper": d.s}
    return QCQP(np.zeros((SIZE, SIZE)), d.c * d.q, [], d.A, np.full(30, d.s), **limits), truth


def linear_on_a_box(d):
    return Minimise(Linear(d.c * d.q), Box(-d.s, d.s)), -np.sign(d.q)


def quadratic_program(d):
    truth = d.least(constraints={"type": "ineq", "fun": lambda x: -0.1 - d.rows @ x})
    return QCQP(d.c / d.s * d.Q, d.c * d.q, [], d.rows, np.full(3, -0.1 * d.s)), truth


def qcqp(d, kind=np.asarray):
    truth = d.least(constraints={"type": "ineq", "fun": lambda x: 0.1 - x @ x / 2 - d.rows[0] @ x})
    return QCQP(d.c / d.s * d.Q, d.c * d.q, [np.eye(SIZE)], kind(d.s * d.rows[:1]), [0.1 * d.s**2]), truth


def sparse_qcqp(d):
    return qcqp(d, sp.csr_array)


def long_chain(d):
    """Its factorisations are so cheap that Newton's steps start at once. It projects on one half-space of many."""
    y = np.resize(d.b, 300)
    rows = sp.kron(sp.eye_array(150), np.ones((1, 2)), "csr")
    truth = y - rows.T @ np.maximum(rows @ y - 1, 0) / 2
    return QCQP(d.c / d.s * sp.eye_array(300), -d.c * y, [], rows, np.full(150, d.s)), truth


def many_discs(d):
    y = np.resize(d.b, (12, 2))
    discs = [sp.diags_array(1.0 * (np.arange(24) // 2 == k)) for k in range(12)]
    problem = QCQP(d.c / d.s * sp.eye_array(24), -d.c * y.ravel(), discs, sp.csr_array((12, 24)), [d.s**2 / 2] * 12)
    return problem, (y / np.maximum(np.linalg.norm(y, axis=1, keepdims=True), 1)).ravel()


def variational(d):
    problem = VariationalInequality(d.c / d.s * (d.Q + d.skew), Box(-0.3 * d.s, 0.3 * d.s), offset=d.c * d.q)
    return problem, fixed_point(lambda x: (d.Q + d.skew) @ x + d.q)


def three_operators(d):
    problem = MonotoneInclusion(
        lambda z, step: z.clip(-0.3 * d.s, 0.3 * d.s),
        np.zeros(SIZE),
        cocoercive=d.c / d.s * d.Q,
        monotone=lambda z: d.c * (d.skew @ z / d.s + np.tanh(z / d.s) + d.q),
    )
    return problem, fixed_point(lambda x: (d.Q + d.skew) @ x + np.tanh(x) + d.q)


FORMS = [
    *(least_squares, lasso, box, simplex, logistic, own_function, three_terms, robust_fit, game),
    *(linear_program, linear_on_a_box, quadratic_program, qcqp, sparse_qcqp, long_chain, many_discs),
    *(variational, three_operators),
]
