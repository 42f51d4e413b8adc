"""By default, a results folder holds none of the user's data and no path of their machine."""

import base64
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import splitbench
from benchmarks.results.loading import load_results
from benchmarks.results.paths import without_paths
from benchmarks.results.tables import load_runs

pytestmark = pytest.mark.usefixtures("without_figures")
SOLVERS = """
    import importlib, os, sys
    from pathlib import Path

    def late(problem, table: Path = Path(__file__).with_name("rows.csv")):
        sys.path.insert(0, os.path.dirname(__file__))
        yield problem.start + importlib.import_module("late_helper").STEP

    def broken(problem):
        yield open(Path(__file__).with_name("absent.txt"))
"""


def holders(word, folder="out"):
    """Return the files that have the `word` in their names or in their bytes."""
    paths = [path for path in Path(folder).rglob("*") if path.is_file()]
    return [path.name for path in paths if word in str(path.relative_to(folder)) or word.encode() in path.read_bytes()]


@pytest.mark.parametrize("is_home", [True, False])
def test_no_path_is_stored_and_the_run_still_resumes_and_reruns(write, run, tmp_path, monkeypatch, is_home):
    project = tmp_path / "Alice Smith/paper"
    if is_home:
        monkeypatch.setenv("HOME", str(project.parent))
    write(project / "mine.py", SOLVERS)
    helper = write(project / "late_helper.py", "STEP = 0.5")
    data = write(project / "rows.csv", "a,y\n1,0\n2,1\n3,1\n")
    config = write(
        project / "study.yaml",
        f"problems: [{{name: logistic, data: {data}}}]\nsolvers: [mine.py:broken]\nstop: {{max_iterations: 1}}",
    )
    write("work/added.py", "def added(problem):\n    yield problem.start")
    monkeypatch.chdir("work")
    options = {"solvers": [f"{project}/mine.py:late", "added.py:added"], "with_report": True}
    runs = run(config, **options)
    assert list(runs["status"]) == ["error", "max_iterations", "max_iterations"]
    assert "absent.txt" in runs["message"][0] and "mine.py" in runs["traceback"][0]
    assert holders("Alice") == holders(tmp_path.name) == []
    assert list(splitbench.rerun("out", "again", quiet=True)["agrees"]) == [True, True, True]
    assert holders("Alice", "again") == []
    assert list(splitbench.cells(config, "out", solvers=options["solvers"])["action"]) == ["run", "reuse", "reuse"]
    helper.write_text("STEP = 0.7")
    assert list(splitbench.cells(config, "out", solvers=options["solvers"])["action"])[1] == "run"


def test_text_that_is_no_path_stays_and_two_files_of_one_name_stay_apart(write, tmp_path, monkeypatch):
    first, second = (str(write(f"{name}/x.csv", "")) for name in "ab")
    assert without_paths(f"data={first} n=2") == "data=a/x.csv n=2"
    monkeypatch.chdir(write("work/here", "").parent)
    assert len({without_paths(first), without_paths(second)}) == 2
    for text in ("1/2 / 3", "units / 1024", "https://example.org/tmp/x", "a // b", "/no/such/folder", "../tmp/x"):
        assert without_paths(text) == text


def test_objects_from_python_are_stored_only_on_request_and_go_again(run):
    patients = pd.DataFrame({"name": ["Jane Doe", "John Roe"], "age": [31.0, 45], "y": [1.0, 2]})

    def build():
        return splitbench.Minimise(splitbench.LeastSquares(patients[["age"]].to_numpy(), patients["y"].to_numpy()))

    config = {"problems": [build], "solvers": ["fista"], "stop": {"max_iterations": 1}}
    run(config, keep_data=True)
    assert holders("Jane Doe")
    run(config, with_report=True)
    assert not holders("Jane Doe")


def test_a_photograph_goes_with_its_entry_but_not_when_the_grid_is_only_narrowed(run):
    Image.fromarray(np.random.default_rng(0).integers(256, size=(6, 6), dtype="uint8")).save("me.png")

    def config(*photographs):
        problem = {"name": "tv_denoising", "size": 6, "photograph": list(photographs)}
        return {
            "problems": [problem],
            "solvers": [{"name": "pd3o", "t": [1, 2]}],
            "stop": {"max_iterations": 2},
            "tune": {"seeds": [9]},
        }

    run(config("me.png", "china"))
    rows = load_results("out").images.merge(load_runs("out")).query("is_fixed and instance.str.contains('me.png')")
    private = [base64.b64encode(file.read_bytes()).decode() for file in rows["file"]]
    assert private and all(map(holders, private))
    run(config("me.png", "china"), only=["photograph=china"])
    assert run(config("me.png", "china")).attrs["reused"] == 6
    assert run(config("china")).attrs["reused"] == 3
    assert not any(map(holders, private))
    assert not any(file.exists() for file in rows["file"])
