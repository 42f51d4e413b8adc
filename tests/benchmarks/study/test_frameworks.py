"""Plug-ins that use JAX, PyTorch, numba or a pool of processes. The first two are stand-ins with their switches."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import splitbench

JAX = """
    import types
    config = types.SimpleNamespace(jax_enable_x64=False, update=lambda name, value: setattr(config, name, value))
"""
TORCH = """
    float32, float64 = "float32", "float64"
    state = {"dtype": float32, "threads": 1}
    get_default_dtype = lambda: state["dtype"]
    set_default_dtype = lambda dtype: state.update(dtype=dtype)
    get_num_threads = lambda: state["threads"]
    set_num_threads = lambda threads: state.update(threads=threads)
    class Tensor:
        def __init__(self, values, requires_grad=False):
            self.values, self.requires_grad, self.address = values, requires_grad, id(self)
        def detach(self): return self
        def numpy(self): return self.values
    def tensor(values, requires_grad): return Tensor(values, requires_grad)
    manual_seed = lambda seed: None
    get_rng_state = lambda: __import__("numpy").zeros(1)
"""
SOLVERS = """
    import os, jax, torch
    torch.set_num_threads(8)
    def steps(problem, dtype):
        x = problem.start
        while True:
            x = (x - 0.3 * problem.forward(x)).astype(dtype)
            yield x
    def with_jax(problem):
        return steps(problem, "float64" if jax.config.jax_enable_x64 else "float32")
    def with_torch(problem):
        return steps(problem, torch.get_default_dtype())
    def switching(problem):
        jax.config.update("jax_enable_x64", True)
        return with_jax(problem)
    def threads(problem):
        yield problem.start
        return f"{torch.get_num_threads()} {os.environ['PJRT_NPROC']} {os.environ['LOKY_MAX_CPU_COUNT']}"
    def build():
        from splitbench import VariationalInequality
        return VariationalInequality(lambda x: x - 0.1, shape=3)
"""
STUDY = {"problems": ["mine.py:build"], "stop": {"residual": 1e-12, "max_iterations": 200}}


@pytest.fixture
def libraries(write, tmp_path, monkeypatch):
    write("site-packages/jax.py", JAX)
    write("site-packages/torch.py", TORCH)
    write("mine.py", SOLVERS)
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site-packages"))
    yield importlib.import_module("jax"), importlib.import_module("torch")
    del sys.modules["jax"], sys.modules["torch"]


def test_a_scripts_double_precision_reaches_the_workers_and_a_rerun(libraries, run):
    jax, torch = libraries
    study = STUDY | {"solvers": ["mine.py:switching", "mine.py:with_jax", "mine.py:with_torch"]}
    single = run(study)
    assert list(single["status"] == "converged") == [True, False, False]
    assert single["message"][1:].str.contains("float32").all()
    jax.config.update("jax_enable_x64", True)
    torch.set_default_dtype(torch.float64)
    double = run(study)
    assert (set(double["status"]), double.attrs["reused"]) == ({"converged"}, 0)
    jax.config.update("jax_enable_x64", False)
    torch.set_default_dtype(torch.float32)
    splitbench.rerun("out", "again", quiet=True)
    assert splitbench.load_runs("again")["iterations"].equals(double["iterations"])


def test_a_problem_that_holds_a_tensor_is_the_same_when_it_is_built_again(libraries, run):
    def built(centre):
        return splitbench.VariationalInequality(lambda x: x - centre.numpy(), shape=2)

    problems = [built(libraries[1].Tensor(np.full(2, value))) for value in (1.0, 1.0, 2.0)]
    runs = [run(STUDY | {"problems": [problem], "solvers": ["tseng"]}) for problem in problems]
    assert [(*one["status"], one.attrs["reused"]) for one in runs] == [("converged", k) for k in (0, 1, 0)]


def test_they_are_held_to_the_runs_threads(libraries, run):
    for threads in (1, 2):
        (message,) = run(STUDY | {"solvers": ["mine.py:threads"], "threads": threads})["message"]
        assert message.startswith(f"{threads} {threads} {threads},")
    assert run(STUDY | {"solvers": ["mine.py:threads"], "threads": 2}).attrs["reused"] == 1


SCRIPT = """
    import library, splitbench
    problem = splitbench.VariationalInequality(lambda x: x - library.CENTRE, shape=1)
    study = {"problems": [problem], "solvers": ["tseng"], "stop": {"residual": 1e-9}, "keep_solutions": True}
    runs = splitbench.run(study, "out", quiet=True, with_report=False)
    print(*splitbench.load_solutions("out")["value"].round(6), runs.attrs["reused"])
