"""A solver that already exists joins through `callback`."""

import contextlib
import shutil
import subprocess
import tracemalloc

import numpy as np
import psutil
import pytest
from scipy.optimize import minimize
from support import ROOT, small

import splitbench
from splitbench import Composite, Iterate, solve

EXISTING = ROOT / "examples/existing_solvers.py"
COMPARED = ["iteration", "work", "operator_evals", "objective", "residual", "step"]


def steps(problem):
    x = problem.start
    step = 1 / problem.lipschitz
    while True:
        x[:] = problem.resolvent(x - step * problem.forward(x), step)
        yield Iterate(x, step=step)


def calling(problem, callback):
    for iterate in steps(problem):
        callback(iterate)


def swallowing(problem, callback):
    """It hides every exception, and calls an oracle on its way out."""
    with contextlib.suppress(BaseException):
        calling(problem, callback)
    problem.forward(problem.start)
    with contextlib.suppress(BaseException):
        callback(problem.start)
    raise RuntimeError("the library's own account of it")


@pytest.mark.parametrize("solver", [calling, swallowing])
@pytest.mark.parametrize(
    "stop", [{"residual": 1e-5}, {"max_iterations": 7}, {"max_work": 12}, {"change": 1e-3}, {"gap": 1e-4}]
)
def test_a_callback_gives_what_a_generator_gives(solver, stop):
    pulled, called = (solve(small("logistic"), one, stop) for one in (steps, solver))
    assert (called.status, called.message, called.work) == (pulled.status, pulled.message, pulled.work)
    assert called.trace[COMPARED].equals(pulled.trace[COMPARED])
    assert not called.row["replayed"]


def test_scipy_has_the_curve_that_it_has_by_itself():
    problem = small("cubic")
    result = solve(problem, f"{EXISTING}:lbfgs", {"residual": 1e-7}, trace=1000)
    evaluations = []
    curve = []

    def counted(x):
        evaluations.append(x)
        return problem.value_and_gradient(x)

    def note(x):
        curve.append([len(evaluations), problem.objective(x)])

    options = {"ftol": 0, "gtol": 0, "maxiter": result.iterations}
    minimize(counted, problem.start, jac=True, method="L-BFGS-B", callback=note, options=options)
    assert result.status == "converged"
    assert result.trace[["work", "objective"]].to_numpy()[1:].tolist() == curve


def test_a_library_that_ignores_g_is_not_taken_at_its_word():
    result = solve(small("lasso"), f"{EXISTING}:lbfgs", {"residual": 1e-6})
    assert result.status == "stopped"


def test_the_pyproximal_example_fills_no_large_array_on_its_clock():
    pytest.importorskip("pyproximal.optimization.primal")
    problem = small("lasso")
    tracemalloc.start()
    try:
        assert solve(problem, f"{EXISTING}:pyproximal_fista", {"max_iterations": 1}).iterations == 1
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_pyproximal_follows_our_fista():
    pytest.importorskip("pyproximal")
    problem = small("lasso")
    theirs = solve(problem, f"{EXISTING}:pyproximal_fista", {"max_iterations": 30}, trace=100)
    ours = solve(problem, "fista", {"max_iterations": 30}, trace=100)
    assert theirs.trace["operator_evals"].tolist() == list(range(31))
    np.testing.assert_allclose(theirs.trace["objective"], ours.trace["objective"], rtol=1e-5)


def test_what_a_callback_solver_returns_is_its_last_point_or_its_last_word():
    def solver(problem, callback, last):
        callback(problem.start, "a library's state")
        return last

    problem = small("lasso")
    answer = solve(problem, "auto", {"residual": 1e-9}).x
    results = [solve(problem, solver, last=last) for last in (answer, problem.start, "ABNORMAL")]
    assert [(one.status, one.iterations) for one in results] == [("converged", 2), ("stopped", 1), ("stopped", 1)]
    assert results[-1].message.startswith("ABNORMAL")


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (lambda start, callback: None, "error", "calling its callback"),
        (lambda start, callback: callback(start[1:]), "error", "shape (9,)"),
        (lambda start, callback: callback(start * np.nan), "diverged", "NaN"),
        (lambda start, callback: callback(start) or 1 / 0, "error", "ZeroDivisionError"),
    ],
)
def test_a_fault_is_named(body, status, cause):
    result = solve(small("lasso"), lambda problem, callback: body(problem.start, callback))
    assert result.status == status
    assert cause in result.message


def test_a_generator_keeps_a_parameter_called_callback():
    def with_own_hook(problem, callback=None):
        def iterate():
            for iterate in steps(problem):
                if callback:
                    callback(iterate.point)
                yield iterate

        return iterate()

    seen = []
    stop = {"max_iterations": 4}
    assert solve(small("lasso"), with_own_hook, stop).row["operator_evals"] == 4
    assert solve(small("lasso"), with_own_hook, stop, callback=seen.append).iterations == len(seen) == 4


@pytest.mark.usefixtures("without_figures")
def test_a_grid_runs_callbacks_under_its_limits_and_notes_a_replay(tmp_path):
    def collected(problem: Composite):
        points = []
        minimize(problem.value_and_gradient, problem.start, jac=True, method="L-BFGS-B", callback=points.append)
        yield from points

    def silent(problem, callback):
        callback(problem.start)
        while True:
            pass

    config = {
        "problems": [{"name": "cubic", "data": "wine_0_1_scale"}],
        "solvers": [f"{EXISTING}:lbfgs", collected, silent],
        "stop": {"residual": 1e-4, "max_seconds": 0.5},
    }
    runs = splitbench.run(config, tmp_path, quiet=True)
    assert runs["status"].tolist() == ["converged", "converged", "timeout"]
    assert runs["replayed"].tolist() == [False, True, False]
    assert runs["message"].str.contains("`callback`").tolist() == [False, True, False]
    assert "All the cost of collected came before" in (tmp_path / "report.html").read_text()


def test_a_program_in_c_takes_the_steps_of_its_twin_in_python():
    compiler = shutil.which("cc") or pytest.skip("there is no C compiler on PATH")
    subprocess.run([compiler, "-o", "extragradient", ROOT / "examples/extragradient.c"], check=True)
    problem = small("matrix_game")
    children = psutil.Process().children()
    theirs = solve(problem, f"{ROOT}/examples/piped.py:piped", {"residual": 1e-4})
    ours = solve(
        problem, f"{ROOT}/examples/my_method.py:extragradient", {"residual": 1e-4}, step=0.9 / problem.lipschitz
    )
    assert (theirs.status, theirs.iterations) == ("converged", ours.iterations)
    assert theirs.row["operator_evals"] == 2 * theirs.iterations
    np.testing.assert_allclose(theirs.x, ours.x, atol=1e-12)
    assert set(psutil.Process().children()) <= set(children)
