"""The time of a report beside that of an earlier release, and the page of a very large run."""

import gzip
import io
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import splitbench
from benchmarks import REFERENCE, ROOT
from speed.timing import SEED, Figure, seconds

RELEASE = "bfe4c08"
RUNS = 10_000
SOLVERS = 20
SEEDS = 10


def _checkout(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def _report(code: Path, folder: Path) -> float:
    """Time the whole command, as the checkout `code` has it."""
    # Or a checkout would be compiled on every run.
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    command = [sys.executable, str(code / "splitbench.py"), "report", str(folder)]
    environment["PYTHONPATH"] = os.pathsep.join(filter(None, [str(code), os.environ.get("PYTHONPATH")]))
    return seconds(lambda: subprocess.run(command, env=environment, check=True, capture_output=True))


def _beside_the_release(name: str, source: Path, old: Path, target: float, rounds: int) -> Iterator[Figure]:
    """Time a first report of the CSVs alone, and a second one. The release draws everything both times."""
    times = []
    for _ in range(rounds):
        with tempfile.TemporaryDirectory() as scratch:
            bare = shutil.ignore_patterns("figures", "tables")
            ours, theirs = (shutil.copytree(source, Path(scratch, side), ignore=bare) for side in ("ours", "theirs"))
            for packed in theirs.rglob("*.csv.gz"):  # which the release cannot read
                packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
            times.append((_report(old, theirs), _report(ROOT, ours), _report(ROOT, ours)))
    yield Figure(f"{name}: {RELEASE} (s)", statistics.median(before for before, _, _ in times))
    for place, which in ((1, "first report"), (2, "report again")):
        ratio = statistics.median(one[place] / one[0] for one in times)
        yield Figure(f"{name}: {which} / {RELEASE}", ratio, at_most=target)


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
        old = _checkout(Path(root, "release"))
        comparison = Path(root, "comparison")
        splitbench.run("compare_composite", comparison, with_report=False, quiet=True)
        _report(old, shutil.copytree(comparison, Path(root, "warm")))  # which compiles its modules
        yield from _beside_the_release("compare_composite", comparison, old, 1 / 2, rounds=5)
        yield from _beside_the_release("Reference run", REFERENCE, old, round(1 / 3, 3), rounds=1)
        large = Path(root, "large")
        _large_run(large)
        yield Figure(f"{RUNS:,} runs: report (s)", _report(ROOT, large))
        yield Figure(f"{RUNS:,} runs: page (MB)", (large / "report.html").stat().st_size / 1e6, at_most=30)
        yield Figure(f"{RUNS:,} runs: page opens (s)", _opening_time(large / "report.html"), at_most=5)
