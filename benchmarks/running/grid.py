"""Runs a study's missing cells, stores each as it finishes, and writes the tables."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.measuring.outcome import Ending, Outcome, failure
from benchmarks.measuring.status import Status
from benchmarks.running import store, unfinished
from benchmarks.running.cluster import DaskPool
from benchmarks.running.display import Display, say
from benchmarks.running.results import UNFINISHED, load_environment, remove_results, write_results
from benchmarks.running.schedule import LocalPool, Pool, run_cells
from benchmarks.running.showing import write_showing
from benchmarks.running.supervisor import require_posix
from benchmarks.running.tuning import FOLDER, with_winners
from benchmarks.study.cell import Cell
from benchmarks.study.config import Study
from benchmarks.study.inputs import Inputs
from benchmarks.study.tuning import contests
from problems.errors import InputError


@dataclass
class Execution:
    """Where and how cells run. The workers start when they are first needed, and serve every study until `close`.

    Attributes:
        is_brief: Whether to leave out the lines that stand in for the progress bar, and those on skipped cells.
        debug: Whether to run the cells in this process. Those of plug-ins then always run, and none is stored.
        stays_warm: Whether the workers outlast a job, and wait for the next.
        meanwhile: It is called several times a second while workers run cells, and may end that by raising.
    """

    jobs: int = 1
    scheduler: str | None = None
    force: bool = False
    quiet: bool = False
    is_brief: bool = False
    debug: bool = False
    stays_warm: bool = False
    meanwhile: Callable[[], None] = lambda: None

    def __post_init__(self) -> None:
        require_posix()
        if not isinstance(self.jobs, int) or self.jobs < 1:
            raise InputError(f"jobs must be a whole number of at least 1, not {self.jobs!r}")
        if self.scheduler and self.jobs != 1:
            raise InputError(
                "give either jobs or a scheduler; on a cluster, the workers' threads set the number of jobs"
            )
        if self.debug and (self.scheduler or self.jobs != 1):
            raise InputError("--debug runs one cell at a time in this process; leave out --jobs and --scheduler")
        self._pool: Pool | None = None
        self.inputs = Inputs()

    @contextmanager
    def serving(self, inputs: Inputs) -> Iterator[None]:
        """Run the studies of one job, whose `inputs` are told of the helpers that show only while cells run."""
        self.inputs = inputs
        try:
            yield
        finally:
            if not self.stays_warm:
                self.close()

    def may_reuse(self, cell: Cell) -> bool:
        return not self.force and (cell.is_bundled or not self.debug)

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
    if not execution.force:
        load_environment(folder)  # refuses a folder of a later format
    write_showing(folder, study)
    (folder / FOLDER / UNFINISHED).unlink(missing_ok=True)  # left by another config
    reused = 0
    if study.tuning and (held := contests(study.cells, study.tuning)):
        trials = replace(study, name=f"{study.name} (tuning)", cells=[c for contest in held for c in contest.trials])
        _, outcomes, reused = _run_grid(trials, folder / FOLDER, execution)
        study = replace(study, cells=with_winners(study.cells, held, outcomes, study.tuning.by))
    finished = _run_grid(study, folder, execution)
    if not any(cell.tuned for cell in study.cells):
        remove_results(folder / FOLDER)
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
    quiet = execution.quiet
    is_detailed = not (quiet or execution.is_brief)
    outcomes: dict[str, Outcome] = {}
    reused = 0
    for cell in study.cells:
        if cell.skipped:
            outcomes[cell.run] = failure(cell.skipped.status, cell.skipped.message)
        elif execution.may_reuse(cell) and (stored := store.reusable(folder, cell)):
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
    context = {"study": study.name, "report": study.report}
    if todo and not execution.debug:
        unfinished.begin(folder, study.cells, context, outcomes)
    if todo:
        outcomes |= _run_missing(study.name, todo, folder, execution)
    for outcome in outcomes.values():
        execution.inputs.late_helpers |= outcome.helpers
    entries = [(cell.columns() | context, outcomes[cell.run]) for cell in study.cells]
    return Finished(study.cells, write_results(folder, entries), reused)


def _run_missing(title: str, cells: list[Cell], folder: Path, execution: Execution) -> dict[str, Outcome]:
    """Run the `cells`, store each in the `folder` as it finishes, and return their outcomes by their `run`."""
    outcomes = {}
    display = Display(title, len(cells), execution.quiet, execution.is_brief, has_bar=not execution.debug)

    def meanwhile() -> None:
        execution.meanwhile()
        display.show_running(execution.pool.activities())

    if execution.debug:
        from benchmarks.running.debugging import run_here  # it imports all that a worker does

        running = run_here(cells)
    else:
        running = run_cells(cells, execution.pool, meanwhile)
    with closing(running), display:
        for cell, outcome in running:
            jobs = 1 if execution.debug else execution.pool.jobs
            outcome.row |= {"jobs": jobs, "machine": (outcome.environment or {}).get("machine")}
            if not execution.debug:
                store.save(folder, cell, outcome)
            outcomes[cell.run] = outcome
            display.show_finished(cell, outcome)
    return outcomes


def _note(cell: Cell, ending: Ending) -> str:
    subject = f"{cell.solver.code.name} on {cell.problem.code.name}: " if ending.status == Status.UNSUPPORTED else ""
    return f"  {ending.status}: {subject}{ending.message}"
