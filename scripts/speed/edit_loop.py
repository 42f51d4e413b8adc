"""From a changed plug-in to a new report, against benchopt: three solvers on one lasso, of which two are cached."""

import itertools
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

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


def _loop(folder: Path, files: dict[str, str], solver: tuple[str, str], command: list[str]) -> Callable[[], float]:
    """Write the study, and return a function that edits its last solver and times the command."""
    name, template = solver
    edits = itertools.count()
    files = files | {name.format(k=k): template.format(k=k, step=step) for k, step in enumerate(STEPS)}
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text)
    # Or a checkout would be compiled on every run, and an installed package never.
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}

    def edit_and_run() -> float:
        (folder / name.format(k=2)).write_text(template.format(k=2, step=STEPS[2] + next(edits) / 100))
        return seconds(lambda: subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True))

    return edit_and_run


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as root:
        command = [sys.executable, "-m", "splitbench", "run", "study.yaml"]
        ours = _loop(Path(root, "ours"), {"study.yaml": CONFIG}, ("method_{k}.py", PLUGIN), command)
        command = [sys.executable, "-m", "benchopt", "run", ".", "--no-display", "-n", str(BENCHOPT_POINTS)]
        files = {"objective.py": OBJECTIVE, "datasets/stored.py": DATASET}
        theirs = _loop(Path(root, "theirs"), files, ("solvers/method_{k}.py", SOLVER), command)
        model = make_problem("lasso").linear_model()
        np.savez(Path(root, "theirs", "lasso.npz"), A=model.matrix, b=model.targets)
        _, *rounds = [(ours(), theirs()) for _ in range(8)]
    yield Figure("Edit loop (s)", statistics.median(first for first, _ in rounds))
    yield Figure("Edit loop: splitbench / benchopt", statistics.median(a / b for a, b in rounds), at_most=1)
