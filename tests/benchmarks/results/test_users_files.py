"""Whatever commands write into a folder, and in whichever order, every file of the user's keeps its bytes."""

import contextlib
import random
from pathlib import Path

import pytest

import splitbench
from problems.errors import BrokenSolver, InputError

pytestmark = pytest.mark.usefixtures("without_figures", "tiny")
PLAIN = {"problems": [{"name": "minimax", "n": 3}], "solvers": ["afbf", "tseng"], "stop": {"max_iterations": 3}}
RICH = {
    "problems": [{"name": "tv_denoising", "size": 5}],
    "solvers": [{"name": "pd3o", "t": [1, 2]}, "vu_condat"],
    "stop": {"max_iterations": 2},
    "tune": {"seeds": [100]},
    "keep_solutions": True,
    "tables": [{"name": "costs"}],
    "claims": [{"text": "x", "column": "work", "solver": "pd3o", "below": "vu_condat"}],
}
OUR_NAMES = """
    runs.csv traces.csv solutions.csv images.csv environment.json presentation.json published.json as_run.json
    unfinished.json report.html references.bib claims.csv comparison.csv comparison.json replication.csv scale.txt
    README.md .lock tuning/runs.csv tiny_1/traces.csv as_run/config.json as_run/mine.py
""".split()  # noqa: SIM905
ITEMS = [
    "tables/ranking.tex",
    "tables/ranking.new.tex",
    "tables/costs.md",
    "tables/places_work.md",
    "figures/convergence_1.pdf",
]
SOLVERS = """
    from splitbench import Regression

    def still(problem: Regression):
        yield problem.gradient(problem.start)

    def broken(problem: Regression):
        yield 1 / 0
"""
STEPS = 12


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(k, marks=pytest.mark.slow) for k in range(4, 16))])
def test_every_file_of_the_users_keeps_its_bytes(run, write, interrupted, seed):
    draw = random.Random(seed)
    write("mine.py", SOLVERS)
    folders = ["a", "b"]
    own = {}

    def plant(path):
        own[path] = f"mine {draw.random()}\n".encode() + (path.read_bytes() if path.is_file() else b"")
        write(path, "").write_bytes(own[path])

    def edit(folder):
        if paths := sorted(path for path in Path(folder).rglob("[!.]*") if path.is_file() and path not in own):
            drawn = [path for path in paths if path.parent.name in ("tables", "figures", "images", "cells")]
            plant(draw.choice(drawn if drawn and draw.random() < 0.8 else paths))

    def compare(name, folder):
        splitbench.compare(f"mine.py:{name}", out=folder, jobs=1, quiet=True)

    commands = {
        "run": lambda folder: run(draw.choice([PLAIN, RICH]), folder, with_report=draw.random() < 0.8),
        "interrupted": lambda folder: interrupted(
            draw.choice([PLAIN, RICH]), draw.randrange(2), out=folder, force=True
        ),
        "compare": lambda folder: compare(draw.choice(["still", "still", "broken"]), folder),
        "report": splitbench.report,
        "rerun": lambda folder: splitbench.rerun(*sorted(folders, key=folder.__eq__), quiet=True),
    }
    for folder in folders:
        for name in draw.sample(ITEMS, 2):
            plant(Path(folder, name))
    commands["run"]("a")
    compare("still", "b") if seed % 2 else commands["run"]("b")
    for _ in range(STEPS):
        folder = draw.choice(folders)
        edit(folder) if draw.random() < 0.8 else plant(Path(folder, draw.choice(OUR_NAMES)))
        name = draw.choice(list(commands))
        with contextlib.suppress(InputError, BrokenSolver):
            commands[name](folder)
        assert {path: path.read_bytes() for path in own} == own, name
