"""`auto` on ℓ₁-penalised linear models against adaPGM, LIBLINEAR and skglm, to a gap of 1e-8."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial
from statistics import geometric_mean
from typing import Any

import numpy as np

from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.metering.meter import Meter
from benchmarks.measuring.optimum.settling import certified_optimum
from problems.errors import UnavailableError
from solvers.adapgm import adapgm
from solvers.auto import auto
from solvers.external.linear_models import liblinear, skglm
from speed.timing import SEED, Figure, time_ratio
from splitbench import L1, LeastSquares, Logistic, Minimise, make_problem

GAP = 1e-8
SETS = ("mushrooms", "a5a", "phishing", "w8a")
LASSOS = ((100, 300, 30), (500, 1000, 100), (4000, 1000, 100))


def _budget(solver: Callable[..., Any], problem: Any, target: float) -> tuple[int, float]:
    """Return the iterations and the work that the solver needs to reach the target."""
    meter = Meter(Instance(problem))
    iterates = enumerate(solver(meter.view), 1)
    return next(k for k, iterate in iterates if problem.objective(iterate.point) <= target), meter.tally.work()


def _loosest(solver: Callable[..., Any], problem: Any, target: float) -> Callable[[], Any]:
    """Return the library's call at the loosest tolerance that reaches the target."""

    def call(tolerance: float) -> Any:
        return next(solver(problem, accuracy=1.0, tolerance=tolerance))

    return partial(call, next(t for t in 10.0 ** -np.arange(1, 14, 0.5) if problem.objective(call(t)) <= target))


def _ratios(problem: Any) -> tuple[float, float]:
    """Return auto's work over adaPGM's, and its time over the faster library's."""
    loss, matrix, targets, weight = problem.linear_model()
    term, libraries = (Logistic, [liblinear, skglm]) if loss == "logistic" else (LeastSquares, [skglm])
    target = certified_optimum(Instance(problem))[0] + GAP
    iterations, work = _budget(auto, problem, target)

    def ours() -> Any:
        return next(itertools.islice(auto(Minimise(term(matrix, targets), L1(weight))), iterations - 1, None))

    times = [time_ratio(ours, _loosest(library, problem, target), calls=1) for library in libraries]
    return work / _budget(adapgm, problem, target)[1], max(times)


def _figures(name: str, problems: dict[str, Any], limits: tuple[float | None, float | None]) -> Iterator[Figure]:
    ratios = {row: _ratios(problem) for row, problem in problems.items()}
    for k, measure in enumerate(("work, auto / adaPGM", "time, auto / the faster library")):
        mean = geometric_mean(pair[k] for pair in ratios.values())
        yield Figure(f"{name}: {measure}, geometric mean", mean, at_most=limits[k])
        yield from (Figure(f"Of those, {row}", pair[k]) for row, pair in ratios.items())


def measure() -> Iterator[Figure]:
    try:
        yield from _figures("Logistic", {name: make_problem("logistic", data=name) for name in SETS}, (0.2, 1))
    except UnavailableError:
        yield Figure("Logistic", math.nan)
    lassos = {f"{m} × {n}": make_problem("lasso", SEED, m=m, n=n, nonzeros=k) for m, n, k in LASSOS}
    yield from _figures("Lasso", lassos, (None, 1))