"""


@pytest.mark.slow
def test_a_library_that_pip_put_into_a_folder_of_pythonpath_is_not_taken_for_the_users_code(write, monkeypatch):
    write("script.py", SCRIPT)
    write("libs/library-1.0.dist-info/RECORD", "library/__init__.py,sha256=abc,50\nlibrary-1.0.dist-info/RECORD,,")
    monkeypatch.setenv("PYTHONPATH", "libs")
    for centre, reused in ((2.0, 0), (2.0, 1), (30.0, 0)):
        write("libs/library/__init__.py", f"import threading\nNO_PICKLE, CENTRE = threading.Lock(), {centre}")
        printed = subprocess.check_output([sys.executable, "script.py"], text=True)
        assert printed == f"{centre} {reused}\n"


POOLS = """
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor
    import numpy as np
    from joblib import Parallel, delayed
    from helper import damped
    def agent(x, image):
        return x - damped(image)
    def steps(problem, mapped):
        x = problem.start
        while True:
            x = np.concatenate(list(mapped(np.array_split(x, 2), np.array_split(problem.forward(x), 2))))
            yield x
    def pooled(problem, kind: str):
        if kind == "joblib":
            yield from steps(problem, lambda *parts: Parallel(2)(map(delayed(agent), *parts)))
        with ProcessPoolExecutor(1, multiprocessing.get_context(kind)) as pool:
            yield from steps(problem, lambda *parts: pool.map(agent, *parts))
"""


@pytest.mark.parametrize("kind", ["joblib", "fork", "spawn"])
def test_a_pool_gets_the_plugins_functions_as_they_are_now(kind, write, run):
    problem = splitbench.VariationalInequality(lambda x: x - 1, shape=4)
    stop = {"residual": 2**-9.5}
    write("mine.py", POOLS)
    for share, iterations in ((0.5, 11), (0.75, 6)):  # the residual is 2(1 − share)^k
        write("helper.py", f"def damped(image): return {share} * image")
        result = splitbench.solve(problem, "mine.py:pooled", stop, kind=kind)
        assert (result.message, result.iterations) == ("", iterations)
    runs = run({"problems": [problem], "solvers": [{"name": "mine.py:pooled", "kind": kind}], "stop": stop})
    assert (*runs["status"], *runs["iterations"]) == ("converged", 6)


def test_a_cached_kernel_runs_in_a_renamed_folder_and_nothing_is_written_beside_it(write, run):
    source = """
        import numba
        @numba.njit("f8[:](f8[:], f8[:])", cache=True)
        def move(x, image):
            return x - 0.5 * image
        def descent(problem):
            x = problem.start
            while True:
                x = move(x, problem.forward(x))
                yield x
    """
    write("draft/mine.py", source)
    study = "{problems: [{name: norm_power, n: 3, q: 2}], solvers: [mine.py:descent], stop: {max_iterations: 5}}"
    write("draft/study.yaml", study)
    first = run("draft/study.yaml")
    Path("draft").rename("paper")
    assert run("paper/study.yaml", "second")["residual"].equals(first["residual"])
    before = set(Path("out").rglob("*"))
    splitbench.rerun("out", "again", quiet=True)
    assert (set(Path("out").rglob("*")), sorted(os.listdir("paper"))) == (before, ["mine.py", "study.yaml"])
