"""`compare`: a new solver on the suites. It gets a short trial, its tuning, the suite, the probes and the timing."""

import itertools
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import solvers
from benchmarks.commands.options import listed, output_folder
from benchmarks.commands.report import ComparisonReport, report_comparison
from benchmarks.measuring.compatibility import wanted_structure
from benchmarks.measuring.status import FAULTS, Status, has_hung, is_solved
from benchmarks.results.as_run import as_run_files, write_as_run
from benchmarks.results.folder import Folder, FolderPath
from benchmarks.results.names import REPORT_FILES, SCORES, FolderKind, Purpose
from benchmarks.running.grid import Execution, Finished, require_room_for, run_study
from benchmarks.running.supervisor import usable_cores
from benchmarks.study.cell import Cell
from benchmarks.study.config import Study, read_study
from benchmarks.study.entries import read_entry
from benchmarks.study.inputs import BaseFolder, Inputs
from benchmarks.study.nodes import Node, from_python, from_solver_option
from benchmarks.suites import probes
from benchmarks.suites.baselines import is_library, tuned_rivals, unlike_stored
from benchmarks.suites.catalogue import Suite, fitting_suites
from benchmarks.suites.commands import repeating_command
from benchmarks.suites.record import TIMED, Comparison, write_comparison
from problems.errors import BrokenSolver, InputError

TRIAL = "trial"  # the folder of the two runs that show whether the solver works at all
TRIAL_LIMITS = {"max_seconds": 5.0, "max_iterations": 20_000}


class Plan(NamedTuple):
    """The new solver's `study` on one `suite`, with the keys of `stop` that the user has changed."""

    suite: Suite
    study: Study
    stop: dict[str, Any]

    @property
    def label(self) -> str:
        return self.study.cells[0].solver.group

    def command(self, cell: Cell) -> str:
        """Return the command that repeats the `cell`, which may be a probe with a stopping rule of its own."""
        stop = next(one.stop for one in self.study.cells if one.problem.label == cell.problem.label)
        return repeating_command(self.suite, stop.updated(dict.fromkeys(self.stop)), cell)


def _apart_from_rivals(cell: Cell) -> Cell:
    solver = cell.solver
    if solver.group not in solvers.MODULES:
        return cell
    group = f"{solver.group} (yours)"
    return replace(cell, solver=replace(solver, group=group, label=solver.label.replace(solver.group, group, 1)))


def plan_comparison(solver: Node, names: Sequence[Any], stop: dict[str, Any], inputs: Inputs) -> list[Plan]:
    """Check the `solver`'s entry, and return its cells on the suites with these `names`, or on those that it fits."""
    entry = read_entry("solver", solver, BaseFolder(inputs=inputs))
    if "stop" in entry.options:
        raise solver.error("a suite has one stopping rule for every solver; leave `stop` out")
    structure = wanted_structure(entry.component.function)
    plans = []
    for suite in fitting_suites(structure, names):
        study = read_study(suite.config, added=[solver], only_added=True, stop=stop or None, inputs=inputs)
        fitting = suite.offering(structure)
        cells = [_apart_from_rivals(cell) for cell in study.cells if cell.problem.label in fitting]
        plans.append(Plan(suite, replace(study, name=str(suite), cells=cells), stop))
    return plans


def _fault(row: dict[str, Any]) -> str:
    """Say why a run shows the solver to be broken, or return an empty string."""
    if has_hung(row) or row["status"] in (*FAULTS, Status.UNAVAILABLE):
        return f"{row['status']}: {row['message']}"
    if row["status"] == Status.MAX_ITERATIONS and row["work"] == 0:
        return f"it gave {row['iterations']} iterates without calling any oracle that has a cost"
    return ""


def _try(plan: Plan, folder: Folder, execution: Execution) -> None:
    """Run the first setting on one family, and the last on another. Give up if both runs are broken."""
    cells = plan.study.cells
    instances = probes.first_of_each_family({cell.problem.label: cell.problem.family for cell in cells})[:2]
    first = next(cell for cell in cells if cell.problem.label == instances[0])
    last = next(cell for cell in reversed(cells) if cell.problem.label == instances[-1])
    limits: dict[str, Any] = {key: value for key, value in TRIAL_LIMITS.items() if key not in plan.stop}
    trials = {cell.run: replace(cell, stop=replace(cell.stop, **limits)) for cell in (first, last)}
    study = replace(plan.study, name=f"{plan.suite} (trial)", cells=list(trials.values()), tuning=None)
    outcomes = run_study(study, folder / TRIAL, execution).outcomes
    faults = [_fault(outcomes[cell.run].row) for cell in study.cells]
    if all(faults):
        cell = study.cells[0]
        is_slow = outcomes[cell.run].row["status"] == Status.TIMEOUT
        advice = "\nIf one iteration does take that long, give --max-seconds." if is_slow else ""
        lines = [f"On {cell.problem.label}: {faults[0]}", outcomes[cell.run].row.get("traceback", "")]
        details = "\n".join(filter(None, lines))
        raise BrokenSolver(
            f"{plan.label} failed in its first runs on the suite {plan.suite.name}, so nothing was compared.\n"
            f"{details}\nTo repeat it: {plan.command(cell)}{advice}"
        )


