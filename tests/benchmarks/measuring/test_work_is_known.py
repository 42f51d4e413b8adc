"""Work is counted or unknown, and a solver's time is all its own."""

import copy
import math
import multiprocessing
import pickle
import time
from concurrent.futures import ThreadPoolExecutor

import cloudpickle
import numpy as np
import pytest

from benchmarks.measuring.metering.clock import Clock
from problems.ledger import Ledger, now, off_the_clock, seconds_left, set_aside
from splitbench import L1, Composite, Iterate, LeastSquares, Minimise, Regression, VariationalInequality, solve

A = np.random.default_rng(0).standard_normal((60, 30))
LASSO = Minimise(LeastSquares(A, np.ones(60)), L1(0.5))
STOP = {"residual": 1e-6}
SHARED = {}


def plain(problem: Composite, gradient=None):
    x, step = problem.start, 1 / problem.smoothness
    while True:
        x = problem.prox(x - step * (gradient or problem.gradient)(x), step)
        yield x


def in_threads(problem):
    with ThreadPoolExecutor(2) as pool:
        yield from plain(problem, lambda x: pool.submit(problem.gradient, x).result())


@pytest.mark.parametrize(
    "solver",
    [
        lambda problem: plain(copy.copy(problem)),
        lambda problem: plain(copy.deepcopy(problem)),
        lambda problem: plain(problem, copy.deepcopy({"gradient": problem.gradient})["gradient"]),
        in_threads,
    ],
)
def test_copies_and_threads_are_counted(solver):
    assert solve(LASSO, solver, STOP).work == solve(LASSO, plain, STOP).work > 100


def in_child(x):
    return SHARED["problem"].gradient(x)


def forked(problem, share=1):
    SHARED["problem"] = problem
    with multiprocessing.get_context("fork").Pool(1) as pool:
        yield from plain(problem, lambda x: pool.apply(in_child, (x,)) if share else problem.gradient(x))


def gradient_of(x):
    return A.T @ (A @ x - 1)


def declares(problem: Regression, loop=0, checks=False):
    matrix = problem.linear_model().matrix
    problem.charge(matrix.size)
    for k, x in enumerate(plain(problem, gradient_of)):
        copy.deepcopy(problem.charge)(loop)
        if checks and problem.value(x) and k % 10 == 0:
            problem.gradient(x)
        yield x


@pytest.mark.parametrize(
    "solver",
    [
        forked,
        lambda problem: plain(pickle.loads(cloudpickle.dumps(problem))),
        lambda problem: plain(problem, pickle.loads(cloudpickle.dumps(problem.gradient))),
        lambda problem: plain(problem, gradient_of),
        lambda problem: iter([solve(LASSO).x]),
        declares,
        lambda problem: declares(problem, checks=True),
    ],
)
def test_what_cannot_be_counted_is_unknown(solver):
    result = solve(LASSO, solver, STOP)
    assert result.status == "converged"
    assert math.isnan(result.work)
    assert result.trace["work"].isna().all()
    assert "work is unknown" in result.message


def test_a_pool_that_calls_no_oracle_and_a_loop_that_is_declared_leave_the_work_known():
    usual = solve(LASSO, plain, STOP).work
    assert solve(LASSO, forked, STOP, share=0).work == usual
    assert solve(LASSO, declares, STOP, loop=2 * A.size).work == pytest.approx(usual + 0.5)


class Pending:
    """Stands in for an array of JAX. It notes whether the solver's clock was going when it was computed."""

    def __init__(self, value, waits):
        self._value, self._waits = value, waits
        self.shape, self.dtype = np.shape(value), np.asarray(value).dtype

    def __array__(self, dtype=None, copy=None):
        self._waits.append(seconds_left() < math.inf)
        return np.array(self._value, dtype)


@pytest.mark.parametrize("kind", ["point", "certificate", "callback", "result"])
def test_a_lazy_array_is_waited_for_on_the_solvers_clock(kind):
    waits = []

    def yields(problem):
        yield Pending(np.ones(2), waits) if kind == "point" else Iterate(np.ones(2), Pending(0.0, waits))

    def calls(problem, callback):
        return Pending(np.ones(2), waits) if kind == "result" else callback(Pending(np.ones(2), waits))

    result = solve(VariationalInequality(lambda x: x - 1, shape=2), calls if kind in ("callback", "result") else yields)
    assert (result.status, waits) == ("converged", [True])


def test_a_wait_that_is_set_aside_takes_no_cpu_time_away():
    clock = Clock(Ledger())
    with clock:
        began = time.process_time()
        while time.process_time() < began + 0.01:
            pass
        off_the_clock(lambda: time.sleep(0.02))
        pause = now()
        time.sleep(0.02)
        set_aside(pause)
    assert clock.cpu_seconds >= 0.01


def test_keywords_work_in_other_units_too(run):
    def by_keyword(problem):
        x = problem.start
        while True:
            x = problem.resolvent(x - problem.forward(x=x) / problem.lipschitz, step=1 / problem.lipschitz)
            yield x

    rows = [run(LASSO, solvers=[by_keyword], stop=STOP, perturb={"units": units}).iloc[0] for units in (1, 1024)]
    assert [(row["status"], row["iterations"]) for row in rows] == 2 * [
        ("converged", solve(LASSO, plain, STOP).iterations)
    ]


@pytest.mark.parametrize(
    ("problem", "names", "price"),
    [
        (LASSO, [], 0),
        (LASSO, ["smoothness", "smoothness"], 20),
        (LASSO, ["smoothness", "lipschitz", "forward_cocoercivity", "cocoercivity", "monotone_lipschitz"], 20),
        (Minimise(LeastSquares(A, np.ones(60)), h=L1(0.5), L=2 * A), ["smoothness", "linear_norm"], 40),
        (Minimise(g=L1(0.5), h=L1(1, centre=np.ones(60)), L=A), ["smoothness"], 0),
    ],
)
def test_a_spectral_constant_is_paid_once_and_apart_from_the_work(problem, names, price):
    def reader(problem):
        for name in names:
            getattr(problem, name)
        yield problem.start - 1e-9 * problem.forward(problem.start)

    assert solve(problem, reader, stop=STOP).row["setup_work"] == price
    assert solve(problem, reader, stop=STOP).work == 1


def test_a_growth_bound_is_no_free_way_to_the_lipschitz_constant():
    assert [solve(LASSO, name, stop=STOP).row["setup_work"] for name in ("afbf", "tseng")] == [20, 0]
