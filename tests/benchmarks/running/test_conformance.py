"""`splitbench check` tells a problem that does not suit a solver from a fault of the solver."""

import math

import numpy as np
import pytest
from support import drive, small

import splitbench
from benchmarks.running import conformance
from splitbench import FiniteSum, Split


@pytest.fixture(autouse=True)
def shorter_runs(monkeypatch):
    monkeypatch.setitem(conformance.STOP, "max_iterations", 5000)


def constant_fbhf(problem: Split, sign=1):
    beta, lipschitz = problem.cocoercivity, problem.monotone_lipschitz
    step = 3.9 * beta / (1 + math.sqrt(1 + 16 * beta**2 * lipschitz**2))
    z = problem.start
    while True:
        at_z = problem.monotone(z)
        x = problem.resolvent(z - sign * step * (problem.cocoercive(z) + at_z), step)
        z = problem.project(x + step * (at_z - problem.monotone(x)))
        yield x


def plain_sgd(problem: FiniteSum, seed, shrinks=True):

    draw = np.random.default_rng(seed)
    x = problem.start
    step = 1 / problem.sample_lipschitz.max()
    while True:
        rows = draw.integers(problem.samples, size=10)
        x = problem.resolvent(x - step * problem.sample_forward(x, rows), step * shrinks)
        yield x


@pytest.mark.parametrize("solver", [constant_fbhf, {"name": "fbhf", "delta": 3.9}])
def test_a_correct_constant_step_passes_and_is_told_which_problems_do_not_suit_it(solver):
    results = splitbench.check(solver)
    skipped = results[results["skipped"]].set_index("problem")["detail"]
    assert results["passed"].all()
    assert "Lipschitz" in skipped["minimax n=4 groups=2 rows=20"]
    assert (results["check"] == "reaches the solution").sum() == conformance.MOST_PROBLEMS
    assert not results["detail"].str.contains("raise").any()


def test_a_wrong_constant_step_still_fails_without_advice_to_wait():
    failed = splitbench.check(constant_fbhf, sign=-1).query("not passed")
    assert "reaches the solution" in set(failed["check"])
    assert not failed["detail"].str.contains("raise it").any()


def test_a_solver_that_no_problem_suits_does_not_pass(monkeypatch):
    monkeypatch.setattr(conformance, "PROBLEMS", conformance.PROBLEMS[:1])
    assert list(splitbench.check(constant_fbhf)["passed"]) == [True, False]


def test_a_plain_stochastic_method_is_held_to_the_sum_without_noise():
    right, wrong = (splitbench.check(plain_sgd, shrinks=shrinks) for shrinks in (True, False))
    assert right["passed"].all()
    assert right["skipped"].sum() == 2
    assert "interpolation m=30 n=4" in set(wrong["problem"][~wrong["passed"]])


def test_a_run_names_the_constant_too_but_only_if_it_made_no_step():
    stuck, moving = (drive(small("minimax"), one, {"max_iterations": 9}).row for one in (constant_fbhf, "fbhf"))
    assert "`monotone_lipschitz` is inf" in stuck["message"]
    assert "raise" not in stuck["message"]
    assert "monotone_lipschitz" not in moving["message"]
