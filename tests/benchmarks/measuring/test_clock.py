"""What is on a solver's clock, with a time that moves only when a test moves it."""

import functools

import numba
import numpy as np
import pytest
from numba.core import event

from benchmarks.measuring.metering import clock
from problems import constants, ledger
from splitbench import solve


@pytest.fixture
def spend(monkeypatch):
    spent = []
    for module in (clock, ledger):
        monkeypatch.setattr(module, "perf_counter", lambda: float(sum(spent)))
    return spent.append


def test_compilation_is_off_the_clock(spend):
    class SlowCompiler(event.Listener):
        def on_start(self, _):
            compiled.append(spend(100))

        def on_end(self, _):
            pass

    compiled = []
    timer = clock.Clock(ledger.Ledger())
    with event.install_listener("numba:compile", SlowCompiler()), timer:
        spend(1)
        numba.njit(lambda x: x + 1)(1)
        spend(2)
    assert compiled
    assert timer.seconds == 3


def test_a_constant_is_set_up_time_and_the_harness_is_free(spend):
    class Problem:
        @constants.constant
        def norm(self):
            spend(10)

    own = ledger.Ledger()
    timer = clock.Clock(own)
    with timer:
        spend(1)
        assert Problem().norm is None
    spend(100)
    assert Problem().norm is None
    with timer:
        spend(2)
    assert timer.seconds == 3
    assert [cost.seconds for cost in own.costs] == [10]


def slow_problem(spend, decorator):
    """A problem whose Lipschitz constant takes ten seconds, and whose cocoercivity rests on that."""

    class Problem:
        start = np.ones(2)

        def forward(self, x):
            return x

        def resolvent(self, x, step):
            return x

        @decorator
        def lipschitz(self):
            spend(10)
            return 1.0

        @property
        def forward_cocoercivity(self):
            return 1 / self.lipschitz

    return Problem()


def reading(*names):
    def solver(problem):
        yield problem.start * min([getattr(problem, name) for name in names], default=1)

    return solver


@pytest.mark.parametrize("decorator", [constants.constant, functools.cached_property])
def test_every_reader_of_a_constant_pays_for_it_once(spend, decorator):
    problem = slow_problem(spend, decorator)
    wishes = [["lipschitz"], ["lipschitz"], ["forward_cocoercivity"], ["lipschitz", "forward_cocoercivity"], []]
    rows = [solve(problem, reading(*names)).row for names in wishes]
    assert [row["setup_seconds"] for row in rows] == [10, 10, 10, 10, 0]
    assert [row["seconds"] for row in rows] == [0] * 5


def test_a_class_with_a_cached_property_is_left_alone(spend):
    problem = slow_problem(spend, functools.cached_property)
    before = dict(vars(type(problem)))
    solve(problem, reading("lipschitz"))
    assert dict(vars(type(problem))) == before
    assert vars(problem) == {"lipschitz": 1.0}
    del problem.lipschitz


def test_a_subproblem_leaves_the_set_up_time_as_it_was(spend):
    def solver(problem):
        step = 1 / problem.lipschitz
        solve(slow_problem(spend, constants.constant), reading("lipschitz"))
        yield step * problem.start

    row = solve(slow_problem(spend, constants.constant), solver).row
    assert (row["setup_seconds"], row["seconds"]) == (10, 10)


def test_a_callback_is_off_the_clock_and_under_the_time_limit(spend):
    problem = slow_problem(spend, constants.constant)
    problem.objective = lambda x: spend(100) or 0.0

    def solver(problem, callback):
        while True:
            spend(1)
            callback(problem.forward(problem.start))

    result = solve(problem, solver, {"max_seconds": 4.5})
    assert (result.status, result.seconds) == ("timeout", 5)
    assert result.trace["seconds"].tolist() == [0, 1, 2, 3, 4, 5]


def test_the_clock_shows_a_replay_that_calls_no_oracle(spend):
    def solver(problem, later):
        spend(10)
        for _ in range(20):
            spend(later)
            yield problem.start

    problem = slow_problem(spend, constants.constant)
    assert [solve(problem, solver, later=later).row["replayed"] for later in (0, 1)] == [True, False]
