"""What the harness itself costs."""

import itertools
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import yaml

import splitbench
from benchmarks.measuring.driver import Run
from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.outcome import Settings
from benchmarks.measuring.stop import Stop
from solvers.afbf import afbf
from speed.timing import Figure, run, seconds


def _command(*arguments: object) -> float:
    command = [sys.executable, "-m", "splitbench", *map(str, arguments)]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True))


def _driver() -> Figure:
    """Measure the wall time that is not the solver's, with the trace and the checks, as a share of the solver's."""
    problem = splitbench.make_problem("qcqp", n=1000, m=250, per_column=5)
    list(itertools.islice(afbf(problem), 3))
    driven = Run(Instance(problem), Stop(certificate=1e-2), Settings(), lambda *_: None)
    wall = seconds(lambda: driven.drive(afbf))
    return Figure(
        "Driver's share on top of AFBF, Table 1's first row (%)", 100 * (wall / driven.clock.seconds - 1), at_most=5
    )


def _trivial_config(solver: str, cells: int) -> dict[str, object]:
    return {
        "problems": [{"name": "norm_power", "n": list(range(2, 12)), "q": 2}],
        "solvers": [{"name": solver, "step": [0.4, 0.45, 0.5, 0.55, 0.6]}],
        "seeds": list(range(cells // 50)),
        "stop": {"residual": 0.1},
    }


def _trivial_grid(folder: Path, cells: int) -> Iterator[Figure]:
    config = _trivial_config("extragradient", cells)
    path = folder / f"{cells}.yaml"
    out = folder / str(cells)
    path.write_text(yaml.safe_dump(config))
    wall = seconds(lambda: splitbench.run(path, out, with_report=False, quiet=True))
    yield Figure(f"Time per trivial cell on {cells:,} cells, start-up included (ms)", 1000 * wall / cells, at_most=10)
    yield Figure(f"Report on {cells:,} rows (s)", _command("report", out), at_most=30)
    if cells == 1000:
        yield Figure(
            "Checking 1,000 finished cells again, whole command (s)", _command("run", path, "--out", out), at_most=3
        )


PLUGIN = """
def method(problem, step: float):
    x = problem.start
    while True:
        x = problem.resolvent(x - step * problem.forward(x), step)
        yield x
"""
STATEFUL = "import itertools\nruns = itertools.count()\n" + PLUGIN.replace("    while", "    next(runs)\n    while")


def _trivial_plugins(folder: Path) -> Iterator[Figure]:
    """Time 1,000 trivial cells of a plug-in. One that keeps state is loaded again for each of them."""

    def grid(solver: str) -> float:
        out = tempfile.mkdtemp(dir=folder)
        return seconds(lambda: splitbench.run(_trivial_config(solver, 1000), out, with_report=False, quiet=True))

    for k, (name, text) in enumerate({"a plug-in": PLUGIN, "a plug-in that keeps state": STATEFUL}.items()):
        path = folder / f"plugin_{k}.py"
        path.write_text(text)
        yield Figure(
            f"Trivial cells: {name} / a bundled solver", grid(f"{path}:method") / grid("extragradient"), at_most=3
        )


def _peak(problem: dict[str, object], iterations: int) -> float:
    runs = run({"problems": [problem], "solvers": ["afbf"], "stop": {"max_iterations": iterations}})
    return float(runs["peak_memory_mb"].iloc[0])


def measure() -> Iterator[Figure]:
    yield _driver()
    yield Figure(
        "Peak memory of Table 1's largest row (MB)",
        _peak({"name": "qcqp", "n": 10000, "m": 750, "per_column": 5}, 10),
        at_most=2048,
    )
    small: dict[str, object] = {"name": "norm_power", "n": 1000}
    _peak(small, 10)  # fills Numba's cache, since compiling would add to one side's peak
    yield Figure("Peak memory, 200,000 iterations / 2,000", _peak(small, 200_000) / _peak(small, 2000), at_most=1.05)
    with tempfile.TemporaryDirectory() as folder:
        yield from _trivial_grid(Path(folder), 1000)
        yield from _trivial_grid(Path(folder), 10_000)
        yield from _trivial_plugins(Path(folder))
    yield Figure("`splitbench --help`, median of 5 (s)", sorted(_command("--help") for _ in range(5))[2], at_most=0.5)
