"""Runs the missing cells of studies, stores each as it finishes, and writes the tables."""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from benchmarks.measuring.outcome import Ending, Outcome, failure
from benchmarks.measuring.signature import UNCHANGED, UNREPEATABLE, is_same
from benchmarks.measuring.status import Status
from benchmarks.results.cells import CellRow, forget_other_data, list_cells, reusable, save_cell
from benchmarks.results.folder import Folder
from benchmarks.results.names import TUNING, FolderKind, Purpose
from benchmarks.results.writing import write_settings, write_tables
from benchmarks.running.cluster import DaskPool
from benchmarks.running.display import Display, say
from benchmarks.running.forecast import Forecast
from benchmarks.running.schedule import LocalPool, Pool
from benchmarks.running.supervisor import require_posix
from benchmarks.running.tuning import with_winners
from benchmarks.study.cell import Cell
from benchmarks.study.config import Study
from benchmarks.study.inputs import Inputs
from benchmarks.study.plugins.reads import files_among, is_outdated, stamp_of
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
        forecast: How long the cells will take. With it, the longest starts first, and the time left is shown.
    """

    jobs: int = 1
    scheduler: str | None = None
    force: bool = False
    quiet: bool = False
    is_brief: bool = False
    debug: bool = False
    stays_warm: bool = False
    meanwhile: Callable[[], None] = lambda: None
    forecast: Forecast | None = None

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
        self.stamps = cache(stamp_of)
        self.reads: dict[str, str] = {}  # all that the present workers have read

    @contextmanager
    def serving(self, inputs: Inputs) -> Iterator[None]:
        """Run the studies of one job, whose `inputs` are told of the helpers that show only while cells run."""
        self.inputs = inputs
        self.stamps = cache(stamp_of)
        if is_outdated(self.reads, self.stamps):
            self.close()
        try:
            yield
        finally:
            if not self.stays_warm:
                self.close()

    def may_reuse(self, cell: Cell) -> bool:
        return not self.force and (cell.is_bundled or not self.debug)

    @property
    def pool(self) -> Pool:
        is_long = self.forecast.is_long if self.forecast and self.jobs > 1 else lambda _: False
        self._pool = self._pool or (DaskPool(self.scheduler) if self.scheduler else LocalPool(self.jobs, is_long))
        return self._pool

    def close(self) -> None:
        if self._pool:
            self._pool.close()
        self._pool = None
        self.reads = {}


class Finished(NamedTuple):
    cells: list[Cell]  # without the settings that lost in tuning
    outcomes: dict[str, Outcome]  # by the cells' `run`
    reused: int


class _Grid:
    """The cells of one study in one folder, with the outcomes that are known so far."""

    def __init__(self, study: Study, folder: Folder, execution: Execution) -> None:
        self.study = study
        self.folder = folder
        self.context = {"study": study.name, "report": study.report}
        self.outcomes: dict[str, Outcome] = {}
        self.reused = 0
        self._distinct = len({cell.run for cell in study.cells})  # one solver may stand under two labels
        for cell in study.cells:
            if cell.skipped:
                self.outcomes[cell.run] = failure(cell.skipped.status, cell.skipped.message)
            elif execution.may_reuse(cell) and (stored := reusable(folder, cell, execution.stamps)):
                self.outcomes[cell.run] = stored
                self.reused += 1
        self._signatures: dict[str, str] = {}  # by the ids of the instances

    @property
    def missing(self) -> list[Cell]:
        return [cell for cell in self.study.cells if cell.run not in self.outcomes]

    def with_signatures(self) -> list[tuple[Cell, str]]:
        """Return the stored cells whose problems are built by the user's code, each with its signature."""
        known = [cell for cell in self.study.cells if cell.run in self.outcomes and not cell.problem.code.is_built]
        return [(cell, text) for cell in known if (text := self.outcomes[cell.run].row.get("signature"))]

    def forget_changed(self, signatures: dict[str, str]) -> None:
        """Drop the stored cells whose instances, as they are built now, have other `signatures`."""
        self._signatures = dict(signatures)
        for cell, stored in self.with_signatures():
            if not (signatures[cell.instance_id] and is_same(stored, signatures[cell.instance_id], UNCHANGED)):
                self.outcomes.pop(cell.run, None)
                self.reused -= 1

    def checked(self, cell: Cell, outcome: Outcome) -> Outcome:
        """Return a new `outcome`, or a refusal if the other solvers got other data under the same name."""
        own = outcome.row.get("signature", "")
        first = self._signatures[cell.instance_id] = self._signatures.get(cell.instance_id) or own
        return outcome if is_same(first, own) else failure(Status.ERROR, UNREPEATABLE)

    @property
    def is_complete(self) -> bool:
        return len(self.outcomes) == self._distinct

    def write(self, inputs: Inputs) -> None:
        for outcome in self.outcomes.values():
            inputs.late_helpers |= outcome.helpers
            inputs.opened |= files_among(outcome.reads)
        cells = self.study.cells
        runs = write_tables(
            self.folder, [CellRow(cell.columns() | self.context, self.outcomes[cell.run]) for cell in cells]
        )
        for run, status, gap in runs[["run", "status", "gap"]].itertuples(index=False):  # by the best known f*
            self.outcomes[run] = replace(
                self.outcomes[run], row=self.outcomes[run].row | {"status": status, "gap": gap}
            )
        forget_other_data(self.folder, self.study, cells)
        self.folder.mark(cells=None)


