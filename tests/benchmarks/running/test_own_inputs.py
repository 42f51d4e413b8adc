"""A cell's result depends on its own inputs alone."""

import numpy as np
import pytest

import splitbench

STATEFUL = """
import functools, itertools, os, random
import numpy as np
from splitbench import L1, LeastSquares, Minimise

rng = np.random.default_rng(0)
unseeded = np.random.default_rng()
ticks = itertools.count(1)
seen = {}

def steps(problem, share, gradient=None):
    x = problem.start
    while True:
        step = 0.02 * share()
        x = problem.resolvent(x - step * (gradient or problem.forward)(x), step)
        yield x

def at_the_top(problem):
    return steps(problem, lambda: rng.uniform() + unseeded.uniform())

def without_a_seed(problem):
    return steps(problem, lambda a=np.random.default_rng(), b=random.Random(): a.uniform() + b.random())

def remembers(problem):
    return steps(problem, lambda: 1, lambda x: seen[key] if (key := x.tobytes()) in seen else
                 seen.setdefault(key, problem.forward(x)))

@functools.cache
def first(size):
    return 1 / next(ticks)

def cached(problem, calls=[]):
    calls.append(0)
    os.environ["RUNS"] = os.environ.get("RUNS", "") + "x"
    return steps(problem, lambda: first(problem.start.size) / len(calls) / len(os.environ["RUNS"]))

class Counter:
    count = 0

def in_a_class(problem):
    import lazy_helper
    Counter.count += 1
    return steps(problem, lambda: lazy_helper.rng.uniform() / Counter.count)

def drawn(seed: int):
    return Minimise(LeastSquares(rng.standard_normal((9, 4)), np.random.default_rng().standard_normal(9)), L1(0.1))
"""
NOISY = """
import numpy as np

class Noisy:
    def __init__(self, seed: int):
        self.start, self.rng = np.zeros(3), np.random.default_rng(seed)
    def forward(self, x):
        return x - 1 + 0.1 * self.rng.standard_normal(3)
    def resolvent(self, x, step):
        return x
"""
SOLVERS = [f"mine.py:{name}" for name in ("at_the_top", "without_a_seed", "remembers", "cached", "in_a_class")]
PROBLEMS = ["mine.py:drawn", "noisy.py:Noisy", {"name": "random_regression", "m": 9, "n": 3}]
COLUMNS = ["status", "iterations", "work", "residual"]


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2, 3))])
def test_rows_depend_neither_on_the_order_of_the_cells_nor_on_the_jobs(run, write, seed):
    write("mine.py", STATEFUL)
    write("noisy.py", NOISY)
    write("lazy_helper.py", "import numpy as np\nrng = np.random.default_rng(1)")
    rng = np.random.default_rng(seed)

    def rows(out, share=1.0, **options):
        lists = {"problems": PROBLEMS, "solvers": [*SOLVERS, "tseng"], "seeds": [0, 1, 2]}
        chosen = {
            key: [each[k] for k in rng.permutation(len(each))[: int(share * len(each))]] for key, each in lists.items()
        }
        return run(chosen | {"stop": {"max_iterations": 6}}, out, **options).set_index("run")[COLUMNS]

    first = rows("first")
    assert set(first["status"]) == {"max_iterations"}
    assert (first["work"] >= 6).all()
    assert first["residual"].nunique() >= len(first) - 9  # only `remembers` and `cached` take the same steps
    for out, options in {"jobs": {"jobs": 2}, "repeats": {"repeats": 2}, "part": {"share": 0.5}}.items():
        other = rows(out, **options)
        assert other.equals(first.loc[other.index]), out
    other = rows("debug", 0.7, debug=True)
    assert other.equals(first.loc[other.index])


def test_a_function_from_python_starts_afresh_too(run):
    rng = np.random.default_rng(0)

    def draws(problem):
        yield problem.start + rng.uniform()

    config = {"problems": [{"name": "norm_power", "n": 2}], "solvers": [draws], "seeds": [0, 1], "keep_solutions": True}
    run(config, stop={"max_iterations": 1})
    start = splitbench.make_problem("norm_power", n=2).start
    assert splitbench.load_solutions("out")["value"][:2].tolist() == pytest.approx(
        start + np.random.default_rng(0).uniform()
    )


def test_code_without_state_is_loaded_and_built_once(run, write, tmp_path):
    write(
        "mine.py",
        """
        import numpy as np
        from splitbench import L1, LeastSquares, Minimise
        def note(word):
            with open("log", "a") as file:
                print(word, file=file)
        note("loaded")
        def build():
            note("built")
            return Minimise(LeastSquares(np.eye(3), np.ones(3)), L1(0.1))
        def method(problem):
            yield problem.start
        """,
    )
    run({"problems": ["mine.py:build"], "solvers": ["mine.py:method", "auto", "fista"], "stop": {"residual": 1e-6}})
    words = (tmp_path / "log").read_text().split()
    assert words[words.index("built") :] == ["built"]


def test_a_problem_that_cannot_be_built_twice_is_refused(run, write):
    write(
        "mine.py",
        """
        import os
        from splitbench import LeastSquares, Minimise
        def build():
            return Minimise(LeastSquares(None, list(os.urandom(8))))
        """,
    )
    config = {"problems": ["mine.py:build"], "solvers": ["fista"], "stop": {"residual": 1e-8}, "seek_optimum": False}
    run(config)
    for jobs in (1, 2):
        runs = run(config, solvers=["adapgm", "tseng"], jobs=jobs)
        assert runs.attrs["reused"] == 0
        assert runs["signature"][runs["status"] == "converged"].nunique() <= 1
        assert runs["message"][runs["status"] != "converged"].str.contains("other data").all()


KERNELS = """
import numba, numpy as np
from helper import value

@numba.njit(cache=True)
def kernel():
    return value() + np.random.random()

def method(problem):
    yield 0 * problem.start + kernel()
"""


@pytest.mark.slow
def test_a_kernel_is_seeded_and_sees_an_edit_of_its_helper(run, write):
    write("mine.py", KERNELS)
    config = {"problems": [{"name": "norm_power", "n": 2}], "solvers": ["mine.py:method"], "keep_solutions": True}
    for value in (1.0, 100.0):
        write("helper.py", f"import numba\n@numba.njit\ndef value():\n    return {value}")
        run(config, stop={"max_iterations": 1})
        assert splitbench.load_solutions("out")["value"][0] == value + np.random.RandomState(0).random()
