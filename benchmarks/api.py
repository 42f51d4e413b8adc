"""Running a config and reporting on it, for the command and for Python alike."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import store
from benchmarks.cell import Cell
from benchmarks.config import Config, Study, read_study
from benchmarks.grid import run_grid
from benchmarks.results import Folder, load_runs
from benchmarks.selection import select
from problems.errors import InputError


def _listed(items: Any) -> Sequence[Any]:
    return items if isinstance(items, list | tuple) else [items]


def _prepare(
    config: Config, out: Folder | None, scale: str, solvers: Any, only: Any, **options: Any
) -> tuple[Study, Path]:
    study = read_study(config, scale, _listed(solvers), **options)
    folder = Path("results", re.sub(r"[^\w.-]+", "-", study.name).strip(".-")[:100] or "study") if out is None else out
    return replace(study, cells=select(study, _listed(only))), Path(folder)


def run(
    config: Config,
    out: Folder | None = None,
    *,
    scale: str = "default",
    solvers: Sequence[Any] = (),
    only: Sequence[str] = (),
    jobs: int = 1,
    scheduler: str | None = None,
    repeats: int | None = None,
    max_seeds: int | None = None,
    force: bool = False,
    with_report: bool = True,
    quiet: bool = False,
) -> pd.DataFrame:
    """Run a config (a path, a bundled name or a dict) into `out`, by default results/NAME, and return runs.csv.

    `solvers` adds solvers: names, "file.py:function", functions, or dicts with `name` and parameters. The frame's
    `attrs` hold the `folder` and the number of cells `reused`. Bad input raises InputError before anything runs.
    """
    if not isinstance(jobs, int) or jobs < 1:
        raise InputError(f"jobs must be a whole number of at least 1, not {jobs!r}")
    if scheduler and jobs != 1:
        raise InputError("give either jobs or a scheduler; on a cluster, the workers' threads set the number of jobs")
    study, folder = _prepare(
        config, out, scale, solvers, only, repeats=repeats, max_seeds=max_seeds, is_local=not scheduler
    )
    with store.locked(folder):
        reused = run_grid(study, folder, jobs, scheduler, force, quiet)
        page = folder / "report.html"
        if with_report and (not page.is_file() or page.stat().st_mtime_ns < (folder / "runs.csv").stat().st_mtime_ns):
            report(folder)
        runs = load_runs(folder)
    runs.attrs |= {"folder": str(folder), "reused": reused}
    return runs


def cells(
    config: Config,
    out: Folder | None = None,
    *,
    scale: str = "default",
    solvers: Sequence[Any] = (),
    only: Sequence[str] = (),
    repeats: int | None = None,
    max_seeds: int | None = None,
    force: bool = False,
) -> pd.DataFrame:
    """The cells of a config, and in `action` what `run` would do with each. Nothing runs, and `out` is only read."""
    study, folder = _prepare(config, out, scale, solvers, only, repeats=repeats, max_seeds=max_seeds)

    def action(cell: Cell) -> str:
        if cell.verdict:
            return cell.verdict[0]
        return "run" if force or not store.reusable(folder, cell) else "reuse"

    return pd.DataFrame(cell.columns() | {"action": action(cell)} for cell in study.cells)


def report(folder: Folder, against: Folder | None = None) -> pd.DataFrame:
    """Write report.html, tables/ and figures/ from a run's CSVs, and return the ranking.

    `against` is a folder of stored runs to set beside it, or "reference" for the run that ships with splitbench.
    The frame's `attrs["notes"]` say how to read it. For the folder of a whole reproduction, it returns the verdicts.
    """
    # Imported late, because Matplotlib is slow to import.
    from benchmarks.reports.build import build_report
    from benchmarks.reports.overview import build_overview
    from benchmarks.reproduce import EXPERIMENTS

    names = [name for name in EXPERIMENTS if Path(folder, name, "runs.csv").is_file()]
    if names and not Path(folder, "runs.csv").exists():
        if against is not None:
            raise InputError(f"--against compares one experiment; give one of the folders in {folder}")
        for name in names:
            build_report(Path(folder, name), None)
        return build_overview(Path(folder), names)
    return build_report(Path(folder), against)
