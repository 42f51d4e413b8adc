"""A cell is run again when a file that it rests on has changed, however the plug-in reaches that file."""

import pickle
import sys
from pathlib import Path

import pytest

import splitbench
from benchmarks.study.config import read_study

SOLVERS = """
{top}

def first(problem):
    {inside}
    yield problem.start + far_helper.SHIFT

def second(problem):
    {inside}
    yield problem.start + 2 * far_helper.SHIFT
"""
ON_PATH = "import sys; sys.path.insert(0, {lib!r})"
ZERO = {"problems": [{"name": "lasso", "m": 21, "n": 10}], "stop": {"max_iterations": 1}, "keep_solutions": True}


@pytest.fixture(autouse=True)
def own_imports(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    sys.modules.pop("far_helper", None)


@pytest.mark.parametrize(
    ("top", "inside"),
    [
        (f"{ON_PATH}; import far_helper", "pass"),
        (ON_PATH, "import far_helper"),
        (f"{ON_PATH}; far_helper = __import__('far_helper')", "pass"),
        ("", f"{ON_PATH}; import far_helper"),
    ],
)
def test_an_edited_helper_reruns_every_solver_of_the_file(run, write, tmp_path, top, inside):
    write("code/mine.py", SOLVERS.format(top=top, inside=inside).format(lib=str(tmp_path / "lib")))
    config = ZERO | {"solvers": ["code/mine.py:first", "code/mine.py:second"]}
    write("lib/far_helper.py", "SHIFT = 1")
    run(config)
    assert run(config).attrs["reused"] == 2
    write("lib/far_helper.py", "SHIFT = 30")
    assert run(config).attrs["reused"] == 0
    assert list(splitbench.load_solutions("out")["value"].unique()) == [30, 60]


def test_a_helper_that_a_notebook_has_imported_gives_no_old_optimum(run, write, tmp_path):
    write("lib/far_helper.py", "TARGET = 3.0")
    write(
        "mine.py",
        """
        import far_helper
        from splitbench import L1, LeastSquares, Minimise

        def build():
            return Minimise(LeastSquares(None, [far_helper.TARGET]), L1())
        """,
    )
    sys.path.insert(0, str(tmp_path / "lib"))
    __import__("far_helper")
    config = {"problems": ["mine.py:build"], "solvers": ["fista"], "stop": {"residual": 1e-9}}
    assert run(config)["optimum"][0] == pytest.approx(2.5)
    write("lib/far_helper.py", "TARGET = 10.0")
    assert run(config)["optimum"][0] == pytest.approx(9.5)


@pytest.mark.parametrize(
    ("signature", "given", "path"),
    [
        ("file: Path", ", file: b.txt", "file"),
        ("file: str | Path | None = None", ", file: b.txt", "file"),
        ("file=Path('b.txt')", "", "file"),
        ("file: list[Path]", ", file: [[b.txt]]", "file[0]"),
        ("file: Path", ", file: ../study/inputs", "file / 'b.txt'"),
    ],
)
def test_a_path_is_relative_to_the_config_and_hashed(run, write, signature, given, path):
    write(
        "study/mine.py",
        f"""
        from pathlib import Path
        from splitbench import L1, LeastSquares, Minimise

        def build({signature}):
            return Minimise(LeastSquares(None, [float(({path}).read_text())]), L1())
        """,
    )
    config = write(
        "study/c.yaml", f"problems: [{{name: 'mine.py:build'{given}}}]\nsolvers: [fista]\nstop: {{gap: 1e-9}}"
    )
    name = "study/inputs/b.txt" if "inputs" in given else "study/b.txt"
    write(name, "3")
    assert run(config)["optimum"][0] == pytest.approx(2.5)
    assert set(splitbench.cells(config, "out")["action"]) == {"reuse"}
    write(name, "10")
    assert run(config)["optimum"][0] == pytest.approx(9.5)


def test_a_worker_without_the_file_gets_the_bytes_that_were_hashed(write):
    def reading(problem, file: Path):
        yield problem.start

    original = write("steps.txt", "0.5")
    (cell,) = read_study(ZERO | {"solvers": [{"name": reading, "file": "steps.txt"}]}).cells
    sent = pickle.dumps(cell)
    original.unlink()
    copy = pickle.loads(sent).solver.bound(reading, 0).keywords["file"]
    assert (copy.name, copy.read_text()) == ("steps.txt", "0.5")