def require_room_for(study: Study, folder: Folder) -> None:
    """Refuse a `folder` in which the `study` would replace a file of the user's."""
    folder.require_fit(FolderKind.RUN, [f"{TUNING}/"] if study.tuning else [])
    if study.tuning:
        (folder / TUNING).require_fit(FolderKind.RUN)


def run_study(study: Study, folder: Folder, execution: Execution) -> Finished:
    """Tune, and run the winners. The caller holds the folder's lock."""
    return run_studies(study.name, {folder: study}, execution)[folder]


def run_studies(title: str, studies: Mapping[Folder, Study], execution: Execution) -> dict[Folder, Finished]:
    """Run each study into its folder. They share the workers, so that none waits for a study's last cell."""
    for folder, study in studies.items():
        require_room_for(study, folder)
    for folder, study in studies.items():
        write_settings(folder, study)
        (folder / TUNING).prune(Purpose.STATE)  # left by another config
    contested = {
        folder: contests(study.cells, study.tuning) if study.tuning else [] for folder, study in studies.items()
    }
    grids = {}
    trials = {}
    for folder, study in studies.items():
        if cells := [cell for contest in contested[folder] for cell in contest.trials]:
            trials[folder] = _Grid(
                replace(study, name=f"{study.name} (tuning)", cells=cells), folder / TUNING, execution
            )
        else:
            grids[folder] = _Grid(study, folder, execution)
    _run_grids(title, [*grids.values(), *trials.values()], execution)
    for folder, trial_grid in trials.items():
        study = studies[folder]
        assert study.tuning
        cells = with_winners(study.cells, contested[folder], trial_grid.outcomes, study.tuning.by)
        grids[folder] = _Grid(replace(study, cells=cells), folder, execution)
    _run_grids(f"{title}, with the tuned settings", [grids[folder] for folder in trials], execution)
    finished = {}
    for folder, grid in grids.items():
        if not any(cell.tuned for cell in grid.study.cells):
            (folder / TUNING).prune(Purpose.TABLES)  # its finished cells stay, and can be reused
            forget_other_data(folder / TUNING, grid.study, ())
        reused = grid.reused + (trials[folder].reused if folder in trials else 0)
        finished[folder] = Finished(grid.study.cells, grid.outcomes, reused)
    return finished


def planned_cells(study: Study, folder: Folder, force: bool) -> Iterator[dict[str, Any]]:
    """Yield each cell's columns, `stage` and `action`. Before the trials are run, any setting stands for a winner."""

    stamps = cache(stamp_of)

    def action(cell: Cell, place: Folder) -> str:
        if cell.skipped:
            return cell.skipped.status
        return "run" if force or not reusable(place, cell, stamps) else "reuse"

    cells = study.cells
    if study.tuning:
        contested = contests(cells, study.tuning)
        trials = [cell for contest in contested for cell in contest.trials]
        yield from (cell.columns() | {"stage": "tuning", "action": action(cell, folder / TUNING)} for cell in trials)
        stored = {cell.run: outcome for cell in trials if (outcome := reusable(folder / TUNING, cell, stamps))}
        cells = with_winners(cells, contested, stored, study.tuning.by)
    yield from (cell.columns() | {"stage": "test", "action": action(cell, folder)} for cell in cells)


