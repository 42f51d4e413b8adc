"""The compiled operators against plain NumPy and SciPy, and against the time to read their data."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from problems.errors import UnavailableError
from problems.forms.qcqp import constraint_functions
from problems.kernels.sparse_forms import SparseForms
from problems.types import Vector
from solvers.afbf import afbf
from solvers.fbhf import fbhf
from speed.timing import SEED, Figure, time_ratio
from splitbench import make_problem


def _qcqp(n: int, m: int, speedup: float | None, reads: float | None) -> Iterator[Figure]:
    problem = make_problem("qcqp", SEED, n=n, m=m, per_column=5)
    z = problem.start  # every multiplier is nonzero here, which is the most expensive case
    data = problem.coefficients(False)
    x = z[:n]
    y = z[n:]

    def loop() -> Vector:
        primal = data.objective_matrix @ x + data.objective_vector + y @ data.linear
        dual = data.limits - data.linear @ x
        for i, matrix in enumerate(data.matrices):
            image = matrix @ x
            primal += y[i] * image
            dual[i] -= x @ image / 2
        return np.concatenate([primal, dual])

    np.testing.assert_allclose(loop(), problem.forward(z), atol=1e-8)
    size = f"QCQP ({n}, {n}, {m})"
    yield Figure(f"{size}: SciPy loop / operator", time_ratio(loop, lambda: problem.forward(z)), at_least=speedup)
    kernel = constraint_functions(problem).kernel
    assert isinstance(kernel, SparseForms)
    block = np.ones(sum(array.nbytes for array in (*kernel.packed, data.linear)) // 8)
    ratio = time_ratio(lambda: problem.forward(z), lambda: block @ block)
    yield Figure(f"{size}: operator / reading its {block.nbytes / 1e6:.0f} MB once", ratio, at_most=reads)
    inactive = np.concatenate([x, 0 * y])
    yield Figure(
        "The same without the scatters (y = 0)", time_ratio(lambda: problem.forward(inactive), lambda: block @ block)
    )


def _kernel_svm() -> Figure:
    name = "Kernel SVM on ozone (m = 3): stacked `G @ x` / operator"
    try:
        problem = make_problem("mkl_svm", SEED, data="ozone-level-8hr")
    except UnavailableError:
        return Figure(name, math.nan)
    stacked = np.vstack(problem.coefficients(False).matrices)
    z = np.ones(problem.start.size)
    return Figure(
        name, time_ratio(lambda: stacked @ z[: problem.primal_size], lambda: problem.forward(z)), at_least=1.25
    )


def _plain_fractional_afbf(problem: Any) -> Iterator[Vector]:
    d = problem._d
    d0 = problem._d0
    h = problem._h
    h0 = problem._h0
    r = problem._eta * problem._d
    x = problem.start
    dd = d @ d
    hh = h @ h

    def gradient(x: Vector) -> tuple[Vector, float]:
        top = h @ x + h0
        bottom = d @ x + d0
        return r + h / bottom - top / bottom**2 * d, top

    def project(x: Vector) -> Any:
        return x - min(d @ x, 0) / dd * d

    while True:
        at_x, top = gradient(x)
        b = 8 / d0**4 * (dd / d0 * abs(top) + np.sqrt(dd * hh)) ** 2
        c = 8 * dd**2 * hh / d0**6
        step = np.sqrt(0.99 / (b + np.sqrt(b * b + 1.98 * c * (at_x @ at_x))))
        z = x - step * at_x
        p = project(z)
        u = (z - p) / step + gradient(p)[0]
        np.linalg.norm(u)
        x = project(x - step * u)
        yield p


def _fractional(start: str) -> Iterator[Figure]:
    problem = make_problem("linear_fractional", SEED, start=start)
    plain = _plain_fractional_afbf(problem)
    ours = afbf(problem)
    np.testing.assert_allclose(next(plain), next(ours).point, atol=1e-9)
    ratio = time_ratio(lambda: next(plain), lambda: next(ours))
    yield Figure(f"Fractional program (n = 10⁶, {start}): AFBF iteration, plain NumPy / ours", ratio, at_least=3)
    block = np.ones(10 * problem.start.size)
    reads = 10 * time_ratio(lambda: next(ours), lambda: block @ block)
    yield Figure("The same iteration, in reads of one vector from memory", reads)


def _fbhf() -> Figure:
    problem = make_problem("linear_inequalities", SEED)
    a = problem.smooth.matrix
    d = problem.linear_matrix
    iterates = fbhf(problem, delta=3.99)
    x, y = np.split(problem.start, [problem.primal_size])
    ratio = time_ratio(lambda: next(iterates), lambda: (a.T @ (a @ x), d @ x, d.T @ y, d @ x, d.T @ y), calls=20)
    return Figure("FBHF iteration at N = 2000 / its bare matrix-vector products", ratio, at_most=1.2)


def measure() -> Iterator[Figure]:
    yield from _qcqp(1000, 250, 4, None)
    yield from _qcqp(1000, 2000, 4, 2)
    yield from _qcqp(10000, 125, 2, 2)
    yield _kernel_svm()
    yield from _fractional("boundary")
    yield from _fractional("inside")
    yield _fbhf()
