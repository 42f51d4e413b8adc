"""Runs a study's missing cells, stores each as it finishes, and writes the tables."""

import sys
from contextlib import closing
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from benchmarks import store
from benchmarks.cell import Cell, Outcome, failure
from benchmarks.cluster import DaskPool
from benchmarks.config import Study
from benchmarks.results import load_environment, write_results
from benchmarks.schedule import LocalPool, Pool, run_cells


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def run_grid(study: Study, folder: Path, jobs: int, scheduler: str | None, force: bool, quiet: bool) -> int:
    """Returns how many cells were reused. The caller holds the folder's lock."""
    if not force:
        load_environment(folder)  # refuses a folder of a later format
    outcomes: dict[str, Outcome] = {}
    reused = 0
    for cell in study.cells:
        if cell.verdict:
            outcomes[cell.run] = failure(*cell.verdict)
        elif not force and (stored := store.reusable(folder, cell)):
            outcomes[cell.run], reused = stored, reused + 1
    todo = [cell for cell in study.cells if cell.run not in outcomes]
    if not quiet:
        say(f"{study.name}: {len(study.cells)} cells, {reused} reused, {len(todo)} to run")
        for note in dict.fromkeys(_note(cell) for cell in study.cells if cell.verdict):
            say(note)
    if todo:
        console = Console(stderr=True, quiet=quiet)
        columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
        progress = Progress(*columns, console=console, disable=not sys.stderr.isatty(), refresh_per_second=2)
        pool: Pool = DaskPool(scheduler) if scheduler else LocalPool(jobs)
        with closing(pool), closing(run_cells(todo, pool)) as finished, progress:
            task = progress.add_task(study.name, total=len(todo))
            for count, (cell, outcome) in enumerate(finished, 1):
                outcome.row |= {"jobs": pool.jobs, "machine": (outcome.environment or {}).get("machine")}
                store.save(folder, cell, outcome)
                outcomes[cell.run] = outcome
                progress.advance(task)
                if not quiet and progress.disable and count % max(len(todo) // 50, 1) == 0:
                    say(f"  [{count}/{len(todo)}] {cell.solver.label} on {cell.problem.label}: {outcome.row['status']}")
    write_results(folder, [(cell, outcomes[cell.run]) for cell in study.cells], study.name, study.report)
    return reused


def _note(cell: Cell) -> str:
    status, message = cell.verdict or ("", "")
    subject = f"{cell.solver.code.name} on {cell.problem.code.name}: " if status == "unsupported" else ""
    return f"  {status}: {subject}{message}"
