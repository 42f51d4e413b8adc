"""adaPGM on ℓ₁ logistic regression against copt, in time to a gap of 1e-8."""

import itertools
import math
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.optimum.settling import certified_optimum
from problems.data.dataset import Dataset
from problems.data.sources import find_source
from problems.errors import UnavailableError
from problems.families.logistic import logistic
from problems.types import Vector
from solvers.adapgm import adapgm
from speed.timing import Figure, time_ratio

GAP = 1e-8
WEIGHT = 0.01


def _adapgm(data: Dataset, iterations: int) -> Vector:
    """Run adaPGM from the raw data, so that arranging the matrix and computing L_f are on the clock."""
    return next(itertools.islice(adapgm(logistic(data, WEIGHT)), iterations - 1, None)).point


def _copt(matrix: Any, signs: Vector, iterations: int, callback: Callable[[dict[str, Any]], bool] | None = None) -> Any:
    import copt
    from copt.loss import LogLoss
    from copt.penalty import L1Norm

    loss = LogLoss(matrix, (signs + 1) / 2)
    start = np.zeros(matrix.shape[1])
    return copt.minimize_proximal_gradient(
        loss.f_grad, start, L1Norm(WEIGHT).prox, jac=True, tol=0, max_iter=iterations, callback=callback
    )


def _peers(data: Dataset) -> Iterator[Figure]:
    """Time each method for the least budget that reaches the gap. That budget is found first, off the clock."""
    problem = logistic(data, WEIGHT)
    matrix = sp.csr_matrix(problem.smooth.matrix)
    signs = data.signs()
    matrix.indices = matrix.indices.astype(np.int32)
    matrix.indptr = matrix.indptr.astype(np.int32)
    target = certified_optimum(Instance(problem))[0] + GAP
    ours = next(k for k, iterate in enumerate(adapgm(problem), 1) if problem.objective(iterate.point) <= target)
    found = _copt(matrix, signs, 100_000, lambda state: problem.objective(state["x"]) > target)
    ratio = time_ratio(lambda: _copt(matrix, signs, found.nit), lambda: _adapgm(data, ours), calls=1)
    yield Figure(f"{data.name}: copt / adaPGM", ratio, at_least=2)


def _scaling(data: Dataset) -> Iterator[Figure]:
    large = Dataset(data.name, sp.vstack(10 * [data.features], format="csr"), np.tile(data.labels, 10))
    ratio = time_ratio(lambda: _adapgm(large, 200), lambda: _adapgm(data, 200), calls=1)
    yield Figure(f"{data.name}, ten times the rows: time for 200 iterations", ratio, at_most=12)
    peaks = []
    for one in (large, data):
        tracemalloc.start()
        _adapgm(one, 5)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    yield Figure(f"{data.name}, ten times the rows: peak memory", peaks[0] / peaks[1], at_most=12)


def measure() -> Iterator[Figure]:
    warnings.filterwarnings("ignore", module="copt")
    for name in ("mushrooms", "a5a", "phishing"):
        try:
            data = find_source(name, Path.cwd()).read()
        except UnavailableError:
            yield Figure(name, math.nan)
            continue
        yield from _peers(data)
        yield from _scaling(data) if name == "mushrooms" else ()
