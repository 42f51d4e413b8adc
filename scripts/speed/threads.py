"""The compiled kernels on two threads against one."""

import math
import os
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.kernels.parts import VARIABLE
from speed.timing import SEED, Figure, time_ratio
from splitbench import L1, Logistic, Minimise, make_problem


def _on(threads: int, action: Callable[[], Any]) -> Any:
    os.environ[VARIABLE] = str(threads)
    try:
        return action()
    finally:
        del os.environ[VARIABLE]


def _figure(name: str, problem: Any, at_least: float | None = 1.5) -> Figure:
    one, two = (partial(_on, threads, partial(problem.forward, problem.start + 0.01)) for threads in (1, 2))
    np.testing.assert_array_equal(one(), two())
    ratio = time_ratio(one, two, calls=10) if (os.cpu_count() or 1) > 1 else math.nan
    return Figure(f"{name}: one thread / two", ratio, at_least=at_least)


def measure() -> Iterator[Figure]:
    for n, p, m, at_least in ((1000, 1000, 250, None), (1000, 1000, 2000, 1.5), (10000, 5000, 125, 1.5)):
        yield _figure(f"QCQP ({n}, {p}, {m})", make_problem("qcqp", SEED, n=n, p=p, m=m, per_column=5), at_least)
    yield _figure("Fractional gradient (n = 10⁶)", make_problem("linear_fractional", SEED))
    rng = np.random.default_rng(SEED)
    loss = Logistic(sp.random_array((200_000, 300), density=0.05, rng=rng), rng.choice([-1, 1], 200_000))
    yield _figure("Logistic gradient (200,000 × 300, 3 million entries)", Minimise(loss, L1()))
