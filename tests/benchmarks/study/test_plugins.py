"""A researcher's own solver and problem, from the command line and from Python."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import ROOT

import splitbench
from splitbench import InputError

TEN_LINES = """
    from splitbench import Inclusion

    def extragradient(problem: Inclusion, step: float = 1e-3):
        x = problem.start
        while True:
            y = problem.resolvent(x - step * problem.forward(x), step)
            x = problem.resolvent(x - step * problem.forward(y), step)
            yield x
"""


def test_one_command_ranks_a_plugin_in_a_folder_that_shadows_our_packages(write, command):
    write("solvers.py", TEN_LINES)
    write("problems/__init__.py", "raise SystemExit('the wrong package')")
    done = command("run", "quick", "--solver", "solvers.py:extragradient", "--only", "seed=0", "--only", "m=5")
    assert done.returncode == 0, done.stderr
    for name in ("extragradient", "afbf", "tseng"):
        assert [line for line in done.stdout.splitlines() if name in line and "2/2" in line]
    assert Path("results/quick/report.html").is_file()
    shadowed = subprocess.run([sys.executable, "-c", "from splitbench import run"], capture_output=True, text=True)
    assert "shadows splitbench's own package" in shadowed.stderr


@pytest.mark.slow
def test_the_examples(command):
    shutil.copytree(ROOT / "examples", "examples")
    assert command("check", "examples/my_method.py:extragradient").returncode == 0
    runs = splitbench.run("examples/my_study.yaml", quiet=True, with_report=False)
    assert set(runs["status"]) == {"converged"}
    assert set(runs["label"]) == {"tseng", "agraal", "extragradient step=0.1", "extragradient step=0.3"}
    assert len(runs) == 24


def test_functions_from_python(run):
    def build(n=2):
        class Problem:
            start = np.zeros(n)
            forward = staticmethod(lambda x: x - 1)
            resolvent = staticmethod(lambda x, step: x)

        return Problem()

    def closure(factor):
        def method(problem, step=0.5):
            x = problem.start
            while True:
                x = x - factor * step * problem.forward(x)
                yield x

        return method

    solvers = [{"name": closure(1), "step": [0.5, 1]}, {"name": closure(2), "label": "double"}, "afbf"]
    runs = run({"problems": [{"name": build, "n": 4}], "solvers": solvers, "stop": {"residual": 1e-3}})
    assert list(runs["iterations"][:3]) == [11, 1, 1]
    assert runs["status"][3] == "unsupported"


def test_a_script_needs_no_main_guard(write):
    script = (
        TEN_LINES
        + """
    import splitbench
    runs = splitbench.run("quick", solvers=[extragradient], only=["minimax", "seed=0"], with_report=False)
    print(*runs["status"])
    """
    )
    done = subprocess.run([sys.executable, write("script.py", script)], capture_output=True, text=True)
    assert done.stdout.split() == 3 * ["converged"], done.stderr


@pytest.mark.parametrize(
    ("text", "entry", "fragment"),
    [
        ("def f(problem):\n    yield (\n", {}, "mine.py, line 2: SyntaxError"),
        ("import os\nimport not_there\n", {}, "mine.py, line 2: ModuleNotFoundError"),
        ("raise SystemExit", {}, "line 1: SystemExit"),
        ("def ff(problem): yield", {}, "`ff`"),
        ("def f(): yield", {}, "first parameter"),
        ("def f(problem, step): yield", {}, "needs a value for `step`"),
        ("def f(problem, step=0.1): yield", {"stepp": 1}, "`step`"),
        ("def f(problem, step=0.1): yield", {"step": "big"}, "not a plain number"),
        ("from __future__ import annotations\ndef f(problem, k: int = 1): yield", {"k": 0.5}, "integer"),
        ("import solvers\ndef f(problem): yield", {}, "shadows"),
    ],
)
def test_mistakes_are_refused_before_anything_runs(write, text, entry, fragment):
    write("mine.py", text)
    write("solvers.py", "")
    with pytest.raises(InputError, match=fragment):
        splitbench.cells("quick", solvers=[{"name": "mine.py:f", **entry}])


def test_helpers_of_the_same_name_stay_apart(write, run):
    for folder, value in (("a", 1), ("b", 2)):
        write(f"{folder}/utils.py", f"VALUE = {value}")
        write(f"{folder}/m.py", "import utils\ndef f(problem):\n    yield 0 * problem.start + utils.VALUE")
    runs = run(
        {
            "problems": [{"name": "norm_power", "n": 1, "q": 2}],
            "solvers": ["a/m.py:f", "b/m.py:f"],
            "stop": {"max_iterations": 1},
        }
    )
    assert list(runs["objective"]) == [0.5, 2]


@pytest.mark.parametrize(
    ("body", "failed"),
    [
        ("x -= 0.1 * u; x[:] = problem.resolvent(x, 0.1); yield x", {"leaves its inputs alone"}),
        ("x = problem.resolvent(x - 0.1 * u * default_rng().uniform(), 0.1); yield x", {"is repeatable"}),
        ("x = problem.resolvent(x - 0.1 * u, 0.1); yield Iterate(x, 0.0)", {"has a true certificate"}),
        ("yield x; return", {"reaches the solution"}),
        ("yield 1 / 0", {"runs"}),
    ],
)
def test_each_check_can_fail(write, monkeypatch, body, failed):
    from benchmarks.running import conformance

    monkeypatch.setattr(conformance, "PROBLEMS", conformance.PROBLEMS[1:2])
    write(
        "mine.py",
        f"""
        from numpy.random import default_rng
        from splitbench import Iterate
        def f(problem):
            x = problem.start
            while True:
                u = problem.forward(x)
                {body}
    """,
    )
    results = splitbench.check("mine.py:f")
    assert set(results["check"][~results["passed"]]) - ({"reaches the solution"} - failed) == failed


def test_an_array_is_one_value_where_it_is_annotated_so_and_else_sweeps_with_a_note(run, write):
    write(
        "mine.py",
        """
        from types import SimpleNamespace
        import numpy as np
        from splitbench import Vector
        def build(target: Vector, matrix: np.ndarray | None = None, shift=0.0):
            total = target.sum() + shift + (0 if matrix is None else matrix.sum())
            return SimpleNamespace(start=0 * target, forward=lambda x: x - target, resolvent=lambda x, step: x,
                                   metrics=lambda x: {"sum": total})
        """,
    )

    def sums(**parameters):
        runs = run(
            {"problems": [{"name": "mine.py:build", **parameters}], "solvers": ["tseng"], "stop": {"residual": 1}}
        )
        return list(runs["metric.sum"]), runs.attrs["notes"]

    long, other = np.zeros((2, 5000))
    other[2500] = 1
    assert sums(target=np.arange(4.0), matrix=np.eye(2)) == ([8], [])
    assert sums(target=[1, 2], matrix=[[1, 2], [3, 4]]) == ([13], [])
    assert sums(target=[long, other]) == ([0, 1], [])
    values, (note,) = sums(target=np.ones(2), shift=np.array([1.0, 2.0]))
    assert values == [3, 4]
    assert "`shift` of `mine.py:build` is swept, as 2 values" in note


@pytest.mark.slow
def test_a_function_in_a_script_may_import_a_local_helper_inside_its_body(write):
    write("project/lib/steps.py", "from lib.halves import STEP")
    halves = write("project/lib/halves.py", "STEP = 0.5")
    script = write(
        "project/script.py",
        """
        import splitbench
        def step():
            from lib import steps
            return steps.STEP
        def method(problem):
            yield 0 * problem.start + step()
        problem = {"name": "norm_power", "n": 1, "q": 2}
        config = {"problems": [problem], "solvers": [method], "stop": {"max_iterations": 1}}
        print(*splitbench.run(config, with_report=False)["objective"])
        """,
    )
    for expected in ("0.125", "2.0"):
        done = subprocess.run([sys.executable, script], capture_output=True, text=True)
        assert done.stdout.split() == [expected], done.stderr
        halves.write_text("STEP = 2")
