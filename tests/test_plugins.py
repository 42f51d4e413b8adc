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


def test_the_tutorial(command):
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
    from benchmarks import conformance

    monkeypatch.setattr(conformance, "PROBLEMS", conformance.PROBLEMS[1:2])
    write("mine.py", f"""
        from numpy.random import default_rng
        from splitbench import Iterate
        def f(problem):
            x = problem.start
            while True:
                u = problem.forward(x)
                {body}
    """)  # fmt: skip
    results = splitbench.check("mine.py:f")
    assert set(results["check"][~results["passed"]]) - ({"reaches the solution"} - failed) == failed
