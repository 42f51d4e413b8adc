"""A failed cell says where in the user's code it failed."""

import html
from pathlib import Path

import numpy as np
import pytest

import splitbench

pytestmark = pytest.mark.usefixtures("without_figures")
METHODS = """
    import numpy as np
    from steps import step

    def raises(problem):
        yield problem.start
        yield step(problem.start)

    def chained(problem):
        try:
            yield step(problem.start)
        except ValueError as error:
            raise RuntimeError("<b>no step</b>") from error

    def returns(problem):
        return problem.start

    def build():
        return step(np.ones(2))
"""
STEPS = """
    import numpy as np

    def step(x):
        return np.linalg.solve(np.zeros((x.size, x.size)), x)
"""
STOP = {"max_iterations": 5}


@pytest.fixture(autouse=True)
def files(write):
    write("methods.py", METHODS)
    write("steps.py", STEPS)


def frames(text):
    return [line.strip() for line in text.splitlines() if line.startswith("  File")]


def test_the_row_and_the_page_have_the_users_frames_and_no_others(run):
    solvers = [f"methods.py:{name}" for name in ("raises", "chained", "returns")]
    runs = run({"problems": ["minimax"], "solvers": [*solvers, "tseng"], "stop": STOP}, with_report=True)
    raises, chained, returns, tseng = runs["traceback"]
    assert frames(raises) == ['File "methods.py", line 6, in raises', 'File "steps.py", line 4, in step']
    assert "yield step(problem.start)" in raises
    assert raises.endswith("LinAlgError: Singular matrix")
    assert len(frames(chained)) == 3
    assert returns == tseng == ""
    page = Path("out/report.html").read_text()
    assert raises in html.unescape(page)
    assert "<b>no step" not in page


def test_a_problem_that_cannot_be_built_has_one_too(run):
    (text,) = run({"problems": ["methods.py:build"], "solvers": ["tseng"], "stop": STOP})["traceback"]
    assert frames(text)[0] == 'File "methods.py", line 18, in build'


def halves(problem):
    def inner():
        return 1 / 0

    yield problem.start * inner()


def test_a_result_has_it():
    result = splitbench.solve(splitbench.make_problem("minimax"), halves, STOP)
    assert [frame.rpartition(" ")[2] for frame in frames(result.traceback)] == ["halves", "inner"]
    assert splitbench.solve(splitbench.Minimise(f=splitbench.LeastSquares(np.eye(2), [1, 2]))).traceback == ""


def test_a_function_from_python_is_named_by_its_own_file(run):
    (row,) = run({"problems": ["minimax"], "solvers": [halves], "stop": STOP}).itertuples()
    assert row.message.startswith(f"test_tracebacks.py, line {halves.__code__.co_firstlineno + 2}: ZeroDivisionError")
    assert "return 1 / 0" in row.traceback


def test_it_quotes_the_line_that_ran_although_the_file_has_changed(run, write):
    write("own.py", "def erases(problem):\n    open(__file__, 'w').write('# gone\\n' * 9)\n    yield 1 / 0\n")
    (text,) = run({"problems": ["minimax"], "solvers": ["own.py:erases"], "stop": STOP})["traceback"]
    assert "yield 1 / 0" in text
