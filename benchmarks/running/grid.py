"""Runs a study's missing cells, stores each as it finishes, and writes the tables."""

import json
import sys
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from benchmarks.measuring.best_known import with_best_known
from benchmarks.measuring.outcome import Ending, Outcome, failure
from benchmarks.measuring.status import Status
from benchmarks.running import store
from benchmarks.running.cluster import DaskPool
from benchmarks.running.results import PRESENTATION, load_environment, remove_results, write_results
from benchmarks.running.schedule import LocalPool, Pool, run_cells
from benchmarks.running.supervisor import require_posix
from benchmarks.running.tuning import FOLDER, with_winners
from benchmarks.study.cell import Cell
from benchmarks.study.config import Study
from benchmarks.study.presentation import Presentation, as_config
from benchmarks.study.tuning import contests
from problems.errors import InputError

PROGRESS_LINES = 50  # about how many are printed where there is no terminal for a bar


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@dataclass
class Execution:
    """Where and how cells run. The workers start when they are first needed, and serve every study until `close`.

    Attributes:
        is_brief: Whether to leave out the lines that stand in for the progress bar, and those on skipped cells.
    """

    jobs: int = 1
    scheduler: str | None = None
    force: bool = False
    quiet: bool = False
    is_brief: bool = False

    def __post_init__(self) -> None:
        require_posix()
        if not isinstance(self.jobs, int) or self.jobs < 1:
            raise InputError(f"jobs must be a whole number of at least 1, not {self.jobs!r}")
        if self.scheduler and self.jobs != 1:
            raise InputError(
                "give either jobs or a scheduler; on a cluster, the workers' threads set the number of jobs"
            )
        self._pool: Pool | None = None

    @property
    def pool(self) -> Pool:
        self._pool = self._pool or (DaskPool(self.scheduler) if self.scheduler else LocalPool(self.jobs))
        return self._pool

    def close(self) -> None:
        if self._pool:
            self._pool.close()
        self._pool = None


class Finished(NamedTuple):
    cells: list[Cell]  # without the settings that lost in tuning
    outcomes: dict[str, Outcome]  # by the cells' `run`
    reused: int


def run_study(study: Study, folder: Path, execution: Execution) -> Finished:
    """Tune, and run the winners. The caller holds the folder's lock."""
    reused = 0
    if study.tuning and (held := contests(study.cells, study.tuning)):
        if not execution.force:
            load_environment(folder)
        trials = replace(study, name=f"{study.name} (tuning)", cells=[c for contest in held for c in contest.trials])
        _, outcomes, reused = _run_grid(trials, folder / FOLDER, execution)
        study = replace(study, cells=with_winners(study.cells, held, outcomes, study.tuning.by))
    finished = _run_grid(study, folder, execution)
    if not any(cell.tuned for cell in study.cells):
        remove_results(folder / FOLDER)
    if study.presentation != Presentation() or (folder / PRESENTATION).exists():
        store.update_file(folder / PRESENTATION, json.dumps(as_config(study.presentation), indent=2) + "\n")
    return finished._replace(reused=reused + finished.reused)


def planned_cells(study: Study, folder: Path, force: bool) -> Iterator[dict[str, Any]]:
    """Yield each cell's columns, `stage` and `action`. Before the trials are run, any setting stands for a winner."""

    def action(cell: Cell, place: Path) -> str:
        if cell.skipped:
            return cell.skipped.status
        return "run" if force or not store.reusable(place, cell) else "reuse"

    cells = study.cells
    if study.tuning:
        held = contests(cells, study.tuning)
        trials = [cell for contest in held for cell in contest.trials]
        yield from (cell.columns() | {"stage": "tuning", "action": action(cell, folder / FOLDER)} for cell in trials)
        stored = {cell.run: outcome for cell in trials if (outcome := store.reusable(folder / FOLDER, cell))}
        cells = with_winners(cells, held, stored, study.tuning.by)
    yield from (cell.columns() | {"stage": "test", "action": action(cell, folder)} for cell in cells)


def _run_grid(study: Study, folder: Path, execution: Execution) -> Finished:
    force = execution.force
    quiet = execution.quiet
    is_detailed = not (quiet or execution.is_brief)
    if not force:
        load_environment(folder)  # refuses a folder of a later format
    outcomes: dict[str, Outcome] = {}
    reused = 0
    for cell in study.cells:
        if cell.skipped:
            outcomes[cell.run] = failure(cell.skipped.status, cell.skipped.message)
        elif not force and (stored := store.reusable(folder, cell)):
            outcomes[cell.run] = stored
            reused += 1
    todo = [cell for cell in study.cells if cell.run not in outcomes]
    if not quiet:
        say(f"{study.name}: {len(study.cells)} cells, {reused} reused, {len(todo)} to run")
    if is_detailed:
        for note in study.notes:
            say(f"  note: {note}")
        for note in dict.fromkeys(_note(cell, cell.skipped) for cell in study.cells if cell.skipped):
            say(note)
    if todo:
        console = Console(stderr=True, quiet=quiet)
        columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
        progress = Progress(*columns, console=console, disable=not sys.stderr.isatty(), refresh_per_second=2)
        pool = execution.pool
        with closing(run_cells(todo, pool)) as finished, progress:
            task = progress.add_task(study.name, total=len(todo))
            for count, (cell, outcome) in enumerate(finished, 1):
                outcome.row |= {"jobs": pool.jobs, "machine": (outcome.environment or {}).get("machine")}
                store.save(folder, cell, outcome)
                outcomes[cell.run] = outcome
                progress.advance(task)
                if is_detailed and progress.disable and count % max(len(todo) // PROGRESS_LINES, 1) == 0:
                    say(f"  [{count}/{len(todo)}] {cell.solver.label} on {cell.problem.label}: {outcome.row['status']}")
    outcomes = _with_best_known(study.cells, outcomes)
    write_results(folder, [(cell, outcomes[cell.run]) for cell in study.cells], study.name, study.report)
    return Finished(study.cells, outcomes, reused)


def _with_best_known(cells: list[Cell], outcomes: dict[str, Outcome]) -> dict[str, Outcome]:
    by_instance: dict[str, list[Cell]] = {}
    for cell in cells:
        by_instance.setdefault(cell.instance_id, []).append(cell)
    return {
        cell.run: outcome
        for own in by_instance.values()
        for cell, outcome in zip(own, with_best_known([(outcomes[one.run], one.stop) for one in own]), strict=True)
    }


def _note(cell: Cell, ending: Ending) -> str:
    subject = f"{cell.solver.code.name} on {cell.problem.code.name}: " if ending.status == Status.UNSUPPORTED else ""
    return f"  {ending.status}: {subject}{ending.message}"