def _timed_study(plan: Plan, tuned: list[Cell]) -> Study:
    """Return the new solver's `tuned` cells beside those of its rivals, one instance after another."""
    whole = read_study(plan.suite.config, stop=plan.stop or None)
    rivals = tuned_rivals(plan.suite, whole) + [cell for cell in whole.cells if is_library(cell) and not cell.skipped]
    cells = [cell for own in tuned for cell in (own, *rivals) if cell.problem.label == own.problem.label]
    return replace(plan.study, name=f"{plan.suite} (timed)", cells=cells, tuning=None)


def _commands(plan: Plan, finished: Finished) -> dict[str, str]:
    own = [cell for cell in finished.cells if cell.solver.group == plan.label and not cell.skipped]
    return {cell.run: plan.command(cell) for cell in own if not is_solved(finished.outcomes[cell.run].row)}


def _run_plans(plans: list[Plan], folder: Folder, counting: Execution, timing: Execution | None) -> Comparison:
    """Run the `plans`, and with a `timing` the rivals too. After each suite, a report can show those finished."""
    pending = [plan.suite.key for plan in plans]
    pending += [f"{key}/{TIMED}" for key in pending] if timing else []
    comparison = Comparison(plans[0].label, [], False, {}, {})
    write_comparison(folder, comparison)
    folder.mark(suites=pending)
    for plan in plans:
        _try(plan, folder / plan.suite.key, counting)
    tuned = {}
    for plan in plans:
        key = plan.suite.key
        finished = run_study(plan.study, folder / key, counting)
        probed = probes.probe_study(plan.study, finished.cells, plan.suite.families)
        comparison.commands.update(_commands(plan, finished))
        comparison.commands.update(_commands(plan, run_study(probed, folder / key / probes.FOLDER, counting)))
        comparison.unlike_stored[key] = unlike_stored(plan.suite, finished.cells)
        comparison.suites.append(plan.suite)
        write_comparison(folder, comparison)
        pending.remove(key)
        folder.mark(suites=pending)
        tuned[key] = finished.cells
    if timing:
        counting.close()  # so that its workers' memory is free
        for plan in plans:
            study = _timed_study(plan, tuned[plan.suite.key])
            comparison.commands.update(_commands(plan, run_study(study, folder / plan.suite.key / TIMED, timing)))
        comparison = comparison._replace(is_timed=True)
        write_comparison(folder, comparison)
        folder.mark(suites=None)
    return comparison


def comparing(jobs: int | None, scheduler: str | None, force: bool, quiet: bool) -> Execution:
    """Return how the cells of a comparison run. Its counts do not depend on a clock, so by default all cores work."""
    cores = 1 if scheduler else usable_cores()
    return Execution(cores if jobs is None else jobs, scheduler, force, quiet, is_brief=True)


@dataclass(frozen=True)
class CompareJob:
    """A solver against the baselines. The fields are the arguments of `splitbench.compare`."""

    solver: Any
    suite: Any = None
    time: bool = False
    max_seconds: float | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    timing_jobs: int = 1
    keep_data: bool = False

    def perform(self, out: FolderPath | None, execution: Execution, inputs: Inputs) -> ComparisonReport:
        """Run the missing cells, and write the report."""
        entry = from_solver_option(self.solver, "the solver")
        if self.parameters:
            given = entry.value if isinstance(entry.value, dict) else {"name": entry}
            entry = from_python(given | self.parameters, "the solver")
        stop = {} if self.max_seconds is None else {"max_seconds": self.max_seconds}
        plans = plan_comparison(entry, () if self.suite is None else listed(self.suite), stop, inputs)
        folder = output_folder(out, f"compare-{plans[0].study.cells[0].solver.code.function}")
        # A later release may have a later version of a suite under the same name.
        arguments = vars(self) | {"suite": [plan.suite.key for plan in plans]}
        folder.require_fit(FolderKind.COMPARISON, [*REPORT_FILES, SCORES, *(f"{key}/" for key in arguments["suite"])])
        folder.require_room(as_run_files(folder, "compare", arguments, inputs))
        for plan, name in itertools.product(plans, ("", TRIAL, probes.FOLDER, *([TIMED] if self.time else []))):
            require_room_for(plan.study, folder / plan.suite.key / name)
        timing = replace(execution, jobs=self.timing_jobs)
        with folder.writing(FolderKind.COMPARISON):
            try:
                with execution.serving(inputs), closing(timing):
                    comparison = _run_plans(plans, folder, execution, timing if self.time else None)
            except InputError:
                for purpose in (Purpose.SETTINGS, Purpose.REPORT, Purpose.STATE):  # they would describe other runs
                    folder.prune(purpose)
                raise
            write_as_run(folder, "compare", arguments, inputs)
            return report_comparison(folder, comparison)
