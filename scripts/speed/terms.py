"""Problems built from terms: what the forms cost, how they scale, and how they compare with PyProximal."""

import itertools
import statistics
import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from solvers.adapgm import adapgm
from solvers.pd3o import pd3o
from solvers.vu_condat import vu_condat
from speed.timing import SEED, Figure, seconds, time_ratio
from splitbench import L1, Blocks, LeastSquares, Minimise, Simplex, make_problem, solve

SIDE = 512
LARGER_SIDE = 1619  # ten times the pixels
ITERATIONS = 30


def _advance(iterates: Iterator[Any], count: int) -> None:
    next(itertools.islice(iterates, count - 1, None))


def _lasso() -> Figure:
    bundled = make_problem("lasso", SEED)
    built = Minimise(LeastSquares(bundled.smooth.matrix, bundled.smooth.target), L1(1.0))
    ratio = time_ratio(lambda: _advance(adapgm(built), 200), lambda: _advance(adapgm(bundled), 200))
    return Figure("Lasso (100 × 300), an adaPGM iteration: from terms / bundled", ratio, at_most=1.1)


def _peak_memory(side: int) -> int:
    tracemalloc.start()
    _advance(pd3o(make_problem("tv_denoising", SEED, size=side)), 3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _scaling() -> Iterator[Figure]:
    small, large = (pd3o(make_problem("tv_denoising", SEED, size=side)) for side in (SIDE, LARGER_SIDE))
    name = f"Denoising, ten times the pixels of {SIDE} × {SIDE}"
    yield Figure(f"{name}: a PD3O iteration", time_ratio(lambda: next(large), lambda: next(small)), at_most=12)
    long, short = (np.ones(3 * side * side) for side in (LARGER_SIDE, SIDE))
    yield Figure("The same for a bare sum of two iterates", time_ratio(lambda: long + long, lambda: short + short))
    yield Figure(f"{name}: peak memory", _peak_memory(LARGER_SIDE) / _peak_memory(SIDE), at_most=12)


def _pyproximal() -> Iterator[Figure]:
    import pylops
    import pyproximal

    problem = make_problem("tv_denoising", SEED, size=SIDE)
    noisy = problem.smooth.target
    differences = pylops.Gradient((SIDE, SIDE), kind="forward")
    fit = pyproximal.L2(b=noisy)
    variation = pyproximal.L21(ndim=2, sigma=0.08)

    def theirs() -> None:
        pyproximal.optimization.primaldual.PrimalDual(fit, variation, differences, noisy, 0.35, 0.35, niter=ITERATIONS)

    for solver in (pd3o, vu_condat):
        iterates = solver(problem)
        ratio = time_ratio(theirs, partial(_advance, iterates, ITERATIONS), rounds=7, calls=1)
        yield Figure(f"Denoising at {SIDE} × {SIDE}, an iteration: PyProximal / {solver.__name__}", ratio, at_least=1)


def _solve() -> Figure:
    noisy = np.repeat([0.0, 1, 0.5, 0], 25) + 0.1 * np.random.default_rng(SEED).standard_normal(100)
    differences = np.diff(np.eye(100), axis=0)

    def build_and_solve() -> None:
        solve(Minimise(LeastSquares(None, noisy), h=L1(0.1), L=differences))

    wall = statistics.median(seconds(build_and_solve) for _ in range(9))
    return Figure("`solve`, denoising 100 samples to 1e-6, warm (s)", wall, at_most=0.2)


def _simplices() -> Iterator[Figure]:
    rows = np.random.default_rng(SEED).standard_normal((10_000, 10))
    blocks = Blocks([(10, Simplex()) for _ in rows])

    def by_sorting() -> Any:
        levels = (np.cumsum(np.sort(rows)[:, ::-1], axis=1) - 1) / np.arange(1, 11)
        return np.maximum(rows - levels.max(axis=1, keepdims=True), 0)

    project = partial(blocks.prox, rows.ravel(), 1.0)
    name = "10,000 simplices of 10, a projection: `Blocks` / "
    yield Figure(f"{name}a vectorised one in NumPy, by sorting", time_ratio(project, by_sorting), at_most=2)
    yield Figure(f"{name}NumPy's sort alone", time_ratio(project, partial(np.sort, rows)), at_most=2)


def measure() -> Iterator[Figure]:
    yield _lasso()
    yield from _scaling()
    yield from _pyproximal()
    yield _solve()
    yield from _simplices()
