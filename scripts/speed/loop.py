"""From a changed plug-in to a new report, against benchopt: three solvers on one lasso, of which two are cached."""

import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from speed.timing import Figure, seconds
from splitbench import make_problem

STEPS = (0.5, 1.0, 1.5)
CONFIG = """
problems: [lasso]
solvers: [method_0.py:method_0, method_1.py:method_1, method_2.py:method_2]
stop: {max_iterations: 711}
"""
PLUGIN = """
from splitbench import Composite

def method_{k}(problem: Composite):
    x, step = problem.start, {step} / problem.smoothness
    while True:
        x = problem.prox(x - step * problem.gradient(x), step)
        yield x
"""
OBJECTIVE = """
from benchopt import BaseObjective

class Objective(BaseObjective):
    name = "lasso"

    def set_data(self, A, b):
        self.A, self.b = A, b

    def get_objective(self):
        return dict(A=self.A, b=self.b)

    def evaluate_result(self, x):
        return ((self.A @ x - self.b) ** 2).sum() / 2 + abs(x).sum()

    def get_one_result(self):
        return dict(x=0 * self.A[0])
"""
DATASET = """
import numpy as np
from benchopt import BaseDataset

class Dataset(BaseDataset):
    name = "stored"

    def get_data(self):
        return dict(np.load("lasso.npz"))
"""
SOLVER = """
import numpy as np
from benchopt import BaseSolver

class Solver(BaseSolver):
    name = "method_{k}"
    sampling_strategy = "callback"

    def set_objective(self, A, b):
        self.A, self.b, self.step = A, b, {step} / np.linalg.norm(A, 2) ** 2

    def run(self, callback):
        self.x = 0 * self.A[0]
        while callback():
            z = self.x - self.step * self.A.T.dot(self.A @ self.x - self.b)
            self.x = z - z.clip(-self.step, self.step)

    def get_result(self):
        return dict(x=self.x)
"""
BENCHOPT_POINTS = 17  # the last of these samples is at iteration 711
BENCHOPT = [sys.executable, "-m", "benchopt", "run", ".", "--no-display", "-n", str(BENCHOPT_POINTS)]
RUN = [sys.executable, "-m", "splitbench", "run", "study.yaml"]
DRAWING_SECONDS = 7  # a pause in which --watch draws its figures' files, so that this does not slow benchopt down
# Or a checkout would be compiled on every run, and an installed package never.
ENVIRONMENT = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}


def _editor(folder: Path, files: dict[str, str], solver: tuple[str, str]) -> Callable[[], None]:
    """Write the study, and return a function that edits its last solver."""
    name, template = solver
    edits = itertools.count(1)
    files = files | {name.format(k=k): template.format(k=k, step=step) for k, step in enumerate(STEPS)}
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text)

    def edit() -> None:
        (folder / name.format(k=2)).write_text(template.format(k=2, step=STEPS[2] + next(edits) / 100))

    return edit


def _command_loop(folder: Path, edit: Callable[[], None], command: list[str]) -> Callable[[], float]:
    """Return a function that makes an edit, and times the whole command."""

    def edit_and_run() -> float:
        edit()
        return seconds(lambda: subprocess.run(command, cwd=folder, env=ENVIRONMENT, check=True, capture_output=True))

    return edit_and_run


@contextmanager
def _watch_loop(folder: Path, edit: Callable[[], None]) -> Iterator[Callable[[], float]]:
    """Provide a function that times the way from a save to the new ranking and page, under --watch."""
    pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    process = subprocess.Popen([*RUN, "--watch"], cwd=folder, env=ENVIRONMENT, **pipes)

    def answer() -> None:
        if not any(line.startswith("Watching") for line in process.stdout or ()):
            raise RuntimeError("the command has ended")

    def save_and_wait() -> float:
        edit()
        taken = seconds(answer)
        time.sleep(DRAWING_SECONDS)
        return taken

    try:
        answer()
        yield save_and_wait
    finally:
        process.kill()
        process.communicate()


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as root:
        folders = [Path(root, name) for name in ("ours", "watched", "theirs")]
        edits = [_editor(folder, {"study.yaml": CONFIG}, ("method_{k}.py", PLUGIN)) for folder in folders[:2]]
        files = {"objective.py": OBJECTIVE, "datasets/stored.py": DATASET}
        edits.append(_editor(folders[2], files, ("solvers/method_{k}.py", SOLVER)))
        model = make_problem("lasso").linear_model()
        np.savez(folders[2] / "lasso.npz", A=model.matrix, b=model.targets)
        ours = _command_loop(folders[0], edits[0], RUN)
        theirs = _command_loop(folders[2], edits[2], BENCHOPT)
        with _watch_loop(folders[1], edits[1]) as watched:
            _, *rounds = [(watched(), theirs(), ours()) for _ in range(8)]
    under_watch, benchopt, whole = np.array(rounds).T
    yield Figure("benchopt's command (s)", statistics.median(benchopt))
    yield Figure("From a save to the ranking and the page, under --watch (s)", statistics.median(under_watch))
    yield Figure("Under --watch: splitbench / benchopt", statistics.median(under_watch / benchopt), at_most=0.5)
    yield Figure("The whole command (s)", statistics.median(whole))
    yield Figure("The whole command: splitbench / benchopt", statistics.median(whole / benchopt), at_most=1)
