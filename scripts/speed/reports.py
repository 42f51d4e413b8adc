"""The report and the page of a very large run."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import splitbench
from speed.timing import SEED, Figure, seconds

RUNS = 10_000
SOLVERS = 20
SEEDS = 10


def _report(folder: Path) -> float:
    """Time the whole command."""
    # Or a checkout would be compiled on every run.
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    command = [sys.executable, "-m", "splitbench", "report", str(folder)]
    return seconds(lambda: subprocess.run(command, env=environment, check=True, capture_output=True))


def _large_run(folder: Path) -> None:
    """Write copies of one real run under other names, with their costs and residuals scaled at random."""
    config = {"problems": ["lasso"], "solvers": ["adapgm"], "stop": {"residual": 1e-6}}
    runs = splitbench.run(config, folder, with_report=False, quiet=True)
    trace = splitbench.load_traces(folder)
    number = np.arange(RUNS)
    instance = (number // (SOLVERS * SEEDS)).astype(str)
    factor = np.random.default_rng(SEED).lognormal(0, 0.5, RUNS)
    runs = runs.loc[runs.index.repeat(RUNS)].assign(
        run=np.char.add("r", number.astype(str)),
        label=np.char.add("solver ", (number % SOLVERS).astype(str)),
        seed=number // SOLVERS % SEEDS,
        instance=np.char.add("instance ", instance),
        instance_id=np.char.add("i", (number // SOLVERS).astype(str)),
    )
    traces = pd.concat(RUNS * [trace]).assign(run=np.repeat(runs["run"].to_numpy(), len(trace)))
    for column in ("work", "seconds", "residual"):
        runs[column] *= factor
        traces[column] *= np.repeat(factor, len(trace))
    runs.to_csv(folder / "runs.csv", index=False)
    traces.to_csv(folder / "traces.csv", index=False)


def _opening_time(page: Path) -> float:
    """Return the seconds until Chromium has drawn the large plot, or NaN where it is not installed."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        return np.nan
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=chromium).new_page(offline=True)
        return seconds(lambda: (tab.goto(page.as_uri()), tab.wait_for_selector("#explorer .scatterlayer .trace")))


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as root:
        large = Path(root, "large")
        _large_run(large)
        yield Figure(f"{RUNS:,} runs: report (s)", _report(large))
        yield Figure(f"{RUNS:,} runs: page (MB)", (large / "report.html").stat().st_size / 1e6, at_most=30)
        yield Figure(f"{RUNS:,} runs: page opens (s)", _opening_time(large / "report.html"), at_most=5)
