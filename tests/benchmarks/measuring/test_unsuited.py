"""An instance outside a solver's assumptions is told from a failure."""

import pytest

from splitbench import Composite, Unsuitable, make_problem, solve

HOLDER = make_problem("holder_regression", m=20, n=5)


def raising(error, iterates=0):
    def solver(problem: Composite):
        assert problem.smoothness
        for _ in range(iterates):
            yield problem.start - 1e-3 * problem.gradient(problem.start)
        raise error

    return solver


def constant_step(problem: Composite):
    x = problem.start
    while True:
        x = x - problem.gradient(x) / problem.smoothness
        yield x


@pytest.mark.parametrize(
    ("solver", "status", "reason"),
    [
        (raising(Unsuitable("it needs L")), "unsupported", "it needs L"),
        (raising(Unsuitable("this looks hard"), iterates=1), "stopped", ""),
        (constant_step, "max_iterations", "∇f has no Lipschitz constant (`smoothness` is inf)"),
        (raising(ValueError("L must be finite")), "error", "∇f has no Lipschitz constant (`smoothness` is inf)"),
        (raising(NameError("stpe")), "error", ""),
    ],
)
def test_the_row_says_why_an_instance_does_not_suit(solver, status, reason):
    result = solve(HOLDER, solver, stop={"residual": 1e-6, "max_iterations": 20})
    assert (result.status, result.row["unsuited"]) == (status, reason)
    assert bool(result.traceback) == (status == "error")