def _announce(title: str, grids: list[_Grid], execution: Execution) -> None:
    cells = [cell for grid in grids for cell in grid.study.cells]
    reused = sum(grid.reused for grid in grids)
    say(f"{title}: {len(cells)} cells, {reused} reused, {sum(len(grid.missing) for grid in grids)} to run")
    if not execution.is_brief:
        for note in (note for grid in grids for note in grid.study.notes):
            say(f"  note: {note}")
        for note in dict.fromkeys(_note(cell, cell.skipped) for cell in cells if cell.skipped):
            say(note)


def identify(cells: Iterable[Cell], execution: Execution) -> dict[str, Outcome]:
    """Build the instance of each cell in a worker, and run no solver. Return what is known of each, by its id."""
    probes = [replace(cell, settings=replace(cell.settings, identify=True)) for cell in cells]
    display = Display("", len(probes), execution.quiet, is_brief=True, has_bar=False)

    def meanwhile() -> None:
        execution.meanwhile()
        display.show_running((), execution.pool.waited)

    found = {}
    with closing(execution.pool.run(probes, meanwhile)) as running:
        for cell, outcome in running:
            execution.reads |= outcome.reads
            found[cell.instance_id] = outcome
    return found


def _forget_changed_instances(grids: list[_Grid], execution: Execution) -> None:
    """Build each plug-in problem that has stored cells. It may get its data in a way that leaves no other trace."""
    if signed := {cell.instance_id: cell for grid in grids for cell, _ in grid.with_signatures()}:
        found = identify(signed.values(), execution)
        signatures = {key: outcome.row.get("signature", "") for key, outcome in found.items()}
        for grid in grids:
            grid.forget_changed(signatures)


def _run_grids(title: str, grids: list[_Grid], execution: Execution) -> None:
    """Run the missing cells of the `grids`, and write each grid's tables as soon as it is complete."""
    if len(grids) == 1:
        title = grids[0].study.name
    _forget_changed_instances(grids, execution)
    if grids and not execution.quiet:
        _announce(title, grids, execution)
    waiting: dict[str, list[tuple[_Grid, Cell]]] = {}  # a cell that several grids have runs once
    for grid in grids:
        if grid.is_complete:
            grid.write(execution.inputs)
        elif not execution.debug:
            list_cells(grid.folder, grid.study.cells, grid.context, grid.outcomes)
        for cell in grid.missing:
            waiting.setdefault(cell.key, []).append((grid, cell))
    if not waiting:
        return
    with closing(_outcomes(title, [places[0][1] for places in waiting.values()], execution)) as running:
        for done, outcome in running:
            for grid, cell in waiting[done.key]:
                grid.outcomes[cell.run] = grid.checked(cell, outcome)
                if not execution.debug:
                    save_cell(grid.folder, cell, grid.outcomes[cell.run])
                if grid.is_complete:
                    grid.write(execution.inputs)


def _outcomes(title: str, cells: list[Cell], execution: Execution) -> Generator[tuple[Cell, Outcome], None, None]:
    """Run the `cells`, show the progress, and yield each as it finishes."""
    forecast = execution.forecast
    display = Display(title, len(cells), execution.quiet, execution.is_brief, not execution.debug, forecast)

    def meanwhile() -> None:
        execution.meanwhile()
        display.show_running(execution.pool.activities(), execution.pool.waited)

    if forecast and (execution.jobs > 1 or execution.scheduler):
        cells = forecast.in_order(cells)
    if execution.debug:
        from benchmarks.running.debugging import run_here  # it imports all that a worker does

        running = run_here(cells)
    else:
        running = execution.pool.run(cells, meanwhile)
    with closing(running), display:
        for cell, outcome in running:
            execution.reads |= outcome.reads
            jobs = 1 if execution.debug else execution.pool.jobs
            outcome.row |= {"jobs": jobs, "machine": (outcome.environment or {}).get("machine")}
            if forecast:
                forecast.finish(cell, outcome)
            yield cell, outcome
            display.show_finished(cell, outcome)


def _note(cell: Cell, ending: Ending) -> str:
    subject = f"{cell.solver.code.name} on {cell.problem.code.name}: " if ending.status == Status.UNSUPPORTED else ""
    return f"  {ending.status}: {subject}{ending.message}"
