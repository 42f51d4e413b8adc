"""`auto` against Clarabel on three sparse QCQPs of QPLIB, which are read from `SPLITBENCH_DATA`."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring.status import is_solved
from speed.timing import Figure, run

NAMES = ("QPLIB_2482", "QPLIB_2676", "QPLIB_3088")
# Clarabel's tolerance is not ours, so it runs at several, and its fastest verified run counts.
SOLVERS = ["auto", {"name": "clarabel", "accuracy": [100, 1, 1e-2, 1e-4], "tries": 1}]


def _figures(name: str, file: Path) -> Iterator[Figure]:
    problems = [{"name": "program", "file": str(file)}]
    runs = run({"problems": problems, "solvers": SOLVERS, "stop": {"kkt": 1e-6}, "seek_optimum": False}, repeats=5)
    times = runs[["total_seconds", "seconds"]].where(is_solved(runs), math.inf).groupby(runs["solver"]).min()
    ours = times["total_seconds"]["auto"]
    yield Figure(f"{name}: auto / Clarabel", ours / times["total_seconds"]["clarabel"], at_most=3)
    yield Figure("The same, if Clarabel's set-up is free", ours / times["seconds"]["clarabel"])


def measure() -> Iterator[Figure]:
    folder = os.environ.get("SPLITBENCH_DATA")
    for name in NAMES:
        file = next(Path(folder).rglob(f"{name}.mps*"), None) if folder else None
        yield from _figures(name, file) if file else [Figure(name, math.nan)]
